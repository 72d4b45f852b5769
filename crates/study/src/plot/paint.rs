//! Paints a scene with plotters, as SVG or as PNG.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::Canvas;
use super::raster::Raster;
use super::scene::{Anchor, Label, Position, Scene, Shape};
use super::theme::Colour;

/// Plotters takes whole coordinates, so they are in fractions of a point.
const UNITS_PER_POINT: f64 = 25.0;
const DOTS_PER_INCH: f64 = 300.0;
pub const PIXELS_PER_UNIT: f64 = DOTS_PER_INCH / 72.0 / UNITS_PER_POINT;
/// Plotters' size of a font, in ems.
pub const SIZE_PER_EM: f64 = 1.24;

pub fn svg(scene: &Scene) -> anyhow::Result<String> {
    let (mut svg, (width, height)) = (String::new(), size(scene));
    paint(scene, SVGBackend::with_string(&mut svg, (width, height)))?;
    // Plotters has no way to set the physical size or shared styles, so its root is replaced.
    // Verdana has nearly the widths that the text was measured with.
    let body = svg.split_once('\n').map_or("", |(_, body)| body);
    let inherited =
        [r#" opacity="1""#, r#" fill="none""#, r#" stroke="none""#, r#" font-family="sans-serif""#];
    let body =
        inherited.iter().fold(body.to_owned(), |body, attribute| body.replace(attribute, ""));
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}pt\" height=\"{}pt\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans', Verdana, sans-serif\" \
         fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n{body}",
        scene.width, scene.height
    ))
}

pub fn png(scene: &Scene) -> anyhow::Result<Vec<u8>> {
    let (width, height) = size(scene);
    let pixels = |units: u32| (f64::from(units) * PIXELS_PER_UNIT).round() as usize;
    let mut canvas = Canvas::new(pixels(width), pixels(height));
    paint(scene, Raster { canvas: &mut canvas, size: (width, height) })?;
    Ok(canvas.encode(DOTS_PER_INCH)?)
}

fn paint<B: DrawingBackend<ErrorType: 'static>>(scene: &Scene, backend: B) -> anyhow::Result<()> {
    let area = backend.into_drawing_area();
    let all = |points: &[Position]| points.iter().copied().map(units).collect::<Vec<_>>();
    for shape in &scene.shapes {
        match shape {
            Shape::Line { points, colour, width } => {
                area.draw(&PathElement::new(all(points), rgb(*colour).stroke_width(length(*width))))
            }
            Shape::Block(block, colour) => {
                let corners = [(block.left, block.top), (block.right, block.bottom)].map(units);
                area.draw(&Rectangle::new(corners, rgb(*colour).filled()))
            }
            Shape::Disc { centre, radius, colour } => {
                area.draw(&Circle::new(units(*centre), length(*radius), rgb(*colour).filled()))
            }
            Shape::Polygon(corners, colour) => area.draw(&Polygon::new(all(corners), rgb(*colour))),
            Shape::Text(label) => area.draw(&text(label)),
        }?;
    }
    Ok(area.present()?)
}

fn text(label: &Label) -> Text<'static, (i32, i32), &str> {
    let Label { at: (x, y), font, .. } = *label;
    let size = SIZE_PER_EM * f64::from(length(font.size));
    let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
    // Plotters centres the small letters, whose middle is below that of the capitals.
    let drop = 0.09 * font.size;
    let (at, turn) = match label.turned {
        true => ((x + drop, y), FontTransform::Rotate270),
        false => ((x, y + drop), FontTransform::None),
    };
    let anchor = match label.anchor {
        Anchor::Start => HPos::Left,
        Anchor::Middle => HPos::Center,
        Anchor::End => HPos::Right,
    };
    let font = FontDesc::new(FontFamily::SansSerif, size, weight).transform(turn);
    let style = font.color(&rgb(label.colour)).pos(Pos::new(anchor, VPos::Center));
    Text::new(&label.text, units(at), style)
}

fn size(scene: &Scene) -> (u32, u32) {
    (length(scene.width), length(scene.height))
}

fn length(points: f64) -> u32 {
    (points * UNITS_PER_POINT).round() as u32
}

fn units((x, y): Position) -> (i32, i32) {
    (length(x) as i32, length(y) as i32)
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

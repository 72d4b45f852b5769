//! Writes a scene as SVG, with plotters.

use std::error::Error;
use std::fmt::Write;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scene::{Anchor, Label, Position, Scene, Shape};

/// The resolution of the PNG, to whose pixels straight edges are aligned so that they stay sharp.
pub const DOTS_PER_INCH: f64 = 300.0;
/// Plotters takes whole coordinates, so they are in fractions of a point.
const UNITS_PER_POINT: f64 = 25.0;
const UNITS_PER_PIXEL: f64 = UNITS_PER_POINT * 72.0 / DOTS_PER_INCH;
/// Plotters' size of a font, in ems.
const SIZE_PER_EM: f64 = 1.24;
/// Attributes that plotters repeats on each element, and that the root supplies.
const INHERITED: [&str; 4] =
    [r#" opacity="1""#, r#" fill="none""#, r#" stroke="none""#, r#" font-family="sans-serif""#];

/// Plotters can set neither the physical size, shared styles nor dashes. So it writes the shapes,
/// and the elements around them are written here.
pub fn write(scene: &Scene) -> Result<String, Box<dyn Error>> {
    let size = (length(scene.width), length(scene.height));
    // Verdana has nearly the widths that the text was measured with.
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}pt\" height=\"{}pt\" \
         viewBox=\"0 0 {} {}\" font-family=\"'DejaVu Sans', Verdana, sans-serif\" \
         fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#FFFFFF\"/>\n",
        scene.width, scene.height, size.0, size.1
    );
    for shapes in scene.shapes.chunk_by(|a, b| dashes(a) == dashes(b)) {
        let elements = elements(shapes, size)?;
        let pattern: Vec<_> = dashes(&shapes[0]).iter().map(|&d| length(d).to_string()).collect();
        if pattern.is_empty() {
            svg.push_str(&elements);
        } else {
            writeln!(svg, "<g stroke-dasharray=\"{}\">\n{elements}</g>", pattern.join(" "))?;
        }
    }
    Ok(svg + "</svg>\n")
}

fn dashes(shape: &Shape) -> &[f64] {
    match shape {
        Shape::Line { dashes, .. } => dashes,
        _ => &[],
    }
}

/// What plotters writes for `shapes`, without its root element.
fn elements(shapes: &[Shape], size: (u32, u32)) -> Result<String, Box<dyn Error>> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        for shape in shapes {
            match shape {
                Shape::Line { points, colour, width, .. } => {
                    area.draw(&line(points, *colour, *width))
                }
                Shape::Rectangle(block, colour) => {
                    let corners = [(block.left, block.top), (block.right, block.bottom)];
                    let corners = corners.map(|(x, y)| (aligned(x, 0.0), aligned(y, 0.0)));
                    area.draw(&Rectangle::new(corners, colour.filled()))
                }
                Shape::Disc { centre, radius, colour } => {
                    area.draw(&Circle::new(units(*centre), length(*radius), colour.filled()))
                }
                Shape::Polygon(corners, colour) => area.draw(&Polygon::new(
                    Vec::from_iter(corners.iter().copied().map(units)),
                    colour,
                )),
                Shape::Text(label) => area.draw(&text(label)),
            }?;
        }
        area.present()?;
    }
    let body = svg.split_once('\n').map_or("", |(_, body)| body).trim_end_matches("</svg>\n");
    let mut body = body.to_owned();
    for attribute in INHERITED {
        body = body.replace(attribute, "");
    }
    Ok(body)
}

/// A thin horizontal or vertical line is made to cover whole pixels, since it would blur otherwise.
fn line(points: &[Position], colour: RGBColor, width: f64) -> PathElement<(i32, i32)> {
    match *points {
        [a, b] if width < 0.85 && (a.0 == b.0 || a.1 == b.1) => {
            let width =
                (width * UNITS_PER_POINT / UNITS_PER_PIXEL).round().max(1.0) * UNITS_PER_PIXEL;
            let ends = [a, b].map(|(x, y)| (aligned(x, width / 2.0), aligned(y, width / 2.0)));
            PathElement::new(ends, colour.stroke_width(width as u32))
        }
        _ => {
            let points = Vec::from_iter(points.iter().copied().map(units));
            PathElement::new(points, colour.stroke_width(length(width)))
        }
    }
}

fn text(label: &Label) -> Text<'static, (i32, i32), &str> {
    let Label { at: (x, y), font, .. } = *label;
    let size = SIZE_PER_EM * f64::from(length(font.size));
    let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
    // Plotters centres the small letters, whose middle is below that of the capitals.
    let drop = 0.09 * font.size;
    let ((x, y), rotation) = if label.rotated {
        ((x + drop, y), FontTransform::Rotate270)
    } else {
        ((x, y + drop), FontTransform::None)
    };
    let anchor = match label.anchor {
        Anchor::Start => HPos::Left,
        Anchor::Middle => HPos::Center,
        Anchor::End => HPos::Right,
    };
    let font = FontDesc::new(FontFamily::SansSerif, size, weight).transform(rotation);
    let style = font.color(&label.colour).pos(Pos::new(anchor, VPos::Center));
    Text::new(&label.text, (aligned(x, 0.0), aligned(y, 0.0)), style)
}

fn length(points: f64) -> u32 {
    (points * UNITS_PER_POINT).round() as u32
}

fn units((x, y): Position) -> (i32, i32) {
    (length(x) as i32, length(y) as i32)
}

/// The coordinate nearest to `points` that is `offset` units past the edge of a pixel.
fn aligned(points: f64, offset: f64) -> i32 {
    let pixels = ((points * UNITS_PER_POINT - offset) / UNITS_PER_PIXEL).round();
    (pixels * UNITS_PER_PIXEL + offset) as i32
}

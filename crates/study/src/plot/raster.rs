//! A plotters back end that draws smooth edges on a [`Canvas`].
//!
//! Plotters' own bitmap back end smooths only lines one pixel wide, which at print resolution are
//! too thin to see. Here a pixel's cover comes from its distance to the shape.

use std::convert::Infallible;
use std::ops::Range;

use ab_glyph::Font as _;
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle, FontTransform,
};

use super::canvas::Canvas;
use super::paint::{PIXELS_PER_UNIT, SIZE_PER_EM};
use super::path::{distance, length};
use super::scene::Position;
use super::text::{self, EM, Font};

/// Half the height of the font's small letters, in ems.
const HALF_EX: f64 = 0.273;

/// Level and upright lines thinner than this many pixels are snapped to them, or they would blur.
const CRISP_WIDTH: f64 = 3.5;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// Draws what a scene holds: filled rectangles, discs and convex polygons, lines with round ends,
/// and text centred on its line.
pub struct Raster<'a> {
    pub canvas: &'a mut Canvas,
    /// In plotters' units.
    pub size: (u32, u32),
}

impl Raster<'_> {
    /// Covers everything within `radius` of the segment from `a` to `b`.
    fn segment(&mut self, a: Position, b: Position, radius: f64) {
        let reach = radius + 0.5;
        for y in around([a.1, b.1], reach) {
            let centre = f64::from(y) + 0.5;
            let x_at = |y: f64| a.0 + (b.0 - a.0) * ((y - a.1) / (b.1 - a.1)).clamp(0.0, 1.0);
            let near =
                if a.1 == b.1 { [a.0, b.0] } else { [centre - reach, centre + reach].map(x_at) };
            for x in around(near, reach) {
                self.canvas.cover(x, y, reach - distance((f64::from(x) + 0.5, centre), a, b));
            }
        }
    }

    /// Fills the whole pixels nearest to a rectangle, so that its edges are crisp.
    fn block(&mut self, centre: Position, (width, height): Position, colour: BackendColor) {
        let snap = |centre: f64, size: f64| {
            let start = (centre - size.round() / 2.0).round() as i32;
            start..start + size.round().max(1.0) as i32
        };
        self.canvas.fill(snap(centre.0, width), snap(centre.1, height), colour.rgb.into());
    }

    fn ink(&mut self, colour: BackendColor) -> Drawn {
        self.canvas.ink(colour.rgb.into());
        Ok(())
    }
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.block(pixels(point), (1.0, 1.0), colour);
        Ok(())
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        _: bool,
    ) -> Drawn {
        let [(left, top), (right, bottom)] =
            [a, b].map(pixels).map(|(x, y)| (x.round() as i32, y.round() as i32));
        self.canvas.fill(left..right, top..bottom, style.color().rgb.into());
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let points: Vec<_> = path.into_iter().map(pixels).collect();
        let width = f64::from(style.stroke_width()) * PIXELS_PER_UNIT;
        match points[..] {
            [a, b] if width < CRISP_WIDTH && (a.0 == b.0 || a.1 == b.1) => {
                let size = ((a.0 - b.0).abs() + width, (a.1 - b.1).abs() + width);
                self.block(((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0), size, style.color());
            }
            _ => points.windows(2).for_each(|ends| self.segment(ends[0], ends[1], width / 2.0)),
        }
        self.ink(style.color())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        _: bool,
    ) -> Drawn {
        self.segment(pixels(centre), pixels(centre), f64::from(radius) * PIXELS_PER_UNIT);
        self.ink(style.color())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let corners: Vec<_> = corners.into_iter().map(pixels).collect();
        for y in around(corners.iter().map(|corner| corner.1), 0.5) {
            for x in around(corners.iter().map(|corner| corner.0), 0.5) {
                let inside = |(a, b): (&Position, &Position)| {
                    let (dx, dy) = (b.0 - a.0, b.1 - a.1);
                    (dx * (f64::from(y) + 0.5 - a.1) - dy * (f64::from(x) + 0.5 - a.0))
                        / length(dx, dy)
                };
                let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                self.canvas.cover(x, y, 0.5 + edges.map(inside).fold(f64::INFINITY, f64::min));
            }
        }
        self.ink(style.color())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let size = style.size() / SIZE_PER_EM * PIXELS_PER_UNIT;
        let font = Font { size, bold: matches!(style.style(), FontStyle::Bold) };
        let face = text::face(font.bold);
        let scale = (size / EM) as f32 * face.height_unscaled();
        let (x, y) = pixels(at);
        let (x, y, turned) = (
            x.round() as i32,
            y.round() as i32,
            matches!(style.transform(), FontTransform::Rotate270),
        );
        let mut pen = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -font.width(text) / 2.0,
            HPos::Right => -font.width(text),
        };
        for c in text.chars() {
            let origin = (pen as f32, (HALF_EX * size).round() as f32);
            pen += font.advance(c);
            let glyph = face.glyph_id(c).with_scale_and_position(scale, origin);
            let Some(outline) = face.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, share| {
                let (along, down) = (corner.x as i32 + column as i32, corner.y as i32 + row as i32);
                let (dx, dy) = if turned { (down, -along) } else { (along, down) };
                self.canvas.cover(x + dx, y + dy, f64::from(share));
            });
        }
        self.ink(style.color())
    }
}

fn pixels((x, y): BackendCoord) -> Position {
    (f64::from(x) * PIXELS_PER_UNIT, f64::from(y) * PIXELS_PER_UNIT)
}

/// The pixels within `reach` of the span of `values`.
fn around(values: impl IntoIterator<Item = f64>, reach: f64) -> Range<i32> {
    let span = (f64::INFINITY, f64::NEG_INFINITY);
    let (low, high) = values.into_iter().fold(span, |(low, high), v| (low.min(v), high.max(v)));
    (low - reach).floor() as i32..(high + reach).ceil() as i32
}

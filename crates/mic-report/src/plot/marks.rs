//! Draws a panel's data.

use contour::ContourBuilder;

use super::chart::{Layer, Mark, Point, Surface};
use super::colour;
use super::font::Font;
use super::pen::Pen;
use super::scale::ScaledAxis;
use super::scene::{Anchor, Label, Position, Rectangle, Scene, Shape};
use crate::number;

/// A plotting area with its axes: where each value goes.
pub struct Coordinates<'a> {
    pub area: Rectangle,
    pub x: &'a ScaledAxis<'a>,
    pub y: &'a ScaledAxis<'a>,
}

/// The values of x and of y that the axes must reach to show `mark`.
pub fn extent(mark: &Mark) -> (Vec<f64>, Vec<f64>) {
    match mark {
        Mark::Line(points) => points.iter().copied().unzip(),
        Mark::Points(points) | Mark::Trend(points) => points.iter().flat_map(Point::extent).unzip(),
        Mark::Horizontal(y) => (vec![], vec![*y]),
        Mark::Vertical(x) => (vec![*x], vec![]),
        Mark::Band(low, high) => (vec![], vec![*low, *high]),
        Mark::Contours(Surface { x, y, .. }) => (vec![x.0, x.1], vec![y.0, y.1]),
        Mark::Tiles(_) => (vec![], vec![]),
    }
}

impl Coordinates<'_> {
    pub fn across(&self, share: f64) -> f64 {
        self.area.left + share * self.area.width()
    }

    /// Numbers run up the page, and categories down it.
    pub fn up(&self, share: f64) -> f64 {
        let from_top = if self.y.categories().is_some() { share } else { 1.0 - share };
        self.area.top + from_top * self.area.height()
    }

    pub fn place(&self, (x, y): (f64, f64)) -> Option<Position> {
        Some((self.across(self.x.share(x)?), self.up(self.y.share(y)?)))
    }

    /// Draws `layer`, with markers of a share `size` of their usual size.
    pub fn draw(&self, scene: &mut Scene, layer: &Layer, size: f64) {
        let mut pen = Pen::of(layer.style);
        pen.size = size;
        let Rectangle { left, top, right, bottom } = self.area;
        match &layer.mark {
            Mark::Line(points) => self.line(scene, &pen, points.iter().copied()),
            Mark::Points(points) => self.points(scene, &pen, points),
            Mark::Trend(points) => {
                self.line(scene, &pen, points.iter().map(|point| (point.x, point.y)));
                self.points(scene, &pen, points);
            }
            Mark::Horizontal(y) => {
                if let Some(y) = self.y.share(*y).map(|share| self.up(share)) {
                    pen.line(scene, &[(left, y), (right, y)]);
                }
            }
            Mark::Vertical(x) => {
                if let Some(x) = self.x.share(*x).map(|share| self.across(share)) {
                    pen.line(scene, &[(x, top), (x, bottom)]);
                }
            }
            Mark::Band(low, high) => {
                if let Some((a, b)) = self.y_span((*low, *high)) {
                    let strip = Rectangle { left, right, top: a.min(b), bottom: a.max(b) };
                    scene.shapes.push(Shape::Rectangle(strip, colour::BAND));
                }
            }
            Mark::Contours(surface) => {
                pen.width *= 0.7;
                self.line(scene, &pen, contour_lines(surface).into_iter());
            }
            Mark::Tiles(rows) => self.tiles(scene, rows),
        }
    }

    fn line(&self, scene: &mut Scene, pen: &Pen, points: impl Iterator<Item = (f64, f64)>) {
        let placed: Vec<_> = points.map(|point| self.place(point)).collect();
        for run in placed.split(Option::is_none).filter(|run| !run.is_empty()) {
            pen.line(scene, &run.iter().flatten().copied().collect::<Vec<_>>());
        }
    }

    fn points(&self, scene: &mut Scene, pen: &Pen, points: &[Point]) {
        for point in points {
            let Some((x, y)) = self.place((point.x, point.y)) else { continue };
            if let Some((from, to)) = point.x_interval.and_then(|ends| self.x_span(ends)) {
                pen.interval(scene, (from, y), (to, y));
            }
            if let Some((from, to)) = point.y_interval.and_then(|ends| self.y_span(ends)) {
                pen.interval(scene, (x, from), (x, to));
            }
            pen.marker(scene, (x, y));
            scene.label(Label::new(point.marks, (x + 2.5, y - 4.5), Anchor::Start, Font::TILE));
        }
    }

    fn tiles(&self, scene: &mut Scene, rows: &[Vec<f64>]) {
        for (y, row) in rows.iter().enumerate() {
            for (x, &share) in row.iter().enumerate().filter(|(_, share)| share.is_finite()) {
                let corner = |offset| self.place((x as f64 + offset, y as f64 + offset));
                let (Some((left, top)), Some((right, bottom))) = (corner(-0.48), corner(0.48))
                else {
                    continue;
                };
                let tile = Rectangle { left, right, top: top.min(bottom), bottom: top.max(bottom) };
                let (shade, colour) = colour::tile(share);
                scene.shapes.push(Shape::Rectangle(tile, shade));
                let (text, font) = (percentage(share), Font::TILE);
                if font.width(">99").max(font.width(&text)) < tile.width()
                    && font.leading() < tile.height()
                {
                    scene.label(Label {
                        colour,
                        ..Label::new(text, tile.centre(), Anchor::Middle, font)
                    });
                }
            }
        }
    }

    fn x_span(&self, (low, high): (f64, f64)) -> Option<(f64, f64)> {
        Some((self.across(self.x.clamped_share(low)?), self.across(self.x.clamped_share(high)?)))
    }

    fn y_span(&self, (low, high): (f64, f64)) -> Option<(f64, f64)> {
        Some((self.up(self.y.clamped_share(low)?), self.up(self.y.clamped_share(high)?)))
    }
}

/// A whole percentage, which reads 0 or 100 only if `share` is exactly 0 or 1.
fn percentage(share: f64) -> String {
    match number::fixed(100.0 * share, 0).as_str() {
        "0" if share > 0.0 => "<1".to_owned(),
        "100" if share < 1.0 => ">99".to_owned(),
        whole => whole.to_owned(),
    }
}

/// The contour lines of `surface` by marching squares, with NaN between one line and the next.
pub fn contour_lines(surface: &Surface) -> Vec<(f64, f64)> {
    let &Surface { x, y, side, .. } = surface;
    if side < 2 {
        return Vec::new();
    }
    // The tracer puts grid point i at i + ½, and closes each line round the outside of the grid.
    let value = |(low, high): (f64, f64), at: f64| {
        let share = (at - 0.5) / (side - 1) as f64;
        if (0.0..=1.0).contains(&share) { low + share * (high - low) } else { f64::NAN }
    };
    let levels = ContourBuilder::new(side, side, true).lines(&surface.values, &surface.levels);
    let mut points = Vec::new();
    for line in levels.iter().flatten().flat_map(|level| level.geometry()) {
        points.extend(line.coords().map(|at| (value(x, at.x), value(y, at.y))));
        points.push((f64::NAN, f64::NAN));
    }
    points
}

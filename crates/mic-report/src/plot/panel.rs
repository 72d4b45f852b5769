//! One panel: its axes' ranges, the height that it asks for, and its plotting area.

use super::axis::{XAxis, YAxis};
use super::chart::{Layer, Mark, Panel};
use super::colour::{FRAME, GRID};
use super::marks::{self, Coordinates};
use super::scale::ScaledAxis;
use super::scene::{Rectangle, Scene};

/// The tallest that a list of categories may make a panel.
const MAX_HEIGHT: f64 = 900.0;

/// The share of the data's range that an axis adds at each end.
const PADDING: f64 = 0.05;

/// A panel whose axes' ranges are settled.
pub struct ScaledPanel<'a> {
    pub panel: &'a Panel,
    pub x: ScaledAxis<'a>,
    pub y: ScaledAxis<'a>,
}

impl<'a> ScaledPanel<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        let (xs, ys): (Vec<_>, Vec<_>) =
            panel.layers.iter().map(|l| marks::extent(&l.mark)).unzip();
        let padding = if is_filled(panel) { 0.0 } else { PADDING };
        Self {
            panel,
            x: ScaledAxis::new(&panel.x, xs.into_iter().flatten(), padding),
            y: ScaledAxis::new(&panel.y, ys.into_iter().flatten(), padding),
        }
    }

    /// The height that the plotting area needs, when a numeric y axis gets `usual`.
    pub fn height(&self, usual: f64) -> f64 {
        let Some(names) = self.y.categories() else { return usual };
        let pitch = (self.point_layers() * 5.5 + 3.0).max(12.0);
        (names.len() as f64 * pitch).clamp(36.0, MAX_HEIGHT)
    }

    pub fn coordinates(&self, area: Rectangle) -> Coordinates<'_> {
        Coordinates { area, x: &self.x, y: &self.y }
    }

    /// Draws the grid, the data and the frame round them.
    pub fn draw(&self, scene: &mut Scene, area: Rectangle, y_axis: &YAxis, x_axis: &XAxis) {
        let coordinates = self.coordinates(area);
        let Rectangle { left, top, right, bottom } = area;
        if !is_filled(self.panel) {
            let rows = grid_lines(&self.y, y_axis.ticks.iter().map(|tick| tick.share));
            let columns = grid_lines(&self.x, x_axis.ticks.iter().map(|tick| tick.share));
            for y in rows.into_iter().map(|share| coordinates.up(share)) {
                scene.line([(left, y), (right, y)], GRID, 0.5);
            }
            for x in columns.into_iter().map(|share| coordinates.across(share)) {
                scene.line([(x, top), (x, bottom)], GRID, 0.5);
            }
        }
        self.draw_layers(scene, area);
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        for edge in corners.windows(2) {
            scene.line(edge, FRAME, 0.5);
        }
    }

    /// Trends are nudged apart sideways, within the axis's margin, so that equal values all show.
    fn draw_layers(&self, scene: &mut Scene, area: Rectangle) {
        let is_trend = |mark: &Mark| matches!(mark, Mark::Trend(_)) && !is_filled(self.panel);
        let count = self.panel.layers.iter().filter(|layer| is_trend(&layer.mark)).count() as f64;
        let step = (1.4 * PADDING * area.width() / count.max(1.0)).min(2.2);
        let mut index = 0.0;
        for layer in &self.panel.layers {
            let mut shift = 0.0;
            if is_trend(&layer.mark) {
                shift = step * (index - (count - 1.0) / 2.0);
                index += 1.0;
            }
            let shifted = Rectangle { left: area.left + shift, right: area.right + shift, ..area };
            self.coordinates(shifted).draw(scene, layer, self.marker_size(&layer.mark, area));
        }
    }

    /// Markers shrink where they would crowd each other along x.
    fn marker_size(&self, mark: &Mark, area: Rectangle) -> f64 {
        let per_row = match (mark, self.x.categories(), self.y.categories()) {
            (_, Some(names), _) => names.len() as f64 * self.point_layers(),
            (Mark::Points(points) | Mark::Trend(points), None, None) => points.len() as f64,
            _ => 1.0,
        };
        (area.width() / per_row.max(1.0) / 6.0).clamp(0.55, 1.0)
    }

    fn point_layers(&self) -> f64 {
        let has_points =
            |layer: &&Layer| matches!(&layer.mark, Mark::Points(points) if !points.is_empty());
        self.panel.layers.iter().filter(has_points).count() as f64
    }
}

/// Whether the data cover the area, which then has no margin and no grid.
fn is_filled(panel: &Panel) -> bool {
    panel.layers.iter().any(|layer| matches!(layer.mark, Mark::Contours(_) | Mark::Tiles(_)))
}

/// Lines go at the ticks of a numeric axis, and between categories if those are few enough.
fn grid_lines(scaled: &ScaledAxis, ticks: impl Iterator<Item = f64>) -> Vec<f64> {
    match scaled.categories().map(<[String]>::len) {
        Some(count @ ..=100) => (1..count).map(|index| index as f64 / count as f64).collect(),
        Some(_) => Vec::new(),
        None => ticks.collect(),
    }
}

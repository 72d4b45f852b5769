//! Names the layers, in a legend or by labels at the ends of their lines.

use super::chart::{Layer, Mark};
use super::colour;
use super::font::Font;
use super::marks::Coordinates;
use super::pen::Pen;
use super::scene::{Anchor, Label, Position, Rectangle, Scene, Shape};

const FONT: Font = Font::TICK;
const ROW: f64 = 10.5;
const SWATCH: f64 = 18.0;
const SWATCH_GAP: f64 = 3.5;
const ENTRY_GAP: f64 = 10.0;
const MAX_ENTRIES: usize = 60;
/// The length of the line that leads to an end label, and the widest that the label may be.
const LEADER: f64 = 10.0;
const NAME_ROOM: f64 = 90.0;

/// Entries in as many columns as fit.
pub struct Legend<'a> {
    entries: Vec<(String, Option<&'a Layer>)>,
    column_widths: Vec<f64>,
}

impl<'a> Legend<'a> {
    pub fn new(layers: impl Iterator<Item = &'a Layer>, room: f64) -> Self {
        let mut seen = std::collections::BTreeSet::new();
        let mut entries: Vec<_> = layers
            .filter_map(|layer| Some((layer.label.as_deref()?, layer)))
            .filter(|(label, _)| seen.insert(*label))
            .map(|(label, layer)| (FONT.elide(label, room - SWATCH - SWATCH_GAP), Some(layer)))
            .collect();
        if entries.len() > MAX_ENTRIES {
            let hidden = entries.drain(MAX_ENTRIES - 1..).count();
            entries.push((format!("and {hidden} more"), None));
        }
        let widths = |columns: usize| -> Vec<f64> {
            let labels =
                |column| entries.iter().skip(column).step_by(columns).map(|entry| &entry.0);
            (0..columns).map(|c| SWATCH + SWATCH_GAP + FONT.widest(labels(c)) + ENTRY_GAP).collect()
        };
        // The legend takes the fewest rows that fit, and fills them evenly.
        let mut choices = (1..=entries.len()).map(|rows| widths(entries.len().div_ceil(rows)));
        let fitting = choices.find(|widths| widths.iter().sum::<f64>() <= room + ENTRY_GAP);
        let column_widths = fitting.unwrap_or_else(|| widths(1));
        Self { entries, column_widths }
    }

    pub fn height(&self) -> f64 {
        let rows = self.entries.len().div_ceil(self.column_widths.len());
        if rows == 0 { 0.0 } else { 4.0 + rows as f64 * ROW }
    }

    pub fn draw(&self, scene: &mut Scene, (centre, top): Position) {
        let width = self.column_widths.iter().sum::<f64>() - ENTRY_GAP;
        for (row, entries) in self.entries.chunks(self.column_widths.len()).enumerate() {
            let (mut x, y) = (centre - width / 2.0, top + 4.0 + (row as f64 + 0.5) * ROW);
            for ((label, layer), width) in entries.iter().zip(&self.column_widths) {
                if let Some(layer) = layer {
                    swatch(scene, layer, (x, y));
                }
                scene.label(Label::new(label, (x + SWATCH + SWATCH_GAP, y), Anchor::Start, FONT));
                x += width;
            }
        }
    }
}

fn swatch(scene: &mut Scene, layer: &Layer, (left, y): Position) {
    let (pen, right) = (Pen::of(layer.style), left + SWATCH);
    match &layer.mark {
        Mark::Band(..) | Mark::Tiles(_) => {
            let block = Rectangle { left, right, top: y - 3.0, bottom: y + 3.0 };
            scene.shapes.push(Shape::Rectangle(block, colour::BAND));
        }
        Mark::Points(points) => {
            if points.iter().any(|point| point.x_interval.or(point.y_interval).is_some()) {
                pen.interval(scene, (left + 2.0, y), (right - 2.0, y));
            }
        }
        _ => pen.line(scene, &[(left, y), (right, y)]),
    }
    if matches!(layer.mark, Mark::Points(_) | Mark::Trend(_)) {
        pen.marker(scene, (left + SWATCH / 2.0, y));
    }
}

/// Names to the right of a panel, each led to the end of its line.
pub struct EndLabels(Vec<EndLabel>);

struct EndLabel {
    name: String,
    point: (f64, f64),
    pen: Pen,
}

impl EndLabels {
    pub fn new(layers: &[Layer], height: f64) -> Self {
        let end = |layer: &Layer| {
            let name = FONT.elide(layer.end_label.as_ref()?, NAME_ROOM);
            let points = match &layer.mark {
                Mark::Line(points) => points.clone(),
                Mark::Trend(points) => points.iter().map(|point| (point.x, point.y)).collect(),
                _ => return None,
            };
            let point = points.into_iter().rfind(|(x, y)| x.is_finite() && y.is_finite())?;
            Some(EndLabel { name, point, pen: Pen::of(layer.style) })
        };
        let mut ends: Vec<_> = layers.iter().filter_map(end).collect();
        ends.sort_by(|a, b| b.point.1.abs().total_cmp(&a.point.1.abs()));
        ends.truncate((height / FONT.leading()) as usize);
        Self(ends)
    }

    pub fn width(&self) -> f64 {
        if self.0.is_empty() {
            0.0
        } else {
            LEADER + FONT.widest(self.0.iter().map(|end| &end.name))
        }
    }

    pub fn draw(&self, scene: &mut Scene, coordinates: &Coordinates) {
        let placed = self.0.iter().filter_map(|end| Some((coordinates.place(end.point)?.1, end)));
        let mut ends: Vec<_> = placed.collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let wanted: Vec<_> = ends.iter().map(|end| end.0).collect();
        let Rectangle { top, bottom, right, .. } = coordinates.area;
        for ((from, end), to) in ends.into_iter().zip(spread(&wanted, top, bottom)) {
            scene.line([(right + 1.5, from), (right + LEADER - 1.5, to)], end.pen.colour, 0.7);
            scene.label(Label::new(&end.name, (right + LEADER, to), Anchor::Start, FONT));
        }
    }
}

/// The heights nearest to the sorted `wanted` that are a line apart: isotonic regression, by
/// pooling adjacent violators, of each height less the lines above it.
fn spread(wanted: &[f64], top: f64, bottom: f64) -> Vec<f64> {
    let line = FONT.leading();
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (index, height) in wanted.iter().enumerate() {
        let (mut mean, mut count) = (height - index as f64 * line, 1);
        while let Some((last, size)) = pools.pop_if(|last| last.0 > mean) {
            mean = (mean * count as f64 + last * size as f64) / (count + size) as f64;
            count += size;
        }
        pools.push((mean, count));
    }
    let lowest = bottom - (wanted.len() as f64 - 0.5) * line;
    let mut heights = Vec::new();
    for (mean, count) in pools {
        for _ in 0..count {
            heights.push(mean.min(lowest).max(top + line / 2.0) + heights.len() as f64 * line);
        }
    }
    heights
}

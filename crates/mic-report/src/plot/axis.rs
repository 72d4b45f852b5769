//! The ticks and labels beside and below a plotting area, chosen so that none collide.

use super::colour::FRAME;
use super::font::Font;
use super::scale::{ScaledAxis, Tick};
use super::scene::{Anchor, Label, Rectangle, Scene};

const TICK_LENGTH: f64 = 2.5;
/// The distance from the frame to a tick's label.
const TICK_ROOM: f64 = 4.5;
/// The distance from the ticks' labels to the axis's.
const LABEL_GAP: f64 = 3.0;
/// The widest that a category's name may be.
const NAME_ROOM: f64 = 170.0;
/// How far a label may stick out past the end of its axis.
pub const OVERHANG: f64 = 5.0;

pub struct YAxis {
    pub ticks: Vec<Tick>,
    label: Vec<String>,
}

pub struct XAxis {
    pub ticks: Vec<Tick>,
    label: Vec<String>,
    rotated: bool,
    width: f64,
}

impl YAxis {
    /// The axis of an area at least `height` tall. It does not repeat the categories or the label
    /// of `neighbour`, the axis on its left.
    pub fn new(scaled: &ScaledAxis, height: f64, neighbour: Option<&ScaledAxis>) -> Self {
        let ticks = match scaled.categories() {
            Some(names) if neighbour.and_then(ScaledAxis::categories) == Some(names) => Vec::new(),
            Some(names) => category_ticks(names, height, NAME_ROOM),
            None => scaled.ticks(7),
        };
        Self { ticks, label: label_lines(scaled, neighbour, height) }
    }

    pub fn width(&self) -> f64 {
        TICK_ROOM + widest(&self.ticks) + label_room(&self.label)
    }

    /// Draws the axis within `margin` of the area, so that the labels of a column line up.
    pub fn draw(&self, scene: &mut Scene, area: Rectangle, margin: f64, y: impl Fn(f64) -> f64) {
        for tick in &self.ticks {
            let y = y(tick.share);
            scene.line([(area.left - TICK_LENGTH, y), (area.left, y)], FRAME, 0.5);
            scene.label(Label::new(
                &tick.label,
                (area.left - TICK_ROOM, y),
                Anchor::End,
                Font::TICK,
            ));
        }
        for (index, line) in self.label.iter().enumerate() {
            let x = area.left - margin + (index as f64 + 0.5) * Font::LABEL.leading();
            scene.label(
                Label::new(line, (x, area.centre().1), Anchor::Middle, Font::LABEL).rotated(),
            );
        }
    }
}

impl XAxis {
    /// The axis of an area `width` wide. A label that the panel `below` has too is left out.
    pub fn new(scaled: &ScaledAxis, width: f64, below: Option<&ScaledAxis>) -> Self {
        let (ticks, rotated) = match scaled.categories() {
            Some(names) => {
                let ticks = category_ticks(names, width, NAME_ROOM / 2.0);
                let rotated = widest(&ticks) + 1.0 > width / ticks.len() as f64
                    || !are_apart(&ticks, width, 1.0);
                (ticks, rotated)
            }
            None => {
                // One tick gives no scale, so every other one of a finer step is tried first.
                let round = (2..=7).rev().map(|limit| scaled.ticks(limit));
                let thinned = scaled.ticks(5).into_iter().step_by(2).collect();
                let several = round.chain([thinned]).filter(|ticks: &Vec<_>| ticks.len() > 1);
                let mut choices = several.chain([scaled.ticks(1)]);
                (choices.find(|ticks| are_apart(ticks, width, 7.0)).unwrap_or_default(), false)
            }
        };
        Self { ticks, label: label_lines(scaled, below, width), rotated, width }
    }

    pub fn height(&self) -> f64 {
        self.tick_height() + label_room(&self.label)
    }

    pub fn draw(&self, scene: &mut Scene, area: Rectangle) {
        let top = area.bottom + TICK_ROOM;
        for tick in &self.ticks {
            let x = area.left + tick.share * self.width;
            scene.line([(x, area.bottom), (x, area.bottom + TICK_LENGTH)], FRAME, 0.5);
            scene.label(if self.rotated {
                Label::new(&tick.label, (x, top), Anchor::End, Font::TICK).rotated()
            } else {
                let at = (area.left + span(tick, self.width).0, top + Font::TICK.size / 2.0);
                let centre = (at.0 + Font::TICK.width(&tick.label) / 2.0, at.1);
                Label::new(&tick.label, centre, Anchor::Middle, Font::TICK)
            });
        }
        let at = (area.centre().0, area.bottom + self.tick_height() + LABEL_GAP);
        scene.paragraph(&self.label, at, Anchor::Middle, Font::LABEL);
    }

    fn tick_height(&self) -> f64 {
        TICK_ROOM + if self.rotated { widest(&self.ticks) } else { Font::TICK.size }
    }
}

/// The lines of an axis's label, or none if its `neighbour` shows the same label.
fn label_lines(scaled: &ScaledAxis, neighbour: Option<&ScaledAxis>, length: f64) -> Vec<String> {
    let is_repeated = neighbour.is_some_and(|other| other.axis.label == scaled.axis.label);
    Font::LABEL.wrap(if is_repeated { "" } else { &scaled.axis.label }, length, 2)
}

/// A tick for each name, or for every so many where `length` has no room for a line each.
fn category_ticks(names: &[String], length: f64, room: f64) -> Vec<Tick> {
    let count = names.len() as f64;
    let every = (count * Font::TICK.leading() / length).ceil().max(1.0) as usize;
    let tick = |(index, name): (usize, &String)| Tick {
        share: (index as f64 + 0.5) / count,
        label: Font::TICK.elide(name, room),
    };
    names.iter().enumerate().step_by(every).map(tick).collect()
}

/// Where a label below an axis starts and ends. A label near an end is moved inwards.
fn span(tick: &Tick, width: f64) -> (f64, f64) {
    let text_width = Font::TICK.width(&tick.label);
    let start =
        (tick.share * width - text_width / 2.0).min(width + OVERHANG - text_width).max(-OVERHANG);
    (start, start + text_width)
}

fn are_apart(ticks: &[Tick], width: f64, gap: f64) -> bool {
    ticks.windows(2).all(|pair| span(&pair[0], width).1 + gap <= span(&pair[1], width).0)
}

fn widest(ticks: &[Tick]) -> f64 {
    Font::TICK.widest(ticks.iter().map(|tick| &tick.label))
}

fn label_room(lines: &[String]) -> f64 {
    if lines.is_empty() { 0.0 } else { LABEL_GAP + lines.len() as f64 * Font::LABEL.leading() }
}

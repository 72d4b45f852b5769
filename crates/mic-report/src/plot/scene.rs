//! A picture as a list of shapes, in points from its top left corner.

use super::colour::{Colour, FOREGROUND};
use super::font::Font;

pub type Position = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

#[derive(Debug, Default)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

#[derive(Debug)]
pub enum Shape {
    Line {
        points: Vec<Position>,
        colour: Colour,
        width: f64,
        /// The lengths that are drawn and skipped, in turn. A solid line has none.
        dashes: &'static [f64],
    },
    Rectangle(Rectangle, Colour),
    Disc {
        centre: Position,
        radius: f64,
        colour: Colour,
    },
    Polygon(Vec<Position>, Colour),
    Text(Label),
}

/// One line of text.
#[derive(Debug)]
pub struct Label {
    pub text: String,
    /// Where the anchor is, halfway up the capitals.
    pub at: Position,
    pub anchor: Anchor,
    pub font: Font,
    pub colour: Colour,
    /// Whether it reads upwards.
    pub rotated: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Shape {
    pub fn colour(&self) -> Colour {
        match self {
            Self::Line { colour, .. }
            | Self::Rectangle(_, colour)
            | Self::Disc { colour, .. }
            | Self::Polygon(_, colour)
            | Self::Text(Label { colour, .. }) => *colour,
        }
    }
}

impl Rectangle {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Position {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }
}

impl Label {
    pub fn new(text: impl Into<String>, at: Position, anchor: Anchor, font: Font) -> Self {
        Self { text: text.into(), at, anchor, font, colour: FOREGROUND, rotated: false }
    }

    pub fn rotated(self) -> Self {
        Self { rotated: true, ..self }
    }
}

impl Scene {
    pub fn line(&mut self, points: impl Into<Vec<Position>>, colour: Colour, width: f64) {
        self.shapes.push(Shape::Line { points: points.into(), colour, width, dashes: &[] });
    }

    pub fn label(&mut self, label: Label) {
        if !label.text.is_empty() {
            self.shapes.push(Shape::Text(label));
        }
    }

    /// Lines of text, the first of which has its top at `top`.
    pub fn paragraph(&mut self, lines: &[String], (x, top): Position, anchor: Anchor, font: Font) {
        for (index, line) in lines.iter().enumerate() {
            let y = top + (index as f64 + 0.5) * font.leading();
            self.label(Label::new(line, (x, y), anchor, font));
        }
    }
}

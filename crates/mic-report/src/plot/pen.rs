//! The colour, marker and dashes of each [`Style`].

use super::chart::Style;
use super::colour::{self, Colour, FOREGROUND, GUIDE, MUTED, SERIES};
use super::scene::{Position, Scene, Shape};
use super::simplify::simplify;

/// Lengths drawn and skipped, in turn.
const DASHES: [&[f64]; 4] = [&[], &[4.5, 2.5], &[0.8, 2.4], &[6.0, 2.5, 0.5, 2.5]];

const DIAMOND: &[Position] = &[(0.0, -2.9), (2.6, 0.0), (0.0, 2.9), (-2.6, 0.0)];
const MARKERS: [Marker; 5] = [
    Marker::Disc,
    Marker::Solid(&[(-1.9, -1.9), (1.9, -1.9), (1.9, 1.9), (-1.9, 1.9)]),
    Marker::Solid(&[(0.0, -2.9), (2.6, 1.8), (-2.6, 1.8)]),
    Marker::Solid(DIAMOND),
    Marker::Solid(&[(-2.6, -1.8), (2.6, -1.8), (0.0, 2.9)]),
];

#[derive(Clone, Copy)]
enum Marker {
    Disc,
    Solid(&'static [Position]),
    Open(&'static [Position]),
}

/// How a layer is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    dashes: &'static [f64],
    marker: Marker,
    /// The marker's size, as a share of the usual.
    pub size: f64,
}

impl Pen {
    pub fn of(style: Style) -> Self {
        let plain =
            |colour, width| Self { colour, width, dashes: &[], marker: Marker::Disc, size: 1.0 };
        match style {
            // The cycles have different lengths, so the first forty series all differ.
            Style::Series(index) => Self {
                dashes: DASHES[(index + index / SERIES.len()) % DASHES.len()],
                marker: MARKERS[index % MARKERS.len()],
                ..Self::of(Style::Solid(index))
            },
            Style::Solid(index) => plain(SERIES[index % SERIES.len()], 1.1),
            Style::Ramp(share) => plain(colour::ramp(share), 0.7),
            Style::Contrast => Self { marker: Marker::Open(DIAMOND), ..plain(FOREGROUND, 0.8) },
            Style::Counterpart(index) => {
                Self { colour: SERIES[index % SERIES.len()], ..Self::of(Style::Contrast) }
            }
            Style::Guide => Self { dashes: &[3.0, 2.5], ..plain(GUIDE, 0.6) },
            Style::Muted => plain(MUTED, 0.5),
        }
    }

    pub fn line(&self, scene: &mut Scene, points: &[Position]) {
        let Self { colour, width, dashes, .. } = *self;
        scene.shapes.push(Shape::Line { points: simplify(points), colour, width, dashes });
    }

    pub fn interval(&self, scene: &mut Scene, from: Position, to: Position) {
        scene.line([from, to], self.colour, 0.8 * self.size);
    }

    pub fn marker(&self, scene: &mut Scene, centre: Position) {
        let colour = self.colour;
        let place = |&(x, y): &Position| (centre.0 + self.size * x, centre.1 + self.size * y);
        scene.shapes.push(match self.marker {
            Marker::Disc => Shape::Disc { centre, radius: 2.1 * self.size, colour },
            Marker::Solid(corners) => Shape::Polygon(corners.iter().map(place).collect(), colour),
            Marker::Open(corners) => {
                let points = corners.iter().chain(&corners[..1]).map(place).collect();
                Shape::Line { points, colour, width: 0.6, dashes: &[] }
            }
        });
    }
}

//! The colours, markers and dashes of each [`Style`].

use super::Style;
use super::path;
use super::scene::{Position, Scene, Shape};

pub type Colour = [u8; 3];

pub const PAPER: Colour = [255; 3];
pub const INK: Colour = [26; 3];
pub const FRAME: Colour = [90; 3];
pub const GRID: Colour = [234; 3];
pub const BAND: Colour = [221; 3];

/// Okabe and Ito's palette for colour-blind readers, with a wine red in place of its pale yellow.
const SERIES: [Colour; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [60, 60, 60],
    [86, 180, 233],
    [136, 34, 85],
];

/// Viridis, short of the yellow end that is lost on white.
const RAMP: [Colour; 5] =
    [[68, 1, 84], [62, 74, 137], [38, 130, 142], [53, 183, 121], [170, 214, 45]];
const SHADES: [Colour; 3] = [[247, 251, 255], [107, 174, 214], [8, 69, 130]];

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
            Style::Ramp(share) => plain(along(&RAMP, share), 0.7),
            Style::Contrast => Self { marker: Marker::Open(DIAMOND), ..plain(INK, 0.8) },
            Style::Counterpart(index) => {
                Self { colour: SERIES[index % SERIES.len()], ..Self::of(Style::Contrast) }
            }
            Style::Guide => Self { dashes: &[3.0, 2.5], ..plain([110; 3], 0.6) },
            Style::Muted => plain([190; 3], 0.5),
        }
    }

    pub fn line(&self, scene: &mut Scene, points: &[Position]) {
        for piece in path::dash(path::simplify(points), self.dashes) {
            scene.line(piece, self.colour, self.width);
        }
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
                Shape::Line { points, colour, width: 0.6 }
            }
        });
    }
}

/// The shade of a tile, in twenty steps so that they fit a PNG's palette, and that of text on it.
pub fn tile(share: f64) -> (Colour, Colour) {
    (along(&SHADES, (share * 20.0).round() / 20.0), if share > 0.65 { PAPER } else { INK })
}

/// The colour `share` of the way from `from` to `to`.
pub fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    let channel =
        |a: u8, b: u8| (f64::from(a) + share * (f64::from(b) - f64::from(a))).round() as u8;
    [0, 1, 2].map(|index| channel(from[index], to[index]))
}

fn along(stops: &[Colour], share: f64) -> Colour {
    let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let index = (place as usize).min(stops.len() - 2);
    mix(stops[index], stops[index + 1], place - index as f64)
}

//! The colours of every figure.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::{ColorMap, DerivedColorMap, ViridisRGB};

pub type Colour = RGBColor;

pub const BACKGROUND: Colour = grey(255);
pub const FOREGROUND: Colour = grey(26);
pub const FRAME: Colour = grey(90);
pub const GUIDE: Colour = grey(110);
pub const MUTED: Colour = grey(190);
pub const BAND: Colour = grey(221);
pub const GRID: Colour = grey(234);

/// Okabe and Ito's palette for colour-blind readers, with a wine red in place of its pale yellow.
pub const SERIES: [Colour; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    grey(60),
    RGBColor(86, 180, 233),
    RGBColor(136, 34, 85),
];

const BLUES: [Colour; 3] = [RGBColor(247, 251, 255), RGBColor(107, 174, 214), RGBColor(8, 69, 130)];

/// Viridis, short of the yellow end that is lost on white.
pub fn ramp(share: f64) -> Colour {
    ViridisRGB.get_color(0.87 * within_unit_interval(share))
}

/// The shade of a tile, in twenty steps so that they fit a PNG's palette, and that of text on it.
pub fn tile(share: f64) -> (Colour, Colour) {
    let step = (within_unit_interval(share) * 20.0).round() / 20.0;
    let text = if share > 0.65 { BACKGROUND } else { FOREGROUND };
    (DerivedColorMap::new(&BLUES).get_color(step), text)
}

/// Plotters' colour maps panic on NaN.
fn within_unit_interval(share: f64) -> f64 {
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

const fn grey(level: u8) -> Colour {
    RGBColor(level, level, level)
}

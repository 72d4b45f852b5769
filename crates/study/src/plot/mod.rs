//! Charts as SVG and PNG.
//!
//! A [`Figure`] is laid out once, into a scene of lines, shapes and measured text. Plotters then
//! paints that scene on each back end, so the two formats show the same picture.

mod axis;
mod canvas;
mod chart;
mod layout;
mod legend;
mod marks;
mod paint;
mod panel;
mod path;
mod raster;
mod ruler;
mod scene;
#[cfg(test)]
mod tests;
mod text;
mod theme;

pub use chart::{Axis, Figure, Layer, Mark, Panel, Point, Scale, Style, Surface};

/// One figure in both formats.
pub struct Rendered {
    pub svg: String,
    pub png: Vec<u8>,
}

/// Draws `figure` in both formats. The same figure always gives the same bytes.
pub fn render(figure: &Figure) -> anyhow::Result<Rendered> {
    let scene = layout::lay_out(figure);
    Ok(Rendered { svg: paint::svg(&scene)?, png: paint::png(&scene)? })
}

/// Draws `figure` as an `<svg>` element, which is also a whole SVG file.
pub fn svg(figure: &Figure) -> anyhow::Result<String> {
    paint::svg(&layout::lay_out(figure))
}

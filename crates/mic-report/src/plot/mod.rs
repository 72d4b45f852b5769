//! Charts as SVG and PNG.
//!
//! A [`Figure`] is laid out into a scene of lines, shapes and measured text. Plotters writes the
//! scene as SVG, and resvg renders that SVG as the PNG, so the two formats show the same picture.

mod axis;
mod chart;
mod colour;
mod font;
mod layout;
mod legend;
mod marks;
mod palette;
mod panel;
mod pen;
mod png;
mod scale;
mod scene;
mod simplify;
mod svg;
#[cfg(test)]
mod tests;

pub use chart::{Axis, Figure, Layer, Mark, Panel, Point, Scale, Style, Surface};

/// One figure in both formats.
pub struct Rendered {
    pub svg: String,
    pub png: Vec<u8>,
}

/// Draws `figure` in both formats. The same figure always gives the same bytes.
pub fn render(figure: &Figure) -> anyhow::Result<Rendered> {
    let scene = layout::lay_out(figure);
    let svg = svg::write(&scene)?;
    let png = png::render(&svg, scene.shapes.iter().map(scene::Shape::colour))?;
    Ok(Rendered { svg, png })
}

/// Draws `figure` as an `<svg>` element, which is also a whole SVG file.
pub fn svg(figure: &Figure) -> anyhow::Result<String> {
    svg::write(&layout::lay_out(figure))
}

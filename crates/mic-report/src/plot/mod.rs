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
    pub caption: String,
    /// An `<svg>` element, which is also a whole SVG file.
    pub svg: String,
    pub png: Vec<u8>,
}

impl Rendered {
    /// The name and the contents of each file in which it is saved.
    pub fn files(&self, stem: &str) -> [(String, Vec<u8>); 2] {
        [
            (format!("{stem}.svg"), self.svg.clone().into()),
            (format!("{stem}.png"), self.png.clone()),
        ]
    }
}

/// Draws `figure` in both formats. The same figure always gives the same bytes.
pub fn render(figure: &Figure) -> crate::Result<Rendered> {
    let failed = |cause| crate::Error::Other(format!("cannot draw a figure: {cause}"));
    let scene = layout::lay_out(figure);
    let svg = svg::write(&scene).map_err(failed)?;
    let png = png::render(&svg, scene.shapes.iter().map(scene::Shape::colour)).map_err(failed)?;
    Ok(Rendered { caption: figure.caption.clone(), svg, png })
}

//! Tables as text, Markdown, LaTeX and HTML, and rows of data as CSV.
//!
//! Every string in a [`Table`] is plain Unicode text, which each format escapes for itself. Symbols
//! need no markup: LaTeX sets `β̂ⱼ`, `γ₃` and `λ₀` as mathematics.

mod csv;
mod html;
mod latex;
mod markdown;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod tex;

pub use self::csv::csv;
pub use html::Html;
pub use latex::Latex;
pub use markdown::Markdown;
pub use table::{Align, Column, Field, Panel, Row, Table};
pub use terminal::Terminal;

use crate::text::printable;

/// A way to write a [`Table`].
pub trait Format {
    /// The extension of a file in this format, without the dot.
    fn extension(&self) -> &'static str;

    /// The whole table, ending in a newline.
    fn render(&self, table: &Table) -> String;
}

/// `text` as the content of an HTML or XML element, or as a quoted attribute.
pub fn escape_markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

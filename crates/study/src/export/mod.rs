//! Tables as text, Markdown, LaTeX and HTML, and rows of data as CSV.
//!
//! Every string in a [`Table`] is plain Unicode text, which each format escapes for itself. Symbols
//! need no markup: LaTeX sets `β̂ⱼ`, `γ₃` and `λ₀` as mathematics.

mod csv;
mod html;
mod latex;
mod markdown;
pub mod number;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod tex;

pub use self::csv::csv;
pub use html::Html;
pub use latex::Latex;
pub use markdown::Markdown;
pub use table::{Align, Cell, Column, Panel, Row, Table};
pub use terminal::Terminal;

/// A way to write a [`Table`].
pub trait Format {
    /// The extension of a file in this format, without the dot.
    fn extension(&self) -> &'static str;

    /// The whole table, ending in a newline.
    fn render(&self, table: &Table) -> String;
}

/// `text` on one line, without the characters that steer a terminal, reorder the text around them
/// or are forbidden in XML.
pub fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(replace).collect()
}

/// `text` as the content of an HTML or XML element, or as a quoted attribute.
pub fn escape_markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

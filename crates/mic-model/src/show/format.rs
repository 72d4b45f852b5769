//! What the formats share.

use super::table::Table;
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

//! Tables for people to read, as text and as HTML.
//!
//! Every string in a [`Table`] is plain Unicode text, which each format escapes for itself.

mod format;
mod html;
mod table;
mod terminal;

pub use format::Format;
pub use html::Html;
pub use table::{Align, Field, Heading, Panel, Row, Table};
pub use terminal::Terminal;

#[doc(hidden)]
pub use table::Heading as Column;

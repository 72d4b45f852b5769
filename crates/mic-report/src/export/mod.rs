//! Tables as text, Markdown, LaTeX and HTML, and rows of data as CSV.
//!
//! Every string in a [`Table`] is plain Unicode text, which each format escapes for itself. Symbols
//! need no markup: LaTeX sets `β̂ⱼ`, `γ₃` and `λ₀` as mathematics.

mod csv;
mod latex;
mod markdown;
#[cfg(test)]
mod tests;
mod tex;

pub use self::csv::csv;
pub use latex::Latex;
pub use markdown::Markdown;
pub use mic_model::show::{Align, Column, Field, Format, Html, Panel, Table, Terminal};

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
pub use mic_model::show::{Align, Field, Format, Heading, Html, Panel, Table, Terminal};

/// The name and the contents of each file in which a table is saved.
pub(crate) fn table_files(stem: &str, table: &Table) -> [(String, Vec<u8>); 2] {
    [&Markdown as &dyn Format, &Latex]
        .map(|format| (format!("{stem}.{}", format.extension()), format.render(table).into()))
}

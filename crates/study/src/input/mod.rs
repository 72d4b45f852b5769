//! Reads text and tables as people save them.
//!
//! Bytes become text (`text`), then a grid of cells (`delimited`, `quotes`, `workbook`), then a
//! table with a header (`header`, `layout`, `frame`), then typed columns (`number`, `factor`,
//! `column`), and last a model matrix (`choice`, `totals`, `terms`, `design`). Where a file can be
//! read in two ways, reading stops and says how to settle it.

mod choice;
mod column;
mod delimited;
mod design;
mod factor;
mod frame;
mod grid;
mod header;
mod layout;
mod limits;
mod number;
mod options;
mod quotes;
mod response;
mod scale;
mod terms;
#[cfg(test)]
mod tests;
mod text;
mod totals;
mod workbook;

pub use design::{Design, Request, complete_rows};
pub use factor::fold;
pub use frame::{Frame, read_matrix};
pub use options::ReadOptions;
pub use response::Response;
pub use scale::{Scale, standardise};
pub use terms::{Term, gaps, model_matrix};
pub use text::{decode, read_text};

type Result<T> = std::result::Result<T, crate::error::BadInput>;

/// The first few of `items`, for a message.
pub fn some_of<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `count` with its noun, as in "1 row" and "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A cell in quotes, short and free of control characters, for a message.
fn quoted(cell: &str) -> String {
    const SHOWN: usize = 40;
    let shown: String =
        cell.chars().take(SHOWN).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if cell.chars().nth(SHOWN).is_some() { "…" } else { "" })
}

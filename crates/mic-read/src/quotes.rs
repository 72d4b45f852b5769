//! Tells a quoted cell with line breaks from two stray quotes with rows between them.

use mic_model::text::some_of;

use super::grid::{Grid, commonest};
use super::options::Delimiter;
use super::{Result, bad_input};

/// Refuses a cell whose lines look like rows of the table, and returns a remark on any others.
pub(crate) fn check(grid: &Grid, delimiter: Delimiter, source: &str) -> Result<Option<String>> {
    if grid.long_rows.is_empty() {
        return Ok(None);
    }
    let width = commonest(grid.rows.iter().map(|row| row.len())).map_or(0, |(width, _)| width);
    let mut places = Vec::new();
    for (first, text) in &grid.long_rows {
        let lines: Vec<_> = text.split('\n').collect();
        let last = first + lines.len() - 1;
        let is_row = |line: &&str| cells_in(line, delimiter) == width;
        let inner = || lines[1..lines.len() - 1].iter().copied().filter(|l| !l.trim().is_empty());
        let swallows_rows = match inner().count() {
            0 => is_row(&lines[0]) && is_row(&lines[lines.len() - 1]),
            count => 2 * inner().filter(is_row).count() > count,
        };
        if swallows_rows {
            return Err(bad_input!(
                "{source}, line {first}: a quote opens here and closes on line {last}, which makes \
                 one cell of lines that look like rows; remove the two quotes, or the line breaks \
                 if it is one cell"
            ));
        }
        places.push(format!("{first} to {last}"));
    }
    Ok(Some(format!("a quoted cell spans lines {}", some_of(places))))
}

/// How many cells a line has if its quotes mean nothing.
fn cells_in(line: &str, delimiter: Delimiter) -> usize {
    match delimiter {
        Delimiter::Spaces => line.split_ascii_whitespace().count(),
        _ => 1 + line.bytes().filter(|&byte| delimiter.matches(byte)).count(),
    }
}

//! Rows of cells.

use std::borrow::Cow;

use super::cell::{CellKind, Cells, GridCell, RawCell};
use super::{Result, limits};

/// One line of cells.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// Its line in the file, counted from 1.
    pub line: usize,
    first: u32,
    length: u32,
}

impl Row {
    pub fn len(self) -> usize {
        self.length as usize
    }

    /// The row from its second cell on.
    pub fn without_first(self) -> Self {
        Self { first: self.first + 1, length: self.length.saturating_sub(1), ..self }
    }
}

/// The rows of a file that are not blank.
#[derive(Default)]
pub(crate) struct Grid {
    pub rows: Vec<Row>,
    /// Whether a row may stop short of its last empty cells, as a workbook's do.
    pub sparse: bool,
    /// The rows that have a quoted cell with a line break: the first line and the text of each.
    pub long_rows: Vec<(usize, String)>,
    /// The lines that hold only delimiters or quotes, each with whether it has quotes.
    pub empty_rows: Vec<(usize, bool)>,
    cells: Cells,
}

impl Grid {
    /// Adds a row, unless it is empty.
    pub fn push_row(&mut self, line: usize, cells: &[RawCell], source: &str) -> Result<()> {
        if cells.iter().all(RawCell::is_empty) {
            let quoted = cells.iter().any(|cell| matches!(cell, RawCell::Quoted(_)));
            if quoted || cells.len() > 1 {
                self.empty_rows.push((line, quoted));
            }
            return limits::ROWS.check(self.empty_rows.len(), source);
        }
        self.push_record(line, cells, source)
    }

    /// Adds a row, whatever it holds.
    pub fn push_record(&mut self, line: usize, cells: &[RawCell], source: &str) -> Result<()> {
        // The count is taken before this row is added, which leaves room for the header.
        limits::ROWS.check(self.rows.len(), source)?;
        limits::CELLS.check(self.cells.len() + cells.len(), source)?;
        self.rows.push(Row { line, first: self.cells.len() as u32, length: cells.len() as u32 });
        cells.iter().try_for_each(|cell| self.cells.push(cell, source))
    }

    /// Puts back the empty rows below line `header`, less the bare delimiters that spreadsheets
    /// leave after the data.
    pub fn restore_empty_rows(&mut self, header: usize) {
        let last = self.rows.last().map_or(header, |row| row.line);
        let empty = self.empty_rows.drain(..);
        let inside = empty.filter(|&(line, quoted)| line > header && (quoted || line < last));
        self.rows.extend(inside.map(|(line, _)| Row { line, first: 0, length: 0 }));
        self.rows.sort_by_key(|row| row.line);
    }

    /// A cell, which is empty past the end of the row.
    #[inline]
    pub fn get(&self, row: Row, column: usize) -> GridCell<'_> {
        if column < row.len() {
            self.cells.get(row.first as usize + column)
        } else {
            GridCell::default()
        }
    }

    /// A cell's text.
    pub fn cell(&self, row: Row, column: usize) -> Cow<'_, str> {
        self.get(row, column).text()
    }

    pub fn cells(&self, row: Row) -> impl Iterator<Item = Cow<'_, str>> {
        (0..row.len()).map(move |column| self.cell(row, column))
    }

    pub fn is_empty(&self, row: Row, column: usize) -> bool {
        self.get(row, column).kind == CellKind::Empty
    }

    /// How many of the row's cells hold something.
    pub fn filled(&self, row: Row) -> usize {
        (0..row.len()).filter(|&column| !self.is_empty(row, column)).count()
    }

    /// The row's length without the empty cells at its end.
    pub fn extent(&self, row: Row) -> usize {
        (0..row.len()).rfind(|&column| !self.is_empty(row, column)).map_or(0, |last| last + 1)
    }
}

/// The most frequent of `values` and its count; of equally frequent ones, the largest.
pub(crate) fn commonest(values: impl IntoIterator<Item = usize>) -> Option<(usize, usize)> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).max_by_key(|run| run.1)
}

/// Rising numbers as runs, such as `3` and `5 to 9`.
pub(crate) fn runs(numbers: &[usize]) -> impl Iterator<Item = String> {
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    })
}

//! Rows of cells, held as spans of one string: eight bytes a cell, and no allocation for each.

use std::borrow::Cow;
use std::ops::Range;

use super::{Result, limits};

/// How a cell's text is to be taken.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Typed,
    /// From between quotes.
    Quoted,
    /// From between quotes, with its own quotes still doubled.
    Escaped,
    /// A workbook's number, whose decimal mark is known to be a point.
    Number,
}

/// A cell's place in the text.
#[derive(Clone, Copy, Default)]
pub struct Span {
    start: u32,
    length: u16,
    kind: Kind,
}

impl Span {
    /// The cell at `range`, less its padding.
    pub fn new(text: &str, range: Range<usize>, kind: Kind, source: &str) -> Result<Self> {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}');
        let tail = text[range.clone()].trim_start_matches(is_padding);
        let (start, length) = (range.end - tail.len(), tail.trim_end_matches(is_padding).len());
        limits::CELL_BYTES.check(length, source)?;
        // The limit on bytes keeps `start` in range, even once UTF-8 has tripled them.
        Ok(Self { start: start as u32, length: length as u16, kind })
    }

    pub fn is_empty(self) -> bool {
        self.length == 0
    }
}

/// One line of cells.
#[derive(Clone, Copy)]
pub struct Row {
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
pub struct Grid {
    pub text: String,
    pub rows: Vec<Row>,
    /// Whether a row may stop short of its last empty cells, as a workbook's do.
    pub sparse: bool,
    /// The quoted cells with a line break: the line on which each opens, and its place in the text.
    pub long_cells: Vec<(usize, Range<usize>)>,
    /// The lines that hold only delimiters or quotes, each with whether it has quotes.
    empty_rows: Vec<(usize, bool)>,
    spans: Vec<Span>,
}

impl Grid {
    pub fn push_row(&mut self, line: usize, cells: &[Span], source: &str) -> Result<()> {
        if cells.iter().all(|cell| cell.is_empty()) {
            let quoted = cells.iter().any(|cell| cell.kind == Kind::Quoted);
            self.empty_rows.extend((quoted || cells.len() > 1).then_some((line, quoted)));
            return limits::ROWS.check(self.empty_rows.len(), source);
        }
        // One more for the header.
        limits::ROWS.check(self.rows.len(), source)?;
        limits::CELLS.check(self.spans.len() + cells.len(), source)?;
        self.rows.push(Row { line, first: self.spans.len() as u32, length: cells.len() as u32 });
        self.spans.extend_from_slice(cells);
        Ok(())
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

    fn span(&self, row: Row, column: usize) -> Span {
        if column < row.len() { self.spans[row.first as usize + column] } else { Span::default() }
    }

    /// A cell's text, which is empty past the end of the row.
    pub fn cell(&self, row: Row, column: usize) -> Cow<'_, str> {
        let span = self.span(row, column);
        let text = &self.text[span.start as usize..][..span.length.into()];
        if span.kind == Kind::Escaped { text.replace("\"\"", "\"").into() } else { text.into() }
    }

    pub fn cells(&self, row: Row) -> impl Iterator<Item = Cow<'_, str>> {
        (0..row.len()).map(move |column| self.cell(row, column))
    }

    pub fn kind(&self, row: Row, column: usize) -> Kind {
        self.span(row, column).kind
    }

    pub fn is_empty(&self, row: Row, column: usize) -> bool {
        self.span(row, column).is_empty()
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
pub fn commonest(values: impl IntoIterator<Item = usize>) -> Option<(usize, usize)> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).max_by_key(|run| run.1)
}

//! Splits delimited text into cells.
//!
//! The `csv` crate is not used because it cannot split at runs of spaces, takes a quote after
//! padding as text, and lets an unclosed quote swallow the rows after it without a word.

use std::ops::Range;

use super::bad_input;
use super::grid::{Grid, Kind, Span, commonest};
use super::options::Delimiter;
use super::{Result, limits};

/// How many rows are looked at to choose the delimiter.
const SAMPLE_ROWS: usize = 100;

/// The cells of `text`, and the delimiter that gave them.
pub fn split(text: String, given: Option<Delimiter>, source: &str) -> Result<(Grid, Delimiter)> {
    let delimiter = given.or_else(|| declared(&text)).unwrap_or_else(|| detect(&text));
    let mut grid = Grid::default();
    let mut scanner = Scanner::new(&text, delimiter, source);
    scanner.scan(&mut grid, usize::MAX)?;
    grid.long_cells = scanner.long_cells;
    grid.text = text;
    Ok((grid, delimiter))
}

impl Delimiter {
    pub(super) fn matches(self, byte: u8) -> bool {
        match self {
            Self::Tab => byte == b'\t',
            Self::Semicolon => byte == b';',
            Self::Bar => byte == b'|',
            Self::Comma => byte == b',',
            Self::Spaces => byte == b' ' || byte == b'\t',
        }
    }
}

/// The delimiter of a first line such as `sep=;`, which Excel obeys.
fn declared(text: &str) -> Option<Delimiter> {
    let &[b's', b'e', b'p', b'=', byte, b'\n', ..] = text.as_bytes() else { return None };
    Delimiter::all().find(|delimiter| delimiter.matches(byte))
}

/// The delimiter that cuts the most rows into the same number of cells.
fn detect(text: &str) -> Delimiter {
    let agreeing_rows = |delimiter: Delimiter| {
        let mut sample = Grid::default();
        let mut scanner = Scanner::new(text, delimiter, "");
        // The rows before a fault still count; the full scan reports it.
        let _ = scanner.scan(&mut sample, SAMPLE_ROWS);
        // A row of one cell agrees with nothing, as in a file of one column.
        let lengths = sample.rows.iter().map(|row| row.len());
        commonest(lengths).filter(|&(length, _)| length > 1).map_or(0, |(_, rows)| rows)
    };
    let scores = Delimiter::all().map(|each| (each, agreeing_rows(each)));
    let best = scores.rev().max_by_key(|&(_, rows)| rows).filter(|&(_, rows)| rows > 0);
    best.map_or(Delimiter::Comma, |(delimiter, _)| delimiter)
}

struct Scanner<'a> {
    text: &'a str,
    delimiter: Delimiter,
    source: &'a str,
    at: usize,
    line: usize,
    long_cells: Vec<(usize, Range<usize>)>,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, delimiter: Delimiter, source: &'a str) -> Self {
        Self { text, delimiter, source, at: 0, line: 1, long_cells: Vec::new() }
    }

    fn scan(&mut self, grid: &mut Grid, most_rows: usize) -> Result<()> {
        let mut cells = Vec::new();
        while self.at < self.text.len() && grid.rows.len() < most_rows {
            let line = self.line;
            cells.clear();
            self.row(&mut cells)?;
            grid.push_row(line, &cells, self.source)?;
            self.at += 1;
            self.line += 1;
        }
        Ok(())
    }

    /// Reads cells up to the end of the line.
    fn row(&mut self, cells: &mut Vec<Span>) -> Result<()> {
        let rest = &self.text[self.at..];
        if rest.starts_with("```") || (self.at == 0 && declared(rest).is_some()) {
            self.advance_while(|_| true);
            return Ok(());
        }
        loop {
            self.skip_padding();
            if self.delimiter == Delimiter::Spaces && self.peek().is_none() {
                return Ok(());
            }
            cells.push(if self.peek() == Some(b'"') { self.quoted()? } else { self.bare()? });
            limits::COLUMNS.check(cells.len(), self.source)?;
            if self.peek().is_none() {
                return Ok(());
            }
            self.at += 1;
        }
    }

    /// The next byte on this line.
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied().filter(|&byte| byte != b'\n')
    }

    fn advance_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&wanted) {
            self.at += 1;
        }
    }

    fn skip_padding(&mut self) {
        let tabs = self.delimiter != Delimiter::Tab;
        self.advance_while(|byte| byte == b' ' || (tabs && byte == b'\t'));
    }

    fn bare(&mut self) -> Result<Span> {
        let (start, delimiter) = (self.at, self.delimiter);
        self.advance_while(|byte| !delimiter.matches(byte));
        Span::new(self.text, start..self.at, Kind::Typed, self.source)
    }

    fn quoted(&mut self) -> Result<Span> {
        let (opening, start) = (self.at, self.at + 1);
        let (mut end, mut kind) = (start, Kind::Quoted);
        let (source, line) = (self.source, self.line);
        let unclosed =
            || bad_input!("{source}, line {line}: a quote is never closed; close or remove it");
        loop {
            end += self.text[end..].find('"').ok_or_else(unclosed)?;
            if !self.text[end + 1..].starts_with('"') {
                break;
            }
            (end, kind) = (end + 2, Kind::Escaped);
        }
        let breaks = self.text[start..end].matches('\n').count();
        self.at = end + 1;
        if self.delimiter != Delimiter::Spaces {
            self.skip_padding();
        }
        if self.peek().is_none_or(|byte| self.delimiter.matches(byte)) {
            self.long_cells.extend((breaks > 0).then_some((line, start..end)));
            self.line += breaks;
            Span::new(self.text, start..end, kind, self.source)
        } else if breaks == 0 {
            // Text that only starts with a quotation, such as a title.
            self.at = opening;
            self.bare()
        } else {
            Err(unclosed())
        }
    }
}

//! Splits delimited text into cells.
//!
//! The `csv` crate is not used because it cannot split at runs of spaces, takes a quote after
//! padding as text, and lets an unclosed quote swallow the rows after it without a word.

use std::borrow::Cow;

use super::cell::RawCell;
use super::grid::{Grid, commonest};
use super::options::Delimiter;
use super::source::Source;
use super::text::{CHUNK, TextReader};
use super::{Result, bad_input, limits};

/// How many rows are looked at to choose the delimiter.
const SAMPLE_ROWS: usize = 100;
/// Enough for several rows of the widest table.
const SAMPLE_BYTES: usize = 4 * CHUNK;

/// The cells of a text file, and the delimiter that gave them.
pub(crate) fn split(input: Source, given: Option<Delimiter>) -> Result<(Grid, Delimiter)> {
    let source = input.name.clone();
    let (mut reader, mut text) = (TextReader::new(input)?, String::new());
    let mut has_more = reader.append(&mut text, SAMPLE_BYTES)?;
    let delimiter = given.or_else(|| declared(&text)).unwrap_or_else(|| detect(&text, has_more));
    let (mut grid, mut line) = (Grid::default(), 1);
    loop {
        let mut scanner = Scanner::new(&text, has_more, line, delimiter, &source);
        let done;
        (done, line) = scanner.scan(&mut grid, usize::MAX)?;
        if !has_more {
            return Ok((grid, delimiter));
        }
        text.drain(..done);
        // A row that is not yet whole is scanned again, so the text is at least doubled.
        let count = text.len().max(CHUNK);
        has_more = reader.append(&mut text, count)?;
    }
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
fn detect(text: &str, has_more: bool) -> Delimiter {
    let agreeing_rows = |delimiter: Delimiter| {
        let mut sample = Grid::default();
        let mut scanner = Scanner::new(text, has_more, 1, delimiter, "");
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
    /// Whether the file goes on after `text`.
    has_more: bool,
    delimiter: Delimiter,
    source: &'a str,
    at: usize,
    line: usize,
}

impl<'a> Scanner<'a> {
    fn new(
        text: &'a str,
        has_more: bool,
        line: usize,
        delimiter: Delimiter,
        source: &'a str,
    ) -> Self {
        let whole_lines = text.rfind('\n').filter(|_| has_more).map_or(text, |end| &text[..=end]);
        Self { text: whole_lines, has_more, delimiter, source, at: 0, line }
    }

    /// Adds the whole rows to `grid`, and returns the position and the line that come after them.
    fn scan(&mut self, grid: &mut Grid, most_rows: usize) -> Result<(usize, usize)> {
        let mut cells = Vec::new();
        while self.at < self.text.len() && grid.rows.len() < most_rows {
            let (start, line) = (self.at, self.line);
            cells.clear();
            self.row(&mut cells)?;
            if self.has_more && self.at == self.text.len() {
                return Ok((start, line));
            }
            grid.push_row(line, &cells, self.source)?;
            if self.line > line {
                grid.long_rows.push((line, self.text[start..self.at].to_owned()));
            }
            self.at += 1;
            self.line += 1;
        }
        Ok((self.at, self.line))
    }

    /// Reads cells up to the end of the line.
    fn row(&mut self, cells: &mut Vec<RawCell<'a>>) -> Result<()> {
        let rest = &self.text[self.at..];
        if rest.starts_with("```") || (self.line == 1 && declared(rest).is_some()) {
            self.advance_while(|_| true);
            return Ok(());
        }
        loop {
            self.skip_padding();
            if self.delimiter == Delimiter::Spaces && self.peek().is_none() {
                return Ok(());
            }
            let quoted = if self.peek() == Some(b'"') { self.quoted()? } else { None };
            cells.push(match quoted {
                // Quotes matter only around a row's name, and in a row that is otherwise empty.
                Some(text) if cells.is_empty() || text.is_empty() => RawCell::Quoted(text),
                Some(text) => RawCell::Typed(text),
                None => RawCell::Typed(self.bare()?.into()),
            });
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

    fn bare(&mut self) -> Result<&'a str> {
        let (start, delimiter) = (self.at, self.delimiter);
        self.advance_while(|byte| !delimiter.matches(byte));
        limits::CELL_BYTES.check(self.at - start, self.source)?;
        Ok(&self.text[start..self.at])
    }

    /// Moves past the quote at `end`, if the cell ends there.
    fn close(&mut self, end: usize) -> bool {
        let opening = std::mem::replace(&mut self.at, end + 1);
        if self.delimiter != Delimiter::Spaces {
            self.skip_padding();
        }
        let ends = self.peek().is_none_or(|byte| self.delimiter.matches(byte));
        if !ends {
            self.at = opening;
        }
        ends
    }

    /// The text between quotes, or `None` for text that only starts with a quotation, as a title may.
    fn quoted(&mut self) -> Result<Option<Cow<'a, str>>> {
        let (text, start) = (self.text, self.at + 1);
        if let Some(end) = end_with_backslashes(text, start).filter(|&end| self.close(end)) {
            return Ok(Some(text[start..end].replace("\\\"", "\"").into()));
        }
        let (source, line) = (self.source, self.line);
        let unclosed =
            || bad_input!("{source}, line {line}: a quote is never closed; close or remove it");
        let (mut end, mut is_doubled) = (start, false);
        loop {
            let Some(length) = text[end..].find('"') else {
                let may_close =
                    self.has_more && (text.len() - start) as u64 <= limits::CELL_BYTES.most;
                self.at = text.len();
                return if may_close { Ok(None) } else { Err(unclosed()) };
            };
            end += length;
            if !text[end + 1..].starts_with('"') {
                break;
            }
            (end, is_doubled) = (end + 2, true);
        }
        let inner = &text[start..end];
        let breaks = inner.bytes().filter(|&byte| byte == b'\n').count();
        if !self.close(end) {
            return if breaks == 0 { Ok(None) } else { Err(unclosed()) };
        }
        self.line += breaks;
        Ok(Some(if is_doubled { inner.replace("\"\"", "\"").into() } else { inner.into() }))
    }
}

/// Where a cell of one line would close if `\"` stood for a quote, as R's `write.table` has it.
/// `None` if it has no such quote.
fn end_with_backslashes(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let on_line = (start..bytes.len()).take_while(|&at| bytes[at] != b'\n');
    let mut quotes = on_line.filter(|&at| bytes[at] == b'"');
    let is_escaped = |at: &usize| bytes[at - 1] == b'\\';
    quotes.next().filter(is_escaped)?;
    quotes.find(|at| !is_escaped(at))
}

//! A table with named columns, whose cells are typed only when a column is asked for.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::io::{self, IsTerminal};
use std::path::Path;

use super::bad_input;
use super::grid::{Grid, Kind};
use super::number::Reading;
use super::options::{Delimiter, ReadOptions};
use super::text::Source;
use super::{Result, delimited, layout, limits, quotes, workbook};
use mic_model::text::fold;

/// A data file.
pub struct Frame {
    /// The file's name, for messages.
    pub source: String,
    /// What a user should know about how the file was read.
    pub notes: Vec<String>,
    pub(super) grid: Grid,
    pub(super) delimiter: Option<Delimiter>,
    pub(super) options: ReadOptions,
    /// Whether the file has numbers that need a decimal point, and that need a decimal comma.
    pub(super) marks_in_use: OnceCell<(bool, bool)>,
    pub(super) header_line: usize,
    names: Vec<String>,
    /// The names as they are compared.
    keys: Vec<String>,
}

impl Frame {
    /// Reads delimited text or an xlsx workbook. The path `-` is standard input.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::cells(open(path)?, options)?.with_header(options.header_line)
    }

    /// As [`read`](Self::read), from the bytes of the file at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        Self::cells(Source::memory(path, bytes, limits::BYTES)?, options)?
            .with_header(options.header_line)
    }

    pub(super) fn cells(input: Source, options: &ReadOptions) -> Result<Self> {
        let source = input.name.clone();
        let (grid, delimiter) = if workbook::is_workbook(&input.head, &source)? {
            (workbook::read(&input.bytes()?, options, &source)?, None)
        } else {
            let (grid, delimiter) = delimited::split(input.text()?, options.delimiter, &source)?;
            (grid, Some(delimiter))
        };
        let note = delimiter.map(|each| quotes::check(&grid, each, &source)).transpose()?;
        Ok(Self {
            source,
            notes: Vec::from_iter(note.flatten()),
            header_line: 0,
            grid,
            delimiter,
            options: options.clone(),
            marks_in_use: OnceCell::new(),
            names: Vec::new(),
            keys: Vec::new(),
        })
    }

    pub(super) fn with_header(mut self, line: Option<usize>) -> Result<Self> {
        (self.header_line, self.names) = layout::take_header(
            &mut self.grid,
            line,
            self.delimiter,
            &self.options,
            &self.source,
            &mut self.notes,
        )?;
        self.keys = self.names.iter().map(|name| name_key(name)).collect();
        Ok(self)
    }

    /// Takes an empty row with delimiters or quotes as a row of missing values, for output that
    /// must line up with the file.
    pub fn with_empty_rows(mut self) -> Self {
        self.grid.restore_empty_rows(self.header_line);
        let skips = self.grid.rows.windows(2).find(|pair| pair[1].line > pair[0].line + 1);
        if let Some(pair) = skips.filter(|_| self.grid.long_cells.is_empty()) {
            let line = pair[0].line + 1;
            self.notes.push(format!("blank lines and comments, such as line {line}, are not rows"));
        }
        self
    }

    pub fn rows(&self) -> usize {
        self.grid.rows.len()
    }

    /// The columns' names. An unnamed column's is empty.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The line of the file, counted from 1, on which a row starts.
    pub fn line(&self, row: usize) -> usize {
        self.grid.rows[row].line
    }

    /// A cell as it was typed, less its quotes and padding.
    pub fn text(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.grid.cell(self.grid.rows[row], column)
    }

    pub(super) fn reading(&self, row: usize, column: usize) -> Reading {
        let text = self.text(row, column);
        if self.grid.kind(self.grid.rows[row], column) == Kind::Number {
            let value = text.parse().ok().filter(|value: &f64| value.is_finite());
            return value.map_or(Reading::Text, Reading::Plain);
        }
        Reading::of(&text)
    }

    /// The column called `name`, in another letter case or spacing if none is called exactly that.
    pub fn position(&self, name: &str) -> Result<Option<usize>> {
        let matching = |all: &[String], wanted: &str| -> Vec<usize> {
            (0..all.len()).filter(|&j| !wanted.is_empty() && all[j] == wanted).collect()
        };
        let mut found = matching(&self.names, name);
        if found.is_empty() {
            found = matching(&self.keys, &name_key(name));
        }
        match found[..] {
            [first, second, ..] => Err(bad_input!(
                "{}: columns {} and {} are both called \"{name}\"; rename one",
                self.source,
                first + 1,
                second + 1
            )),
            _ => Ok(found.first().copied()),
        }
    }

    /// An option that was given and that this kind of file has no use for, with a message.
    pub fn idle_option(&self) -> Option<(&'static str, String)> {
        let (name, kind) = match self.delimiter {
            Some(_) => self.options.sheet.as_ref().map(|_| ("sheet", "a text file"))?,
            None => self.options.delimiter.map(|_| ("delimiter", "a workbook"))?,
        };
        Some((name, format!("{} has no effect on {kind}", self.options.spelling.of(name))))
    }
}

fn open(path: &Path) -> Result<Source<'static>> {
    if path != Path::new("-") {
        return Source::file(path, limits::BYTES);
    }
    if io::stdin().is_terminal() {
        return Err(bad_input!("\"-\" reads standard input, but nothing is piped into it"));
    }
    Source::new("standard input".into(), Box::new(io::stdin()), limits::BYTES)
}

/// `Blood Pressure`, `blood_pressure` and R's `blood.pressure` are one name. A `# ` before it does
/// not count.
pub(super) fn name_key(name: &str) -> String {
    fold(name.trim_start_matches("# ")).replace(['_', '.'], " ")
}

//! A table with named columns, whose cells are typed only when a column is asked for.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::path::Path;

use mic_model::text::{fold, quoted};

use super::cell::{Held, Style};
use super::grid::Grid;
use super::layout::{self, Layout};
use super::missing::Missing;
use super::number::Reading;
use super::options::{Delimiter, ReadOptions};
use super::source::Source;
use super::stored::{self, Format, ValueLabels};
use super::survey::Survey;
use super::workbook::{self, Sheet};
use super::{Result, bad_input, delimited, limits, quotes};

/// What kind of file a table came from.
pub enum Origin {
    Text(Delimiter),
    Workbook(Sheet),
    Stored(&'static Format),
}

/// A data file.
pub struct Frame {
    /// The file's name, for messages.
    pub source: String,
    /// What a user should know about how the file was read.
    pub notes: Vec<String>,
    pub(super) grid: Grid,
    pub(super) origin: Origin,
    pub(super) options: ReadOptions,
    pub(super) layout: Layout,
    /// The columns that have a say in the decimal mark, if not all do.
    pub(super) voters: RefCell<Option<Vec<usize>>>,
    /// The names as they are compared.
    keys: Vec<String>,
    /// By column, if the user gives any.
    missing: Vec<Missing>,
    none_missing: Missing,
    /// By column, if the format has any.
    value_labels: Vec<ValueLabels>,
    surveys: OnceCell<Vec<Survey>>,
}

impl Frame {
    /// Reads a data file of any format. The path `-` is standard input.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::cells(Source::open(path)?, options)?.with_header(options.header_line)
    }

    /// As [`read`](Self::read), from the bytes of the file at `path`.
    pub fn from_bytes(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        Self::cells(Source::memory(path, bytes, limits::BYTES)?, options)?
            .with_header(options.header_line)
    }

    pub(super) fn cells(input: Source, options: &ReadOptions) -> Result<Self> {
        let input = input.unpacked()?;
        let source = input.name.clone();
        let (mut layout, mut notes, mut value_labels) = (Layout::default(), Vec::new(), Vec::new());
        let (grid, origin) = if let Some(format) = Format::of(&input.head) {
            let table = stored::read(input, format)?;
            (layout.names, notes, value_labels) = (table.names, table.notes, table.value_labels);
            (table.grid, Origin::Stored(format))
        } else if workbook::is_workbook(&input.head) {
            let (grid, sheet) = workbook::read(&input.bytes()?, options, &source)?;
            (grid, Origin::Workbook(sheet))
        } else {
            let (grid, delimiter) = delimited::split(input, options.delimiter)?;
            notes.extend(quotes::check(&grid, delimiter, &source)?);
            (grid, Origin::Text(delimiter))
        };
        Ok(Self {
            source,
            notes,
            grid,
            origin,
            options: options.clone(),
            layout,
            voters: RefCell::new(None),
            keys: Vec::new(),
            missing: Vec::new(),
            none_missing: Missing::default(),
            value_labels,
            surveys: OnceCell::new(),
        })
    }

    /// Whether the format keeps the names apart from the rows, so that there is no header to find.
    pub(super) fn has_names(&self) -> bool {
        matches!(self.origin, Origin::Stored(_))
    }

    pub(super) fn delimiter(&self) -> Option<Delimiter> {
        if let Origin::Text(delimiter) = self.origin { Some(delimiter) } else { None }
    }

    pub(super) fn with_header(mut self, line: Option<usize>) -> Result<Self> {
        if !self.has_names() {
            let delimiter = self.delimiter();
            self.layout = layout::take_header(
                &mut self.grid,
                line,
                delimiter,
                &self.options,
                &self.source,
                &mut self.notes,
            )?;
        }
        if let Origin::Workbook(sheet) = &self.origin {
            self.notes.extend(sheet.notes(&self.grid.rows, &self.layout.names));
        }
        self.keys = self.names().iter().map(|name| name_key(name)).collect();
        self.missing = self.missing_by_column()?;
        Ok(self)
    }

    fn missing_by_column(&mut self) -> Result<Vec<Missing>> {
        let mut all = Vec::new();
        for entry in &self.options.na {
            all.resize(self.names().len(), Missing::default());
            let (name, label) = entry.rsplit_once('=').unwrap_or_default();
            match self.position(name.trim())? {
                Some(column) => all[column].add(label),
                // It may be meant for a column that this file lacks, and then for no other.
                None if name.contains(char::is_alphanumeric) => {
                    all.iter_mut().for_each(|missing| missing.add_beside_usual(entry));
                    let (setting, name) = (self.options.spelling.with("na", entry), quoted(name));
                    self.notes.push(format!("{setting} names no column, as none is called {name}"));
                }
                None => all.iter_mut().for_each(|missing| missing.add(entry)),
            }
        }
        Ok(all)
    }

    /// Takes an empty row with delimiters or quotes as a row of missing values, for output that
    /// must line up with the file.
    pub fn with_empty_rows(mut self) -> Self {
        self.grid.restore_empty_rows(self.layout.header_line);
        self.surveys.take();
        let skips = self.grid.rows.windows(2).find(|pair| pair[1].line > pair[0].line + 1);
        if let Some(pair) = skips.filter(|_| self.grid.long_rows.is_empty()) {
            let line = pair[0].line + 1;
            self.notes.push(format!("blank lines and comments, such as line {line}, are not rows"));
        }
        self
    }

    /// What a user should know about how the file was read, whichever of its columns are used.
    pub fn file_remarks(&self) -> &[String] {
        &self.notes
    }

    pub fn rows(&self) -> usize {
        self.grid.rows.len()
    }

    /// The columns' names. An unnamed column's is empty.
    pub fn names(&self) -> &[String] {
        &self.layout.names
    }

    /// The line of the file, counted from 1, on which a row starts. In a format without lines it is
    /// the row's number.
    pub fn line(&self, row: usize) -> usize {
        self.grid.rows[row].line
    }

    /// What [`line`](Self::line) counts.
    pub(super) fn line_word(&self) -> &'static str {
        if self.has_names() { "row" } else { "line" }
    }

    pub(super) fn place(&self, row: usize) -> String {
        format!("{} {}", self.line_word(), self.line(row))
    }

    #[inline]
    pub(super) fn held(&self, row: usize, column: usize) -> Held<'_> {
        self.grid.get(self.grid.rows[row], column)
    }

    /// The label that the file gives to a cell's code.
    pub(super) fn value_label(&self, row: usize, column: usize) -> Option<&str> {
        let labels = self.value_labels.get(column)?;
        let cell = self.held(row, column);
        labels.of(cell.value).filter(|_| cell.style == Style::Number)
    }

    /// A cell as it was typed, less its quotes and padding, or its value label.
    pub fn text(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.value_label(row, column).map_or_else(|| self.held(row, column).text(), Cow::from)
    }

    pub(super) fn missing(&self, column: usize) -> &Missing {
        self.missing.get(column).unwrap_or(&self.none_missing)
    }

    /// Whether the user gives a cell as missing.
    #[inline]
    pub(super) fn is_listed(&self, row: usize, column: usize) -> bool {
        self.missing.get(column).is_some_and(|missing| {
            let cell = self.held(row, column);
            missing.has_label(self.value_label(row, column).unwrap_or(cell.words))
                || missing.has_number(cell.reading())
                || cell.style == Style::Moment && missing.has_label(&cell.text())
        })
    }

    #[inline]
    pub(super) fn reading(&self, row: usize, column: usize) -> Reading {
        if self.is_listed(row, column) {
            Reading::Missing
        } else {
            self.held(row, column).reading()
        }
    }

    /// Whether a cell would be missing in a column of numbers.
    pub(super) fn is_gap(&self, row: usize, column: usize) -> bool {
        self.reading(row, column) == Reading::Missing
    }

    /// What each column holds.
    pub(super) fn surveys(&self) -> &[Survey] {
        self.surveys.get_or_init(|| {
            let widest = self.grid.rows.iter().map(|row| row.len()).max().unwrap_or(0);
            let mut surveys = vec![Survey::default(); widest.max(self.names().len())];
            // Row by row, as the cells lie in memory.
            for row in 0..self.rows() {
                for (column, survey) in surveys.iter_mut().enumerate() {
                    if self.is_listed(row, column) {
                        survey.listed += 1;
                    } else {
                        survey.add(row, self.held(row, column));
                        survey.labelled += usize::from(self.value_label(row, column).is_some());
                    }
                }
            }
            surveys
        })
    }

    /// The column called `name`, in another letter case or spacing if none is called exactly that.
    pub fn position(&self, name: &str) -> Result<Option<usize>> {
        let matching = |all: &[String], wanted: &str| -> Vec<usize> {
            (0..all.len()).filter(|&j| !wanted.is_empty() && all[j] == wanted).collect()
        };
        let mut found = matching(self.names(), name);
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
        let sheet = self.options.sheet.as_ref().map(|_| "sheet");
        let delimiter = self.options.delimiter.map(|_| "delimiter");
        let header_line = self.options.header_line.map(|_| "header_line");
        let (name, kind) = match self.origin {
            Origin::Text(_) => (sheet?, "a text file"),
            Origin::Workbook(_) => (delimiter?, "a workbook"),
            Origin::Stored(format) => (sheet.or(delimiter).or(header_line)?, format.name),
        };
        Some((name, format!("{} has no effect on {kind}", self.options.spelling.of(name))))
    }
}

/// `Blood Pressure`, `blood_pressure` and R's `blood.pressure` are one name. A `# ` before it does
/// not count.
pub(super) fn name_key(name: &str) -> String {
    fold(name.trim_start_matches("# ")).replace(['_', '.'], " ")
}

//! A table with named columns, whose cells are typed only when a column is asked for.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::path::Path;

use mic_model::text::{fold, quoted};

use super::cell::{CellKind, GridCell};
use super::counts::CellCounts;
use super::grid::Grid;
use super::layout::{self, Layout};
use super::missing::Missing;
use super::number::Parsed;
use super::options::{Delimiter, ReadOptions};
use super::source::Source;
use super::stored::{self, Format, ValueLabels};
use super::workbook::{self, Worksheet};
use super::{Result, bad_input, delimited, limits, quotes};

/// What kind of file a table came from.
pub(crate) enum Origin {
    Text(Delimiter),
    Workbook(Worksheet),
    Stored(&'static Format),
}

/// A data file that has been cut into named columns. Its typed columns come through
/// [`DataTable`](mic_model::DataTable), and a fault in a column is an error only when that is asked for.
pub struct Frame {
    /// The file's name, for messages.
    pub(super) source: String,
    pub(super) remarks: Vec<String>,
    pub(super) grid: Grid,
    pub(super) origin: Origin,
    pub(super) options: ReadOptions,
    pub(super) layout: Layout,
    /// The columns that a model may use as numbers, once it has said. Only they decide the decimal mark.
    pub(super) columns_in_use: RefCell<Option<Vec<usize>>>,
    /// The names as they are compared.
    keys: Vec<String>,
    /// What stands for a missing value in each column. It is empty if the user declares nothing.
    missing: Vec<Missing>,
    /// The value labels of each column, if the format has any.
    value_labels: Vec<ValueLabels>,
    cell_counts: OnceCell<Vec<CellCounts>>,
}

impl Frame {
    /// Reads a data file of any format. The path `-` is standard input.
    ///
    /// # Errors
    /// If it cannot be opened, is too large, is in no format that is read, or has no table with a header.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::without_header(Source::open(path)?, options)?.with_header(options.header_line)
    }

    /// Reads the `bytes` of a data file, which messages call `path`.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn from_bytes(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        Self::without_header(Source::memory(path, bytes, limits::BYTES)?, options)?
            .with_header(options.header_line)
    }

    /// The file's cells, before any header has been taken from them.
    pub(super) fn without_header(input: Source, options: &ReadOptions) -> Result<Self> {
        let input = input.unpacked()?;
        let source = input.name.clone();
        let (mut layout, mut remarks, mut value_labels) =
            (Layout::default(), Vec::new(), Vec::new());
        let (grid, origin) = if let Some(format) = Format::of(&input.head) {
            let table = stored::read(input, format)?;
            (layout.names, remarks, value_labels) = (table.names, table.notes, table.value_labels);
            (table.grid, Origin::Stored(format))
        } else if workbook::is_workbook(&input.head) {
            let (grid, sheet) = workbook::read(&input.bytes()?, options, &source)?;
            (grid, Origin::Workbook(sheet))
        } else {
            let (grid, delimiter) = delimited::split(input, options.delimiter)?;
            remarks.extend(quotes::check(&grid, delimiter, &source)?);
            (grid, Origin::Text(delimiter))
        };
        Ok(Self {
            source,
            remarks,
            grid,
            origin,
            options: options.clone(),
            layout,
            columns_in_use: RefCell::new(None),
            keys: Vec::new(),
            missing: Vec::new(),
            value_labels,
            cell_counts: OnceCell::new(),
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
                &mut self.remarks,
            )?;
        }
        if let Origin::Workbook(sheet) = &self.origin {
            self.remarks.extend(sheet.remarks(&self.grid.rows, &self.layout.names));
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
                // The entry may be meant for a column that this file lacks, so the usual words stay missing.
                None if name.contains(char::is_alphanumeric) => {
                    for missing in &mut all {
                        missing.add_beside_usual(entry);
                    }
                    let (setting, name) = (self.options.syntax.with("na", entry), quoted(name));
                    self.remarks
                        .push(format!("{setting} names no column, as none is called {name}"));
                }
                None => {
                    for missing in &mut all {
                        missing.add(entry);
                    }
                }
            }
        }
        Ok(all)
    }

    /// Takes an empty row with delimiters or quotes as a row of missing values, for output that
    /// must line up with the file.
    pub fn with_empty_rows(mut self) -> Self {
        self.grid.restore_empty_rows(self.layout.header_line);
        self.cell_counts.take();
        let skips = self.grid.rows.windows(2).find(|pair| pair[1].line > pair[0].line + 1);
        if let Some(pair) = skips.filter(|_| self.grid.long_rows.is_empty()) {
            let line = pair[0].line + 1;
            self.remarks
                .push(format!("blank lines and comments, such as line {line}, are not rows"));
        }
        self
    }

    /// What a user should know about how the file was read, whichever of its columns are used.
    pub fn file_remarks(&self) -> &[String] {
        &self.remarks
    }

    /// The number of rows of data.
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
    pub(super) fn cell_at(&self, row: usize, column: usize) -> GridCell<'_> {
        self.grid.get(self.grid.rows[row], column)
    }

    /// The label that the file gives to a cell's code.
    pub(super) fn value_label(&self, row: usize, column: usize) -> Option<&str> {
        let labels = self.value_labels.get(column)?;
        let cell = self.cell_at(row, column);
        labels.of(cell.value).filter(|_| cell.kind == CellKind::Number)
    }

    /// A cell as it was typed, less its quotes and padding, or its value label.
    pub fn text(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.value_label(row, column).map_or_else(|| self.cell_at(row, column).text(), Cow::from)
    }

    pub(super) fn missing(&self, column: usize) -> &Missing {
        self.missing.get(column).unwrap_or(Missing::USUAL)
    }

    /// Whether the user has declared that this cell's value stands for a missing one.
    #[inline]
    pub(super) fn is_declared_missing(&self, row: usize, column: usize) -> bool {
        self.missing.get(column).is_some_and(|missing| {
            let cell = self.cell_at(row, column);
            let is_time = matches!(cell.kind, CellKind::Moment | CellKind::Duration);
            missing.has_label(self.value_label(row, column).unwrap_or(cell.words))
                || missing.has_number(cell.parsed())
                || cell.kind == CellKind::Duration && missing.has_code(cell.value)
                || is_time && missing.has_label(&cell.text())
        })
    }

    #[inline]
    pub(super) fn parsed(&self, row: usize, column: usize) -> Parsed {
        if self.is_declared_missing(row, column) {
            Parsed::Missing
        } else {
            self.cell_at(row, column).parsed()
        }
    }

    /// Whether a cell would be missing in a column of numbers.
    pub(super) fn is_missing(&self, row: usize, column: usize) -> bool {
        self.parsed(row, column) == Parsed::Missing
    }

    /// What each column holds.
    pub(super) fn cell_counts(&self) -> &[CellCounts] {
        self.cell_counts.get_or_init(|| {
            let widest = self.grid.rows.iter().map(|row| row.len()).max().unwrap_or(0);
            let mut cell_counts = vec![CellCounts::default(); widest.max(self.names().len())];
            // Row by row, as the cells lie in memory.
            for row in 0..self.rows() {
                for (column, counts) in cell_counts.iter_mut().enumerate() {
                    if self.is_declared_missing(row, column) {
                        counts.declared_missing += 1;
                    } else {
                        counts.add(row, self.cell_at(row, column));
                        counts.labelled += usize::from(self.value_label(row, column).is_some());
                    }
                }
            }
            if self.has_names() && self.options.decimal.is_none() {
                for (column, counts) in cell_counts.iter_mut().enumerate() {
                    counts.merging = self.merging_texts(column, counts);
                }
            }
            cell_counts
        })
    }

    /// The column called `name`, in another letter case or spacing if none is called exactly that.
    ///
    /// # Errors
    /// If two columns have that name.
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
        Some((name, format!("{} has no effect on {kind}", self.options.syntax.of(name))))
    }
}

/// `Blood Pressure`, `blood_pressure` and R's `blood.pressure` are one name. A `# ` before it does
/// not count.
pub(crate) fn name_key(name: &str) -> String {
    fold(name.trim_start_matches("# ")).replace(['_', '.'], " ")
}

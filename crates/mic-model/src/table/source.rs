//! The trait through which a table is read.

use super::column::{Column, Factor};
use crate::error::{Error, Result, bad_input};
use crate::text::{counted, nearest, quoted, some_of};

/// A table of named columns. A column is typed only when it is asked for, so that a fault in one
/// that no model uses does not matter.
///
/// Rows and columns count from 0. The provided methods suit a table whose types are already known,
/// and a reader of files overrides them to say more.
#[allow(clippy::missing_errors_doc)]
pub trait DataTable {
    /// What to call the table in a message.
    fn source(&self) -> &str;

    /// The columns' names. An unnamed column's is empty.
    fn names(&self) -> &[String];

    /// The number of rows.
    fn rows(&self) -> usize;

    /// A cell as its user would know it.
    fn cell(&self, row: usize, column: usize) -> String;

    /// A column as whichever type it holds. Unless `match_case`, a reader may take labels that
    /// differ only in letter case for one.
    fn column(&self, column: usize, match_case: bool) -> Result<Column>;

    /// A column that must hold numbers. A missing value is NaN.
    fn numbers(&self, column: usize) -> Result<Vec<f64>>;

    /// A column as labels, whatever it holds.
    fn labels(&self, column: usize, match_case: bool) -> Result<Factor>;

    /// A column as labels that are to be looked up among a model's `levels`.
    fn labels_among(&self, column: usize, _levels: &[String]) -> Result<Factor> {
        self.labels(column, true)
    }

    /// Where a row is, such as `row 3`.
    fn place(&self, row: usize) -> String {
        format!("row {}", row + 1)
    }

    /// The column called `name`, if there is one.
    fn position(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.names().iter().position(|known| known == name))
    }

    /// What to add to the message that there is no column of some name.
    fn advice_on_names(&self, _has_guess: bool) -> String {
        String::new()
    }

    /// Whether a column has no value in any row.
    fn is_blank(&self, column: usize) -> bool;

    /// Whether a column's name and values are those of a serial number.
    fn is_identifier(&self, _column: usize) -> bool {
        false
    }

    /// Whether a column's labels are categories, however many there are.
    fn is_categorical(&self, _column: usize) -> bool {
        false
    }

    /// What a column with too many labels holds, if not identifiers, and how to use it: words to
    /// follow its name.
    fn account_of_labels(&self, _column: usize) -> Option<String> {
        None
    }

    /// Tells the table, before any column is asked for, which ones may be used as numbers.
    fn expect_numbers(&self, _columns: &[usize]) {}

    /// What a user should know before any model is fitted to the table.
    fn remarks(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// What a user should know of how a column came to be these `values`.
    fn remarks_on(&self, _column: usize, _values: &[f64]) -> Vec<String> {
        Vec::new()
    }

    /// A warning, if a column's `values` may not be the measurements that they seem.
    fn warning_about(&self, column: usize, values: &[f64]) -> Option<String> {
        self.doubt_about(column, values)
    }

    /// The former name of [`Self::warning_about`], which an implementation may still override.
    #[doc(hidden)]
    fn doubt_about(&self, _column: usize, _values: &[f64]) -> Option<String> {
        None
    }

    /// Refuses any of `rows` that is no observation, given the position and the values of each
    /// numeric column of the model. Returns a warning if one only may be none.
    fn check_rows(&self, _columns: &[(usize, &[f64])], _rows: &[usize]) -> Result<Option<String>> {
        Ok(None)
    }

    /// The column called `name`, which must be there.
    fn find(&self, name: &str) -> Result<usize> {
        self.position(name)?.ok_or_else(|| {
            let known = || self.names().iter().map(String::as_str).filter(|name| !name.is_empty());
            let guess = nearest(name, known()).map(|near| format!(" (did you mean \"{near}\"?)"));
            let advice = self.advice_on_names(guess.is_some());
            let (source, guess, all) = (self.source(), guess.unwrap_or_default(), some_of(known()));
            bad_input!("{source} has no column \"{name}\"{guess}; its columns are {all}{advice}")
        })
    }

    /// An error about one cell.
    fn fault(&self, row: usize, column: usize, problem: &str) -> Error {
        let name = match self.names().get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("\"{name}\""),
            None => (column + 1).to_string(),
        };
        let (place, cell) = (self.place(row), quoted(&self.cell(row, column)));
        bad_input!("{}, {place}, column {name}: {cell} {problem}", self.source())
    }
}

/// The columns whose product `name` is. A column may itself have a colon in its name.
pub(crate) fn factors_of(table: &dyn DataTable, name: &str) -> Result<Vec<usize>> {
    match table.position(name)? {
        Some(column) => Ok(vec![column]),
        None => name.split(':').map(|part| table.find(part.trim())).collect(),
    }
}

/// The rows of a table that are used, to name the place of a value that is out of range.
#[derive(Clone, Copy)]
pub(crate) struct UsedRows<'a> {
    pub table: &'a dyn DataTable,
    pub used: &'a [usize],
}

impl UsedRows<'_> {
    /// Refuses the first value of the column `name` for which `valid(position)` fails.
    pub fn require(self, name: &str, valid: impl Fn(usize) -> bool, problem: &str) -> Result<()> {
        match (0..self.used.len()).find(|&at| !valid(at)) {
            Some(at) => Err(self.table.fault(self.used[at], self.table.find(name)?, problem)),
            None => Ok(()),
        }
    }
}

/// The rows that no column lacks, given each column's name and gaps, and a description of the others.
pub(crate) fn complete_rows<'a>(
    table: &dyn DataTable,
    gaps: impl Iterator<Item = (&'a str, Vec<usize>)>,
) -> (Vec<usize>, Option<String>) {
    let mut complete = vec![true; table.rows()];
    let mut counts = Vec::new();
    for (name, missing) in gaps.filter(|(_, missing)| !missing.is_empty()) {
        for &row in &missing {
            complete[row] = false;
        }
        counts.push(format!("{} in \"{name}\"", missing.len()));
    }
    let (rows, others): (Vec<_>, Vec<_>) = (0..table.rows()).partition(|&row| complete[row]);
    let description = others.first().map(|&first| {
        let (count, all, place) = (counted(others.len(), "row"), table.rows(), table.place(first));
        let counts = some_of(counts);
        format!("{count} of {all} with a missing value ({counts}; the first on {place})")
    });
    (rows, description)
}

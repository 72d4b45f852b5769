//! A table whose columns are already typed, as a data frame's are.

use std::collections::BTreeMap;

use super::column::{Column, Factor};
use super::source::DataTable;
use crate::error::{Result, bad_input};
use crate::text::exact;

/// Named columns in memory.
#[derive(Debug, Clone)]
pub struct Columns {
    source: String,
    names: Vec<String>,
    columns: Vec<Column>,
    /// What is wrong with each column that cannot be used.
    faults: BTreeMap<usize, String>,
}

impl Columns {
    /// An empty table, which messages call `source`.
    pub fn new(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            names: Vec::new(),
            columns: Vec::new(),
            faults: BTreeMap::new(),
        }
    }

    /// Adds a column.
    ///
    /// # Errors
    /// If its name is taken, its length is not the others', or a code is not that of a level.
    pub fn with(mut self, name: &str, column: Column) -> Result<Self> {
        self.push(name, column)?;
        Ok(self)
    }

    fn push(&mut self, name: &str, column: Column) -> Result<()> {
        let has_stray_code = |factor: &Factor| {
            factor.codes.iter().flatten().any(|&code| code as usize >= factor.levels.len())
        };
        let fault = if self.names.iter().any(|taken| taken == name) {
            "is there twice"
        } else if !self.columns.is_empty() && length(&column) != self.rows() {
            "has another length than the columns before it"
        } else if matches!(&column, Column::Labels(factor) if has_stray_code(factor)) {
            "has a code that is not that of a level"
        } else {
            self.names.push(name.to_owned());
            self.columns.push(column);
            return Ok(());
        };
        Err(bad_input!("{}: \"{name}\" {fault}", self.source))
    }

    /// Adds a column of numbers, in which NaN is missing.
    ///
    /// # Errors
    /// As [`Self::with`].
    pub fn with_numbers(self, name: &str, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        self.with(name, Column::Numbers(values.into_iter().collect()))
    }

    /// Adds a column of so many `rows` that holds neither numbers nor labels. That is an error only if a
    /// model uses it, and `fault` then follows its name.
    ///
    /// # Errors
    /// As [`Self::with`].
    pub fn with_unusable(mut self, name: &str, rows: usize, fault: &str) -> Result<Self> {
        self.faults.insert(self.names.len(), fault.to_owned());
        self.with_numbers(name, vec![0.0; rows])
    }

    fn usable(&self, column: usize) -> Result<&Column> {
        match self.faults.get(&column) {
            Some(fault) => Err(bad_input!("{}: \"{}\" {fault}", self.source, self.names[column])),
            None => Ok(&self.columns[column]),
        }
    }
}

fn length(column: &Column) -> usize {
    match column {
        Column::Numbers(values) => values.len(),
        Column::Labels(factor) => factor.codes.len(),
    }
}

impl DataTable for Columns {
    fn source(&self) -> &str {
        &self.source
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn rows(&self) -> usize {
        self.columns.first().map_or(0, length)
    }

    fn cell(&self, row: usize, column: usize) -> String {
        match &self.columns[column] {
            Column::Numbers(values) => exact(values[row]),
            Column::Labels(Factor { levels, codes, .. }) => {
                codes[row].map_or_else(|| "NA".to_owned(), |code| levels[code as usize].clone())
            }
        }
    }

    fn column(&self, column: usize, _: bool) -> Result<Column> {
        self.usable(column).cloned()
    }

    fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        match self.usable(column)? {
            Column::Numbers(values) => Ok(values.clone()),
            Column::Labels(_) if self.is_blank(column) => Ok(vec![f64::NAN; self.rows()]),
            Column::Labels(_) => Err(bad_input!(
                "{}: \"{}\" holds labels, where numbers are needed",
                self.source,
                self.names[column]
            )),
        }
    }

    fn labels(&self, column: usize, _: bool) -> Result<Factor> {
        Ok(match self.usable(column)? {
            Column::Numbers(values) => Factor::of_numbers(values),
            Column::Labels(factor) => factor.clone(),
        })
    }

    fn is_blank(&self, column: usize) -> bool {
        match &self.columns[column] {
            Column::Numbers(values) => values.iter().all(|value| value.is_nan()),
            Column::Labels(factor) => factor.codes.iter().all(Option::is_none),
        }
    }
}

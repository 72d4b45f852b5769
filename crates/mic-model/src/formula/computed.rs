//! A table with the further columns that a formula computes from it.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::expression::Expression;
use crate::table::{Column, DataTable, Factor};
use crate::text::exact;

/// Where an added column's values come from.
pub enum Origin {
    /// A column of the table, as it is.
    Copy(usize),
    /// Arithmetic on some columns of the table.
    Numbers(Expression, Vec<usize>),
}

/// An added column is computed only when it is asked for, as a file must first be told which of its columns are
/// numbers. What the table has to say of a column, it says of those that are computed from it too.
pub struct Computed<'a> {
    pub table: &'a dyn DataTable,
    names: Vec<String>,
    origins: Vec<Origin>,
}

impl<'a> Computed<'a> {
    pub fn new(table: &'a dyn DataTable) -> Self {
        Self { table, names: table.names().to_vec(), origins: Vec::new() }
    }

    /// Adds a column, and returns its position.
    pub fn add(&mut self, name: String, origin: Origin) -> usize {
        self.names.push(name);
        self.origins.push(origin);
        self.names.len() - 1
    }

    fn origin(&self, column: usize) -> Option<&Origin> {
        self.origins.get(column.checked_sub(self.table.names().len())?)
    }

    /// The table's column that has the same values, or else the expression that gives them.
    fn resolve(&self, column: usize) -> std::result::Result<usize, &Expression> {
        match self.origin(column) {
            None => Ok(column),
            Some(Origin::Copy(source)) => Ok(*source),
            Some(Origin::Numbers(expression, _)) => Err(expression),
        }
    }

    /// The table's columns on which a column depends.
    fn sources(&self, column: usize) -> Vec<usize> {
        match self.origin(column) {
            None => vec![column],
            Some(Origin::Copy(source)) => vec![*source],
            Some(Origin::Numbers(_, sources)) => sources.clone(),
        }
    }

    /// What the table says of each source of a column that has these `values`.
    fn about_sources<T>(
        &self,
        column: usize,
        values: &[f64],
        say: impl Fn(usize, &[f64]) -> T,
    ) -> Vec<T> {
        if let Ok(source) = self.resolve(column) {
            return vec![say(source, values)];
        }
        let about = |source| Some(say(source, &self.table.numbers(source).ok()?));
        self.sources(column).into_iter().filter_map(about).collect()
    }
}

impl DataTable for Computed<'_> {
    fn source(&self) -> &str {
        self.table.source()
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn rows(&self) -> usize {
        self.table.rows()
    }

    fn cell(&self, row: usize, column: usize) -> String {
        match self.resolve(column) {
            Ok(source) => self.table.cell(row, source),
            Err(_) => self.numbers(column).map(|values| exact(values[row])).unwrap_or_default(),
        }
    }

    fn column(&self, column: usize, match_case: bool) -> Result<Column> {
        match self.origin(column) {
            None => self.table.column(column, match_case),
            Some(_) => self.numbers(column).map(Column::Numbers),
        }
    }

    fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        match self.resolve(column) {
            Ok(source) => self.table.numbers(source),
            Err(expression) => expression.values(self.table),
        }
    }

    fn labels(&self, column: usize, match_case: bool) -> Result<Factor> {
        match self.resolve(column) {
            Ok(source) => self.table.labels(source, match_case),
            Err(_) => Ok(Factor::of_numbers(&self.numbers(column)?)),
        }
    }

    fn place(&self, row: usize) -> String {
        self.table.place(row)
    }

    fn position(&self, name: &str) -> Result<Option<usize>> {
        let mut added = self.table.names().len()..self.names.len();
        added
            .find(|&column| self.names[column] == name)
            .map_or_else(|| self.table.position(name), |at| Ok(Some(at)))
    }

    fn find(&self, name: &str) -> Result<usize> {
        self.position(name)?.map_or_else(|| self.table.find(name), Ok)
    }

    fn is_blank(&self, column: usize) -> bool {
        self.sources(column).into_iter().any(|source| self.table.is_blank(source))
    }

    fn is_identifier(&self, column: usize) -> bool {
        self.origin(column).is_none() && self.table.is_identifier(column)
    }

    fn is_categorical(&self, column: usize) -> bool {
        self.origin(column).is_none() && self.table.is_categorical(column)
    }

    fn account_of_labels(&self, column: usize) -> Option<String> {
        self.table.account_of_labels(self.resolve(column).ok()?)
    }

    fn expect_numbers(&self, columns: &[usize]) {
        self.table.expect_numbers(&Vec::from_iter(
            columns.iter().flat_map(|&column| self.sources(column)),
        ));
    }

    fn remarks(&self) -> Result<Vec<String>> {
        self.table.remarks()
    }

    fn remarks_on(&self, column: usize, values: &[f64]) -> Vec<String> {
        self.about_sources(column, values, |source, values| self.table.remarks_on(source, values))
            .concat()
    }

    fn warning_about(&self, column: usize, values: &[f64]) -> Option<String> {
        let warnings = self.about_sources(column, values, |source, values| {
            self.table.warning_about(source, values)
        });
        warnings.into_iter().flatten().reduce(|first, second| format!("{first}; {second}"))
    }

    fn check_rows(&self, columns: &[(usize, &[f64])], rows: &[usize]) -> Result<Option<String>> {
        let (plain, added): (Vec<_>, Vec<_>) =
            columns.iter().partition(|(column, _)| self.origin(*column).is_none());
        let mut sources =
            BTreeSet::from_iter(added.iter().flat_map(|(column, _)| self.sources(*column)));
        sources.retain(|source| plain.iter().all(|(column, _)| column != source));
        let values =
            sources.iter().map(|&source| self.table.numbers(source)).collect::<Result<Vec<_>>>()?;
        let others = sources.into_iter().zip(values.iter().map(Vec::as_slice));
        self.table.check_rows(&Vec::from_iter(plain.into_iter().chain(others)), rows)
    }
}

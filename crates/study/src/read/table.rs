//! A file as the table that a model reads.

use mic_model::{Column, DataTable, Factor};

use super::frame::Frame;
use super::number::{Reading, is_missing};
use super::{Result, factor, totals};

impl DataTable for Frame {
    fn source(&self) -> &str {
        &self.source
    }

    fn names(&self) -> &[String] {
        self.names()
    }

    fn rows(&self) -> usize {
        self.rows()
    }

    fn cell(&self, row: usize, column: usize) -> String {
        self.text(row, column).into_owned()
    }

    fn column(&self, column: usize, match_case: bool) -> Result<Column> {
        self.column(column, match_case)
    }

    fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.numbers(column)
    }

    fn labels(&self, column: usize, match_case: bool) -> Result<Factor> {
        self.factor(column, match_case)
    }

    /// Levels that are all exact numbers are matched by value, and any others as they are written.
    fn labels_among(&self, column: usize, levels: &[String]) -> Result<Factor> {
        let is_exact = |reading: Reading| reading.is_number() && !reading.is_inexact();
        if levels.iter().all(|level| is_exact(Reading::of(level))) {
            return self.factor(column, true);
        }
        Ok(factor::of_labels(self, column, true))
    }

    fn place(&self, row: usize) -> String {
        format!("line {}", self.line(row))
    }

    fn position(&self, name: &str) -> Result<Option<usize>> {
        self.position(name)
    }

    fn advice_on_names(&self, has_guess: bool) -> String {
        let hint = if has_guess { String::new() } else { self.options.header_hint() };
        format!(" (line {}){hint}", self.header_line)
    }

    fn is_blank(&self, column: usize) -> bool {
        (0..self.rows()).all(|row| is_missing(&self.text(row, column)))
    }

    fn is_identifier(&self, column: usize) -> bool {
        self.is_identifier(column)
    }

    fn remarks(&self) -> Result<Vec<String>> {
        let mut remarks = self.notes.clone();
        totals::check_labels(self, &mut remarks).map(|()| remarks)
    }

    fn remark_on(&self, column: usize, values: &[f64]) -> Option<String> {
        self.note_on_thousands(column, values)
    }

    fn check_rows(&self, columns: &[&[f64]], rows: &[usize]) -> Result<()> {
        totals::check_sums(self, columns, rows)
    }
}

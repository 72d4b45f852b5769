//! A file as the table that a model reads.

use mic_model::text::quoted;
use mic_model::{Column, DataTable, Error, Factor};

use super::column::ColumnType;
use super::frame::{Frame, Origin};
use super::number::Parsed;
use super::options::Dates;
use super::{Result, bad_input, codes, identifier, means, totals, workbook};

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
        let is_exact = |level: &String| {
            level.parse().is_ok_and(|value: f64| {
                value.to_string() == *level && !Parsed::Plain(value).is_inexact()
            })
        };
        if levels.iter().all(is_exact) {
            return self.factor(column, true);
        }
        self.labels_as_written(column, true)
    }

    fn place(&self, row: usize) -> String {
        self.place(row)
    }

    fn position(&self, name: &str) -> Result<Option<usize>> {
        self.position(name)
    }

    fn advice_on_names(&self, has_guess: bool) -> String {
        if self.has_names() {
            return String::new();
        }
        let hint = if has_guess { String::new() } else { self.options.header_hint() };
        format!(" (line {}){hint}", self.layout.header_line)
    }

    fn is_blank(&self, column: usize) -> bool {
        self.cell_counts()[column].filled() == 0
    }

    fn is_identifier(&self, column: usize) -> bool {
        identifier::is_identifier(self, column)
    }

    fn is_categorical(&self, column: usize) -> bool {
        self.options.dates == Some(Dates::Factor) && self.column_type(column) == ColumnType::Dates
    }

    fn account_of_labels(&self, column: usize) -> Option<String> {
        let counts = &self.cell_counts()[column];
        if 2 * counts.clocks > counts.filled() {
            let factor = self.options.syntax.of("factor");
            return Some(format!(
                "holds times such as 1:30, which could be in hours or in minutes; write them as \
                 h:mm:ss to count them in seconds, or name it in {factor}"
            ));
        }
        if let Some(remark) = self.remark_on_merging(column) {
            return Some(remark);
        }
        let [days, factor] = ["days", "factor"].map(|way| self.options.syntax.with("dates", way));
        (self.column_type(column) == ColumnType::Dates).then(|| {
            format!(
                "holds dates; {days} counts them in days, and {factor} takes them as categories"
            )
        })
    }

    fn expect_numbers(&self, columns: &[usize]) {
        let mut columns_in_use = columns.to_vec();
        columns_in_use.sort_unstable();
        self.columns_in_use.replace(Some(columns_in_use));
    }

    fn remarks(&self) -> Result<Vec<String>> {
        let mut remarks = self.remarks.clone();
        let has_dates =
            || (0..self.names().len()).any(|column| self.column_type(column) == ColumnType::Dates);
        if self.options.dates.is_some() && !has_dates() {
            let dates = self.options.syntax.of("dates");
            remarks.push(format!(
                "{dates} has no effect, as no column holds dates; a spreadsheet's serial numbers of days \
                 stay the numbers that they are"
            ));
        }
        totals::check_labels(self, &mut remarks)?;
        Ok(remarks)
    }

    fn remarks_on(&self, column: usize, values: &[f64]) -> Vec<String> {
        self.remarks_on(column, values)
    }

    fn warning_about(&self, column: usize, values: &[f64]) -> Option<String> {
        match self.column_type(column) {
            ColumnType::Numbers => {}
            ColumnType::Dates => return codes::warning_of_date(self, column, values),
            _ => return None,
        }
        if self.cell_counts()[column].is_all_like_dates() {
            let (name, days) = (&self.names()[column], self.options.syntax.with("dates", "days"));
            return Some(format!(
                "\"{name}\" is fitted as numbers, but they look like dates; {days} counts them in days"
            ));
        }
        codes::warning(self, column, values).or_else(|| identifier::warning(self, column, values))
    }

    /// In a workbook, the error also gives the cell's address.
    fn fault(&self, row: usize, column: usize, problem: &str) -> Error {
        let name = match self.names().get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("\"{name}\""),
            None => (column + 1).to_string(),
        };
        let address = match self.origin {
            Origin::Workbook(_) => format!(" (cell {})", workbook::address(self.line(row), column)),
            Origin::Text(_) | Origin::Stored(_) => String::new(),
        };
        let (place, cell) = (self.place(row), quoted(&self.text(row, column)));
        bad_input!("{}, {place}, column {name}{address}: {cell} {problem}", self.source)
    }

    fn check_rows(&self, columns: &[(usize, &[f64])], rows: &[usize]) -> Result<Option<String>> {
        totals::check_sums(self, columns, rows)?;
        means::check(self, columns, rows)
    }
}

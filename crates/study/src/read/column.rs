//! Decides what a column holds: numbers and their decimal mark, labels, or identifiers.

use std::collections::BTreeSet;

use mic_model::text::quoted;
use mic_model::{Column, DataTable, Factor};

use super::frame::{Frame, name_key};
use super::number::Reading;
use super::options::{Decimal, Delimiter};
use super::{Result, factor};

/// More distinct numbers than this are measurements, whatever is written beside or among them.
const FEW_VALUES: usize = 10;

/// What a name such as `PATIENTID` numbers, as against `LIPID` and `FLUID`.
const UNITS: [&str; 12] = [
    "patient",
    "subject",
    "subj",
    "participant",
    "person",
    "sample",
    "record",
    "case",
    "user",
    "customer",
    "student",
    "row",
];

impl Frame {
    /// A column that must hold numbers. A missing value is NaN.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.resolve(column, &self.readings(column), "correct it, or write NA if it is missing")
    }

    /// A column of numbers if it mostly holds numbers, and otherwise of labels.
    pub(super) fn column(&self, column: usize, match_case: bool) -> Result<Column> {
        let readings = self.readings(column);
        let words = readings.iter().filter(|&&reading| reading == Reading::Text).count();
        let numbers = readings.iter().filter(|reading| reading.is_number()).count();
        if numbers >= words || self.has_many_measurements(column) {
            let [factor, exclude] =
                ["factor", "exclude"].map(|name| self.options.spelling.of(name));
            let way_out = &format!(
                "correct it, or write NA if it is missing; if the column holds labels, name it in \
                 {factor}, or leave it out with {exclude}"
            );
            return self.resolve(column, &readings, way_out).map(Column::Numbers);
        }
        Ok(Column::Labels(factor::of_labels(self, column, match_case)))
    }

    /// A column taken as labels whatever it holds.
    pub(super) fn factor(&self, column: usize, match_case: bool) -> Result<Factor> {
        if self.readings(column).iter().any(|&r| r == Reading::Text || r.is_inexact()) {
            return Ok(factor::of_labels(self, column, match_case));
        }
        Ok(factor::of_numbers(self, column, &self.numbers(column)?))
    }

    fn readings(&self, column: usize) -> Vec<Reading> {
        (0..self.rows()).map(|row| self.reading(row, column)).collect()
    }

    /// Whether the column has many different numbers, be they bare or as in `$12`, `<5` and `12 kg`.
    fn has_many_measurements(&self, column: usize) -> bool {
        let mut seen = BTreeSet::new();
        (0..self.rows()).any(|row| {
            let cell = self.text(row, column);
            let bare = cell
                .trim_start_matches(['$', '€', '£', '¥', '<', '>', '(', ' '])
                .trim_end_matches(|c: char| !c.is_ascii_digit());
            if Reading::of(bare).is_number() {
                seen.insert(bare.to_owned());
            }
            seen.len() > FEW_VALUES
        })
    }

    fn resolve(&self, column: usize, readings: &[Reading], way_out: &str) -> Result<Vec<f64>> {
        if let Some(row) = readings.iter().position(|&reading| reading == Reading::Text) {
            let hint = if row == 0 { self.options.header_hint() } else { String::new() };
            return Err(self.fault(row, column, &format!("is not a number; {way_out}{hint}")));
        }
        let mark = self.decimal_mark(column, readings)?;
        let clash = match mark {
            Decimal::Point => "has a decimal comma where a point is expected; use one mark",
            Decimal::Comma => "has a decimal point where a comma is expected; use one mark",
        };
        let value =
            |row: usize| readings[row].value(mark).ok_or_else(|| self.fault(row, column, clash));
        (0..readings.len()).map(value).collect()
    }

    /// The mark that the user gives, or that the column shows, or else that the file shows.
    fn decimal_mark(&self, column: usize, readings: &[Reading]) -> Result<Decimal> {
        if let Some(mark) = self.options.decimal {
            return Ok(mark);
        }
        let needing = |mark| {
            readings.iter().filter(|r| matches!(r, Reading::Only(m, _) if *m == mark)).count()
        };
        match (needing(Decimal::Point), needing(Decimal::Comma)) {
            (0, 0) => {}
            (points, commas) if points >= commas => return Ok(Decimal::Point),
            _ => return Ok(Decimal::Comma),
        }
        let doubtful = readings.iter().enumerate().find_map(|(row, reading)| match *reading {
            Reading::Either { point, comma } => Some((row, point, comma)),
            _ => None,
        });
        let Some((row, point, comma)) = doubtful else { return Ok(Decimal::Point) };
        // Between commas, a point is seldom anything but a decimal point.
        let usual = self.delimiter == Some(Delimiter::Comma) && point.abs() < comma.abs();
        match self.marks_in_use() {
            (true, false) => Ok(Decimal::Point),
            (false, true) if !usual => Ok(Decimal::Comma),
            (false, false) if usual => Ok(Decimal::Point),
            _ => Err(self.fault(
                row,
                column,
                &format!(
                    "could be {point} or {comma}; use {} for the first, or {} for the second",
                    self.options.spelling.with("decimal", "point"),
                    self.options.spelling.with("decimal", "comma")
                ),
            )),
        }
    }

    /// Says so if a cell such as `1,234` was read as thousands on the evidence of other cells.
    pub(super) fn note_on_thousands(&self, column: usize, values: &[f64]) -> Option<String> {
        let is_doubtful = |&row: &usize| {
            values[row].abs() >= 1e3 && matches!(self.reading(row, column), Reading::Either { .. })
        };
        let row = (0..self.rows()).find(is_doubtful).filter(|_| self.options.decimal.is_none())?;
        let (name, cell, line) =
            (&self.names()[column], quoted(&self.text(row, column)), self.line(row));
        Some(format!("in \"{name}\", {cell} (line {line}) is read as {}", values[row]))
    }

    /// Whether any column of numbers needs a decimal point, and whether any needs a decimal comma.
    fn marks_in_use(&self) -> (bool, bool) {
        *self.marks_in_use.get_or_init(|| {
            let width = self.grid.rows.first().map_or(0, |row| row.len()).max(self.names().len());
            let columns = (0..width).map(|column| self.readings(column));
            let numeric = columns.filter(|readings| !readings.contains(&Reading::Text));
            numeric.flatten().fold((false, false), |(point, comma), reading| match reading {
                Reading::Only(Decimal::Point, _) => (true, comma),
                Reading::Only(Decimal::Comma, _) => (point, true),
                _ => (point, comma),
            })
        })
    }

    /// Whether a column's name and values are those of an index or a serial number.
    pub(super) fn is_identifier(&self, column: usize) -> bool {
        let name = &self.names()[column];
        let key = name_key(name);
        let camel_case = ["Id", "ID"].iter().filter_map(|end| name.strip_suffix(end));
        let is_id = key == "id"
            || key.ends_with(" id")
            || camel_case.into_iter().any(|stem| stem.ends_with(char::is_lowercase))
            || key.strip_suffix("id").is_some_and(|stem| UNITS.contains(&stem))
            || key.starts_with("unnamed: ")
            || ["row names", "rownames", "   1"].contains(&key.as_str());
        let may_be_id = ["index", "row", "no", "nr", "#", "obs", "case", "subject", "patient"];
        if !is_id && !may_be_id.contains(&key.as_str()) {
            // R's `read.csv` calls an unnamed index X, but so is many a lone predictor called.
            let is_r_index = name == "X" && column == 0 && self.names().len() > 2;
            return (is_r_index || name.ends_with("ID")) && self.counts_rows(column);
        }
        let is_whole = |row| match self.reading(row, column) {
            Reading::Plain(value) | Reading::Only(_, value) => value.fract() == 0.0,
            _ => true,
        };
        let distinct: BTreeSet<_> = (0..self.rows()).map(|row| self.text(row, column)).collect();
        (0..self.rows()).all(is_whole)
            && (distinct.len() == self.rows() || is_id && distinct.len() > FEW_VALUES)
    }

    /// Whether a column holds whole numbers that go up by one from row to row.
    fn counts_rows(&self, column: usize) -> bool {
        let Reading::Plain(first) = self.reading(0, column) else { return false };
        (1..self.rows()).all(|row| self.reading(row, column) == Reading::Plain(first + row as f64))
    }
}

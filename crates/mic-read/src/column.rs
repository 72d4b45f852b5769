//! Decides what a column holds, and converts it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use mic_model::text::{counted, quoted, some_of};
use mic_model::{Column, DataTable, Factor};

use super::cell::CellKind;
use super::counts::CellCounts;
use super::dates::{self, DAY, Date};
use super::frame::Frame;
use super::number::Parsed;
use super::options::{Dates, Decimal};
use super::{Result, decimal, factor};

/// More distinct numbers than this are measurements, whatever is written beside or among them.
const FEW_VALUES: usize = 10;

/// What most of a column's cells are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ColumnType {
    /// Numbers, perhaps with a sign or a unit.
    Numbers,
    Dates,
    Durations,
    /// Codes with value labels.
    Codes,
    Labels,
}

/// An empty column whose memory, if it is long, goes back to the system when it is freed. glibc keeps
/// freed blocks of up to 32 MiB, which would add a copy of the table to a fit's peak. It maps a larger
/// one by itself, and that stays so when it is shrunk.
fn room_for(rows: usize) -> Vec<f64> {
    const LONG: usize = 1 << 14;
    const MAPPED: usize = (33 << 20) / size_of::<f64>();

    let mut values = Vec::with_capacity(if rows < LONG { rows } else { rows.max(MAPPED) });
    values.shrink_to(rows);
    values
}

impl Frame {
    pub(super) fn column_type(&self, column: usize) -> ColumnType {
        let counts = &self.cell_counts()[column];
        let is_most = |count: usize| 2 * count > counts.filled();
        if is_most(counts.dates) || self.options.dates.is_some() && counts.is_all_like_dates() {
            return ColumnType::Dates;
        } else if is_most(counts.durations) {
            return ColumnType::Durations;
        } else if counts.labelled > 0 && self.is_mostly_labelled(column) {
            return ColumnType::Codes;
        } else if counts.merging.is_some() {
            return ColumnType::Labels;
        }
        let is_numeric = counts.is_all_numbers()
            || 2 * counts.numbers >= counts.filled()
            || self.has_many_measurements(column);
        if is_numeric { ColumnType::Numbers } else { ColumnType::Labels }
    }

    /// A column of numbers if it mostly holds numbers, and otherwise of labels.
    pub(super) fn column(&self, column: usize, match_case: bool) -> Result<Column> {
        let column_type = self.column_type(column);
        let is_labels = match column_type {
            ColumnType::Labels | ColumnType::Codes => true,
            ColumnType::Dates => self.options.dates != Some(Dates::Days),
            ColumnType::Numbers | ColumnType::Durations => false,
        };
        if is_labels {
            let mut labels = self.labels_as_written(column, match_case)?;
            if column_type == ColumnType::Dates && self.options.dates.is_none() {
                let (name, days) =
                    (&self.names()[column], self.options.syntax.with("dates", "days"));
                labels.notes.push(format!(
                    "\"{name}\" holds dates, which are taken as categories; {days} counts them in days"
                ));
            }
            labels.notes.extend(
                self.remark_on_merging(column)
                    .map(|remark| format!("\"{}\" {remark}", self.names()[column])),
            );
            return Ok(Column::Labels(labels));
        }
        let [factor, exclude] = ["factor", "exclude"].map(|name| self.options.syntax.of(name));
        let more = format!(
            "; if the column holds labels, name it in {factor}, or leave it out with {exclude}"
        );
        self.values(column, &more).map(Column::Numbers)
    }

    /// A column that must hold numbers. A missing value is NaN.
    pub(super) fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.values(column, "")
    }

    /// A column taken as labels whatever it holds. Equal numbers are one label.
    pub(super) fn factor(&self, column: usize, match_case: bool) -> Result<Factor> {
        let counts = &self.cell_counts()[column];
        let is_plain = counts.numbers == counts.filled()
            && counts.labelled == 0
            && counts.merging.is_none()
            && !(0..self.rows()).any(|row| self.parsed(row, column).is_inexact());
        if is_plain && let Ok(values) = self.numbers(column) {
            return Ok(factor::of_numbers(self, column, &values));
        }
        self.labels_as_written(column, match_case)
    }

    /// A column's cells as labels, just as they are written.
    pub(super) fn labels_as_written(&self, column: usize, match_case: bool) -> Result<Factor> {
        self.refuse_faults(column)?;
        Ok(factor::of_labels(self, column, match_case))
    }

    /// Refuses a column with a spreadsheet's error, or with a formula that has no value.
    fn refuse_faults(&self, column: usize) -> Result<()> {
        let faults = self.cell_counts()[column].faults;
        let Some(row) = faults.first else { return Ok(()) };
        let (syntax, cell) = (self.options.syntax, self.cell_at(row, column));
        let (cells, exclude) = (counted(faults.count, "such cell"), syntax.of("exclude"));
        let problem = if cell.kind == CellKind::Formula {
            format!(
                "is a formula that was never calculated (the column has {cells}); open the \
                 workbook in a spreadsheet program, recalculate it and save it"
            )
        } else {
            format!(
                "is a spreadsheet's error (the column has {cells}); mend it, take it as missing \
                 with {}, or leave the column out with {exclude}",
                syntax.with("na", cell.words)
            )
        };
        Err(self.fault(row, column, &problem))
    }

    /// The rows of the first two texts that differ and yet are one number, as `1.1` and `1.10` are.
    pub(super) fn merging_texts(&self, column: usize, counts: &CellCounts) -> Option<[usize; 2]> {
        if counts.typed == 0 || 2 * counts.numbers < counts.filled() {
            return None;
        }
        let (mark, mut first_rows) = (counts.mark().unwrap_or(Decimal::Point), HashMap::new());
        (0..self.rows()).find_map(|row| {
            let value = self.parsed(row, column).value(mark).filter(|value| !value.is_nan())?;
            let first = *first_rows.entry(value.to_bits()).or_insert(row);
            (first < row && self.text(first, column) != self.text(row, column))
                .then_some([first, row])
        })
    }

    /// Says why a column of numerals is labels, in words that follow its name.
    pub(super) fn remark_on_merging(&self, column: usize) -> Option<String> {
        let counts = &self.cell_counts()[column];
        let [first, second] = counts.merging?.map(|row| quoted(&self.text(row, column)));
        let (mark, _) = counts.mark().unwrap_or(Decimal::Point).names();
        Some(format!(
            "is taken as labels, since its texts {first} and {second} would be one number; {} \
             reads it as numbers",
            self.options.syntax.with("decimal", mark)
        ))
    }

    /// Each code in a column, with its value label if it has one.
    fn codes(&self, column: usize) -> BTreeMap<u64, Option<&str>> {
        let filled = (0..self.rows()).filter(|&row| self.parsed(row, column).is_number());
        filled
            .map(|row| (self.cell_at(row, column).value.to_bits(), self.value_label(row, column)))
            .collect()
    }

    /// Whether most codes have a value label. A measurement may have a few, as a scale has for its ends.
    fn is_mostly_labelled(&self, column: usize) -> bool {
        let codes = self.codes(column);
        2 * codes.values().flatten().count() > codes.len()
    }

    /// Whether the column has many different numbers, be they bare or as in `$12`, `<5` and `12 kg`.
    fn has_many_measurements(&self, column: usize) -> bool {
        let mut seen = BTreeSet::new();
        (0..self.rows()).filter(|&row| !self.is_declared_missing(row, column)).any(|row| {
            let cell = self.text(row, column);
            let bare = cell
                .trim_start_matches(['$', '€', '£', '¥', '<', '>', '(', ' '])
                .trim_end_matches(|c: char| !c.is_ascii_digit());
            if Parsed::of(bare).is_number() {
                seen.insert(bare.to_owned());
            }
            seen.len() > FEW_VALUES
        })
    }

    /// The numbers in a column. `more` is added to the advice on a cell that is none.
    fn values(&self, column: usize, more: &str) -> Result<Vec<f64>> {
        self.refuse_faults(column)?;
        let bad_cell = |row: usize, what: &str| {
            let has_header = row == 0 && !self.has_names();
            let hint = if has_header { self.options.header_hint() } else { String::new() };
            let na = self.options.syntax.of("na");
            let way_out = format!("correct it, or write NA if it is missing, or name it in {na}");
            self.fault(row, column, &format!("is not {what}; {way_out}{more}{hint}"))
        };
        match self.column_type(column) {
            ColumnType::Dates => return self.days(column, bad_cell),
            ColumnType::Durations => {
                return self.each_cell(column, |row| {
                    let cell = self.cell_at(row, column);
                    let stored = (cell.kind == CellKind::Duration).then_some(cell.value);
                    stored
                        .or(dates::duration(cell.words))
                        .ok_or_else(|| bad_cell(row, "a duration"))
                });
            }
            ColumnType::Codes if self.has_numerals_for_labels(column) => {
                let label =
                    |row| self.text(row, column).parse().map_err(|_| bad_cell(row, "a number"));
                return self.each_cell(column, label);
            }
            ColumnType::Numbers | ColumnType::Codes | ColumnType::Labels => {
                self.check_cells(column, bad_cell)?
            }
        }
        let mark = decimal::mark_of(self, column)?;
        let (wanted, found) = mark.names();
        let clash = |row| {
            let [decimal, factor] = ["decimal", "factor"].map(|name| self.options.syntax.of(name));
            let problem = format!(
                "has a decimal {found} where a {wanted} is expected; use one mark, or another \
                 {decimal}; if the column holds labels, name it in {factor}"
            );
            self.fault(row, column, &problem)
        };
        let (missing, mut values) = (self.missing(column), room_for(self.rows()));
        for row in 0..self.rows() {
            let value =
                decimal::number_in(self, row, column).value(mark).ok_or_else(|| clash(row))?;
            values.push(if missing.has_code(value) { f64::NAN } else { value });
        }
        Ok(values)
    }

    /// Requires a number in each cell that is not missing, with the column's sign or unit unless it is a
    /// bare zero.
    fn check_cells(
        &self,
        column: usize,
        bad_cell: impl Fn(usize, &str) -> mic_model::Error,
    ) -> Result<()> {
        let counts = &self.cell_counts()[column];
        if counts.numbers == counts.filled() {
            return Ok(());
        }
        let sign = counts.affix();
        let suits = |row: usize| match self.parsed(row, column) {
            Parsed::Missing | Parsed::Plain(0.0) | Parsed::Only(_, 0.0) => true,
            Parsed::Text => decimal::affixed(self.cell_at(row, column).words)
                .is_some_and(|(affix, _)| Some(affix) == sign),
            _ => sign.is_none(),
        };
        let what =
            sign.map_or("a number".into(), |sign| format!("a number in {sign}, as the others are"));
        match (0..self.rows()).find(|&row| !suits(row)) {
            Some(row) => Err(bad_cell(row, &what)),
            None => Ok(()),
        }
    }

    /// NaN for each missing cell, and `value` of the row for any other.
    fn each_cell(&self, column: usize, value: impl Fn(usize) -> Result<f64>) -> Result<Vec<f64>> {
        (0..self.rows())
            .map(|row| if self.is_missing(row, column) { Ok(f64::NAN) } else { value(row) })
            .collect()
    }

    /// Whether the codes stand for numbers, as when pandas or R has stored a factor of doses.
    fn has_numerals_for_labels(&self, column: usize) -> bool {
        let is_numeral = |label: &str| label.parse().is_ok_and(f64::is_finite);
        self.codes(column).into_values().all(|label| label.is_some_and(is_numeral))
    }

    /// A column of dates, in days since the start of 1970.
    fn days(
        &self,
        column: usize,
        bad_cell: impl Fn(usize, &str) -> mic_model::Error,
    ) -> Result<Vec<f64>> {
        let syntax = self.options.syntax;
        let date = |row: usize| match self.cell_at(row, column) {
            _ if self.is_declared_missing(row, column) => None,
            cell if cell.kind == CellKind::Moment => Some(Date::Known(cell.value)),
            cell if cell.words.is_empty() => Date::of_number(cell.value),
            cell => Date::of(cell.words),
        };
        let shown = (0..self.rows()).find_map(|row| match date(row)? {
            Date::Only(order, _) => Some(order),
            _ => None,
        });
        let order = self.options.date_order.or(shown);
        self.each_cell(column, |row| {
            let date = date(row).ok_or_else(|| bad_cell(row, "a date"))?;
            let problem = match (date.value(order), date) {
                _ if self.options.dates != Some(Dates::Days) => {
                    format!("is a date; {} counts it in days", syntax.with("dates", "days"))
                }
                (Some(seconds), _) => return Ok(seconds / DAY),
                (None, Date::WithoutCentury) => "has no century; write the years in full".into(),
                (None, Date::Either { day_first, month_first }) => format!(
                    "could be {} or {}; use {} for the first, or {} for the second",
                    dates::moment_text(day_first),
                    dates::moment_text(month_first),
                    syntax.with("date_order", "dmy"),
                    syntax.with("date_order", "mdy")
                ),
                (None, _) => "has its day and month the other way round; use one order".into(),
            };
            Err(self.fault(row, column, &problem))
        })
    }

    /// What a user should know of how a column came to be these `values`.
    pub(super) fn remarks_on(&self, column: usize, values: &[f64]) -> Vec<String> {
        let (name, counts, column_type) =
            (&self.names()[column], &self.cell_counts()[column], self.column_type(column));
        let example = |what: &str| {
            let row = values.iter().position(|value| !value.is_nan())?;
            let (cell, place) = (quoted(&self.text(row, column)), self.place(row));
            Some(format!("\"{name}\" is read {what}: {cell} ({place}) is {}", values[row]))
        };
        let mut remarks = Vec::from_iter(match column_type {
            ColumnType::Dates => example("as days since 1970-01-01"),
            ColumnType::Durations => example("as seconds"),
            ColumnType::Codes => example("as numbers"),
            ColumnType::Numbers | ColumnType::Labels => match counts.affix() {
                Some(sign) => example(&format!("without its {sign}")),
                None => decimal::remark(self, column, values),
            },
        });
        let [na, factor] = ["na", "factor"].map(|name| self.options.syntax.of(name));
        let is_numbers = column_type == ColumnType::Numbers;
        let is_text =
            |row| self.cell_at(row, column).kind != CellKind::Number && !values[row].is_nan();
        if is_numbers
            && self.has_names()
            && counts.affix().is_none()
            && (0..self.rows()).any(is_text)
        {
            remarks.push(format!(
                "\"{name}\" is text that is read as numbers; {factor} takes it as labels"
            ));
        }
        remarks.extend(factor::remark_on_declared_missing(self, column));
        if is_numbers && counts.labelled > 0 {
            let labels = self.codes(column).into_iter().filter_map(|(code, label)| {
                Some(format!("{} = {}", f64::from_bits(code), quoted(label?)))
            });
            remarks.push(format!(
                "\"{name}\" is read as numbers, as few of its values have labels ({}); {na} takes \
                 a code as missing, and {factor} takes the column as labels",
                some_of(labels)
            ));
        }
        remarks
    }
}

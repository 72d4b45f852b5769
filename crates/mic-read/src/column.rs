//! Decides what a column holds, and converts it.

use std::collections::{BTreeMap, BTreeSet};

use mic_model::text::{counted, quoted, some_of};
use mic_model::{Column, DataTable, Factor};

use super::cell::Style;
use super::dates::{self, DAY, Date};
use super::frame::Frame;
use super::number::Reading;
use super::options::{Dates, Decimal};
use super::{Result, decimal, factor};

/// More distinct numbers than this are measurements, whatever is written beside or among them.
const FEW_VALUES: usize = 10;

/// What most of a column's cells are.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    /// Perhaps with a sign or a unit.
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
    pub(super) fn holds(&self, column: usize) -> Holds {
        let survey = &self.surveys()[column];
        let is_most = |count: usize| 2 * count > survey.filled();
        if is_most(survey.dates) || self.options.dates.is_some() && survey.is_all_like_dates() {
            return Holds::Dates;
        } else if is_most(survey.durations) {
            return Holds::Durations;
        } else if survey.labelled > 0 && self.is_mostly_labelled(column) {
            return Holds::Codes;
        }
        let is_numeric = survey.is_all_numbers()
            || 2 * survey.numbers >= survey.filled()
            || self.has_many_measurements(column);
        if is_numeric { Holds::Numbers } else { Holds::Labels }
    }

    /// A column of numbers if it mostly holds numbers, and otherwise of labels.
    pub(super) fn column(&self, column: usize, match_case: bool) -> Result<Column> {
        let holds = self.holds(column);
        let is_labels = match holds {
            Holds::Labels | Holds::Codes => true,
            Holds::Dates => self.options.dates != Some(Dates::Days),
            Holds::Numbers | Holds::Durations => false,
        };
        if is_labels {
            let mut labels = self.as_typed(column, match_case)?;
            if holds == Holds::Dates && self.options.dates.is_none() {
                let (name, days) =
                    (&self.names()[column], self.options.spelling.with("dates", "days"));
                labels.notes.push(format!(
                    "\"{name}\" holds dates, which are taken as categories; {days} counts them in days"
                ));
            }
            return Ok(Column::Labels(labels));
        }
        let [factor, exclude] = ["factor", "exclude"].map(|name| self.options.spelling.of(name));
        let more = format!(
            "; if the column holds labels, name it in {factor}, or leave it out with {exclude}"
        );
        self.values(column, &more).map(Column::Numbers)
    }

    /// A column that must hold numbers. A missing value is NaN.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.values(column, "")
    }

    /// A column taken as labels whatever it holds. Equal numbers are one label.
    pub(super) fn factor(&self, column: usize, match_case: bool) -> Result<Factor> {
        let survey = &self.surveys()[column];
        let is_plain = survey.numbers == survey.filled()
            && survey.labelled == 0
            && !(0..self.rows()).any(|row| self.reading(row, column).is_inexact());
        match is_plain.then(|| self.numbers(column)) {
            Some(Ok(values)) => Ok(factor::of_numbers(self, column, &values)),
            _ => self.as_typed(column, match_case),
        }
    }

    /// A column's cells as labels, just as they are written.
    pub(super) fn as_typed(&self, column: usize, match_case: bool) -> Result<Factor> {
        self.refuse_faults(column).map(|()| factor::of_labels(self, column, match_case))
    }

    /// Refuses a column with a spreadsheet's error, or with a formula that has no value.
    fn refuse_faults(&self, column: usize) -> Result<()> {
        let faults = self.surveys()[column].faults;
        let Some(row) = faults.first else { return Ok(()) };
        let (spelling, cell) = (self.options.spelling, self.held(row, column));
        let (cells, exclude) = (counted(faults.count, "such cell"), spelling.of("exclude"));
        let problem = if cell.style == Style::Formula {
            format!(
                "is a formula that was never calculated (the column has {cells}); open the \
                 workbook in a spreadsheet program, recalculate it and save it"
            )
        } else {
            format!(
                "is a spreadsheet's error (the column has {cells}); mend it, take it as missing \
                 with {}, or leave the column out with {exclude}",
                spelling.with("na", cell.words)
            )
        };
        Err(self.fault(row, column, &problem))
    }

    /// Each code in a column, with its value label if it has one.
    fn codes(&self, column: usize) -> BTreeMap<u64, Option<&str>> {
        let filled = (0..self.rows()).filter(|&row| self.reading(row, column).is_number());
        filled
            .map(|row| (self.held(row, column).value.to_bits(), self.value_label(row, column)))
            .collect()
    }

    /// A measurement may have labels for a few values, as a scale has for its ends.
    fn is_mostly_labelled(&self, column: usize) -> bool {
        let codes = self.codes(column);
        2 * codes.values().flatten().count() > codes.len()
    }

    /// Whether the column has many different numbers, be they bare or as in `$12`, `<5` and `12 kg`.
    fn has_many_measurements(&self, column: usize) -> bool {
        let mut seen = BTreeSet::new();
        (0..self.rows()).filter(|&row| !self.is_listed(row, column)).any(|row| {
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

    /// The numbers in a column. `more` is added to the advice on a cell that is none.
    fn values(&self, column: usize, more: &str) -> Result<Vec<f64>> {
        self.refuse_faults(column)?;
        let stray = |row: usize, what: &str| {
            let has_header = row == 0 && !self.has_names();
            let hint = if has_header { self.options.header_hint() } else { String::new() };
            let na = self.options.spelling.of("na");
            let way_out = format!("correct it, or write NA if it is missing, or name it in {na}");
            self.fault(row, column, &format!("is not {what}; {way_out}{more}{hint}"))
        };
        match self.holds(column) {
            Holds::Dates => return self.days(column, stray),
            Holds::Durations => {
                return self.each_cell(column, |row| {
                    let cell = self.held(row, column);
                    let stored = (cell.style == Style::Duration).then_some(cell.value);
                    stored.or(dates::duration(cell.words)).ok_or_else(|| stray(row, "a duration"))
                });
            }
            Holds::Codes if self.has_numerals_for_labels(column) => {
                let label =
                    |row| self.text(row, column).parse().map_err(|_| stray(row, "a number"));
                return self.each_cell(column, label);
            }
            Holds::Numbers | Holds::Codes | Holds::Labels => self.check_cells(column, stray)?,
        }
        let mark = decimal::mark_of(self, column)?;
        let (found, wanted) =
            if mark == Decimal::Point { ("comma", "point") } else { ("point", "comma") };
        let clash = |row| {
            let [decimal, factor] =
                ["decimal", "factor"].map(|name| self.options.spelling.of(name));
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
        stray: impl Fn(usize, &str) -> mic_model::Error,
    ) -> Result<()> {
        let survey = &self.surveys()[column];
        if survey.numbers == survey.filled() {
            return Ok(());
        }
        let sign = survey.affix();
        let suits = |row: usize| match self.reading(row, column) {
            Reading::Missing | Reading::Plain(0.0) | Reading::Only(_, 0.0) => true,
            Reading::Text => decimal::affixed(self.held(row, column).words)
                .is_some_and(|(own, _)| Some(own) == sign),
            _ => sign.is_none(),
        };
        let what =
            sign.map_or("a number".into(), |sign| format!("a number in {sign}, as the others are"));
        (0..self.rows()).find(|&row| !suits(row)).map_or(Ok(()), |row| Err(stray(row, &what)))
    }

    /// NaN for each missing cell, and `value` of the row for any other.
    fn each_cell(&self, column: usize, value: impl Fn(usize) -> Result<f64>) -> Result<Vec<f64>> {
        (0..self.rows())
            .map(|row| if self.is_gap(row, column) { Ok(f64::NAN) } else { value(row) })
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
        stray: impl Fn(usize, &str) -> mic_model::Error,
    ) -> Result<Vec<f64>> {
        let spelling = self.options.spelling;
        let date = |row: usize| match self.held(row, column) {
            _ if self.is_listed(row, column) => None,
            cell if cell.style == Style::Moment => Some(Date::Known(cell.value)),
            cell if cell.words.is_empty() => Date::of_number(cell.value),
            cell => Date::of(cell.words),
        };
        let shown = (0..self.rows()).find_map(|row| match date(row)? {
            Date::Only(order, _) => Some(order),
            _ => None,
        });
        let order = self.options.date_order.or(shown);
        self.each_cell(column, |row| {
            let date = date(row).ok_or_else(|| stray(row, "a date"))?;
            let problem = match (date.value(order), date) {
                _ if self.options.dates != Some(Dates::Days) => {
                    format!("is a date; {} counts it in days", spelling.with("dates", "days"))
                }
                (Some(seconds), _) => return Ok(seconds / DAY),
                (None, Date::WithoutCentury) => "has no century; write the years in full".into(),
                (None, Date::Either { day_first, month_first }) => format!(
                    "could be {} or {}; use {} for the first, or {} for the second",
                    dates::moment_text(day_first),
                    dates::moment_text(month_first),
                    spelling.with("date_order", "dmy"),
                    spelling.with("date_order", "mdy")
                ),
                (None, _) => "has its day and month the other way round; use one order".into(),
            };
            Err(self.fault(row, column, &problem))
        })
    }

    /// What a user should know of how a column came to be these `values`.
    pub(super) fn remarks_on(&self, column: usize, values: &[f64]) -> Vec<String> {
        let (name, survey, holds) =
            (&self.names()[column], &self.surveys()[column], self.holds(column));
        let example = |what: &str| {
            let row = values.iter().position(|value| !value.is_nan())?;
            let (cell, place) = (quoted(&self.text(row, column)), self.place(row));
            Some(format!("\"{name}\" is read {what}: {cell} ({place}) is {}", values[row]))
        };
        let conversion = match holds {
            Holds::Dates => example("as days since 1970-01-01"),
            Holds::Durations => example("as seconds"),
            Holds::Codes => example("as numbers"),
            Holds::Numbers | Holds::Labels => match survey.affix() {
                Some(sign) => example(&format!("without its {sign}")),
                None => decimal::remark(self, column, values),
            },
        };
        let is_text = |row| !self.held(row, column).words.is_empty() && !values[row].is_nan();
        let stored_as_text = (holds == Holds::Numbers
            && self.has_names()
            && survey.affix().is_none()
            && (0..self.rows()).any(is_text))
        .then(|| {
            let factor = self.options.spelling.of("factor");
            format!("\"{name}\" is text that is read as numbers; {factor} takes it as labels")
        });
        let listed = factor::remark_on_listed(self, column);
        let labelled = (survey.labelled > 0 && holds == Holds::Numbers).then(|| {
            let codes = self.codes(column).into_iter();
            let labels = codes.filter_map(|(code, label)| {
                Some(format!("{} = {}", f64::from_bits(code), quoted(label?)))
            });
            let [na, factor] = ["na", "factor"].map(|name| self.options.spelling.of(name));
            format!(
                "\"{name}\" is read as numbers, as few of its values have labels ({}); {na} takes \
                 a code as missing, and {factor} takes the column as labels",
                some_of(labels)
            )
        });
        [conversion, stored_as_text, listed, labelled].into_iter().flatten().collect()
    }
}

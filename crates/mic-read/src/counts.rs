//! Counts the kinds of cell in a column.

use super::cell::{CellKind, GridCell};
use super::dates::{self, Date};
use super::number::{Parsed, is_error};
use super::options::Decimal;
use super::{signs, units};

/// Some cells of a column.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub count: usize,
    /// The row of the first.
    pub first: Option<usize>,
}

/// What a column's cells are. Those that are missing count nowhere.
#[derive(Clone, Default)]
pub(crate) struct CellCounts {
    /// The numbers without a sign or a unit.
    pub numbers: usize,
    /// Numbers with a currency or percent sign.
    pub signed: usize,
    /// The first such sign.
    pub sign: Option<&'static str>,
    /// Numbers with a unit, and the first such unit.
    pub measured: usize,
    pub unit: Option<String>,
    pub dates: usize,
    /// The numbers that could be dates, such as 20240131.
    pub like_dates: usize,
    pub durations: usize,
    /// Times such as `1:30`, which do not say whether they count hours or minutes.
    pub clocks: usize,
    /// Any other text.
    pub words: usize,
    /// A spreadsheet's errors, and formulas without values.
    pub faults: Tally,
    /// The numbers that need a decimal point, those that need a comma, and those that read with either.
    pub points: Tally,
    pub commas: Tally,
    pub ambiguous: Tally,
    /// The numbers that the file stores as text.
    pub typed: usize,
    /// In a format with types, the rows of two different texts that would be one number.
    pub merging: Option<[usize; 2]>,
    /// The numbers that have a value label.
    pub labelled: usize,
    /// The cells that the user gives as missing.
    pub declared_missing: usize,
}

impl Tally {
    fn add(&mut self, row: usize) {
        self.count += 1;
        self.first.get_or_insert(row);
    }
}

impl CellCounts {
    #[inline]
    pub fn add(&mut self, row: usize, cell: GridCell) {
        match cell.parsed() {
            Parsed::Missing => {}
            Parsed::Text => self.add_text(row, cell),
            number => {
                self.numbers += 1;
                self.typed += usize::from(cell.kind != CellKind::Number);
                self.like_dates += usize::from(Date::of_number(cell.value).is_some());
                self.add_mark(row, number);
            }
        }
    }

    fn add_text(&mut self, row: usize, cell: GridCell) {
        if cell.kind == CellKind::Formula || is_error(cell.words) {
            self.faults.add(row);
        } else if let Some((sign, number)) = signs::split(cell.words) {
            self.signed += 1;
            self.sign.get_or_insert(sign);
            self.add_mark(row, number);
        } else if cell.kind == CellKind::Moment || Date::of(cell.words).is_some() {
            self.dates += 1;
        } else if cell.kind == CellKind::Duration || dates::duration(cell.words).is_some() {
            self.durations += 1;
        } else if let Some((unit, number)) = units::split(cell.words) {
            self.measured += 1;
            self.unit.get_or_insert_with(|| unit.to_owned());
            self.add_mark(row, number);
        } else if dates::clock(cell.words).is_some() {
            self.clocks += 1;
        } else {
            self.words += 1;
        }
    }

    #[inline]
    fn add_mark(&mut self, row: usize, number: Parsed) {
        match number {
            Parsed::Only(Decimal::Point, _) => self.points.add(row),
            Parsed::Only(Decimal::Comma, _) => self.commas.add(row),
            Parsed::Either { .. } => self.ambiguous.add(row),
            _ => {}
        }
    }

    /// How many cells are not missing.
    pub fn filled(&self) -> usize {
        let times = self.dates + self.durations + self.clocks;
        self.numbers + self.signed + self.measured + times + self.words + self.faults.count
    }

    /// Whether every cell that is not missing is a number, with a sign or without.
    pub fn is_all_numbers(&self) -> bool {
        self.numbers + self.signed == self.filled()
    }

    pub fn is_all_like_dates(&self) -> bool {
        self.like_dates > 0 && self.like_dates == self.filled()
    }

    /// The currency sign, percent sign or unit that most of the numbers have.
    pub fn affix(&self) -> Option<&str> {
        let unit = self.unit.as_deref().filter(|_| self.measured > self.numbers + self.signed);
        unit.or(self.sign.filter(|_| self.signed >= self.numbers))
    }

    /// The cells that need `mark`.
    pub fn needing(&self, mark: Decimal) -> Tally {
        if mark == Decimal::Point { self.points } else { self.commas }
    }

    /// The mark that most of the cells need, if any needs one.
    pub fn mark(&self) -> Option<Decimal> {
        match (self.points.count, self.commas.count) {
            (0, 0) => None,
            (points, commas) if points >= commas => Some(Decimal::Point),
            _ => Some(Decimal::Comma),
        }
    }
}

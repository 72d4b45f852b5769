//! What a sheet shows to people and not to programs: merged, hidden and formatted cells.

use std::collections::{BTreeMap, BTreeSet};

use mic_model::text::{counted, quoted, some_of};

use super::markup::SheetMarkup;
use crate::cell::RawCell;
use crate::grid::{Row, runs};

#[derive(Default)]
pub(crate) struct Worksheet {
    pub name: String,
    /// The columns with a number that is shown as a percentage.
    pub percentages: BTreeSet<usize>,
    markup: SheetMarkup,
    /// By column, the value of a range that is merged downwards, and its last line.
    merged_above: BTreeMap<usize, (RawCell<'static>, usize)>,
}

/// A cell's name, such as `AB12`.
pub(crate) fn address(line: usize, column: usize) -> String {
    let rests = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters = Vec::from_iter(rests.map(|rest| char::from(b'A' + (rest % 26) as u8)));
    format!("{}{line}", String::from_iter(letters.iter().rev()))
}

impl Worksheet {
    pub fn new(name: &str, mut markup: SheetMarkup) -> Self {
        markup.merged.sort_unstable();
        Self { name: name.to_owned(), markup, ..Self::default() }
    }

    pub fn is_uncalculated(&self, line: usize, column: usize) -> bool {
        self.markup.uncalculated.contains(&(line, column))
    }

    /// Gives the `cells` of a line the values that are merged down into it, unless it is empty.
    pub fn fill_merged(&mut self, line: usize, cells: &mut Vec<RawCell>) {
        self.merged_above.retain(|_, (_, last)| *last >= line);
        if cells.is_empty() {
            return;
        }
        for (&column, (value, _)) in &self.merged_above {
            cells.resize(cells.len().max(column + 1), RawCell::Empty);
            cells[column] = value.clone();
        }
        let from_here = self.markup.merged.partition_point(|(first, _)| first.0 < line);
        let starting =
            self.markup.merged[from_here..].iter().take_while(|(first, _)| first.0 == line);
        for &((_, column), (last, _)) in starting {
            if let Some(value) = cells.get(column).filter(|cell| !cell.is_empty()) {
                self.merged_above.insert(column, (value.to_static(), last));
            }
        }
    }

    /// What to know of the table with these `rows` and `names`.
    pub fn remarks(&self, rows: &[Row], names: &[String]) -> Vec<String> {
        let mut remarks = Vec::new();
        let lines = || rows.iter().map(|row| row.line);
        let hidden = Vec::from_iter(lines().filter(|line| self.markup.hidden_lines.contains(line)));
        if !hidden.is_empty() {
            remarks.push(format!(
                "hidden rows are read like the others ({}, on lines {}); delete them if they are \
                 not to count",
                counted(hidden.len(), "row"),
                some_of(runs(&hidden))
            ));
        }
        let mut of_columns = |is_one: &dyn Fn(usize) -> bool, what: &str| {
            let named = (0..names.len()).filter(|&j| !names[j].is_empty() && is_one(j));
            let all = some_of(named.map(|j| quoted(&names[j])));
            if !all.is_empty() {
                remarks.push(format!("{what}: {all}"));
            }
        };
        let is_hidden = |j| self.markup.hidden_columns.iter().any(|range| range.contains(&j));
        of_columns(&is_hidden, "hidden columns are read like the others");
        let what = "percentages are read as the workbook stores them, so 45% is 0.45";
        of_columns(&|j| self.percentages.contains(&j), what);

        let top = lines().next().unwrap_or(usize::MAX);
        let merged = self.markup.merged.iter().filter(|(first, _)| first.0 >= top);
        let (downwards, across): (Vec<_>, Vec<_>) = merged.partition(|(a, b)| a.1 == b.1);
        for (ranges, what) in [
            (downwards, "a merged cell's value is that of each of its rows"),
            (across, "a cell that is merged across columns has its value in the first only"),
        ] {
            let names =
                ranges.iter().map(|(a, b)| format!("{}:{}", address(a.0, a.1), address(b.0, b.1)));
            if !ranges.is_empty() {
                remarks.push(format!("{what}: {}", some_of(names)));
            }
        }
        remarks
    }
}

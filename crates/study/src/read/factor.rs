//! Columns of labels.

use std::collections::{BTreeMap, BTreeSet};

use mic_model::Factor;
use mic_model::text::{fold, quoted, some_of, tidy};

use super::frame::Frame;
use super::number::is_missing;

/// The labels of a column, in alphabetical order whatever the case. A level is shown in its most
/// frequent spelling.
pub fn of_labels(frame: &Frame, column: usize, match_case: bool) -> Factor {
    let mut rows_of = BTreeMap::<_, Vec<usize>>::new();
    for row in 0..frame.rows() {
        rows_of.entry(frame.text(row, column)).or_default().push(row);
    }
    let mut spellings_of = BTreeMap::<_, Vec<_>>::new();
    for (cell, rows) in rows_of.into_iter().filter(|(cell, _)| !is_missing(cell)) {
        let spelling = tidy(&cell);
        let key = (fold(&cell), match_case.then(|| spelling.clone()));
        spellings_of.entry(key).or_default().push((spelling, rows));
    }
    let mut factor = Factor::new(Vec::new(), vec![None; frame.rows()]);
    for (code, mut spellings) in (0..).zip(spellings_of.into_values()) {
        spellings.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
        let level = spellings[0].0.clone();
        for (spelling, rows) in spellings {
            rows.iter().for_each(|&row| factor.codes[row] = Some(code));
            if spelling != level {
                factor.notes.push(format!(
                    "in \"{}\", {} (line {}) is read as {}; {} keeps them apart",
                    frame.names()[column],
                    quoted(&spelling),
                    frame.line(rows[0]),
                    quoted(&level),
                    frame.options.spelling.with("match_case", "true")
                ));
            }
        }
        factor.levels.push(level);
    }
    factor
}

/// A level for each of the `values` of a column, with a note of the different cells that are one
/// number, as `1.1` and `1.10` are.
pub fn of_numbers(frame: &Frame, column: usize, values: &[f64]) -> Factor {
    let mut factor = Factor::of_numbers(values);
    let mut spellings = vec![BTreeSet::new(); factor.levels.len()];
    for (row, code) in factor.codes.iter().enumerate() {
        if let Some(code) = code {
            spellings[*code as usize].insert(frame.text(row, column));
        }
    }
    let merged = spellings.iter().filter(|cells| cells.len() > 1);
    let joined = merged.map(|cells| Vec::from_iter(cells.iter().map(|c| quoted(c))).join(" = "));
    let (name, all) = (&frame.names()[column], some_of(joined));
    if !all.is_empty() {
        factor.notes.push(format!(
            "in \"{name}\", equal numbers are one level ({all}); a letter before each code keeps \
             them apart"
        ));
    }
    factor
}

//! Columns of labels.

use std::collections::{BTreeMap, BTreeSet};

use mic_model::Factor;
use mic_model::text::{counted, fold, quoted, some_of, tidy};

use super::frame::Frame;
use super::number::is_missing;

/// The labels of a column, in alphabetical order whatever the case. A level is shown in its most
/// frequent spelling.
pub(crate) fn of_labels(frame: &Frame, column: usize, match_case: bool) -> Factor {
    let mut rows_of = BTreeMap::<_, Vec<usize>>::new();
    for row in (0..frame.rows()).filter(|&row| !frame.is_declared_missing(row, column)) {
        rows_of.entry(frame.text(row, column)).or_default().push(row);
    }
    let mut remarks = Vec::from_iter(remark_on_declared_missing(frame, column));
    rows_of.retain(|cell, rows| {
        if cell.is_empty() {
            return false;
        }
        if !is_missing(cell) || frame.value_label(rows[0], column).is_some() {
            return true;
        }
        let is_label = !frame.missing(column).takes_word(cell);
        remarks.push(remark_on_word(frame, column, rows, is_label));
        is_label
    });
    let mut spellings_of = BTreeMap::<_, Vec<_>>::new();
    for (cell, rows) in rows_of {
        let spelling = tidy(&cell);
        let key = (fold(&cell), match_case.then(|| spelling.clone()));
        spellings_of.entry(key).or_default().push((spelling, rows));
    }
    let mut factor = Factor::new(Vec::new(), vec![None; frame.rows()]);
    factor.notes = remarks;
    for (code, mut spellings) in (0..).zip(spellings_of.into_values()) {
        spellings.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
        let level = spellings[0].0.clone();
        for (spelling, rows) in spellings {
            for &row in &rows {
                factor.codes[row] = Some(code);
            }
            if spelling != level {
                factor.notes.push(format!(
                    "in \"{}\", {} ({}) is read as {}; {} keeps them apart",
                    frame.names()[column],
                    quoted(&spelling),
                    frame.place(rows[0]),
                    quoted(&level),
                    frame.options.syntax.with("match_case", "true")
                ));
            }
        }
        factor.levels.push(level);
    }
    factor
}

/// Says which way a word such as `NA`, which these `rows` have, was taken.
fn remark_on_word(frame: &Frame, column: usize, rows: &[usize], is_label: bool) -> String {
    let (name, word) = (&frame.names()[column], frame.text(rows[0], column));
    let (count, place) = (counted(rows.len(), "row"), frame.place(rows[0]));
    let syntax = frame.options.syntax;
    let taken = if is_label {
        format!("is a label; if it is missing, add it to {}", syntax.of("na"))
    } else {
        format!("is missing; if it is a label, {} keeps it", syntax.with("na", &format!("{name}=")))
    };
    format!("in \"{name}\", {} ({count}, the first on {place}) {taken}", quoted(&word))
}

/// Says how many of a column's cells the user gives as missing.
pub(crate) fn remark_on_declared_missing(frame: &Frame, column: usize) -> Option<String> {
    let (name, declared_missing) =
        (&frame.names()[column], frame.cell_counts()[column].declared_missing);
    let na = frame.options.syntax.of("na");
    (declared_missing > 0).then(|| {
        format!("in \"{name}\", {na} takes {} as missing", counted(declared_missing, "cell"))
    })
}

/// A level for each of the `values` of a column, with a remark on the different cells that are one
/// number, as `1.1` and `1.10` are.
pub(crate) fn of_numbers(frame: &Frame, column: usize, values: &[f64]) -> Factor {
    let mut factor = Factor::of_numbers(values);
    factor.notes.extend(remark_on_declared_missing(frame, column));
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

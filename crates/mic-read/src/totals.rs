//! Finds rows of totals and other summaries, which would be fitted as observations.

use std::collections::BTreeSet;

use mic_model::text::{fold, quoted, some_of};
use mic_model::{DataTable, Error};

use super::frame::Frame;
use super::identifier::is_identifier;
use super::number::Parsed;
use super::{Result, bad_input};

/// How many rows at each end of the table may be summaries. pandas' `describe` gives eight.
pub(crate) const END_ROWS: usize = 8;
/// In so few rows, one may be the sum of the others by chance.
pub(crate) const FEW_ROWS: usize = 5;

const LABELS: [&str; 13] = [
    "total", "totals", "subtotal", "sum", "mean", "means", "average", "avg", "median", "stdev",
    "stddev", "variance", "overall",
];
/// These are also names and codes, such as South Dakota's and Sweden's.
const AMBIGUOUS_LABELS: [&str; 9] =
    ["sd", "se", "sem", "std", "min", "max", "minimum", "maximum", "count"];

/// Refuses a row at either end that is labelled as a summary, or has a word for its serial number.
pub(crate) fn check_labels(frame: &Frame, remarks: &mut Vec<String>) -> Result<()> {
    if frame.rows() < 3 {
        return Ok(());
    }
    let ends: Vec<_> = (0..frame.rows()).filter(|&row| is_at_end(frame, row)).collect();
    let has_text = |&column: &usize| !frame.cell_counts()[column].is_all_numbers();
    for column in (0..frame.names().len()).filter(has_text) {
        if let Some(row) = labelled_row(frame, column, &ends) {
            return Err(summary(frame, row, column, "marks a summary row, not an observation"));
        }
        let words = words_among_serial_numbers(frame, column);
        if let Some(&row) = words.iter().find(|&&row| is_at_end(frame, row)) {
            let problem = "stands among numeric identifiers, as in a summary row";
            return Err(summary(frame, row, column, problem));
        }
        if !words.is_empty() {
            let place = |&r| format!("{} ({})", quoted(&frame.text(r, column)), frame.place(r));
            let places = some_of(words.iter().map(place));
            remarks
                .push(format!("rows with a word for a numeric identifier count as data: {places}"));
        }
    }
    Ok(())
}

fn summary(frame: &Frame, row: usize, column: usize, problem: &str) -> Error {
    let way_out = "remove the row, or change that label if it is data";
    frame.fault(row, column, &format!("{problem}; {way_out}"))
}

fn is_at_end(frame: &Frame, row: usize) -> bool {
    row < END_ROWS || row + END_ROWS >= frame.rows()
}

/// The first of `ends` with a summary's label in `column`, unless that is one of its categories.
fn labelled_row(frame: &Frame, column: usize, ends: &[usize]) -> Option<usize> {
    let label = |row: usize| fold(frame.text(row, column).trim_end_matches(':'));
    let is_labelled = |row: usize, labels: &[&str]| {
        let text = label(row);
        let word = first_word(&text);
        // Further along a row, a longer text is more likely a remark than a label.
        let leads = || (0..column).all(|before| frame.text(row, before).is_empty());
        let shares = |other: usize| {
            let theirs = label(other);
            if is_at_end(frame, other) { theirs == text } else { first_word(&theirs) == word }
        };
        labels.contains(&word)
            && (LABELS.contains(&text.trim_start_matches("grand ")) || leads())
            && !(0..frame.rows()).any(|other| other != row && shares(other))
    };
    let rows_with = |labels| ends.iter().copied().filter(move |&row| is_labelled(row, labels));
    rows_with(&LABELS).next().or_else(|| {
        let first = rows_with(&AMBIGUOUS_LABELS).next()?;
        let words = (0..frame.rows()).filter(|&row| frame.parsed(row, column) == Parsed::Text);
        let names: BTreeSet<_> = words.map(|row| frame.text(row, column)).collect();
        let among_names = 2 * names.len() > frame.rows();
        (!among_names || rows_with(&AMBIGUOUS_LABELS).count() > 1).then_some(first)
    })
}

fn first_word(label: &str) -> &str {
    let mut words = label.split(|c: char| !c.is_alphanumeric());
    words.find(|&word| !word.is_empty() && word != "grand").unwrap_or_default()
}

/// The rows with a word, where a column of identifiers has numbers in four rows of five or more.
fn words_among_serial_numbers(frame: &Frame, column: usize) -> Vec<usize> {
    let is_index = column == 0 && frame.names()[0].is_empty();
    if !is_index && !is_identifier(frame, column) {
        return Vec::new();
    }
    let numbers = (0..frame.rows()).filter(|&row| frame.parsed(row, column).is_number()).count();
    let is_word = |&row: &usize| {
        frame.parsed(row, column) == Parsed::Text
            && !frame.text(row, column).contains(|c: char| c.is_ascii_digit())
    };
    (0..frame.rows()).filter(|row| 5 * numbers >= 4 * frame.rows() && is_word(row)).collect()
}

/// Refuses a first or last row that is the sum of the others, whatever language its label is in.
pub(crate) fn check_sums(frame: &Frame, columns: &[(usize, &[f64])], rows: &[usize]) -> Result<()> {
    if rows.len() <= FEW_ROWS {
        return Ok(());
    }
    let (first, last) = (rows[0], rows[rows.len() - 1]);
    for (row, others, side) in [(last, 0..last, "above"), (first, first + 1..last + 1, "below")] {
        let pairs = columns.iter().map(|(_, values)| {
            let sum: f64 = values[others.clone()].iter().filter(|value| !value.is_nan()).sum();
            (sum, values[row])
        });
        if pairs.clone().all(|(sum, value)| (sum - value).abs() <= 1e-4 * sum.abs())
            && pairs.filter(|(sum, _)| sum.abs() > 1.0).count() > 1
        {
            let (source, place) = (&frame.source, frame.place(row));
            return Err(bad_input!(
                "{source}, {place}: this row is the sum of those {side} it; remove it"
            ));
        }
    }
    Ok(())
}

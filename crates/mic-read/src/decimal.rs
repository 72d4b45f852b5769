//! Settles a column's decimal mark.

use std::collections::BTreeSet;

use mic_model::DataTable;
use mic_model::text::quoted;

use super::frame::Frame;
use super::number::Reading;
use super::options::{Decimal, Delimiter};
use super::{Result, identifier, signs, units};

/// The sign or the unit of a cell that has one, and its number.
pub fn affixed(cell: &str) -> Option<(&str, Reading)> {
    signs::split(cell).or_else(|| units::split(cell))
}

/// A cell as a number, be it with a sign or a unit.
pub fn number_in(frame: &Frame, row: usize, column: usize) -> Reading {
    match frame.reading(row, column) {
        Reading::Text => affixed(frame.held(row, column).words).map_or(Reading::Text, |s| s.1),
        reading => reading,
    }
}

/// The mark that the user gives, or that the column shows, or else that the others in use show.
pub fn mark_of(frame: &Frame, column: usize) -> Result<Decimal> {
    if let Some(mark) = frame.options.decimal {
        return Ok(mark);
    }
    let survey = &frame.surveys()[column];
    if let Some(mark) = survey.mark() {
        check_agreement(frame, column, mark)?;
        return refuse_answers(frame, column).map(|()| mark);
    }
    let doubtful = survey.doubtful.first.map(|row| (row, number_in(frame, row, column)));
    let Some((row, Reading::Either { point, comma })) = doubtful else { return Ok(Decimal::Point) };
    // Between commas, a point is seldom anything but a decimal point.
    let usual = frame.delimiter() == Some(Delimiter::Comma) && point.abs() < comma.abs();
    let is_used = |mark| !voters_for(frame, mark).is_empty();
    match (is_used(Decimal::Point), is_used(Decimal::Comma)) {
        (true, false) => Ok(Decimal::Point),
        (false, true) if !usual => Ok(Decimal::Comma),
        (false, false) if usual => Ok(Decimal::Point),
        _ => {
            let [first, second] =
                ["point", "comma"].map(|m| frame.options.spelling.with("decimal", m));
            let problem = format!(
                "could be {point} or {comma}; use {first} for the first, or {second} for the second"
            );
            Err(frame.fault(row, column, &problem))
        }
    }
}

/// The numeric columns in use that need `mark`.
fn voters_for(frame: &Frame, mark: Decimal) -> Vec<usize> {
    let (surveys, voters) = (frame.surveys(), frame.voters.borrow());
    let votes = |&column: &usize| {
        surveys[column].mark() == Some(mark)
            && surveys[column].is_all_numbers()
            && voters.as_ref().is_none_or(|voters| voters.binary_search(&column).is_ok())
            && !identifier::is_index(frame, column)
    };
    (0..surveys.len()).filter(votes).collect()
}

/// Refuses a column whose mark is not that of the others, as `1,2` may be two answers and `1.2` a code.
fn check_agreement(frame: &Frame, column: usize, mark: Decimal) -> Result<()> {
    let (other, own_word, other_word) = match mark {
        Decimal::Point => (Decimal::Comma, "point", "comma"),
        Decimal::Comma => (Decimal::Point, "comma", "point"),
    };
    let Some(row) = frame.surveys()[column].needing(mark).first else { return Ok(()) };
    let others = voters_for(frame, other);
    let Some(&witness) = others.first().filter(|_| !frame.options.decimal_by_column) else {
        return Ok(());
    };
    // The doubt falls on a comma between commas, and elsewhere on the mark of fewer columns.
    let allies = voters_for(frame, mark).iter().filter(|&&own| own != column).count();
    let is_trusted = match frame.delimiter() {
        Some(Delimiter::Comma) => mark == Decimal::Point,
        Some(Delimiter::Semicolon) if allies + 1 == others.len() => mark == Decimal::Comma,
        _ if allies + 1 == others.len() => mark == Decimal::Point,
        _ => allies + 1 > others.len(),
    };
    // Thousands, a sign or an exponent show that a cell is a number.
    let is_number = |row| {
        let words = frame.held(row, column).words;
        let marks = words.chars().filter(|c| !c.is_ascii_digit()).count();
        marks > 1 && number_in(frame, row, column).is_number()
    };
    if is_trusted || (0..frame.rows()).any(is_number) {
        return Ok(());
    }
    let spelling = frame.options.spelling;
    let problem = format!(
        "has a {own_word}, but {} has decimal {other_word}s; if the column holds codes or several \
         answers, name it in {} or {}; if it holds numbers, use {}",
        quoted(frame.names().get(witness).map_or("another column", String::as_str)),
        spelling.of("factor"),
        spelling.of("exclude"),
        spelling.with("decimal", "by-column")
    );
    Err(frame.fault(row, column, &problem))
}

/// Refuses a column of `1`, `1,2` and `2,3`, whose digits always rise as a list of ticked boxes does.
fn refuse_answers(frame: &Frame, column: usize) -> Result<()> {
    /// In fewer cells with a comma, fractions may rise by chance.
    const FEWEST: usize = 10;

    let commas = frame.surveys()[column].commas;
    let is_asked = commas.count >= FEWEST && !frame.options.decimal_by_column;
    let Some(first) = commas.first.filter(|_| is_asked) else { return Ok(()) };
    let (mut lefts, mut rights) = (BTreeSet::new(), BTreeSet::new());
    let is_list = |row: usize| match *frame.text(row, column).as_bytes() {
        [left @ b'1'..=b'9', b',', right @ b'1'..=b'9'] => {
            lefts.insert(left);
            rights.insert(right);
            left < right
        }
        [b'0'..=b'9'] => true,
        _ => frame.is_gap(row, column),
    };
    // Heights in metres share their first digit, and halves their last.
    if !(0..frame.rows()).all(is_list) || lefts.len() < 2 || rights.len() < 2 {
        return Ok(());
    }
    let spelling = frame.options.spelling;
    let problem = format!(
        "could be a fraction or several answers; use {} for the first, or name the column in {}",
        spelling.with("decimal", "comma"),
        spelling.of("factor")
    );
    Err(frame.fault(first, column, &problem))
}

/// Says how a cell was read whose marks might have meant something else: `1,234` as thousands, `1,2`
/// as a fraction between commas, or `1.234` as one between semicolons on another column's word.
pub fn remark(frame: &Frame, column: usize, values: &[f64]) -> Option<String> {
    let survey = &frame.surveys()[column];
    let thousands = survey.doubtful.first.filter(|&row| values[row].abs() >= 1e3);
    let fraction = survey.commas.first.filter(|_| frame.delimiter() == Some(Delimiter::Comma));
    let is_borrowed = survey.mark().is_none() && frame.delimiter() == Some(Delimiter::Semicolon);
    let point =
        survey.doubtful.first.filter(|&row| is_borrowed && frame.text(row, column).contains('.'));
    let row = thousands.or(fraction).or(point).filter(|_| frame.options.decimal.is_none())?;
    let (name, cell) = (&frame.names()[column], quoted(&frame.text(row, column)));
    Some(format!("in \"{name}\", {cell} ({}) is read as {}", frame.place(row), values[row]))
}

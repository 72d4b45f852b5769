//! Settles a column's decimal mark.

use std::collections::BTreeSet;

use mic_model::DataTable;
use mic_model::text::quoted;

use super::frame::Frame;
use super::number::Parsed;
use super::options::{Decimal, Delimiter};
use super::{Result, identifier, signs, units};

/// The sign or the unit of a cell that has one, and its number.
pub(crate) fn affixed(cell: &str) -> Option<(&str, Parsed)> {
    signs::split(cell).or_else(|| units::split(cell))
}

/// A cell as a number, be it with a sign or a unit.
pub(crate) fn number_in(frame: &Frame, row: usize, column: usize) -> Parsed {
    match frame.parsed(row, column) {
        Parsed::Text => affixed(frame.cell_at(row, column).words).map_or(Parsed::Text, |s| s.1),
        parsed => parsed,
    }
}

/// The mark that the user gives, or that the column shows, or else that the others in use show.
pub(crate) fn mark_of(frame: &Frame, column: usize) -> Result<Decimal> {
    if let Some(mark) = frame.options.decimal {
        return Ok(mark);
    }
    let counts = &frame.cell_counts()[column];
    if let Some(mark) = counts.mark() {
        check_agreement(frame, column, mark)?;
        refuse_answers(frame, column)?;
        return Ok(mark);
    }
    let ambiguous = counts.ambiguous.first.map(|row| (row, number_in(frame, row, column)));
    let Some((row, Parsed::Either { point, comma })) = ambiguous else { return Ok(Decimal::Point) };
    // Between commas, a point is seldom anything but a decimal point.
    let usual = frame.delimiter() == Some(Delimiter::Comma) && point.abs() < comma.abs();
    let is_used = |mark| !columns_needing(frame, mark).is_empty();
    match (is_used(Decimal::Point), is_used(Decimal::Comma)) {
        (true, false) => Ok(Decimal::Point),
        (false, true) if !usual => Ok(Decimal::Comma),
        (false, false) if usual => Ok(Decimal::Point),
        _ => {
            let [first, second] =
                ["point", "comma"].map(|m| frame.options.syntax.with("decimal", m));
            let problem = format!(
                "could be {point} or {comma}; use {first} for the first, or {second} for the second"
            );
            Err(frame.fault(row, column, &problem))
        }
    }
}

/// The numeric columns in use that need `mark`.
fn columns_needing(frame: &Frame, mark: Decimal) -> Vec<usize> {
    let (cell_counts, columns_in_use) = (frame.cell_counts(), frame.columns_in_use.borrow());
    let votes = |&column: &usize| {
        cell_counts[column].mark() == Some(mark)
            && cell_counts[column].is_all_numbers()
            && columns_in_use
                .as_ref()
                .is_none_or(|columns_in_use| columns_in_use.binary_search(&column).is_ok())
            && !identifier::is_index(frame, column)
    };
    (0..cell_counts.len()).filter(votes).collect()
}

/// Refuses a column whose mark is not that of the others, as `1,2` may be two answers and `1.2` a code.
fn check_agreement(frame: &Frame, column: usize, mark: Decimal) -> Result<()> {
    let other = if mark == Decimal::Point { Decimal::Comma } else { Decimal::Point };
    let (word, other_word) = mark.names();
    let Some(row) = frame.cell_counts()[column].needing(mark).first else { return Ok(()) };
    let others = columns_needing(frame, other);
    let Some(&example) = others.first().filter(|_| !frame.options.decimal_by_column) else {
        return Ok(());
    };
    // Between commas it is the decimal comma that is suspect, and elsewhere the mark that fewer columns have.
    let agreeing = columns_needing(frame, mark).iter().filter(|&&other| other != column).count();
    let is_trusted = match frame.delimiter() {
        Some(Delimiter::Comma) => mark == Decimal::Point,
        Some(Delimiter::Semicolon) if agreeing + 1 == others.len() => mark == Decimal::Comma,
        _ if agreeing + 1 == others.len() => mark == Decimal::Point,
        _ => agreeing + 1 > others.len(),
    };
    // Thousands, a sign or an exponent show that a cell is a number.
    let is_number = |row| {
        let words = frame.cell_at(row, column).words;
        let marks = words.chars().filter(|c| !c.is_ascii_digit()).count();
        marks > 1 && number_in(frame, row, column).is_number()
    };
    if is_trusted || (0..frame.rows()).any(is_number) {
        return Ok(());
    }
    let syntax = frame.options.syntax;
    let problem = format!(
        "has a {word}, but {} has decimal {other_word}s; if the column holds codes or several \
         answers, name it in {} or {}; if it holds numbers, use {}",
        quoted(frame.names().get(example).map_or("another column", String::as_str)),
        syntax.of("factor"),
        syntax.of("exclude"),
        syntax.with("decimal", "by-column")
    );
    Err(frame.fault(row, column, &problem))
}

/// Refuses a column of `1`, `1,2` and `2,3`, whose digits always rise as a list of ticked boxes does.
fn refuse_answers(frame: &Frame, column: usize) -> Result<()> {
    /// In fewer cells with a comma, fractions may rise by chance.
    const FEWEST: usize = 10;

    let commas = frame.cell_counts()[column].commas;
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
        _ => frame.is_missing(row, column),
    };
    // Heights in metres share their first digit, and halves their last.
    if !(0..frame.rows()).all(is_list) || lefts.len() < 2 || rights.len() < 2 {
        return Ok(());
    }
    let syntax = frame.options.syntax;
    let problem = format!(
        "could be a fraction or several answers; use {} for the first, or name the column in {}",
        syntax.with("decimal", "comma"),
        syntax.of("factor")
    );
    Err(frame.fault(first, column, &problem))
}

/// Says how a cell was read whose marks might have meant something else: `1,234` as thousands, `1,2`
/// as a fraction between commas, or `1.234` as one between semicolons because another column has points.
pub(crate) fn remark(frame: &Frame, column: usize, values: &[f64]) -> Option<String> {
    let counts = &frame.cell_counts()[column];
    let thousands = counts.ambiguous.first.filter(|&row| values[row].abs() >= 1e3);
    let fraction = counts.commas.first.filter(|_| frame.delimiter() == Some(Delimiter::Comma));
    let is_borrowed = counts.mark().is_none() && frame.delimiter() == Some(Delimiter::Semicolon);
    let point =
        counts.ambiguous.first.filter(|&row| is_borrowed && frame.text(row, column).contains('.'));
    let row = thousands.or(fraction).or(point).filter(|_| frame.options.decimal.is_none())?;
    let (name, cell) = (&frame.names()[column], quoted(&frame.text(row, column)));
    Some(format!("in \"{name}\", {cell} ({}) is read as {}", frame.place(row), values[row]))
}

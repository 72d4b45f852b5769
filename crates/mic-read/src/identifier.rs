//! Tells serial numbers from measurements.

use std::collections::BTreeSet;

use super::frame::{Frame, name_key};
use super::number::Parsed;
use super::units::is_among;

/// A column called `id` with no more values than this may mark groups.
const FEW_VALUES: usize = 10;
/// In fewer rows, measurements may well rise, or all differ.
const FEWEST_ROWS: usize = 20;

/// What a name such as `PATIENTID` numbers, as against `LIPID` and `FLUID`.
const SUBJECTS: [&str; 12] = [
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

/// Names of identifiers, if no value is repeated.
const MAY_BE_ID: &str = "index row no nr # obs case subject patient seqn seqno seq serial recno pid \
    uid eid hhid respid usubjid pidp mrn";
/// Words in the name of something that a table may be sorted by, and that a model may well use.
const QUANTITIES: &str = "x t n time year yr month week day date hour minute second period quarter \
    wave trend age dose temp temperature depth size rank order step trial run distance length \
    weight height jahr";

/// Whether a column is the unnamed index that R and pandas write.
pub(crate) fn is_index(frame: &Frame, column: usize) -> bool {
    frame.names().get(column).is_some_and(String::is_empty)
}

/// Whether a column's name and values are those of an index or a serial number.
pub(crate) fn is_identifier(frame: &Frame, column: usize) -> bool {
    let name = &frame.names()[column];
    let key = name_key(name);
    let mut camel_case = ["Id", "ID"].iter().filter_map(|end| name.strip_suffix(end));
    let is_id = key == "id"
        || key.ends_with(" id")
        || camel_case.any(|stem| stem.ends_with(char::is_lowercase))
        || key.strip_suffix("id").is_some_and(|stem| SUBJECTS.contains(&stem))
        || key.starts_with("unnamed: ")
        || ["row names", "rownames", "   1"].contains(&key.as_str());
    let mut numbered = ["no", "nr", "num", "number"].iter().filter_map(|end| key.strip_suffix(end));
    if !is_id && !is_among(MAY_BE_ID, &key) && !numbered.any(|stem| SUBJECTS.contains(&stem.trim()))
    {
        // R's `read.csv` calls an unnamed index X, but so is many a lone predictor called.
        let leads = column == 0 && frame.names().len() > 2;
        // A lone letter is a formula's name for a variable, unless it is the one for an index.
        let is_symbol = key.chars().count() == 1 && key != "i";
        return (leads && name == "X" || name.ends_with("ID")) && rises(frame, column, 1.0)
            || leads && !is_symbol && is_nameless(frame, &key) && rises(frame, column, 10.0);
    }
    let is_whole = |row| match frame.parsed(row, column) {
        Parsed::Plain(value) | Parsed::Only(_, value) => value.fract() == 0.0,
        _ => true,
    };
    let distinct: BTreeSet<_> = (0..frame.rows()).map(|row| frame.text(row, column)).collect();
    (0..frame.rows()).all(is_whole)
        && (distinct.len() == frame.rows() || is_id && distinct.len() > FEW_VALUES)
}

/// Whether a name does not say what is measured, in a table long enough for the values to tell.
fn is_nameless(frame: &Frame, key: &str) -> bool {
    let is_quantity = |word: &str| is_among(QUANTITIES, word.strip_suffix('s').unwrap_or(word));
    frame.rows() >= FEWEST_ROWS && !key.split(|c: char| !c.is_alphabetic()).any(is_quantity)
}

fn whole_number(parsed: Parsed) -> Option<f64> {
    match parsed {
        Parsed::Plain(value) | Parsed::Only(_, value) if value.fract() == 0.0 => Some(value),
        _ => None,
    }
}

/// Whether a column holds whole numbers that rise from row to row, by at most `step` on average.
fn rises(frame: &Frame, column: usize, step: f64) -> bool {
    let value = |row| whole_number(frame.parsed(row, column));
    let last = frame.rows().saturating_sub(1);
    let span = value(0).zip(value(last)).map(|(first, last)| last - first);
    span.is_some_and(|span| span <= step * last as f64)
        && (0..last).all(|row| value(row).zip(value(row + 1)).is_some_and(|(a, b)| a < b))
}

/// A warning if a column that is fitted holds whole numbers that all differ, though they lie so
/// close that measurements would have ties.
pub(crate) fn warning(frame: &Frame, column: usize, values: &[f64]) -> Option<String> {
    let name = &frame.names()[column];
    if !values.iter().all(|value| value.fract() == 0.0) || !is_nameless(frame, &name_key(name)) {
        return None;
    }
    let mut seen = BTreeSet::new();
    if !values.iter().all(|&value| seen.insert(value as i64)) {
        return None;
    }
    // n draws from a range of R are all different with a chance of at most exp(−n²/2R).
    let (range, n) = (*seen.last()? as f64 - *seen.first()? as f64, values.len() as f64);
    (range < n * n / 10.0 || values.is_sorted()).then(|| {
        format!(
            "\"{name}\" has a different whole number in every row, as identifiers do; if it is one, \
             leave it out with {}",
            frame.options.syntax.of("exclude")
        )
    })
}

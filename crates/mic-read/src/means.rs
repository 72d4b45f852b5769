//! Finds a row of means, which would be fitted as an observation, by its values alone.

use std::ops::Range;

use mic_model::text::{quoted, some_of};

use super::frame::Frame;
use super::totals::{END_ROWS, FEW_ROWS};
use super::{Result, bad_input};

/// A row is refused if an observation would be as close to the means with less than this chance.
const SURE: f64 = 1e-4;
/// A warning is given if that chance is under this.
const LIKELY: f64 = 2e-3;
/// A summary may have something else in so many columns, such as a median or a code.
const MOST_MISSES: usize = 2;

/// A cell that is the mean or the sum of others in its column.
struct Match {
    column: usize,
    /// About the chance that one of the others would be as close.
    chance: f64,
}

/// Refuses a row at either end that holds the means of the others, or in some columns their sums, to
/// as many places as it shows. Returns a warning if the last row only may.
pub(crate) fn check(
    frame: &Frame,
    columns: &[(usize, &[f64])],
    rows: &[usize],
) -> Result<Option<String>> {
    if rows.len() <= FEW_ROWS {
        return Ok(None);
    }
    let at_foot = rows[FEW_ROWS..].iter().rev().take(END_ROWS).map(|&row| (row, 0..row, "above"));
    for (row, others, side) in at_foot.chain([(rows[0], rows[0] + 1..frame.rows(), "below")]) {
        let Some(mut found) = matches(frame, columns, row, &others, 0) else { continue };
        // The centre point of a design is at the means too, but it is written in round numbers.
        found.retain(|cell| cell.chance < 0.1);
        if found.len() > 1 && joint_chance(&found) < SURE {
            let (source, place) = (&frame.source, frame.place(row));
            return Err(bad_input!(
                "{source}, {place}: this row holds the means of those {side} it; remove it"
            ));
        }
    }
    // A summary often lacks a label, and so is among the rows that are dropped.
    let last = rows[rows.len() - 1];
    Ok((last..frame.rows()).take(END_ROWS).find_map(|row| warning(frame, columns, row)))
}

/// A warning if a row has the means of those above it in most columns, or to few places.
fn warning(frame: &Frame, columns: &[(usize, &[f64])], row: usize) -> Option<String> {
    let mut found = matches(frame, columns, row, &(0..row), MOST_MISSES)?;
    let misses = columns.len() - found.len();
    // Each column that misses could have been any of them.
    let ways = (0..misses).map(|_| columns.len() as f64).product::<f64>();
    found.retain(|cell| rounding(frame, row, cell.column) < 0.5);
    (found.len() > misses.max(1) && ways * joint_chance(&found) < LIKELY).then(|| {
        format!(
            "{} has the means of the rows above it in {}; if it is a summary, remove it",
            frame.place(row),
            some_of(found.iter().map(|cell| quoted(&frame.names()[cell.column])))
        )
    })
}

fn joint_chance(found: &[Match]) -> f64 {
    found.iter().map(|cell| cell.chance).product()
}

/// The cells of `row` that summarise the `others`, unless more than `misses` do not.
fn matches(
    frame: &Frame,
    columns: &[(usize, &[f64])],
    row: usize,
    others: &Range<usize>,
    mut misses: usize,
) -> Option<Vec<Match>> {
    let mut found = Vec::new();
    for &(column, values) in columns {
        let shown = |row| rounding(frame, row, column);
        // A number may have lost its last zeros, and a whole number is taken to be exact.
        let others_rounding = others.clone().take(END_ROWS).map(shown).fold(0.5, f64::min);
        let roundings = (shown(row), if others_rounding < 0.5 { others_rounding } else { 0.0 });
        match chance_of_match(values[row], &values[others.clone()], roundings) {
            Some(chance) => found.push(Match { column, chance }),
            None => misses = misses.checked_sub(1)?,
        }
    }
    Some(found)
}

/// Half a unit in the last place that a cell shows.
fn rounding(frame: &Frame, row: usize, column: usize) -> f64 {
    let text = frame.text(row, column);
    let fraction = text.rsplit_once(['.', ',']).map_or("", |(_, fraction)| fraction);
    fraction.bytes().take_while(u8::is_ascii_digit).fold(0.5, |half, _| half / 10.0)
}

/// If `value` is the mean or the sum of `others`, about the chance that one of them would be as close.
/// It is rounded by up to `rounding`, and they by up to `others_rounding`, perhaps after it was calculated.
fn chance_of_match(
    value: f64,
    others: &[f64],
    (rounding, others_rounding): (f64, f64),
) -> Option<f64> {
    let present = || others.iter().filter(|value| !value.is_nan());
    let (sum, count) = present().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    let mean = sum / count;
    let spread =
        (present().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count).sqrt();
    // Four standard deviations of a sum of uniform errors.
    let drift = 4.0 * others_rounding * (count / 3.0).sqrt();
    let slack = rounding + 1e-7 * (value.abs() + spread);
    let tests = [(mean, slack), (sum, slack), (mean, slack + drift / count), (sum, slack + drift)];
    let (_, tolerance) = tests.into_iter().find(|(to, within)| (value - to).abs() <= *within)?;
    let ties = present().filter(|&&other| other == value).count() as f64 / count;
    Some((tolerance / spread).max(ties).min(1.0))
}

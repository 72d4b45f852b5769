//! Reads the published values that a config is compared with, and the known causes of differences.
//!
//! They reach the comparison alone, never a fit or an estimate.

use std::path::Path;

use super::{Result, sheet};
use crate::config::Keys;
use crate::input::Frame;

/// One number of a publication, named as in summary.csv.
pub struct PublishedValue {
    pub scenario: String,
    pub n: usize,
    pub method: String,
    /// Empty for a measure of the whole fit.
    pub term: String,
    pub measure: String,
    pub value: f64,
    /// The number of decimals that were printed.
    pub decimals: usize,
    /// Why ours may differ.
    pub cause: Option<String>,
}

/// The values in the file at `path`, each with the first of `differences` that covers it.
pub fn read(
    keys: &Keys,
    path: Option<&Path>,
    differences: &mut [Keys],
) -> Result<Vec<PublishedValue>> {
    let mut values = match path {
        Some(path) => sheet::read(keys, "published", path, values)?,
        None => Vec::new(),
    };
    differences.iter_mut().try_for_each(|difference| explain(difference, &mut values))?;
    Ok(values)
}

fn values(path: &Path, bytes: &[u8]) -> Result<Vec<PublishedValue>> {
    let frame = Frame::from_bytes(path, bytes)?;
    let (n, value) = (frame.find("n")?, frame.find("value")?);
    let (sizes, values) = (frame.numbers(n)?, frame.numbers(value)?);
    let read = |row: usize| {
        let text = |name| frame.find(name).map(|column| frame.text(row, column).into_owned());
        if let Some((column, _)) =
            [(n, &sizes), (value, &values)].iter().find(|(_, all)| all[row].is_nan())
        {
            return Err(frame.fault(
                row,
                *column,
                "is not a number: fill it in, or remove the row",
            ));
        }
        Ok(PublishedValue {
            scenario: text("scenario")?,
            n: sizes[row] as usize,
            method: text("method")?,
            term: text("term")?,
            measure: text("measure")?,
            value: values[row],
            decimals: decimals(&frame.text(row, value)),
            cause: None,
        })
    };
    (0..frame.rows()).map(read).collect()
}

/// The place of the last printed digit: 3 for `0.640`, and 4 for `1.2e-3`.
fn decimals(printed: &str) -> usize {
    let (digits, exponent) = printed.split_once(['e', 'E']).unwrap_or((printed, "0"));
    let places = digits.rsplit_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
    places.saturating_add_signed(-isize::from(exponent.parse::<i8>().unwrap_or(0)))
}

/// Gives the cause in a `[[known_difference]]` table to the values that it covers.
fn explain(keys: &mut Keys, values: &mut [PublishedValue]) -> Result<()> {
    let cause = keys.required("cause", Keys::text)?;
    let sizes = keys.numbers("n")?;
    let filters = [
        keys.texts("scenario")?,
        keys.texts("method")?,
        keys.texts("term")?,
        keys.texts("measure")?,
    ];
    keys.finish()?;
    let is_covered = |value: &&mut PublishedValue| {
        let names = [&value.scenario, &value.method, &value.term, &value.measure];
        sizes.as_ref().is_none_or(|sizes| sizes.contains(&(value.n as f64)))
            && filters
                .iter()
                .zip(names)
                .all(|(of, name)| of.as_ref().is_none_or(|of| of.contains(name)))
    };
    let mut covered = values.iter_mut().filter(is_covered).peekable();
    if covered.peek().is_none() {
        let message = "this difference matches no value of `published`: check its names";
        return Err(keys.error("known_difference", message));
    }
    for value in covered {
        value.cause.get_or_insert_with(|| cause.clone());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn trailing_zeros_count_as_printed_digits() {
        assert_eq!(
            ["0.640", "3", "998,00", "1.2e-3", "1.5E2"].map(super::decimals),
            [3, 0, 2, 4, 0]
        );
    }
}

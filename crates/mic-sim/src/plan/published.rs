//! Reads the published values that a config is compared with, and the known causes of differences.
//!
//! They reach the comparison alone, never a fit or an estimate.

use std::collections::BTreeMap;
use std::path::PathBuf;

use mic_model::DataTable;
use serde::{Deserialize, Serialize};

use crate::config::{Axis, AxisValue, Keys, label};
use crate::config::{Result, data_file};
use mic_read::{Frame, ReadOptions};

/// One number of a publication, named as in summary.csv.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PublishedValue {
    pub scenario: String,
    pub n: usize,
    pub method: String,
    /// Empty for a measure of the whole fit.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub term: String,
    pub measure: String,
    pub value: f64,
    /// The number of decimals that were printed.
    pub decimals: usize,
    /// Its Monte Carlo standard error, if that was published.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mcse: Option<f64>,
    /// The number of replicates that its authors ran, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replicates: Option<usize>,
    /// Why ours may differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The axes of the scenario and of the method at the point of the grid that it belongs to.
    pub point: Option<(Vec<Axis>, Vec<Axis>)>,
    #[serde(skip)]
    pub line: usize,
    /// The row's cells that are not empty, by their columns' names in lower case.
    #[serde(skip)]
    pub cells: BTreeMap<String, String>,
}

/// The values in `file`, each with the first of `differences` that covers it.
pub fn read(
    keys: &Keys,
    file: Option<(PathBuf, ReadOptions)>,
    differences: &mut [Keys],
) -> Result<Vec<PublishedValue>> {
    let mut values = match file {
        Some((path, options)) => data_file::table(keys, "published", &path, &options, values)?,
        None => Vec::new(),
    };
    differences.iter_mut().try_for_each(|difference| explain(difference, &mut values))?;
    Ok(values)
}

fn values(frame: Frame) -> mic_model::Result<Vec<PublishedValue>> {
    let (n, value) = (frame.find("n")?, frame.find("value")?);
    let (sizes, values) = (frame.numbers(n)?, frame.numbers(value)?);
    let errors = optional(&frame, "mcse", "a number of 0 or more", |error| error >= 0.0)?;
    let is_count = |count: f64| count >= 1.0 && count.fract() == 0.0;
    let replicates = optional(&frame, "replicates", "a whole number of 1 or more", is_count)?;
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
            mcse: errors[row],
            replicates: replicates[row].map(|count| count as usize),
            cause: None,
            point: None,
            line: frame.line(row),
            cells: (frame.names().iter().enumerate())
                .map(|(column, name)| (name.to_lowercase(), frame.text(row, column).into_owned()))
                .filter(|(_, text)| !text.is_empty())
                .collect(),
        })
    };
    (0..frame.rows()).map(read).collect()
}

/// The numbers of a column that may be absent, or have empty cells.
fn optional(
    frame: &Frame,
    name: &str,
    wanted: &str,
    is_valid: fn(f64) -> bool,
) -> mic_model::Result<Vec<Option<f64>>> {
    let Some(column) = frame.position(name)? else { return Ok(vec![None; frame.rows()]) };
    let check = |(row, number): (usize, f64)| match number {
        _ if number.is_nan() => Ok(None),
        _ if number.is_finite() && is_valid(number) => Ok(Some(number)),
        _ => Err(frame.fault(
            row,
            column,
            &format!("is not {wanted}: correct it, or leave it empty"),
        )),
    };
    frame.numbers(column)?.into_iter().enumerate().map(check).collect()
}

/// Finds the one point of the grid that each value belongs to, if there is any.
/// `cells` has the name, the size and the axes of each scenario's cell or data set, and
/// `methods` the name and the axes of each method.
pub fn locate(
    keys: &Keys,
    values: &mut [PublishedValue],
    cells: &[(&str, usize, &[Axis])],
    methods: &[(&str, &[Axis])],
) -> Result<()> {
    let scenario_keys: Vec<_> =
        cells.iter().flat_map(|cell| cell.2).map(|axis| &axis.key).collect();
    let mut taken = BTreeMap::new();
    for value in values {
        let text = |column: &str| value.cells.get(&column.to_lowercase());
        // As in summary.csv, a key that scenarios and methods share is the scenarios'.
        let of_method = |key: &String| {
            text(&format!("method_{key}")).or(text(key).filter(|_| !scenario_keys.contains(&key)))
        };
        let cells = cells.iter().filter(|&&(name, n, axes)| {
            name == value.scenario && n == value.n && axes.iter().all(|a| allows(text(&a.key), a))
        });
        let methods = methods.iter().filter(|&&(name, axes)| {
            name == value.method && axes.iter().all(|a| allows(of_method(&a.key), a))
        });
        let mut points = cells.flat_map(|cell| methods.clone().map(|method| (cell.2, method.1)));
        let Some(point) = points.next() else { continue };
        let name = |(cell, method): (&[Axis], &[Axis])| {
            let cell = label(&format!("{}, n = {}", value.scenario, value.n), cell);
            format!("{} on {cell}", label(&value.method, method))
        };
        let (line, place) = (value.line, name(point));
        if let Some(other) = points.next().map(name) {
            let message = format!(
                "line {line} of `published` matches both \"{place}\" and \"{other}\": give the file \
                 a column for each axis of the grid"
            );
            return Err(keys.error("published", message));
        }
        if let Some(first) =
            taken.insert((place.clone(), value.term.clone(), value.measure.clone()), line)
        {
            let message = format!(
                "lines {first} and {line} of `published` both give {} of \"{place}\": remove one",
                value.measure
            );
            return Err(keys.error("published", message));
        }
        value.point = Some((point.0.to_vec(), point.1.to_vec()));
    }
    Ok(())
}

/// Whether `text` names this point of an axis, or names none.
fn allows(text: Option<&String>, axis: &Axis) -> bool {
    text.is_none_or(|text| match &axis.value {
        AxisValue::Number(number) => text.replace(',', ".").parse() == Ok(*number),
        AxisValue::Text(word) => text.eq_ignore_ascii_case(word),
    })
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

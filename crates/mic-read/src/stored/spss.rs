//! SPSS's `.sav` and `.zsav`.

use std::io::Cursor;

use ambers::{MissingSpec, SpssMetadata, Value};
use anyhow::{Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, DurationMicrosecondType, Float64Type, TimestampMicrosecondType,
};
use arrow_array::{Array, ArrayRef};

use super::sink::Sink;
use crate::cell::RawCell;
use crate::dates::DAY;

const BATCH_ROWS: usize = 1024;
/// SPSS counts seconds from 14 October 1582.
const SECONDS_TO_1970: f64 = 141_428.0 * DAY;

pub fn decode(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    let mut scanner = ambers::scan_sav_from_reader(Cursor::new(bytes), BATCH_ROWS)?;
    let metadata = scanner.metadata().clone();
    let mut variables =
        Vec::from_iter(metadata.variable_names.iter().map(|n| Variable::new(&metadata, n)));
    for variable in &variables {
        out.name(variable.name)?;
        for (value, label) in metadata.value_labels(variable.name).into_iter().flatten() {
            if let Value::Numeric(code) = value {
                out.label(*code, label)?;
            }
        }
    }
    while let Some(batch) = scanner.next_batch()? {
        ensure!(batch.num_columns() == variables.len(), "its rows do not match its variables");
        for row in 0..batch.num_rows() {
            for (column, variable) in batch.columns().iter().zip(&mut variables) {
                out.cell(variable.decode(cell(column, row)?))?;
            }
        }
    }
    // The crate reads on past a fault, such as fewer rows than the header states, and only warns.
    let is_harmless = |warning: &&String| warning.starts_with("header does not declare");
    if let Some(warning) = scanner.metadata().warnings.iter().find(|w| !is_harmless(w)) {
        bail!("{warning}");
    }
    for Variable { name, declared_missing, .. } in
        variables.iter().filter(|v| v.declared_missing > 0)
    {
        let cells = mic_model::text::counted(*declared_missing, "cell");
        out.note(&format!("in \"{name}\", the file declares the codes of {cells} missing"))?;
    }
    if let Some(name) = &metadata.weight_variable {
        out.note(&format!(
            "SPSS weights the rows by \"{name}\", which here is a column like any other"
        ))?;
    }
    Ok(())
}

struct Variable<'a> {
    name: &'a str,
    metadata: &'a SpssMetadata,
    missing: &'a [MissingSpec],
    /// How many of its cells so far have had such a code.
    declared_missing: usize,
}

impl<'a> Variable<'a> {
    fn new(metadata: &'a SpssMetadata, name: &'a str) -> Self {
        let missing = metadata.variable_missing_values.get(name).map_or(&[][..], Vec::as_slice);
        Self { name, metadata, missing, declared_missing: 0 }
    }

    /// Empties a cell whose code is declared missing, and replaces a text by its label.
    fn decode<'c>(&mut self, cell: RawCell<'c>) -> RawCell<'c>
    where
        'a: 'c,
    {
        let number = match cell {
            RawCell::Number(value) | RawCell::Duration(value) => value,
            RawCell::Moment(seconds) => seconds + SECONDS_TO_1970,
            _ => f64::NAN,
        };
        let is_missing = self.missing.iter().any(|code| match code {
            MissingSpec::Value(value) => number == *value,
            MissingSpec::Range { lo, hi } => (*lo..=*hi).contains(&number),
            MissingSpec::StringValue(code) => matches!(&cell, RawCell::Typed(text) if text == code),
        });
        self.declared_missing += usize::from(is_missing);
        let label =
            |text: &str| self.metadata.value_labels(self.name)?.get(&Value::String(text.into()));
        match cell {
            _ if is_missing => RawCell::Empty,
            RawCell::Typed(text) => RawCell::Typed(label(&text).map_or(text, |label| label.into())),
            other => other,
        }
    }
}

fn cell(column: &ArrayRef, row: usize) -> Result<RawCell<'_>> {
    Ok(if column.is_null(row) {
        RawCell::Empty
    } else if let Some(numbers) = column.as_primitive_opt::<Float64Type>() {
        RawCell::Number(numbers.value(row))
    } else if let Some(texts) = column.as_string_view_opt() {
        RawCell::Typed(texts.value(row).into())
    } else if let Some(days) = column.as_primitive_opt::<Date32Type>() {
        RawCell::Moment(f64::from(days.value(row)) * DAY)
    } else if let Some(micros) = column.as_primitive_opt::<TimestampMicrosecondType>() {
        RawCell::Moment(micros.value(row) as f64 / 1e6)
    } else if let Some(micros) = column.as_primitive_opt::<DurationMicrosecondType>() {
        RawCell::Duration(micros.value(row) as f64 / 1e6)
    } else {
        bail!("it has a column of the type {}", column.data_type())
    })
}

//! SPSS's `.sav` and `.zsav`.

mod dictionary;

use std::collections::HashMap;
use std::io::Cursor;

use ambers::constants::TemporalKind;
use ambers::{MissingSpec, SpssMetadata, Value};
use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use encoding_rs::WINDOWS_1252;

use super::charset::TextDecoder;
use super::sink::Sink;
use crate::cell::RawCell;
use crate::dates::DAY;

const BATCH_ROWS: usize = 1024;
/// SPSS counts seconds from 14 October 1582.
const SECONDS_TO_1970: f64 = 141_428.0 * DAY;

pub fn decode(mut bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    let hidden = dictionary::hide_formats_and_encoding(&mut bytes);
    let hidden = hidden.context("its list of variables ends too soon")?;
    let (decoder, mut times) = (TextDecoder::new(hidden.charset), hidden.times.into_iter());
    let mut scanner = ambers::scan_sav_from_reader(Cursor::new(bytes), BATCH_ROWS)?;
    let metadata = scanner.metadata().clone();
    let mut variables = Vec::new();
    for (key, field) in metadata.variable_names.iter().zip(scanner.schema().fields()) {
        let time = if field.data_type().is_numeric() { times.next().flatten() } else { None };
        let variable = Variable::new(&metadata, key, time, &decoder);
        out.name(&variable.name)?;
        for (value, label) in metadata.value_labels(key).into_iter().flatten() {
            if let Value::Numeric(code) = value {
                out.label(*code, &decoder.recode(label, WINDOWS_1252))?;
            }
        }
        variables.push(variable);
    }
    while let Some(batch) = scanner.next_batch()? {
        ensure!(batch.num_columns() == variables.len(), "its rows do not match its variables");
        for row in 0..batch.num_rows() {
            for (column, variable) in batch.columns().iter().zip(&mut variables) {
                out.cell(variable.cell(column, row)?)?;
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
        let name = decoder.recode(name, WINDOWS_1252);
        out.note(&format!(
            "SPSS weights the rows by \"{name}\", which here is a column like any other"
        ))?;
    }
    decoder.finish(out)
}

struct Variable<'a> {
    name: String,
    /// The kind of time that its numbers are, if any.
    time: Option<TemporalKind>,
    /// The label of each text that has one.
    text_labels: HashMap<&'a str, String>,
    missing: &'a [MissingSpec],
    /// How many of its cells so far have had such a code.
    declared_missing: usize,
    decoder: &'a TextDecoder,
}

impl<'a> Variable<'a> {
    /// `key` is the variable's name as the crate has read it.
    fn new(
        metadata: &'a SpssMetadata,
        key: &str,
        time: Option<TemporalKind>,
        decoder: &'a TextDecoder,
    ) -> Self {
        Self {
            name: decoder.recode(key, WINDOWS_1252).into_owned(),
            time,
            text_labels: text_labels(metadata, key, decoder),
            missing: metadata.variable_missing_values.get(key).map_or(&[][..], Vec::as_slice),
            declared_missing: 0,
            decoder,
        }
    }

    /// A cell, which is empty if its code is declared missing. A text is replaced by its label.
    fn cell<'c>(&'c mut self, column: &'c ArrayRef, row: usize) -> Result<RawCell<'c>> {
        if column.is_null(row) {
            return Ok(RawCell::Empty);
        }
        let number = column.as_primitive_opt::<Float64Type>().map(|numbers| numbers.value(row));
        let text = column.as_string_view_opt().map(|texts| texts.value(row));
        let is_missing = self.missing.iter().any(|code| match code {
            MissingSpec::Value(value) => number == Some(*value),
            MissingSpec::Range { lo, hi } => number.is_some_and(|x| (*lo..=*hi).contains(&x)),
            MissingSpec::StringValue(code) => text == Some(code),
        });
        self.declared_missing += usize::from(is_missing);
        Ok(match (number, text) {
            _ if is_missing => RawCell::Empty,
            (Some(number), _) => match self.time {
                None => RawCell::Number(number),
                Some(TemporalKind::Date) => {
                    RawCell::Moment((number / DAY).floor() * DAY - SECONDS_TO_1970)
                }
                Some(TemporalKind::Timestamp) => RawCell::Moment(number - SECONDS_TO_1970),
                Some(TemporalKind::Duration) => RawCell::Duration(number),
            },
            (_, Some(text)) => RawCell::Typed(match self.text_labels.get(text) {
                Some(label) => label.into(),
                None => self.decoder.recode(text, WINDOWS_1252),
            }),
            _ => bail!("it has a column of the type {}", column.data_type()),
        })
    }
}

/// The labels of a variable's texts. One that several texts share is followed by the text, so that
/// they stay apart.
fn text_labels<'a>(
    metadata: &'a SpssMetadata,
    key: &str,
    decoder: &TextDecoder,
) -> HashMap<&'a str, String> {
    let mut texts_of = HashMap::<&str, Vec<&str>>::new();
    for (value, label) in metadata.value_labels(key).into_iter().flatten() {
        if let Value::String(text) = value
            && !label.is_empty()
        {
            texts_of.entry(label).or_default().push(text);
        }
    }
    let mut labels = HashMap::new();
    for (label, texts) in texts_of {
        for &text in &texts {
            let mut label = decoder.recode(label, WINDOWS_1252).into_owned();
            // An empty text has nothing to put in brackets.
            if texts.len() > 1 && !text.is_empty() {
                label = format!("{label} ({})", decoder.recode(text, WINDOWS_1252));
            }
            labels.insert(text, label);
        }
    }
    labels
}

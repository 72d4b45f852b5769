//! SAS's transport files (`.xpt`) and data sets (`.sas7bdat`).

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use encoding_rs::WINDOWS_1252;
use sas_xport::sas::xport::{XportReader, XportValue};
use sas7bdat::{CellValue, Dataset, LogicalType};

use super::sink::Sink;
use super::values::from_1960;
use crate::cell::RawCell;
use crate::dates::DAY;

/// Makes a cell of a number.
type Converter = fn(f64) -> RawCell<'static>;

const DATE: Converter = |days| RawCell::Moment(from_1960(days * DAY));
const DATE_TIME: Converter = |seconds| RawCell::Moment(from_1960(seconds));

/// How the names of display formats start, and what a number in each is. The first match counts.
const CONVERTERS: [(&str, Converter); 3] = [
    ("DATETIME DATEAMPM DTDATE MDYAMPM NLDATM E8601D B8601D IS8601D", DATE_TIME),
    ("DATE DDMMYY MMDDYY YYMM MMYY MONYY YYMON YYQ WEEKDAT WORDDAT JULIAN NLDATE EURDF", DATE),
    ("TIME HHMM MMSS TOD E8601TM B8601TM IS8601TM", RawCell::Duration),
];

fn converter(format: &str) -> Option<Converter> {
    let format = format.to_uppercase();
    if format.contains("8601DA") {
        return Some(DATE);
    }
    let has = |starts: &str| starts.split(' ').any(|start| format.starts_with(start));
    CONVERTERS.into_iter().find(|(starts, _)| has(starts)).map(|(_, converter)| converter)
}

/// SAS's own formats for numbers, which have no labels.
const PLAIN_FORMATS: &str = "BEST BESTD BESTX BINARY COMMA COMMAX D DOLLAR DOLLARX E EURO EUROX F FLOAT \
    FRACT HEX IB NEGPAREN NLMNY NLNUM NLPCT NUMX PD PERCENT PERCENTN PIB PVALUE RB SSN YEN Z ZD";

/// The converter of a column, with a note if the user defined its format. SAS keeps the labels of
/// such a format in a catalogue, and not in the file.
fn column_converter(name: &str, format: &str, out: &mut dyn Sink) -> Result<Converter> {
    let stem = format.trim().trim_end_matches(|c: char| c == '.' || c.is_ascii_digit());
    let is_plain = stem.is_empty()
        || stem.starts_with('$')
        || PLAIN_FORMATS.split_whitespace().any(|plain| plain.eq_ignore_ascii_case(stem));
    let converter = converter(format);
    if converter.is_none() && !is_plain {
        out.note(&format!(
            "\"{name}\" has the format {stem}, whose labels are not in the file, so its codes are \
             read as numbers unless it is named as a factor"
        ))?;
    }
    Ok(converter.unwrap_or(RawCell::Number))
}

pub fn decode_transport(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    /// The file is made of cards of this length, the last one padded with blanks.
    const CARD: usize = 80;

    ensure!(bytes.len().is_multiple_of(CARD), "it ends too soon");
    let reader =
        XportReader::options().add_fallback_encoding(WINDOWS_1252).from_reader(&bytes[..])?;
    let mut data = reader.next_dataset()?.context("it holds no data set")?;
    let (variables, stated) = (data.schema().variables().to_vec(), data.schema().record_count());
    variables.iter().try_for_each(|variable| out.name(variable.full_name()))?;
    let converters = variables
        .iter()
        .map(|variable| column_converter(variable.full_name(), variable.full_format(), out));
    let (converters, mut rows) = (converters.collect::<Result<Vec<_>>>()?, 0);
    let length: usize = variables.iter().map(|variable| usize::from(variable.value_length())).sum();
    ensure!(length > 0, "it has no variables");
    while let Some(record) = data.next_record()? {
        rows += 1;
        for (value, converter) in record.iter().zip(&converters) {
            out.cell(match value {
                XportValue::Number(number) => converter(*number),
                XportValue::Character(text) => RawCell::Typed(text.as_ref().into()),
            })?;
        }
    }
    ensure!(data.next_dataset()?.is_none(), "it holds several data sets, and not one");
    // The crate passes over a last row that is cut short.
    let header = bytes.chunks(CARD).position(|card| card.starts_with(b"HEADER RECORD*******OBS"));
    let rest = header.and_then(|card| bytes.get((card + 1) * CARD + rows * length..));
    let is_whole = rest.is_some_and(|rest| rest.iter().all(|byte| matches!(byte, b' ' | 0)));
    ensure!(is_whole && stated.unwrap_or(0) <= rows as u64, "it ends too soon");
    Ok(())
}

pub fn decode_data_set(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    let length = bytes.len() as u64;
    let data = Dataset::from_bytes(bytes)?;
    let metadata = data.metadata();
    ensure!(
        metadata.page_count.saturating_mul(metadata.page_size.into()) < length,
        "it ends too soon"
    );
    data.columns().iter().try_for_each(|column| out.name(column.name()))?;
    let converters = data.columns().iter().map(|column| match column.logical_type {
        LogicalType::Date => Ok(DATE),
        LogicalType::DateTime => Ok(DATE_TIME),
        LogicalType::Time => Ok(RawCell::Duration as Converter),
        _ => column_converter(column.name(), column.format.as_deref().unwrap_or(""), out),
    });
    let (converters, mut rows, mut sent) = (converters.collect::<Result<Vec<_>>>()?, 0, Ok(()));
    data.visit_rows(|row| {
        rows += 1;
        sent = row.iter().zip(&converters).try_for_each(|(value, converter)| {
            out.cell(match *value {
                CellValue::Null => RawCell::Empty,
                CellValue::Int32(number) => converter(number.into()),
                CellValue::Int64(number) => converter(number as f64),
                CellValue::Float64(number) => converter(number),
                CellValue::Date(date) => converter(date.days_since_sas_epoch.into()),
                CellValue::DateTime(moment) => converter(moment.seconds_since_sas_epoch as f64),
                CellValue::Time(time) => converter(time.seconds_since_midnight.into()),
                CellValue::Str(text) => RawCell::Typed(text.into()),
                CellValue::Bytes(bytes) => RawCell::Typed(String::from_utf8_lossy(bytes)),
            })
        });
        Ok(if sent.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    sent?;
    let stated = metadata.row_count.saturating_sub(metadata.deleted_row_count)..=metadata.row_count;
    ensure!(stated.contains(&rows), "it states {} rows, and has {rows}", metadata.row_count);
    Ok(())
}

//! SAS's transport files (`.xpt`) and data sets (`.sas7bdat`).

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use encoding_rs::WINDOWS_1252;
use sas_xport::sas::xport::{XportReader, XportValue};
use sas7bdat::{CellValue, Dataset, LogicalType};

use super::wire::{Sender, from_1960};
use crate::cell::RawCell;
use crate::dates::DAY;

type Meaning = fn(f64) -> RawCell<'static>;

const DATE: Meaning = |days| RawCell::Moment(from_1960(days * DAY));
const DATE_TIME: Meaning = |seconds| RawCell::Moment(from_1960(seconds));

/// How the names of display formats start, and what a number in each is. The first match counts.
const MEANINGS: [(&str, Meaning); 3] = [
    ("DATETIME DATEAMPM DTDATE MDYAMPM NLDATM E8601D B8601D IS8601D", DATE_TIME),
    ("DATE DDMMYY MMDDYY YYMM MMYY MONYY YYMON YYQ WEEKDAT WORDDAT JULIAN NLDATE EURDF", DATE),
    ("TIME HHMM MMSS TOD E8601TM B8601TM IS8601TM", RawCell::Duration),
];

fn meaning(format: &str) -> Option<Meaning> {
    let format = format.to_uppercase();
    if format.contains("8601DA") {
        return Some(DATE);
    }
    let has = |starts: &str| starts.split(' ').any(|start| format.starts_with(start));
    MEANINGS.into_iter().find(|(starts, _)| has(starts)).map(|(_, meaning)| meaning)
}

/// SAS's own formats for numbers, which have no labels.
const PLAIN_FORMATS: &str = "BEST BESTD BESTX BINARY COMMA COMMAX D DOLLAR DOLLARX E EURO EUROX F FLOAT \
    FRACT HEX IB NEGPAREN NLMNY NLNUM NLPCT NUMX PD PERCENT PERCENTN PIB PVALUE RB SSN YEN Z ZD";

/// What a column's numbers are, with a note if its format is the user's own. SAS keeps the labels of
/// such a format in a catalogue, and not in the file.
fn meaning_of_column(name: &str, format: &str, out: &mut Sender) -> Result<Meaning> {
    let stem = format.trim().trim_end_matches(|c: char| c == '.' || c.is_ascii_digit());
    let is_plain = stem.is_empty()
        || stem.starts_with('$')
        || PLAIN_FORMATS.split_whitespace().any(|own| own.eq_ignore_ascii_case(stem));
    let meaning = meaning(format);
    if meaning.is_none() && !is_plain {
        out.note(&format!(
            "\"{name}\" has the format {stem}, whose labels are not in the file, so its codes are \
             read as numbers unless it is named as a factor"
        ))?;
    }
    Ok(meaning.unwrap_or(RawCell::Number))
}

pub fn decode_transport(bytes: Vec<u8>, out: &mut Sender) -> Result<()> {
    /// The file is made of cards of this length, the last one padded with blanks.
    const CARD: usize = 80;

    ensure!(bytes.len().is_multiple_of(CARD), "it ends too soon");
    let reader =
        XportReader::options().add_fallback_encoding(WINDOWS_1252).from_reader(&bytes[..])?;
    let mut data = reader.next_dataset()?.context("it holds no data set")?;
    let (variables, stated) = (data.schema().variables().to_vec(), data.schema().record_count());
    variables.iter().try_for_each(|variable| out.name(variable.full_name()))?;
    let meanings =
        variables.iter().map(|own| meaning_of_column(own.full_name(), own.full_format(), out));
    let (meanings, mut rows) = (meanings.collect::<Result<Vec<_>>>()?, 0);
    let length: usize = variables.iter().map(|own| usize::from(own.value_length())).sum();
    ensure!(length > 0, "it has no variables");
    while let Some(record) = data.next_record()? {
        rows += 1;
        for (value, meaning) in record.iter().zip(&meanings) {
            out.cell(&match value {
                XportValue::Number(number) => meaning(*number),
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

pub fn decode_data_set(bytes: Vec<u8>, out: &mut Sender) -> Result<()> {
    let length = bytes.len() as u64;
    let data = Dataset::from_bytes(bytes)?;
    let about = data.metadata();
    ensure!(about.page_count.saturating_mul(about.page_size.into()) < length, "it ends too soon");
    data.columns().iter().try_for_each(|column| out.name(column.name()))?;
    let meanings = data.columns().iter().map(|column| match column.logical_type {
        LogicalType::Date => Ok(DATE),
        LogicalType::DateTime => Ok(DATE_TIME),
        LogicalType::Time => Ok(RawCell::Duration as Meaning),
        _ => meaning_of_column(column.name(), column.format.as_deref().unwrap_or(""), out),
    });
    let (meanings, mut rows, mut sent) = (meanings.collect::<Result<Vec<_>>>()?, 0, Ok(()));
    data.visit_rows(|row| {
        rows += 1;
        sent = row.iter().zip(&meanings).try_for_each(|(value, meaning)| {
            out.cell(&match *value {
                CellValue::Null => RawCell::Empty,
                CellValue::Int32(number) => meaning(number.into()),
                CellValue::Int64(number) => meaning(number as f64),
                CellValue::Float64(number) => meaning(number),
                CellValue::Date(date) => meaning(date.days_since_sas_epoch.into()),
                CellValue::DateTime(moment) => meaning(moment.seconds_since_sas_epoch as f64),
                CellValue::Time(time) => meaning(time.seconds_since_midnight.into()),
                CellValue::Str(text) => RawCell::Typed(text.into()),
                CellValue::Bytes(bytes) => RawCell::Typed(String::from_utf8_lossy(bytes)),
            })
        });
        Ok(if sent.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    sent?;
    let stated = about.row_count.saturating_sub(about.deleted_row_count)..=about.row_count;
    ensure!(stated.contains(&rows), "it states {} rows, and has {rows}", about.row_count);
    Ok(())
}

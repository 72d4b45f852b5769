//! Stata's `.dta`.

use anyhow::{Context, Result, ensure};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::release::Release;
use dta::stata::dta::value::Value;
use dta::stata::dta::value_label_table::ValueLabelTable;
use encoding_rs::{UTF_8, WINDOWS_1252};

use super::charset::{Charset, TextDecoder};
use super::sink::Sink;
use super::values::{from_1960, widen};
use crate::cell::RawCell;
use crate::dates::DAY;

pub fn decode(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    let is_closed = bytes.windows(12).rev().take(80).any(|end| end == b"</stata_dta>");
    ensure!(is_closed || !bytes.starts_with(b"<"), "it ends too soon");

    // Long strings and value labels come after the rows.
    let mut records = open(&bytes)?;
    records.skip_to_end()?;
    let (mut strings, mut labels) = (LongStringTable::for_reading(), ValueLabelTable::new());
    let mut after = records.into_long_string_reader()?;
    after.read_remaining_into(&mut strings)?;
    after.into_value_label_reader()?.read_remaining_into(&mut labels)?;

    let mut records = open(&bytes)?;
    // An old file does not state its encoding, and R writes UTF-8 into it.
    let is_old = records.header().release() < Release::V118;
    let decoder =
        TextDecoder::new(if is_old { Charset::Unstated } else { Charset::Standard(UTF_8) });
    let variables = records.schema().variables().to_vec();
    for variable in &variables {
        let (name, set) =
            (decoder.recode(variable.name(), WINDOWS_1252), variable.value_label_name());
        out.name(&name)?;
        for entry in labels.get(set).iter().flat_map(|set| set.entries()) {
            out.label(entry.value().into(), &decoder.recode(entry.label(), WINDOWS_1252))?;
        }
        if !set.is_empty() && labels.get(set).is_none() {
            out.note(&format!(
                "the file lacks the value labels of \"{name}\", as a truncated one may, so its codes \
                 are read as numbers"
            ))?;
        }
    }
    let converters = Vec::from_iter(variables.iter().map(|variable| converter(variable.format())));
    while let Some(record) = records.read_record()? {
        for (value, converter) in record.values().iter().zip(&converters) {
            let number = |number: Option<f64>| number.map_or(RawCell::Empty, converter);
            out.cell(match value {
                Value::Byte(byte) => number(byte.present().map(f64::from)),
                Value::Int(int) => number(int.present().map(f64::from)),
                Value::Long(long) => number(long.present().map(f64::from)),
                Value::Float(float) => number(float.present().map(widen)),
                Value::Double(double) => number(double.present()),
                Value::String(text) => RawCell::Typed(decoder.recode(text, WINDOWS_1252)),
                Value::LongStringRef(place) if place.variable() == 0 => RawCell::Empty,
                Value::LongStringRef(place) => {
                    let string = strings.get(place).context("a long string is lost")?;
                    RawCell::Typed(decoder.decode(string.data()).into_owned().into())
                }
            })?;
        }
    }
    decoder.finish(out)
}

/// Text is read as Windows-1252, which keeps every byte for the [`TextDecoder`].
fn open(bytes: &[u8]) -> Result<RecordReader<&[u8]>> {
    let mut characteristics =
        DtaReader::new().encoding(WINDOWS_1252).from_reader(bytes).read_header()?.read_schema()?;
    characteristics.skip_to_end()?;
    Ok(characteristics.into_record_reader()?)
}

/// Makes a cell of a number in this display format. Weeks, months and years stay as counts.
fn converter(format: &str) -> fn(f64) -> RawCell<'static> {
    match format.trim_start_matches(['%', '-']).as_bytes() {
        [b't', b'd', ..] | [b'd', ..] => |days| RawCell::Moment(from_1960(days * DAY)),
        [b't', b'c' | b'C', ..] => |millis| RawCell::Moment(from_1960(millis / 1e3)),
        _ => RawCell::Number,
    }
}

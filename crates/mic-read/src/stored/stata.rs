//! Stata's `.dta`.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::value::Value;
use dta::stata::dta::value_label_table::ValueLabelTable;
use encoding_rs::{Encoding, UTF_8};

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
    let (encoding, variables) = (records.encoding(), records.schema().variables().to_vec());
    for variable in &variables {
        let (name, set) = (repair_utf8(variable.name(), encoding), variable.value_label_name());
        out.name(&name)?;
        for entry in labels.get(set).iter().flat_map(|set| set.entries()) {
            out.label(entry.value().into(), &repair_utf8(entry.label(), encoding))?;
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
                Value::String(text) => RawCell::Typed(repair_utf8(text, encoding)),
                Value::LongStringRef(place) if place.variable() == 0 => RawCell::Empty,
                Value::LongStringRef(place) => {
                    let string = strings.get(place).context("a long string is lost")?;
                    let text = encoding.decode_without_bom_handling(string.data()).0;
                    RawCell::Typed(repair_utf8(&text, encoding).into_owned().into())
                }
            })?;
        }
    }
    Ok(())
}

fn open(bytes: &[u8]) -> Result<RecordReader<&[u8]>> {
    let mut characteristics = DtaReader::new().from_reader(bytes).read_header()?.read_schema()?;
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

/// An old file does not state its encoding, and R writes UTF-8 into it.
fn repair_utf8<'a>(text: &'a str, encoding: &'static Encoding) -> Cow<'a, str> {
    if encoding == UTF_8 || text.is_ascii() {
        return text.into();
    }
    String::from_utf8(encoding.encode(text).0.into_owned()).map_or(text.into(), Cow::from)
}

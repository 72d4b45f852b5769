//! SAS's transport files (`.xpt`).

use anyhow::{Context, Result, ensure};
use encoding_rs::WINDOWS_1252;
use sas_xport::sas::xport::{XportReader, XportValue};

use super::formats;
use crate::cell::RawCell;
use crate::stored::charset::{Charset, TextDecoder};
use crate::stored::sink::Sink;

/// The file is made of cards of this length, the last one padded with blanks.
const CARD: usize = 80;

pub fn decode(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    ensure!(bytes.len().is_multiple_of(CARD), "it ends too soon");
    let decoder = TextDecoder::new(Charset::Unstated);
    let reader = XportReader::options().encoding(WINDOWS_1252).from_reader(&bytes[..])?;
    let mut data = reader.next_dataset()?.context("it holds no data set")?;
    let (variables, stated) = (data.schema().variables().to_vec(), data.schema().record_count());
    let (mut converters, mut rows) = (Vec::new(), 0);
    for variable in &variables {
        let name = decoder.recode(variable.full_name(), WINDOWS_1252);
        out.name(&name)?;
        converters.push(formats::converter(&name, variable.full_format(), out)?);
    }
    let length: usize = variables.iter().map(|variable| usize::from(variable.value_length())).sum();
    ensure!(length > 0, "it has no variables");
    while let Some(record) = data.next_record()? {
        rows += 1;
        for (value, converter) in record.iter().zip(&converters) {
            out.cell(match value {
                XportValue::Number(number) => converter(*number),
                XportValue::Character(text) => RawCell::Typed(decoder.recode(text, WINDOWS_1252)),
            })?;
        }
    }
    ensure!(data.next_dataset()?.is_none(), "it holds several data sets, and not one");
    // The crate passes over a last row that is cut short.
    let header = bytes.chunks(CARD).position(|card| card.starts_with(b"HEADER RECORD*******OBS"));
    let rest = header.and_then(|card| bytes.get((card + 1) * CARD + rows * length..));
    let is_whole = rest.is_some_and(|rest| rest.iter().all(|byte| matches!(byte, b' ' | 0)));
    ensure!(is_whole && stated.unwrap_or(0) <= rows as u64, "it ends too soon");
    decoder.finish(out)
}

//! SAS's data sets (`.sas7bdat`).
//!
//! The crate finds the rows, and their cells are decoded here. Its own decoding takes a number under
//! 2.2e-16 for 0, and takes most encodings that are not Western for UTF-8.

use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, IBM866, WINDOWS_1252};
use sas7bdat::{Dataset, Endianness, LogicalType};

use super::formats;
use crate::cell::RawCell;
use crate::stored::charset::{Charset, TextDecoder};
use crate::stored::sink::Sink;

/// Where the header has SAS's code for the file's encoding.
const ENCODING_AT: usize = 70;

pub fn decode(mut bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    let length = bytes.len() as u64;
    let code = bytes.get_mut(ENCODING_AT).context("it ends too soon")?;
    let charset = charset(*code);
    let (carrier_code, carrier) = carrier_of_names(charset);
    *code = carrier_code;
    let (data, decoder) = (Dataset::from_bytes(bytes)?, TextDecoder::new(charset));
    let metadata = data.metadata();
    ensure!(
        metadata.page_count.saturating_mul(metadata.page_size.into()) < length,
        "it ends too soon"
    );
    let mut converters = Vec::new();
    for column in data.columns() {
        let name = decoder.recode(&column.name, carrier);
        let format = decoder.recode(column.format.as_deref().unwrap_or(""), carrier);
        out.name(&name)?;
        converters.push(formats::converter(&name, &format, out)?);
    }
    let (mut rows, mut sent) = (0, Ok(()));
    data.visit_raw_rows(|row| {
        rows += 1;
        sent = data.columns().iter().zip(&converters).try_for_each(|(column, converter)| {
            let (start, width) = (column.offset as usize, column.physical_width as usize);
            let cell = row.bytes.get(start..start + width).context("a row is too short")?;
            out.cell(match column.logical_type {
                LogicalType::String | LogicalType::Bytes => {
                    RawCell::Typed(decoder.decode(without_padding(cell)))
                }
                _ if cell.is_empty() => RawCell::Empty,
                _ => converter(number(cell, metadata.endianness)),
            })
        });
        Ok(if sent.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    sent?;
    let stated = metadata.row_count.saturating_sub(metadata.deleted_row_count)..=metadata.row_count;
    ensure!(stated.contains(&rows), "it states {} rows, and has {rows}", metadata.row_count);
    decoder.finish(out)
}

/// A double, of which SAS may keep only the most significant bytes. A missing value is NaN.
fn number(cell: &[u8], order: Endianness) -> f64 {
    let mut bytes = [0; 8];
    for (at, byte) in bytes.iter_mut().enumerate().take(cell.len()) {
        *byte = if order == Endianness::Big { cell[at] } else { cell[cell.len() - 1 - at] };
    }
    f64::from_be_bytes(bytes)
}

fn without_padding(cell: &[u8]) -> &[u8] {
    &cell[..cell.iter().rposition(|byte| !matches!(byte, b' ' | 0)).map_or(0, |last| last + 1)]
}

/// The encoding in which the crate is told to read the columns' names, with SAS's code for it.
///
/// The crate trims no-break spaces from a name. That is the byte 0xA0 in the first of these and 0xFF
/// in the second, and it must not be one that can end a letter in the true encoding.
fn carrier_of_names(charset: Charset) -> (u8, &'static Encoding) {
    match charset {
        Charset::Standard(encoding) if encoding.is_single_byte() => (62, WINDOWS_1252),
        _ => (49, IBM866),
    }
}

/// The encoding that SAS knows by this code.
fn charset(code: u8) -> Charset {
    const FROM_41: [u16; 11] = [437, 850, 852, 857, 858, 862, 864, 865, 866, 869, 874];
    const FROM_55: [u16; 5] = [720, 737, 775, 860, 863];

    Charset::code_page(match code {
        0 | 28 | 204 => return Charset::Unstated,
        20 => 65001,
        // These are parts 1 to 11 of ISO 8859, and then parts 15, 14 and 13.
        29..=39 => 28591 + u16::from(code - 29),
        40 => 28605,
        227 => 28604,
        242 => 28603,
        41..=51 => FROM_41[usize::from(code - 41)],
        55..=59 => FROM_55[usize::from(code - 55)],
        60..=68 => 1250 + u16::from(code - 60),
        69 => 10000,
        76 | 246 => return Charset::named("x-mac-cyrillic"),
        118 | 123 => 950,
        125 | 126 | 128 | 205 => 936,
        134 => 51932,
        136..=138 | 248 => 932,
        140..=142 => 949,
        167 => 50220,
        _ => return Charset::Unsupported,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_number_is_the_start_of_a_double_in_either_byte_order() {
        assert_eq!(number(&[0xc0, 0x5e, 0xc0], Endianness::Big), -123.0);
        assert_eq!(number(&[0xc0, 0x5e, 0x40], Endianness::Little), 123.0);
        assert!(number(&[0xfe, 0xff, 0xff], Endianness::Little).is_nan());
    }
}

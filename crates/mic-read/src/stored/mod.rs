//! The formats in which other programs store tables: Stata, SPSS, SAS and Parquet.
//!
//! A crate reads each. A damaged length can make such a crate panic, or ask for more memory than
//! there is, which aborts. So the crates run in a child process (`child`), which sends the table back
//! (`wire`), and whose death is an error like any other.

// With no format built in, nothing writes to the wire.
#![cfg_attr(
    not(all(feature = "parquet", feature = "sas", feature = "spss", feature = "stata")),
    allow(dead_code)
)]

mod child;
mod labels;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "sas")]
mod sas;
#[cfg(feature = "spss")]
mod spss;
#[cfg(feature = "stata")]
mod stata;
mod wire;
#[cfg(feature = "parquet")]
mod zstd;

use std::io::{Read, Write};

pub use child::DECODE_COMMAND;
pub use labels::ValueLabels;
use wire::{Sender, Table};

use super::source::Source;
use super::{Result, bad_input};

type Decoder = fn(Vec<u8>, &mut Sender) -> anyhow::Result<()>;

pub struct Format {
    /// With its article.
    pub name: &'static str,
    /// The Cargo feature that has its reader.
    feature: &'static str,
    starts: fn(&[u8]) -> bool,
    decoder: Option<Decoder>,
}

macro_rules! format_of {
    ($name:literal, $feature:literal, $decoder:path, $starts:expr) => {
        Format {
            name: $name,
            feature: $feature,
            starts: $starts,
            #[cfg(feature = $feature)]
            decoder: Some($decoder),
            #[cfg(not(feature = $feature))]
            decoder: None,
        }
    };
}

const SAS7BDAT: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60";

static FORMATS: [Format; 5] = [
    format_of!("a Stata file", "stata", stata::decode, |head| {
        // An old file starts with its release, its byte order and a 1.
        head.starts_with(b"<stata_dta>") || matches!(head, [102..=115, 0..=2, 1, ..])
    }),
    format_of!("an SPSS file", "spss", spss::decode, |head| {
        matches!(head, [b'$', b'F', b'L', b'2' | b'3', ..])
    }),
    format_of!("a SAS transport file", "sas", sas::decode_transport, |head| {
        head.starts_with(b"HEADER RECORD*******LIB")
    }),
    format_of!("a SAS data set", "sas", sas::decode_data_set, |head| head.starts_with(SAS7BDAT)),
    // A text file's first name may start with PAR1 too.
    format_of!("a Parquet file", "parquet", parquet::decode, |head| {
        head.starts_with(b"PAR1")
            && head.iter().take(16).any(|byte| matches!(byte, 0..=8 | 14..=31))
    }),
];

impl Format {
    /// The format of a file that starts with `head`.
    pub fn of(head: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|format| (format.starts)(head))
    }
}

/// The table in a file of this `format`.
pub fn read(input: Source, format: &Format) -> Result<Table> {
    let source = input.name.clone();
    let Format { name, feature, .. } = format;
    if format.decoder.is_none() {
        return Err(bad_input!(
            "{source} is {name}, and this program was built without the feature \"{feature}\"; \
             build it with that, or export the table as CSV"
        ));
    }
    match child::decode(input)? {
        Ok(table) if table.grid.rows.is_empty() => Err(bad_input!("{source} has no data")),
        Ok(table) => Ok(table),
        Err(cause) => Err(bad_input!(
            "{source} is {name} that is truncated, damaged or cannot be read ({cause}); copy or save \
             it again, or export the table as CSV"
        )),
    }
}

/// The child process: reads a file from `input`, and sends its table to `output`.
pub fn decode_stored(mut input: impl Read, output: impl Write) -> anyhow::Result<()> {
    child::limit_resources();
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut sender = Sender::new(Box::new(output));
    let outcome = match Format::of(&bytes).and_then(|format| format.decoder) {
        Some(decode) => decode(bytes, &mut sender),
        None => Err(anyhow::anyhow!("its format is unknown")),
    };
    Ok(sender.finish(outcome)?)
}

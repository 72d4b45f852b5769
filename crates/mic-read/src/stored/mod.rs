//! The formats in which other programs store tables: Stata, SPSS, SAS and Parquet.
//!
//! A third-party crate reads each `format`, and its decoder passes the cells to a `sink`. That
//! happens in this process, unless the program has asked for a `child` process, which sends the
//! table back over a `wire`.

// With no format built in, nothing writes to a sink.
#![cfg_attr(
    not(all(feature = "parquet", feature = "sas", feature = "spss", feature = "stata")),
    allow(dead_code)
)]

mod charset;
mod child;
mod format;
mod labels;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "sas")]
mod sas;
mod sink;
#[cfg(feature = "spss")]
mod spss;
#[cfg(feature = "stata")]
mod stata;
#[cfg(test)]
mod tests;
mod values;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use child::decode_in_child_process;
use format::Decoder;
pub use format::Format;
pub use labels::ValueLabels;
use sink::{CRASHED, Table, TableBuilder};

use super::source::Source;
use super::{Result, bad_input};

/// The table in a file of this `format`.
pub fn read(input: Source, format: &Format) -> Result<Table> {
    let source = input.name.clone();
    let Format { name, feature, .. } = format;
    let Some(decoder) = format.decoder else {
        return Err(bad_input!(
            "{source} is {name}, and this program was built without the feature \"{feature}\"; \
             build it with that, or export the table as CSV"
        ));
    };
    let mut table = TableBuilder::new(&source);
    let outcome = if child::is_enabled() {
        child::decode(input, &mut table)
    } else {
        decode_here(decoder, input.bytes()?, &mut table)
    };
    match outcome.and_then(|()| table.finish()) {
        Ok(table) if table.grid.rows.is_empty() => Err(bad_input!("{source} has no data")),
        Ok(table) => Ok(table),
        // This crate's errors, such as a limit that was passed, already say what to do.
        Err(error) => Err(error.downcast().unwrap_or_else(|cause| {
            bad_input!(
                "{source} is {name} that is truncated, damaged or cannot be read ({cause}); copy or \
                 save it again, or export the table as CSV"
            )
        })),
    }
}

/// Runs `decoder` in this process. A damaged file can make it panic, which becomes an error.
fn decode_here(decoder: Decoder, bytes: Vec<u8>, table: &mut TableBuilder) -> anyhow::Result<()> {
    catch_unwind(AssertUnwindSafe(|| decoder(bytes, table)))
        .unwrap_or_else(|_| Err(anyhow::anyhow!(CRASHED)))
}

//! Decoding in this process. The tests of `study` cover the child process.

use super::format::{Decoder, Format};
use super::sink::{CRASHED, Table};
use crate::cell::RawCell;
use crate::source::Source;
use crate::{Result, limits};

fn read_with(decoder: Decoder) -> Result<Table> {
    let format =
        Format { name: "a test file", feature: "", starts: |_| true, decoder: Some(decoder) };
    super::read(Source::memory("f".as_ref(), b"", limits::BYTES)?, &format)
}

fn refusal(decoder: Decoder) -> String {
    read_with(decoder).err().unwrap().to_string()
}

#[test]
fn a_decoder_that_panics_gives_an_error_and_not_the_rows_before() {
    let message = refusal(|_, out| {
        out.name("x")?;
        out.cell(RawCell::Number(1.0))?;
        panic!("a length is out of range")
    });
    assert!(message.starts_with("f is a test file that is truncated"), "{message}");
    assert!(message.contains(CRASHED), "{message}");
}

#[test]
fn a_last_row_that_is_cut_short_is_refused() {
    let message = refusal(|_, out| {
        out.name("x")?;
        out.name("y")?;
        (0..3).try_for_each(|_| out.cell(RawCell::Number(1.0)))
    });
    assert!(message.contains("truncated"), "{message}");
}

#[test]
fn a_limit_that_is_passed_is_not_called_damage() {
    let message = refusal(|_, out| (0..=limits::COLUMNS.most).try_for_each(|_| out.name("x")));
    assert!(message.starts_with("f is past the limit of 20,000 columns"), "{message}");
}

#[test]
#[cfg(all(feature = "parquet", feature = "sas", feature = "spss", feature = "stata"))]
fn every_format_is_decoded() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../study/tests/fixtures/formats");
    for name in ["haven.dta", "haven.sav", "haven.xpt", "haven.sas7bdat", "pandas-zstd.parquet"] {
        let input = Source::open(format!("{folder}/{name}").as_ref()).unwrap();
        let format = Format::of(&input.head).unwrap();
        let Table { names, grid, .. } = super::read(input, format).unwrap();
        assert_eq!(names[..6], ["site", "arm", "dose", "count", "visit", "y"], "{name}");
        assert_eq!(grid.rows.len(), 40, "{name}");
        assert_eq!(grid.cell(grid.rows[0], 5), "0.665889", "{name}");
        assert_eq!(grid.cell(grid.rows[39], 5), "-2.137824", "{name}");
    }
}

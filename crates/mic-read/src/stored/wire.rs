//! How a table passes from the child process to its parent. Each call of a [`Sink`] is sent as a
//! tag, followed by its number and its text if it has them.

use std::io::{BufWriter, Read, Write};

use anyhow::{Context, Result, bail};

use super::sink::{CRASHED, Sink, TableBuilder};
use crate::cell::RawCell;
use crate::limits;

const NAME: u8 = b'n';
const LABEL: u8 = b'l';
const NOTE: u8 = b'r';
const EMPTY: u8 = b'.';
const TEXT: u8 = b't';
const NUMBER: u8 = b'x';
const MOMENT: u8 = b'm';
const DURATION: u8 = b'd';
const END: u8 = b'e';
const FAILURE: u8 = b'f';

pub struct Sender<W: Write>(BufWriter<W>);

impl<W: Write> Sender<W> {
    pub fn new(output: W) -> Self {
        Self(BufWriter::with_capacity(1 << 16, output))
    }

    /// Ends the table, or says why the decoder failed.
    pub fn finish(mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Ok(()) => self.send(END, None, None)?,
            Err(cause) => self.send(FAILURE, None, Some(&cause.to_string()))?,
        }
        Ok(self.0.flush()?)
    }

    fn send(&mut self, tag: u8, number: Option<f64>, text: Option<&str>) -> Result<()> {
        self.0.write_all(&[tag])?;
        if let Some(number) = number {
            self.0.write_all(&number.to_le_bytes())?;
        }
        if let Some(text) = text {
            self.0.write_all(&(text.len() as u64).to_le_bytes())?;
            self.0.write_all(text.as_bytes())?;
        }
        Ok(())
    }
}

impl<W: Write> Sink for Sender<W> {
    fn name(&mut self, name: &str) -> Result<()> {
        self.send(NAME, None, Some(name))
    }

    fn label(&mut self, code: f64, label: &str) -> Result<()> {
        self.send(LABEL, Some(code), Some(label))
    }

    fn note(&mut self, note: &str) -> Result<()> {
        self.send(NOTE, None, Some(note))
    }

    fn cell(&mut self, cell: RawCell) -> Result<()> {
        match cell {
            RawCell::Empty | RawCell::Formula => self.send(EMPTY, None, None),
            RawCell::Typed(text) | RawCell::Quoted(text) => self.send(TEXT, None, Some(&text)),
            RawCell::Number(value) => self.send(NUMBER, Some(value), None),
            RawCell::Moment(value) => self.send(MOMENT, Some(value), None),
            RawCell::Duration(value) => self.send(DURATION, Some(value), None),
        }
    }
}

/// Adds to `table` what a [`Sender`] wrote. Input that stops short means that the child has died.
pub fn receive(mut input: impl Read, table: &mut TableBuilder) -> Result<()> {
    let (input, source) = (&mut input, table.source);
    loop {
        match bytes::<1>(input)?[0] {
            NUMBER => table.push(RawCell::Number(number(input)?))?,
            EMPTY => table.push(RawCell::Empty)?,
            TEXT => table.push(RawCell::Typed(text(input, source)?.into()))?,
            MOMENT => table.push(RawCell::Moment(number(input)?))?,
            DURATION => table.push(RawCell::Duration(number(input)?))?,
            NAME => table.name(&text(input, source)?)?,
            LABEL => table.label(number(input)?, &text(input, source)?)?,
            NOTE => table.note(&text(input, source)?)?,
            END => return Ok(()),
            FAILURE => bail!(text(input, source)?),
            _ => bail!(CRASHED),
        }
    }
}

fn bytes<const N: usize>(input: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).context(CRASHED)?;
    Ok(bytes)
}

fn number(input: &mut impl Read) -> Result<f64> {
    bytes(input).map(f64::from_le_bytes)
}

fn text(input: &mut impl Read, source: &str) -> Result<String> {
    let length = u64::from_le_bytes(bytes(input)?);
    limits::CELL_BYTES.check(length, source)?;
    let mut bytes = vec![0; length as usize];
    input.read_exact(&mut bytes).context(CRASHED)?;
    String::from_utf8(bytes).context(CRASHED)
}

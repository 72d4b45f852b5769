//! How a table passes from the child process to its parent: the names, then the cells row by row,
//! with labels and notes anywhere. Each item is a tag, and then its numbers and text.

use std::io::{self, BufWriter, Read, Write};

use mic_model::text::tidy;

use super::labels::ValueLabels;
use crate::cell::RawCell;
use crate::dates::DAY;
use crate::grid::Grid;
use crate::{Result, limits};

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

/// A table as its format has it.
#[derive(Default)]
pub struct Table {
    pub names: Vec<String>,
    pub grid: Grid,
    /// By column, as far as the last that has any.
    pub value_labels: Vec<ValueLabels>,
    pub notes: Vec<String>,
}

/// A table, or why there is none.
pub type Received = std::result::Result<Table, String>;

pub struct Sender<'a>(BufWriter<Box<dyn Write + 'a>>);

impl<'a> Sender<'a> {
    pub fn new(output: Box<dyn Write + 'a>) -> Self {
        Self(BufWriter::with_capacity(1 << 16, output))
    }

    fn item(&mut self, tag: u8, numbers: &[f64], text: Option<&str>) -> io::Result<()> {
        self.0.write_all(&[tag])?;
        numbers.iter().try_for_each(|number| self.0.write_all(&number.to_le_bytes()))?;
        let Some(text) = text else { return Ok(()) };
        self.0.write_all(&(text.len() as u64).to_le_bytes())?;
        self.0.write_all(text.as_bytes())
    }

    /// Adds a column. All come before the first cell.
    pub fn name(&mut self, name: &str) -> io::Result<()> {
        self.item(NAME, &[], Some(name))
    }

    /// Gives a label to a code of the last column that was added.
    pub fn label(&mut self, code: f64, label: &str) -> io::Result<()> {
        self.item(LABEL, &[code], Some(label))
    }

    pub fn note(&mut self, note: &str) -> io::Result<()> {
        self.item(NOTE, &[], Some(note))
    }

    pub fn cell(&mut self, cell: &RawCell) -> io::Result<()> {
        match cell {
            RawCell::Empty | RawCell::Formula => self.item(EMPTY, &[], None),
            RawCell::Typed(text) | RawCell::Quoted(text) => self.item(TEXT, &[], Some(text)),
            RawCell::Number(value) => self.item(NUMBER, &[*value], None),
            RawCell::Moment(value) => self.item(MOMENT, &[*value], None),
            RawCell::Duration(value) => self.item(DURATION, &[*value], None),
        }
    }

    pub fn finish(mut self, outcome: anyhow::Result<()>) -> io::Result<()> {
        match outcome {
            Ok(()) => self.item(END, &[], None)?,
            Err(cause) => self.item(FAILURE, &[], Some(&cause.to_string()))?,
        }
        self.0.flush()
    }
}

/// A number of single precision as it was typed: 6.13, and not 6.130000114.
pub fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// Stata and SAS count time from the start of 1960.
pub fn from_1960(seconds: f64) -> f64 {
    seconds - 3653.0 * DAY
}

/// Why receiving stopped.
enum Stop {
    Refused(mic_model::Error),
    Failed(String),
}

impl From<mic_model::Error> for Stop {
    fn from(error: mic_model::Error) -> Self {
        Self::Refused(error)
    }
}

struct Receiver<'a, R> {
    input: R,
    source: &'a str,
}

/// Reads what a [`Sender`] wrote. The error is a limit that was passed.
pub fn receive(input: impl Read, source: &str) -> Result<Received> {
    match (Receiver { input, source }).table() {
        Ok(table) => Ok(Ok(table)),
        Err(Stop::Failed(cause)) => Ok(Err(cause)),
        Err(Stop::Refused(error)) => Err(error),
    }
}

fn broken() -> Stop {
    Stop::Failed("its contents contradict each other".into())
}

impl<R: Read> Receiver<'_, R> {
    fn bytes<const N: usize>(&mut self) -> std::result::Result<[u8; N], Stop> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(|_| broken())?;
        Ok(bytes)
    }

    fn number(&mut self) -> std::result::Result<f64, Stop> {
        self.bytes().map(f64::from_le_bytes)
    }

    fn text(&mut self) -> std::result::Result<String, Stop> {
        let length = u64::from_le_bytes(self.bytes()?);
        limits::CELL_BYTES.check(length, self.source)?;
        let mut bytes = vec![0; length as usize];
        self.input.read_exact(&mut bytes).map_err(|_| broken())?;
        String::from_utf8(bytes).map_err(|_| broken())
    }

    fn table(&mut self) -> std::result::Result<Table, Stop> {
        let (mut table, mut row) = (Table::default(), Vec::new());
        loop {
            match self.bytes::<1>()?[0] {
                NUMBER => row.push(RawCell::Number(self.number()?)),
                EMPTY => row.push(RawCell::Empty),
                TEXT => row.push(RawCell::Typed(self.text()?.into())),
                MOMENT => row.push(RawCell::Moment(self.number()?)),
                DURATION => row.push(RawCell::Duration(self.number()?)),
                NAME => {
                    table.names.push(tidy(&self.text()?));
                    limits::COLUMNS.check(table.names.len(), self.source)?;
                }
                LABEL => {
                    table.value_labels.resize_with(table.names.len(), ValueLabels::default);
                    let labels = table.value_labels.last_mut().ok_or_else(broken)?;
                    labels.add(self.number()?, &self.text()?);
                }
                NOTE => table.notes.push(self.text()?),
                END if row.is_empty() => {
                    table.value_labels.iter_mut().for_each(ValueLabels::make_distinct);
                    return Ok(table);
                }
                FAILURE => return Err(Stop::Failed(self.text()?)),
                _ => return Err(broken()),
            }
            if !row.is_empty() && row.len() >= table.names.len() {
                table.grid.push_record(table.grid.rows.len() + 1, &row, self.source)?;
                row.clear();
            }
        }
    }
}

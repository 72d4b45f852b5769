//! Where a decoder puts what it reads, and the table that is built from it.

use anyhow::{Context, Result};
use mic_model::text::tidy;

use super::labels::ValueLabels;
use crate::cell::RawCell;
use crate::grid::Grid;
use crate::limits;

/// Why a file has no table, when its decoder crashed without a message.
pub const CRASHED: &str = "its contents contradict each other";

/// Takes the names of a table's columns and then its cells, row by row.
pub trait Sink {
    /// Adds a column. All columns come before the first cell.
    fn name(&mut self, name: &str) -> Result<()>;

    /// Gives a label to a code of the last column that was added.
    fn label(&mut self, code: f64, label: &str) -> Result<()>;

    /// Adds something that the user should be told about the file.
    fn note(&mut self, note: &str) -> Result<()>;

    fn cell(&mut self, cell: RawCell) -> Result<()>;
}

/// A table as its format stores it.
#[derive(Default)]
pub struct Table {
    pub names: Vec<String>,
    pub grid: Grid,
    /// The labels of each column, up to the last column that has any.
    pub value_labels: Vec<ValueLabels>,
    pub notes: Vec<String>,
}

/// Builds a [`Table`]. One that passes a limit is refused with a [`mic_model::Error`].
pub struct TableBuilder<'a> {
    /// The file's name, for messages.
    pub source: &'a str,
    table: Table,
    row: Vec<RawCell<'static>>,
}

impl<'a> TableBuilder<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, table: Table::default(), row: Vec::new() }
    }

    pub fn finish(mut self) -> Result<Table> {
        anyhow::ensure!(self.row.is_empty(), CRASHED);
        self.table.value_labels.iter_mut().for_each(ValueLabels::make_distinct);
        Ok(self.table)
    }

    /// Adds a cell without copying its text.
    pub fn push(&mut self, cell: RawCell<'static>) -> Result<()> {
        self.row.push(cell);
        if self.row.len() >= self.table.names.len() {
            let grid = &mut self.table.grid;
            grid.push_record(grid.rows.len() + 1, &self.row, self.source)?;
            self.row.clear();
        }
        Ok(())
    }

    fn check_length(&self, text: &str) -> Result<()> {
        Ok(limits::CELL_BYTES.check(text.len(), self.source)?)
    }
}

impl Sink for TableBuilder<'_> {
    fn name(&mut self, name: &str) -> Result<()> {
        self.check_length(name)?;
        self.table.names.push(tidy(name));
        Ok(limits::COLUMNS.check(self.table.names.len(), self.source)?)
    }

    fn label(&mut self, code: f64, label: &str) -> Result<()> {
        self.check_length(label)?;
        let Table { names, value_labels, .. } = &mut self.table;
        value_labels.resize_with(names.len(), ValueLabels::default);
        value_labels.last_mut().context(CRASHED)?.add(code, label);
        Ok(())
    }

    fn note(&mut self, note: &str) -> Result<()> {
        self.check_length(note)?;
        self.table.notes.push(note.to_owned());
        Ok(())
    }

    fn cell(&mut self, cell: RawCell) -> Result<()> {
        if let RawCell::Typed(text) = &cell {
            self.check_length(text)?;
        }
        self.push(cell.to_static())
    }
}

//! A file that holds a matrix.

use std::path::Path;

use mic_model::DataTable;
use ndarray::Array2;

use super::frame::Frame;
use super::number::Parsed;
use super::options::ReadOptions;
use super::source::Source;
use super::{Result, bad_input, header, layout, limits};

/// Reads a matrix of numbers with no gaps. Column names and row names are optional.
///
/// # Errors
/// As [`Frame::read`], or if a cell is missing or is no number.
pub fn read_matrix(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<Array2<f64>> {
    let mut frame = Frame::without_header(Source::memory(path, bytes, limits::BYTES)?, options)?;
    let grid = &frame.grid;
    let first = *grid.rows.first().ok_or_else(|| bad_input!("{} is empty", frame.source))?;
    let mut columns = 0..grid.rows.iter().map(|&row| grid.extent(row)).max().unwrap_or(0);
    if frame.has_names() {
        columns = 0..frame.names().len();
        let is_label = |column| frame.parsed(0, column) == Parsed::Text;
        columns.start += usize::from(is_label(0));
        columns.end -= usize::from(frame.names().last().is_some_and(String::is_empty));
    } else if options.header_line.is_some() || header::numbers_in(grid, first) < grid.extent(first)
    {
        // An empty corner marks a header even when its names are numbers, as pandas writes them.
        let line = options.header_line.or(grid.is_empty(first, 0).then_some(first.line));
        frame = frame.with_header(line)?;
        let labelled = (0..frame.rows()).all(|row| frame.parsed(row, 0) == Parsed::Text);
        let end = layout::named_width(frame.names());
        columns = usize::from(labelled || frame.names()[0].is_empty())..end;
    }
    let mut matrix = Array2::zeros((frame.rows(), columns.len()));
    for (column, mut target) in columns.zip(matrix.columns_mut()) {
        let values = frame.numbers(column)?;
        if let Some(row) = values.iter().position(|value| value.is_nan()) {
            return Err(frame.fault(row, column, "is missing; the matrix needs every number"));
        }
        target.assign(&ndarray::aview1(&values));
    }
    Ok(matrix)
}

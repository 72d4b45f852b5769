//! Finds the table in a grid: its header, its data rows and its columns.

use std::collections::BTreeSet;

use super::grid::{Grid, Kind, Row, commonest};
use super::number::Reading;
use super::{Result, counted, fold, quoted, some_of};
use crate::error::bad_input;

/// How many rows are looked at to find the header.
const SAMPLE_ROWS: usize = 200;
const SUMMARY_LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// Leaves only the data rows in `grid`, and returns a name, perhaps empty, for each of its columns.
pub fn take_header(
    grid: &mut Grid,
    header_line: Option<usize>,
    source: &str,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let position = match header_line {
        Some(line) => grid.rows.iter().position(|row| row.line == line).ok_or_else(|| {
            bad_input!("{source}, line {line}: --header-line names a line with nothing on it")
        })?,
        None => find_header(grid, source)?,
    };
    let header = grid.rows[position];
    if position > 0 && header_line.is_none() {
        notes.push(format!(
            "the column names are on line {}; what is above is skipped",
            header.line
        ));
    }
    grid.rows.drain(..=position);
    if !grid.sparse {
        drop_comments(grid, grid.filled(header), notes);
    }
    if grid.rows.is_empty() {
        return Err(bad_input!("{source} has column names (line {}) but no data", header.line));
    }
    let mut names: Vec<_> = grid.cells(header).map(|cell| super::factor::tidy(&cell)).collect();
    if grid.sparse {
        names
            .resize(grid.rows.iter().map(|row| row.len()).fold(names.len(), usize::max), "".into());
    } else {
        if has_row_names(grid, header) {
            names.insert(0, String::new());
        }
        check_lengths(grid, &names, source)?;
    }
    check_last_row(grid, source)?;
    Ok(names)
}

/// The first row that is as full as the data's rows, or the one before it if that is a header with
/// unnamed columns.
fn find_header(grid: &Grid, source: &str) -> Result<usize> {
    let sample = &grid.rows[..grid.rows.len().min(SAMPLE_ROWS)];
    let mut counts: Vec<_> = sample.iter().map(|&row| grid.filled(row)).collect();
    counts.sort_unstable();
    let usual = *counts.get(counts.len() * 2 / 3).ok_or_else(|| bad_input!("{source} is empty"))?;
    let is_full = |&row: &Row| grid.filled(row) >= usual && !is_comment(grid, row, usual);
    let full = sample.iter().position(is_full).unwrap_or(0);
    // A header may be followed by rows with gaps before the first full one.
    let names_only =
        |&row: &Row| grid.filled(row) >= (usual / 2).max(2) && numbers_in(grid, row) == 0;
    let before = sample[..full].iter().rposition(names_only);
    let lacks_first = |row: Row| grid.is_empty(row, 0) && grid.filled(row) + 1 == usual;
    let position = match before {
        Some(row) if numbers_in(grid, sample[full]) > 0 || lacks_first(sample[row]) => row,
        _ => full,
    };
    let header = sample[position];
    if 2 * numbers_in(grid, header) > grid.filled(header) {
        return Err(bad_input!(
            "{source}, line {0}: expected column names, but found numbers; add a line of names \
             above it, or pass --header-line {0} if these are the names",
            header.line
        ));
    }
    Ok(position)
}

pub fn numbers_in(grid: &Grid, row: Row) -> usize {
    grid.cells(row).filter(|cell| Reading::of(cell).is_number()).count()
}

/// A line that starts with `#` and has not the table's shape. `#N/A` is a cell.
fn is_comment(grid: &Grid, row: Row, width: usize) -> bool {
    let first = grid.cell(row, 0);
    first.starts_with('#')
        && (row.len() < width || first.starts_with("# ") && grid.filled(row) == 1)
}

fn drop_comments(grid: &mut Grid, width: usize, notes: &mut Vec<String>) {
    let rows = std::mem::take(&mut grid.rows).into_iter();
    let (comments, data): (Vec<_>, _) = rows.partition(|&row| is_comment(grid, row, width));
    grid.rows = data;
    if !comments.is_empty() {
        let lines = some_of(comments.iter().map(|row| format!("line {}", row.line)));
        notes.push(format!("skipped as a comment: {lines}"));
    }
}

/// R's `write.table` starts each row with a unique name, for which the header has no cell. Bare
/// numbers must rise, or they may be the whole parts of numbers that were split at their commas.
fn has_row_names(grid: &Grid, header: Row) -> bool {
    let (mut seen, mut last) = (BTreeSet::new(), -1.0);
    let is_name = |&row: &Row| {
        let cell = grid.cell(row, 0);
        let plausible = match Reading::of(&cell) {
            Reading::Text => true,
            _ if grid.kind(row, 0) == Kind::Quoted => true,
            Reading::Plain(number) => std::mem::replace(&mut last, number) < number,
            _ => false,
        };
        plausible && seen.insert(cell)
    };
    header.len() > 1
        && grid.rows.iter().all(|&row| row.len() == header.len() + 1)
        && grid.rows.iter().any(|&row| !grid.is_empty(row, header.len()))
        && grid.rows.iter().all(is_name)
}

/// A row with a cell too many or too few would put values in the wrong columns.
fn check_lengths(grid: &Grid, names: &[String], source: &str) -> Result<()> {
    let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let fits = |row: Row| row.len() >= named && grid.extent(row) <= names.len();
    let fitting = grid.rows.iter().filter(|&&row| fits(row)).map(|row| row.len());
    let usual = commonest(fitting).map_or(names.len(), |(length, _)| length);
    let Some(row) = grid.rows.iter().find(|&&row| row.len() != usual || !fits(row)) else {
        return Ok(());
    };
    let way_out = if row.len() > usual {
        "put quotes around a value that contains the delimiter, or name the delimiter with \
         --delimiter"
    } else {
        "write NA for a missing value, or remove the line if it is not data"
    };
    let (line, found) = (row.line, counted(row.len(), "cell"));
    Err(bad_input!("{source}, line {line}: {found} where the table has {usual}; {way_out}"))
}

/// A row of totals would be fitted as one more observation.
fn check_last_row(grid: &Grid, source: &str) -> Result<()> {
    let Some((&last, others)) = grid.rows.split_last().filter(|(_, others)| others.len() > 1)
    else {
        return Ok(());
    };
    for (column, cell) in grid.cells(last).enumerate() {
        let label = fold(cell.trim_end_matches(':'));
        if SUMMARY_LABELS.contains(&label.as_str())
            && others.iter().all(|&row| fold(&grid.cell(row, column)) != label)
        {
            let (line, cell) = (last.line, quoted(&cell));
            return Err(bad_input!(
                "{source}, line {line}: {cell} marks a summary row, not an observation; remove the \
                 row, or change that label if it is data"
            ));
        }
    }
    Ok(())
}

//! Finds the table in a grid: its header, its data rows and its columns.

use std::collections::BTreeSet;

use mic_model::text::{counted, quoted, some_of, tidy};

use super::cell::CellKind;
use super::grid::{Grid, Row, commonest};
use super::header::{self, Shape};
use super::number::Parsed;
use super::options::{Delimiter, ReadOptions};
use super::{Result, bad_input};

/// Where a table is in its file.
#[derive(Default)]
pub(crate) struct Layout {
    pub header_line: usize,
    /// The name of each column, which may be empty.
    pub names: Vec<String>,
    /// The lines that are neither the header nor data, each with what it is.
    pub skipped: Vec<(usize, &'static str)>,
}

/// Leaves only the data rows in `grid`.
pub(crate) fn take_header(
    grid: &mut Grid,
    header_line: Option<usize>,
    delimiter: Option<Delimiter>,
    options: &ReadOptions,
    source: &str,
    remarks: &mut Vec<String>,
) -> Result<Layout> {
    let shape = Shape::of(grid);
    let commas = delimiter == Some(Delimiter::Comma);
    let position = match header_line {
        Some(line) => grid.rows.iter().position(|row| row.line == line).ok_or_else(|| {
            let setting = options.syntax.of("header_line");
            bad_input!("{source}, line {line}: {setting} names a line with nothing on it")
        })?,
        None => header::find(grid, &shape, source, options.syntax)?,
    };
    let mut header = grid.rows[position];
    if delimiter == Some(Delimiter::Spaces) {
        header = shape.without_hash(grid, header);
    }
    if position > 0 && header_line.is_none() {
        remarks.push(format!(
            "the column names are on line {}; what is above is skipped",
            header.line
        ));
    }
    let above = grid.rows.drain(..=position).take(position);
    let mut skipped = Vec::from_iter(above.map(|row| (row.line, "above the column names")));
    // Under names that the user points to, units need not be known ones.
    let is_units = |&&row: &&Row| {
        shape.is_units(grid, row) || header_line.is_some() && shape.is_words(grid, row)
    };
    if let Some(&row) = grid.rows.first().filter(is_units) {
        let units = some_of(grid.cells(row).filter(|cell| !cell.is_empty()).map(|c| quoted(&c)));
        remarks.push(format!("line {} is skipped as a row of units: {units}", row.line));
        skipped.push((grid.rows.remove(0).line, "units"));
    }
    if !grid.sparse {
        let comments = drop_comments(grid, &shape, grid.filled(header), remarks);
        skipped.extend(comments.iter().map(|row| (row.line, "a comment")));
    }
    if grid.rows.is_empty() {
        return Err(bad_input!("{source} has column names (line {}) but no data", header.line));
    }
    let mut names: Vec<_> = grid.cells(header).map(|cell| tidy(&cell)).collect();
    // NumPy writes `# a,b,y`, whereas `# of visits` is a name.
    if let Some(first) = names.first_mut()
        && first.starts_with("# ")
        && !first[2..].contains(' ')
    {
        first.drain(..2);
    }
    if grid.sparse {
        let widest = grid.rows.iter().map(|row| row.len()).fold(names.len(), usize::max);
        names.resize(widest, String::new());
    } else {
        if has_row_names(grid, header, commas) {
            remarks.push("the header is one cell short, so column 1 is taken for row names".into());
            names.insert(0, String::new());
        }
        check_lengths(grid, &names, commas, source, options)?;
    }
    Ok(Layout { header_line: header.line, names, skipped })
}

fn drop_comments(
    grid: &mut Grid,
    shape: &Shape,
    width: usize,
    remarks: &mut Vec<String>,
) -> Vec<Row> {
    let rows = std::mem::take(&mut grid.rows).into_iter();
    let (comments, data): (Vec<_>, _) = rows.partition(|&row| shape.is_comment(grid, row, width));
    grid.rows = data;
    if !comments.is_empty() {
        let lines = some_of(comments.iter().map(|row| format!("line {}", row.line)));
        remarks.push(format!("skipped as a comment: {lines}"));
    }
    comments
}

/// Whether each row starts with a unique name for which the header has no cell, as from R's `write.table`.
/// Bare numbers must rise, and between commas start at 0 or 1, or the extra cell may come from a number
/// that was split at its decimal comma.
fn has_row_names(grid: &Grid, header: Row, commas: bool) -> bool {
    let (mut seen, mut last) = (BTreeSet::new(), -1.0);
    let is_name = |&row: &Row| {
        let cell = grid.cell(row, 0);
        let plausible = match Parsed::of(&cell) {
            Parsed::Text => true,
            _ if grid.get(row, 0).kind == CellKind::Quoted => true,
            Parsed::Plain(number) if commas && last < 0.0 && number > 1.0 => false,
            Parsed::Plain(number) => std::mem::replace(&mut last, number) < number,
            _ => false,
        };
        plausible && seen.insert(cell)
    };
    header.len() > 1
        && grid.rows.iter().all(|&row| row.len() == header.len() + 1)
        && grid.rows.iter().any(|&row| !grid.is_empty(row, header.len()))
        && grid.rows.iter().all(is_name)
}

/// The number of columns up to the last that has a name.
pub(crate) fn named_width(names: &[String]) -> usize {
    names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
}

/// Refuses a row with a cell too many or too few, which would put values in the wrong columns.
fn check_lengths(
    grid: &Grid,
    names: &[String],
    commas: bool,
    source: &str,
    options: &ReadOptions,
) -> Result<()> {
    let named = named_width(names);
    let fits = |row: Row| row.len() >= named && grid.extent(row) <= names.len();
    let fitting = grid.rows.iter().filter(|&&row| fits(row)).map(|row| row.len());
    let usual = commonest(fitting).map_or(names.len(), |(length, _)| length);
    let Some(row) = grid.rows.iter().find(|&&row| row.len() != usual || !fits(row)) else {
        return Ok(());
    };
    let way_out = match (row.len() > usual, commas) {
        (true, true) if usual == 1 => format!(
            "if its commas are decimal marks, use {}",
            options.syntax.with("delimiter", "semicolon")
        ),
        (true, true) => {
            "put quotes around a value with a comma in it, such as a decimal comma, or name every \
             column in the header"
                .to_owned()
        }
        (true, false) => format!(
            "put quotes around a value that contains the delimiter, or name the delimiter with {}",
            options.syntax.of("delimiter")
        ),
        _ => "write NA for a missing value, or remove the line if it is not data".to_owned(),
    };
    let header = if row.line == grid.rows[0].line { options.header_hint() } else { String::new() };
    let (line, found) = (row.line, counted(row.len(), "cell"));
    Err(bad_input!("{source}, line {line}: {found} where the table has {usual}; {way_out}{header}"))
}

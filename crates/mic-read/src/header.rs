//! Tells the line of column names from titles, comments and data.

use std::collections::BTreeSet;

use mic_model::Syntax;

use super::grid::{Grid, Row, commonest};
use super::number::Parsed;
use super::{Result, bad_input, signs, units};

/// How many rows are looked at to find the header.
const SAMPLE_ROWS: usize = 200;

/// What the rows of data look like.
pub(crate) struct Shape {
    pub width: usize,
    /// The columns that mostly hold numbers.
    numeric: Vec<usize>,
}

impl Shape {
    pub fn of(grid: &Grid) -> Self {
        let lengths = sample(grid).iter().map(|row| row.len());
        let width = if grid.sparse { lengths.max() } else { commonest(lengths).map(|c| c.0) };
        let mut shape = Self { width: width.unwrap_or(0), numeric: Vec::new() };
        let rows = || sample(grid).iter().filter(|&&row| shape.spans(grid, row));
        let is_numeric = |&column: &usize| mostly_numbers(rows().map(|&r| read(grid, r, column)));
        shape.numeric = (0..shape.width).filter(is_numeric).collect();
        shape
    }

    fn spans(&self, grid: &Grid, row: Row) -> bool {
        grid.sparse || row.len() == self.width
    }

    fn is_data(&self, grid: &Grid, row: Row) -> bool {
        self.spans(grid, row) && mostly_numbers(self.numeric.iter().map(|&j| read(grid, row, j)))
    }

    /// Whether a row is all words, with a different one above each column of numbers. The first
    /// column may be row names, with an empty cell above it or none.
    fn is_names(&self, grid: &Grid, row: Row) -> bool {
        let names: BTreeSet<_> = grid.cells(row).filter(|cell| !cell.is_empty()).collect();
        let is_word = |&j: &usize| read(grid, row, j) == Parsed::Text;
        let covers = if self.spans(grid, row) {
            self.numeric.iter().any(is_word)
                && self.numeric.iter().all(|j| is_word(j) || *j == 0 && grid.is_empty(row, 0))
        } else {
            row.len() + 1 == self.width && names.len() == row.len()
        };
        covers && names.len() == grid.filled(row) && names.len() > 1 && numbers_in(grid, row) == 0
    }

    /// Whether a row has no number, and mostly units above the columns of numbers.
    pub fn is_units(&self, grid: &Grid, row: Row) -> bool {
        let cells = self.numeric.iter().map(|&column| grid.get(row, column).words);
        numbers_in(grid, row) == 0 && units::are_units(cells)
    }

    /// Whether a row has no number, and words above several columns of numbers.
    pub fn is_words(&self, grid: &Grid, row: Row) -> bool {
        let is_word = |&&j: &&usize| {
            grid.get(row, j).words.starts_with(char::is_alphabetic)
                && read(grid, row, j) == Parsed::Text
        };
        numbers_in(grid, row) == 0 && self.numeric.iter().filter(is_word).count() > 1
    }

    /// Whether a line starts with `#` and has fewer than `fewest` cells, or with `# ` and does not
    /// look like data. `#N/A` is a cell.
    pub fn is_comment(&self, grid: &Grid, row: Row, fewest: usize) -> bool {
        let has_letters = |&j: &usize| {
            read(grid, row, j) == Parsed::Text && grid.cell(row, j).contains(char::is_alphabetic)
        };
        self.is_odd_comment(grid, row, fewest)
            || has_hash(grid, row) && self.numeric.iter().any(has_letters)
    }

    /// Whether a line is a comment with the wrong number of cells for a header.
    fn is_odd_comment(&self, grid: &Grid, row: Row, fewest: usize) -> bool {
        let first = grid.get(row, 0).words;
        first.starts_with('#') && row.len() < fewest
            || first.starts_with("# ") && grid.filled(row) == 1
            || has_hash(grid, row) && row.len() > self.width
    }

    /// The row without the `#` that NumPy puts before names that are separated by spaces.
    pub fn without_hash(&self, grid: &Grid, row: Row) -> Row {
        let is_extra = grid.cell(row, 0) == "#" && row.len() == self.width + 1;
        if is_extra { row.without_first() } else { row }
    }
}

/// The header's position among the rows.
pub(crate) fn find(grid: &Grid, shape: &Shape, source: &str, syntax: Syntax) -> Result<usize> {
    if grid.rows.is_empty() {
        return Err(bad_input!("{source} is empty"));
    }
    let full = first_full_row(grid, shape);
    let position = match names_above_numbers(grid, shape) {
        Some(names) if names > full || shape.is_data(grid, grid.rows[full]) => names,
        _ => full,
    };
    let is_above_units = |&above: &usize| {
        let (names, units) = (grid.rows[above], grid.rows[position]);
        shape.is_units(grid, units) && !has_hash(grid, names) && shape.is_names(grid, names)
    };
    let position = position.checked_sub(1).filter(is_above_units).unwrap_or(position);
    let header = grid.rows[position];
    // An empty corner marks a header even when its names are numbers, as pandas writes them.
    let has_corner = grid.is_empty(header, 0)
        && sample(grid)[position + 1..].iter().all(|&row| !grid.is_empty(row, 0));
    if 2 * numbers_in(grid, header) <= grid.filled(header) || has_corner {
        return Ok(position);
    }
    // One name above numbers that their decimal commas have cut in two.
    if position == 1 && header.len() == 2 && grid.rows[0].len() == 1 && !grid.sparse {
        return Ok(0);
    }
    Err(bad_input!(
        "{source}, line {}: expected column names, but found numbers; add a line of names above \
         it, or use {} if these are the names",
        header.line,
        syntax.with("header_line", &header.line.to_string())
    ))
}

/// The last row of names before the first row of numbers. A comment will do only if there is no
/// other, and the numbers follow it at once.
fn names_above_numbers(grid: &Grid, shape: &Shape) -> Option<usize> {
    let rows = sample(grid);
    let data = rows.iter().position(|&row| shape.is_data(grid, row) && !has_hash(grid, row))?;
    // A row of labels with a stray word for its number is data all the same.
    let recurs = |row: Row, j: usize| {
        !grid.is_empty(row, j) && rows[data..].iter().any(|&r| grid.cell(r, j) == grid.cell(row, j))
    };
    let is_header = |&row: &Row| {
        !has_hash(grid, row) && shape.is_names(grid, row) && !(0..row.len()).any(|j| recurs(row, j))
    };
    rows[..data].iter().rposition(is_header).or_else(|| {
        let last = data.checked_sub(1).filter(|&last| has_hash(grid, rows[last]))?;
        let row = shape.without_hash(grid, rows[last]);
        let is_first = rows[..last].iter().all(|&r| has_hash(grid, r) || !shape.spans(grid, r));
        (is_first && shape.spans(grid, row) && shape.is_names(grid, row)).then_some(last)
    })
}

/// The first row that is as full as the data's rows, or the one before it if that is a header with
/// unnamed columns.
fn first_full_row(grid: &Grid, shape: &Shape) -> usize {
    let rows = sample(grid);
    let mut counts: Vec<_> = rows.iter().map(|&row| grid.filled(row)).collect();
    counts.sort_unstable();
    let usual = counts[counts.len() * 2 / 3];
    let is_comment = |row: Row| shape.is_odd_comment(grid, row, usual);
    let full = rows.iter().position(|&r| grid.filled(r) >= usual && !is_comment(r)).unwrap_or(0);
    // A header may be followed by rows with gaps before the first full one.
    let names_only = |&row: &Row| {
        grid.filled(row) >= (usual / 2).max(2) && numbers_in(grid, row) == 0 && !is_comment(row)
    };
    let lacks_first = |row: Row| grid.is_empty(row, 0) && grid.filled(row) + 1 == usual;
    let has_numbers = numbers_in(grid, rows[full]) > 0;
    match rows[..full].iter().rposition(names_only) {
        Some(row) if has_numbers || lacks_first(rows[row]) => row,
        None if has_numbers && full > 0 && lacks_first(rows[full - 1]) => full - 1,
        _ => full,
    }
}

pub(crate) fn numbers_in(grid: &Grid, row: Row) -> usize {
    (0..row.len()).filter(|&column| grid.get(row, column).parsed().is_number()).count()
}

fn sample(grid: &Grid) -> &[Row] {
    &grid.rows[..grid.rows.len().min(SAMPLE_ROWS)]
}

/// A cell as a number, be it with a currency or percent sign.
fn read(grid: &Grid, row: Row, column: usize) -> Parsed {
    let cell = grid.get(row, column);
    signs::split(cell.words).map_or_else(|| cell.parsed(), |(_, number)| number)
}

/// Whether more of the `cells` are numbers than text.
fn mostly_numbers(cells: impl Iterator<Item = Parsed>) -> bool {
    cells.map(|r| i32::from(r.is_number()) - i32::from(r == Parsed::Text)).sum::<i32>() > 0
}

/// Whether a row's first word is `#` or `##`.
fn has_hash(grid: &Grid, row: Row) -> bool {
    matches!(grid.get(row, 0).words.split(' ').next(), Some("#" | "##"))
}

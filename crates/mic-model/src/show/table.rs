//! What a table holds, apart from any format.

use crate::text::{exact, fixed};

/// A titled table in one or more panels, with notes below.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// The title, on one line.
    pub title: String,
    /// The panels, from top to bottom.
    pub panels: Vec<Panel>,
    /// The footnotes, a paragraph each.
    pub notes: Vec<String>,
}

/// A block of rows under its own column headers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Panel {
    /// The title, which may be empty.
    pub title: String,
    /// The headings, from left to right.
    pub columns: Vec<Heading>,
    /// The rows, from top to bottom.
    pub rows: Vec<Row>,
}

/// The head of a column.
#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    /// Neighbours in the same group share a header that spans them. Empty for none.
    pub group: String,
    /// Its own name.
    pub header: String,
    /// How its cells are aligned.
    pub align: Align,
}

/// The side of its column that a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    /// The left, as for text.
    Left,
    /// The right, as for numbers.
    Right,
}

/// A line of a panel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// A row with fewer cells than there are columns ends in empty ones.
    pub cells: Vec<Field>,
    /// Whether a rule sets it off from the row before.
    pub rule_above: bool,
}

/// What a cell holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    /// Nothing.
    Empty,
    /// Anyone's text, symbols included.
    Text(String),
    /// Text that calls for attention, such as `differs`. HTML tints its whole row.
    Strong(String),
    /// A number that the program has formatted.
    Number(String),
    /// A formatted number and its standard error, shown as `0.123 (0.004)`.
    Estimate(String, String),
    /// A field with footnote marks after it. Spaces among them keep a column's digits in line.
    Marked(Box<Field>, String),
}

impl Panel {
    /// A panel with no rows yet.
    pub fn new(title: impl Into<String>, columns: Vec<Heading>) -> Self {
        Self { title: title.into(), columns, rows: Vec::new() }
    }

    /// Adds a row.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Field>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), rule_above: false });
    }

    /// Adds a row below a rule.
    pub fn push_ruled(&mut self, cells: impl IntoIterator<Item = Field>) {
        self.rows.push(Row { cells: cells.into_iter().collect(), rule_above: true });
    }

    /// The runs of columns that share a group, or nothing if no column has one.
    pub fn groups(&self) -> Vec<&[Heading]> {
        if self.columns.iter().all(|column| column.group.is_empty()) {
            return Vec::new();
        }
        self.columns.chunk_by(|a, b| a.group == b.group).collect()
    }

    /// Whether a page is too narrow to have each standard error beside its estimate.
    pub fn is_dense(&self) -> bool {
        self.rows.iter().any(|row| row.cells.iter().filter_map(Field::error).count() > 7)
    }

    /// A panel of these columns and rows.
    pub fn part<'a>(&self, columns: &[usize], rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let cells = |row: &Row| columns.iter().map(|&i| row.cells.get(i).cloned().into()).collect();
        Self {
            title: self.title.clone(),
            columns: columns.iter().map(|&index| self.columns[index].clone()).collect(),
            rows: rows.into_iter().map(|row| Row { cells: cells(row), ..*row }).collect(),
        }
    }

    /// Exactly one cell of `row` for each column.
    pub fn cells<'a>(&self, row: &'a Row) -> impl Iterator<Item = &'a Field> + use<'a> {
        (0..self.columns.len()).map(|index| row.cells.get(index).unwrap_or(&Field::Empty))
    }
}

impl Heading {
    /// A column of names, aligned left.
    pub fn text(header: impl Into<String>) -> Self {
        Self { group: String::new(), header: header.into(), align: Align::Left }
    }

    /// A column of numbers, aligned right.
    pub fn number(header: impl Into<String>) -> Self {
        Self { align: Align::Right, ..Self::text(header) }
    }

    /// The same column in a group.
    pub fn under(self, group: impl Into<String>) -> Self {
        Self { group: group.into(), ..self }
    }

    /// The group and the header in one, for formats that cannot span columns.
    pub fn full_header(&self) -> String {
        match (self.group.as_str(), self.header.as_str()) {
            ("", only) | (only, "") => only.to_owned(),
            (group, header) => format!("{group}: {header}"),
        }
    }
}

impl Field {
    /// Anyone's text.
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// A whole number.
    pub fn count(count: usize) -> Self {
        Self::Number(count.to_string())
    }

    /// See [`fixed`].
    pub fn fixed(value: f64, decimals: usize) -> Self {
        Self::Number(fixed(value, decimals))
    }

    /// See [`exact`].
    pub fn exact(value: f64) -> Self {
        Self::Number(exact(value))
    }

    /// `value`, followed by its standard error if it has one.
    pub fn estimate(value: f64, error: Option<f64>, decimals: usize) -> Self {
        match error {
            Some(error) => Self::Estimate(fixed(value, decimals), fixed(error, decimals)),
            None => Self::fixed(value, decimals),
        }
    }

    /// Its standard error, if it has one.
    pub fn error(&self) -> Option<&str> {
        match self {
            Self::Estimate(_, error) => Some(error),
            Self::Marked(field, _) => field.error(),
            _ => None,
        }
    }

    /// The cell as unescaped text.
    pub fn plain(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Strong(text) | Self::Number(text) => text.clone(),
            Self::Estimate(value, error) => format!("{value} ({error})"),
            Self::Marked(field, marks) => field.plain() + marks,
        }
    }
}

impl From<Option<Field>> for Field {
    fn from(cell: Option<Field>) -> Self {
        cell.unwrap_or(Self::Empty)
    }
}

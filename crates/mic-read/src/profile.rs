//! A description of how a file was read, before any fit.

use mic_model::{Column, DataTable, Factor};
use serde::Serialize;

use super::column::ColumnType;
use super::frame::{Frame, Origin};
use super::grid::runs;
use super::options::Delimiter;
use super::{Result, dates};

/// What a fit would be told of the columns, each of which is known by its position.
#[derive(Default)]
pub struct Roles {
    /// The columns to take as categories, whatever they hold.
    pub factors: Vec<usize>,
    /// The columns to leave out.
    pub excluded: Vec<usize>,
    /// Whether labels that differ only in letter case are different levels.
    pub match_case: bool,
}

/// How a file and each of its columns are read. It serialises as the JSON of `study describe`.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Profile {
    /// The file's name.
    pub file: String,
    /// Its format, in words.
    pub format: String,
    /// The number of rows of data.
    pub rows: usize,
    /// The rows that have a value in every column that a fit would use.
    pub complete_rows: usize,
    /// What places in the file count: `line`, or `row` in a format without lines.
    pub counts: &'static str,
    /// The line of the column names, if the format has lines.
    pub header_line: Option<usize>,
    /// The columns, in the file's order.
    pub columns: Vec<ColumnProfile>,
    /// The lines that are not data.
    pub skipped: Vec<Skipped>,
    /// Remarks on what was chosen, converted or skipped.
    pub notes: Vec<String>,
    /// Warnings of values that may not be what they seem.
    pub warnings: Vec<String>,
    /// What would stop a fit that uses every column.
    pub errors: Vec<String>,
}

/// Some lines that are not data.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The lines, in runs such as `5 to 9`.
    pub lines: Vec<String>,
    /// What they are.
    pub reason: &'static str,
}

/// How one column is read.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct ColumnProfile {
    /// Its name, which may be empty.
    pub name: String,
    /// Its type, such as `numbers` or `factor`, or why it has none, such as `unreadable`.
    #[serde(rename = "type")]
    pub kind: &'static str,
    /// Whether a fit takes it without being asked to.
    pub used: bool,
    /// The number of missing values.
    pub missing: usize,
    /// Their lines, in runs such as `5 to 9`.
    pub missing_lines: Vec<String>,
    /// The least and the greatest value.
    pub range: Option<[Extreme; 2]>,
    /// A factor's levels, of which the first is the reference.
    pub levels: Option<Vec<Level>>,
}

/// One end of a column's range.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Extreme {
    /// A number.
    Number(f64),
    /// A date, in the form of ISO 8601.
    Date(String),
}

/// A level of a factor.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Level {
    /// Its label.
    pub label: String,
    /// The number of rows that have it.
    pub rows: usize,
}

impl Profile {
    /// Reads every column as a fit would, and keeps what would stop one among the errors.
    pub fn new(frame: &Frame, roles: &Roles) -> Self {
        let mut profile = Self {
            file: frame.source.clone(),
            format: format(&frame.origin),
            rows: frame.rows(),
            complete_rows: 0,
            counts: frame.line_word(),
            header_line: (!frame.has_names()).then_some(frame.layout.header_line),
            columns: Vec::new(),
            skipped: skipped(frame),
            notes: Vec::new(),
            warnings: Vec::new(),
            errors: Vec::new(),
        };
        profile.notes =
            profile.unless_error(frame.remarks()).unwrap_or_else(|| frame.remarks.clone());
        let has_no_role = |j: &usize| !roles.factors.contains(j) && !roles.excluded.contains(j);
        frame.expect_numbers(&Vec::from_iter((0..frame.names().len()).filter(has_no_role)));
        let (mut numeric, mut is_complete) = (Vec::new(), vec![true; frame.rows()]);
        for column in 0..frame.names().len() {
            let (mut entry, values) = profile.column(frame, column, roles);
            let is_missing = |&row: &usize| match &values {
                Some(Column::Numbers(values)) => values[row].is_nan(),
                Some(Column::Labels(factor)) => factor.codes[row].is_none(),
                None => frame.is_missing(row, column),
            };
            let mut lines = Vec::new();
            for row in (0..frame.rows()).filter(is_missing) {
                is_complete[row] &= !entry.used;
                lines.push(frame.line(row));
            }
            entry.missing = lines.len();
            entry.missing_lines = runs(&lines).collect();
            if let Some(Column::Numbers(values)) = values
                && entry.used
            {
                numeric.push((column, values));
            }
            profile.columns.push(entry);
        }
        profile.complete_rows = is_complete.iter().filter(|&&is| is).count();
        let numeric = Vec::from_iter(numeric.iter().map(|(column, values)| (*column, &values[..])));
        let has_numbers = |&row: &usize| numeric.iter().all(|(_, values)| !values[row].is_nan());
        let rows = Vec::from_iter((0..frame.rows()).filter(has_numbers));
        let warning = profile.unless_error(frame.check_rows(&numeric, &rows));
        profile.warnings.extend(warning.flatten());
        profile
    }

    fn unless_error<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error.to_string())).ok()
    }

    fn column(
        &mut self,
        frame: &Frame,
        column: usize,
        roles: &Roles,
    ) -> (ColumnProfile, Option<Column>) {
        let (name, is_factor) = (&frame.names()[column], roles.factors.contains(&column));
        let unread =
            |kind| (ColumnProfile { name: name.clone(), kind, ..Default::default() }, None);
        if roles.excluded.contains(&column) {
            return unread("excluded");
        } else if frame.is_blank(column) {
            return unread("empty");
        } else if name.is_empty() {
            return unread("unnamed");
        } else if !is_factor && DataTable::is_identifier(frame, column) {
            return unread("identifiers");
        }
        let read = frame.find(name).and_then(|_| {
            if is_factor {
                frame.factor(column, roles.match_case).map(Column::Labels)
            } else {
                frame.column(column, roles.match_case)
            }
        });
        let Some(mut values) = self.unless_error(read) else { return unread("unreadable") };
        let (column_type, mut entry) = (frame.column_type(column), unread("").0);
        match &mut values {
            Column::Numbers(values) => {
                self.notes.extend(frame.remarks_on(column, values));
                self.warnings.extend(frame.warning_about(column, values));
                (entry.kind, entry.used, entry.range) =
                    (kind_of_numbers(column_type), true, range(values, column_type));
            }
            Column::Labels(factor) => {
                entry.used =
                    is_factor || frame.is_categorical(column) || !factor.looks_like_identifiers();
                entry.kind = match column_type {
                    ColumnType::Dates => "dates",
                    _ if entry.used => "factor",
                    _ => "identifiers",
                };
                if entry.used {
                    self.notes.append(&mut factor.notes);
                    entry.levels = Some(levels(factor));
                } else if let Some(description) = frame.account_of_labels(column) {
                    self.notes.push(format!("\"{name}\" {description}"));
                }
            }
        }
        (entry, Some(values))
    }
}

fn kind_of_numbers(column_type: ColumnType) -> &'static str {
    match column_type {
        ColumnType::Dates => "days",
        ColumnType::Durations => "seconds",
        ColumnType::Numbers | ColumnType::Codes | ColumnType::Labels => "numbers",
    }
}

fn range(values: &[f64], column_type: ColumnType) -> Option<[Extreme; 2]> {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let ends = [present().reduce(f64::min)?, present().reduce(f64::max)?];
    Some(ends.map(|end| match column_type {
        ColumnType::Dates => Extreme::Date(dates::moment_text(end * dates::DAY)),
        _ => Extreme::Number(end),
    }))
}

fn levels(factor: &Factor) -> Vec<Level> {
    let mut levels =
        Vec::from_iter(factor.levels.iter().map(|l| Level { label: l.clone(), rows: 0 }));
    for &code in factor.codes.iter().flatten() {
        levels[code as usize].rows += 1;
    }
    levels
}

fn format(origin: &Origin) -> String {
    let between = match origin {
        Origin::Workbook(sheet) => return format!("the sheet \"{}\" of a workbook", sheet.name),
        Origin::Stored(format) => return format.name.to_owned(),
        Origin::Text(Delimiter::Tab) => "tabs",
        Origin::Text(Delimiter::Semicolon) => "semicolons",
        Origin::Text(Delimiter::Bar) => "bars",
        Origin::Text(Delimiter::Comma) => "commas",
        Origin::Text(Delimiter::Spaces) => "spaces",
    };
    format!("text with {between} between its cells")
}

fn skipped(frame: &Frame) -> Vec<Skipped> {
    let empty = frame.grid.empty_rows.iter().map(|&(line, _)| (line, "empty cells"));
    let all = Vec::from_iter(frame.layout.skipped.iter().copied().chain(empty));
    let alike = all.chunk_by(|a, b| a.1 == b.1).map(|lines| Skipped {
        reason: lines[0].1,
        lines: runs(&Vec::from_iter(lines.iter().map(|&(line, _)| line))).collect(),
    });
    alike.collect()
}

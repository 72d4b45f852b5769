//! An account of how a file was read, before any fit.

use mic_model::{Column, DataTable, Factor};
use serde::Serialize;

use super::column::Holds;
use super::frame::{Frame, Origin};
use super::grid::runs;
use super::options::Delimiter;
use super::{Result, dates};

/// What a fit would be told of the columns.
pub struct Roles {
    pub factors: Vec<usize>,
    pub excluded: Vec<usize>,
    pub match_case: bool,
}

#[derive(Serialize)]
pub struct Profile {
    pub file: String,
    pub format: String,
    pub rows: usize,
    /// The rows that have a value in every column that a fit would use.
    pub complete_rows: usize,
    /// `line`, or `row` in a format without lines.
    pub counts: &'static str,
    pub header_line: Option<usize>,
    pub columns: Vec<ColumnProfile>,
    /// The lines that are not data.
    pub skipped: Vec<Skipped>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// What would stop a fit that uses every column.
    pub errors: Vec<String>,
}

#[derive(Serialize)]
pub struct Skipped {
    pub lines: Vec<String>,
    pub reason: &'static str,
}

#[derive(Default, Serialize)]
pub struct ColumnProfile {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    /// Whether a fit takes it without being asked to.
    pub used: bool,
    pub missing: usize,
    pub missing_lines: Vec<String>,
    /// The least and the greatest value.
    pub range: Option<[Extreme; 2]>,
    /// The first is the reference.
    pub levels: Option<Vec<Level>>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Extreme {
    Number(f64),
    Date(String),
}

#[derive(Serialize)]
pub struct Level {
    pub label: String,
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
            profile.unless_error(frame.remarks()).unwrap_or_else(|| frame.notes.clone());
        let has_no_role = |j: &usize| !roles.factors.contains(j) && !roles.excluded.contains(j);
        frame.expect_numbers(&Vec::from_iter((0..frame.names().len()).filter(has_no_role)));
        let (mut numeric, mut is_complete) = (Vec::new(), vec![true; frame.rows()]);
        for column in 0..frame.names().len() {
            let (mut own, values) = profile.column(frame, column, roles);
            let gaps: Vec<_> = match &values {
                Some(Column::Numbers(values)) => values.iter().map(|v| v.is_nan()).collect(),
                Some(Column::Labels(factor)) => factor.codes.iter().map(Option::is_none).collect(),
                None => (0..frame.rows()).map(|row| frame.is_gap(row, column)).collect(),
            };
            let gaps = Vec::from_iter((0..frame.rows()).filter(|&row| gaps[row]));
            gaps.iter().filter(|_| own.used).for_each(|&row| is_complete[row] = false);
            own.missing = gaps.len();
            own.missing_lines =
                runs(&Vec::from_iter(gaps.iter().map(|&r| frame.line(r)))).collect();
            if let Some(Column::Numbers(values)) = values.filter(|_| own.used) {
                numeric.push((column, values));
            }
            profile.columns.push(own);
        }
        profile.complete_rows = is_complete.iter().filter(|&&is| is).count();
        let numeric = Vec::from_iter(numeric.iter().map(|(column, values)| (*column, &values[..])));
        let has_numbers = |&row: &usize| numeric.iter().all(|(_, values)| !values[row].is_nan());
        let rows = Vec::from_iter((0..frame.rows()).filter(has_numbers));
        let doubt = profile.unless_error(frame.check_rows(&numeric, &rows));
        profile.warnings.extend(doubt.flatten());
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
        let read = frame.find(name).and_then(|_| match is_factor {
            true => frame.factor(column, roles.match_case).map(Column::Labels),
            false => frame.column(column, roles.match_case),
        });
        let Some(mut values) = self.unless_error(read) else { return unread("unreadable") };
        let (holds, mut own) = (frame.holds(column), unread("").0);
        match &mut values {
            Column::Numbers(values) => {
                self.notes.extend(frame.remarks_on(column, values));
                self.warnings.extend(frame.doubt_about(column, values));
                (own.kind, own.used, own.range) =
                    (kind_of_numbers(holds), true, range(values, holds));
            }
            Column::Labels(factor) => {
                own.used =
                    is_factor || frame.is_categorical(column) || !factor.looks_like_identifiers();
                own.kind = match holds {
                    Holds::Dates => "dates",
                    _ if own.used => "factor",
                    _ => "identifiers",
                };
                self.notes.extend(factor.notes.drain(..).filter(|_| own.used));
                own.levels = own.used.then(|| levels(factor));
                let account = frame.account_of_labels(column).filter(|_| !own.used);
                self.notes.extend(account.map(|account| format!("\"{name}\" {account}")));
            }
        }
        (own, Some(values))
    }
}

fn kind_of_numbers(holds: Holds) -> &'static str {
    match holds {
        Holds::Dates => "days",
        Holds::Durations => "seconds",
        Holds::Numbers | Holds::Codes | Holds::Labels => "numbers",
    }
}

fn range(values: &[f64], holds: Holds) -> Option<[Extreme; 2]> {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let ends = [present().reduce(f64::min)?, present().reduce(f64::max)?];
    Some(ends.map(|end| match holds {
        Holds::Dates => Extreme::Date(dates::moment_text(end * dates::DAY)),
        _ => Extreme::Number(end),
    }))
}

fn levels(factor: &Factor) -> Vec<Level> {
    let mut levels =
        Vec::from_iter(factor.levels.iter().map(|l| Level { label: l.clone(), rows: 0 }));
    factor.codes.iter().flatten().for_each(|&code| levels[code as usize].rows += 1);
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

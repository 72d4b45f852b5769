//! From a table and the names of terms to a model matrix of complete rows.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2};

use super::choice::Choice;
use super::column::Column;
use super::frame::Frame;
use super::response::Response;
use super::terms::{Term, Values, Variable, model_matrix};
use super::{Result, counted, some_of, totals};
use crate::error::bad_input;

/// Which columns of a table play which part.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub response: Option<String>,
    /// Names, and products such as `a:b`. `.` stands for every column that has no other part and
    /// does not hold identifiers, and so does an empty list.
    pub predictors: Vec<String>,
    pub exclude: Vec<String>,
    /// Columns to take as labels whatever they hold.
    pub factors: Vec<String>,
    /// Numeric columns that are needed but are not predictors, such as an offset.
    pub extras: Vec<String>,
    /// Those of `extras` in which a zero means that the row does not count.
    pub weights: Vec<String>,
    /// Whether labels that differ only in letter case are different levels.
    pub match_case: bool,
}

/// The data of a model, on their own scale.
pub struct Design {
    /// Column-major, without an intercept.
    pub x: Array2<f64>,
    /// The name of each column of `x`.
    pub names: Vec<String>,
    pub terms: Vec<Term>,
    /// For each column of `x`, its position in `terms`.
    pub term_of: Vec<usize>,
    pub response: Option<Response>,
    /// The request's extras, by the names that it gives them.
    pub extras: BTreeMap<String, Array1<f64>>,
    /// The rows of the table that are used.
    pub rows: Vec<usize>,
    pub dropped_rows: usize,
    /// What was skipped, dropped, merged or left out, for the user to read.
    pub notes: Vec<String>,
}

impl Design {
    pub fn build(frame: &Frame, request: &Request) -> Result<Self> {
        let mut notes = frame.notes.clone();
        totals::check_labels(frame, &mut notes)?;
        let mut choice = Choice::new(frame, request)?;
        notes.append(&mut choice.notes);
        let rows = usable_rows(frame, request, &choice, &mut notes)?;
        totals::check_sums(frame, &choice, &rows)?;
        let mut variables = BTreeMap::new();
        for (position, mut column) in std::mem::take(&mut choice.columns) {
            column.restrict_to(&rows, frame, position, &mut notes)?;
            let name = frame.names()[position].as_str();
            variables.insert(name, column.into_variable(name));
        }
        let at = |column: usize| -> &(Variable, Values) { &variables[&*frame.names()[column]] };
        let in_rows = |column| rows.iter().map(|&row| at(column).1[row]).collect::<Array1<_>>();
        let terms = coded_terms(&choice, |column| &at(column).0, &mut notes);
        let response = |column| Response::new(at(column).0.clone(), in_rows(column), &frame.source);
        let extras = choice.extras.iter().map(|&column| in_rows(column));
        let term_of = |(index, term): (usize, &Term)| std::iter::repeat_n(index, term.width());
        Ok(Self {
            response: choice.response.map(response).transpose()?,
            x: model_matrix(&terms, &rows, |name| &variables[name].1)?,
            names: terms.iter().flat_map(Term::column_names).collect(),
            term_of: terms.iter().enumerate().flat_map(term_of).collect(),
            terms,
            extras: request.extras.iter().cloned().zip(extras).collect(),
            dropped_rows: frame.rows() - rows.len(),
            rows,
            notes,
        })
    }
}

/// The chosen terms with their factors' dummies, less those that have no column.
fn coded_terms<'a>(
    choice: &Choice,
    variable: impl Fn(usize) -> &'a Variable,
    notes: &mut Vec<String>,
) -> Vec<Term> {
    let terms = choice.terms.iter().enumerate().map(|(index, columns)| {
        let coded = columns.iter().map(|&column| Variable {
            every_level: variable(column).levels.is_some() && !choice.has_margin(index, column),
            ..variable(column).clone()
        });
        Term(coded.collect())
    });
    let (terms, empty): (Vec<_>, Vec<_>) = terms.partition(|term| term.width() > 0);
    let left_out = |term: &Term| format!("\"{}\" is left out: it is constant", term.label());
    notes.extend(empty.iter().map(left_out));
    terms
}

/// The rows that have every value, and no weight of zero.
fn usable_rows(
    frame: &Frame,
    request: &Request,
    choice: &Choice,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let gaps = choice.columns.iter().map(|(&at, column)| (&*frame.names()[at], column.gaps()));
    let (mut rows, account) = complete_rows(frame, gaps);
    let mut dropped = Vec::from_iter(account);
    for name in &request.weights {
        let before = rows.len();
        if let Some(Column::Numbers(weights)) = choice.columns.get(&frame.find(name)?) {
            rows.retain(|&row| weights[row] != 0.0);
        }
        if rows.len() < before {
            dropped
                .push(format!("{} in which \"{name}\" is 0", counted(before - rows.len(), "row")));
        }
    }
    if rows.is_empty() {
        let (source, dropped) = (&frame.source, dropped.join(", and "));
        return Err(bad_input!(
            "{source}: no row is left after dropping {dropped}; --exclude leaves a column out"
        ));
    }
    notes.extend(dropped.iter().map(|account| format!("dropped {account}")));
    Ok(rows)
}

/// The rows that no column lacks, given each column's name and gaps, and an account of the others.
pub fn complete_rows<'a>(
    frame: &Frame,
    gaps: impl Iterator<Item = (&'a str, Vec<usize>)>,
) -> (Vec<usize>, Option<String>) {
    let mut complete = vec![true; frame.rows()];
    let mut counts = Vec::new();
    for (name, missing) in gaps.filter(|(_, missing)| !missing.is_empty()) {
        missing.iter().for_each(|&row| complete[row] = false);
        counts.push(format!("{} in \"{name}\"", missing.len()));
    }
    let (rows, others): (Vec<_>, Vec<_>) = (0..frame.rows()).partition(|&row| complete[row]);
    let account = others.first().map(|&first| {
        let (count, all, line) = (counted(others.len(), "row"), frame.rows(), frame.line(first));
        let counts = some_of(counts);
        format!("{count} of {all} with a missing value ({counts}; the first on line {line})")
    });
    (rows, account)
}

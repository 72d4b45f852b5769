//! The model matrix, and the other columns of a model in the same rows.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2};

use super::columns::ChosenColumns;
use super::notes::Notes;
use super::offset::Offset;
use super::scale::Scale;
use crate::error::{Result, bad_input};
use crate::request::Request;
use crate::table::{Column, DataTable, complete_rows};
use crate::terms::{Term, Variable, checked_width, model_matrix};
use crate::text::{counted, quoted, some_of};

/// A column whose largest value is outside this range would overflow or vanish when squared.
const MAGNITUDES: std::ops::Range<f64> = 1e-100..1e100;

/// The data of a model, on their own scale.
pub(crate) struct ModelMatrix {
    pub x: Unexpanded,
    pub terms: Vec<Term>,
    /// The response, with the position of its level in each row if it holds labels.
    pub response: Option<(Variable, Array1<f64>)>,
    /// The same for a Cox model's status.
    pub status: Option<(Variable, Array1<f64>)>,
    pub entry: Option<Array1<f64>>,
    pub strata: Vec<(Variable, Array1<f64>)>,
    pub weights: Option<Array1<f64>>,
    pub trials: Option<Array1<f64>>,
    /// A label for each row.
    pub clusters: Option<Vec<usize>>,
    /// The offset, and the values of its column.
    pub offset: Option<(Offset, Array1<f64>)>,
    /// The rows of the table that are used.
    pub rows: Vec<usize>,
    pub notes: Notes,
}

/// The values of a model's variables. The table can be freed before they become the model matrix.
pub(crate) struct Unexpanded {
    values: BTreeMap<String, Vec<f64>>,
    rows: Vec<usize>,
}

impl Unexpanded {
    /// The matrix of the model's `terms`: column-major, without an intercept.
    pub fn expand(self, terms: &[Term]) -> Result<Array2<f64>> {
        model_matrix(terms, &self.rows, |name| &self.values[name])
    }
}

/// The predictors of a table that has no response, such as those from which a simulation draws.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Predictors {
    /// The model matrix of the complete rows, without an intercept.
    pub x: Array2<f64>,
    /// What to know of how it was made.
    pub notes: Notes,
}

impl Predictors {
    /// The columns that `request` asks of `table`.
    ///
    /// # Errors
    /// If a column is missing or cannot be read, or no row or no column is left.
    pub fn new(table: &dyn DataTable, request: &Request) -> Result<Self> {
        let ModelMatrix { x, terms, notes, .. } = ModelMatrix::build(table, request)?;
        let mut x = x.expand(&terms)?;
        if x.ncols() == 0 {
            return Err(bad_input!("{} has no predictor", table.source()));
        }
        for column in x.columns_mut().into_iter().filter(|_| request.standardise) {
            Scale::of(column.view()).apply(column);
        }
        Ok(Self { x, notes })
    }
}

impl ModelMatrix {
    pub fn build(table: &dyn DataTable, request: &Request) -> Result<Self> {
        let offset = request.offset.as_ref().map(|text| Offset::parse(text, table)).transpose()?;
        let extras = extras(table, request, offset.as_ref())?;
        let remarks = table.remarks()?;
        let mut chosen = ChosenColumns::new(table, request, &extras)?;
        let mut notes = std::mem::take(&mut chosen.notes);
        notes.remarks.splice(..0, remarks);
        let rows = usable_rows(table, request, &chosen, &mut notes.remarks)?;
        let numeric = chosen.columns.iter().filter_map(|(&at, column)| match column {
            Column::Numbers(values) => Some((at, values.as_slice())),
            Column::Labels(_) => None,
        });
        let numeric: Vec<_> = numeric.collect();
        notes.warnings.extend(table.check_rows(&numeric, &rows)?);
        notes.warnings.extend(numeric.iter().filter_map(|&(at, own)| table.warning_about(at, own)));

        let mut variables = BTreeMap::new();
        for (position, column) in std::mem::take(&mut chosen.columns) {
            let variable = restrict(column, &rows, table, position, &mut notes.remarks)?;
            variables.insert(table.names()[position].as_str(), variable);
        }
        let at = |column: usize| &variables[table.names()[column].as_str()];
        let in_rows = |column| rows.iter().map(|&row| at(column).1[row]).collect::<Array1<_>>();
        let named = |name: &String| table.find(name).map(in_rows);
        let terms = coded_terms(&chosen, |column| &at(column).0, &mut notes.remarks);
        checked_width(&terms, rows.len())?;
        let offsets = offset.as_ref().map(|offset| named(&offset.column)).transpose()?;
        let labels = chosen.cluster.take().map(|(_, column)| column.into_values());
        let stratum = |(position, column): (usize, Column)| {
            let (variable, codes) = restrict(column, &rows, table, position, &mut Vec::new())?;
            Ok((variable, rows.iter().map(|&row| codes[row]).collect()))
        };
        Ok(Self {
            strata: std::mem::take(&mut chosen.strata)
                .into_iter()
                .map(stratum)
                .collect::<Result<_>>()?,
            status: chosen.status.map(|column| (at(column).0.clone(), in_rows(column))),
            entry: request.entry.as_ref().map(named).transpose()?,
            clusters: labels.map(|labels| rows.iter().map(|&row| labels[row] as usize).collect()),
            response: chosen.response.map(|column| (at(column).0.clone(), in_rows(column))),
            weights: request.weights.as_ref().map(named).transpose()?,
            trials: request.trials.as_ref().map(named).transpose()?,
            offset: offset.zip(offsets),
            x: Unexpanded {
                values: variables.into_values().map(|(own, values)| (own.name, values)).collect(),
                rows: rows.clone(),
            },
            terms,
            rows,
            notes,
        })
    }
}

/// The columns of the weights, the trials, the entry times and the offset.
fn extras(table: &dyn DataTable, request: &Request, offset: Option<&Offset>) -> Result<Vec<usize>> {
    let response = request.response.as_ref().map(|name| table.find(name)).transpose()?;
    let find = |name: &String| match table.find(name)? {
        column if Some(column) == response => {
            Err(bad_input!("\"{name}\" is the response; it cannot have another part too"))
        }
        column => Ok(column),
    };
    request
        .multipliers()
        .chain(&request.entry)
        .chain(offset.map(|offset| &offset.column))
        .map(find)
        .collect()
}

/// Checks the column at `position` in the rows that are used, and drops the levels that they lack.
fn restrict(
    mut column: Column,
    rows: &[usize],
    table: &dyn DataTable,
    position: usize,
    remarks: &mut Vec<String>,
) -> Result<(Variable, Vec<f64>)> {
    let name = table.names()[position].clone();
    let levels = match &mut column {
        Column::Numbers(values) => {
            let size = |row: &usize| values[*row].abs();
            let largest = rows.iter().max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(&row) = largest.filter(|r| size(r) > 0.0 && !MAGNITUDES.contains(&size(r)))
            {
                let problem = "is outside 1e-100 to 1e100 in size; change the column's unit";
                return Err(table.fault(row, position, problem));
            }
            remarks.extend(table.remarks_on(position, values));
            None
        }
        Column::Labels(factor) => {
            remarks.append(&mut factor.notes);
            let lone = factor.restrict_to(rows);
            if !lone.is_empty() {
                let place =
                    |&r| format!("{} ({})", quoted(&table.cell(r, position)), table.place(r));
                let lone = some_of(lone.iter().map(place));
                remarks.push(format!("\"{name}\" has levels with one row only: {lone}"));
            }
            Some(std::mem::take(&mut factor.levels))
        }
    };
    Ok((Variable { name, levels, every_level: false }, column.into_values()))
}

/// The chosen terms with their factors' dummies, less those that have no column.
fn coded_terms<'a>(
    chosen: &ChosenColumns,
    variable: impl Fn(usize) -> &'a Variable,
    remarks: &mut Vec<String>,
) -> Vec<Term> {
    let terms = chosen.terms.iter().enumerate().map(|(index, columns)| {
        let coded = columns.iter().map(|&column| Variable {
            every_level: variable(column).levels.is_some() && !chosen.has_margin(index, column),
            ..variable(column).clone()
        });
        Term(coded.collect())
    });
    let (terms, empty): (Vec<_>, Vec<_>) = terms.partition(|term| term.width() > 0);
    let left_out = |term: &Term| format!("\"{}\" is left out: it is constant", term.label());
    remarks.extend(empty.iter().map(left_out));
    terms
}

/// The rows that have every value, and no weight of zero.
fn usable_rows(
    table: &dyn DataTable,
    request: &Request,
    chosen: &ChosenColumns,
    remarks: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let groupings = chosen.groupings().filter(|(at, _)| !chosen.columns.contains_key(at));
    let columns = chosen.columns.iter().chain(groupings.map(|(at, column)| (at, column)));
    let gaps = columns.map(|(&at, column)| (&*table.names()[at], column.gaps()));
    let (mut rows, account) = complete_rows(table, gaps);
    let mut dropped = Vec::from_iter(account);
    for name in request.multipliers() {
        let before = rows.len();
        if let Some(Column::Numbers(weights)) = chosen.columns.get(&table.find(name)?) {
            rows.retain(|&row| weights[row] != 0.0);
        }
        if rows.len() < before {
            dropped
                .push(format!("{} in which \"{name}\" is 0", counted(before - rows.len(), "row")));
        }
    }
    if rows.is_empty() {
        return Err(bad_input!(
            "{}: no row is left after dropping {}; {} leaves a column out",
            table.source(),
            dropped.join(", and "),
            request.syntax.of("exclude")
        ));
    }
    remarks.extend(dropped.iter().map(|account| format!("dropped {account}")));
    Ok(rows)
}

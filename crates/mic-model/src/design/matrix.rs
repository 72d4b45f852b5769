//! The columns of a model in the rows that it can use, and the model matrix that they give.

use std::collections::{BTreeMap, BTreeSet};

use mic_engine::merge_near_ties;
use ndarray::Array2;

use super::columns::{ChosenColumns, has_margin};
use super::notes::Notes;
use super::offset::Offset;
use super::reference::set_references;
use super::scale::Scale;
use crate::error::{Error, Result, bad_input};
use crate::formula;
use crate::methods::refuse_unknown;
use crate::request::Request;
use crate::table::{Column, DataTable, complete_rows};
use crate::terms::{Term, Values, Variable, checked_width, model_matrix};
use crate::text::{counted, quoted, some_of};

/// A column whose largest value is outside this range would overflow or vanish when squared.
const MAGNITUDES: std::ops::Range<f64> = 1e-100..1e100;

/// All that a model takes from a table, on the table's own scale. It borrows nothing, so that the table can
/// be freed before the model matrix is made.
pub(crate) struct Design {
    pub terms: Vec<Term>,
    /// The places in `terms` of each linear predictor's, if each has its own. A term of both is there twice.
    pub parts: Option<Vec<Vec<usize>>>,
    /// The rows of the table that are used.
    pub rows: Vec<usize>,
    pub offset: Option<Offset>,
    /// The cluster of each used row.
    pub clusters: Option<Vec<usize>>,
    /// The fold of each used row.
    pub folds: Option<Vec<usize>>,
    pub strata: Vec<Values>,
    pub notes: Notes,
    /// The response, the status, the numeric extras and the predictors, by name.
    columns: BTreeMap<String, Values>,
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
        let (computed, request) = formula::apply(table, request)?;
        let design = Design::new(&computed, &request)?;
        let mut x = design.model_matrix()?;
        if x.ncols() == 0 {
            return Err(bad_input!("{} has no predictor", table.source()));
        }
        if request.standardise {
            for column in x.columns_mut() {
                Scale::of(column.view()).apply(column);
            }
        }
        Ok(Self { x, notes: design.notes })
    }
}

impl Design {
    pub fn new(table: &dyn DataTable, request: &Request) -> Result<Self> {
        refuse_unknown(&request.undeclared, Request::SETTINGS, request.syntax)?;
        let offset = request.offset.as_ref().map(|text| Offset::parse(text, table)).transpose()?;
        let extras = extras(table, request, offset.as_ref())?;
        let remarks = [request.remarks.clone(), table.remarks()?].concat();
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
        notes
            .warnings
            .extend(numeric.iter().filter_map(|&(at, values)| table.warning_about(at, values)));

        let mut columns = BTreeMap::new();
        for (position, column) in std::mem::take(&mut chosen.columns) {
            let basis = match (request.bases.get(&table.names()[position]), &column) {
                (Some(call), Column::Numbers(values)) => Some(call.basis(values)?),
                _ => None,
            };
            let mut values = restrict(column, &rows, table, position, &mut notes.remarks)?;
            values.variable.basis = basis;
            columns.insert(values.variable.name.clone(), values);
        }
        let predictors = BTreeSet::from_iter(chosen.terms.iter().flatten().copied());
        set_references(&mut columns, &predictors, table, request, &mut notes)?;
        let variable = |position: usize| &columns[&table.names()[position]].variable;
        let (mut terms, mut parts) = (Vec::new(), None);
        if let Some(names) = &request.parts {
            for names in names {
                let start = terms.len();
                terms.extend(coded_terms(
                    &chosen.terms_among(names)?,
                    variable,
                    &mut notes.remarks,
                ));
                parts.get_or_insert_with(Vec::new).push(Vec::from_iter(start..terms.len()));
            }
        } else {
            terms = coded_terms(&chosen.terms, variable, &mut notes.remarks);
        }
        notes.drop_repeats();
        checked_width(&terms, rows.len())?;
        let mut strata = Vec::new();
        for (position, column) in chosen.strata {
            strata.push(restrict(column, &rows, table, position, &mut Vec::new())?);
        }
        let [clusters, folds] = [chosen.cluster, chosen.folds].map(|grouping| {
            Some(grouping?.1.into_values(&rows).into_iter().map(|code| code as usize).collect())
        });
        Ok(Self { terms, parts, rows, offset, clusters, folds, strata, notes, columns })
    }

    /// The column to which the request gives some part, if it gives one, under the `name` that it uses.
    pub fn column(&self, table: &dyn DataTable, name: Option<&String>) -> Result<Option<Values>> {
        let Some(name) = name else { return Ok(None) };
        Ok(Some(self.columns[&table.names()[table.find(name)?]].clone()))
    }

    /// The columns of the terms, column-major and without an intercept.
    pub fn model_matrix(&self) -> Result<Array2<f64>> {
        model_matrix(&self.terms, self.rows.len(), |name| &self.columns[name].values)
    }
}

/// The columns of the weights, the trials, the entry times and the offset.
fn extras(table: &dyn DataTable, request: &Request, offset: Option<&Offset>) -> Result<Vec<usize>> {
    let response = request.response.as_ref().map(|name| table.find(name)).transpose()?;
    let mut columns = Vec::new();
    for name in request.multipliers().chain(&request.entry).chain(offset.map(|o| &o.column)) {
        let column = table.find(name)?;
        if Some(column) == response {
            return Err(bad_input!("\"{name}\" is the response; it cannot have another part too"));
        }
        columns.push(column);
    }
    Ok(columns)
}

/// Checks the column at `position` in the rows that are used, and drops the levels that they lack.
fn restrict(
    mut column: Column,
    rows: &[usize],
    table: &dyn DataTable,
    position: usize,
    remarks: &mut Vec<String>,
) -> Result<Values> {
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
    let variable = Variable { name, levels, every_level: false, basis: None };
    Ok(Values { variable, values: column.into_values(rows) })
}

/// The chosen terms with their factors' dummies, less those that have no column.
fn coded_terms<'a>(
    chosen: &[Vec<usize>],
    variable: impl Fn(usize) -> &'a Variable,
    remarks: &mut Vec<String>,
) -> Vec<Term> {
    let terms = chosen.iter().enumerate().map(|(index, columns)| {
        let coded = columns.iter().map(|&column| Variable {
            every_level: variable(column).levels.is_some() && !has_margin(chosen, index, column),
            ..variable(column).clone()
        });
        Term(coded.collect())
    });
    let (terms, empty): (Vec<_>, Vec<_>) = terms.partition(|term| term.width() > 0);
    let left_out = |term: &Term| format!("\"{}\" is left out: it is constant", term.label());
    remarks.extend(empty.iter().map(left_out));
    terms
}

/// The rows that have every value, no weight of zero, and some time at risk.
fn usable_rows(
    table: &dyn DataTable,
    request: &Request,
    chosen: &ChosenColumns,
    remarks: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let groupings = chosen.groupings().filter(|(at, _)| !chosen.columns.contains_key(at));
    let columns = chosen.columns.iter().chain(groupings.map(|(at, column)| (at, column)));
    let missing_rows = columns.map(|(&at, column)| (&*table.names()[at], column.missing_rows()));
    let (mut rows, description) = complete_rows(table, missing_rows);
    let mut dropped = Vec::from_iter(description);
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
    dropped.extend(drop_instants(table, request, chosen, &mut rows)?);
    if rows.is_empty() {
        return Err(bad_input!(
            "{}: no row is left after dropping {}; {} leaves a column out",
            table.source(),
            dropped.join(", and "),
            request.syntax.of("exclude")
        ));
    }
    remarks.extend(dropped.iter().map(|description| format!("dropped {description}")));
    Ok(rows)
}

/// Drops the `rows` that enter and leave at once, as they are never at risk, and describes them.
fn drop_instants(
    table: &dyn DataTable,
    request: &Request,
    chosen: &ChosenColumns,
    rows: &mut Vec<usize>,
) -> Result<Option<String>> {
    let Some((entry, exit)) = request.entry.as_ref().zip(request.response.as_ref()) else {
        return Ok(None);
    };
    let times = |name: &str| {
        Ok::<_, Error>(match chosen.columns.get(&table.find(name)?) {
            Some(Column::Numbers(values)) => {
                Some(Vec::from_iter(rows.iter().map(|&row| values[row])))
            }
            _ => None,
        })
    };
    let Some((mut entries, mut exits)) = times(entry)?.zip(times(exit)?) else { return Ok(None) };
    merge_near_ties(&mut exits, &mut entries);
    let (instants, others): (Vec<_>, Vec<_>) =
        (0..rows.len()).partition(|&at| entries[at] == exits[at]);
    let description = instants.first().map(|&first| {
        let (count, place) = (counted(instants.len(), "row"), table.place(rows[first]));
        format!("{count} with no time at risk, in which \"{entry}\" equals \"{exit}\" (the first on {place})")
    });
    *rows = others.into_iter().map(|at| rows[at]).collect();
    Ok(description)
}

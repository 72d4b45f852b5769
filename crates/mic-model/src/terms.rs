//! Terms of a model, and the columns that they give.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ShapeBuilder};
use serde::{Deserialize, Serialize};

use crate::basis::Basis;
use crate::error::{Result, bad_input};
use crate::expression;
use crate::table::{DataTable, Factor, level_of};
use crate::text::some_of;

/// A product of factors can be vast, and must not exhaust the memory.
const MOST_COLUMNS: usize = 20_000;
const MOST_CELLS: usize = 60_000_000;

/// A column of the table, as a model uses it. Saved models store this.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Variable {
    pub name: String,
    /// A factor's levels. The first is the reference, and each other has a dummy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub levels: Option<Vec<String>>,
    /// Whether the first level has a dummy too, as in a product whose margin is not in the model.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_level: bool,
    /// A polynomial's or a spline's functions, each of which has a column.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
}

/// A variable, or the product of several.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Term(pub Vec<Variable>);

/// A variable with its value in each used row: a number, or the position of a level.
#[derive(Clone)]
pub struct Values {
    pub variable: Variable,
    pub values: Array1<f64>,
}

impl Values {
    /// The variable as categories, with a level for each distinct number if it has none of its own.
    pub fn as_factor(&self) -> Factor {
        match &self.variable.levels {
            Some(levels) => {
                let codes = self.values.iter().map(|&code| Some(code as u32));
                Factor::new(levels.clone(), codes.collect())
            }
            None => Factor::of_numbers(&self.values.to_vec()),
        }
    }
}

impl Variable {
    fn first_dummy(&self) -> usize {
        usize::from(!self.every_level)
    }

    fn width(&self) -> usize {
        match &self.levels {
            Some(levels) => levels.len().saturating_sub(self.first_dummy()),
            None => self.basis.as_ref().map_or(1, Basis::width),
        }
    }

    /// The name of the column, or the expression, that it is read from.
    pub fn input(&self) -> &String {
        self.basis.as_ref().map_or(&self.name, |basis| &basis.of)
    }

    /// The name of one of its columns.
    fn column_name(&self, column: usize) -> String {
        match &self.levels {
            Some(levels) => format!("{}={}", self.name, levels[self.first_dummy() + column]),
            None if self.width() > 1 => format!("{}{}", self.name, column + 1),
            None => self.name.clone(),
        }
    }

    /// Its value in every row of another table: a number, or the position of a known level. NaN is
    /// missing.
    pub fn read(&self, table: &dyn DataTable, match_case: bool) -> Result<Vec<f64>> {
        let Some(levels) = &self.levels else { return expression::numbers(table, self.input()) };
        let column = expression::factor_column(table, &self.name)?;
        let found = table.labels_among(column, levels)?;
        let known: Vec<_> =
            found.levels.iter().map(|label| level_of(label, levels, match_case)).collect();
        let value = |(row, code): (usize, &Option<u32>)| {
            let Some(code) = *code else { return Ok(f64::NAN) };
            known[code as usize].map(|level| level as f64).ok_or_else(|| {
                let case = if match_case { ", and tells letter cases apart" } else { "" };
                let all = some_of(levels);
                let problem =
                    format!("is a level that the model has not seen; it knows {all}{case}");
                table.fault(row, column, &problem)
            })
        };
        found.codes.iter().enumerate().map(value).collect()
    }
}

impl Term {
    /// The term as a user writes it: `a`, or `a:b`.
    pub fn label(&self) -> String {
        self.0.iter().map(|variable| variable.name.as_str()).collect::<Vec<_>>().join(":")
    }

    /// Whether its polynomials and splines can be evaluated, which those from a damaged file may not be.
    pub fn is_sound(&self) -> bool {
        self.0.iter().filter_map(|variable| variable.basis.as_ref()).all(Basis::is_sound)
    }

    /// How many columns the term gives.
    pub fn width(&self) -> usize {
        self.0.iter().map(Variable::width).fold(1, usize::saturating_mul)
    }

    /// Each variable, with that of its own columns which is in the term's `column`. The first variable's
    /// changes fastest, as in R.
    fn parts_of(&self, mut column: usize) -> impl Iterator<Item = (&Variable, usize)> {
        self.0.iter().map(move |variable| {
            let part = column % variable.width();
            column /= variable.width();
            (variable, part)
        })
    }

    /// The names of the term's columns, such as `age`, `age:sex=male` or `ns(age, 3)2`.
    pub fn column_names(&self) -> impl Iterator<Item = String> {
        let part = |(variable, column): (&Variable, usize)| variable.column_name(column);
        (0..self.width()).map(move |j| self.parts_of(j).map(part).collect::<Vec<_>>().join(":"))
    }
}

/// The columns of `terms` in so many `rows`, column-major. `values` gives a variable's values by its name.
pub fn model_matrix<'a>(
    terms: &[Term],
    rows: usize,
    values: impl Fn(&str) -> &'a Array1<f64>,
) -> Result<Array2<f64>> {
    let mut x = Array2::ones((rows, checked_width(terms, rows)?).f());
    let mut bases = BTreeMap::new();
    let columns = terms.iter().flat_map(|term| (0..term.width()).map(move |j| term.parts_of(j)));
    for (mut target, parts) in x.columns_mut().into_iter().zip(columns) {
        for (variable, column) in parts {
            let values = values(&variable.name);
            if variable.levels.is_some() {
                let level = (variable.first_dummy() + column) as f64;
                target.zip_mut_with(values, |cell, &value| *cell *= f64::from(value == level));
            } else if let Some(basis) = &variable.basis {
                target *= &bases
                    .entry(&variable.name)
                    .or_insert_with(|| basis.columns(values))
                    .column(column);
            } else {
                target *= values;
            }
        }
    }
    Ok(x)
}

/// The columns of a product in order, so that `a:b` and `b:a` compare equal.
pub fn sorted<T: Ord + Clone>(term: &[T]) -> Vec<T> {
    let mut term = term.to_vec();
    term.sort_unstable();
    term
}

/// The number of columns of the model matrix, if that is within the limits with so many `rows`.
pub fn checked_width(terms: &[Term], rows: usize) -> Result<usize> {
    let width = terms.iter().map(Term::width).fold(0, usize::saturating_add);
    if width > MOST_COLUMNS || width.saturating_mul(rows) > MOST_CELLS {
        let limit = if width > MOST_COLUMNS { "20,000 columns" } else { "60,000,000 cells" };
        return Err(bad_input!(
            "the model matrix, with its dummies and products, is past the limit of {limit}; use a \
             part of it"
        ));
    }
    Ok(width)
}

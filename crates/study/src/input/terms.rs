//! Terms of a model, and the columns that they give.

use ndarray::{Array2, ShapeBuilder};
use serde::{Deserialize, Serialize};

use super::column::Column;
use super::factor::{Factor, fold, tidy};
use super::frame::Frame;
use super::number::{Reading, is_missing};
use super::{Result, limits, some_of};

/// A column of the file, as a model uses it. Saved models store this.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Variable {
    pub name: String,
    /// A factor's levels. The first is the reference, and each other has a dummy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub levels: Option<Vec<String>>,
    /// Whether the first level has a dummy too, as in a product whose margin is not in the model.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_level: bool,
}

/// A variable, or the product of several.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Term(pub Vec<Variable>);

/// A variable's value in every row of the file: a number, or the position of a level. NaN is missing.
pub type Values = Vec<f64>;

/// The rows in which a value is missing.
pub fn gaps(values: &[f64]) -> Vec<usize> {
    (0..values.len()).filter(|&row| values[row].is_nan()).collect()
}

impl Column {
    pub(super) fn into_variable(self, name: &str) -> (Variable, Values) {
        let (levels, values) = match self {
            Self::Numbers(values) => (None, values),
            Self::Labels(Factor { levels, codes, .. }) => {
                (Some(levels), codes.iter().map(|c| c.map_or(f64::NAN, f64::from)).collect())
            }
        };
        (Variable { name: name.to_owned(), levels, every_level: false }, values)
    }
}

impl Variable {
    fn first_dummy(&self) -> usize {
        usize::from(!self.every_level)
    }

    fn width(&self) -> usize {
        self.levels.as_ref().map_or(1, |levels| levels.len().saturating_sub(self.first_dummy()))
    }

    /// Reads this variable from another file, where a label must be one of the known levels.
    pub fn read(&self, frame: &Frame) -> Result<Values> {
        let column = frame.find(&self.name)?;
        let Some(levels) = &self.levels else { return frame.numbers(column) };
        // Levels that are all exact numbers are matched by value, and any others as they are written.
        let by_value = levels.iter().all(|level| {
            let reading = Reading::of(level);
            reading.is_number() && !reading.is_inexact()
        });
        let found = if by_value {
            frame.factor(column, true)?
        } else {
            Factor::of_labels(frame, column, true)
        };
        let known: Vec<_> = found.levels.iter().map(|label| position_of(label, levels)).collect();
        let value = |(row, code): (usize, &Option<u32>)| {
            let Some(code) = *code else { return Ok(f64::NAN) };
            known[code as usize].map(|level| level as f64).ok_or_else(|| {
                let all = some_of(levels);
                frame.fault(
                    row,
                    column,
                    &format!("is a level that the model has not seen; it knows {all}"),
                )
            })
        };
        found.codes.iter().enumerate().map(value).collect()
    }
}

/// The level that `label` is, or else the only one that it is another spelling of.
pub(super) fn position_of(label: &str, levels: &[String]) -> Option<usize> {
    let (label, key) = (tidy(label), fold(label));
    let alike: Vec<_> = (0..levels.len()).filter(|&l| fold(&levels[l]) == key).collect();
    match alike[..] {
        [only] if !is_missing(&label) => Some(only),
        _ => alike.into_iter().find(|&level| levels[level] == label),
    }
}

impl Term {
    /// As a user writes it: `a`, or `a:b`.
    pub fn label(&self) -> String {
        self.0.iter().map(|variable| variable.name.as_str()).collect::<Vec<_>>().join(":")
    }

    /// How many columns the term gives.
    pub fn width(&self) -> usize {
        self.0.iter().map(Variable::width).fold(1, usize::saturating_mul)
    }

    /// For each variable, the level that the term's `column` stands for, or `None` if it is
    /// numeric. The first variable's level changes fastest, as in R.
    fn levels_in(&self, mut column: usize) -> impl Iterator<Item = (&Variable, Option<usize>)> {
        self.0.iter().map(move |variable| {
            let level = variable.first_dummy() + column % variable.width();
            column /= variable.width();
            (variable, variable.levels.is_some().then_some(level))
        })
    }

    /// The names of the term's columns, such as `age` or `age:sex=male`.
    pub fn column_names(&self) -> impl Iterator<Item = String> {
        let part = |(variable, level): (&Variable, Option<usize>)| match variable
            .levels
            .as_ref()
            .zip(level)
        {
            Some((levels, level)) => format!("{}={}", variable.name, levels[level]),
            None => variable.name.clone(),
        };
        (0..self.width()).map(move |j| self.levels_in(j).map(part).collect::<Vec<_>>().join(":"))
    }
}

/// The columns of `terms` in `rows`, column-major. `values` gives a variable's values by its name.
pub fn model_matrix<'a>(
    terms: &[Term],
    rows: &[usize],
    values: impl Fn(&str) -> &'a [f64],
) -> Result<Array2<f64>> {
    let width = terms.iter().map(Term::width).fold(0, usize::saturating_add);
    let what = "the model matrix, with its dummies and products,";
    limits::COLUMNS.check(width, what)?;
    limits::CELLS.check(width.saturating_mul(rows.len()), what)?;
    let mut x = Array2::ones((rows.len(), width).f());
    let columns = terms.iter().flat_map(|term| (0..term.width()).map(move |j| term.levels_in(j)));
    for (mut target, parts) in x.columns_mut().into_iter().zip(columns) {
        for (variable, level) in parts {
            let values = values(&variable.name);
            for (cell, &row) in target.iter_mut().zip(rows) {
                *cell *= level.map_or(values[row], |level| f64::from(values[row] == level as f64));
            }
        }
    }
    Ok(x)
}

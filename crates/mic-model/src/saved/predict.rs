//! Reads a saved model, and applies it to new rows.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use mic_core::{Family, Model};
use ndarray::Array1;
use serde::Deserialize;

use super::FORMAT;
use crate::INTERCEPT;
use crate::design::Offset;
use crate::error::{Error, Result, bad_input};
use crate::expression;
use crate::table::{DataTable, Rows, complete_rows, gaps};
use crate::terms::{Term, model_matrix};
use crate::text::fold;

/// What a prediction needs of the JSON that [`Data::save`](crate::Data::save) gives.
#[derive(Debug, Clone)]
pub struct SavedModel {
    offset: Option<Offset>,
    match_case: bool,
    fits: Vec<Predictor>,
}

/// The terms that a method selected, and its model of their columns.
#[derive(Debug, Clone)]
struct Predictor {
    method: String,
    terms: Vec<Term>,
    model: Model,
}

/// One method's predictions.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Prediction {
    /// The method's [short name](crate::Kind::short_name).
    pub method: String,
    /// The mean in each row of the table, or `None` if the row lacks a value that the model needs.
    pub means: Vec<Option<f64>>,
    /// The linear predictor in the same rows, with any offset.
    pub linear: Vec<Option<f64>>,
    /// What to know of how the rows were read.
    pub remarks: Vec<String>,
}

#[derive(Deserialize)]
struct Stored {
    family: String,
    offset: Option<Offset>,
    #[serde(default)]
    match_case: bool,
    terms: Vec<Term>,
    fits: Vec<StoredFit>,
}

#[derive(Deserialize)]
struct StoredFit {
    method: String,
    coefficients: BTreeMap<String, f64>,
}

fn not_a_model(source: &str, cause: impl Display) -> Error {
    bad_input!("{source} is not a saved model ({cause})")
}

impl SavedModel {
    /// Reads `json`, which messages call `source`.
    ///
    /// # Errors
    /// If it is no saved model, or has a newer format.
    pub fn parse(json: &str, source: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let invalid = |error| not_a_model(source, error);
        let Versioned { format } = serde_json::from_str(json).map_err(invalid)?;
        if format > FORMAT {
            return Err(bad_input!(
                "{source} has format {format}, and this program reads up to {FORMAT}; use a newer \
                 release"
            ));
        }
        let stored: Stored = serde_json::from_str(json).map_err(invalid)?;
        let family = stored.family.parse().map_err(|error| not_a_model(source, error))?;
        let fits = stored.fits.iter().map(|fit| Predictor::new(fit, &stored.terms, family));
        Ok(Self {
            fits: fits
                .map(|fit| fit.map_err(|why| not_a_model(source, why)))
                .collect::<Result<_>>()?,
            match_case: stored.match_case || tells_cases_apart(&stored.terms),
            offset: stored.offset,
        })
    }

    /// Each method's predicted means. The table needs only the selected terms' columns and the
    /// offset's.
    ///
    /// # Errors
    /// If a column is missing or cannot be read, or has a level that the model has not seen.
    pub fn predict(&self, table: &dyn DataTable) -> Result<Vec<Prediction>> {
        self.fits.iter().map(|fit| self.predict_one(fit, table)).collect()
    }

    /// The variables of the terms that any method selected, in alphabetical order.
    pub fn variables(&self) -> Vec<String> {
        let variables = self.fits.iter().flat_map(|fit| &fit.terms).flat_map(|term| &term.0);
        BTreeSet::from_iter(variables.map(|variable| variable.name.clone())).into_iter().collect()
    }

    fn predict_one(&self, fit: &Predictor, table: &dyn DataTable) -> Result<Prediction> {
        let mut values = BTreeMap::new();
        for variable in fit.terms.iter().flat_map(|term| &term.0) {
            if !values.contains_key(variable.name.as_str()) {
                values.insert(variable.name.as_str(), variable.read(table, self.match_case)?);
            }
        }
        if let Some(offset) = &self.offset {
            values.insert(&offset.column, expression::numbers(table, &offset.column)?);
        }
        let mut remarks = Vec::new();
        for (name, values) in &values {
            remarks.extend(match table.position(name)? {
                Some(column) => table.remark_on(column, values),
                None => Some(format!("\"{name}\" is computed, as no column has that name")),
            });
        }
        let (used, account) = complete_rows(table, values.iter().map(|(&name, v)| (name, gaps(v))));
        remarks.extend(account.map(|account| format!("{} predicts NA for {account}", fit.method)));

        let x = model_matrix(&fit.terms, &used, |name| &values[name])?;
        let offsets = match &self.offset {
            Some(offset) => {
                let column = &values[offset.column.as_str()];
                let rows = Rows { table, used: &used };
                offset.apply(used.iter().map(|&row| column[row]).collect(), rows)?
            }
            None => Array1::zeros(used.len()),
        };
        let predicted = fit.model.predict_with_offset(x.view(), offsets.view()).map_err(|_| {
            bad_input!(
                "{}: a value is 1e100 or more in size; check the columns' units",
                table.source()
            )
        })?;
        let mut means = vec![None; table.rows()];
        used.iter().zip(predicted).for_each(|(&row, mean)| means[row] = Some(mean));
        let mut linear = vec![None; table.rows()];
        let etas = fit.model.linear_predictor(x.view()).into_iter().flatten().zip(offsets);
        used.iter().zip(etas).for_each(|(&row, (eta, offset))| linear[row] = Some(eta + offset));
        Ok(Prediction { method: fit.method.clone(), means, linear, remarks })
    }
}

/// Whether two levels differ only in their spelling, which shows `match_case` in a model that does
/// not record it.
fn tells_cases_apart(terms: &[Term]) -> bool {
    let mut factors = terms.iter().flat_map(|term| &term.0).filter_map(|v| v.levels.as_ref());
    factors.any(|levels| BTreeSet::from_iter(levels.iter().map(|l| fold(l))).len() < levels.len())
}

impl Predictor {
    fn new(fit: &StoredFit, all: &[Term], family: Family) -> std::result::Result<Self, String> {
        let coefficient = |name: &str| {
            let found = fit.coefficients.get(name).copied();
            found.ok_or_else(|| format!("it has no coefficient for \"{name}\""))
        };
        let (mut terms, mut slopes, mut count) = (Vec::new(), Vec::new(), 1);
        for term in all {
            let own = term.column_names().map(|name| coefficient(&name));
            let own = own.collect::<std::result::Result<Vec<_>, _>>()?;
            count += own.len();
            if own.iter().any(|&slope| slope != 0.0) {
                terms.push(term.clone());
                slopes.extend(own);
            }
        }
        let model = Model::new(family, coefficient(INTERCEPT)?, slopes.into());
        if count != fit.coefficients.len() {
            return Err("its coefficients and its terms do not match".into());
        }
        Ok(Self { method: fit.method.clone(), terms, model })
    }
}

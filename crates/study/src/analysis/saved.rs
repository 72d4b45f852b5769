//! The JSON that `--json` prints and `--out` saves, and the part of it that `predict` reads back.

use std::collections::BTreeMap;
use std::path::Path;

use mic_core::Wald;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::estimates::{Detail, Fit, LEVEL, Selection};
use super::offset::Offset;
use super::problem::{INTERCEPT, Problem};
use crate::error::{BadInput, bad_input};
use crate::input::{Term, read_text};

/// The version of the layout. A key may be added without raising it.
const FORMAT: u64 = 1;

/// What a prediction needs.
#[derive(Deserialize)]
pub struct SavedModel {
    pub family: String,
    pub offset: Option<Offset>,
    pub terms: Vec<Term>,
    pub fits: Vec<SavedFit>,
}

#[derive(Deserialize)]
pub struct SavedFit {
    pub method: String,
    pub coefficients: BTreeMap<String, f64>,
    /// Only a penalised fit has one.
    pub lambda: Option<f64>,
}

impl SavedModel {
    pub fn read(path: &Path) -> Result<Self, BadInput> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let text = read_text(path)?;
        let invalid = |error| not_a_model(path, error);
        let Versioned { format } = serde_json::from_str(&text).map_err(invalid)?;
        if format > FORMAT {
            return Err(bad_input!(
                "{} has format {format}, and this program reads up to {FORMAT}; use a newer release",
                path.display()
            ));
        }
        serde_json::from_str(&text).map_err(invalid)
    }
}

pub fn not_a_model(path: &Path, cause: impl std::fmt::Display) -> BadInput {
    bad_input!(
        "{} is not a saved model ({cause}); `study fit --out DIR` writes one",
        path.display()
    )
}

/// The whole analysis.
pub fn json(problem: &Problem, fits: &[Fit]) -> serde_json::Result<String> {
    let aliased = problem.all_columns().filter(|(_, j)| j.is_none()).map(|(name, _)| name);
    let document = json!({
        "format": FORMAT,
        "n": problem.n(),
        "family": problem.outcome.family.name(),
        "dropped_rows": problem.dropped_rows,
        "response": problem.outcome.name,
        "event": problem.outcome.event,
        "offset": problem.offset,
        "aliased": aliased.collect::<Vec<_>>(),
        "fits": fits.iter().map(|fit| fit_json(problem, fit)).collect::<Vec<_>>(),
        "terms": problem.terms,
    });
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}

fn fit_json(problem: &Problem, fit: &Fit) -> Value {
    // An object with the intercept's value and each column's, where they have one.
    let by_name = |intercept: Option<Value>, slope: &dyn Fn(Option<usize>) -> Option<Value>| {
        let slopes = problem.all_columns().map(|(name, j)| (name, slope(j)));
        let all = [(INTERCEPT, intercept)].into_iter().chain(slopes);
        all.filter_map(|(name, value)| Some((name.to_owned(), value?))).collect::<Map<_, _>>()
    };
    let error = |wald: Option<Wald>| wald.map(|wald| json!(wald.standard_error));
    let tests = by_name(fit.intercept_test().map(test_json), &|j| fit.test(j?).map(test_json));
    let mut object = json!({
        "method": fit.method.name(),
        "selected": fit.selected().into_iter().map(|j| problem.name(j)).collect::<Vec<_>>(),
        "coefficients": by_name(Some(json!(fit.intercept.beta)), &|j| {
            Some(json!(j.map_or(0.0, |j| fit.slopes[j].beta)))
        }),
        "standard_errors": by_name(error(fit.intercept.wald), &|j| error(fit.slopes[j?].wald)),
        "tests": (!tests.is_empty()).then_some(tests),
        "deviance": fit.deviance,
        "bic": fit.bic,
        "objective": null,
        "warnings": fit.warnings,
    });
    match &fit.detail {
        Detail::Mic { sharpness, selection, .. } => {
            add_selection(&mut object, selection);
            object["a"] = json!(sharpness);
        }
        Detail::BestSubset { proven, selection } => {
            add_selection(&mut object, selection);
            object["proven"] = json!(proven);
        }
        Detail::Penalised { fit, .. } => object["lambda"] = json!(fit.lambda()),
        Detail::Full => {}
    }
    object
}

fn add_selection(object: &mut Value, selection: &Selection) {
    object["objective"] = json!(selection.objective);
    object["criterion"] = json!(selection.criterion.to_string());
    object["penalty"] = json!(selection.penalty);
}

fn test_json(wald: Wald) -> Value {
    let (lower, upper) = wald.interval(LEVEL);
    json!({
        "estimate": wald.estimate,
        "se": wald.standard_error,
        "lower": lower,
        "upper": upper,
        "p": wald.p_value(),
    })
}

//! Fits each method to a real data set.

use mic_core::Intercept;
use rayon::prelude::*;

use super::{Cell, Measure, MethodSummary, Row};
use crate::methods::{Estimate, Failure, Fitter, Problem, Term};
use crate::plan::types::Method;
use crate::plan::{DataSet, Part, Topic};

/// Below this an intercept is the rounding error of a centred response.
const ZERO: f64 = 1e-6;

/// An estimate with the BIC of its refit, or why there is none.
type Outcome = Result<(Estimate, Option<f64>), Failure>;

pub fn analyse(data: &DataSet, part: &Part) -> Cell {
    let outcomes: Vec<Outcome> = part.methods.par_iter().map(|m| fit(data, m, part.seed)).collect();
    // LASSO and its like fit an intercept whatever the data set says.
    let mut intercepts = outcomes.iter().flatten().filter_map(|(estimate, _)| estimate.intercept);
    let has_intercept =
        data.intercept != Intercept::Absent || intercepts.any(|term| term.beta.abs() >= ZERO);
    let summarise = |(method, outcome): (&Method, Outcome)| {
        let mut summary = summarise(method, outcome, data.terms.len(), has_intercept);
        if !part.topics.contains(&Topic::Coefficients) {
            summary.rows.retain(|row| row.measure == Measure::Beta);
        }
        summary
    };
    let intercept = has_intercept.then(|| "intercept".to_owned());
    Cell {
        scenario: data.name.clone(),
        family: data.family,
        n: data.y.len(),
        axes: Vec::new(),
        terms: intercept.into_iter().chain(data.terms.iter().cloned()).collect(),
        truth: Vec::new(),
        methods: part.methods.iter().zip(outcomes).map(summarise).collect(),
    }
}

fn fit(data: &DataSet, method: &Method, seed: u64) -> Outcome {
    let mut problem = Problem::new(data.family, data.x.view(), data.y.view(), seed);
    problem.intercept = data.intercept;
    let estimate = Fitter::default().fit(&method.recipe, &problem)?;
    let bic = problem.refit_bic(&estimate).ok();
    Ok((estimate, bic))
}

fn summarise(method: &Method, outcome: Outcome, p: usize, has_intercept: bool) -> MethodSummary {
    let (name, axes) = (method.name.clone(), method.axes.clone());
    let mut summary = MethodSummary { name, axes, replicates: 1, ..MethodSummary::default() };
    let (estimate, bic) = match outcome {
        Ok(fitted) => fitted,
        Err(failure) => {
            let terms = 0..p + usize::from(has_intercept);
            let rows = terms.map(|term| Row::single(Some(term), Measure::Beta, None)).collect();
            let (failures, first_failure) = (vec![(failure.cause.clone(), 1)], Some((0, failure)));
            return MethodSummary { failed: 1, failures, first_failure, rows, ..summary };
        }
    };
    let mut add = |term, measure, value: Option<f64>| {
        summary.rows.extend(value.is_some().then(|| Row::single(term, measure, value)));
    };
    let intercept = has_intercept.then(|| estimate.intercept.unwrap_or_default());
    let terms = intercept.into_iter().chain((0..p).map(|column| estimate.term(column)));
    for (index, Term { beta, se, gamma, gamma_se, p }) in terms.enumerate() {
        add(Some(index), Measure::Gamma, gamma);
        add(Some(index), Measure::GammaSe, gamma_se);
        add(Some(index), Measure::PValue, gamma.and(p));
        add(Some(index), Measure::Beta, Some(beta));
        add(Some(index), Measure::Se, se);
    }
    add(None, Measure::Bic, bic);
    let has_gamma = estimate.slopes.iter().any(|(_, term)| term.gamma.is_some());
    add(None, Measure::Objective, estimate.objective.filter(|_| has_gamma));
    summary.warnings = estimate.warnings.into_iter().map(|warning| (warning, 1)).collect();
    summary
}

//! The numbers of each method's fit to a real data set.

use super::causes::excluded;
use super::types::{CellSummary, MethodSummary, Row};
use crate::measures::{Metric, TableKind};
use crate::plan::{DataOutline, MethodOutline, PartOutline};
use crate::roles::{FittedCoefficient, Selective};
use crate::store::{DataFits, DataOutcome};

/// Below this an intercept is the rounding error of a centred response.
const ZERO: f64 = 1e-6;

pub fn summarise(data: &DataOutline, part: &PartOutline, fits: &DataFits) -> CellSummary {
    let outcomes = Vec::from_iter(data.fits.iter().map(|id| {
        let DataOutcome::Fitted { estimate, .. } = &fits[id] else { return fits[id].clone() };
        excluded(estimate, &part.exclude).map_or_else(|| fits[id].clone(), DataOutcome::Failed)
    }));
    // LASSO and its like fit an intercept whatever the data set says.
    let mut intercepts = outcomes.iter().filter_map(|outcome| match outcome {
        DataOutcome::Fitted { estimate, .. } => estimate.intercept,
        DataOutcome::Failed(_) => None,
    });
    let has_intercept = data.has_intercept || intercepts.any(|term| term.beta.abs() >= ZERO);
    let summarise = |(method, outcome): (&MethodOutline, DataOutcome)| {
        let mut summary = of_method(method, outcome, data.terms.len(), has_intercept);
        if !part.tables.contains(&TableKind::Coefficients) {
            summary.rows.retain(|row| {
                row.measure == Metric::Beta || Metric::SELECTIVE.contains(&row.measure)
            });
        }
        summary
    };
    let intercept = has_intercept.then(|| "intercept".to_owned());
    CellSummary {
        is_simulated: false,
        scenario: data.name.clone(),
        family: data.family,
        n: data.n,
        axes: Vec::new(),
        terms: intercept.into_iter().chain(data.terms.iter().cloned()).collect(),
        truth: Vec::new(),
        level: part.level,
        is_precise: true,
        methods: part.methods.iter().zip(outcomes).map(summarise).collect(),
    }
}

fn of_method(
    method: &MethodOutline,
    outcome: DataOutcome,
    p: usize,
    has_intercept: bool,
) -> MethodSummary {
    let (name, axes) = (method.name.clone(), method.axes.clone());
    let mut summary = MethodSummary { name, axes, replicates: 1, ..MethodSummary::default() };
    let (estimate, bic) = match outcome {
        DataOutcome::Fitted { estimate, bic } => (estimate, bic),
        DataOutcome::Failed(failure) => {
            let terms = 0..p + usize::from(has_intercept);
            let rows = terms.map(|term| Row::single(Some(term), Metric::Beta, None)).collect();
            let (failures, first_failure) = (vec![(failure.cause.clone(), 1)], Some((0, failure)));
            return MethodSummary { failed: 1, failures, first_failure, rows, ..summary };
        }
    };
    let mut add = |term, measure, value: Option<f64>| {
        if value.is_some() {
            summary.rows.push(Row::single(term, measure, value));
        }
    };
    let intercept = has_intercept.then(|| estimate.intercept.unwrap_or_default());
    let terms = intercept.into_iter().chain((0..p).map(|column| estimate.term(column)));
    for (index, FittedCoefficient { beta, se, gamma, gamma_se, p, selective, .. }) in
        terms.enumerate()
    {
        add(Some(index), Metric::Gamma, gamma);
        add(Some(index), Metric::GammaSe, gamma_se);
        add(Some(index), Metric::PValue, gamma.and(p));
        add(Some(index), Metric::Beta, Some(beta));
        add(Some(index), Metric::Se, se);
        let selective = selective
            .map(|Selective { estimate, lower, upper, p, .. }| [estimate, lower, upper, p]);
        for (measure, value) in Metric::SELECTIVE.into_iter().zip(selective.into_iter().flatten()) {
            add(Some(index), measure, Some(value));
        }
    }
    add(None, Metric::Bic, bic);
    let has_gamma = estimate.slopes.iter().any(|(_, term)| term.gamma.is_some());
    add(None, Metric::Objective, estimate.objective.filter(|_| has_gamma));
    for row in &mut summary.rows {
        row.caveats.has_warnings = !estimate.warnings.is_empty();
    }
    summary.warnings = estimate.warnings.into_iter().map(|warning| (warning, 1)).collect();
    summary
}

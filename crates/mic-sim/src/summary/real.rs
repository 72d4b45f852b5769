//! The numbers of each method's fit to a real data set.

use super::causes::excluded;
use super::{CellSummary, Measure, MethodSummary, Row};
use crate::plan::{DataContents, MethodContents, PartContents, Topic};
use crate::record::{DataOutcome, Records, Reported, Selective};

/// Below this an intercept is the rounding error of a centred response.
const ZERO: f64 = 1e-6;

pub fn summarise(
    data: &DataContents,
    part: &PartContents,
    records: &impl Records,
) -> anyhow::Result<CellSummary> {
    let outcomes = data.fits.iter().map(|&id| {
        let outcome = records.data_fit(id)?.clone();
        let DataOutcome::Fitted { estimate, .. } = &outcome else { return Ok(outcome) };
        Ok(excluded(estimate, &part.exclude).map_or(outcome, DataOutcome::Failed))
    });
    let outcomes = outcomes.collect::<anyhow::Result<Vec<_>>>()?;
    // LASSO and its like fit an intercept whatever the data set says.
    let mut intercepts = outcomes.iter().filter_map(|outcome| match outcome {
        DataOutcome::Fitted { estimate, .. } => estimate.intercept,
        DataOutcome::Failed(_) => None,
    });
    let has_intercept = data.has_intercept || intercepts.any(|term| term.beta.abs() >= ZERO);
    let summarise = |(method, outcome): (&MethodContents, DataOutcome)| {
        let mut summary = of_method(method, outcome, data.terms.len(), has_intercept);
        if !part.topics.contains(&Topic::Coefficients) {
            summary.rows.retain(|row| {
                row.measure == Measure::Beta || Measure::SELECTIVE.contains(&row.measure)
            });
        }
        summary
    };
    let intercept = has_intercept.then(|| "intercept".to_owned());
    Ok(CellSummary {
        scenario: data.name.clone(),
        family: data.family,
        n: data.n,
        axes: Vec::new(),
        terms: intercept.into_iter().chain(data.terms.iter().cloned()).collect(),
        truth: Vec::new(),
        level: part.level,
        is_precise: true,
        methods: part.methods.iter().zip(outcomes).map(summarise).collect(),
    })
}

fn of_method(
    method: &MethodContents,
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
    for (index, Reported { beta, se, gamma, gamma_se, p, selective, .. }) in terms.enumerate() {
        add(Some(index), Measure::Gamma, gamma);
        add(Some(index), Measure::GammaSe, gamma_se);
        add(Some(index), Measure::PValue, gamma.and(p));
        add(Some(index), Measure::Beta, Some(beta));
        add(Some(index), Measure::Se, se);
        let selective = selective
            .map(|Selective { estimate, lower, upper, p, .. }| [estimate, lower, upper, p]);
        for (measure, value) in Measure::SELECTIVE.into_iter().zip(selective.into_iter().flatten())
        {
            add(Some(index), measure, Some(value));
        }
    }
    add(None, Measure::Bic, bic);
    let has_gamma = estimate.slopes.iter().any(|(_, term)| term.gamma.is_some());
    add(None, Measure::Objective, estimate.objective.filter(|_| has_gamma));
    summary
        .rows
        .iter_mut()
        .for_each(|row| row.caveats.has_warnings = !estimate.warnings.is_empty());
    summary.warnings = estimate.warnings.into_iter().map(|warning| (warning, 1)).collect();
    summary
}

//! Stepwise selection. Its tests are the naive ones: the refit's, as if nothing had been selected.

use baselines::{Direction, Step, Stepwise};
use mic_core::{Estimator, Family, Result};
use serde_json::json;

use super::kind::Kind;
use super::selection::{self, IGNORES_SELECTION};
use super::size;
use crate::estimate::Estimate;
use crate::problem::{Problem, ReportContext};
use crate::settings::{Setting, Settings, Takes};
use crate::text::some_of;

pub static KIND: Kind = Kind {
    selects_groups: true,
    selects_subsets: true,
    settings: &[size::SETTINGS, &[DIRECTION]],
    check,
    randomness: size::randomness,
    ..Kind::new("stepwise", "Stepwise", fit)
};

const DIRECTION: Setting = Setting::new(
    "direction",
    Takes::Word(|| Direction::ALL.iter().map(|direction| direction.name()).collect()),
    "WAY",
    "Which steps to take",
)
.or("forward");

fn direction(settings: &Settings) -> Direction {
    settings.parsed("direction").unwrap_or_default()
}

fn estimator(settings: &Settings, family: Family) -> Result<Stepwise> {
    let mut search = Stepwise::new(family).direction(direction(settings));
    if let Some(criterion) = selection::criterion(settings)? {
        search = search.criterion(criterion);
    }
    if let Some(size) = settings.count("max_size", usize::MAX) {
        search = search.max_size(size);
    }
    Ok(search)
}

fn check(settings: &Settings) -> Result<()> {
    size::check(settings)?;
    let search = estimator(settings, Family::Gaussian)?;
    if size::choice(settings).is_some() { search.check_by_size() } else { search.check() }
}

fn fit(settings: &Settings, problem: &Problem) -> Result<Estimate> {
    let mut search = estimator(settings, problem.family)?
        .intercept(problem.intercept)
        .hierarchy(problem.hierarchy.iter().copied())
        .invariant(problem.is_invariant)
        .keep(problem.keep.iter().copied());
    if let Some(groups) = problem.groups {
        search = search.groups(groups.iter().copied());
    }
    let mut estimate = if let Some(choice) = size::choice(settings) {
        let fit = size::fit(choice, problem, |sample, rule| search.fit_by_size(sample, rule))?;
        size::estimate(&fit, choice, problem)
    } else {
        by_criterion(&search, settings, problem)?
    };
    if let Some(description) = &mut estimate.report.description {
        let direction = direction(settings);
        let ways = if direction == Direction::Both { " ways" } else { "" };
        *description = format!("{direction}{ways}, {description}");
        estimate.report.facts.push(("direction", json!(direction.name())));
    }
    Ok(estimate)
}

fn by_criterion(search: &Stepwise, settings: &Settings, problem: &Problem) -> Result<Estimate> {
    let fit = search.fit_sample(&problem.sample())?;
    let mut estimate = selection::naive_estimate(&fit, fit.refit(), problem);
    estimate.objective = Some(fit.objective());
    let Some(context) = &problem.report_context else { return Ok(estimate) };

    let (mut report, criterion) = selection::report(&estimate, settings, problem, context)?;
    let facts = fit.steps().iter().map(|step| {
        let action = if step.added { "add" } else { "drop" };
        json!({ "action": action, "columns": names(step, context), "objective": step.objective })
    });
    report.facts.push(("steps", facts.collect()));
    let words = fit.steps().iter().map(|step| {
        format!("{}{}", if step.added { '+' } else { '−' }, names(step, context).join(" & "))
    });
    let steps = if fit.steps().is_empty() { "none".to_owned() } else { some_of(words) };
    report.description = Some(format!("{criterion}. Steps: {steps}. {IGNORES_SELECTION}."));
    report.covariance = fit.refit().covariance();
    estimate.report = report;
    Ok(estimate)
}

fn names<'a>(step: &Step, context: &ReportContext<'a>) -> Vec<&'a str> {
    if step.columns.is_empty() {
        return vec!["intercept"];
    }
    step.columns.iter().map(|&j| context.names[j]).collect()
}

//! Exact best subset. Its tests are the naive ones: the refit's, as if nothing had been selected.

use baselines::{BestSubset, SizeFit};
use mic_core::{Estimator, Family, Fitted, Result, Unavailable, Warning};
use serde_json::json;

use super::kind::Kind;
use super::selection::{self, IGNORES_SELECTION};
use super::{selective, size};
use crate::estimate::Estimate;
use crate::monitor::{self, Progress};
use crate::problem::Problem;
use crate::settings::{Setting, Settings, Takes};

pub static KIND: Kind = Kind {
    short_name: "bic",
    selects_groups: true,
    selects_subsets: true,
    has_selective: true,
    settings: &[size::SETTINGS, &[NODE_BUDGET]],
    check: |settings| size::check(settings).and(estimator(settings, Family::Gaussian)?.check()),
    randomness: size::randomness,
    ..Kind::new("best-subset", LABEL, fit)
};

const LABEL: &str = "Best subset";

const NODE_BUDGET: Setting = Setting::new(
    "node_budget",
    Takes::Count,
    "N",
    "How many nodes to search before settling for an unproven answer",
)
.or_else("from 10³ to 5·10⁷, by the size of the data");

fn estimator(settings: &Settings, family: Family) -> Result<BestSubset> {
    let mut search = BestSubset::new(family);
    if let Some(criterion) = selection::criterion(settings)? {
        search = search.criterion(criterion);
    }
    if let Some(size) = settings.count("max_size", usize::MAX) {
        search = search.max_size(size);
    }
    if let Some(nodes) = settings.count("node_budget", u64::MAX) {
        search = search.node_budget(nodes);
    }
    Ok(search)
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
    // The reruns of the selective intervals report their own progress.
    let silent = search.clone();
    // The search has a listener even without a monitor, since that is where it notices a raised token.
    let monitor = problem.monitor.cloned();
    let search = search.progress(move |now| {
        let progress = Progress { task: LABEL, unit: "nodes", done: now.nodes, most: now.budget };
        monitor::report(monitor.as_ref(), progress);
    });
    if let Some(choice) = size::choice(settings) {
        let fit = size::fit(choice, problem, |sample, rule| search.fit_by_size(sample, rule))?;
        let mut estimate = size::estimate(&fit, choice, problem);
        add_proofs(&mut estimate, &fit);
        selective::add(&mut estimate, problem, || Err(Unavailable::BySize));
        return Ok(estimate);
    }
    let fit = search.fit_sample(&problem.sample())?;

    let mut estimate = selection::naive_estimate(&fit, fit.refit(), problem);
    estimate.objective = Some(fit.objective());
    if let Some(context) = &problem.report_context {
        let (mut report, criterion) = selection::report(&estimate, settings, problem, context)?;
        report.facts.push(("proven", json!(fit.is_proven())));
        report.covariance = fit.refit().covariance();
        report.description = Some(format!("{criterion}. {IGNORES_SELECTION}."));
        estimate.report = report;
    }
    selective::add(&mut estimate, problem, || silent.selective(&problem.sample(), &fit));
    Ok(estimate)
}

/// Says in the report which sizes are proven.
fn add_proofs(estimate: &mut Estimate, fit: &SizeFit) {
    let Some(description) = &mut estimate.report.description else { return };
    let subsets = fit.subsets();
    let proven = Vec::from_iter((0..subsets.len()).filter(|&size| subsets[size].proven));
    if fit.warnings().contains(&Warning::NotProven) {
        let runs = proven.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first} to {last}"),
            _ => run[0].to_string(),
        });
        *description += &format!(" Proven sizes: {}", runs.collect::<Vec<_>>().join(", "));
        *description +=
            if proven.len() == subsets.len() { ", but not in every fold." } else { "." };
    }
    let facts = [("proven", json!(subsets[fit.size()].proven)), ("proven_sizes", json!(proven))];
    estimate.report.facts.extend(facts);
}

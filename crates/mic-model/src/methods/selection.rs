//! What MIC, best subset and stepwise share: the minimum of a criterion over subsets.

use mic_core::{Criterion, Fitted, GlmFit, Result};
use mic_engine::Units;
use serde_json::json;

use crate::estimate::{Estimate, Report, Tests};
use crate::problem::{Problem, ReportContext};
use crate::settings::{Setting, Settings, Takes, Value};
use crate::text::significant;

pub const CRITERION: Setting = Setting::new(
    "criterion",
    Takes::NumberOr(&["bic", "aic", "ebic"]),
    "C",
    "The price λ₀ of a coefficient",
)
.or_by_size("bic, or ebic if p ≥ n", |n, p| {
    Value::Text(Criterion::default_for(n, p).to_string())
});

pub const KEEP: Setting =
    Setting::new("keep", Takes::Columns, "COLUMNS", "Columns that are in every model");

pub const MAX_SIZE: Setting =
    Setting::new("max_size", Takes::Count, "K", "The most columns to select, besides kept ones")
        .or_else("no limit, or about n/ln n if all the columns would fit exactly");

pub const IGNORES_SELECTION: &str = "The SE of β takes the selected model as given";

pub fn criterion(settings: &Settings) -> Result<Option<Criterion>> {
    settings.get("criterion").map(|value| value.to_string().parse()).transpose()
}

/// The coefficients of `fit` with the naive tests: those of its `refit`, as if nothing had been selected.
pub fn naive_estimate(fit: &impl Fitted, refit: &GlmFit, problem: &Problem) -> Estimate {
    let mut estimate =
        Estimate { tests: Tests::Naive, ..Estimate::of(fit, problem.has_intercept()) };
    estimate.annotate(refit.inference(), |coefficient| &mut coefficient.wald);
    estimate
}

/// The part of the report that the criterion decides, and that criterion in words.
pub fn report(
    estimate: &Estimate,
    settings: &Settings,
    problem: &Problem,
    context: &ReportContext,
) -> Result<(Report, String)> {
    let units = problem.units()?;
    let (n, p) = (units.informative(), problem.p());
    let criterion = criterion(settings)?.unwrap_or(Criterion::default_for(n, p));
    let penalty = criterion.penalty(units.criterion_size(), p);
    let facts = vec![("criterion", json!(criterion.to_string())), ("penalty", json!(penalty))];
    let mut report = Report { facts, ..Report::default() };

    // As a model's size nears n its deviance falls faster than BIC's or AIC's penalty rises, so
    // with enough candidates their minimum is a model of noise.
    let chosen = estimate.selected().iter().filter(|j| !problem.keep.contains(j)).count();
    if matches!(criterion, Criterion::Bic | Criterion::Aic) && 3 * chosen > n && 2 * p > n {
        let rows = if units.events.is_some() { "events" } else { "rows" };
        let message = format!(
            "{chosen} of {p} columns are selected from only {n} {rows}, where BIC and AIC let in \
             noise; {} charges more for each",
            context.syntax.with("criterion", "ebic")
        );
        report.warn("many-selected", message);
    }

    let price = format!("λ₀ = {}{}", significant(penalty, 4), allowance(problem, &units));
    let grouped = rules(problem);
    let words = match criterion {
        Criterion::Fixed(_) => format!("{price}{grouped}"),
        named => format!("{} ({price}){grouped}", named.to_string().to_uppercase()),
    };
    Ok((report, words))
}

/// Which subsets were allowed, to follow the rule that chose among them.
pub fn rules(problem: &Problem) -> &'static str {
    match (problem.groups.is_some(), !problem.hierarchy.is_empty()) {
        (true, true) => ", whole terms, products with their parts",
        (true, false) => ", whole terms",
        (false, true) => ", products with their parts",
        (false, false) => "",
    }
}

/// How the criterion differs from that of plain rows, to follow its λ₀.
fn allowance(problem: &Problem, units: &Units) -> String {
    let n = units.criterion_size();
    match (&units.clusters, problem.clusters) {
        (Some(_), _) if units.events == Some(n) => {
            format!(" for {n} events, times each term's design effect")
        }
        (None, _) if units.events.is_some() => format!(" for {n} events"),
        (Some(_), Some(_)) => format!(" for {n} clusters, times each term's design effect"),
        (Some(_), None) => ", times each term's design effect".to_owned(),
        (None, _) if problem.family.is_quasi() => {
            ", on the deviance over the dispersion".to_owned()
        }
        (None, _) if n as f64 != units.repeated_rows() => format!(" for {n} trials"),
        (None, _) => String::new(),
    }
}

//! What the penalised methods share: a path of λ, and the choice of one.

use baselines::{Penalised, Penalty, Tuning};
use mic_core::{Estimator, Family, Intercept, Result};
use serde_json::json;

use super::folds::{self, FOLDS};
use super::kind::Randomness;
use super::selection::KEEP;
use crate::estimate::{Estimate, Report};
use crate::problem::Problem;
use crate::settings::{Setting, Settings, Takes, Value};
use crate::text::significant;

pub const TUNING: &[Setting] = &[
    Setting::new(
        "tuning",
        Takes::Word(|| Tuning::ALL.iter().map(|tuning| tuning.name()).collect()),
        "RULE",
        "How λ is chosen",
    )
    .or("cv"),
    FOLDS,
    Setting::new(
        "ebic_gamma",
        Takes::Number,
        "G",
        "EBIC charges ln n + 2·G·ln p for a coefficient",
    )
    .or("1")
    .only_with("tuning", &["ebic"]),
    Setting::new("lambdas", Takes::Numbers, "LIST", "The whole path, from the largest λ down"),
    Setting::new("path_length", Takes::Count, "K", "The number of λ, before the path goes on")
        .or("100")
        .unless("lambdas"),
];

pub const MIN_RATIO: Setting =
    Setting::new("min_ratio", Takes::Number, "R", "The smallest λ as a share of the largest")
        .or_else("until the tuning criterion has turned")
        .unless("lambdas");

pub const DESCENT: &[Setting] = &[
    Setting::new("intercept", Takes::Word(|| vec!["none", "unpenalised"]), "WORD", "The intercept")
        .or("unpenalised"),
    KEEP,
    Setting::new("tolerance", Takes::Number, "T", "The tolerance of coordinate descent").or("3e-4"),
];

pub const CONCAVITY: Setting =
    Setting::new("concavity", Takes::Number, "G", "How soon the penalty levels off");

fn estimator(settings: &Settings, family: Family, penalty: Penalty) -> Penalised {
    let mut path = Penalised::new(family, penalty).intercept(intercept(settings));
    if let Some(gamma) = settings.number("ebic_gamma") {
        path = path.ebic_gamma(gamma);
    }
    if let Some(blends) = blends(settings) {
        path = path.blends(blends);
    }
    if let Some(tuning) = settings.parsed("tuning") {
        path = path.tuning(tuning);
    }
    if let Some(count) = settings.count("folds", usize::MAX) {
        path = path.folds(count);
    }
    if let Some(length) = settings.count("path_length", usize::MAX) {
        path = path.path_length(length);
    }
    if let Some(ratio) = settings.number("min_ratio") {
        path = path.min_ratio(ratio);
    }
    if let Some(tolerance) = settings.number("tolerance") {
        path = path.tolerance(tolerance);
    }
    if let Some(Value::Numbers(lambdas)) = settings.get("lambdas") {
        path = path.lambdas(lambdas);
    }
    path
}

/// The method's own intercept. That of the request is not used, since it may be penalised and a path's cannot be.
fn intercept(settings: &Settings) -> Intercept {
    settings.parsed("intercept").unwrap_or_default()
}

/// The blends, evenly spaced from the LASSO down to its refit, if the method is relaxed.
fn blends(settings: &Settings) -> Option<impl Iterator<Item = f64>> {
    let count = settings.count("blends", u16::MAX)?;
    Some((1..=count).map(move |k| f64::from(count - k) / f64::from(count.max(2) - 1)))
}

pub fn check(settings: &Settings, penalty: Penalty) -> Result<()> {
    estimator(settings, Family::Gaussian, penalty).check()
}

pub fn randomness(settings: &Settings) -> Randomness {
    if fold_count(settings).is_some() { Randomness::Folds } else { Randomness::None }
}

/// The number of folds, or `None` if there is no cross-validation.
fn fold_count(settings: &Settings) -> Option<usize> {
    let has_folds = matches!(settings.parsed("tuning"), Some(Tuning::CvMin | Tuning::CvOneSe));
    settings.count("folds", usize::MAX).filter(|_| has_folds)
}

pub fn fit(settings: &Settings, problem: &Problem, penalty: Penalty) -> Result<Estimate> {
    let path = estimator(settings, problem.family, penalty).keep(problem.keep.iter().copied());
    let mut path = path.by_relevance(problem.order_by_relevance).parallel(problem.is_parallel);
    if let Some(factors) = &problem.penalty_factors {
        path = path.penalty_factors(factors.iter().copied());
    }
    let groups = problem.groups.filter(|_| problem.penalises_groups);
    if let Some(groups) = groups {
        path = path.groups(groups.iter().copied()).hierarchy(problem.hierarchy.iter().copied());
    }
    if let Some(count) = fold_count(settings) {
        // One label for each row cannot split a row's trials among folds, so the estimator deals those itself.
        let is_plain = problem.units()?.independent() == problem.n() && problem.clusters.is_none();
        path = if is_plain || problem.has_whole_rows() {
            path.fold_labels(problem.folds(count))
        } else {
            path.seed(problem.streams.folds())
        };
    }
    let fit = match settings.parsed("tuning") {
        Some(Tuning::Validation) => {
            path.fit_validated(&problem.sample(), &problem.validation_sample()?)?
        }
        _ => path.fit_sample(&problem.sample())?,
    };
    let has_intercept = intercept(settings) != Intercept::Absent;
    let mut estimate = Estimate { lambda: Some(fit.lambda()), ..Estimate::of(&fit, has_intercept) };
    let Some(context) = &problem.report_context else { return Ok(estimate) };

    let (lambda, rule) = (significant(fit.lambda(), 4), rule(settings, problem));
    let (mut choice, mut facts) = (format!("λ = {lambda}"), vec![("lambda", json!(fit.lambda()))]);
    if blends(settings).is_some() {
        choice +=
            &format!(" and blend {} (1 is the LASSO, 0 its ML refit)", significant(fit.blend(), 3));
        facts.push(("blend", json!(fit.blend())));
    }
    let held = fit.theta().map(|theta| format!(", with θ held at {}", significant(theta, 4)));
    let grouped = if groups.is_some() { ", with each term penalised as a group" } else { "" };
    let weighed = if problem.penalty_factors.is_some() { ", with penalty factors" } else { "" };
    estimate.report = Report {
        description: Some(format!(
            "{choice}, by {rule}{grouped}{weighed}{}{}.",
            context.scale,
            held.unwrap_or_default()
        )),
        facts,
        path: Some(Box::new(fit)),
        ..Report::default()
    };
    Ok(estimate)
}

/// How λ was chosen, in words.
fn rule(settings: &Settings, problem: &Problem) -> String {
    let Some(count) = fold_count(settings) else {
        let name = settings.text("tuning").unwrap_or_default().to_uppercase();
        return match (settings.parsed("tuning"), settings.number("ebic_gamma")) {
            (Some(Tuning::Ebic), Some(gamma)) => format!("{name} (γ = {gamma})"),
            _ => name,
        };
    };
    let of_what = if problem.clusters.is_some() { " of whole clusters" } else { "" };
    folds::describe(problem, count, of_what, settings.parsed("tuning") == Some(Tuning::CvOneSe))
}

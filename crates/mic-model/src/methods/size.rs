//! What best subset and stepwise share: a size that is fixed or tuned, in place of the criterion.

use baselines::{SizeFit, SizeRule};
use mic_core::{Result, Sample};
use mic_engine::error::require;
use serde_json::json;

use super::folds::{self, FOLDS};
use super::kind::Randomness;
use super::selection::{CRITERION, IGNORES_SELECTION, KEEP, MAX_SIZE, naive_estimate};
use crate::estimate::{Estimate, Report};
use crate::problem::Problem;
use crate::request::INTERCEPT;
use crate::settings::{Setting, Settings, Takes};

/// A setting comes after those that can leave it without effect.
pub const SETTINGS: &[Setting] = &[
    Setting::new("size", Takes::Count, "K", "The number of columns to select, besides kept ones")
        .or_else("chosen from the data"),
    // `--tuning` is for λ, and a call that tunes the LASSO must not change the best subset beside it.
    Setting::new(
        "tuning",
        Takes::Word(|| vec!["criterion", "cv", "cv-1se", "validation"]),
        "RULE",
        "How the size is chosen",
    )
    .flagged("size_tuning")
    .or("criterion")
    .unless("size"),
    FOLDS,
    CRITERION.only_with("tuning", &["criterion"]),
    INTERCEPT,
    KEEP,
    MAX_SIZE.unless("size"),
];

/// What sets the size in place of the criterion.
#[derive(Clone, Copy)]
pub enum SizeChoice {
    Fixed(usize),
    Validation,
    Cv { folds: usize, one_se: bool },
}

/// What sets the size, or `None` if the criterion does.
pub fn choice(settings: &Settings) -> Option<SizeChoice> {
    if let Some(size) = settings.count("size", usize::MAX) {
        return Some(SizeChoice::Fixed(size));
    }
    let folds = settings.count("folds", usize::MAX)?;
    match settings.text("tuning")?.as_str() {
        "validation" => Some(SizeChoice::Validation),
        "cv" => Some(SizeChoice::Cv { folds, one_se: false }),
        "cv-1se" => Some(SizeChoice::Cv { folds, one_se: true }),
        _ => None,
    }
}

pub fn check(settings: &Settings) -> Result<()> {
    require(
        settings.count("folds", usize::MAX).is_none_or(|folds| folds >= 2),
        "folds",
        "2 or more",
    )
}

pub fn randomness(settings: &Settings) -> Randomness {
    if matches!(choice(settings), Some(SizeChoice::Cv { .. })) {
        Randomness::Folds
    } else {
        Randomness::None
    }
}

/// Calls an estimator's `fit_by_size` with the rule for this choice.
pub fn fit(
    choice: SizeChoice,
    problem: &Problem,
    fit_by_size: impl FnOnce(&Sample<'_>, SizeRule<'_>) -> Result<SizeFit>,
) -> Result<SizeFit> {
    let sample = problem.sample();
    match choice {
        SizeChoice::Fixed(size) => fit_by_size(&sample, SizeRule::Fixed(size)),
        SizeChoice::Cv { folds, one_se } => folds::with_folds(problem, folds, |rows, labels| {
            fit_by_size(
                &rows.sample(),
                if one_se { SizeRule::CvOneSe(labels) } else { SizeRule::CvMin(labels) },
            )
        }),
        SizeChoice::Validation => {
            fit_by_size(&sample, SizeRule::Validation(problem.validation_sample()?))
        }
    }
}

pub fn estimate(fit: &SizeFit, choice: SizeChoice, problem: &Problem) -> Estimate {
    let mut estimate = naive_estimate(fit, fit.refit(), problem);
    let Some(context) = &problem.report_context else { return estimate };

    let sizes = fit.subsets().iter().enumerate().map(|(size, subset)| {
        let selected = Vec::from_iter(subset.columns.iter().map(|&j| context.names[j]));
        json!({ "size": size, "selected": selected, "held_out": fit.held_out().get(size) })
    });
    let (size, rule) = (fit.size(), rule(choice, problem, fit.subsets().len() - 1));
    let grouped = super::selection::rules(problem);
    estimate.report = Report {
        description: Some(format!("size {size}, {rule}{grouped}. {IGNORES_SELECTION}.")),
        facts: vec![("size", json!(size)), ("sizes", sizes.collect())],
        covariance: fit.refit().covariance(),
        ..Report::default()
    };
    estimate
}

/// How a size up to `largest` was chosen, in words.
fn rule(choice: SizeChoice, problem: &Problem, largest: usize) -> String {
    match choice {
        SizeChoice::Fixed(_) => "as given".to_owned(),
        SizeChoice::Validation => format!("from 0 to {largest} by a validation set"),
        SizeChoice::Cv { folds, one_se } => {
            format!("from 0 to {largest} by {}", folds::describe(problem, folds, "", one_se))
        }
    }
}

//! The adaptive LASSO (Zou 2006).

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, DESCENT, MIN_RATIO, TUNING};
use crate::settings::{Setting, Settings, Takes};

pub static KIND: Kind = Kind {
    settings: &[&[EXPONENT], TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, penalty(settings)),
    randomness: path::randomness,
    ..Kind::new("adaptive-lasso", "Adaptive LASSO", |settings, problem| {
        path::fit(settings, problem, penalty(settings))
    })
};

const EXPONENT: Setting =
    Setting::new("exponent", Takes::Number, "G", "A weight is 1/|b|^G, for a first estimate b")
        .or("1");

fn penalty(settings: &Settings) -> Penalty {
    Penalty::AdaptiveLasso(settings.number("exponent").unwrap_or_default())
}

//! The elastic net (Zou and Hastie 2005), in the form that glmnet fits.

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, DESCENT, MIN_RATIO, TUNING};
use crate::settings::{Setting, Settings, Takes};

pub static KIND: Kind = Kind {
    settings: &[&[ALPHA], TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, penalty(settings)),
    randomness: path::randomness,
    ..Kind::new("elastic-net", "Elastic net", |settings, problem| {
        path::fit(settings, problem, penalty(settings))
    })
};

const ALPHA: Setting = Setting::new(
    "alpha",
    Takes::Number,
    "A",
    "The LASSO's share of the penalty; the rest is ridge",
)
.or("0.5");

fn penalty(settings: &Settings) -> Penalty {
    Penalty::ElasticNet(settings.number("alpha").unwrap_or_default())
}

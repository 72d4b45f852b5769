//! The relaxed LASSO (Meinshausen 2007), in the form of Hastie, Tibshirani and Tibshirani (2020).

use baselines::Penalty;
use mic_core::Result;
use mic_engine::error::require;

use super::kind::Kind;
use super::path::{self, DESCENT, MIN_RATIO, TUNING};
use crate::settings::{Setting, Settings, Takes};

pub static KIND: Kind = Kind {
    settings: &[&[BLENDS], TUNING, &[MIN_RATIO], DESCENT],
    check,
    randomness: path::randomness,
    ..Kind::new("relaxed-lasso", "Relaxed LASSO", |settings, problem| {
        path::fit(settings, problem, Penalty::Lasso)
    })
};

const BLENDS: Setting = Setting::new(
    "blends",
    Takes::Count,
    "K",
    "The number of evenly spaced blends of the LASSO with its ML refit; 1 is the refit alone",
)
.or("5");

fn check(settings: &Settings) -> Result<()> {
    let count = settings.count("blends", u64::MAX).unwrap_or_default();
    require((1..=1000).contains(&count), "blends", "from 1 to 1000")?;
    path::check(settings, Penalty::Lasso)
}

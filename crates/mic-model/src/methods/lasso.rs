//! The LASSO (Tibshirani 1996).

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, DESCENT, MIN_RATIO, TUNING};

pub static KIND: Kind = Kind {
    has_group_penalty: true,
    settings: &[TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, Penalty::Lasso),
    randomness: path::randomness,
    ..Kind::new("lasso", "LASSO", |settings, problem| path::fit(settings, problem, Penalty::Lasso))
};

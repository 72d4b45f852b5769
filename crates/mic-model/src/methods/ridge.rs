//! Ridge regression (Hoerl and Kennard 1970). It shrinks every coefficient, and selects none.

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, DESCENT, TUNING};
use crate::settings::{Setting, Value};

pub static KIND: Kind = Kind {
    settings: &[TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, Penalty::Ridge),
    randomness: path::randomness,
    ..Kind::new("ridge", "Ridge", |settings, problem| path::fit(settings, problem, Penalty::Ridge))
};

const MIN_RATIO: Setting = path::MIN_RATIO
    .or_by_size("1e-8, or 1e-5 if p ≥ n", |n, p| Value::Number(if p >= n { 1e-5 } else { 1e-8 }));

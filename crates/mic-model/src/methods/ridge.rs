//! Ridge regression (Hoerl and Kennard 1970). It shrinks every coefficient, and selects none.

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, DESCENT, MIN_RATIO, TUNING};

pub static KIND: Kind = Kind {
    settings: &[TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, Penalty::Ridge),
    randomness: path::randomness,
    ..Kind::new("ridge", "Ridge", |settings, problem| path::fit(settings, problem, Penalty::Ridge))
};

//! SCAD (Fan and Li 2001).

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, CONCAVITY, DESCENT, MIN_RATIO, TUNING};
use crate::settings::Settings;

pub static KIND: Kind = Kind {
    has_group_penalty: true,
    settings: &[&[CONCAVITY.or("3.7")], TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, penalty(settings)),
    randomness: path::randomness,
    ..Kind::new("scad", "SCAD", |settings, problem| path::fit(settings, problem, penalty(settings)))
};

fn penalty(settings: &Settings) -> Penalty {
    settings.number("concavity").map_or(Penalty::SCAD, Penalty::Scad)
}

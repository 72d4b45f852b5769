//! MCP (Zhang 2010).

use baselines::Penalty;

use super::kind::Kind;
use super::path::{self, CONCAVITY, DESCENT, MIN_RATIO, TUNING};
use crate::settings::Settings;

pub static KIND: Kind = Kind {
    has_group_penalty: true,
    settings: &[&[CONCAVITY.or("3")], TUNING, &[MIN_RATIO], DESCENT],
    check: |settings| path::check(settings, penalty(settings)),
    randomness: path::randomness,
    ..Kind::new("mcp", "MCP", |settings, problem| path::fit(settings, problem, penalty(settings)))
};

fn penalty(settings: &Settings) -> Penalty {
    settings.number("concavity").map_or(Penalty::MCP, Penalty::Mcp)
}

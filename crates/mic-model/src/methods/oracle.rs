//! Maximum likelihood on the true support.

use mic_core::{Error, Result};

use super::full::maximum_likelihood;
use super::kind::Kind;
use crate::estimate::Estimate;
use crate::problem::Problem;
use crate::request::INTERCEPT;
use crate::settings::Settings;

pub static KIND: Kind =
    Kind { needs_truth: true, settings: &[&[INTERCEPT]], ..Kind::new("oracle", "Oracle", fit) };

fn fit(_: &Settings, problem: &Problem) -> Result<Estimate> {
    let unknown = Error::Unsupported("the oracle needs the true model, which real data lack");
    maximum_likelihood(problem, problem.truth.ok_or(unknown)?.iter().copied())
}

//! What a plan is made from.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::config::{Files, limits, with_slashes};

/// What the command line may change in every config of a plan.
#[derive(Clone, Debug, clap::Args, Serialize, Deserialize)]
pub struct Overrides {
    /// Replicates of every scenario, in place of the config's
    #[arg(long, value_name = "N", value_parser = replicates)]
    pub replicates: Option<usize>,
    /// Seed, in place of the config's
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Folder of the data sets that a config marks as external
    #[arg(long, value_name = "DIR", default_value = "data")]
    #[serde(serialize_with = "with_slashes")]
    pub data: PathBuf,
}

fn replicates(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|&count| count > 0);
    let count = count.ok_or("give a whole number of 1 or more")?;
    limits::REPLICATES.check(count).map(|()| count)
}

/// All that a plan is a function of.
#[derive(Serialize, Deserialize)]
pub struct Sources {
    #[serde(serialize_with = "with_slashes")]
    pub config: PathBuf,
    pub overrides: Overrides,
    pub files: Files,
}

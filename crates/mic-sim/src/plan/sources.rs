//! What a plan is made from.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::config::{Files, with_slashes};

/// What a caller may change in every config of a plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overrides {
    /// The replicates of every scenario, in place of the config's.
    pub replicates: Option<std::num::NonZeroUsize>,
    /// The seed, in place of the config's.
    pub seed: Option<u64>,
    /// The folder of the data sets that a config marks as external.
    #[serde(serialize_with = "with_slashes")]
    pub data: PathBuf,
}

impl Default for Overrides {
    fn default() -> Self {
        Self { replicates: None, seed: None, data: "data".into() }
    }
}

/// All that a plan is a function of, but for the supplied roles.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sources {
    #[serde(serialize_with = "with_slashes")]
    pub config: PathBuf,
    pub overrides: Overrides,
    pub files: Files,
}

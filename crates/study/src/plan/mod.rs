//! Resolves a config, and those that it includes, into a checked plan.

mod dataset;
mod figure;
mod include;
mod names;
mod outline;
mod part;
mod predictors;
mod published;
mod scenario;
mod sheet;
mod topic;
pub mod types;

use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::config::{Axis, Files, limits};
use crate::error::{BadInput, bad_input};
pub use dataset::{DataSet, MissingData};
pub use figure::Drawing;
pub use part::{Part, cell_label};
pub use published::PublishedValue;
pub use topic::Topic;
use types::Job;

type Result<T> = std::result::Result<T, BadInput>;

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
    pub data: PathBuf,
}

fn replicates(text: &str) -> std::result::Result<usize, String> {
    let count = text.parse().ok().filter(|&count| count > 0);
    let count = count.ok_or("give a whole number of 1 or more")?;
    limits::REPLICATES.check(count).map(|()| count)
}

/// Everything that one command computes and writes.
pub struct Plan {
    pub title: String,
    /// The included configs in order, then the config itself.
    pub parts: Vec<Part>,
    sources: Sources,
}

/// All that a plan is a function of.
#[derive(Serialize, Deserialize)]
struct Sources {
    config: PathBuf,
    overrides: Overrides,
    files: Files,
}

/// Reads and checks the config at `path`. Nothing is written.
pub fn load(path: &Path, overrides: &Overrides) -> Result<Plan> {
    resolve(Sources { config: path.into(), overrides: overrides.clone(), files: Files::on_disk() })
}

/// Rebuilds a plan from what [`Plan::sources`] gave, without reading any file.
pub fn from_sources(sources: &serde_json::Value) -> anyhow::Result<Plan> {
    let sources = Sources::deserialize(sources).context("the stored config is damaged")?;
    Ok(resolve(sources)?)
}

fn resolve(sources: Sources) -> Result<Plan> {
    let parts = include::parts(&sources)?;
    let in_config = |message| bad_input!("{}: {message}", sources.config.display());
    check_size(&parts).map_err(in_config)?;
    let title = parts.last().map(|part| part.title.clone()).unwrap_or_default();
    Ok(Plan { title, parts, sources })
}

fn check_size(parts: &[Part]) -> std::result::Result<(), String> {
    let jobs = || parts.iter().flat_map(|part| &part.jobs);
    limits::GRID_CELLS.check(jobs().map(|job| job.methods.len()).sum())?;
    limits::FITS.check(jobs().map(|job| job.methods.len() * job.replicates).sum())
}

/// `word` as a shell reads it back.
fn quoted(word: &str) -> String {
    match word.chars().all(|c| c.is_alphanumeric() || "/._-=".contains(c)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

impl Plan {
    /// The simulations of all parts.
    pub fn jobs(&self) -> Vec<Job> {
        self.parts.iter().flat_map(|part| part.jobs.iter().cloned()).collect()
    }

    /// Whether any config asks for this table.
    pub fn asks_for(&self, topic: Topic) -> bool {
        self.parts.iter().any(|part| part.topics.contains(&topic))
    }

    /// Refuses a plan whose methods need a program that is not installed.
    pub fn check_programs(&self) -> Result<()> {
        self.parts.iter().flat_map(|part| &part.methods).try_for_each(|method| {
            let config = self.sources.config.display();
            method.recipe.ready().map_err(|why| bad_input!("{config}: {}: {why}", method.name))
        })
    }

    /// The command that shows a replicate of a simulated cell again.
    pub fn replay_command(
        &self,
        scenario: &str,
        n: usize,
        axes: &[Axis],
        replicate: usize,
    ) -> String {
        let Sources { config, overrides, .. } = &self.sources;
        let (config, scenario) = (quoted(&config.to_string_lossy()), quoted(scenario));
        let mut command = format!("study replay {config} --scenario {scenario} --n {n}");
        let at = |axis: &Axis| format!(" --at {}", quoted(&format!("{}={}", axis.key, axis.value)));
        command.extend(axes.iter().map(at));
        command.extend(overrides.seed.map(|seed| format!(" --seed {seed}")));
        command.extend(overrides.replicates.map(|count| format!(" --replicates {count}")));
        format!("{command} --replicate {}", replicate + 1)
    }

    /// The external data sets that were not found, each once.
    pub fn missing(&self) -> Vec<&MissingData> {
        let mut missing: Vec<&MissingData> = Vec::new();
        for data in self.parts.iter().flat_map(|part| &part.missing) {
            if !missing.iter().any(|seen| seen.name == data.name) {
                missing.push(data);
            }
        }
        missing
    }

    /// The config with every default filled in, and nothing that depends on the machine.
    pub fn resolved(&self) -> serde_json::Value {
        let parts: Vec<_> = self.parts.iter().map(Part::resolved).collect();
        json!({ "title": self.title, "parts": parts })
    }

    /// The overrides, and the contents of every file that was read.
    pub fn sources(&self) -> anyhow::Result<serde_json::Value> {
        serde_json::to_value(&self.sources).context("cannot store the config for the merge")
    }
}

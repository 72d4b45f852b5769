//! Resolves a config, and those that it includes, into a checked plan.

mod analysis;
mod by_name;
mod cholesky;
mod columns;
mod command;
mod contents;
mod dataset;
mod definition;
pub mod departures;
mod figure;
mod identity;
mod include;
mod names;
pub mod noise;
mod outline;
mod part;
mod predictors;
mod published;
mod recipe;
mod remedy;
pub mod response;
mod scenario;
mod sheet;
pub mod slopes;
mod sources;
mod topic;
pub mod types;

use std::path::Path;

use anyhow::Context;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Axis, Files, limits};
use crate::error::{BadInput, bad_input};
pub use cholesky::cholesky;
pub use command::{Command, Program};
pub use contents::{
    CellContents, Contents, DataContents, MethodContents, PartContents, slope_name,
};
pub use dataset::DataSet;
pub use definition::{Definition, Id, digest};
pub use figure::{Along, DentFamily, Dents, Drawing, Reparameterisation};
pub use identity::canonical_groups;
pub use part::{Part, cell_label};
pub use published::PublishedValue;
#[cfg(test)]
pub use recipe::recipe;
pub use recipe::{NamedMethod, Procedure, Recipe};
pub use remedy::Sandwich;
pub use sources::Overrides;
use sources::Sources;
pub use topic::Topic;
use types::Job;

type Result<T> = std::result::Result<T, BadInput>;

/// Everything that one command computes and writes.
pub struct Plan {
    pub title: String,
    /// The included configs in order, then the config itself.
    pub parts: Vec<Part>,
    sources: Sources,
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
    let title = parts.last().map(|part| part.contents.title.clone()).unwrap_or_default();
    Ok(Plan { title, parts, sources })
}

fn check_size(parts: &[Part]) -> std::result::Result<(), String> {
    let jobs = || parts.iter().flat_map(|part| &part.jobs);
    limits::GRID_CELLS.check(jobs().map(|job| job.methods.len()).sum())?;
    limits::FITS.check(jobs().map(|job| job.methods.len() * job.replicates).sum())
}

/// `word` as a shell reads it back.
pub fn quoted(word: &str) -> String {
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

    /// What its outputs show.
    pub fn contents(&self) -> Contents {
        let parts = self.parts.iter().map(|part| part.contents.clone()).collect();
        Contents { title: self.title.clone(), parts, lacks: Vec::new() }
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

//! A study's folder: the manifest that says what it holds, the records, and the written outputs.
//!
//! Records are keyed on the digests of definitions, so that fits of different definitions cannot
//! be mixed whatever becomes of the manifest. The manifest is what lets a change be explained.

mod changes;
mod folder;
mod line;
mod log;
mod manifest;
mod shards;

pub use folder::Folder;
pub use line::Line;
pub use manifest::cell_id;
pub use shards::Shards;

use std::path::Path;

use crate::plan::types::{Job, Shard};

const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "replicates.jsonl";
const SOURCES: &str = "sources.json";

/// What a folder is to hold.
pub struct Study<'a> {
    pub jobs: &'a [Job],
    /// The resolved config, the same on every machine.
    pub config: serde_json::Value,
    /// What the plan can be rebuilt from. Only a shard keeps it, for the merge.
    pub sources: serde_json::Value,
    pub shard: Option<Shard>,
}

/// The outputs that the manifest in `folder` lists. None if there is no manifest.
pub fn published_files(folder: &Path) -> anyhow::Result<Vec<String>> {
    Ok(manifest::Manifest::read(folder)?.into_iter().flat_map(|manifest| manifest.files).collect())
}

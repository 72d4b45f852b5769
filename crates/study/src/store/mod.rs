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
mod unlisted;

pub use folder::Folder;
pub use line::Line;
pub use manifest::cell_id;
pub use shards::Shards;
pub use unlisted::refuse_unlisted;

use std::path::Path;

use crate::plan::types::{Job, Shard};

pub const MANIFEST: &str = "manifest.json";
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

/// The outputs that the manifest in `folder` lists, and that are still there.
pub fn published_files(folder: &Path) -> anyhow::Result<Vec<String>> {
    let listed = manifest::Manifest::read(folder)?.into_iter().flat_map(|manifest| manifest.files);
    Ok(listed.filter(|name| folder.join(name).exists()).collect())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::methods::{Id, recipe};
    use crate::simulate::Outcome;

    /// The fixture was written by version 0.1.0, and must never be written again.
    #[test]
    fn a_folder_of_format_1_can_be_read() {
        let fixture = testkit::root().join("crates/study/tests/fixtures/format-1");
        let manifest = manifest::Manifest::read(&fixture).unwrap().unwrap();
        let oracle = recipe("kind = 'oracle'");
        assert!(manifest.methods["Oracle"].contains(oracle.definition()));
        assert!(manifest.files.contains("summary.csv"));

        // Under its own name, git would ignore the file.
        let folder = tempfile::tempdir().unwrap();
        fs::copy(fixture.join("records.jsonl"), folder.path().join(RECORDS)).unwrap();
        let mut log = log::Log::lock_shared(folder.path()).unwrap();
        log.scan().unwrap();
        let cell = Id(0x58e5_bdae_008e_e0ca);
        assert_eq!(
            [0, 1, 2].map(|number| log.holds(cell, oracle.id(), number)),
            [true, true, false]
        );
        let fits = Line::decode(&log.read(log.lines_of(cell)[1]).unwrap()).unwrap();
        let Outcome::Fitted { estimate, scores } = &fits[0].1.outcome else { panic!("{fits:?}") };
        assert_eq!(estimate.term(0).beta, 0.659_373_417_971_636_1);
        assert_eq!(scores.model_error, 0.178_734_204_628_887_12);
        assert!(matches!(&fits[1].1.outcome, Outcome::Failed(failure) if failure.stderr == "oops"));
    }
}

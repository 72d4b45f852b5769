//! A study's folder: the manifest that says what it holds, the records, and the written outputs.
//!
//! Records are keyed on the digests of definitions, so that fits of different definitions cannot
//! be mixed whatever becomes of the manifest. The manifest is what lets a change be explained.

mod changes;
mod folder;
mod format1;
mod line;
mod log;
mod manifest;
mod outputs;
mod shards;

pub use folder::{Access, Folder};
pub use line::Line;
pub use outputs::{published, refuse_unlisted};
pub use shards::Shards;

pub const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "replicates.jsonl";
const SOURCES: &str = "sources.json";

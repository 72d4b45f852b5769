//! A study's folder: the manifest that says what it holds, the records, and the written outputs.
//!
//! Records are keyed on the digests of definitions, so that fits of different definitions cannot
//! be mixed whatever becomes of the manifest. The manifest is what lets a change be explained.

mod changes;
mod discard;
mod folder;
mod format1;
mod import;
mod index;
mod line;
mod log;
mod manifest;
mod outputs;
mod shards;

pub use discard::Discard;
pub use folder::{Access, Folder};
pub use line::{Line, State};
pub use outputs::{published, refuse_unlisted};
pub use shards::Shards;

pub const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "replicates.jsonl";
const SOURCES: &str = "sources.json";

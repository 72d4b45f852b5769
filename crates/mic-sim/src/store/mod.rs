//! Where fits are kept: in memory, or in a study's folder with its manifest and its outputs.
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
mod memory;
mod outputs;
mod read;
mod record;
mod shard;
mod shards;

pub use changes::why_not_resumable;
pub use discard::Discard;
pub use folder::{Access, Folder};
pub(crate) use memory::Memory;
pub use outputs::{StoredOutputs, Written, refuse_unlisted};
pub(crate) use record::{DataFits, DataOutcome, Outcome, Record, State, Store, StoredTruth};
pub use shard::Shard;
pub use shards::Shards;

/// The file that says what a folder holds.
pub const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "replicates.jsonl";
const SOURCES: &str = "sources.json";

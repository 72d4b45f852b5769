//! `manifest.json`: what a folder holds, and which program computed it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::{MANIFEST, Study};
use crate::atomic;
use crate::error::bad_input;
use crate::methods::{Definition, Id};
use crate::plan::types::{Design, Shard};

/// The version of a folder's layout.
const FORMAT: u64 = 1;

/// The definitions that go by each name: several, if the name is a grid.
pub type Named = BTreeMap<String, BTreeSet<Definition>>;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u64,
    pub version: String,
    pub numerics: Numerics,
    /// A digest of the config and of every fit that it asks for.
    pub fingerprint: Id,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    config: serde_json::Value,
    pub scenarios: Named,
    pub methods: Named,
    /// The most replicates that any cell asks for.
    pub replicates: usize,
    /// The outputs that the program has written here, which are all that `--fresh` may remove.
    pub files: BTreeSet<String>,
}

/// The versions of the code that decides the numbers in a record.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Numerics {
    fits: u32,
    simulation: u32,
}

impl Numerics {
    pub const CURRENT: Self =
        Self { fits: mic_core::NUMERICS_VERSION, simulation: crate::simulate::NUMERICS_VERSION };
}

impl fmt::Display for Numerics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}.{}", self.fits, self.simulation)
    }
}

/// The id under which this program stores a design's records.
pub fn cell_id(design: &Design) -> Id {
    Id::of([&design.definition().id().bytes()[..], Numerics::CURRENT.to_string().as_bytes()])
}

impl Manifest {
    pub fn of(study: &Study) -> Self {
        let (mut scenarios, mut methods) = (Named::new(), Named::new());
        let mut parts = vec![study.config.to_string()];
        for job in study.jobs {
            let design = job.cell.design.definition();
            parts.push(format!("{} {}", design.id(), job.replicates));
            scenarios.entry(job.cell.scenario.clone()).or_default().insert(design);
            for method in &job.methods {
                parts.push(method.recipe.id().to_string());
                let definition = method.recipe.definition().clone();
                methods.entry(method.name.clone()).or_default().insert(definition);
            }
        }
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            numerics: Numerics::CURRENT,
            fingerprint: Id::of(parts),
            shard: study.shard,
            config: study.config.clone(),
            scenarios,
            methods,
            replicates: study.jobs.iter().map(|job| job.replicates).max().unwrap_or(0),
            files: BTreeSet::new(),
        }
    }

    /// The manifest in `folder`, if there is one.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let path = folder.join(MANIFEST);
        let bytes = match std::fs::read(&path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            bytes => bytes.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let path = path.display();
        if let Ok(Version { format }) = serde_json::from_slice(&bytes)
            && format > FORMAT
        {
            bail!(bad_input!(
                "{path} has format {format}, and this program reads up to format {FORMAT}: use a \
                 newer release, or another --out"
            ));
        }
        let manifest = serde_json::from_slice(&bytes).map_err(|error| {
            bad_input!(
                "{path} is damaged, or is not this program's ({error}): move it away, or choose \
                 another --out"
            )
        })?;
        Ok(Some(manifest))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        atomic::write(&folder.join(MANIFEST), serde_json::to_string_pretty(self)? + "\n")
    }
}

//! `manifest.json`: what a folder holds, and which program computed it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::MANIFEST;
use crate::atomic;
use crate::error::bad_input;
use crate::plan::types::Shard;
use crate::plan::{Contents, Definition, Id, Plan, Procedure};
use crate::record::DataOutcome;

/// The version of a folder's layout. Format 1 has no `contents` and no `data_fits`.
const FORMAT: u64 = 2;

/// The definitions that go by each name: several, if the name is a grid.
pub type Named = BTreeMap<String, BTreeSet<Definition>>;

#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub version: String,
    pub numerics: Numerics,
    /// A digest of the config and of every fit that it asks for.
    pub fingerprint: Id,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub config: serde_json::Value,
    pub scenarios: Named,
    pub methods: Named,
    /// The most replicates that any cell asks for.
    pub replicates: usize,
    /// The outputs that the program has written here, which are all that `--fresh` may remove.
    pub files: BTreeSet<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    contents: Option<Sealed>,
    /// The fits to real data, by the ids that the contents give them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub data_fits: BTreeMap<Id, DataOutcome>,
    /// The ids that format 1 gave to methods with a `timeout`, and that some records still have,
    /// each with the id that the method has now.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub former_ids: BTreeMap<Id, Id>,
    /// For each name of a method, the other definitions that give the fits of one of its own in every
    /// cell, since they differ only in whether a default is written out.
    #[serde(skip)]
    pub equivalents: Named,
}

/// The contents with a digest, since their parts refer to each other by number and an edit could
/// pair a name with another's fits.
#[derive(Clone, Serialize, Deserialize)]
struct Sealed {
    check: Id,
    study: serde_json::Value,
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

    /// The id under which the records of a design are stored, given the digest of its definition.
    pub fn cell_id(self, design: Id) -> Id {
        Id::of([&design.bytes()[..], self.to_string().as_bytes()])
    }
}

impl fmt::Display for Numerics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}.{}", self.fits, self.simulation)
    }
}

/// What format 1 would have called the workers of `plan`. A manifest does not say, if a method has
/// been dropped from the config and is now back.
fn former_ids(plan: &Plan) -> BTreeMap<Id, Id> {
    let recipes = plan.parts.iter().flat_map(|part| &part.methods).map(|method| &method.recipe);
    let pairs = recipes.filter_map(|recipe| {
        let Procedure::Command(command) = recipe.procedure() else { return None };
        let mut former = recipe.definition().clone();
        former.set("timeout", command.timeout.as_secs_f64());
        Some((former.id(), recipe.definition().id()))
    });
    pairs.collect()
}

impl Manifest {
    pub fn of(plan: &Plan, shard: Option<Shard>) -> Result<Self> {
        let (jobs, config) = (plan.jobs(), plan.resolved());
        let (mut scenarios, mut methods) = (Named::new(), Named::new());
        let mut everywhere = BTreeMap::<_, BTreeSet<Definition>>::new();
        let mut parts = vec![config.to_string()];
        for job in &jobs {
            let design = job.cell.design.definition();
            parts.push(format!("{} {}", design.id(), job.replicates));
            scenarios.entry(job.cell.scenario.clone()).or_default().insert(design);
            for method in &job.methods {
                parts.push(method.recipe.id().to_string());
                let definition = method.recipe.definition().clone();
                methods.entry(method.name.clone()).or_default().insert(definition);
                let here = BTreeSet::from_iter(job.equivalents(method));
                let so_far = everywhere.entry((&method.name, method.recipe.id()));
                so_far.and_modify(|so_far| so_far.retain(|own| here.contains(own))).or_insert(here);
            }
        }
        let mut equivalents = Named::new();
        for ((name, _), definitions) in everywhere {
            equivalents.entry(name.clone()).or_default().extend(definitions);
        }
        let study = serde_json::to_value(plan.contents())?;
        Ok(Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            numerics: Numerics::CURRENT,
            fingerprint: Id::of(parts),
            shard,
            config,
            scenarios,
            methods,
            replicates: jobs.iter().map(|job| job.replicates).max().unwrap_or(0),
            files: BTreeSet::new(),
            contents: Some(Sealed { check: Id::of([study.to_string()]), study }),
            data_fits: BTreeMap::new(),
            former_ids: former_ids(plan),
            equivalents,
        })
    }

    /// The former ids that the folder's records may have.
    pub fn possible_former_ids(&self) -> BTreeMap<Id, Id> {
        let definitions = self.methods.values().flatten();
        let pairs = definitions.map(|own| (own.id(), own.without_timeout().id()));
        pairs.filter(|(former, id)| former != id).chain(self.former_ids.clone()).collect()
    }

    /// What the folder's outputs show, or `None` if that is not as it was written.
    pub fn contents(&self) -> Option<Contents> {
        let Sealed { check, study } = self.contents.as_ref()?;
        Contents::deserialize(study).ok().filter(|_| Id::of([study.to_string()]) == *check)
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

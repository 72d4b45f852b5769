//! `manifest.json`: what a folder holds, and which program computed it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::MANIFEST;
use super::record::DataFits;
use super::shard::Shard;
use crate::atomic;
use crate::config::{Definition, Id};
use crate::error::Result;
use crate::plan::{Outline, Plan, equivalents};

/// The version of a folder's layout.
pub const FORMAT: u64 = 2;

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
    /// The fits to real data, by the ids that the outline gives them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub data_fits: DataFits,
    /// The ids that methods once had and that some records still have, each with the id of today.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub former_ids: BTreeMap<Id, Id>,
    /// For each name of a method, the other definitions that give the fits of one of its own in every
    /// cell, since they differ only in whether a default is written out.
    #[serde(skip)]
    pub equivalents: Named,
    #[serde(skip)]
    pub migration: Option<Box<Migration>>,
}

/// What is known of a manifest that was found in an earlier format.
#[derive(Clone)]
pub struct Migration {
    /// It stays so on the disk until the study is run again.
    pub original: Manifest,
    /// As much of the outline as could be worked out, or `None` if the manifest is damaged.
    pub outline: Option<Outline>,
}

/// The outline with a digest, since its parts refer to each other by number and an edit could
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

impl Manifest {
    pub fn of(plan: &Plan, shard: Option<Shard>) -> Result<Self> {
        let (mut scenarios, mut methods) = (Named::new(), Named::new());
        let mut everywhere = BTreeMap::<_, BTreeSet<Definition>>::new();
        for (part, cell) in plan.cells() {
            scenarios
                .entry(cell.outline.scenario.clone())
                .or_default()
                .insert(cell.definition.clone());
            for method in &part.methods {
                let name = &method.outline.name;
                methods.entry(name.clone()).or_default().insert(method.definition.clone());
                let here = BTreeSet::from_iter(equivalents(method, &cell.outline));
                let so_far = everywhere.entry((name, method.id));
                so_far
                    .and_modify(|so_far| so_far.retain(|other| here.contains(other)))
                    .or_insert(here);
            }
        }
        let mut equivalents = Named::new();
        for ((name, _), definitions) in everywhere {
            equivalents.entry(name.clone()).or_default().extend(definitions);
        }
        let study = serde_json::to_value(plan.outline())?;
        Ok(Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            numerics: Numerics::CURRENT,
            fingerprint: plan.fingerprint(),
            shard,
            config: plan.resolved(),
            scenarios,
            methods,
            replicates: plan.cells().map(|(_, cell)| cell.outline.replicates).max().unwrap_or(0),
            files: BTreeSet::new(),
            contents: Some(Sealed { check: Id::of([study.to_string()]), study }),
            data_fits: BTreeMap::new(),
            former_ids: BTreeMap::new(),
            migration: None,
            equivalents,
        })
    }

    /// What the folder's outputs show, or `None` if that is not as it was written.
    pub fn outline(&self) -> Option<Outline> {
        if let Some(migration) = &self.migration {
            return migration.outline.clone();
        }
        let Sealed { check, study } = self.contents.as_ref()?;
        Outline::deserialize(study).ok().filter(|_| Id::of([study.to_string()]) == *check)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        if let Some(migration) = &self.migration {
            return Self { files: self.files.clone(), ..migration.original.clone() }.write(folder);
        }
        atomic::write(&folder.join(MANIFEST), serde_json::to_string_pretty(self)? + "\n")
    }
}

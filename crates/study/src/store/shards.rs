//! The shards of one study, checked to be all there and to belong together.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::log::Log;
use super::manifest::{Manifest, Numerics};
use super::{Folder, MANIFEST, SOURCES, Study, cell_id, changes};
use crate::error::bad_input;
use crate::plan::types::{Job, Shard};

/// How many missing shards a message lists.
const MOST_LISTED: usize = 50;

/// A full set, in order.
pub struct Shards(Vec<Part>);

struct Part {
    path: PathBuf,
    shard: Shard,
    manifest: Manifest,
}

impl Shards {
    /// The shards in `folders`, each of which is a shard or has shards directly inside it.
    pub fn gather(folders: &[PathBuf]) -> Result<Self> {
        let mut parts = Vec::new();
        for folder in folders {
            parts.extend(parts_in(folder)?);
        }
        let usual = commonest(&parts).context("no shards were given")?;
        let mut problems = Vec::new();
        let mut found = BTreeMap::<usize, Vec<String>>::new();
        for Part { path, shard, manifest } in &parts {
            let path = path.display().to_string();
            match changes::foreign(&usual.manifest, manifest) {
                Some(why) => problems.push(format!(
                    "shard {shard} in {path} is foreign to the study in {}: {why}",
                    usual.path.display()
                )),
                None => found.entry(shard.index).or_default().push(path),
            }
        }
        problems.extend(miscounted(&found, usual.shard.count));
        refuse_if_any(&problems)?;
        if usual.manifest.numerics != Numerics::CURRENT {
            let Manifest { version, numerics, .. } = &usual.manifest;
            bail!(bad_input!(
                "the shards were computed by version {version} with numerics {numerics}, and this \
                 program has numerics {}: merge them with the program that ran them",
                Numerics::CURRENT
            ));
        }
        parts.sort_by_key(|part| part.shard);
        Ok(Self(parts))
    }

    /// What the study's plan can be rebuilt from.
    pub fn sources(&self) -> Result<serde_json::Value> {
        let path = self.0[0].path.join(SOURCES);
        let read = || anyhow::Ok(serde_json::from_slice(&fs::read(&path)?)?);
        read().with_context(|| format!("cannot read {}: run that shard again", path.display()))
    }

    /// Opens `out` for `study`, and copies every shard's records into it.
    pub fn merge(&self, study: &Study, out: &Path, fresh: bool) -> Result<Folder> {
        let first = &self.0[0];
        if Manifest::of(study).fingerprint != first.manifest.fingerprint {
            let path = first.path.join(SOURCES);
            bail!("{} does not match its {MANIFEST}: run that shard again", path.display());
        }
        if Manifest::read(out)?.is_some_and(|manifest| manifest.shard.is_some()) {
            bail!(bad_input!("{} holds a shard: merge into another folder", out.display()));
        }
        let mut unfinished = Vec::new();
        for part in &self.0 {
            unfinished.extend(part.shortfall(study.jobs)?);
        }
        refuse_if_any(&unfinished)?;
        let folder = Folder::open(out, study, fresh)?;
        for part in &self.0 {
            folder.log().import(&mut part.log()?)?;
        }
        folder.sync()?;
        Ok(folder)
    }
}

impl Part {
    fn read(path: &Path) -> Result<Option<Self>> {
        let part = |manifest: Manifest| {
            let shard = manifest.shard.filter(|shard| (1..=shard.count).contains(&shard.index))?;
            Some(Self { path: path.into(), shard, manifest })
        };
        Ok(Manifest::read(path)?.and_then(part))
    }

    fn log(&self) -> Result<Log> {
        let mut log = Log::lock_shared(&self.path)?;
        log.scan()?;
        Ok(log)
    }

    /// Says how much of its share the shard lacks, if any.
    fn shortfall(&self, jobs: &[Job]) -> Result<Option<String>> {
        let log = self.log()?;
        let lacking = |job: &Job| {
            let cell = cell_id(&job.cell.design);
            let whole = |r| job.methods.iter().all(|method| log.holds(cell, method.recipe.id(), r));
            self.shard.replicates(job.replicates).filter(|&replicate| !whole(replicate)).count()
        };
        let (shard, path) = (self.shard, self.path.display());
        Ok(match jobs.iter().map(lacking).sum::<usize>() {
            0 => None,
            count => Some(format!(
                "shard {shard} in {path} is unfinished, with {count} of its replicates missing: \
                 run it again"
            )),
        })
    }
}

fn parts_in(folder: &Path) -> Result<Vec<Part>> {
    if let Some(part) = Part::read(folder)? {
        return Ok(vec![part]);
    }
    let name = folder.display();
    let entries =
        fs::read_dir(folder).map_err(|error| bad_input!("cannot read {name}: {error}"))?;
    let mut inside: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    inside.sort();
    let parts = inside.iter().filter_map(|path| Part::read(path).transpose());
    let parts = parts.collect::<Result<Vec<_>>>()?;
    if parts.is_empty() {
        bail!(bad_input!("{name} holds no shard: give the folders that runs with --shard wrote"));
    }
    Ok(parts)
}

/// The first shard of the study that most shards belong to.
fn commonest(parts: &[Part]) -> Option<&Part> {
    let study = |part: &Part| (part.manifest.fingerprint, part.manifest.numerics, part.shard.count);
    let support = |part: &&Part| parts.iter().filter(|other| study(other) == study(part)).count();
    parts.iter().rev().max_by_key(support)
}

/// Names the shards that are repeated or missing, given the folders found for each index.
fn miscounted(found: &BTreeMap<usize, Vec<String>>, count: usize) -> Vec<String> {
    let repeats = found.iter().filter(|(_, paths)| paths.len() > 1);
    let mut problems: Vec<String> = repeats
        .map(|(index, paths)| format!("shard {index}/{count} is repeated: {}", paths.join(" and ")))
        .collect();
    let missing = (1..=count).filter(|index| !found.contains_key(index)).take(MOST_LISTED);
    problems.extend(missing.map(|index| format!("shard {index}/{count} is missing")));
    if count - found.len() > MOST_LISTED {
        problems.push(format!("{} more are missing", count - found.len() - MOST_LISTED));
    }
    problems
}

fn refuse_if_any(problems: &[String]) -> Result<()> {
    if problems.is_empty() {
        return Ok(());
    }
    bail!(bad_input!("cannot merge, and nothing has been written:\n  {}", problems.join("\n  ")))
}

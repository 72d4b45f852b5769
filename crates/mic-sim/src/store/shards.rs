//! The shards of one study, checked to be all there and to belong together.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::discard::Discard;
use super::folder::{Access, Folder};
use super::import::import;
use super::manifest::{Manifest, Numerics};
use super::record::Store;
use super::shard::Shard;
use super::{MANIFEST, SOURCES, changes, read};
use crate::error::{Context, Result, bad_input, bail};
use crate::plan::Plan;
use crate::roles::Roles;

/// How many missing shards a message lists.
const MOST_LISTED: usize = 50;

/// All the shards of one study.
pub struct Shards(Vec<Member>);

struct Member {
    path: PathBuf,
    shard: Shard,
    manifest: Manifest,
}

impl Shards {
    /// The shards in `folders`, each of which is a shard or has shards directly inside it.
    pub fn gather(folders: &[PathBuf]) -> Result<Self> {
        let mut members = Vec::new();
        for folder in folders {
            members.extend(members_in(folder)?);
        }
        let usual = commonest(&members).ok_or_else(|| bad_input!("no shards were given"))?;
        let mut problems = Vec::new();
        let mut found = BTreeMap::<usize, Vec<String>>::new();
        for Member { path, shard, manifest } in &members {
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
        members.sort_by_key(|member| member.shard);
        Ok(Self(members))
    }

    /// The study's plan, from what the shards carry and the `roles` that it was run with.
    pub fn plan(&self, roles: &Roles) -> Result<Plan> {
        let path = self.0[0].path.join(SOURCES);
        let unreadable = || format!("cannot read {}: run that shard again", path.display());
        let bytes = fs::read(&path).context(unreadable)?;
        Plan::from_sources(&serde_json::from_slice(&bytes).context(unreadable)?, roles)
    }

    /// Opens `out` for `plan`, and copies every shard's records into it.
    pub fn merge(&self, plan: &Plan, out: &Path, discard: Discard) -> Result<Folder> {
        let first = &self.0[0];
        // The fingerprint of an earlier format cannot be compared. Its records are checked one by one.
        let is_comparable = first.manifest.migration.is_none();
        if is_comparable && plan.fingerprint() != first.manifest.fingerprint {
            let path = first.path.join(SOURCES);
            bail!("{} does not match its {MANIFEST}: run that shard again", path.display());
        }
        if read::manifest(out)?.is_some_and(|manifest| manifest.shard.is_some()) {
            bail!(bad_input!("{} holds a shard: merge into another folder", out.display()));
        }
        let mut unfinished = Vec::new();
        for member in &self.0 {
            unfinished.extend(member.shortfall(plan)?);
        }
        refuse_if_any(&unfinished)?;
        // The shards may since have made good what an earlier merge found lost.
        let folder = Folder::open(out, plan, None, &Discard { lost: true, ..discard })?;
        for member in &self.0 {
            import(&mut folder.log(), &mut member.open()?.log())?;
        }
        folder.sync()?;
        Ok(folder)
    }
}

impl Member {
    fn read(path: &Path) -> Result<Option<Self>> {
        let member = |manifest: Manifest| {
            let shard = manifest.shard.filter(|shard| (1..=shard.count).contains(&shard.index))?;
            Some(Self { path: path.into(), shard, manifest })
        };
        Ok(read::manifest(path)?.and_then(member))
    }

    fn open(&self) -> Result<Folder> {
        Folder::reopen(&self.path, Access::Read)
    }

    /// Says how much of its share the shard lacks, if any.
    fn shortfall(&self, plan: &Plan) -> Result<Option<String>> {
        let folder = self.open()?;
        let cells = plan.cells().map(|(_, cell)| &cell.outline);
        let (shard, path) = (self.shard, self.path.display());
        Ok(match cells.map(|cell| folder.lacking(cell, cell.replicates)).sum::<usize>() {
            0 => None,
            count => Some(format!(
                "shard {shard} in {path} is unfinished, with {count} of its replicates missing: \
                 run it again"
            )),
        })
    }
}

fn members_in(folder: &Path) -> Result<Vec<Member>> {
    if let Some(member) = Member::read(folder)? {
        return Ok(vec![member]);
    }
    let name = folder.display();
    let entries =
        fs::read_dir(folder).map_err(|error| bad_input!("cannot read {name}: {error}"))?;
    let mut inside: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    inside.sort();
    let members = inside.iter().filter_map(|path| Member::read(path).transpose());
    let members = members.collect::<Result<Vec<_>>>()?;
    if members.is_empty() {
        bail!(bad_input!("{name} holds no shard: give the folders that runs with --shard wrote"));
    }
    Ok(members)
}

/// The first shard of the study that most shards belong to.
fn commonest(members: &[Member]) -> Option<&Member> {
    let study = |member: &Member| {
        (member.manifest.fingerprint, member.manifest.numerics, member.shard.count)
    };
    let support =
        |member: &&Member| members.iter().filter(|other| study(other) == study(member)).count();
    members.iter().rev().max_by_key(support)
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

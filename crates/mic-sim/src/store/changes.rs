//! Says how two manifests differ.

use std::path::Path;

use super::manifest::{Manifest, Named, Numerics};
use super::shard::Shard;
use super::{RECORDS, read};
use crate::error::{Result, bad_input, bail};
use crate::plan::quoted;

/// The changes that make `old`'s records unfit for `new`.
///
/// To add a scenario, a method or a grid value is no such change, and nor is to drop one. It is a
/// change when one name has both lost a definition and gained one.
fn conflicts(old: &Manifest, new: &Manifest) -> Vec<String> {
    let methods = redefined_methods(old, new).into_iter().map(|(_, change)| change);
    of_data(old, new).into_iter().chain(methods).collect()
}

/// Those of the [`conflicts`] that bear on every method.
fn of_data(old: &Manifest, new: &Manifest) -> Vec<String> {
    let mut conflicts = Vec::new();
    if old.numerics != new.numerics {
        conflicts.push(format!(
            "the program's numerics were {} (version {}) and are now {} (version {})",
            old.numerics, old.version, new.numerics, new.version
        ));
    }
    let scenarios = redefined("scenario", &old.scenarios, &new.scenarios, &new.scenarios);
    conflicts.extend(scenarios.map(|(_, change)| change));
    conflicts
}

/// The rest of the [`conflicts`], each with its method's name.
fn redefined_methods(old: &Manifest, new: &Manifest) -> Vec<(String, String)> {
    redefined("method", &old.methods, &new.methods, &new.equivalents).collect()
}

/// Why a shard with the manifest `other` is not part of the study `ours`, if it is not.
pub fn foreign(ours: &Manifest, other: &Manifest) -> Option<String> {
    let count = |manifest: &Manifest| manifest.shard.map_or(1, |shard| shard.count);
    // Fingerprints of two formats cannot be compared. The merge still checks their records, one by one.
    let (mut reasons, is_same_config) = if ours.format == other.format {
        (conflicts(ours, other), ours.fingerprint == other.fingerprint)
    } else {
        let has_same_names = ours.methods.keys().eq(other.methods.keys());
        (of_data(ours, other), has_same_names && ours.scenarios == other.scenarios)
    };
    if count(ours) != count(other) {
        reasons.push(format!("it is one of {} shards, not of {}", count(other), count(ours)));
    }
    if ours.replicates != other.replicates {
        reasons.push(format!("it has {} replicates, not {}", other.replicates, ours.replicates));
    }
    if reasons.is_empty() && !is_same_config {
        reasons.push("it was run from a different config".into());
    }
    (!reasons.is_empty()).then(|| reasons.join("; "))
}

/// An old definition that is among `accepted` has not been lost.
fn redefined<'a>(
    what: &'a str,
    old: &'a Named,
    new: &'a Named,
    accepted: &'a Named,
) -> impl Iterator<Item = (String, String)> {
    old.iter().filter_map(move |(name, before)| {
        let after = new.get(name)?;
        let is_accepted =
            |definition: &_| accepted.get(name).is_some_and(|all| all.contains(definition));
        let lost = before.difference(after).find(|definition| !is_accepted(definition))?;
        // Against the closest way of writing it, so that a default that was written out is no difference.
        let gained = after.difference(before).next()?;
        let others = after
            .iter()
            .chain(accepted.get(name).into_iter().flatten())
            .filter(|definition| !before.contains(definition));
        let nearest =
            [gained].into_iter().chain(others).map(|definition| lost.differences(definition));
        let change = nearest.min_by_key(Vec::len)?.join(", ");
        Some((name.clone(), format!("{what} \"{name}\": {change}")))
    })
}

/// The cause and the ways out, if no config can add to the folder at `path` since its records were
/// computed with other numerics.
pub fn why_not_resumable(path: &Path) -> Option<String> {
    let Manifest { version, numerics, .. } = read::manifest(path).ok()??;
    let has_records = path.join(RECORDS).metadata().is_ok_and(|file| file.len() > 0);
    (has_records && numerics != Numerics::CURRENT).then(|| {
        format!(
            "this release cannot add to {}, which version {version} computed with other numerics. \
             To run the study again, use the program that began it, or else another --out, which \
             fits every replicate again",
            path.display()
        )
    })
}

/// Refuses to add the fits of `new` to the folder at `path`, if they would be mixed with others.
pub fn check_resumable(path: &Path, old: &Manifest, new: &Manifest, is_empty: bool) -> Result<()> {
    let path = path.display();
    if old.shard != new.shard && (old.shard.is_some() || !is_empty) {
        let name =
            |shard: Option<Shard>| shard.map_or("a whole run".into(), |s| format!("shard {s}"));
        bail!(bad_input!(
            "{path} holds {}, and this is {}: give each its own --out, or discard what is there \
             with --fresh",
            name(old.shard),
            name(new.shard)
        ));
    }
    let conflicts = conflicts(old, new);
    // Outputs that come without their records, as committed ones do, leave nothing to mix.
    if is_empty || conflicts.is_empty() {
        return Ok(());
    }
    if old.numerics != new.numerics {
        bail!(bad_input!(
            "{path} cannot be resumed, and has been left as it is: {}. If it is complete, \
             `study report` still writes its outputs. To fit again, choose another --out, or discard its \
             records with --fresh.",
            conflicts[0]
        ));
    }
    let mut flags = "--fresh".to_owned();
    if of_data(old, new).is_empty() {
        let methods = redefined_methods(old, new);
        let redo = methods.iter().map(|(name, _)| format!("--redo {}", quoted(name)));
        flags = format!("{}, or all with --fresh", Vec::from_iter(redo).join(" "));
    }
    bail!(bad_input!(
        "{path} holds records of a different study, and has been left as it is:\n  {}\nUndo the \
         change, choose another --out, or discard those records with {flags}.",
        conflicts.join("\n  ")
    ))
}

//! Says how two manifests differ.

use std::collections::BTreeSet;

use super::manifest::{Manifest, Named};
use crate::plan::Definition;

/// The changes that make `old`'s records unfit for `new`.
///
/// To add a scenario, a method or a grid value is no such change, and nor is to drop one. It is a
/// change when one name has both lost a definition and gained one.
pub fn conflicts(old: &Manifest, new: &Manifest) -> Vec<String> {
    let methods = redefined_methods(old, new).into_iter().map(|(_, change)| change);
    of_data(old, new).into_iter().chain(methods).collect()
}

/// Those of the [`conflicts`] that bear on every method.
pub fn of_data(old: &Manifest, new: &Manifest) -> Vec<String> {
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
pub fn redefined_methods(old: &Manifest, new: &Manifest) -> Vec<(String, String)> {
    let [before, after] = [old, new].map(|manifest| -> Named {
        let current = |all: &BTreeSet<_>| all.iter().map(Definition::without_timeout).collect();
        manifest.methods.iter().map(|(name, all)| (name.clone(), current(all))).collect()
    });
    redefined("method", &before, &after, &new.equivalents).collect()
}

/// Why a shard with the manifest `other` is not part of the study `ours`, if it is not.
pub fn foreign(ours: &Manifest, other: &Manifest) -> Option<String> {
    let count = |manifest: &Manifest| manifest.shard.map_or(1, |shard| shard.count);
    // Two formats write some methods otherwise. The merge still checks their records, one by one.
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
        let is_accepted = |own: &_| accepted.get(name).is_some_and(|all| all.contains(own));
        let lost = before.difference(after).find(|own| !is_accepted(own))?;
        // Against the closest way of writing it, so that a default that was written out is no difference.
        let gained = after.difference(before).next()?;
        let others = after
            .iter()
            .chain(accepted.get(name).into_iter().flatten())
            .filter(|own| !before.contains(own));
        let nearest = [gained].into_iter().chain(others).map(|own| lost.differences(own));
        let change = nearest.min_by_key(Vec::len)?.join(", ");
        Some((name.clone(), format!("{what} \"{name}\": {change}")))
    })
}

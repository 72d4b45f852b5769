//! Says how two manifests differ.

use super::manifest::{Manifest, Named};

/// The changes that make `old`'s records unfit for `new`.
///
/// To add a scenario, a method or a grid value is no such change, and nor is to drop one. It is a
/// change when one name has both lost a definition and gained one.
pub fn conflicts(old: &Manifest, new: &Manifest) -> Vec<String> {
    let mut conflicts = Vec::new();
    if old.numerics != new.numerics {
        conflicts.push(format!(
            "the program's numerics were {} (version {}) and are now {} (version {})",
            old.numerics, old.version, new.numerics, new.version
        ));
    }
    conflicts.extend(redefined("scenario", &old.scenarios, &new.scenarios, &new.scenarios));
    conflicts.extend(redefined("method", &old.methods, &new.methods, &new.equivalents));
    conflicts
}

/// Why a shard with the manifest `other` is not part of the study `ours`, if it is not.
pub fn foreign(ours: &Manifest, other: &Manifest) -> Option<String> {
    let count = |manifest: &Manifest| manifest.shard.map_or(1, |shard| shard.count);
    let mut reasons = conflicts(ours, other);
    if count(ours) != count(other) {
        reasons.push(format!("it is one of {} shards, not of {}", count(other), count(ours)));
    }
    if ours.replicates != other.replicates {
        reasons.push(format!("it has {} replicates, not {}", other.replicates, ours.replicates));
    }
    if reasons.is_empty() && ours.fingerprint != other.fingerprint {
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
) -> impl Iterator<Item = String> {
    old.iter().filter_map(move |(name, before)| {
        let after = new.get(name)?;
        let is_accepted = |own: &_| accepted.get(name).is_some_and(|all| all.contains(own));
        let lost = before.difference(after).find(|own| !is_accepted(own))?;
        let nearest = after.difference(before).map(|gained| lost.differences(gained));
        Some(format!("{what} \"{name}\": {}", nearest.min_by_key(Vec::len)?.join(", ")))
    })
}

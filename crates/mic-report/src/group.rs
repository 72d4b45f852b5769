//! Groups items in the order in which they first appear, which is the order of the config.

use std::collections::{BTreeMap, BTreeSet};

/// The items under each key.
pub fn group<K: Ord + Clone, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let mut positions = BTreeMap::new();
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for (key, item) in items {
        let position = *positions.entry(key.clone()).or_insert(groups.len());
        if position == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[position].1.push(item);
    }
    groups
}

/// Each of `items` once.
pub fn distinct<T: Ord + Copy>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}

/// The index of `label` in `seen`, to which it is added if new. A series keeps its style by it.
pub fn index_of(seen: &mut Vec<String>, label: &str) -> usize {
    seen.iter().position(|other| other == label).unwrap_or_else(|| {
        seen.push(label.to_owned());
        seen.len() - 1
    })
}

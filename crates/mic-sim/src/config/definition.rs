//! The canonical text of a scenario or a method, on which streams and stored records are keyed.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// Keys and values in the words of a config.
///
/// It holds no name, and no key that is at its default, so that neither a renaming nor a key that
/// a later release adds changes any random stream.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Definition(BTreeMap<String, String>);

/// Keys whose default has changed, each with the value that a definition means by leaving it out.
/// That value stays implied, so that the records of earlier releases keep their ids.
pub const FORMER_DEFAULTS: &[(&str, &str)] = &[("a", "n")];

/// Marks a path that goes on until its criterion has turned. Without it, a definition means the fixed end of
/// earlier releases.
pub const OPEN_END: (&str, &str) = ("min_ratio", "open");

/// A 64-bit digest, written as 16 hexadecimal digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Id(pub(crate) u64);

impl Definition {
    pub fn set(&mut self, key: &str, value: impl Display) {
        self.0.insert(key.to_owned(), value.to_string());
    }

    /// Sets `key` to a list, unless that is empty.
    pub fn set_list<T: Display>(&mut self, key: &str, values: impl IntoIterator<Item = T>) {
        let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
        if !values.is_empty() {
            self.set(key, format_args!("[{}]", values.join(", ")));
        }
    }

    /// Sets `key` to a set of columns, counted from 1.
    pub fn set_columns(&mut self, key: &str, columns: &[usize]) {
        let columns: std::collections::BTreeSet<_> = columns.iter().collect();
        self.set_list(key, columns.into_iter().map(|column| column + 1));
    }

    /// Without `key` if it has it, and otherwise with `key` set to `value`.
    pub fn toggled(mut self, key: &str, value: impl Display) -> Self {
        if self.0.remove(key).is_none() {
            self.set(key, value);
        }
        self
    }

    /// Sets the version of a role, unless it gives none.
    pub fn set_version(&mut self, version: String) {
        if !version.is_empty() {
            self.set("version", version);
        }
    }

    pub fn remove(&mut self, key: &str) {
        self.0.remove(key);
    }

    /// Whether this method starts from `other`, or from one that does.
    pub fn starts_from(&self, other: &Self) -> bool {
        self.get("start").is_some_and(|start| start.contains(&format!("({other})")))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn id(&self) -> Id {
        Id::of(self.0.iter().flat_map(|(key, value)| [key, value]))
    }

    /// One phrase for each key whose value in `new` is another.
    pub fn differences(&self, new: &Self) -> Vec<String> {
        let keys: std::collections::BTreeSet<_> = self.0.keys().chain(new.0.keys()).collect();
        let shown = |value: Option<&String>| value.map_or("the default".into(), String::clone);
        keys.into_iter()
            .map(|key| (key, self.0.get(key), new.0.get(key)))
            .filter(|(_, old, new)| old != new)
            .map(|(key, old, new)| {
                if old.is_none() && new.is_some_and(|new| (key.as_str(), new.as_str()) == OPEN_END) {
                    return format!(
                        "{key} was 0.001, or 0.05 if p ≥ n, the default of earlier releases, and the path now goes \
                         on until its criterion turns (write `{key} = 0.001`, or 0.05, in the method to keep these \
                         records)"
                    );
                }
                let former =
                    FORMER_DEFAULTS.iter().find(|(name, _)| name == key).map(|(_, value)| value);
                let (Some(former), None) = (former, old) else {
                    let new = new.map(String::as_str).or(former.copied()).unwrap_or("the default");
                    return format!("{key} was {} and is now {new}", shown(old));
                };
                format!(
                    "{key} was {former}, the default of earlier releases, and is now {} (write \
                     `{key} = \"{former}\"` in the method to keep these records)",
                    shown(new)
                )
            })
            .collect()
    }
}

impl Display for Definition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        out.write_str(&pairs.join(", "))
    }
}

/// The SHA-256 of `parts`, each preceded by its length so that no two lists give the same bytes.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> [u8; 32] {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize().into()
}

impl Id {
    pub(crate) fn of<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> Self {
        let digest = digest(parts);
        Self(u64::from_be_bytes(std::array::from_fn(|index| digest[index])))
    }

    pub(crate) fn bytes(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }
}

impl Display for Id {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}

impl Serialize for Id {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl TryFrom<String> for Id {
    type Error = std::num::ParseIntError;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&digits, 16).map(Self)
    }
}

//! Makes sure that a name means one thing, since names are all that tell the rows of a summary apart.

use std::collections::BTreeMap;

use super::Result;
use crate::config::Keys;

/// Reads the `name` of a table, which none of `taken` may have.
pub fn read<'a>(keys: &mut Keys, mut taken: impl Iterator<Item = &'a String>) -> Result<String> {
    let name = keys.required("name", Keys::text)?.trim().to_owned();
    if name.is_empty() || name.chars().any(char::is_control) {
        return Err(keys.error("name", "`name` must be one line of text, and not empty"));
    }
    if taken.any(|other| *other == name) {
        return Err(keys.error("name", format!("the name {name:?} is repeated: choose another")));
    }
    Ok(name)
}

/// What each label has meant in the configs read so far.
#[derive(Default)]
pub struct Names(BTreeMap<String, String>);

impl Names {
    /// Records that `label` stands for `definition`, unless another config has it otherwise.
    pub fn bind(&mut self, keys: &Keys, label: String, definition: String) -> Result<()> {
        if *self.0.entry(label.clone()).or_insert_with(|| definition.clone()) == definition {
            return Ok(());
        }
        let message = format!(
            "{label} is defined otherwise in another config of this study: \
             make the two the same, seed included, or rename one"
        );
        Err(keys.error("name", message))
    }
}

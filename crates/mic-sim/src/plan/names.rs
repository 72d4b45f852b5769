//! Makes sure that a name means one thing, since names are all that tell the rows of a summary apart.

use std::collections::BTreeMap;

use crate::config::Keys;
use crate::config::Result;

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
pub struct Names {
    definitions: BTreeMap<String, String>,
    /// The method that each cell's paired differences are taken from.
    references: BTreeMap<String, String>,
}

impl Names {
    /// Records the reference method of `cell`, unless another config has given it another.
    pub fn bind_reference(&mut self, keys: &Keys, cell: String, method: &str) -> Result<()> {
        let first = self.references.entry(cell.clone()).or_insert_with(|| method.to_owned());
        if first == method {
            return Ok(());
        }
        let message = format!(
            "{cell} has the reference {first:?} in another config of this study, and summary.csv \
             could not tell the differences apart: use one `reference`, or rename the scenario"
        );
        Err(keys.error("reference", message))
    }

    /// Records that `label` stands for `definition`, unless another config has it otherwise.
    pub fn bind(&mut self, keys: &Keys, label: String, definition: String) -> Result<()> {
        if *self.definitions.entry(label.clone()).or_insert_with(|| definition.clone())
            == definition
        {
            return Ok(());
        }
        let message = format!(
            "{label} is defined otherwise in another config of this study: \
             make the two the same, seed included, or rename one"
        );
        Err(keys.error("name", message))
    }
}

//! CSV files as rows of named fields.

use std::collections::BTreeMap;
use std::path::Path;

/// One row.
#[derive(Debug, Clone)]
pub struct Record(BTreeMap<String, String>);

impl Record {
    /// A field as it was written.
    pub fn text(&self, name: &str) -> &str {
        &self.0[name]
    }

    /// A numeric field.
    pub fn number(&self, name: &str) -> f64 {
        self.text(name).parse().unwrap()
    }
}

/// The rows of a file, whose path is absolute or relative to the workspace.
pub fn records(path: impl AsRef<Path>) -> Vec<Record> {
    let mut reader = csv::Reader::from_path(crate::root().join(path)).unwrap();
    let names = reader.headers().unwrap().clone();
    let named = |row: csv::StringRecord| {
        names.iter().zip(&row).map(|(k, v)| (k.into(), v.into())).collect()
    };
    reader.records().map(|row| Record(named(row.unwrap()))).collect()
}

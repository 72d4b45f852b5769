//! What a report needs of a plan. A folder stores this, and it holds no row of any data set.

use std::collections::BTreeMap;

use mic_core::Family;
use serde::{Deserialize, Serialize};

use super::by_name;
use super::dataset::MissingData;
use super::definition::Id;
use super::figure::Drawing;
use super::published::PublishedValue;
use super::topic::Topic;
use crate::config::{Axis, label};

/// The outline of a study's outputs.
#[derive(Clone, Serialize, Deserialize)]
pub struct Contents {
    pub title: String,
    /// The included configs in order, then the config itself.
    pub parts: Vec<PartContents>,
    /// What an old folder did not store, and the outputs therefore leave out.
    #[serde(skip)]
    pub lacks: Vec<String>,
}

/// What one config file shows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PartContents {
    /// The config's file name without its extension.
    pub stem: String,
    pub title: String,
    /// Paragraphs to print under the first table.
    pub notes: Vec<String>,
    pub topics: Vec<Topic>,
    /// Of the intervals. The tests reject at 1 − `level`.
    pub level: f64,
    /// The warnings with which a fit counts as failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    /// By measure, the Monte Carlo error at which a cell has replicates enough.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub precision: BTreeMap<String, f64>,
    pub methods: Vec<MethodContents>,
    /// The one of `methods` that paired differences are taken from.
    pub reference: Option<usize>,
    pub cells: Vec<CellContents>,
    pub data: Vec<DataContents>,
    pub missing: Vec<MissingData>,
    pub drawings: Vec<Drawing>,
    /// The published values that may match a number, or `None` if the config gives none at all.
    pub published: Option<Vec<PublishedValue>>,
}

/// One point of a method's grid.
#[derive(Clone, Serialize, Deserialize)]
pub struct MethodContents {
    pub name: String,
    pub axes: Vec<Axis>,
    pub kind: String,
}

/// One point of a scenario's grid.
#[derive(Clone, Serialize, Deserialize)]
pub struct CellContents {
    pub scenario: String,
    /// The axes other than `n`.
    pub axes: Vec<Axis>,
    #[serde(with = "by_name::family")]
    pub family: Family,
    pub n: usize,
    pub p: usize,
    /// The true slopes, up to the last that is not zero. Those of a pattern are here only if a table
    /// needs them.
    pub beta: Vec<f64>,
    /// Those of a zero part: one for each column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub zero_beta: Vec<f64>,
    pub seed: u64,
    pub replicates: usize,
    /// The digest of the design's definition.
    pub design: Id,
    /// For each method, the ids under any of which its records may be.
    pub fits: Vec<Vec<Id>>,
}

/// One real data set.
#[derive(Clone, Serialize, Deserialize)]
pub struct DataContents {
    pub name: String,
    #[serde(with = "by_name::family")]
    pub family: Family,
    pub n: usize,
    pub terms: Vec<String>,
    /// Whether the methods that do not say otherwise fit an intercept.
    pub has_intercept: bool,
    /// For each method, the id of its fit.
    pub fits: Vec<Id>,
}

impl Contents {
    /// Whether any config asks for this table.
    pub fn asks_for(&self, topic: Topic) -> bool {
        self.parts.iter().any(|part| part.topics.contains(&topic))
    }

    /// Whether any config names published values.
    pub fn compares(&self) -> bool {
        self.parts.iter().any(|part| part.published.is_some())
    }

    /// The external data sets that were not found, each once.
    pub fn missing(&self) -> Vec<&MissingData> {
        let mut missing: Vec<&MissingData> = Vec::new();
        for data in self.parts.iter().flat_map(|part| &part.missing) {
            if !missing.iter().any(|seen| seen.name == data.name) {
                missing.push(data);
            }
        }
        missing
    }
}

impl MethodContents {
    /// Such as `MIC, a = 10`.
    pub fn label(&self) -> String {
        label(&self.name, &self.axes)
    }
}

impl CellContents {
    /// The true slope of every column, and then those of any zero part.
    pub fn truth(&self) -> Vec<f64> {
        let counts = self.beta.iter().copied().chain(std::iter::repeat(0.0)).take(self.p);
        counts.chain(self.zero_beta.iter().copied()).collect()
    }

    /// The name of each of those.
    pub fn terms(&self) -> Vec<String> {
        (0..self.p + self.zero_beta.len()).map(|slope| slope_name(slope, self.p)).collect()
    }
}

/// What a scenario with `p` columns calls one of its slopes.
pub fn slope_name(slope: usize, p: usize) -> String {
    format!("{}x{}", if slope < p { "" } else { mic_model::ZERO_PART }, slope % p + 1)
}

//! What a report needs of a plan. A folder stores this, and it holds no row of any data set.

use std::collections::BTreeMap;

use mic_core::Family;
use serde::{Deserialize, Serialize};

use super::by_name;
use super::figure::FigureSpec;
use super::published::PublishedValue;
use crate::config::{Axis, Id, label};
use crate::measures::{Metric, TableKind};

/// The outline of a study's outputs.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// The title of the config that was run.
    pub title: String,
    /// The included configs in order, then the config itself.
    pub parts: Vec<PartOutline>,
    /// What an old folder did not store, and the outputs therefore leave out.
    #[serde(skip)]
    pub lacks: Vec<String>,
}

/// What one config file shows.
#[derive(Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartOutline {
    /// The config's file name without its extension.
    pub stem: String,
    /// Its title.
    pub title: String,
    /// Paragraphs to print under the first table.
    pub notes: Vec<String>,
    /// The tables that it asks for.
    #[serde(rename = "topics")]
    pub tables: Vec<TableKind>,
    /// The names of the supplied measures.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<String>,
    /// The level of the intervals. The tests reject at 1 − `level`.
    pub level: f64,
    /// The warnings with which a fit counts as failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) exclude: Vec<String>,
    /// Whether a replicate in which one method's fit failed or was excluded is left out for all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub common_replicates: bool,
    /// By measure, the Monte Carlo error at which a cell has replicates enough.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub precision: BTreeMap<String, f64>,
    /// Every point of every method's grid.
    pub methods: Vec<MethodOutline>,
    /// The one of `methods` that paired differences are taken from.
    pub reference: Option<usize>,
    /// Every point of every scenario's grid.
    pub cells: Vec<CellOutline>,
    /// The real data sets that were found.
    pub data: Vec<DataOutline>,
    /// The external data sets that were not.
    pub missing: Vec<MissingData>,
    /// The figures that it asks for, besides those that every study gets.
    #[serde(rename = "drawings")]
    pub figures: Vec<FigureSpec>,
    /// The published values that may match a number, or `None` if the config gives none at all.
    pub(crate) published: Option<Vec<PublishedValue>>,
}

/// One point of a method's grid.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MethodOutline {
    /// The name of its table.
    pub name: String,
    /// Its place in the grid.
    pub axes: Vec<Axis>,
    /// Its `kind`.
    pub kind: String,
}

/// One point of a scenario's grid.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CellOutline {
    /// The name of its table.
    pub scenario: String,
    /// The axes other than `n`.
    pub axes: Vec<Axis>,
    /// The family of its response.
    #[serde(with = "by_name::family")]
    pub family: Family,
    /// The rows of a training sample.
    pub n: usize,
    /// The number of columns, unless only the draws of a supplied generator tell.
    pub p: Option<usize>,
    /// The true slopes, up to the last that is not zero. Those of a pattern are here only if a table
    /// needs them.
    pub beta: Vec<f64>,
    /// The true slopes of a zero part: one for each column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) zero_beta: Vec<f64>,
    pub(crate) seed: u64,
    /// The most replicates that it may have.
    pub replicates: usize,
    /// The digest of the design's definition.
    pub(crate) design: Id,
    /// For each method, the ids under any of which its records may be.
    pub(crate) fits: Vec<Vec<Id>>,
}

/// One real data set.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataOutline {
    /// The name of its table.
    pub name: String,
    /// The family of its response.
    #[serde(with = "by_name::family")]
    pub family: Family,
    /// The rows that are fitted.
    pub n: usize,
    /// The names of its columns.
    pub terms: Vec<String>,
    /// Whether the methods that do not say otherwise fit an intercept.
    pub(crate) has_intercept: bool,
    /// For each method, the id of its fit.
    pub(crate) fits: Vec<Id>,
}

/// An external data set whose file is not there.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MissingData {
    /// The name of its `[[data]]` table.
    pub name: String,
    /// Names the file, and says how to get it.
    pub notice: String,
}

impl Outline {
    /// Whether any config asks for this table.
    pub fn asks_for(&self, table: TableKind) -> bool {
        self.parts.iter().any(|part| part.tables.contains(&table))
    }

    /// Whether any config names published values.
    pub fn compares(&self) -> bool {
        self.parts.iter().any(PartOutline::compares)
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

impl PartOutline {
    /// The simulated metrics that its tables show.
    pub fn metrics(&self) -> Vec<Metric> {
        Metric::of(&self.tables, &self.measures)
    }

    /// Whether it is compared with published values.
    pub fn compares(&self) -> bool {
        self.published.is_some()
    }
}

impl MethodOutline {
    /// Such as `MIC, a = 10`.
    pub fn label(&self) -> String {
        label(&self.name, &self.axes)
    }
}

impl CellOutline {
    /// Such as `A, n = 100, rho = 0.5`.
    pub fn label(&self) -> String {
        label(&format!("{}, n = {}", self.scenario, self.n), &self.axes)
    }

    /// The true slope of every column, and then those of any zero part, if the plan has them.
    pub(crate) fn truth(&self) -> Option<Vec<f64>> {
        let counts = self.beta.iter().copied().chain(std::iter::repeat(0.0)).take(self.p?);
        Some(counts.chain(self.zero_beta.iter().copied()).collect())
    }
}

/// What a scenario with `p` columns calls one of its slopes.
pub fn slope_name(slope: usize, p: usize) -> String {
    format!("{}x{}", if slope < p { "" } else { mic_model::ZERO_PART }, slope % p + 1)
}

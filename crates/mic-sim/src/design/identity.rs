//! A design's canonical definition.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::noise::NoiseScale;
use super::types::{Design, Predictors, TrueIntercept};
use crate::config::{Definition, Id};

impl Design {
    /// Adds the keys that decide the draws to `definition`, and the others to `details`.
    pub fn define(&self, definition: &mut Definition, details: &mut Definition) {
        let groups = self.groups.as_deref().and_then(canonical_groups);
        details.set_list("groups", groups.iter().flatten().map(|label| label + 1));
        definition.set("p", self.p());
        match &self.pattern {
            Some(pattern) => definition.set("beta", pattern),
            None => definition.set_list("beta", self.unpadded_beta()),
        }
        match self.intercept {
            TrueIntercept::Given(0.0) => {}
            TrueIntercept::Given(intercept) => definition.set("intercept", intercept),
            TrueIntercept::Prevalence(share) => definition.set("prevalence", share),
        }
        for (key, is_on) in [("replace", self.replaces), ("common_draws", self.has_common_draws)] {
            if is_on {
                definition.set(key, true);
            }
        }
        define_predictors(&self.predictors, definition);
        definition.set_columns("binary", &self.binary);
        match self.noise {
            NoiseScale::Sigma(1.0) => {}
            NoiseScale::Sigma(sigma) => definition.set("sigma", sigma),
            NoiseScale::Snr(snr) => definition.set("snr", snr),
        }
        self.noise_shape.define(definition);
        self.departures.define(definition);
        self.response.define(self.family, definition);
    }
}

fn define_predictors(predictors: &Predictors, definition: &mut Definition) {
    match *predictors {
        Predictors::Independent
        | Predictors::Ar1 { rho: 0.0 }
        | Predictors::Exchangeable { rho: 0.0 }
        | Predictors::Block { rho: 0.0, .. } => {}
        Predictors::Ar1 { rho } => definition.set("rho", rho),
        Predictors::Exchangeable { rho } => {
            definition.set("correlation", "exchangeable");
            definition.set("rho", rho);
        }
        Predictors::Block { size, rho } => {
            definition.set("correlation", format_args!("blocks of {size}"));
            definition.set("rho", rho);
        }
        Predictors::Matrix(ref given) => {
            definition.set("the digest of the matrix", contents(&given.matrix))
        }
        Predictors::Rows(ref rows) => definition.set("the digest of the data file", contents(rows)),
    }
}

/// A digest of the numbers, so that neither moving a file nor saving it another way changes it.
fn contents(table: &Array2<f64>) -> Id {
    let rows = table.rows().into_iter();
    Id::of(rows.map(|row| row.iter().flat_map(|x| (x + 0.0).to_le_bytes()).collect::<Vec<u8>>()))
}

/// The labels renumbered in order of appearance, or `None` if every group has one column.
pub fn canonical_groups(labels: &[usize]) -> Option<Vec<usize>> {
    let mut numbers = BTreeMap::new();
    let mut renumber = |label| {
        let next = numbers.len();
        *numbers.entry(label).or_insert(next)
    };
    let renumbered: Vec<usize> = labels.iter().map(&mut renumber).collect();
    (numbers.len() < labels.len()).then_some(renumbered)
}

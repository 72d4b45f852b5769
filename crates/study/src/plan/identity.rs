//! A design's canonical definition.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::definition::{Definition, Id};
use super::types::{Design, NoiseScale, Predictors};

impl Design {
    /// Everything on which a stored record depends.
    pub fn definition(&self) -> Definition {
        let mut definition = self.law();
        definition.set("test_size", self.test_size);
        let groups = self.groups.as_deref().and_then(canonical_groups);
        definition.set_list("groups", groups.iter().flatten().map(|label| label + 1));
        definition
    }

    /// What the random streams are keyed on: the seed, and the law of the training data.
    pub fn law(&self) -> Definition {
        let mut law = Definition::default();
        law.set("seed", self.seed);
        law.set("family", self.family.name());
        law.set("n", self.n);
        law.set("p", self.p());
        law.set_list("beta", self.unpadded_beta());
        if self.intercept != 0.0 {
            law.set("intercept", self.intercept);
        }
        define_predictors(&self.predictors, &mut law);
        law.set_columns("binary", &self.binary);
        match self.noise {
            NoiseScale::Sigma(1.0) => {}
            NoiseScale::Sigma(sigma) => law.set("sigma", sigma),
            NoiseScale::Snr(snr) => law.set("snr", snr),
        }
        if let Some(df) = self.noise_df {
            law.set("noise_df", df);
        }
        self.departures.define(&mut law);
        law
    }
}

fn define_predictors(predictors: &Predictors, law: &mut Definition) {
    match *predictors {
        Predictors::Independent
        | Predictors::Ar1 { rho: 0.0 }
        | Predictors::Exchangeable { rho: 0.0 }
        | Predictors::Block { rho: 0.0, .. } => {}
        Predictors::Ar1 { rho } => law.set("rho", rho),
        Predictors::Exchangeable { rho } => {
            law.set("correlation", "exchangeable");
            law.set("rho", rho);
        }
        Predictors::Block { size, rho } => {
            law.set("correlation", format_args!("blocks of {size}"));
            law.set("rho", rho);
        }
        Predictors::Matrix(ref matrix) => law.set("the digest of the matrix", contents(matrix)),
        Predictors::Rows(ref rows) => law.set("the digest of the data file", contents(rows)),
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

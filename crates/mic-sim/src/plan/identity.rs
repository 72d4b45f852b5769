//! A design's canonical definition.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::definition::{Definition, Id};
use super::noise::NoiseScale;
use super::types::{Design, Predictors, TrueIntercept};

impl Design {
    /// Everything on which a stored record depends.
    pub fn definition(&self) -> Definition {
        let mut definition = self.law();
        definition.set("test_size", self.test_size);
        if self.validation_size != self.n {
            definition.set("validation_size", self.validation_size);
        }
        self.family.ties().into_iter().for_each(|ties| definition.set("ties", ties));
        let groups = self.groups.as_deref().and_then(canonical_groups);
        definition.set_list("groups", groups.iter().flatten().map(|label| label + 1));
        definition
    }

    /// What the random streams are keyed on. With common draws that is the seed alone.
    pub fn stream(&self) -> Id {
        if self.has_common_draws { Id::of([self.seed.to_le_bytes()]) } else { self.law().id() }
    }

    /// The seed, and the law of the training data.
    fn law(&self) -> Definition {
        let mut law = Definition::default();
        law.set("seed", self.seed);
        law.set("family", self.family.name());
        law.set("n", self.n);
        law.set("p", self.p());
        match &self.pattern {
            Some(pattern) => law.set("beta", pattern),
            None => law.set_list("beta", self.unpadded_beta()),
        }
        match self.intercept {
            TrueIntercept::Given(0.0) => {}
            TrueIntercept::Given(intercept) => law.set("intercept", intercept),
            TrueIntercept::Prevalence(share) => law.set("prevalence", share),
        }
        let switches = [("replace", self.replaces), ("common_draws", self.has_common_draws)];
        switches.into_iter().filter(|(_, is_on)| *is_on).for_each(|(key, _)| law.set(key, true));
        define_predictors(&self.predictors, &mut law);
        law.set_columns("binary", &self.binary);
        match self.noise {
            NoiseScale::Sigma(1.0) => {}
            NoiseScale::Sigma(sigma) => law.set("sigma", sigma),
            NoiseScale::Snr(snr) => law.set("snr", snr),
        }
        self.noise_shape.define(&mut law);
        self.departures.define(&mut law);
        self.response.define(self.family, &mut law);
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

//! The data of each replicate of a design.

use mic_core::Family;
use ndarray::{Array1, Array2};

use super::identity::canonical_groups;
use super::predictors::{Law, Replacement};
use super::random::Random;
use crate::methods::{Id, digest};
use crate::plan::types::{Design, NoiseScale};

/// A design, ready to draw from.
///
/// Each use of randomness has a generator of its own, keyed on the design's law, the replicate's
/// number and the name of the use. Nothing else can change what it gives.
pub struct Sampler<'a> {
    pub(super) design: &'a Design,
    pub(super) support: Vec<usize>,
    pub(super) groups: Option<Vec<usize>>,
    law: Law<'a>,
    slopes: Vec<(usize, f64)>,
    sigma: f64,
    stream: Id,
}

/// A sample of predictors, with the true mean or a response for each row.
pub struct Data {
    pub x: Array2<f64>,
    pub y: Array1<f64>,
}

impl<'a> Sampler<'a> {
    pub fn new(design: &'a Design) -> Result<Self, String> {
        let law = Law::new(design)?;
        let support = design.support();
        let slopes: Vec<_> = support.iter().map(|&column| (column, design.beta[column])).collect();
        let sigma = match design.noise {
            NoiseScale::Sigma(sigma) => sigma,
            NoiseScale::Snr(snr) => {
                let unit_variance = design.noise_df.map_or(1.0, |df| df / (df - 2.0));
                (law.signal_variance(&slopes) / snr / unit_variance).sqrt()
            }
        };
        let groups = design.groups.as_deref().and_then(canonical_groups);
        Ok(Self { design, support, groups, law, slopes, sigma, stream: design.law().id() })
    }

    pub fn training(&self, replicate: usize) -> Data {
        let mut random = Random::new(self.key(replicate, "training"));
        let mut data = self.means(self.design.n, Replacement::Without, &mut random);
        data.y.mapv_inplace(|mean| self.response(mean, &mut random));
        data
    }

    /// The test sample, whose `y` is the true mean.
    pub(super) fn test(&self, replicate: usize) -> Data {
        let mut random = Random::new(self.key(replicate, "test"));
        self.means(self.design.test_size, Replacement::With, &mut random)
    }

    /// The seed from which the folds and each method's own randomness are derived.
    pub(super) fn fitting_seed(&self, replicate: usize) -> u64 {
        Id::of([self.key(replicate, "fitting")]).0
    }

    fn key(&self, replicate: usize, purpose: &str) -> [u8; 32] {
        digest([&self.stream.bytes()[..], &(replicate as u64).to_le_bytes(), purpose.as_bytes()])
    }

    fn means(&self, n: usize, replacement: Replacement, random: &mut Random) -> Data {
        let x = self.law.draw(n, replacement, random);
        let y = means(self.design.family, &x, self.design.intercept, self.slopes.iter().copied());
        Data { x, y }
    }

    fn response(&self, mean: f64, random: &mut Random) -> f64 {
        match (self.design.family, self.design.noise_df) {
            (Family::Binomial, _) => f64::from(random.uniform() < mean),
            (Family::Poisson, _) => random.poisson(mean),
            (_, Some(df)) => mean + self.sigma * random.student(df),
            (_, None) => mean + self.sigma * random.normal(),
        }
    }
}

/// The mean response in each row of `x`, under a model with the slopes `(column, β)`.
pub(super) fn means(
    family: Family,
    x: &Array2<f64>,
    intercept: f64,
    slopes: impl Iterator<Item = (usize, f64)>,
) -> Array1<f64> {
    let mut eta = Array1::from_elem(x.nrows(), intercept);
    slopes.for_each(|(column, beta)| eta.scaled_add(beta, &x.column(column)));
    // The library's own means are bounded to keep a likelihood finite, which would hide an overflow.
    match family {
        Family::Binomial => eta.mapv_into(|eta| 1.0 / (1.0 + libm::exp(-eta))),
        Family::Poisson => eta.mapv_into(libm::exp),
        _ => eta,
    }
}

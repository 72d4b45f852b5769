//! The data of each replicate of a design.

use mic_core::Family;
use mic_engine::random::{Noise, Random};
use ndarray::{Array1, Array2};

use super::predictors::{Law, Replacement};
use crate::plan::types::{Design, NoiseScale};
use crate::plan::{Id, canonical_groups, digest};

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
    noise: Noise,
    stream: Id,
}

/// A sample of predictors, with the true mean or a response for each row.
pub struct Drawn {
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
        let noise = Noise::new(sigma, design.noise_df);
        let groups = design.groups.as_deref().and_then(canonical_groups);
        Ok(Self { design, support, groups, law, slopes, noise, stream: design.law().id() })
    }

    pub fn training(&self, replicate: usize) -> Drawn {
        let mut random = Random::new(self.key(replicate, "training"));
        let mut data = self.means(self.design.n, Replacement::Without, &mut random);
        data.y.mapv_inplace(|mean| self.design.family.draw(mean, self.noise, &mut random));
        data
    }

    /// The test sample, whose `y` is the true mean.
    pub(super) fn test(&self, replicate: usize) -> Drawn {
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

    fn means(&self, n: usize, replacement: Replacement, random: &mut Random) -> Drawn {
        let x = self.law.draw(n, replacement, random);
        let y = means(self.design.family, &x, self.design.intercept, self.slopes.iter().copied());
        Drawn { x, y }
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
    // `Family::mean` is bounded to keep a likelihood finite, which would hide an overflow.
    eta.mapv_into(|eta| family.inverse_link(eta))
}

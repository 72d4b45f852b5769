//! The data of each replicate of a design.

use mic_core::Family;
use mic_engine::random::{Noise, Random};
use ndarray::{Array1, Array2};

use super::predictors::{Law, Replacement};
use crate::plan::departures::Clusters;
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
        if let Some(clusters) = &self.design.departures.clusters {
            self.cluster(&mut data, clusters, &mut Random::new(self.key(replicate, "clusters")));
        }
        let mut mixing = None;
        for mean in &mut data.y {
            // A Poisson count whose mean is gamma is negative binomial.
            if let Some(theta) = self.design.departures.theta_at(*mean) {
                let random = mixing
                    .get_or_insert_with(|| Random::new(self.key(replicate, "overdispersion")));
                *mean *= random.gamma(theta) / theta;
            }
        }
        data.y.mapv_inplace(|mean| self.design.family.draw(mean, self.noise, &mut random));
        data
    }

    /// Gives each cluster its first row's values in some columns, and its means a random intercept.
    fn cluster(
        &self,
        data: &mut Drawn,
        Clusters { size, sd, columns }: &Clusters,
        random: &mut Random,
    ) {
        let Design { n, family, intercept, .. } = *self.design;
        for first in (0..n).step_by(*size) {
            let (rows, shift) = (first..n.min(first + size), sd * random.normal());
            for row in rows {
                columns.iter().for_each(|&j| data.x[[row, j]] = data.x[[first, j]]);
                let signal: f64 =
                    self.slopes.iter().map(|&(j, beta)| beta * data.x[[row, j]]).sum();
                data.y[row] = family.inverse_link(intercept + shift + signal);
            }
        }
    }

    /// The training sample's weights, if it has any: log-normal, and scaled to a mean of 1.
    pub(super) fn weights(&self, replicate: usize) -> Option<Array1<f64>> {
        let sd = self.design.departures.weight_sd?;
        let mut random = Random::new(self.key(replicate, "weights"));
        let weights =
            Array1::from_shape_simple_fn(self.design.n, || libm::exp(sd * random.normal()));
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        Some(weights / mean)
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

//! The data of each replicate of a design.

use std::sync::Arc;

use mic_core::{Link, with_zero_part};
use mic_engine::random::{Noise, Random};
use ndarray::{Array1, Array2, ArrayView2};

use super::predictors::{Law, Replacement};
use super::streams::{Part, Streams};
use super::truth::Truth;
use crate::plan::departures::Clusters;
use crate::plan::types::Design;
use crate::plan::{Id, canonical_groups, digest};

/// A design, ready to draw from.
///
/// Each use of randomness has a generator of its own, keyed on the design's law, the replicate's
/// number and the name of the use. Nothing else can change what it gives.
pub struct Sampler<'a> {
    pub(super) design: &'a Design,
    pub(super) groups: Option<Vec<usize>>,
    pub(super) law: Law<'a>,
    /// Unless each replicate draws its own.
    truth: Arc<Truth>,
    stream: Id,
}

/// A sample of predictors, with the true mean or a response for each row.
pub struct Drawn {
    pub x: Array2<f64>,
    pub y: Array1<f64>,
    /// For survival times, whether each ended in an event.
    pub status: Option<Vec<bool>>,
    /// The columns of both parts of a zero-inflated model.
    both: Option<Array2<f64>>,
}

impl Drawn {
    /// The columns that a method is given.
    pub fn design(&self) -> ArrayView2<'_, f64> {
        self.both.as_ref().unwrap_or(&self.x).view()
    }
}

impl<'a> Sampler<'a> {
    pub fn new(design: &'a Design) -> Result<Self, String> {
        let law = Law::new(design)?;
        let truth = Arc::new(Truth::new(design, &law, &design.beta));
        let mut groups = design.groups.as_deref().and_then(canonical_groups);
        if let Some(labels) = groups.as_mut().filter(|_| design.family.has_zero_part()) {
            let again = Vec::from_iter(labels.iter().map(|label| design.p() + 1 + label));
            labels.extend([design.p()].into_iter().chain(again));
        }
        Ok(Self { design, groups, law, truth, stream: design.stream() })
    }

    pub(super) fn truth(&self, replicate: usize) -> Arc<Truth> {
        let Some(pattern) = self.design.random_slopes() else { return self.truth.clone() };
        let mut random = Random::new(self.key(replicate, "slopes"));
        Arc::new(Truth::draw(self.design, &self.law, pattern, &mut random))
    }

    pub(super) fn training(&self, replicate: usize, truth: &Truth) -> Drawn {
        let replacement =
            if self.design.replaces { Replacement::With } else { Replacement::Without };
        let keys =
            ["training", "clusters", "overdispersion", "loss"].map(|own| self.key(replicate, own));
        self.observed(truth, self.design.n, replacement, keys)
    }

    /// Further rows, drawn as the training rows are.
    pub(super) fn validation(&self, replicate: usize, truth: &Truth) -> Drawn {
        let purposes =
            ["validation", "validation clusters", "validation overdispersion", "validation loss"];
        let keys = purposes.map(|own| self.key(replicate, own));
        self.observed(truth, self.design.validation_size, Replacement::With, keys)
    }

    fn observed(
        &self,
        truth: &Truth,
        n: usize,
        replacement: Replacement,
        [main, of_clusters, of_overdispersion, of_loss]: [[u8; 32]; 4],
    ) -> Drawn {
        let mut streams = Streams::new(main, self.design.has_common_draws);
        let mut data = self.means(truth, n, replacement, &mut streams);
        if let Some(clusters) = &self.design.departures.clusters {
            self.cluster(&mut data, truth, clusters, &mut Random::new(of_clusters));
        }
        let mut mixing = Random::new(of_overdispersion);
        for mean in &mut data.y {
            // A Poisson count whose mean is gamma is negative binomial.
            if let Some(theta) = self.design.departures.theta_at(*mean) {
                *mean *= mixing.gamma(theta) / theta;
            }
        }
        for (row, y) in data.y.iter_mut().enumerate() {
            *y = self.response(*y, truth.sigma, streams.of(Part::Response(row)));
        }
        self.conceal(&mut data, truth, &mut Random::new(of_loss));
        data
    }

    /// Censors times, or puts structural zeros in the place of counts.
    fn conceal(&self, data: &mut Drawn, truth: &Truth, random: &mut Random) {
        if self.design.family.is_survival() {
            let mut censor = |time: &mut f64| {
                let limit = truth
                    .censoring_rate
                    .map_or(f64::INFINITY, |rate| -libm::log(random.uniform()) / rate);
                std::mem::replace(time, time.min(limit)) <= limit
            };
            data.status = Some(data.y.iter_mut().map(&mut censor).collect());
        }
        if self.design.family.has_zero_part() {
            let chances =
                zero_chances(&data.x, self.design.response.zero_intercept, &truth.zero_slopes);
            data.y.zip_mut_with(&chances, |y, &chance| *y *= f64::from(random.uniform() >= chance));
            data.both = Some(with_zero_part(data.x.view()));
        }
    }

    /// It is NaN if the link has put the mean out of range.
    fn response(&self, mean: f64, sigma: f64, random: &mut Random) -> f64 {
        let Design { family, noise_shape, .. } = *self.design;
        if family.is_bounded() && (mean < 0.0 || mean > 1.0 && family.takes_trials()) {
            return f64::NAN;
        }
        let noise = Noise::new(sigma, noise_shape.df).shape(self.design.response.shape);
        let usual = family.draw(mean, noise, random);
        match noise_shape.outliers.filter(|own| random.uniform() < own.share) {
            Some(own) => family.draw(mean, Noise::new(sigma * own.scale, own.df), random),
            None => usual,
        }
    }

    /// Gives each cluster its first row's values in some columns, and its means a random intercept.
    fn cluster(
        &self,
        data: &mut Drawn,
        truth: &Truth,
        Clusters { size, sd, columns }: &Clusters,
        random: &mut Random,
    ) {
        let n = data.y.len();
        for first in (0..n).step_by(*size) {
            let (rows, shift) = (first..n.min(first + size), sd * random.normal());
            for row in rows {
                columns.iter().for_each(|&j| data.x[[row, j]] = data.x[[first, j]]);
                let signal: f64 =
                    truth.slopes.iter().map(|&(j, beta)| beta * data.x[[row, j]]).sum();
                data.y[row] = self.design.family.inverse_link(truth.intercept + shift + signal);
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
    pub(super) fn test(&self, replicate: usize, truth: &Truth) -> Drawn {
        let mut streams = Streams::new(self.key(replicate, "test"), self.design.has_common_draws);
        let mut test = self.means(truth, self.design.test_size, Replacement::With, &mut streams);
        if self.design.family.has_zero_part() {
            test.y *= &(1.0
                - zero_chances(&test.x, self.design.response.zero_intercept, &truth.zero_slopes));
        }
        test
    }

    /// The seed from which the folds and each method's own randomness are derived.
    pub(super) fn fitting_seed(&self, replicate: usize) -> u64 {
        Id::of([self.key(replicate, "fitting")]).0
    }

    fn key(&self, replicate: usize, purpose: &str) -> [u8; 32] {
        digest([&self.stream.bytes()[..], &(replicate as u64).to_le_bytes(), purpose.as_bytes()])
    }

    fn means(
        &self,
        truth: &Truth,
        n: usize,
        replacement: Replacement,
        streams: &mut Streams,
    ) -> Drawn {
        let x = self.law.draw(n, replacement, streams);
        // `Family::mean` is bounded to keep a likelihood finite, which would hide an overflow.
        let y = linear(&x, truth.intercept, &truth.slopes)
            .mapv_into(|eta| self.design.family.inverse_link(eta));
        Drawn { x, y, status: None, both: None }
    }
}

/// The linear predictor in each row of `x`, under a model with the slopes `(column, β)`.
pub(super) fn linear(x: &Array2<f64>, intercept: f64, slopes: &[(usize, f64)]) -> Array1<f64> {
    let mut eta = Array1::from_elem(x.nrows(), intercept);
    slopes.iter().for_each(|&(column, beta)| eta.scaled_add(beta, &x.column(column)));
    eta
}

/// The probability of a structural zero, under such a model of its log odds.
pub(super) fn zero_chances(
    x: &Array2<f64>,
    intercept: f64,
    slopes: &[(usize, f64)],
) -> Array1<f64> {
    linear(x, intercept, slopes).mapv_into(|zeta| Link::Logit.inverse(zeta))
}

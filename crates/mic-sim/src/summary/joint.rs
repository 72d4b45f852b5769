//! Statistics that need several numbers from each replicate.

use super::order::resamples;
use super::statistic::{Accumulator, bootstrap_error, jackknife_error};
use crate::measures::{JointStatistic, Statistic};

/// The numbers of a fit that leaves the column out.
const LEFT_OUT: [f64; 3] = [0.0; 3];

/// The replicates seen so far.
pub struct Joint {
    statistic: JointStatistic,
    estimates: Accumulator,
    variances: Accumulator,
    /// The numbers of each fit, unless they are [`LEFT_OUT`]. With many columns nearly all are.
    kept: Vec<[f64; 3]>,
}

impl Joint {
    pub fn new(statistic: JointStatistic) -> Self {
        let of_estimates = match statistic {
            JointStatistic::RelativeError => Statistic::Deviation,
            JointStatistic::CoversMean => Statistic::Mean,
        };
        let (estimates, variances) =
            (Accumulator::new(of_estimates), Accumulator::new(Statistic::RootMean));
        Self { statistic, estimates, variances, kept: Vec::new() }
    }

    pub fn push(&mut self, numbers: [f64; 3]) {
        self.estimates.push(numbers[0]);
        if self.statistic == JointStatistic::RelativeError {
            self.variances.push(numbers[1]);
        }
        if numbers != LEFT_OUT {
            self.kept.push(numbers);
        }
    }

    pub fn count(&self) -> usize {
        self.estimates.count()
    }

    /// The statistic and its Monte Carlo standard error, where there are such. `seed` is that of any
    /// bootstrap.
    pub fn result(&self, seed: u64) -> Option<(f64, Option<f64>)> {
        let (estimate, error) = match self.statistic {
            JointStatistic::RelativeError => self.relative_error()?,
            JointStatistic::CoversMean => self.covers_mean(seed)?,
        };
        Some((estimate, error.filter(|error| error.is_finite())))
    }

    /// After selection the estimates are neither normal nor independent of their standard errors, so
    /// the error is the jackknife's.
    fn relative_error(&self) -> Option<(f64, Option<f64>)> {
        let deviation = self.estimates.estimate().filter(|&deviation| deviation > 0.0)?;
        let ratio = 100.0 * self.variances.estimate()? / deviation;
        let fits = self.kept.iter().chain(std::iter::repeat(&LEFT_OUT)).take(self.count());
        let without = |&[estimate, variance, _]: &[f64; 3]| {
            100.0 * self.variances.root_mean_without(variance)
                / self.estimates.deviation_without(estimate)
        };
        Some((ratio - 100.0, jackknife_error(fits.map(without))))
    }

    /// The mean that is to be covered varies from study to study too, which a binomial error leaves
    /// out. A share is a step function of that mean, so the error is the bootstrap's.
    fn covers_mean(&self, seed: u64) -> Option<(f64, Option<f64>)> {
        let share = self.share_that_covers(self.estimates.estimate()?, |_| 1);
        let of_resample = |times: Vec<u8>| {
            let terms = self.kept.iter().zip(&times).map(|(fit, &times)| fit[0] * f64::from(times));
            let mean = terms.sum::<f64>() / self.count() as f64;
            self.share_that_covers(mean, |index| times[index].into())
        };
        let error = match (self.count(), self.kept.len()) {
            (1, _) => None,
            (_, 0) => Some(0.0),
            (count, _) => Some(bootstrap_error(resamples(count, seed).map(of_resample))),
        };
        Some((share, error))
    }

    /// The share of intervals that hold `value`, if each kept fit counts so many `times`, and the rest
    /// leave the column out.
    fn share_that_covers(&self, value: f64, times: impl Fn(usize) -> usize) -> f64 {
        let (mut held, mut left_out) = (0, self.count());
        for (index, &[_, lower, upper]) in self.kept.iter().enumerate() {
            left_out -= times(index);
            held += times(index) * usize::from(lower <= value && value <= upper);
        }
        (held + if value == 0.0 { left_out } else { 0 }) as f64 / self.count() as f64
    }
}

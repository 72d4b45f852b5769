//! Statistics that need several numbers from each replicate.

use super::statistic::{Accumulator, proportion_error};
use crate::measures::{JointStatistic, Statistic};

/// The replicates seen so far.
pub struct Joint {
    statistic: JointStatistic,
    estimates: Accumulator,
    variances: Accumulator,
    limits: Vec<(f64, f64)>,
    /// The intervals that are 0 alone. With many columns nearly all are, so they are only counted.
    zeros: usize,
}

impl Joint {
    pub fn new(statistic: JointStatistic) -> Self {
        let of_estimates = match statistic {
            JointStatistic::RelativeError => Statistic::Deviation,
            JointStatistic::CoversMean => Statistic::Mean,
        };
        let (estimates, variances) =
            (Accumulator::new(of_estimates), Accumulator::new(Statistic::RootMean));
        Self { statistic, estimates, variances, limits: Vec::new(), zeros: 0 }
    }

    pub fn push(&mut self, [estimate, second, third]: [f64; 3]) {
        self.estimates.push(estimate);
        match self.statistic {
            JointStatistic::RelativeError => self.variances.push(second),
            JointStatistic::CoversMean if (second, third) == (0.0, 0.0) => self.zeros += 1,
            JointStatistic::CoversMean => self.limits.push((second, third)),
        }
    }

    pub fn count(&self) -> usize {
        self.estimates.count()
    }

    /// The statistic and its Monte Carlo standard error, where there are such.
    pub fn result(&self) -> Option<(f64, Option<f64>)> {
        let of_estimates = self.estimates.estimate()?;
        match self.statistic {
            JointStatistic::RelativeError => {
                let model = self.variances.estimate().filter(|_| of_estimates > 0.0)?;
                let ratio = 100.0 * model / of_estimates;
                // The two are taken as independent, so their relative errors add in squares.
                let errors = self.variances.error(0).zip(self.estimates.error(0));
                let error = errors.map(|(a, b)| ratio * libm::hypot(a / model, b / of_estimates));
                Some((ratio - 100.0, error.filter(|error| error.is_finite())))
            }
            JointStatistic::CoversMean => {
                let held = self
                    .limits
                    .iter()
                    .filter(|(lower, upper)| (lower..=upper).contains(&&of_estimates));
                let held = held.count() + if of_estimates == 0.0 { self.zeros } else { 0 };
                let share = held as f64 / self.count() as f64;
                Some((share, (self.count() > 1).then(|| proportion_error(share, self.count()))))
            }
        }
    }
}

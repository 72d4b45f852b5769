//! Statistics of a stream of replicates, each with its Monte Carlo standard error.

use std::collections::BTreeMap;

use super::order::{Order, resample};
use crate::measures::Statistic;

impl Statistic {
    fn order(self) -> Option<Order> {
        match self {
            Self::Median => Some(Order::Median),
            Self::Mad => Some(Order::Mad),
            Self::Mean | Self::Proportion | Self::Deviation | Self::RootMean => None,
        }
    }
}

/// The values seen so far. A median or a MAD keeps them all, and a standard deviation those that are
/// not 0.
#[derive(Clone, Debug)]
pub struct Accumulator {
    statistic: Statistic,
    count: usize,
    sum: f64,
    spread: Spread,
    /// The spread of the values times [`SHRINK`], which is used when their own squares overflow.
    shrunk: Spread,
    kept: Vec<f64>,
    /// The error that [`bootstrap`] found for them.
    bootstrapped: Option<f64>,
}

/// Welford's running mean, and sum of squared deviations from it.
#[derive(Clone, Copy, Debug, Default)]
struct Spread {
    centre: f64,
    squares: f64,
}

/// 2⁻⁶⁰⁰, which scales a number exactly.
const SHRINK: f64 = f64::from_bits((1023 - 600) << 52);
/// Smaller values count as 0 beside one whose square overflows. Scaled, they would be slow subnormals.
const NEGLIGIBLE: f64 = 1e100;

impl Spread {
    /// Takes the value that makes `count` in all.
    fn push(&mut self, value: f64, count: usize) {
        let step = value - self.centre;
        self.centre += step / count as f64;
        self.squares += step * (value - self.centre);
    }
}

/// The error of a share that was 0, or 1, in each of `count` replicates. It is the distance to
/// Wilson's limit at one standard error, and about the error if one replicate had differed.
pub fn error_at_bound(count: usize) -> f64 {
    1.0 / (count + 1) as f64
}

/// The error of a statistic, from its values with each replicate left out in turn.
pub fn jackknife_error(statistics: impl Iterator<Item = f64>) -> Option<f64> {
    let spread = Accumulator::of(statistics);
    // Without one of two replicates there is no standard deviation.
    (spread.count > 2).then(|| spread.deviation(spread.count) * (spread.count - 1) as f64)
}

/// The error of a statistic, from its values in the resamples.
pub fn bootstrap_error(statistics: impl IntoIterator<Item = f64>) -> f64 {
    Accumulator::of(statistics).deviation(1)
}

impl Accumulator {
    pub fn new(statistic: Statistic) -> Self {
        let (spread, shrunk) = Default::default();
        Self { statistic, count: 0, sum: 0.0, spread, shrunk, kept: Vec::new(), bootstrapped: None }
    }

    fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut accumulator = Self::new(Statistic::Mean);
        values.into_iter().for_each(|value| accumulator.push(value));
        accumulator
    }

    pub fn push(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.spread.push(value, self.count);
        self.shrunk.push(if value.abs() < NEGLIGIBLE { 0.0 } else { value * SHRINK }, self.count);
        if self.statistic.order().is_some()
            || self.statistic == Statistic::Deviation && value != 0.0
        {
            self.kept.push(value);
            self.bootstrapped = None;
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The statistic, or `None` without values.
    pub fn estimate(&self) -> Option<f64> {
        // The plain sum is exact for counts, so that 235 of 500 is 0.47 to the last digit.
        let mean = self.sum / self.count as f64;
        let fewest = if self.statistic == Statistic::Deviation { 2 } else { 1 };
        (self.count >= fewest).then(|| match self.statistic {
            Statistic::Mean | Statistic::Proportion => mean,
            Statistic::Deviation => self.deviation(1),
            Statistic::RootMean => mean.sqrt(),
            Statistic::Median => Order::Median.of(&self.kept),
            Statistic::Mad => Order::Mad.of(&self.kept),
        })
    }

    /// The Monte Carlo standard error, or `None` with too few values or after an overflow.
    pub fn error(&self, seed: u64) -> Option<f64> {
        if self.count < 2 {
            return None;
        }
        let of_mean = self.deviation(self.count);
        let error = match self.statistic {
            Statistic::Mean => of_mean,
            Statistic::Proportion => {
                let share = self.estimate()?;
                (share * (1.0 - share) / self.count as f64).sqrt()
            }
            // The usual s/√(2·(n − 1)) is for normal values, which estimates are not after selection.
            Statistic::Deviation => {
                let values = self.kept.iter().chain(std::iter::repeat(&0.0)).take(self.count);
                jackknife_error(values.map(|&value| self.deviation_without(value)))?
            }
            Statistic::RootMean if of_mean == 0.0 => 0.0,
            // The delta method: d√m = dm / (2√m).
            Statistic::RootMean => of_mean / (2.0 * self.estimate()?),
            Statistic::Median => self.resampled(Order::Median, seed),
            Statistic::Mad => self.resampled(Order::Mad, seed),
        };
        error.is_finite().then_some(error)
    }

    fn resampled(&self, order: Order, seed: u64) -> f64 {
        self.bootstrapped.unwrap_or_else(|| bootstrap_errors(&[(order, &self.kept)], seed)[0])
    }

    /// The standard deviation of the others, if `value` is one of the values.
    pub fn deviation_without(&self, value: f64) -> f64 {
        let (deviation, n) = (self.deviation(1), self.count as f64);
        if deviation == 0.0 {
            return 0.0;
        }
        // In units of the deviation, no square overflows.
        let z = (value - self.spread.centre) / deviation;
        deviation * ((n - 1.0 - z * z * n / (n - 1.0)).max(0.0) / (n - 2.0)).sqrt()
    }

    /// The square root of the mean of the others, if `value` is one of the values.
    pub fn root_mean_without(&self, value: f64) -> f64 {
        ((self.sum - value).max(0.0) / (self.count - 1) as f64).sqrt()
    }

    /// √(variance/`divisor`).
    fn deviation(&self, divisor: usize) -> f64 {
        let root =
            |spread: Spread| (spread.squares / (self.count - 1) as f64 / divisor as f64).sqrt();
        if self.spread.squares.is_finite() { root(self.spread) } else { root(self.shrunk) / SHRINK }
    }
}

/// Bootstraps every median and MAD among `accumulators` at once, which is quicker than one at a time.
pub fn bootstrap<'a>(accumulators: impl Iterator<Item = &'a mut Accumulator>, seed: u64) {
    let mut by_count = BTreeMap::<_, Vec<_>>::new();
    for (order, accumulator) in
        accumulators.filter_map(|accumulator| Some((accumulator.statistic.order()?, accumulator)))
    {
        by_count.entry(accumulator.count).or_default().push((order, accumulator));
    }
    for (_, alike) in by_count.range_mut(2..) {
        let samples = Vec::from_iter(
            alike.iter().map(|(order, accumulator)| (*order, &accumulator.kept[..])),
        );
        let errors = bootstrap_errors(&samples, seed);
        alike
            .iter_mut()
            .zip(errors)
            .for_each(|((_, accumulator), error)| accumulator.bootstrapped = Some(error));
    }
}

/// The standard deviation of each statistic over resamples of its values, which are equal in number.
fn bootstrap_errors(samples: &[(Order, &[f64])], seed: u64) -> Vec<f64> {
    resample(samples, seed).into_iter().map(bootstrap_error).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(
        statistic: Statistic,
        values: impl IntoIterator<Item = f64>,
    ) -> (Option<f64>, Option<f64>) {
        let mut accumulator = Accumulator::new(statistic);
        values.into_iter().for_each(|value| accumulator.push(value));
        (accumulator.estimate(), accumulator.error(7))
    }

    #[track_caller]
    fn assert_near(value: Option<f64>, expected: f64, share: f64) {
        assert!((value.unwrap() / expected - 1.0).abs() <= share, "{value:?} is not {expected}");
    }

    #[test]
    fn small_samples_match_r() {
        let values = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0];
        let (mean, error) = of(Statistic::Mean, values);
        assert_eq!(mean, Some(3.875));
        assert_near(error, (52.875_f64 / 7.0 / 8.0).sqrt(), 1e-14);
        assert_eq!(of(Statistic::Median, values).0, Some(3.5));
        assert_eq!(of(Statistic::Median, [2.0, 9.0, 1.0]).0, Some(2.0));
        assert_near(of(Statistic::Mad, values).0, 2.9652, 1e-14);
    }

    #[test]
    fn values_whose_squares_overflow_still_have_an_error() {
        for statistic in [Statistic::Mean, Statistic::Deviation] {
            let error = |scale: f64| of(statistic, [0.0, 3.0, 1.0, 4.0].map(|x| x * scale)).1;
            assert_near(error(1e200), 1e200 * error(1.0).unwrap(), 1e-14);
        }
    }

    #[test]
    fn too_few_values_give_no_number() {
        assert_eq!(of(Statistic::Median, []), (None, None));
        assert_eq!(of(Statistic::Mad, [2.0]), (Some(0.0), None));
        assert_eq!(of(Statistic::RootMean, [0.0, 0.0]), (Some(0.0), Some(0.0)));
        assert_eq!(of(Statistic::Deviation, [1.0, 3.0]), (Some(2.0_f64.sqrt()), None));
        assert_eq!(of(Statistic::Deviation, [0.0; 3]), (Some(0.0), Some(0.0)));
    }

    /// Uniform quantiles have density 1. So the median has error 1/(2√n), and the MAD, whose
    /// deviations have density 2, 1.4826/(4√n). Var(U²) = 4/45 gives that of the root mean square.
    #[test]
    fn errors_match_large_sample_theory() {
        let n = 2500.0_f64;
        let uniform = || (0..2500).map(|i| (f64::from(i) + 0.5) / n);
        assert_near(of(Statistic::Median, uniform()).1, 0.5 / n.sqrt(), 0.12);
        assert_near(of(Statistic::Mad, uniform()).1, 1.4826 * 0.25 / n.sqrt(), 0.12);
        let (root, error) = of(Statistic::RootMean, uniform().map(|u| u * u));
        assert_near(root, (1.0_f64 / 3.0).sqrt(), 1e-6);
        assert_near(error, (1.0 / 15.0 / n).sqrt(), 1e-3);
    }
}

//! Statistics of a stream of replicates, each with its Monte Carlo standard error.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

/// Enough for the bootstrap error to be right to about 1/√(2·400) = 3.5%.
const RESAMPLES: usize = 400;
/// Makes the MAD estimate the standard deviation of a normal sample. The value is R's.
const MAD_SCALE: f64 = 1.4826;

/// How the values of the replicates become one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Mean,
    /// The square root of the mean.
    RootMean,
    Median,
    Mad,
}

/// The values seen so far. Only a median or a MAD needs to keep them.
#[derive(Clone, Debug)]
pub struct Accumulator {
    statistic: Statistic,
    count: usize,
    sum: f64,
    /// Welford's running mean, and sum of squared deviations from it.
    centre: f64,
    squares: f64,
    kept: Vec<f64>,
}

impl Accumulator {
    pub fn new(statistic: Statistic) -> Self {
        Self { statistic, count: 0, sum: 0.0, centre: 0.0, squares: 0.0, kept: Vec::new() }
    }

    pub fn push(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        let step = value - self.centre;
        self.centre += step / self.count as f64;
        self.squares += step * (value - self.centre);
        if matches!(self.statistic, Statistic::Median | Statistic::Mad) {
            self.kept.push(value);
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The statistic, or `None` without values.
    pub fn estimate(&self) -> Option<f64> {
        // The plain sum is exact for counts, so that 235 of 500 is 0.47 to the last digit.
        let mean = self.sum / self.count as f64;
        (self.count > 0).then(|| match self.statistic {
            Statistic::Mean => mean,
            Statistic::RootMean => mean.sqrt(),
            Statistic::Median => median(&mut self.kept.clone()),
            Statistic::Mad => mad(&mut self.kept.clone()),
        })
    }

    /// The Monte Carlo standard error, or `None` with fewer than two values or after an overflow.
    pub fn error(&self, seed: u64) -> Option<f64> {
        if self.count < 2 {
            return None;
        }
        let of_mean = (self.variance() / self.count as f64).sqrt();
        let error = match self.statistic {
            Statistic::Mean => of_mean,
            Statistic::RootMean if of_mean == 0.0 => 0.0,
            // The delta method: d√m = dm / (2√m).
            Statistic::RootMean => of_mean / (2.0 * self.estimate()?),
            Statistic::Median => bootstrap(&self.kept, median, seed),
            Statistic::Mad => bootstrap(&self.kept, mad, seed),
        };
        error.is_finite().then_some(error)
    }

    fn variance(&self) -> f64 {
        self.squares / (self.count - 1) as f64
    }
}

/// The standard deviation of `statistic` over resamples of `values`.
fn bootstrap(values: &[f64], statistic: fn(&mut [f64]) -> f64, seed: u64) -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut resample = vec![0.0; values.len()];
    let mut spread = Accumulator::new(Statistic::Mean);
    for _ in 0..RESAMPLES {
        // Not `random_range`, whose algorithm may change with a release of rand.
        resample.fill_with(|| {
            values[((u64::from(random.next_u32()) * values.len() as u64) >> 32) as usize]
        });
        spread.push(statistic(&mut resample));
    }
    spread.variance().sqrt()
}

/// In linear time. `values` is not empty, and is reordered.
fn median(values: &mut [f64]) -> f64 {
    let length = values.len();
    let (below, &mut middle, _) = values.select_nth_unstable_by(length / 2, f64::total_cmp);
    match length % 2 {
        1 => middle,
        _ => below.iter().copied().fold(f64::NEG_INFINITY, f64::max).midpoint(middle),
    }
}

/// The scaled median absolute deviation from the median. `values` is overwritten.
fn mad(values: &mut [f64]) -> f64 {
    let centre = median(values);
    values.iter_mut().for_each(|value| *value = (*value - centre).abs());
    MAD_SCALE * median(values)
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
    fn too_few_values_give_no_number() {
        assert_eq!(of(Statistic::Median, []), (None, None));
        assert_eq!(of(Statistic::Mad, [2.0]), (Some(0.0), None));
        assert_eq!(of(Statistic::RootMean, [0.0, 0.0]), (Some(0.0), Some(0.0)));
    }

    /// Uniform quantiles have density 1. So the median has error 1/(2√n), and the MAD, whose
    /// deviations have density 2, 1.4826/(4√n). Var(U²) = 4/45 gives that of the root mean square.
    #[test]
    fn errors_match_large_sample_theory() {
        let n = 2500.0_f64;
        let uniform = || (0..2500).map(|i| (f64::from(i) + 0.5) / n);
        assert_near(of(Statistic::Median, uniform()).1, 0.5 / n.sqrt(), 0.12);
        assert_near(of(Statistic::Mad, uniform()).1, MAD_SCALE * 0.25 / n.sqrt(), 0.12);
        let (root, error) = of(Statistic::RootMean, uniform().map(|u| u * u));
        assert_near(root, (1.0_f64 / 3.0).sqrt(), 1e-6);
        assert_near(error, (1.0 / 15.0 / n).sqrt(), 1e-3);
    }
}

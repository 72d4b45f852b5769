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
    /// The mean of zeros and ones, with the binomial error.
    Proportion,
    /// The standard deviation.
    Deviation,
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
    spread: Spread,
    /// Of the values times [`SHRINK`], for when their own squares overflow.
    shrunk: Spread,
    kept: Vec<f64>,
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

/// √(p·(1 − p)/n).
pub fn proportion_error(share: f64, count: usize) -> f64 {
    (share * (1.0 - share) / count as f64).sqrt()
}

impl Accumulator {
    pub fn new(statistic: Statistic) -> Self {
        let (spread, shrunk) = Default::default();
        Self { statistic, count: 0, sum: 0.0, spread, shrunk, kept: Vec::new() }
    }

    pub fn push(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.spread.push(value, self.count);
        self.shrunk.push(if value.abs() < NEGLIGIBLE { 0.0 } else { value * SHRINK }, self.count);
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
        let fewest = if self.statistic == Statistic::Deviation { 2 } else { 1 };
        (self.count >= fewest).then(|| match self.statistic {
            Statistic::Mean | Statistic::Proportion => mean,
            Statistic::Deviation => self.deviation(1),
            Statistic::RootMean => mean.sqrt(),
            Statistic::Median => median(&sorted(&self.kept).0),
            Statistic::Mad => mad(&sorted(&self.kept).0),
        })
    }

    /// The Monte Carlo standard error, or `None` with fewer than two values or after an overflow.
    pub fn error(&self, seed: u64) -> Option<f64> {
        if self.count < 2 {
            return None;
        }
        let of_mean = self.deviation(self.count);
        let error = match self.statistic {
            Statistic::Mean => of_mean,
            Statistic::Proportion => proportion_error(self.estimate()?, self.count),
            // That of a normal sample, as Morris, White and Crowther (2019) give it.
            Statistic::Deviation => self.deviation(2 * (self.count - 1)),
            Statistic::RootMean if of_mean == 0.0 => 0.0,
            // The delta method: d√m = dm / (2√m).
            Statistic::RootMean => of_mean / (2.0 * self.estimate()?),
            Statistic::Median => bootstrap(&self.kept, median, seed),
            Statistic::Mad => bootstrap(&self.kept, mad, seed),
        };
        error.is_finite().then_some(error)
    }

    /// √(variance/`divisor`).
    fn deviation(&self, divisor: usize) -> f64 {
        let root =
            |spread: Spread| (spread.squares / (self.count - 1) as f64 / divisor as f64).sqrt();
        if self.spread.squares.is_finite() { root(self.spread) } else { root(self.shrunk) / SHRINK }
    }
}

/// A value, and how many times a sample has it.
type Counted = (f64, usize);

/// `values` in ascending order, and the place there of each.
fn sorted(values: &[f64]) -> (Vec<Counted>, Vec<usize>) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut places = vec![0; values.len()];
    order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    (order.into_iter().map(|index| (values[index], 1)).collect(), places)
}

/// The standard deviation of `statistic` over resamples of `values`. A resample is only new counts,
/// so one sort serves them all.
fn bootstrap(values: &[f64], statistic: fn(&[Counted]) -> f64, seed: u64) -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (mut resample, places) = sorted(values);
    let mut spread = Accumulator::new(Statistic::Mean);
    for _ in 0..RESAMPLES {
        resample.iter_mut().for_each(|(_, count)| *count = 0);
        for _ in values {
            // Not `random_range`, whose algorithm may change with a release of rand.
            let drawn = (u64::from(random.next_u32()) * values.len() as u64) >> 32;
            resample[places[drawn as usize]].1 += 1;
        }
        spread.push(statistic(&resample));
    }
    spread.deviation(1)
}

/// The median of `size` values that come in ascending order.
fn middle(ascending: impl Iterator<Item = Counted>, size: usize) -> f64 {
    let (mut seen, mut lower) = (0, None);
    for (value, count) in ascending {
        seen += count;
        if 2 * seen >= size {
            let lower = *lower.get_or_insert(value);
            if 2 * seen > size {
                return lower.midpoint(value);
            }
        }
    }
    f64::NAN
}

/// `sample` is in ascending order, and its counts add up to its length.
fn median(sample: &[Counted]) -> f64 {
    middle(sample.iter().copied(), sample.len())
}

/// The scaled median absolute deviation from the median, of a sample as [`median`] takes it.
fn mad(sample: &[Counted]) -> f64 {
    let centre = median(sample);
    let deviation = |&(value, count): &Counted| ((value - centre).abs(), count);
    let (below, above) = sample.split_at(sample.partition_point(|(value, _)| *value < centre));
    let mut below = below.iter().rev().map(deviation).peekable();
    let mut above = above.iter().map(deviation).peekable();
    let outwards = std::iter::from_fn(|| {
        let next_above = above.peek().map_or(f64::INFINITY, |next| next.0);
        below.next_if(|next| next.0 <= next_above).or_else(|| above.next())
    });
    MAD_SCALE * middle(outwards, sample.len())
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
        let error =
            |scale: f64| of(Statistic::Mean, [0.0, 3.0, 1.0, 4.0].map(|value| value * scale)).1;
        assert_near(error(1e200), 1e200 * error(1.0).unwrap(), 1e-14);
    }

    #[test]
    fn counts_stand_for_repeated_values() {
        // 1, 1, 1, 4, 9, 9: the median is 2.5, and the deviations' is 1.5.
        let sample = [(0.0, 0), (1.0, 3), (2.0, 0), (4.0, 1), (9.0, 2), (10.0, 0)];
        assert_eq!((median(&sample), mad(&sample)), (2.5, MAD_SCALE * 1.5));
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

//! Medians and MADs, and the bootstrap's resamples.

use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

/// With this many resamples, the bootstrap error is right to about 1/√(2·400) = 3.5%.
const RESAMPLES: usize = 400;
/// Resamples are counted side by side, so many to an instruction.
const ABREAST: usize = 4;
/// Makes the MAD estimate the standard deviation of a normal sample. The value is R's.
const MAD_SCALE: f64 = 1.4826;

/// A statistic that depends on the order of the values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Median,
    Mad,
}

impl Order {
    /// The statistic of one or more values.
    pub fn of(self, values: &[f64]) -> f64 {
        let mut ascending = values.to_vec();
        ascending.sort_unstable_by(f64::total_cmp);
        self.of_counted(&ascending, |place| place)
    }

    /// The statistic of a resample of `ascending`, in which the first k values were drawn `before(k)` times in all.
    fn of_counted(self, ascending: &[f64], before: impl Fn(usize) -> usize) -> f64 {
        let size = ascending.len();
        let middle = |ranked: &dyn Fn(usize) -> f64| {
            let lower = ranked(size.div_ceil(2));
            lower.midpoint(if size.is_multiple_of(2) { ranked(size / 2 + 1) } else { lower })
        };
        let centre = middle(&|rank| ascending[first(size - 1, |place| before(place + 1) >= rank)]);
        if self == Self::Median {
            return centre;
        }
        let (below, above) = ascending.split_at(ascending.partition_point(|&value| value < centre));
        let within = |deviation: f64| {
            let end = below.len() + above.partition_point(|value| value - centre <= deviation);
            before(end) - before(below.partition_point(|value| centre - value > deviation))
        };
        // On each side the deviations grow outwards, and the one of this rank is the first to take in so many.
        let ranked = |rank: usize| {
            let outwards = |length: usize, deviation: &dyn Fn(usize) -> f64| {
                let place = first(length, |place| within(deviation(place)) >= rank);
                if place < length { deviation(place) } else { f64::INFINITY }
            };
            let down = outwards(below.len(), &|place| centre - below[below.len() - 1 - place]);
            down.min(outwards(above.len(), &|place| above[place] - centre))
        };
        MAD_SCALE * middle(&ranked).abs()
    }
}

/// The first number under `end` for which `holds`, which then holds for the later ones too. Otherwise `end`.
fn first(mut end: usize, holds: impl Fn(usize) -> bool) -> usize {
    let mut start = 0;
    while start < end {
        let middle = start.midpoint(end);
        if holds(middle) { end = middle } else { start = middle + 1 }
    }
    start
}

/// Each sample's statistic in every resample. The samples all have the same size, and so share the draws.
///
/// A resample is only new counts, so one sort serves them all.
pub fn resample(samples: &[(Order, &[f64])], seed: u64) -> Vec<Vec<f64>> {
    let size = samples.first().map_or(0, |(_, values)| values.len());
    let sorted: Vec<_> = samples.par_iter().map(|(_, values)| sorted(values)).collect();
    let batch = |before: &mut Vec<[u32; ABREAST]>, batch: usize| {
        let counts = draw_counts(size, seed, batch * ABREAST);
        let statistics = |((order, _), (ascending, indices)): (&(Order, _), &(Vec<_>, Vec<_>))| {
            let mut sums = [0; ABREAST];
            for (before, &index) in before[1..].iter_mut().zip(indices) {
                let counts: [u8; ABREAST] = counts[index as usize];
                sums = std::array::from_fn(|lane| sums[lane] + u32::from(counts[lane]));
                *before = sums;
            }
            let of_lane = |lane| order.of_counted(ascending, |place| before[place][lane] as usize);
            std::array::from_fn::<_, ABREAST, _>(of_lane)
        };
        Vec::from_iter(samples.iter().zip(&sorted).map(statistics))
    };
    let batches = (0..RESAMPLES / ABREAST).into_par_iter();
    let batches: Vec<_> = batches.map_init(|| vec![[0; ABREAST]; size + 1], batch).collect();
    (0..samples.len()).map(|k| batches.iter().flat_map(|batch| batch[k]).collect()).collect()
}

/// How often each of `size` values is drawn, in every resample.
pub fn resamples(size: usize, seed: u64) -> impl Iterator<Item = Vec<u8>> {
    (0..RESAMPLES).step_by(ABREAST).flat_map(move |first| {
        let counts = draw_counts(size, seed, first);
        (0..ABREAST).map(move |lane| counts.iter().map(|counts| counts[lane]).collect())
    })
}

/// `values` in ascending order, and the index that each had.
fn sorted(values: &[f64]) -> (Vec<f64>, Vec<u32>) {
    let mut pairs = Vec::from_iter(values.iter().copied().zip(0..));
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().unzip()
}

/// How often each index is drawn, in the resamples from `first` on. A count of 256 has a chance under 10⁻⁵⁰⁰.
fn draw_counts(size: usize, seed: u64, first: usize) -> Vec<[u8; ABREAST]> {
    let (mut random, mut counts) = (ChaCha8Rng::seed_from_u64(seed), vec![[0; ABREAST]; size]);
    random.set_word_pos(first as u128 * size as u128);
    // Not `random_range`, whose algorithm may change with a release of rand.
    let mut draw = || ((u64::from(random.next_u32()) * size as u64) >> 32) as usize;
    (0..ABREAST).for_each(|lane| (0..size).for_each(|_| counts[draw()][lane] += 1));
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn median(mut values: Vec<f64>) -> f64 {
        values.sort_by(f64::total_cmp);
        (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
    }

    #[test]
    fn counts_give_what_the_resamples_themselves_do() {
        for size in [1, 2, 7, 50] {
            // Many ties, and a long tail.
            let values = Vec::from_iter((0..size).map(|i| (i * i % 11 * (i % 4)) as f64 - 3.5));
            let found = resample(&[(Order::Median, &values), (Order::Mad, &values)], 3);
            let mut random = ChaCha8Rng::seed_from_u64(3);
            let mut draw = |_| values[((u64::from(random.next_u32()) * size) >> 32) as usize];
            let expected = (0..RESAMPLES).map(|_| {
                let drawn = Vec::from_iter((0..size).map(&mut draw));
                let centre = median(drawn.clone());
                (centre, MAD_SCALE * median(drawn.iter().map(|x| (x - centre).abs()).collect()))
            });
            let (medians, mads): (Vec<_>, Vec<_>) = expected.unzip();
            assert_eq!(found, [medians, mads], "{size}");
        }
    }
}

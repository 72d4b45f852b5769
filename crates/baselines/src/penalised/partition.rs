//! Deals the observations out to folds.

use std::collections::BTreeMap;

use mic_engine::random::Random;
use mic_engine::{CheckedSample, Family, Intercept, Part, Result, Sample};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

/// Up to this many observations are shuffled one by one, exactly as if each had its own row.
const MOST_SHUFFLED: usize = 5_000_000;

/// From this many like observations on, their numbers in the folds are as good as normal.
const MANY: f64 = 1000.0;

/// A fold label from 0 to `folds` − 1 for each of `n` rows, at random, with sizes as equal as can be.
pub fn random_folds(n: usize, folds: usize, seed: u64) -> Vec<usize> {
    stratified_folds(&vec![0.0; n], folds, seed)
}

/// As [`random_folds`], with the rows of each stratum spread evenly too.
pub fn stratified_folds(strata: &[f64], folds: usize, seed: u64) -> Vec<usize> {
    let mut order: Vec<_> = (0..strata.len()).collect();
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    order.sort_by(|&a, &b| strata[a].total_cmp(&strata[b]));
    let mut labels = vec![0; strata.len()];
    order.into_iter().enumerate().for_each(|(rank, row)| labels[row] = rank % folds.max(1));
    labels
}

/// The random folds that a path would use, as each fold's label with the observations that it holds of a row.
/// A row with trials or a frequency weight is split among the folds.
///
/// # Errors
/// If the sample cannot be fitted.
pub fn split_folds(
    family: Family,
    sample: &Sample<'_>,
    folds: usize,
    seed: u64,
) -> Result<Vec<(usize, Part)>> {
    let data = CheckedSample::new(family, sample, Intercept::Unpenalised)?;
    let Partition { cells, held_out } = Partition::random(&data, folds, seed);
    let cells = &cells;
    let parts = |(fold, held): (usize, BTreeMap<usize, f64>)| {
        held.into_iter().map(move |(cell, count)| (fold, Part { count, ..cells[cell] }))
    };
    Ok(held_out.into_iter().flat_map(parts).collect())
}

/// The folds of a sample.
#[derive(Debug, Default)]
pub(super) struct Partition {
    /// The like observations: a row, or its successes or its failures.
    cells: Vec<Part>,
    /// By fold and then by cell, how many are held out.
    held_out: BTreeMap<usize, BTreeMap<usize, f64>>,
}

impl Partition {
    /// With each row whole in the fold of its label.
    pub fn of_rows(data: &CheckedSample, labels: &[usize]) -> Self {
        let mut partition = Self::default();
        for (row, &label) in labels.iter().enumerate() {
            let count = data.units.counts[row];
            partition.cells.push(Part { row, y: data.response.y[row], count });
            partition.hold(label, row, count);
        }
        partition
    }

    /// At random. A cluster stays together, and a row that stands for several observations is split as their
    /// own rows would be. Proportions, and events, are spread evenly.
    pub fn random(data: &CheckedSample, folds: usize, seed: u64) -> Self {
        let (y, counts) = (&data.response.y, &data.units.counts);
        let deal = |strata: Vec<f64>| stratified_folds(&strata, folds, seed);
        let stratum = |row: usize, y: f64| match data.response.events() {
            Some(events) => f64::from(events[row]),
            None if data.family().takes_trials() => y,
            None => 0.0,
        };
        if let Some(clusters) = &data.units.clusters {
            let mean = |rows: &Vec<usize>| {
                let sum = |of: &dyn Fn(usize) -> f64| {
                    rows.iter().map(|&i| counts[i] * of(i)).sum::<f64>()
                };
                // Rounded, so that equal proportions tie however they were summed.
                (1e9 * sum(&|i| stratum(i, y[i])) / sum(&|_| 1.0)).round()
            };
            let mut labels = vec![0; data.rows()];
            for (rows, label) in clusters.iter().zip(deal(clusters.iter().map(mean).collect())) {
                rows.iter().for_each(|&row| labels[row] = label);
            }
            return Self::of_rows(data, &labels);
        }
        if counts.iter().all(|&count| count <= 1.0) {
            return Self::of_rows(
                data,
                &deal((0..data.rows()).map(|i| stratum(i, y[i])).collect()),
            );
        }
        let (mut partition, mut observations) = (Self::default(), Vec::new());
        let count = data.units.observations();
        for row in (0..data.rows()).filter(|&row| counts[row] > 0.0) {
            let (first, frequency) = (partition.cells.len(), data.units.frequencies[row]);
            partition.cells.extend(cells(data, row));
            for _ in 0..if count <= MOST_SHUFFLED { frequency as usize } else { 0 } {
                for (cell, part) in partition.cells.iter().enumerate().skip(first) {
                    observations
                        .extend(std::iter::repeat_n(cell, (part.count / frequency) as usize));
                }
            }
        }
        let parts = observations.iter().map(|&cell| partition.cells[cell]);
        let labels = deal(parts.map(|part| stratum(part.row, part.y)).collect());
        observations.iter().zip(labels).for_each(|(&cell, label)| partition.hold(label, cell, 1.0));
        if observations.is_empty() {
            partition.scatter(folds.min(count), seed);
        }
        partition
    }

    /// Gives each observation a fold independently of the others.
    fn scatter(&mut self, folds: usize, seed: u64) {
        let mut random = Random::new(std::array::from_fn(|k| seed.to_le_bytes()[k % 8]));
        for cell in 0..self.cells.len() {
            let mut left = self.cells[cell].count;
            if left < MANY {
                (0..left as usize).for_each(|_| self.hold(random.below(folds), cell, 1.0));
                continue;
            }
            for fold in 0..folds {
                let share = 1.0 / (folds - fold) as f64;
                let count = left * share + (left * share * (1.0 - share)).sqrt() * random.normal();
                let count = count.round().clamp(0.0, left);
                self.hold(fold, cell, count);
                left -= count;
            }
        }
    }

    fn hold(&mut self, fold: usize, cell: usize, count: f64) {
        *self.held_out.entry(fold).or_default().entry(cell).or_default() += count;
    }

    /// Each fold's held-out observations, and the others.
    pub fn splits(&self) -> impl Iterator<Item = (Vec<Part>, Vec<Part>)> {
        self.held_out.values().map(|held| {
            let out = held.iter().map(|(&cell, &count)| Part { count, ..self.cells[cell] });
            let (mut training, mut next) = (Vec::with_capacity(self.cells.len()), 0);
            for (&cell, &count) in held {
                let part = self.cells[cell];
                training.extend_from_slice(&self.cells[next..cell]);
                training.extend(
                    (part.count > count).then_some(Part { count: part.count - count, ..part }),
                );
                next = cell + 1;
            }
            training.extend_from_slice(&self.cells[next..]);
            (out.collect(), training)
        })
    }
}

/// A row as it is or, if its single trials count, its successes and then its failures.
fn cells(data: &CheckedSample, row: usize) -> Vec<Part> {
    let (y, count, frequency) =
        (data.response.y[row], data.units.counts[row], data.units.frequencies[row]);
    if count == frequency {
        return vec![Part { row, y, count }];
    }
    let successes = (y * count / frequency).round() * frequency;
    let parts =
        [Part { row, y: 1.0, count: successes }, Part { row, y: 0.0, count: count - successes }];
    parts.into_iter().filter(|part| part.count > 0.0).collect()
}

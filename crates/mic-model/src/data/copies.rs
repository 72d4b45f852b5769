//! Finds rows that were entered more than once.
//!
//! Discrete data repeat rows by chance. But then rows that differ by one step in one variable are at least
//! as common, whatever the variables' joint distribution. Copies come without such neighbours.

use std::hash::{DefaultHasher, Hash, Hasher};

/// Fewer copies than this share of the rows change no fit much.
const LEAST_SHARE: f64 = 0.02;

/// The rows that have copies must number this many, and [`PER_NEIGHBOUR`] more for each pair of neighbours.
const FEWEST: usize = 3;
const PER_NEIGHBOUR: usize = 8;

/// Any two values are a step apart in a variable with no more values than this, or with one that this share of
/// the distinct rows have, as a zero often is.
const COARSE: usize = 20;
const COMMON: f64 = 0.1;

/// One variable's value in each row.
pub struct ComparedColumn {
    pub values: Vec<f64>,
    /// Whether the values stand for labels, any two of which are a step apart.
    pub has_labels: bool,
}

/// How many rows repeat an earlier one in every variable, if chance cannot explain them.
pub fn copied_rows(variables: &[ComparedColumn]) -> Option<usize> {
    let rows = variables.first()?.values.len();
    // A row's digest is a sum, so that one variable can be taken out of it.
    let digest = |variable: usize, row: usize| {
        let mut hasher = DefaultHasher::new();
        (variable, (variables[variable].values[row] + 0.0).to_bits()).hash(&mut hasher);
        hasher.finish()
    };
    let whole = |row| (0..variables.len()).fold(0, |sum: u64, v| sum.wrapping_add(digest(v, row)));
    let mut digests: Vec<_> = (0..rows).map(|row| (whole(row), row)).collect();
    digests.sort_unstable();
    let repeated = digests.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1).count();
    digests.dedup_by_key(|(whole, _)| *whole);
    let copies = rows - digests.len();
    if repeated < FEWEST || (copies as f64) < LEAST_SHARE * rows as f64 {
        return None;
    }
    let neighbours = variables.iter().enumerate().map(|(v, variable)| {
        let others = |&(whole, row): &(u64, usize)| {
            (whole.wrapping_sub(digest(v, row)), variable.values[row])
        };
        let (mut rest, step): (Vec<_>, _) = (
            digests.iter().map(others).collect(),
            variable.step(digests.iter().map(|(_, row)| *row)),
        );
        rest.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        rest.windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && pair[1].1 - pair[0].1 <= step)
            .count()
    });
    (repeated >= FEWEST + PER_NEIGHBOUR * neighbours.sum::<usize>()).then_some(copies)
}

impl ComparedColumn {
    /// The largest difference that counts as one step, among some distinct `rows`.
    fn step(&self, rows: impl Iterator<Item = usize>) -> f64 {
        let mut values = rows.map(|row| self.values[row]).collect::<Vec<_>>();
        values.sort_by(f64::total_cmp);
        let is_common = |alike: &[f64]| alike.len() as f64 >= COMMON * values.len() as f64;
        let has_common = values.chunk_by(|a, b| a == b).any(is_common);
        values.dedup();
        if self.has_labels || has_common || values.len() <= COARSE {
            return f64::INFINITY;
        }
        // Values that are rounded leave gaps of one unit. Those that are not leave one least gap.
        let mut gaps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        1.5 * gaps[gaps.len() / 20]
    }
}

//! Keeps the intervals of one column for a zip plot (Morris, White and Crowther 2019).

use crate::measures::{Interval, ScoredFit};

/// More intervals would not change the picture.
const MOST_INTERVALS: usize = 1000;
/// The column that is shown is chosen among this many first ones.
const MOST_COLUMNS: usize = 24;

/// The intervals for one column's coefficient.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Zip {
    /// The column.
    pub column: usize,
    /// Each kind that the method gives, with its first intervals.
    pub kinds: Vec<(Interval, Vec<Limits>)>,
}

/// An estimate and its limits, less the true value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The estimate.
    pub estimate: f64,
    /// The lower limit.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
}

/// For each column that may be shown, its true slope, how often it was selected, and its intervals.
pub struct Zips(Vec<(f64, usize, Zip)>);

impl Zips {
    pub fn new(truth: &[f64]) -> Self {
        let zip =
            |column| Zip { column, kinds: Interval::ALL.map(|kind| (kind, Vec::new())).into() };
        Self(
            truth
                .iter()
                .take(MOST_COLUMNS)
                .enumerate()
                .map(|(j, &slope)| (slope, 0, zip(j)))
                .collect(),
        )
    }

    pub fn add(&mut self, fit: ScoredFit) {
        for (truth, selected, Zip { column, kinds }) in &mut self.0 {
            *selected += usize::from(fit.model.term(*column).beta != 0.0);
            for (kind, kept) in kinds.iter_mut().filter(|(_, kept)| kept.len() < MOST_INTERVALS) {
                kept.extend(kind.of(fit, *column).map(|(estimate, (lower, upper))| Limits {
                    estimate: estimate - *truth,
                    lower: lower - *truth,
                    upper: upper - *truth,
                }));
            }
        }
    }

    /// The column that is selected most nearly in half of the `fits`, where selection matters most.
    pub fn borderline(&self, fits: usize) -> Option<Zip> {
        let chosen = self.0.iter().filter(|(_, selected, _)| *selected > 0);
        let mut zip =
            chosen.min_by_key(|(_, selected, _)| (2 * selected).abs_diff(fits))?.2.clone();
        zip.kinds.retain(|(_, kept)| !kept.is_empty());
        (!zip.kinds.is_empty()).then_some(zip)
    }
}

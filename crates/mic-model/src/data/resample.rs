//! Draws the data again with replacement, in the units in which they were sampled.

use mic_core::Weighting;
use mic_engine::random::Random;
use ndarray::{Array1, Array2, Axis, ShapeBuilder};

use super::follow_up::FollowUp;
use super::prepared::Data;
use super::response::Response;
use crate::design::Scale;
use crate::error::Result;

/// Up to this many observations are drawn one by one, exactly as if each had its own row.
const MOST_DRAWN: usize = 100_000;

/// Some observations that are alike: a row as it is, or those of its single trials that have one `outcome`.
#[derive(Clone, Copy)]
struct Batch {
    row: usize,
    outcome: Option<f64>,
    count: f64,
}

/// A resample, with an entry for each of its rows.
struct Draw {
    batches: Vec<Batch>,
    /// What each row is a copy of. Copies share a fold.
    originals: Option<Vec<usize>>,
    /// Each copy of a cluster is a cluster of its own.
    clusters: Option<Vec<usize>>,
    /// Each copy of a matched set is a stratum of its own.
    strata: Option<Vec<usize>>,
}

impl Data {
    /// A bootstrap sample, prepared afresh. Its own units are these data's standardised ones.
    pub(super) fn resample(&self, random: &mut Random) -> Result<Self> {
        let Draw { batches, originals, clusters, strata } = self.draw(random);
        let rows: Vec<_> = batches.iter().map(|batch| batch.row).collect();
        let take = |values: &Array1<f64>| values.select(Axis(0), &rows);
        let each = |value: &dyn Fn(&Batch) -> f64| batches.iter().map(value).collect::<Array1<_>>();
        let Response { name, family, values, event, follow_up } = &self.response;
        let values = each(&|batch| batch.outcome.map_or(values[batch.row], |y| y * batch.count));
        let is_split = batches.iter().any(|batch| batch.outcome.is_some());
        let is_repeated = self.request.weighting() == Weighting::Frequency;
        let weights = match &self.weights {
            Some(_) if is_repeated => Some(each(&|batch| if is_split { 1.0 } else { batch.count })),
            weights => weights.as_ref().map(take),
        };
        let mut follow_up = follow_up.as_ref().map(|follow_up| follow_up.subset(&rows));
        if let Some((follow_up, strata)) = follow_up.as_mut().zip(strata) {
            follow_up.levels = vec![Vec::new(); strata.last().map_or(0, |last| last + 1)];
            follow_up.strata = Some(strata);
        }
        let response = Response {
            name: name.clone(),
            family: *family,
            values,
            event: event.clone(),
            follow_up,
        };
        let mut data = Self {
            x: Array2::from_shape_fn((rows.len(), self.p()).f(), |(i, j)| self.x[[rows[i], j]]),
            names: self.names.clone(),
            term_of: self.term_of.clone(),
            structure: self.structure.clone(),
            scales: vec![Scale::NONE; self.p()],
            keep: self.keep.clone(),
            own_layout: self.own_layout,
            offsets: self.offsets.as_ref().map(take),
            trials: if is_split {
                Some(each(&|batch| batch.count))
            } else {
                self.trials.as_ref().map(take)
            },
            units: originals,
            folds: self.folds.as_ref().map(|folds| rows.iter().map(|&row| folds[row]).collect()),
            penalty_factors: self.penalty_factors.clone(),
            weights,
            clusters,
            ..Self::empty(&self.source, &self.request, response)
        };
        data.prepare()?;
        Ok(data)
    }

    fn draw(&self, random: &mut Random) -> Draw {
        let mut sample = |n: usize| {
            let mut drawn: Vec<_> = (0..n).map(|_| random.below(n)).collect();
            drawn.sort_unstable();
            drawn
        };
        let (frequencies, n) = (&self.observations.frequencies, self.observations.observations());
        let named = self.clusters.as_ref().and(self.observations.clusters.as_ref());
        let follow_up = self.response.follow_up.as_ref().filter(|_| named.is_none());
        let matched = follow_up.and_then(FollowUp::matched_sets);
        if let Some(clusters) = named.or(matched.as_ref()) {
            let (mut batches, mut originals, mut copies) = (Vec::new(), Vec::new(), Vec::new());
            for (copy, cluster) in sample(clusters.len()).into_iter().enumerate() {
                batches.extend(clusters[cluster].iter().map(|&row| Batch {
                    row,
                    outcome: None,
                    count: frequencies[row],
                }));
                originals.resize(batches.len(), cluster);
                copies.resize(batches.len(), copy);
            }
            let (clusters, strata) =
                if named.is_some() { (Some(copies), None) } else { (None, Some(copies)) };
            return Draw { batches, originals: Some(originals), clusters, strata };
        }
        let (rows, is_split) = (0..self.x.nrows(), self.observations.counts != *frequencies);
        if n > MOST_DRAWN.max(rows.len()) {
            // Among so many, the numbers of draws in the batches are as good as independent Poisson counts.
            let mut batches: Vec<_> = rows.flat_map(|row| self.batches(row, is_split)).collect();
            for batch in &mut batches {
                batch.count = random.poisson(batch.count * frequencies[batch.row]);
            }
            batches.retain(|batch| batch.count > 0.0);
            return Draw { batches, originals: None, clusters: None, strata: None };
        }
        let repeated = rows.flat_map(|row| std::iter::repeat_n(row, frequencies[row] as usize));
        let singles =
            |batch: Batch| std::iter::repeat_n(Batch { count: 1.0, ..batch }, batch.count as usize);
        let observations: Vec<_> =
            repeated.flat_map(|row| self.batches(row, is_split)).flat_map(singles).collect();
        let drawn = sample(n);
        Draw {
            batches: drawn.iter().map(|&i| observations[i]).collect(),
            originals: Some(drawn),
            clusters: None,
            strata: None,
        }
    }

    /// One repeat of a row: as it is or, if its single trials count, its successes and then its failures.
    fn batches(&self, row: usize, is_split: bool) -> Vec<Batch> {
        let Some(trials) = self.trials.as_ref().filter(|_| is_split) else {
            return vec![Batch { row, outcome: None, count: 1.0 }];
        };
        let successes = self.response.values[row];
        let batch = |outcome, count| Batch { row, outcome: Some(outcome), count };
        vec![batch(1.0, successes), batch(0.0, trials[row] - successes)]
    }
}

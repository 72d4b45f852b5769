//! What a fold's fits are judged on.

use mic_engine::math::Vector;
use mic_engine::{Ability, CheckedSample, Part};

use super::training::{Source, Terms, Training};
use crate::held_out::largest_eta;

/// The range of a held-out η.
pub fn held_out_range(data: &CheckedSample) -> (f64, f64) {
    data.response.held_out_range(largest_eta(data))
}

pub struct HeldOut<'d> {
    whole: &'d CheckedSample,
    /// It is `None` unless the rows are separate, as their deviance then needs the η of every row.
    rows: Option<Rows>,
    /// That of the held-out observations.
    pub weight: f64,
    pub range: (f64, f64),
}

/// Some rows, with only the columns that have been needed.
struct Rows {
    sample: CheckedSample,
    /// Where each is in the whole sample.
    rows: Vec<usize>,
    /// By column of the whole sample, its place here once it has one.
    slots: Vec<Option<usize>>,
    /// Those of the last prediction.
    used: Vec<usize>,
}

impl<'d> HeldOut<'d> {
    pub fn new(source: &Source<'d>, parts: &[Part]) -> Self {
        let (whole, sample) = (source.data, source.bare.subset(parts));
        let weight = sample.response.total_weight;
        let rows = whole.family().has(Ability::SeparateRows).then(|| Rows {
            sample,
            rows: parts.iter().map(|part| part.row).collect(),
            slots: (0..whole.x.width()).map(|j| (j == 0).then_some(0)).collect(),
            used: Vec::new(),
        });
        Self { whole, rows, weight, range: held_out_range(whole) }
    }

    /// The length of an η.
    pub fn height(&self) -> usize {
        self.rows.as_ref().map_or(self.whole, |rows| &rows.sample).x.height()
    }

    pub fn predict(&mut self, terms: &Terms, eta: &mut [f64]) {
        match &mut self.rows {
            Some(rows) => {
                rows.load(self.whole, &terms.columns);
                rows.sample.linear_predictor(&rows.used, &terms.beta, eta);
            }
            None => self.whole.linear_predictor(&terms.columns, &terms.beta, eta),
        }
        eta.iter_mut().for_each(|eta| *eta += terms.constant);
    }

    /// The deviance of the held-out observations.
    pub fn deviance(&self, eta: &[f64], training: &Training<'_>) -> f64 {
        if let Some(rows) = &self.rows {
            return rows.sample.response.deviance(eta);
        }
        let trained = training.rows().unwrap_or_default();
        let others = training
            .sample
            .response
            .deviance(&Vector::collect(trained.iter().map(|&row| eta[row])));
        if others.is_finite() { self.whole.response.deviance(eta) - others } else { f64::INFINITY }
    }
}

impl Rows {
    fn load(&mut self, whole: &CheckedSample, columns: &[usize]) {
        let Self { sample: CheckedSample { x, .. }, rows, slots, used } = self;
        let mut copy = |j: usize| {
            let (slot, from) = (x.width(), whole.x.column(j));
            x.widen(slot + 1);
            x.column_mut(slot).iter_mut().zip(&*rows).for_each(|(to, &row)| *to = from[row]);
            slot
        };
        used.clear();
        used.extend(columns.iter().map(|&j| *slots[j].get_or_insert_with(|| copy(j))));
    }
}

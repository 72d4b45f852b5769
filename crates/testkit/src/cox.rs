//! A likelihood that is no GLM's and no sum over rows, to test the solvers' trait with.

use mic_engine::{Candidates, Family, Intercept, Likelihood, Loss, Selection};
use ndarray::{Array1, Array2, Axis, s};

use crate::Design;

/// Cox's partial likelihood without ties or censoring. It has only the methods that every
/// [`Likelihood`] must have.
#[derive(Debug, Clone)]
pub struct Cox {
    /// The rows, from the last event to the first. Column 0 is not used, as there is no intercept.
    x: Array2<f64>,
    score: Array1<f64>,
    information: Array2<f64>,
}

impl Cox {
    /// Survival times that depend on two of five columns, one of them weakly, with BIC's terms.
    pub fn random(seed: u64) -> (Self, Candidates) {
        let beta = vec![1.0, 0.0, 0.0, -0.3, 0.0];
        let case = Design { beta, ..Design::paper(Family::Gaussian, 60) }.draw(seed);
        let mut order = Vec::from_iter(0..60);
        order.sort_by(|&a, &b| case.y[a].total_cmp(&case.y[b]));
        let mut x = Array2::zeros((60, 6));
        x.slice_mut(s![.., 1..]).assign(&case.x.select(Axis(0), &order));
        let mut selection = Selection::new(case.family);
        selection.intercept = Intercept::Absent;
        let cox = Self { x, score: Array1::zeros(6), information: Array2::zeros((6, 6)) };
        (cox, selection.apply(&case.sample()).unwrap().1)
    }

    /// The terms with the least BIC, each subset fitted by gradient descent.
    pub fn best_subset(&self, candidates: &Candidates) -> Vec<usize> {
        let subsets = (0..32).map(|mask| Vec::from_iter((0..5).filter(|t| mask >> t & 1 == 1)));
        let scored = subsets.map(|terms| {
            let (mut cox, columns) = (self.clone(), candidates.columns(terms.iter().copied()));
            let mut beta = vec![0.0; columns.len()];
            let mut deviance = cox.move_to(&columns, &beta);
            while columns.iter().any(|&j| cox.score[j].abs() > 1e-3) {
                beta.iter_mut().zip(&columns).for_each(|(beta, &j)| *beta += cox.score[j] / 100.0);
                deviance = cox.move_to(&columns, &beta);
            }
            (deviance + candidates.penalty * terms.len() as f64, terms)
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    }

    fn eta(&self, row: usize, columns: &[usize], beta: &[f64]) -> f64 {
        columns.iter().zip(beta).map(|(&j, beta)| self.x[(row, j)] * beta).sum()
    }
}

impl Likelihood for Cox {
    fn width(&self) -> usize {
        self.x.ncols()
    }

    fn loss(&self) -> Loss {
        Loss::deviance(1.0)
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(self.clone())
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        // Sums of e^η, e^η·x and e^η·x·xᵀ over the risk set, which grows by a row at each event.
        let (mut deviance, mut total, mut first, mut second) = (0.0, 0.0, [0.0; 6], [[0.0; 6]; 6]);
        self.score.fill(0.0);
        self.information.fill(0.0);
        for (i, x) in self.x.rows().into_iter().enumerate() {
            let eta = self.eta(i, columns, beta);
            let risk = libm::exp(eta);
            total += risk;
            deviance += 2.0 * (libm::log(total) - eta);
            (0..6).for_each(|j| first[j] += risk * x[j]);
            (0..6).for_each(|j| self.score[j] += x[j] - first[j] / total);
            for ((j, k), entry) in self.information.indexed_iter_mut() {
                second[j][k] += risk * x[j] * x[k];
                *entry += (second[j][k] - first[j] * first[k] / total) / total;
            }
        }
        if deviance.is_finite() { deviance } else { f64::INFINITY }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        out.iter_mut().zip(columns).for_each(|(out, &j)| *out = self.score[j]);
    }

    fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize)) {
        for (a, &j) in left.iter().enumerate() {
            (0..right.len()).for_each(|b| out.0[a * out.1 + b] = self.information[(j, right[b])]);
        }
    }

    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        (0..self.x.nrows()).map(|i| self.eta(i, columns, step).abs()).fold(0.0, f64::max)
    }
}

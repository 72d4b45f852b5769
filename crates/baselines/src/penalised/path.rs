//! The solutions along a grid of λ.

use mic_engine::{CheckedSample, Family, Model};
use ndarray::{Array2, ArrayView1, ArrayView2, s};

use super::ridge::RidgeSolver;
use super::solver::{PathSolver, Settings, Step};
use super::sparse::SparseSolver;

/// The fits at each λ, largest first, on the data's own scale.
#[derive(Debug, Clone)]
pub struct Path {
    family: Family,
    lambdas: Vec<f64>,
    /// A row for each λ: the intercept, then the coefficients.
    rows: Array2<f64>,
    deviances: Vec<f64>,
    pub(super) converged: Vec<bool>,
}

/// The solver for the settings' penalty.
pub(super) fn solver<'d>(
    data: &'d CheckedSample,
    settings: Settings<'_>,
) -> Box<dyn PathSolver + 'd> {
    match settings.penalty.pieces() {
        Some(pieces) => Box::new(SparseSolver::new(data, settings, pieces)),
        None => Box::new(RidgeSolver::new(data, settings)),
    }
}

/// Each λ with the one after it.
pub(super) fn with_next(lambdas: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    lambdas.iter().enumerate().map(|(k, &lambda)| (lambda, *lambdas.get(k + 1).unwrap_or(&lambda)))
}

impl Path {
    /// Follows `lambdas` until the path ends.
    pub(super) fn trace(
        data: &CheckedSample,
        solver: &mut dyn PathSolver,
        lambdas: &[f64],
    ) -> Self {
        let mut path = Self {
            family: data.family(),
            lambdas: Vec::new(),
            rows: Array2::zeros((0, data.x.width())),
            deviances: Vec::new(),
            converged: Vec::new(),
        };
        let mut row = vec![0.0; data.x.width()];
        for (lambda, next) in with_next(lambdas) {
            let step = solver.advance(lambda, next);
            row.fill(0.0);
            let (columns, beta) = solver.solution();
            data.restore(columns, beta, &mut row);
            if step == Step::Ended || path.rows.push_row(ndarray::aview1(&row)).is_err() {
                break;
            }
            path.lambdas.push(lambda);
            path.deviances.push(solver.deviance());
            path.converged.push(step == Step::Converged);
        }
        path
    }

    /// The λ that were reached, on the scale of the standardised columns and the loss −L/n.
    pub fn lambdas(&self) -> &[f64] {
        &self.lambdas
    }

    /// The coefficients, with a row for each λ.
    pub fn coefficients(&self) -> ArrayView2<'_, f64> {
        self.rows.slice(s![.., 1..])
    }

    /// The intercept at each λ.
    pub fn intercepts(&self) -> ArrayView1<'_, f64> {
        self.rows.column(0)
    }

    /// The deviance at each λ, on the training data.
    pub fn deviances(&self) -> &[f64] {
        &self.deviances
    }

    /// The model at an index into [`Self::lambdas`], or `None` past the path's end.
    pub fn model(&self, step: usize) -> Option<Model> {
        (step < self.lambdas.len()).then(|| self.reached(step))
    }

    /// Puts a model with the same fitted values in place of the one at `step`.
    pub(super) fn replace(&mut self, step: usize, model: &Model) {
        self.rows[(step, 0)] = model.intercept();
        self.rows.slice_mut(s![step, 1..]).assign(&model.coefficients());
    }

    /// The number of nonzero coefficients at `step`.
    pub(super) fn size(&self, step: usize) -> usize {
        self.coefficients().row(step).iter().filter(|&&beta| beta != 0.0).count()
    }

    pub(super) fn reached(&self, step: usize) -> Model {
        Model::new(self.family, self.rows[(step, 0)], self.coefficients().row(step).to_owned())
    }
}

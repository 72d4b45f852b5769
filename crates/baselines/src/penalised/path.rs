//! The solutions along a grid of λ.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Family, Model};
use ndarray::{Array2, ArrayView1, ArrayView2, s};

use super::follower::Follower;
use super::relaxed::blend;
use super::training::Terms;

/// The fits at each λ, largest first, on the data's own scale.
#[derive(Debug, Clone)]
pub struct Path {
    family: Family,
    lambdas: Vec<f64>,
    /// A row for each λ: the intercept, then the coefficients.
    rows: Array2<f64>,
    /// The same for the ML refits, until they are blended in.
    refits: Vec<f64>,
    deviances: Vec<f64>,
    pub(super) converged: Vec<bool>,
}

impl Path {
    /// With no λ yet.
    pub(super) fn new(data: &CheckedSample) -> Self {
        Self {
            family: data.family(),
            lambdas: Vec::new(),
            rows: Array2::zeros((0, data.x.width())),
            refits: Vec::new(),
            deviances: Vec::new(),
            converged: Vec::new(),
        }
    }

    /// Takes `follower` to the next λ of `grid`, and records its fit. Returns `false` if the path has ended.
    pub(super) fn extend(
        &mut self,
        data: &CheckedSample,
        follower: &mut Follower<'_>,
        grid: &[f64],
    ) -> bool {
        let Some(converged) = follower.advance(grid) else { return false };
        let row = |terms: &Terms| {
            let mut row = vec![0.0; data.x.width()];
            data.restore(&terms.columns, &terms.beta, &mut row);
            row
        };
        if self.rows.push_row(ndarray::aview1(&row(&follower.solution))).is_err() {
            return false;
        }
        self.refits.extend(follower.refit.iter().flat_map(row));
        self.lambdas.push(grid[self.lambdas.len()]);
        self.deviances.push(follower.solver.deviance());
        self.converged.push(converged);
        true
    }

    /// The deviance on `data` with each η held to `range`, by blend and then by λ.
    pub(super) fn deviances_on(
        &self,
        data: &CheckedSample,
        blends: &[f64],
        range: (f64, f64),
    ) -> Vec<Vec<f64>> {
        let predict = |row: ArrayView1<'_, f64>| {
            let model = Model::new(self.family, row[0], row.slice(s![1..]).to_owned());
            let terms = data.coordinates(&model).into_iter().enumerate();
            let (columns, beta): (Vec<_>, Vec<_>) = terms.filter(|(_, beta)| *beta != 0.0).unzip();
            let mut eta = Vector::zeros(data.rows());
            data.linear_predictor(&columns, &beta, &mut eta);
            eta
        };
        let mut refits = self.refits.chunks(self.rows.ncols()).map(ndarray::aview1).map(predict);
        let (mut by_blend, mut blended) =
            (vec![Vec::new(); blends.len()], Vector::zeros(data.rows()));
        for penalised in self.rows.rows().into_iter().map(predict) {
            let refit = refits.next();
            let etas = (&penalised[..], &refit.as_ref().unwrap_or(&penalised)[..]);
            for (deviances, &share) in by_blend.iter_mut().zip(blends) {
                blend(etas, share, range, &mut blended);
                deviances.push(data.response.deviance(&blended));
            }
        }
        by_blend
    }

    /// Becomes the path at one `blend`, which has these `deviances`.
    pub(super) fn blend(&mut self, blend: f64, deviances: Vec<f64>) {
        for (beta, refit) in self.rows.iter_mut().zip(std::mem::take(&mut self.refits)) {
            *beta = blend * *beta + (1.0 - blend) * refit;
        }
        self.deviances = deviances;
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

//! A checked sample, laid out for the kernels.

use ndarray::Array1;

use super::Response;
use crate::error::{Error, Result};
use crate::math::Matrix;
use crate::math::vector::{dot, largest, weighted_squares};
use crate::sample::check_predictors;
use crate::{Family, Intercept, Model, Sample};

/// A Gaussian RSS under this share of Σy² is rounding error.
const RSS_RESOLUTION: f64 = 1e-26;

/// The data of one fit.
///
/// Column 0 is the intercept's, and column j + 1 is the sample's column j. With an unpenalised
/// intercept the others are centred, which changes no fit and keeps digits. A Gaussian response has
/// its offset subtracted, and is then centred too.
#[derive(Debug, Clone)]
pub struct Problem {
    /// The columns, zero in the rows of weight 0.
    pub x: Matrix,
    /// The response.
    pub response: Response,
    /// How column 0 is treated.
    pub intercept: Intercept,
    /// The number of rows with a positive weight.
    pub n: usize,
    rows: usize,
    centres: Vec<f64>,
    scales: Vec<f64>,
    y_centre: f64,
    rss_floor: f64,
}

impl Problem {
    /// Checks and copies a sample.
    pub fn new(family: Family, sample: &Sample<'_>, intercept: Intercept) -> Result<Self> {
        let response = Response::new(family, sample)?;
        check_predictors(sample.x)?;
        let (rows, p) = sample.x.dim();
        let mut x = Matrix::zeros(rows, p + 1);
        x.column_mut(0)[..rows].fill(1.0);
        for (j, column) in sample.x.columns().into_iter().enumerate() {
            ndarray::aview_mut1(&mut x.column_mut(j + 1)[..rows]).assign(&column);
        }
        let mut problem = Self::raw(x, response, rows, intercept);
        problem.prepare()?;
        Ok(problem)
    }

    fn raw(x: Matrix, response: Response, rows: usize, intercept: Intercept) -> Self {
        let n = response.weights.iter().filter(|&&weight| weight > 0.0).count();
        let (centres, scales) = (vec![0.0; x.width()], vec![1.0; x.width()]);
        Self { x, response, intercept, n, rows, centres, scales, y_centre: 0.0, rss_floor: 0.0 }
    }

    /// Some of the rows as they stand here: to evaluate models on, or to [`Self::prepare`].
    pub fn subset(&self, rows: &[usize]) -> Self {
        let mut x = Matrix::zeros(rows.len(), self.x.width());
        for j in 0..x.width() {
            let from = self.x.column(j);
            x.column_mut(j).iter_mut().zip(rows).for_each(|(to, &i)| *to = from[i]);
        }
        Self::raw(x, self.response.subset(rows), rows.len(), self.intercept)
    }

    /// The same response on other columns.
    pub(crate) fn with_columns(&self, x: Matrix) -> Self {
        let problem = Self::raw(x, self.response.clone(), self.rows, Intercept::Absent);
        Self { rss_floor: self.rss_floor, ..problem }
    }

    /// Refuses data that cannot be fitted, and centres the rest.
    pub fn prepare(&mut self) -> Result<()> {
        if self.n < 2 {
            return Err(Error::TooFewRows { needed: 2, found: self.n });
        }
        let gaussian = self.family() == Family::Gaussian;
        if gaussian {
            let Response { y, offset, .. } = &mut self.response;
            y.iter_mut().zip(offset.iter_mut()).for_each(|(y, o)| *y -= std::mem::take(o));
        }
        if self.response.is_constant() {
            return Err(Error::ConstantResponse);
        }
        let Response { y, weights, total_weight, .. } = &mut self.response;
        let unused: Vec<_> = (0..self.rows).filter(|&i| weights[i] == 0.0).collect();
        let centred = self.intercept == Intercept::Unpenalised;
        for j in 0..self.x.width() {
            let column = self.x.column_mut(j);
            if centred && j > 0 {
                self.centres[j] = centre(column, self.rows, weights, *total_weight);
            }
            unused.iter().for_each(|&i| column[i] = 0.0);
            // What is left of a constant column is rounding error.
            if largest(column) <= 1e-15 * self.centres[j].abs() {
                column.fill(0.0);
            }
        }
        if gaussian {
            if centred {
                self.y_centre = centre(y, self.rows, weights, *total_weight);
            }
            self.rss_floor = (RSS_RESOLUTION * weighted_squares(y, weights)).max(f64::MIN_POSITIVE);
        }
        Ok(())
    }

    /// Scales each centred column to a weighted mean square of 1.
    pub fn standardise(&mut self) {
        for j in 1..self.x.width() {
            let column = self.x.column_mut(j);
            let squares = weighted_squares(column, &self.response.weights);
            if squares > 0.0 {
                self.scales[j] = (squares / self.response.total_weight).sqrt();
                let factor = 1.0 / self.scales[j];
                column.iter_mut().for_each(|value| *value *= factor);
            }
        }
    }

    /// The response distribution.
    pub fn family(&self) -> Family {
        self.response.family
    }

    /// The number of predictors.
    pub fn p(&self) -> usize {
        self.x.width() - 1
    }

    /// The number of rows, whatever their weights.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The deviance that one row contributes to a typical fit, as a unit for tolerances.
    pub(crate) fn deviance_unit(&self) -> f64 {
        match self.family() {
            Family::Gaussian => self.rss_floor / RSS_RESOLUTION / self.n as f64,
            _ => (self.response.total_weight / self.n as f64).min(1.0),
        }
    }

    /// The fall in deviance that is not worth a further step.
    pub(crate) fn negligible(&self, deviance: f64) -> f64 {
        match self.family() {
            Family::Gaussian => 1e-11 * deviance + self.rss_floor / 100.0,
            _ => 1e-13 * deviance + 1e-9 * self.deviance_unit(),
        }
    }

    /// −2·L up to a constant: the profile n·ln RSS if Gaussian, and the deviance otherwise.
    #[inline]
    pub fn loss(&self, deviance: f64) -> f64 {
        match self.family() {
            Family::Gaussian => self.n as f64 * libm::log(deviance.max(self.rss_floor)),
            _ => deviance,
        }
    }

    /// The derivative of [`Self::loss`]: one over the ML dispersion.
    pub fn precision(&self, deviance: f64) -> f64 {
        match self.family() {
            Family::Gaussian => self.n as f64 / deviance.max(self.rss_floor),
            _ => 1.0,
        }
    }

    /// The deviance from which [`Self::loss`] is `loss` or more.
    #[inline]
    pub fn deviance_at(&self, loss: f64) -> f64 {
        match self.family() {
            Family::Gaussian => {
                let rss = libm::exp(loss / self.n as f64);
                if rss > self.rss_floor { rss } else { f64::NEG_INFINITY }
            }
            _ => loss,
        }
    }

    /// Whether a Gaussian RSS is too small to tell from 0.
    pub fn is_perfect(&self, deviance: f64) -> bool {
        self.family() == Family::Gaussian && deviance <= 2.0 * self.rss_floor
    }

    /// What to add to [`Self::loss`] for the paper's −2·L, which leaves out ln y! and the like.
    pub fn loss_constant(&self) -> f64 {
        let log = |y: f64| if y == 0.0 { 0.0 } else { libm::log(y) };
        let saturated = |y: f64| match self.family() {
            Family::Gaussian => 0.0,
            Family::Binomial => y * log(y) + (1.0 - y) * log(1.0 - y),
            Family::Poisson => y * log(y) - y,
        };
        let rows = self.response.y.iter().zip(self.response.weights.iter());
        -2.0 * rows.map(|(&y, weight)| weight * saturated(y)).sum::<f64>()
    }

    /// η = offset + Xβ.
    pub fn linear_predictor(&self, columns: &[usize], beta: &[f64], eta: &mut [f64]) {
        eta.copy_from_slice(&self.response.offset);
        self.x.accumulate(columns, beta, eta);
    }

    /// Writes coefficients on the data's own scale into `out`, which has a zero for each column.
    pub fn restore(&self, columns: &[usize], beta: &[f64], out: &mut [f64]) {
        let mut intercept = self.y_centre;
        for (&j, &beta) in columns.iter().zip(beta) {
            out[j] = beta / self.scales[j];
            intercept -= out[j] * self.centres[j];
        }
        out[0] += intercept;
    }

    /// The model on the data's own scale.
    pub fn model(&self, columns: &[usize], beta: &[f64]) -> Model {
        let mut all = vec![0.0; self.x.width()];
        self.restore(columns, beta, &mut all);
        Model::new(self.family(), all[0], Array1::from(all[1..].to_vec()))
    }

    /// A model's coefficient for each column here: the inverse of [`Self::model`].
    pub(crate) fn coordinates(&self, model: &Model) -> Vec<f64> {
        let mut beta = vec![model.intercept() - self.y_centre];
        for (j, &slope) in (1..).zip(model.coefficients()) {
            beta[0] += slope * self.centres[j];
            beta.push(slope * self.scales[j]);
        }
        beta
    }

    /// What was subtracted from a column.
    pub(crate) fn centre_of(&self, column: usize) -> f64 {
        self.centres[column]
    }
}

/// Subtracts the weighted mean and returns it. A second pass removes the first's rounding error.
fn centre(values: &mut [f64], rows: usize, weights: &[f64], total_weight: f64) -> f64 {
    let mut pass = || {
        let mean = dot(values, weights) / total_weight;
        values[..rows].iter_mut().for_each(|value| *value -= mean);
        mean
    };
    pass() + pass()
}

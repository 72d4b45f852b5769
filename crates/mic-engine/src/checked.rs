//! A checked sample, laid out for the kernels.

use std::borrow::Cow;

use ndarray::Array1;

use crate::ability::Ability;
use crate::block::Block;
use crate::error::{Error, Result, require};
use crate::family::Family;
use crate::identified::Identified;
use crate::intercept::Intercept;
use crate::layout::Layout;
use crate::likelihood::Geometry;
use crate::loss::Loss;
use crate::math::lanes::vectorise;
use crate::math::vector::{Vector, dot, largest, weighted_squares};
use crate::math::{HUGE, Matrix};
use crate::model::Model;
use crate::response::Response;
use crate::sample::{Sample, check_predictors};
use crate::survival::RiskSets;
use crate::units::{Part, Units};

/// The data of one fit.
///
/// Column 0 is the intercept's, and column j + 1 is the sample's column j. With an unpenalised
/// intercept the others are centred, which changes no fit and keeps digits. A least-squares response
/// has its offset subtracted, and is then centred too. A model that cannot have an intercept always has
/// its columns centred. Those of a second linear predictor never are.
#[derive(Debug, Clone)]
pub struct CheckedSample {
    /// The columns, zero in the rows of weight 0.
    pub x: Matrix,
    /// The response.
    pub response: Response,
    /// How column 0 is treated.
    pub intercept: Intercept,
    /// The number of observations: rows with a positive weight, or the rows and trials that they stand for.
    /// Of survival times, only the events count.
    pub n: usize,
    /// What the rows stand for.
    pub units: Units,
    /// What the deviance is divided by in the [loss](Self::loss), unless the family has a scale.
    pub(crate) dispersion: f64,
    rows: usize,
    /// The linear predictor of each column, counted from 0. It is empty if there is only one.
    predictors: Vec<usize>,
    centres: Vec<f64>,
    scales: Vec<f64>,
    y_centre: f64,
    /// Σ w·y², once the response is centred.
    total_squares: f64,
}

impl CheckedSample {
    /// Checks and copies a sample.
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`](crate::Estimator::fit_sample).
    pub fn new(family: Family, sample: &Sample<'_>, intercept: Intercept) -> Result<Self> {
        let mut data = Self::unprepared(family, sample, intercept)?;
        data.prepare()?;
        Ok(data)
    }

    /// Checks and copies a sample as it stands, to evaluate models on. Its response may be constant.
    ///
    /// # Errors
    /// For values that the family or the kernels cannot take, or lengths that differ.
    pub fn unprepared(family: Family, sample: &Sample<'_>, intercept: Intercept) -> Result<Self> {
        let response = Response::new(family, sample)?;
        let (rows, p) = sample.x.dim();
        let mut x = Matrix::zeros(rows, p + 1);
        x.column_mut(0)[..rows].fill(1.0);
        let mut is_moderate = true;
        for (j, column) in sample.x.columns().into_iter().enumerate() {
            ndarray::aview_mut1(&mut x.column_mut(j + 1)[..rows]).assign(&column);
            // One value that is too large, or not a number, makes the sum so.
            let copy = x.column(j + 1);
            is_moderate &= dot(copy, copy) < HUGE;
        }
        if !is_moderate {
            check_predictors(sample.x)?;
        }
        let intercept = if family.has(Ability::Intercept) { intercept } else { Intercept::Absent };
        let mut data = Self::raw(x, response, Units::new(family, sample)?, intercept);
        for (index, predictor) in (1..).zip(Layout::of(family, sample.x, sample.layout)?.further())
        {
            data.predictors.resize(p + 1, 0);
            data.predictors[1..][predictor.columns()].fill(index);
        }
        Ok(data)
    }

    fn raw(x: Matrix, response: Response, units: Units, intercept: Intercept) -> Self {
        let (n, rows) = (units.informative(), units.counts.len());
        let (centres, scales) = (vec![0.0; x.width()], vec![1.0; x.width()]);
        Self {
            x,
            response,
            intercept,
            n,
            units,
            dispersion: 1.0,
            rows,
            predictors: Vec::new(),
            centres,
            scales,
            y_centre: 0.0,
            total_squares: 0.0,
        }
    }

    /// Some of the observations as they stand here: to evaluate models on, or to [`Self::prepare`].
    pub fn subset(&self, parts: &[Part]) -> Self {
        let mut x = Matrix::zeros(parts.len(), self.x.width());
        for j in 0..x.width() {
            let from = self.x.column(j);
            x.column_mut(j).iter_mut().zip(parts).for_each(|(to, part)| *to = from[part.row]);
        }
        let Response { family, weights, offset, risk_sets, theta, .. } = &self.response;
        let each = |value: &dyn Fn(&Part) -> f64| Vector::collect(parts.iter().map(value));
        let y = each(&|part| part.y);
        let weights =
            each(&|part| weights[part.row] / self.units.counts[part.row].max(1.0) * part.count);
        let counts: Vec<_> = parts.iter().map(|part| part.count).collect();
        let risk_sets = risk_sets.as_ref().zip(family.ties()).map(|(whole, ties)| {
            let follow_up = whole.follow_up.subset(parts.iter().map(|part| part.row));
            RiskSets::new(follow_up, ties, &y, &weights, &counts)
        });
        let mut response =
            Response::assemble(*family, y, weights, each(&|part| offset[part.row]), risk_sets);
        response.theta = *theta;
        let units = Units::of_counts(counts, response.events());
        Self {
            predictors: self.predictors.clone(),
            ..Self::raw(x, response, units, self.intercept)
        }
    }

    /// The same response on the columns `x`, which stand in for these `columns`.
    pub(crate) fn with_columns(&self, x: Matrix, columns: &[usize]) -> Self {
        let data = Self::raw(x, self.response.clone(), self.units.clone(), Intercept::Absent);
        let predictors = columns.iter().filter_map(|&j| self.predictors.get(j).copied()).collect();
        Self { total_squares: self.total_squares, predictors, ..data }
    }

    /// Refuses data that cannot be fitted, and centres the rest.
    ///
    /// # Errors
    /// For a constant response, or fewer than two rows.
    pub fn prepare(&mut self) -> Result<()> {
        let family = self.family();
        match self.units.events {
            Some(0) => {
                return Err(Error::Unsupported("there are no events: every time is censored"));
            }
            Some(1) => {
                return Err(Error::Unsupported("there is only one event, and a fit needs two"));
            }
            _ if self.n < 2 => return Err(Error::TooFewRows { needed: 2, found: self.n }),
            _ => {}
        }
        let least_squares = family.is_least_squares();
        if least_squares {
            let Response { y, offset, .. } = &mut self.response;
            y.iter_mut().zip(offset.iter_mut()).for_each(|(y, o)| *y -= std::mem::take(o));
        }
        if self.response.is_constant() {
            return Err(Error::ConstantResponse);
        }
        self.check_start()?;
        let Response { y, weights, total_weight, .. } = &mut self.response;
        let unused: Vec<_> = (0..self.rows).filter(|&i| weights[i] == 0.0).collect();
        let centred = self.intercept == Intercept::Unpenalised || !family.has(Ability::Intercept);
        for j in 0..self.x.width() {
            let column = self.x.column_mut(j);
            if centred && j > 0 && self.predictors.get(j).is_none_or(|&index| index == 0) {
                self.centres[j] = centre(column, self.rows, weights, *total_weight);
            }
            unused.iter().for_each(|&i| column[i] = 0.0);
            // What is left of a constant column is rounding error.
            if largest(column) <= 1e-15 * self.centres[j].abs() {
                column.fill(0.0);
            }
        }
        if least_squares {
            if centred {
                self.y_centre = centre(y, self.rows, weights, *total_weight);
            }
            self.total_squares = weighted_squares(y, weights);
        } else if family.has_scale() {
            let mut y = y.clone();
            centre(&mut y, self.rows, weights, *total_weight);
            self.total_squares = weighted_squares(&y, weights);
        }
        Ok(())
    }

    /// Refuses data on which the model of the intercept alone is no start for a solver.
    fn check_start(&self) -> Result<()> {
        let (family, response) = (self.family(), &self.response);
        if family.is_bounded() || !family.has(Ability::OnePredictor) {
            let requirement = "unpenalised, in a model with several linear predictors or under a link with a boundary";
            require(self.intercept == Intercept::Unpenalised, "intercept", requirement)?;
        }
        if family.has(Ability::Survival) && response.deviance(&response.offset).is_infinite() {
            return Err(Error::Unsupported(
                "the offset puts the rows' hazards too far apart to be compared; it is on the log scale",
            ));
        }
        if family.geometry() != Geometry::General || !family.has(Ability::Intercept) {
            return Ok(());
        }
        if response.mean() <= 0.0 {
            return Err(Error::Unsupported("this link needs a response whose mean is over 0"));
        }
        let level = self.null_intercept();
        if response
            .deviance(&Vector::collect(response.offset.iter().map(|o| o + level)))
            .is_infinite()
        {
            return Err(Error::Unsupported(
                "under this link the offset leaves some mean out of range, whatever the intercept",
            ));
        }
        Ok(())
    }

    /// The blocks of its likelihood: the intercept and the slopes of each linear predictor.
    pub(crate) fn blocks(&self) -> Vec<Block> {
        let mut blocks = match self.intercept {
            Intercept::Absent => Vec::new(),
            Intercept::Unpenalised => vec![Block::kept("intercept", 0..1)],
            Intercept::Penalised => vec![Block::selected("intercept", 0..1)],
        };
        for predictor in self.layout().predictors() {
            let (prefix, slopes) = (predictor.prefix, predictor.slopes);
            if let Some(j) = predictor.intercept {
                blocks.push(Block::kept(format!("{prefix}intercept"), j + 1..j + 2));
            }
            blocks
                .push(Block::selected(format!("{prefix}slopes"), slopes.start + 1..slopes.end + 1));
        }
        blocks
    }

    /// Where the linear predictors lie among the sample's columns.
    fn layout(&self) -> Layout {
        let count =
            |index: usize| (1..=self.p()).filter(|&j| self.predictor_of(j) == index).count();
        Layout::new(self.family(), count(0)).with_further(count(1).saturating_sub(1))
    }

    /// The linear predictor that a column is in, counted from 0.
    pub(crate) fn predictor_of(&self, column: usize) -> usize {
        self.predictors.get(column).copied().unwrap_or(0)
    }

    /// Whether a column is the first of its linear predictor, and so holds the intercept.
    pub(crate) fn is_intercept(&self, column: usize) -> bool {
        (0..column).rev().all(|j| self.predictor_of(j) != self.predictor_of(column))
    }

    #[doc(hidden)]
    pub fn is_in_zero_part(&self, column: usize) -> bool {
        self.predictor_of(column) == 1
    }

    #[doc(hidden)]
    pub fn zero_intercept(&self) -> Option<usize> {
        self.predictors.iter().position(|&index| index == 1)
    }

    /// Each linear predictor gets rows of its own, and survival times only tell apart rows that are at risk together.
    pub(crate) fn identified(&self) -> Identified<'_> {
        let (height, width) = (self.x.height(), self.x.width());
        let (mut x, mut weights) = (Cow::Borrowed(&self.x), Cow::Borrowed(&self.response.weights));
        if let Some(at_risk) = &self.response.risk_sets {
            (0..width).for_each(|j| at_risk.contrast(self.x.column(j), x.to_mut().column_mut(j)));
        } else if !self.predictors.is_empty() {
            let rows = height * (1 + self.family().roles().len());
            x = Cow::Owned(Matrix::zeros(rows, width));
            for (j, predictor) in self.predictors.iter().enumerate() {
                x.to_mut().column_mut(j)[height * predictor..][..height]
                    .copy_from_slice(self.x.column(j));
            }
            weights = Cow::Owned(Vector::collect((0..rows).map(|row| weights[row % height])));
        }
        Identified { x, weights, most: self.units.observations() }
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

    /// Multiplies a column by a positive `factor`. Models still come back on the data's own scale.
    pub fn rescale(&mut self, column: usize, factor: f64) {
        self.scales[column] /= factor;
        self.x.column_mut(column).iter_mut().for_each(|value| *value *= factor);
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

    /// Whether standard errors come from the sandwich.
    pub fn is_robust(&self) -> bool {
        self.units.clusters.is_some()
    }

    /// How −2·L follows from the deviance.
    pub fn loss(&self) -> Loss {
        let Response { y, weights, total_weight, family, .. } = &self.response;
        if let Some(loss) = family.definition().profile(self.n, *total_weight, self.total_squares) {
            return loss;
        }
        // A rate can be in any unit, and its deviance is in proportion.
        let size = if self.family().is_quasi() { dot(y, weights) } else { *total_weight };
        Loss::deviance((size / self.n as f64).min(1.0)).over(self.dispersion)
    }

    /// What to add to [`Self::loss`] for the paper's −2·L, which leaves out ln y! and the like.
    pub(crate) fn loss_constant(&self) -> f64 {
        let family = self.family().definition();
        let rows = self.response.y.iter().zip(self.response.weights.iter());
        -2.0 * rows.map(|(&y, weight)| weight * family.saturated_kernel(y)).sum::<f64>()
            / self.dispersion
    }

    /// Nearly the ML estimate of an intercept on its own, or 0 if there is none.
    pub(crate) fn null_intercept(&self) -> f64 {
        let response = &self.response;
        let mean = |values: &[f64]| dot(values, &response.weights) / response.total_weight;
        let (eta, (low, high)) =
            (self.family().link().apply(response.mean()), self.family().domain());
        // Beside a boundary, the row that its offset takes nearest to it starts at the mean response.
        let used = (0..self.rows)
            .filter(|&row| response.weights[row] > 0.0)
            .map(|row| response.offset[row]);
        let least = || used.clone().fold(f64::INFINITY, f64::min);
        let most = || used.clone().fold(f64::NEG_INFINITY, f64::max);
        let centred = eta - mean(&response.offset);
        let level = match (low.is_finite(), high.is_finite()) {
            (true, false) => eta - least(),
            (false, true) => eta - most(),
            (true, true) if centred + least() <= low || centred + most() >= high => {
                (low - least()).midpoint(high - most())
            }
            _ => centred,
        };
        if level.is_finite() && self.intercept != Intercept::Absent { level } else { 0.0 }
    }

    /// η = offset + Xβ.
    #[inline]
    pub fn linear_predictor(&self, columns: &[usize], beta: &[f64], eta: &mut [f64]) {
        eta.copy_from_slice(&self.response.offset);
        self.x.accumulate(columns, beta, eta);
    }

    /// Adds X·`values` to the vector of each linear predictor, from the `columns` that are in it.
    pub(crate) fn accumulate(&self, columns: &[usize], values: &[f64], out: &mut [Vector]) {
        for (predictor, out) in out.iter_mut().enumerate() {
            let pairs = columns.iter().copied().zip(values.iter().copied());
            let (columns, values): (Vec<_>, Vec<_>) =
                pairs.filter(|&(j, _)| self.predictor_of(j) == predictor).unzip();
            self.x.accumulate(&columns, &values, out);
        }
    }

    /// Writes coefficients on the data's own scale into `out`, which has a zero for each column.
    pub fn restore(&self, columns: &[usize], beta: &[f64], out: &mut [f64]) {
        let mut intercept = self.y_centre;
        for (&j, &beta) in columns.iter().zip(beta) {
            out[j] = beta / self.scales[j];
            intercept -= out[j] * self.centres[j];
        }
        out[0] += if self.family().has(Ability::Intercept) { intercept } else { 0.0 };
    }

    /// The model on the data's own scale.
    pub fn model(&self, columns: &[usize], beta: &[f64]) -> Model {
        let mut all = vec![0.0; self.x.width()];
        self.restore(columns, beta, &mut all);
        Model::new(self.family(), all[0], Array1::from(all[1..].to_vec()))
            .with_layout(self.layout())
    }

    /// A model's coefficient for each column here: the inverse of [`Self::model`].
    pub fn coordinates(&self, model: &Model) -> Vec<f64> {
        let mut beta = vec![model.intercept() - self.y_centre];
        for (j, &slope) in (1..).zip(model.coefficients()) {
            beta[0] += slope * self.centres[j];
            beta.push(slope * self.scales[j]);
        }
        beta
    }

    /// The ML estimate of θ at a model, and whether it is infinite in truth, if the family has one.
    pub fn theta(&self, columns: &[usize], beta: &[f64]) -> Option<(f64, bool)> {
        if !self.family().has_theta() {
            return None;
        }
        let mut etas = vec![Vector::zeros(self.rows); 1 + self.family().roles().len()];
        etas[0].copy_from_slice(&self.response.offset);
        self.accumulate(columns, beta, &mut etas);
        self.response.shape(&etas[0], &etas[1..]).map(|shape| (shape.theta, shape.is_infinite))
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
        vectorise!(|_isa| values[..rows].iter_mut().for_each(|value| *value -= mean));
        mean
    };
    pass() + pass()
}

//! The likelihood of the zero-inflated models.
//!
//! A row is a structural zero with probability π, and otherwise a count with mean μ. Given its response, that
//! probability is z. The observed information is that of knowing which it is, less what is lost by not
//! knowing (Louis 1982). It need not be positive definite, and less is then taken away.
//!
//! The θ of negative binomial counts is profiled out. With c the information between θ and the coefficients,
//! and h that in θ, theirs then loses c·cᵀ/h. So their standard errors allow for the estimate of θ.

use super::shares::Shares;
use crate::block::Block;
use crate::checked::CheckedSample;
use crate::family::negative_binomial::{SMALLEST, falls};
use crate::family::zero_inflated::{Count, logistic};
use crate::likelihood::Likelihood;
use crate::link::Link;
use crate::loss::Loss;
use crate::math::vector::{dot, inner, largest};
use crate::math::{HUGE, Matrix, Square, Vector};
use crate::warning::Warning;

/// The shares of the lost information to take away, in turn.
const SHARES: [f64; 5] = [1.0, 0.98, 0.9, 0.6, 0.0];

/// No fit starts from fewer structural zeros than this.
const LEAST_START: f64 = 0.05;

/// With no π over this, the model has no structural zeros.
const NO_ZEROS: f64 = 1e-6;

/// Where the information between θ and each part is, and where that within θ is.
const WITH_THETA: usize = 3;
const WITHIN_THETA: usize = 5;

/// Its pairs are for the counts and for the zero part.
#[derive(Debug, Clone)]
pub struct MixtureLikelihood<'d> {
    data: &'d CheckedSample,
    intercepts: [f64; 2],
    /// Each distinct count with its total weight, if there is a θ.
    tally: Vec<(f64, f64)>,
    eta: [Vector; 2],
    residuals: [Vector; 2],
    /// By row, within the counts, between the parts, and within the zero part. Those of any θ follow.
    complete: Vec<Vector>,
    lost: Vec<Vector>,
    information: Vec<Vector>,
    /// The estimate of θ unless it is at an end of its range, with the information in it that no η changes.
    theta: Option<(f64, f64)>,
    /// h, if θ is to be allowed for.
    theta_information: Option<f64>,
    /// With a θ: the columns whose information was last asked for at this position, and its inverse.
    model: Option<(Vec<usize>, Square)>,
    is_observed: bool,
}

impl<'d> MixtureLikelihood<'d> {
    pub fn new(data: &'d CheckedSample) -> Self {
        let response = &data.response;
        let average = |f: &dyn Fn(f64) -> f64| {
            dot(&Vector::collect(response.y.iter().map(|&y| f(y))), &response.weights)
                / response.total_weight
        };
        // The zeros beyond those of counts like the positive ones.
        let zeros = average(&|y| f64::from(y == 0.0));
        let chance = libm::exp(-average(&|y| y) / (1.0 - zeros));
        let share = ((zeros - chance) / (1.0 - chance)).max(LEAST_START);
        let intercepts = [data.null_intercept() - libm::log1p(-share), Link::Logit.apply(share)];
        let [eta, residuals] = [(); 2].map(|()| [data.rows(); 2].map(Vector::zeros));
        let tally = data.family().definition().precompute(&response.y, &response.weights).tally;
        let count = if data.family().has_theta() { WITHIN_THETA + 1 } else { WITH_THETA };
        let [complete, lost, information] =
            [(); 3].map(|()| vec![Vector::zeros(data.rows()); count]);
        Self {
            data,
            intercepts,
            tally,
            eta,
            residuals,
            complete,
            lost,
            information,
            theta: None,
            theta_information: None,
            model: None,
            is_observed: false,
        }
    }

    fn part(&self, column: usize) -> usize {
        self.data.predictor_of(column)
    }

    /// The places among `columns` of those in one part, and those columns.
    fn within(&self, columns: &[usize], part: usize) -> (Vec<usize>, Vec<usize>) {
        columns.iter().copied().enumerate().filter(|&(_, j)| self.part(j) == part).unzip()
    }

    fn take_away(&mut self, share: f64) {
        for ((out, complete), lost) in
            self.information.iter_mut().zip(&self.complete).zip(&self.lost)
        {
            for ((out, complete), lost) in out.iter_mut().zip(complete.iter()).zip(lost.iter()) {
                *out = complete - share * lost;
            }
        }
        // The last share must leave the information positive definite, so it takes θ as known.
        let whole = |(_, fixed)| fixed + self.information[WITHIN_THETA].iter().sum::<f64>();
        self.theta_information = self.theta.map(whole).filter(|&h| h > 0.0 && share > 0.0);
    }

    /// c/√h for each of `columns`, if θ is to be allowed for.
    fn coupling(&self, columns: &[usize]) -> Option<Vec<f64>> {
        let root = self.theta_information?.sqrt();
        let each = |&j: &usize| {
            dot(self.data.x.column(j), &self.information[WITH_THETA + self.part(j)]) / root
        };
        Some(columns.iter().map(each).collect())
    }

    /// Makes the rows' `shares` those of the profile, along which θ moves by −c/h with the coefficients.
    fn allow_for_theta(&self, columns: &[usize], shares: &mut Shares) {
        let (Some((theta, _)), Some(h), Some(coupling)) =
            (self.theta, self.theta_information, self.coupling(columns))
        else {
            return;
        };
        let (response, rows) = (&self.data.response, self.data.rows());
        let [mut sum, mut difference] = [(); 2].map(|()| Matrix::zeros(rows, columns.len()));
        for row in (0..rows).filter(|&row| response.weights[row] > 0.0) {
            let (y, w) = (response.y[row], response.weights[row]);
            let (count, (fall, fall_slope)) =
                (Count::new(y, self.eta[0][row], theta), falls(&[(y, w)], theta));
            let score =
                (fall - w * count.posterior(self.eta[1][row])[1] * count.rates().0) / h.sqrt();
            let within = (self.information[WITHIN_THETA][row] - fall_slope) / h;
            for (k, (&j, c)) in columns.iter().zip(&coupling).enumerate() {
                shares.scores.column_mut(k)[row] -= score * c;
                let between = self.information[WITH_THETA + self.part(j)][row] / h.sqrt();
                let u = between * self.data.x.column(j)[row] - within * c / 2.0;
                (sum.column_mut(k)[row], difference.column_mut(k)[row]) = (u + c, u - c);
            }
        }
        // A row loses u·cᵀ + c·uᵀ, which is half the difference of two squares.
        let all = |value: f64| Vector::collect((0..rows).map(|_| value));
        shares.information.extend([(all(-0.5), sum), (all(0.5), difference)]);
    }

    pub fn shares(mut self, columns: &[usize], beta: &[f64]) -> Shares {
        self.move_to(columns, beta);
        let times = |factor: &dyn Fn(usize, usize) -> f64| {
            let mut out = Matrix::zeros(self.data.rows(), columns.len());
            for (k, &j) in columns.iter().enumerate() {
                let rows = out.column_mut(k).iter_mut().zip(self.data.x.column(j)).enumerate();
                rows.for_each(|(row, (out, x))| *out = x * factor(self.part(j), row));
            }
            out
        };
        let [counts, between, zeros] = [0, 1, 2].map(|k| &self.information[k]);
        let alone = |within: &Vector, wanted: usize| {
            let left = Vector::collect(
                within.iter().zip(between.iter()).map(|(within, between)| within - between),
            );
            (left, times(&|part, _| f64::from(part == wanted)))
        };
        let mut shares = Shares {
            scores: times(&|part, row| self.residuals[part][row]),
            information: vec![
                alone(counts, 0),
                alone(zeros, 1),
                (between.clone(), times(&|_, _| 1.0)),
            ],
        };
        self.allow_for_theta(columns, &mut shares);
        shares
    }
}

impl Likelihood for MixtureLikelihood<'_> {
    fn width(&self) -> usize {
        self.data.x.width()
    }

    fn blocks(&self) -> Vec<Block> {
        self.data.blocks()
    }

    fn loss(&self) -> Loss {
        self.data.loss()
    }

    /// A small θ explains zeros as the zero part does.
    fn is_irregular(&self) -> bool {
        self.data.family().has_theta()
    }

    fn constant(&self) -> f64 {
        self.data.loss_constant()
    }

    fn start(&self, column: usize) -> f64 {
        if self.data.is_intercept(column) { self.intercepts[self.part(column)] } else { 0.0 }
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(Self { is_observed: false, ..self.clone() })
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        if !beta.iter().all(|beta| beta.abs() < HUGE * HUGE) {
            return f64::INFINITY;
        }
        let response = &self.data.response;
        self.eta[0].copy_from_slice(&response.offset);
        self.eta[1].fill(0.0);
        self.model = None;
        self.data.accumulate(columns, beta, &mut self.eta);
        let shape = response.shape(&self.eta[0], &self.eta[1..]);
        let (theta, mut sum) =
            shape.map_or((f64::INFINITY, 0.0), |shape| (shape.theta, shape.cost));
        let is_interior = shape.is_some_and(|shape| !shape.is_infinite && shape.theta > SMALLEST);
        self.theta = is_interior.then(|| (theta, -falls(&self.tally, theta).1));
        for row in (0..self.data.rows()).filter(|&row| response.weights[row] > 0.0) {
            let (y, w, zeta) = (response.y[row], response.weights[row], self.eta[1][row]);
            let count = Count::new(y, self.eta[0][row], theta);
            let (prior, z, (score, information)) =
                (logistic(zeta), count.posterior(zeta), count.derivatives());
            sum += w * count.deviance(zeta);
            self.residuals[0][row] = w * z[1] * score;
            self.residuals[1][row] = w * (z[0] * prior[1] - z[1] * prior[0]);
            (self.complete[0][row], self.complete[2][row]) =
                (w * z[1] * information, w * prior[0] * prior[1]);
            let doubt = w * z[0] * z[1];
            (self.lost[0][row], self.lost[1][row], self.lost[2][row]) =
                (doubt * score * score, -doubt * score, doubt);
            if is_interior {
                let (rise, rise_slope) = count.rates();
                self.complete[WITH_THETA][row] = w * z[1] * count.information_with_theta();
                self.complete[WITHIN_THETA][row] = w * z[1] * rise_slope;
                self.lost[WITH_THETA][row] = -doubt * score * rise;
                self.lost[WITH_THETA + 1][row] = doubt * rise;
                self.lost[WITHIN_THETA][row] = doubt * rise * rise;
            }
        }
        self.take_away(1.0);
        if sum.is_nan() { f64::INFINITY } else { sum.max(0.0) }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        for (column, out) in columns.chunks(1).zip(out.chunks_mut(1)) {
            self.data.x.project(column, &self.residuals[self.part(column[0])], out);
        }
    }

    /// The other derivatives keep to the share that this takes away, until the next move.
    fn information(&mut self, columns: &[usize], out: &mut Square) {
        for share in SHARES {
            self.take_away(share);
            out.reset(columns.len());
            self.cross_information(columns, columns, out.parts_mut());
            let mut inverse = out.clone();
            if self.is_observed || inverse.invert() > 0.0 {
                self.model = (self.theta.is_some() && !self.is_observed)
                    .then(|| (columns.to_vec(), inverse));
                break;
            }
        }
    }

    fn cross_information(
        &mut self,
        left: &[usize],
        right: &[usize],
        (out, stride): (&mut [f64], usize),
    ) {
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let ((rows, left), (places, right)) = (self.within(left, a), self.within(right, b));
            let (width, mut block) = (right.len(), vec![0.0; left.len() * right.len()]);
            self.data.x.cross::<false>(
                (&left, &right),
                &self.information[a + b],
                |_| width,
                (&mut block, width),
            );
            for (at, entry) in block.into_iter().enumerate() {
                out[rows[at / width] * stride + places[at % width]] = entry;
            }
        }
        if let (Some(left), Some(right)) = (self.coupling(left), self.coupling(right)) {
            for (a, left) in left.iter().enumerate() {
                out[a * stride..]
                    .iter_mut()
                    .zip(&right)
                    .for_each(|(out, right)| *out -= left * right);
            }
        }
    }

    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        for (column, out) in columns.chunks(1).zip(out.chunks_mut(1)) {
            self.data.x.squares(column, &self.information[2 * self.part(column[0])], out);
        }
        if let Some(coupling) = self.coupling(columns) {
            out.iter_mut().zip(coupling).for_each(|(out, c)| *out -= c * c);
        }
        // The likelihood often curves upwards along a column that is outside the model, and a search would then
        // never try it. So what the model leaves of a column's information counts by its size.
        if let Some((inside, inverse)) = self.model.clone().filter(|(inside, _)| !inside.is_empty())
        {
            let mut cross = vec![0.0; columns.len() * inside.len()];
            self.cross_information(columns, &inside, (&mut cross, inside.len()));
            for (out, cross) in out.iter_mut().zip(cross.chunks(inside.len())) {
                let explained: f64 =
                    cross.iter().enumerate().map(|(k, c)| c * inner(inverse.row(k), cross)).sum();
                *out = explained + (*out - explained).abs();
            }
        }
    }

    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        let mut change = [self.data.rows(); 2].map(Vector::zeros);
        self.data.accumulate(columns, step, &mut change);
        largest(&change[0]).max(largest(&change[1]))
    }

    fn for_inference(&mut self) {
        self.is_observed = true;
    }

    fn divergence(&self) -> Warning {
        let used = (0..self.data.rows()).filter(|&row| self.data.response.weights[row] > 0.0);
        let has_zeros = used.map(|row| self.eta[1][row]).any(|zeta| logistic(zeta)[0] > NO_ZEROS);
        if has_zeros { Warning::Separation } else { Warning::NoInflation }
    }
}

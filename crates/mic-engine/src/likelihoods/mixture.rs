//! The likelihood of the zero-inflated Poisson model.
//!
//! A row is a structural zero with probability π, and otherwise a count with mean μ. Given its response, that
//! probability is z. The observed information is that of knowing which it is, less what is lost by not
//! knowing (Louis 1982). It need not be positive definite, and less is then taken away.

use super::shares::Shares;
use crate::block::Block;
use crate::checked::CheckedSample;
use crate::family::zero_inflated::deviance;
use crate::likelihood::Likelihood;
use crate::link::{LARGEST_EXPONENT, Link};
use crate::loss::Loss;
use crate::math::vector::{dot, largest};
use crate::math::{HUGE, Matrix, Square, Vector};
use crate::warning::Warning;

/// The shares of the lost information to take away, in turn.
const SHARES: [f64; 5] = [1.0, 0.98, 0.9, 0.6, 0.0];

/// No fit starts from fewer structural zeros than this.
const LEAST_START: f64 = 0.05;

/// With no π over this, the model has no structural zeros.
const NO_ZEROS: f64 = 1e-6;

/// Its pairs are for the counts and for the zero part.
#[derive(Debug, Clone)]
pub struct MixtureLikelihood<'d> {
    data: &'d CheckedSample,
    intercepts: [f64; 2],
    eta: [Vector; 2],
    residuals: [Vector; 2],
    /// By row, within the counts, between the parts, and within the zero part.
    complete: [Vector; 3],
    lost: [Vector; 3],
    information: [Vector; 3],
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
        let ([eta, residuals], [complete, lost, information]) = (
            [(); 2].map(|()| [data.rows(); 2].map(Vector::zeros)),
            [(); 3].map(|()| [data.rows(); 3].map(Vector::zeros)),
        );
        Self { data, intercepts, eta, residuals, complete, lost, information, is_observed: false }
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
        let [counts, between, zeros] = &self.information;
        let alone = |within: &Vector, wanted: usize| {
            let left = Vector::collect(
                within.iter().zip(between.iter()).map(|(within, between)| within - between),
            );
            (left, times(&|part, _| f64::from(part == wanted)))
        };
        Shares {
            scores: times(&|part, row| self.residuals[part][row]),
            information: vec![
                alone(counts, 0),
                alone(zeros, 1),
                (between.clone(), times(&|_, _| 1.0)),
            ],
        }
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
        self.data.accumulate(columns, beta, &mut self.eta);
        let mut sum = 0.0;
        for row in (0..self.data.rows()).filter(|&row| response.weights[row] > 0.0) {
            let (y, w) = (response.y[row], response.weights[row]);
            let (eta, zeta) = (self.eta[0][row].min(LARGEST_EXPONENT), self.eta[1][row]);
            let (mean, prior) = (libm::exp(eta), logistic(zeta));
            let z = if y > 0.0 { [0.0, 1.0] } else { logistic(zeta + mean) };
            sum += w * deviance(y, (eta, mean), zeta);
            self.residuals[0][row] = w * z[1] * (y - mean);
            self.residuals[1][row] = w * (z[0] * prior[1] - z[1] * prior[0]);
            (self.complete[0][row], self.complete[2][row]) =
                (w * z[1] * mean, w * prior[0] * prior[1]);
            let doubt = w * z[0] * z[1];
            (self.lost[0][row], self.lost[1][row], self.lost[2][row]) =
                (doubt * mean * mean, doubt * mean, doubt);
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
            if self.is_observed || out.clone().invert() > 0.0 {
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
    }

    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        for (column, out) in columns.chunks(1).zip(out.chunks_mut(1)) {
            self.data.x.squares(column, &self.information[2 * self.part(column[0])], out);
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

/// The probability with these log odds, and its complement.
fn logistic(log_odds: f64) -> [f64; 2] {
    let odds = libm::exp(-log_odds.abs());
    let likely = 1.0 / (1.0 + odds);
    if log_odds > 0.0 { [likely, odds * likely] } else { [odds * likely, likely] }
}

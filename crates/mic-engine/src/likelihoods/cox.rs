//! Cox's partial likelihood.
//!
//! Its information is XᵀEX, with each row's expected number of events in E, less the products of the columns'
//! means in the risk sets. The steps of one set give a sum of rank two at most, so those products are MᵀVM
//! for a matrix M with one row for each set, and one more for each that has ties. Exact ties have no such
//! form, and the information is then XᵀWX, with a product W·x for each column.

use super::shares::Shares;
use crate::block::Block;
use crate::checked::CheckedSample;
use crate::likelihood::Likelihood;
use crate::loss::Loss;
use crate::math::vector::dot;
use crate::math::{HUGE, Matrix, Square, Vector};
use crate::survival::{Hazards, RiskSets};
use crate::warning::Warning;

#[derive(Debug)]
pub struct CoxLikelihood<'d> {
    data: &'d CheckedSample,
    at_risk: &'d RiskSets,
    eta: Vector,
    residuals: Vector,
    hazards: Hazards,
    /// The sets with ties.
    tied: Vec<usize>,
    /// M or WX, once it is needed, and which of its columns are those of this position.
    means: Matrix,
    is_current: Vec<bool>,
    /// The diagonal of V.
    weights: Vector,
}

impl<'d> CoxLikelihood<'d> {
    pub fn new(data: &'d CheckedSample, at_risk: &'d RiskSets) -> Self {
        let [eta, residuals] = [data.rows(); 2].map(Vector::zeros);
        let tied: Vec<_> = (0..at_risk.sets.len()).filter(|&k| at_risk.sets[k].steps > 1).collect();
        Self {
            data,
            at_risk,
            eta,
            residuals,
            hazards: Hazards::default(),
            weights: Vector::zeros(at_risk.sets.len() + tied.len()),
            tied,
            means: Matrix::zeros(0, 0),
            is_current: Vec::new(),
        }
    }

    /// With exact ties, the information of two columns.
    fn exact_information(&mut self, left: usize, right: usize) -> f64 {
        if self.means.width() == 0 {
            self.means = Matrix::zeros(self.data.rows(), self.width());
        }
        self.is_current.resize(self.width(), false);
        if !std::mem::replace(&mut self.is_current[right], true) {
            crate::interrupt::check();
            self.hazards.multiply(
                self.at_risk,
                self.data.x.column(right),
                self.means.column_mut(right),
            );
        }
        dot(self.data.x.column(left), self.means.column(right))
    }

    /// Brings V, and some `columns` of M, up to date.
    fn load(&mut self, columns: &[usize]) {
        let (count, steps) = (self.at_risk.sets.len(), &self.hazards.steps);
        if self.means.width() == 0 {
            self.means = Matrix::zeros(self.weights.len(), self.width());
        }
        if self.is_current.is_empty() {
            self.is_current.resize(self.width(), false);
            self.weights.iter_mut().zip(steps).for_each(|(weight, sums)| *weight = sums.second[0]);
            for (weight, &k) in self.weights[count..].iter_mut().zip(&self.tied) {
                let [a, b, c] = steps[k].second;
                *weight = c - b * b / a;
            }
        }
        let mut events = vec![0.0; if self.tied.is_empty() { 0 } else { count }];
        for &j in columns {
            if std::mem::replace(&mut self.is_current[j], true) {
                continue;
            }
            let (all, rest) = self.means.column_mut(j).split_at_mut(count);
            self.hazards.means(self.at_risk, self.data.x.column(j), (all, &mut events));
            for (mean, &k) in rest.iter_mut().zip(&self.tied) {
                *mean = events[k];
                all[k] -= steps[k].second[1] / steps[k].second[0] * events[k];
            }
        }
    }

    /// The score residuals of Lin and Wei (1989). A row's z is its x less the average of the sets' means over
    /// its time at risk, weighted by the hazard. Exact ties have none, and so allow no robust fit.
    pub fn shares(mut self, columns: &[usize], beta: &[f64]) -> Shares {
        self.move_to(columns, beta);
        let (at_risk, hazards, rows) = (self.at_risk, &self.hazards, self.data.rows());
        let Hazards { risks, expected, totals, steps, .. } = hazards;
        let [mut scores, mut centred] = [(); 2].map(|()| Matrix::zeros(rows, columns.len()));
        let [mut all, mut events] = [(); 2].map(|()| vec![0.0; at_risk.sets.len()]);
        for (place, &j) in columns.iter().enumerate() {
            let (x, z, score) =
                (self.data.x.column(j), centred.column_mut(place), scores.column_mut(place));
            hazards.means(at_risk, x, (&mut all, &mut events));
            let blend = |k: usize, sums: &[f64]| sums[0] * all[k] - sums[1] * events[k];
            let term = |k: usize, from: usize| blend(k, &steps[k].second[from..]) / totals[k];
            hazards.sum_by_row(at_risk, |k| term(k, 0), |k| term(k, 1), z);
            for row in at_risk.members.iter().map(|member| member.row) {
                score[row] = risks[row] * z[row] - expected[row] * x[row];
                z[row] = -score[row] / expected[row].max(f64::MIN_POSITIVE);
            }
            for member in &at_risk.events {
                let mean = blend(member.sets.start, &steps[member.sets.start].first)
                    / at_risk.sets[member.sets.start].weight;
                score[member.row] +=
                    self.data.response.weights[member.row] * (x[member.row] - mean);
            }
        }
        Shares { scores, information: vec![(expected.clone(), centred)] }
    }
}

impl Likelihood for CoxLikelihood<'_> {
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
        -2.0 * self.at_risk.saturated
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(CoxLikelihood::new(self.data, self.at_risk))
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        let weights = &self.data.response.weights;
        self.is_current.clear();
        self.data.linear_predictor(columns, beta, &mut self.eta);
        let deviance = self.hazards.evaluate(self.at_risk, &self.eta, weights);
        self.hazards.residuals(self.at_risk, weights, &mut self.residuals);
        if beta.iter().all(|beta| beta.abs() < HUGE * HUGE) { deviance } else { f64::INFINITY }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        self.data.x.project(columns, &self.residuals, out);
    }

    fn information(&mut self, columns: &[usize], out: &mut Square) {
        if !self.at_risk.exact.is_empty() {
            out.reset(columns.len());
            return self.cross_information(columns, columns, out.parts_mut());
        }
        self.load(columns);
        let mut products = Square::default();
        products.assign_gram(&self.means, columns, &self.weights);
        out.assign_gram(&self.data.x, columns, &self.hazards.expected);
        for i in 0..columns.len() {
            out.row_mut(i)
                .iter_mut()
                .zip(products.row(i))
                .for_each(|(out, product)| *out -= product);
        }
    }

    fn cross_information(
        &mut self,
        left: &[usize],
        right: &[usize],
        (out, stride): (&mut [f64], usize),
    ) {
        if !self.at_risk.exact.is_empty() {
            for (a, &i) in left.iter().enumerate() {
                for (b, &j) in right.iter().enumerate() {
                    out[a * stride + b] = self.exact_information(i, j);
                }
            }
            return;
        }
        self.load(left);
        self.load(right);
        let (width, mut products) = (right.len(), vec![0.0; left.len() * right.len()]);
        self.means.cross::<false>((left, right), &self.weights, |_| width, (&mut products, width));
        self.data.x.cross::<false>((left, right), &self.hazards.expected, |_| width, (out, stride));
        for (at, product) in products.into_iter().enumerate() {
            out[at / width * stride + at % width] -= product;
        }
    }

    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        if !self.at_risk.exact.is_empty() {
            return out
                .iter_mut()
                .zip(columns)
                .for_each(|(out, &j)| *out = self.exact_information(j, j));
        }
        self.load(columns);
        let mut products = vec![0.0; columns.len()];
        self.means.squares(columns, &self.weights, &mut products);
        self.data.x.squares(columns, &self.hazards.expected, out);
        out.iter_mut().zip(products).for_each(|(out, product)| *out -= product);
    }

    /// Only differences in η count, and only among rows that share a block.
    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        let mut change = Vector::zeros(self.data.rows());
        self.data.x.accumulate(columns, step, &mut change);
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); self.at_risk.blocks.len()];
        for member in &self.at_risk.members {
            let (low, high) = &mut ranges[member.block];
            (*low, *high) = (low.min(change[member.row]), high.max(change[member.row]));
        }
        ranges.into_iter().fold(0.0, |most, (low, high)| most.max(high - low))
    }

    fn divergence(&self) -> Warning {
        Warning::Monotone
    }
}

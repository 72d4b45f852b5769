//! The response of a fit, and its deviance at a linear predictor.

use crate::boundary::{Edge, Edges};
use crate::error::{Error, Result};
use crate::family::Family;
use crate::family::definition::{Derivatives, Kernel, Precomputed, Rows, Shape};
use crate::family::units::{self, Information};
use crate::link::Link;
use crate::math::Vector;
use crate::math::lanes::{blocks, blocks_mut};
use crate::math::vector::dot;
use crate::sample::Sample;
use crate::survival::{Hazards, RiskSets, merge_near_ties};
use crate::ties::Ties;

/// A held-out mean under a link with a boundary counts as at least this share of the mean response.
const LEAST_MEAN: f64 = 1e-5;

/// Padded vectors with a value for each row. The padding has weight 0.
#[derive(Debug, Clone)]
pub struct Response {
    /// The distribution.
    pub family: Family,
    /// The responses; proportions if there are trials.
    pub y: Vector,
    /// Weights times trials.
    pub weights: Vector,
    /// The known part of η.
    pub offset: Vector,
    /// The sum of the weights.
    pub total_weight: f64,
    /// A θ to take as known. Otherwise a family that has one estimates it at every η.
    pub theta: Option<f64>,
    pub(crate) risk_sets: Option<RiskSets>,
    precomputed: Precomputed,
    unit_weights: bool,
    /// The family's, which are slow to look up.
    kernel: Option<Kernel>,
    is_bounded: bool,
}

impl Response {
    pub(crate) fn new(family: Family, sample: &Sample<'_>) -> Result<Self> {
        sample.check_response(family)?;
        let (rows, unit) = (|| 0..sample.y.len(), sample.weight_unit());
        let mut y = Vector::collect(rows().map(|i| sample.y[i] / sample.trials_at(i).max(1.0)));
        let weights =
            Vector::collect(rows().map(|i| sample.weight_at(i) / unit * sample.trials_at(i)));
        let offset = Vector::collect(rows().map(|i| sample.offset.map_or(0.0, |offset| offset[i])));
        let Some(ties) = family.ties() else {
            return Ok(Self::assemble(family, y, weights, offset, None));
        };

        let mut follow_up = sample.follow_up();
        merge_near_ties(&mut y[..sample.y.len()], &mut follow_up.entry);
        if let Some(row) = rows().find(|&row| follow_up.entry[row] >= y[row]) {
            let (value, requirement) = (follow_up.entry[row], "before the row's time");
            return Err(Error::InvalidValue { name: "entry", row, value, requirement });
        }
        let counts = Vec::from_iter(rows().map(|row| sample.frequency_at(row)));
        let risk_sets = RiskSets::new(follow_up, ties, &y, &weights, &counts);
        if ties == Ties::Exact {
            risk_sets.check_work(&weights)?;
        }
        Ok(Self::assemble(family, y, weights, offset, Some(risk_sets)))
    }

    pub(crate) fn assemble(
        family: Family,
        y: Vector,
        weights: Vector,
        offset: Vector,
        risk_sets: Option<RiskSets>,
    ) -> Self {
        let precomputed = family.definition().precompute(&y, &weights);
        let unit_weights = weights.iter().all(|&w| w == 0.0 || w == 1.0);
        let total_weight = weights.iter().sum();
        Self {
            family,
            y,
            weights,
            offset,
            total_weight,
            theta: None,
            risk_sets,
            precomputed,
            unit_weights,
            kernel: family.kernel().map(|(kernel, _)| kernel),
            is_bounded: family.is_bounded(),
        }
    }

    /// The weighted mean.
    pub fn mean(&self) -> f64 {
        dot(&self.y, &self.weights) / self.total_weight
    }

    /// Whether each row's time ended in an event, if the response is a survival time.
    pub fn events(&self) -> Option<&[bool]> {
        self.risk_sets.as_ref().map(|at_risk| &at_risk.follow_up.events[..])
    }

    /// The deviance of the single trials at a perfect fit of their proportions; 0 without trials.
    pub fn deviance_within_rows(&self) -> f64 {
        self.precomputed.saturated
    }

    /// Whether there is nothing for a model to explain.
    pub fn is_constant(&self) -> bool {
        let used = || (0..self.y.len()).filter(|&i| self.weights[i] > 0.0);
        let Some(first) = used().next() else { return true };
        let (y, offset) = (self.y[first], self.offset[first]);
        let extreme = self.family.definition().is_boundary(y);
        let has_event = |row: usize| self.events().is_none_or(|events| events[row]);
        used().all(|i| self.y[i] == y && has_event(i) && (extreme || self.offset[i] == offset))
    }

    /// The deviance at η, offset included. It is infinite outside the family's [domain](Family::domain).
    /// Where θ is estimated, it includes what that θ adds to −2·L, so that
    /// any two models can be compared. Of several linear predictors it knows only the first.
    pub fn deviance(&self, eta: &[f64]) -> f64 {
        self.evaluate(eta, None, Information::ForSolving)
    }

    /// As [`Self::deviance`], with the `further` linear predictors of a family that has several.
    pub(crate) fn joint_deviance(&self, eta: &[f64], further: &[Vector]) -> f64 {
        let Some(joint) = self.family.joint() else { return self.deviance(eta) };
        let (theta, cost) = self.theta_and_cost(eta, further);
        cost + joint.deviance(&self.rows(), eta, further, theta)
    }

    /// The deviance, with each row's score in η in `residuals` and its information in `variances`. Under a
    /// canonical link they are w·(y − μ) and w·Var(μ). For survival times the second is an upper bound.
    pub fn derivatives(&self, eta: &[f64], residuals: &mut [f64], variances: &mut [f64]) -> f64 {
        self.evaluate(
            eta,
            Some((blocks_mut(residuals), blocks_mut(variances))),
            Information::ForSolving,
        )
    }

    /// As [`Self::derivatives`], with Fisher's information.
    pub fn expected_derivatives(
        &self,
        eta: &[f64],
        residuals: &mut [f64],
        variances: &mut [f64],
    ) -> f64 {
        let out = (blocks_mut(residuals), blocks_mut(variances));
        let deviance = self.evaluate(eta, Some(out), Information::Expected);
        if let Some(edges) = self.edges().filter(|_| deviance.is_finite()) {
            edges.cap_expected(eta, variances);
        }
        deviance
    }

    /// As [`Self::derivatives`], with each row's observed information, which may be negative.
    pub(crate) fn observed_derivatives(
        &self,
        eta: &[f64],
        residuals: &mut [f64],
        variances: &mut [f64],
    ) -> f64 {
        let out = (blocks_mut(residuals), blocks_mut(variances));
        self.evaluate(eta, Some(out), Information::Observed)
    }

    /// The range to hold the η of other rows to, so that their deviance is finite and no probability has log
    /// odds beyond ±`logit`.
    pub fn held_out_range(&self, logit: f64) -> (f64, f64) {
        let link = self.family.link();
        if link == Link::Logit {
            (-logit, logit)
        } else if self.family.takes_trials() && logit.is_finite() {
            (link.apply(Link::Logit.inverse(-logit)), link.apply(Link::Logit.inverse(logit)))
        } else if self.family.is_bounded() && !self.family.takes_trials() {
            (LEAST_MEAN * link.apply(self.mean()), f64::INFINITY)
        } else {
            (f64::NEG_INFINITY, f64::INFINITY)
        }
    }

    /// How far `eta` is from the nearer end of the family's domain.
    pub(crate) fn room(&self, eta: f64) -> f64 {
        let (low, high) = self.family.domain();
        (eta - low).min(high - eta)
    }

    /// `None` unless the family has a response whose deviance is finite at an end of the range of η.
    pub(crate) fn edges(&self) -> Option<Edges<'_>> {
        let (family, (low, high)) = (self.family, self.family.domain());
        let ends = [(low, 1.0), (high, -1.0)].map(|(eta, side)| {
            let mean = eta.is_finite().then(|| family.inverse_link(eta))?;
            family.definition().is_boundary(mean).then_some(Edge { eta, side, mean })
        });
        ends.iter().any(Option::is_some).then(|| {
            let unit = self.room(family.link().apply(self.mean()));
            Edges { y: &self.y, weights: &self.weights, ends, unit }
        })
    }

    /// Whether some mean is at the very end of its range, under a link that has a boundary.
    #[inline]
    pub fn is_at_edge(&self, eta: &[f64]) -> bool {
        self.is_bounded && self.edges().is_some_and(|edges| edges.is_reached(eta))
    }

    /// The ML estimate of θ at η and any `further` linear predictors, if the family has one.
    pub(crate) fn shape(&self, eta: &[f64], further: &[Vector]) -> Option<Shape> {
        let (estimate, link) = (self.family.definition().shape()?, self.family.link());
        if let Some(joint) = self.family.joint().filter(|_| !further.is_empty()) {
            return joint.shape((&self.rows(), &self.precomputed), eta, further);
        }
        let mean =
            |(&eta, &weight): (&f64, &f64)| if weight > 0.0 { link.mean(eta).value } else { 1.0 };
        let means = Vector::collect(eta.iter().zip(self.weights.iter()).map(mean));
        Some(estimate(blocks(&means), &self.rows(), &self.precomputed))
    }

    /// The θ to evaluate at, which is infinite if there is none, and what estimating it adds to the deviance.
    pub(crate) fn theta_and_cost(&self, eta: &[f64], further: &[Vector]) -> (f64, f64) {
        match self.theta {
            Some(theta) => (theta, 0.0),
            None => self
                .shape(eta, further)
                .map_or((f64::INFINITY, 0.0), |shape| (shape.theta, shape.cost)),
        }
    }

    fn rows(&self) -> Rows<'_> {
        Rows {
            y: blocks(&self.y),
            weights: blocks(&self.weights),
            precomputed: blocks(&self.precomputed.by_row),
            unit_weights: self.unit_weights,
        }
    }

    fn evaluate(
        &self,
        eta: &[f64],
        derivatives: Option<Derivatives>,
        information: Information,
    ) -> f64 {
        let total = match (self.kernel, &self.risk_sets) {
            (Some(kernel), _) => kernel(blocks(eta), &self.rows(), derivatives),
            (None, Some(at_risk)) => self.by_risk_sets(at_risk, eta, derivatives),
            (None, None) => self.by_units(eta, derivatives, information),
        };
        (total - self.precomputed.saturated).max(0.0)
    }

    fn by_risk_sets(
        &self,
        at_risk: &RiskSets,
        eta: &[f64],
        derivatives: Option<Derivatives>,
    ) -> f64 {
        let mut hazards = Hazards::default();
        let deviance = hazards.evaluate(at_risk, eta, &self.weights);
        if let Some((residuals, variances)) = derivatives.filter(|_| deviance.is_finite()) {
            hazards.residuals(at_risk, &self.weights, residuals.as_flattened_mut());
            variances.as_flattened_mut().copy_from_slice(&hazards.expected);
        }
        deviance
    }

    fn by_units(
        &self,
        eta: &[f64],
        derivatives: Option<Derivatives>,
        information: Information,
    ) -> f64 {
        let (low, high) = self.family.domain();
        if !eta
            .iter()
            .zip(self.weights.iter())
            .all(|(&eta, &w)| w == 0.0 || low < eta && eta < high)
        {
            return f64::INFINITY;
        }
        let (theta, cost) = self.theta_and_cost(eta, &[]);
        let model = (self.family.definition(), self.family.link(), theta);
        let total = cost + units::deviance(model, (eta, &self.rows()), (derivatives, information));
        if total.is_nan() { f64::INFINITY } else { total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Noise, Random};

    /// A family's draws, link and deviance must all describe one distribution: the draws have a score of mean
    /// 0, and a variance that is the information. The score is the deviance's slope.
    #[test]
    fn draws_agree_with_each_deviance() {
        const N: usize = 40_000;
        let glms = Family::VARIANTS.iter().filter(|family| family.is_glm());
        for (&family, mean) in
            glms.flat_map(|f| [(f, 0.3), (f, if f.takes_trials() { 0.9 } else { 12.0 })])
        {
            let eta = family.link().apply(mean);
            assert!((family.mean(eta) / mean - 1.0).abs() < 1e-12, "{family:?}");
            let mut random = Random::new([3; 32]);
            let y = Vector::collect(
                (0..N).map(|_| family.draw(mean, Noise::new(1.0, None), &mut random)),
            );
            assert!(y.iter().all(|&y| family.admits(y, 1.0)), "{family:?}");

            let all = |value: f64| Vector::collect((0..N).map(|_| value));
            let response = Response::assemble(family, y, all(1.0), all(0.0), None);
            let (mut scores, mut information) = (all(0.0), all(0.0));
            response.expected_derivatives(&all(eta), &mut scores, &mut information);
            let (score, total) = (scores.iter().sum::<f64>(), N as f64 * information[0]);
            let (z, ratio) =
                (score / total.sqrt(), scores.iter().map(|s| s * s).sum::<f64>() / total);
            assert!(z.abs() < 4.0 && (ratio - 1.0).abs() < 0.07, "{family:?}: {z}, {ratio}");
            let h = 1e-4 / information[0].sqrt();
            let slope =
                (response.deviance(&all(eta - h)) - response.deviance(&all(eta + h))) / (4.0 * h);
            assert!((slope - score).abs() < 1e-4 * total.sqrt(), "{family:?}: {slope}, {score}");
        }
    }
}

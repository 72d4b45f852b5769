//! The partial likelihood at a linear predictor.
//!
//! A row's risk is r = w·e^η. In a set, S is the sum of the risks and E that of its events' risks. Events of
//! total weight W leave in d steps, and step l has the denominator S − f·E, where f = l/d. So
//!
//! ln L = Σ w·η over the events − Σ (W/d)·ln(S − f·E) over the steps.

use super::risk_sets::{Member, RiskSets, Set};
use crate::math::Vector;
use crate::math::elementary::{exp, ln};
use crate::math::lanes::{Isa, LANES, blocks, blocks_mut, vectorise};

/// Risks are relative to the largest in their block, and are at least e to minus this.
const RANGE: f64 = 700.0;

/// Under this share of its block's largest risk, a set's total has underflowed. With late entry it is a
/// difference of larger sums, and is lost far sooner.
const VANISHED: f64 = 1e-280;
const CANCELLED: f64 = 1e-22;

/// Sums over a set's steps of W/d times a power of f and of 1/q, where q = 1 − f·E/S.
#[derive(Debug, Clone, Copy, Default)]
pub struct Steps {
    /// Of 1/q and of f/q.
    pub first: [f64; 2],
    /// Of 1/q², f/q² and f²/q².
    pub second: [f64; 3],
}

impl Steps {
    /// Of a set whose events have this `share` of its risk.
    fn of(set: &Set, share: f64) -> Self {
        let weight = if set.steps == 1 { set.weight } else { set.weight / set.steps as f64 };
        let mut sums = Self { first: [weight, 0.0], second: [weight, 0.0, 0.0] };
        for l in 1..set.steps {
            let f = l as f64 / set.steps as f64;
            let (first, q) = (weight / (1.0 - f * share), 1.0 - f * share);
            let (Self { first: [a, b], second: [c, d, e] }, second) = (sums, first / q);
            sums = Self {
                first: [a + first, b + f * first],
                second: [c + second, d + f * second, e + f * f * second],
            };
        }
        sums
    }
}

/// What the score and the information are made of.
#[derive(Debug, Clone, Default)]
pub struct Hazards {
    /// By row: r, over the exponential of its block's shift.
    pub risks: Vector,
    /// By row: its expected number of events.
    pub expected: Vector,
    /// By block: the largest η.
    pub shifts: Vec<f64>,
    /// By set: S, on the scale of `risks`.
    pub totals: Vector,
    /// By set: E/S, if there are any ties.
    shares: Vec<f64>,
    /// By set, once the [residuals](Self::residuals) are known.
    pub steps: Vec<Steps>,
    /// The least S, over the limit below which it is lost.
    pub margin: f64,
}

impl Hazards {
    /// Moves to `eta`, and returns the deviance: infinite if the risks are too far apart to be compared.
    pub fn evaluate(&mut self, at_risk: &RiskSets, eta: &[f64], weights: &[f64]) -> f64 {
        if self.risks.len() != eta.len() {
            self.risks = Vector::zeros(eta.len());
            self.totals = Vector::zeros(at_risk.sets.len());
        }
        self.shifts.clear();
        self.shifts.resize(at_risk.blocks.len(), f64::NEG_INFINITY);
        for &Member { row, block, .. } in &at_risk.members {
            if eta[row] > self.shifts[block] {
                self.shifts[block] = eta[row];
            }
        }
        at_risk.members.iter().for_each(|member| {
            self.risks[member.row] = eta[member.row] - self.shifts[member.block]
        });
        let mut log_likelihood: f64 =
            at_risk.events.iter().map(|member| weights[member.row] * self.risks[member.row]).sum();
        vectorise!(|isa| for (risk, weight) in
            blocks_mut(&mut self.risks).iter_mut().zip(blocks(weights))
        {
            *risk = (exp(isa.load(risk).clamp(-RANGE, 0.0)) * isa.load(weight)).store();
        });
        at_risk.sum_by_set(|row| self.risks[row], &mut self.totals);

        let mut least = [f64::INFINITY; LANES];
        self.totals[at_risk.sets.len()..].fill(1.0);
        log_likelihood -= vectorise!(|isa| {
            let mut sum = isa.splat(0.0);
            for (total, weight) in blocks(&self.totals).iter().zip(blocks(&at_risk.set_weights)) {
                let (total, weight) = (isa.load(total), isa.load(weight));
                sum = sum + weight * ln(total);
                least = isa.load(&least).min(total / weight).store();
            }
            sum.total()
        });

        self.shares.clear();
        self.shares.resize(if at_risk.tied.is_empty() { 0 } else { at_risk.sets.len() }, 0.0);
        at_risk
            .tied
            .iter()
            .for_each(|member| self.shares[member.sets.start] += self.risks[member.row]);
        for ((set, total), share) in
            at_risk.sets.iter().zip(self.totals.iter()).zip(&mut self.shares)
        {
            *share = (*share / total).min(1.0);
            let weight = set.weight / set.steps as f64;
            for l in 1..set.steps {
                log_likelihood -= weight * libm::log(1.0 - l as f64 / set.steps as f64 * *share);
            }
        }
        let least = least.into_iter().fold(f64::INFINITY, f64::min);
        self.margin = least / if at_risk.is_truncated() { CANCELLED } else { VANISHED };
        let deviance = 2.0 * (at_risk.saturated - log_likelihood);
        if self.margin > 1.0 && deviance.is_finite() { deviance.max(0.0) } else { f64::INFINITY }
    }

    /// Finds each row's expected number of events, and writes its martingale residual: its score in η.
    pub fn residuals(&mut self, at_risk: &RiskSets, weights: &[f64], out: &mut [f64]) {
        let Self { risks, expected, totals, shares, steps, .. } = self;
        expected.grow(risks.len());
        steps.clear();
        let share = |k: usize| shares.get(k).copied().unwrap_or(0.0);
        steps.extend(at_risk.sets.iter().enumerate().map(|(k, set)| Steps::of(set, share(k))));
        at_risk.sum_by_row(|k| steps[k].first[0] / totals[k], expected);
        for Member { row, sets, .. } in &at_risk.tied {
            expected[*row] -= steps[sets.start].first[1] / totals[sets.start];
        }
        for ((out, expected), risk) in out.iter_mut().zip(expected.iter_mut()).zip(risks.iter()) {
            *expected *= risk;
            *out = -*expected;
        }
        at_risk.events.iter().for_each(|member| out[member.row] += weights[member.row]);
    }

    /// out ← the information in η times `x`, once the [residuals](Self::residuals) are known.
    pub fn multiply(&self, at_risk: &RiskSets, x: &[f64], out: &mut [f64]) {
        let [mut all, mut events] = [(); 2].map(|()| vec![0.0; at_risk.sets.len()]);
        self.means(at_risk, x, (&mut all, &mut events));
        let blend = |k: usize, from: usize| {
            let sums = &self.steps[k].second[from..];
            (sums[0] * all[k] - sums[1] * events[k]) / self.totals[k]
        };
        out.fill(0.0);
        at_risk.sum_by_row(|k| blend(k, 0), out);
        at_risk.tied.iter().for_each(|member| out[member.row] -= blend(member.sets.start, 1));
        for ((out, x), (expected, risk)) in
            out.iter_mut().zip(x).zip(self.expected.iter().zip(self.risks.iter()))
        {
            *out = expected * x - if *expected > 0.0 { risk * *out } else { 0.0 };
        }
    }

    /// By set, the sums of r·x over its rows and, if it has several steps, over its events. Both are over S.
    pub fn means(&self, at_risk: &RiskSets, x: &[f64], (all, events): (&mut [f64], &mut [f64])) {
        at_risk.sum_by_set(|row| self.risks[row] * x[row], all);
        all.iter_mut().zip(self.totals.iter()).for_each(|(sum, total)| *sum /= total);
        events.fill(0.0);
        for Member { row, sets, .. } in &at_risk.tied {
            events[sets.start] += self.risks[*row] / self.totals[sets.start] * x[*row];
        }
    }
}

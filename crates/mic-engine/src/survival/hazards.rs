//! The partial likelihood at a linear predictor.
//!
//! A row's risk is r = w·e^η. In a set, S is the sum of the risks and E that of its events' risks. Events of
//! total weight W leave in d steps, and step l has the denominator S − f·E, where f = l/d. So
//!
//! ln L = Σ w·η over the events − Σ (W/d)·ln(S − f·E) over the steps.
//!
//! Under the exact rule, a set with several events has a [`Deal`] in place of steps.

use super::exact::Deal;
use super::risk_sets::{Member, RiskSets, Set};
use super::tree::Tree;
use crate::math::Vector;
use crate::math::elementary::{exp, ln};
use crate::math::lanes::{Isa, LANES, blocks, blocks_mut, vectorise};

/// Risks are relative to the largest in their block, and are at least e to minus this.
const RANGE: f64 = 700.0;

/// Under this share of its block's largest risk, a set's total is near to underflow, and needs the [`Tree`]. With late
/// entry it is a difference of larger sums, and loses its digits far sooner.
const VANISHED: f64 = 1e-276;
const CANCELLED: f64 = 1e-18;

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
        if set.is_exact {
            return Self::default();
        }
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
    /// By row: r, over the exponential of its block's shift. With a tree it is w alone, and the tree has e^η.
    pub risks: Vector,
    /// By row: its expected number of events.
    pub expected: Vector,
    /// By block: the largest η.
    shifts: Vec<f64>,
    /// By set: S, over the exponential of its [shift](Self::shift).
    pub totals: Vector,
    /// By set: E/S, if there are any ties.
    shares: Vec<f64>,
    /// By set, once the [residuals](Self::residuals) are known.
    pub steps: Vec<Steps>,
    tree: Option<Tree>,
    /// With a tree, by row: e^η on the scale of the set in which it has its event.
    event_factors: Vec<f64>,
    /// One for each exact set, and each of its rows' chances of an event, summed by row.
    deals: Vec<Deal>,
    dealt: Vec<f64>,
}

impl Hazards {
    /// Moves to `eta`, and returns the deviance, which is infinite only if η is not finite.
    pub fn evaluate(&mut self, at_risk: &RiskSets, eta: &[f64], weights: &[f64]) -> f64 {
        self.tree = None;
        let mut log_likelihood = match self.by_running_sums(at_risk, eta, weights) {
            Some(breslow) => breslow,
            None => self.by_tree(at_risk, eta, weights),
        };
        let mut shares = std::mem::take(&mut self.shares);
        shares.clear();
        shares.resize(if at_risk.tied.is_empty() { 0 } else { at_risk.sets.len() }, 0.0);
        for &Member { row, ref sets, .. } in &at_risk.tied {
            shares[sets.start] += self.risks[row] * self.event_factor(row);
        }
        for ((set, total), share) in at_risk.sets.iter().zip(self.totals.iter()).zip(&mut shares) {
            *share = (*share / total).min(1.0);
            let weight = set.weight / set.steps as f64;
            for l in 1..set.steps {
                log_likelihood -= weight * libm::log(1.0 - l as f64 / set.steps as f64 * *share);
            }
        }
        self.shares = shares;
        self.deals.clear();
        for exact in &at_risk.exact {
            let shift = self.shift(at_risk, exact.set);
            let eta = Vec::from_iter(exact.rows.iter().map(|&row| eta[row] - shift));
            let deal = Deal::new(&eta, exact.events);
            log_likelihood +=
                exact.events as f64 * libm::log(self.totals[exact.set]) - deal.log_total;
            self.deals.push(deal);
        }
        let deviance = 2.0 * (at_risk.saturated - log_likelihood);
        if deviance.is_finite() { deviance.max(0.0) } else { f64::INFINITY }
    }

    /// Finds the totals, and returns Breslow's log likelihood unless some total has lost its digits.
    fn by_running_sums(&mut self, at_risk: &RiskSets, eta: &[f64], weights: &[f64]) -> Option<f64> {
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
        let limit = if at_risk.is_truncated() { CANCELLED } else { VANISHED };
        let is_sound = least.iter().all(|&least| least > limit) && log_likelihood.is_finite();
        is_sound.then_some(log_likelihood)
    }

    /// As [`Self::by_running_sums`], for risks of any sizes.
    fn by_tree(&mut self, at_risk: &RiskSets, eta: &[f64], weights: &[f64]) -> f64 {
        let tree = self.tree.insert(Tree::new(at_risk, eta));
        self.risks.iter_mut().zip(weights).for_each(|(risk, weight)| *risk = *weight);
        tree.sum_by_set(|row| weights[row], &mut self.totals);
        self.event_factors.resize(eta.len(), 0.0);
        let mut log_likelihood = 0.0;
        for &Member { row, ref sets, .. } in &at_risk.events {
            let shifted = eta[row] - tree.shift(sets.start);
            self.event_factors[row] = libm::exp(shifted);
            log_likelihood += weights[row] * (shifted - libm::log(self.totals[sets.start]));
        }
        log_likelihood
    }

    /// The η that the total of a `set` is relative to.
    pub fn shift(&self, at_risk: &RiskSets, set: usize) -> f64 {
        match &self.tree {
            Some(tree) => tree.shift(set),
            None => self.shifts[at_risk.blocks.partition_point(|block| block.end <= set)],
        }
    }

    /// What turns the entry of `risks` of a row with an event into its risk in the set of that event.
    fn event_factor(&self, row: usize) -> f64 {
        if self.tree.is_some() { self.event_factors[row] } else { 1.0 }
    }

    /// For each member, the sum of `value` over its sets, less `tied` for the set of its event if that has several
    /// steps. Times its entry of `risks`, each term is the value times its risk in that set.
    pub fn sum_by_row(
        &self,
        at_risk: &RiskSets,
        value: impl Fn(usize) -> f64,
        tied: impl Fn(usize) -> f64,
        out: &mut [f64],
    ) {
        match &self.tree {
            Some(tree) => tree.sum_by_row(value, out),
            None => at_risk.sum_by_row(value, out),
        }
        for &Member { row, ref sets, .. } in &at_risk.tied {
            out[row] -= tied(sets.start) * self.event_factor(row);
        }
    }

    /// The rise in the cumulative hazard at a set, for an η of its shift. An exact set has Breslow's, as in R.
    pub fn rise(&self, at_risk: &RiskSets, k: usize) -> f64 {
        let set = &at_risk.sets[k];
        (if set.is_exact { set.weight } else { self.steps[k].first[0] }) / self.totals[k]
    }

    /// Finds each row's expected number of events, and writes its martingale residual: its score in η.
    pub fn residuals(&mut self, at_risk: &RiskSets, weights: &[f64], out: &mut [f64]) {
        let Self { shares, steps, .. } = self;
        steps.clear();
        let share = |k: usize| shares.get(k).copied().unwrap_or(0.0);
        steps.extend(at_risk.sets.iter().enumerate().map(|(k, set)| Steps::of(set, share(k))));
        let mut expected = std::mem::take(&mut self.expected);
        expected.grow(self.risks.len());
        let hazard = |k: usize, power: usize| self.steps[k].first[power] / self.totals[k];
        self.sum_by_row(at_risk, |k| hazard(k, 0), |k| hazard(k, 1), &mut expected);
        expected.iter_mut().zip(self.risks.iter()).for_each(|(expected, risk)| *expected *= risk);
        self.dealt.clear();
        self.dealt.resize(if self.deals.is_empty() { 0 } else { expected.len() }, 0.0);
        for (exact, deal) in at_risk.exact.iter().zip(&self.deals) {
            for (&row, chance) in exact.rows.iter().zip(deal.expected()) {
                self.dealt[row] += chance;
            }
        }
        expected.iter_mut().zip(&self.dealt).for_each(|(expected, dealt)| *expected += dealt);
        out.iter_mut().zip(expected.iter()).for_each(|(out, expected)| *out = -expected);
        self.expected = expected;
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
        self.sum_by_row(at_risk, |k| blend(k, 0), |k| blend(k, 1), out);
        for ((out, x), (expected, risk)) in
            out.iter_mut().zip(x).zip(self.expected.iter().zip(self.risks.iter()))
        {
            *out = expected * x - if *expected > 0.0 { risk * *out } else { 0.0 };
        }
        // An exact set's information is a covariance, and has no part in the above.
        out.iter_mut().zip(&self.dealt).zip(x).for_each(|((out, dealt), x)| *out -= dealt * x);
        for (exact, deal) in at_risk.exact.iter().zip(&self.deals) {
            let values = Vec::from_iter(exact.rows.iter().map(|&row| x[row] - x[exact.rows[0]]));
            for (&row, covariance) in exact.rows.iter().zip(deal.covariances(&values)) {
                out[row] += covariance;
            }
        }
    }

    /// By set, the sums of r·x over its rows and, if it has several steps, over its events. Both are over S.
    pub fn means(&self, at_risk: &RiskSets, x: &[f64], (all, events): (&mut [f64], &mut [f64])) {
        match &self.tree {
            Some(tree) => tree.sum_by_set(|row| self.risks[row] * x[row], all),
            None => at_risk.sum_by_set(|row| self.risks[row] * x[row], all),
        }
        all.iter_mut().zip(self.totals.iter()).for_each(|(sum, total)| *sum /= total);
        events.fill(0.0);
        for Member { row, sets, .. } in &at_risk.tied {
            let risk = self.risks[*row] * self.event_factor(*row);
            events[sets.start] += risk / self.totals[sets.start] * x[*row];
        }
    }
}

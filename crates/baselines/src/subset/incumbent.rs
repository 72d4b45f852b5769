//! The incumbent, which is the best subset so far, and the count of subsets fitted.

use std::ops::ControlFlow;

use mic_engine::{Candidates, Ending, Likelihood, Loss, Newton, TIE};

/// A least-squares node takes under a microsecond, so only one in this many looks for a cancellation.
const NODES_PER_CHECK: u64 = 1024;

/// How far a best subset search has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The subsets fitted so far.
    pub nodes: u64,
    /// The most that will be.
    pub budget: u64,
    /// The lowest [objective](crate::BestSubsetFit::objective) so far.
    pub best: f64,
}

pub type Listener = dyn Fn(&Progress) + Send + Sync;

pub struct Incumbent<'a> {
    /// Whether any fit failed to converge.
    pub stalled: bool,
    /// What the subsets now being searched get off their terms' prices, for columns that groups share.
    pub rebate: f64,
    candidates: &'a Candidates,
    loss: Loss,
    /// With the constant that the reported objective has.
    listener: Option<(&'a Listener, f64)>,
    terms: Vec<usize>,
    price: f64,
    value: f64,
    nodes: u64,
    budget: u64,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        likelihood: &dyn Likelihood,
        candidates: &'a Candidates,
        budget: u64,
        listener: Option<&'a Listener>,
    ) -> Self {
        let terms = (0..candidates.fixed).collect();
        let listener = listener.map(|listener| (listener, likelihood.constant()));
        Self {
            stalled: false,
            rebate: 0.0,
            price: 0.0,
            candidates,
            loss: likelihood.loss(),
            listener,
            terms,
            value: f64::INFINITY,
            nodes: 0,
            budget,
        }
    }

    pub fn terms(&self) -> &[usize] {
        &self.terms
    }

    /// What its terms add to the criterion.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// Of subsets that tie because they span the same, takes the one whose terms come first.
    pub fn prefer_earlier(&mut self) {
        if let Some(terms) = self.candidates.earlier_equivalent(&self.terms) {
            (self.price, self.terms) = (self.price_of(&terms), terms);
        }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    pub fn price_of(&self, terms: &[usize]) -> f64 {
        terms.iter().map(|&t| self.candidates.terms[t].price).sum()
    }

    /// The deviance that a subset of this price must be under to be the best.
    #[inline]
    pub fn ceiling(&self, price: f64) -> f64 {
        self.loss.deviance_at(self.value - TIE - (price - self.rebate))
    }

    /// Takes a subset whose deviance is under its [`Self::ceiling`].
    pub fn accept(&mut self, terms: Vec<usize>, deviance: f64) {
        self.price = self.price_of(&terms) - self.rebate;
        self.value = self.loss.value(deviance) + self.price;
        self.terms = terms;
    }

    /// Fits a subset from nothing if it is allowed, and takes it if it is the best.
    pub fn try_subset(&mut self, newton: &mut Newton<'_>, terms: &[usize]) {
        if !self.candidates.allows_if_independent(terms) {
            return;
        }
        let columns = self.candidates.columns(terms.iter().copied());
        let (ceiling, mut beta) = (self.ceiling(self.price_of(terms)), vec![0.0; columns.len()]);
        newton.start_afresh(&columns, &mut beta);
        let ending = newton.fit_until(&columns, &mut beta, |bound, _| bound >= ceiling);
        self.stalled |= ending == Ending::Stalled;
        if newton.deviance < ceiling {
            self.accept(terms.to_vec(), newton.deviance);
        }
    }

    /// Counts a node, or breaks if the budget is spent.
    #[inline]
    pub fn spend(&mut self) -> ControlFlow<()> {
        if self.nodes == self.budget {
            return ControlFlow::Break(());
        }
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_CHECK) {
            mic_engine::interrupt::check();
        }
        if let Some((listener, constant)) = self.listener
            && self.nodes.is_multiple_of(self.budget.div_ceil(1000))
        {
            let best = self.value + constant;
            listener(&Progress { nodes: self.nodes, budget: self.budget, best });
        }
        ControlFlow::Continue(())
    }
}

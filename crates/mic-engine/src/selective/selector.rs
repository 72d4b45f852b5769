//! A selection method that can be run again on another likelihood.

use std::fmt::Debug;

use crate::candidates::Candidates;
use crate::likelihood::Likelihood;
use crate::newton::Newton;

/// A selected model, whose criterion is the loss at its deviance plus its penalty.
#[derive(Debug, Clone)]
pub struct Choice {
    /// Indices into the candidates, in ascending order.
    pub terms: Vec<usize>,
    /// A coefficient for each of their columns.
    pub beta: Vec<f64>,
    /// The deviance at `beta`.
    pub deviance: f64,
    /// What the criterion adds to the loss.
    pub penalty: f64,
}

impl Choice {
    /// The ML fit of some terms, at their full prices. It starts from `beta`, or else afresh.
    pub fn refit(
        likelihood: &dyn Likelihood,
        candidates: &Candidates,
        terms: Vec<usize>,
        beta: Option<Vec<f64>>,
    ) -> Self {
        let (columns, mut newton) =
            (candidates.columns(terms.iter().copied()), Newton::new(likelihood));
        let mut beta =
            beta.unwrap_or_else(|| columns.iter().map(|&j| likelihood.start(j)).collect());
        newton.fit(&columns, &mut beta);
        let penalty = terms.iter().map(|&t| candidates.terms[t].price).sum();
        Self { terms, beta, deviance: newton.deviance, penalty }
    }

    /// The coefficient of a column, which is 0 if it is not in the model.
    pub(super) fn coefficient(&self, candidates: &Candidates, column: usize) -> f64 {
        let columns = self.terms.iter().flat_map(|&t| &candidates.terms[t].columns);
        columns.zip(&self.beta).find(|(j, _)| **j == column).map_or(0.0, |(_, beta)| *beta)
    }
}

/// A selection method, with all of its settings fixed.
pub trait Selector: Debug + Send + Sync {
    /// The model that it selects. The same likelihood must always give the same one.
    fn select(&self, likelihood: &dyn Likelihood, candidates: &Candidates) -> Choice;

    /// The minimum of its criterion that is nearest to `start`.
    fn refit(
        &self,
        likelihood: &dyn Likelihood,
        candidates: &Candidates,
        start: &Choice,
    ) -> Choice {
        Choice::refit(likelihood, candidates, start.terms.clone(), Some(start.beta.clone()))
    }

    /// Whether it aims at the global minimum of its criterion. Far fewer reruns are then needed.
    fn is_global(&self) -> bool;
}

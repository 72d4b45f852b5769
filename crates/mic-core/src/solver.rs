//! The choice of solver, and the last polish that follows each.

use mic_engine::selective::{Choice, Selector};
use mic_engine::{Candidates, Likelihood, Newton, Warning};

use crate::objective::{Objective, Point};
use crate::polish::{FINE, Polisher, ROUGH};
use crate::reparameterisation::Reparameterisation;
use crate::{anneal, search};

/// How to minimise Q. It has a local minimum for nearly every support, so the solver is part of the
/// estimator.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Aims at the global minimum by adding, dropping and swapping terms. It is deterministic, and
    /// needs no fit of the full model, so it works when p ≥ n.
    #[default]
    Search,
    /// The paper's: generalised simulated annealing from the full ML fit, with each γ within ±10.
    Anneal,
    /// Newton's method to the nearest minimum, from [`Mic::start`](crate::Mic::start) or else the full ML fit.
    Local,
}

mic_engine::named!(Solver, "solver", { Search => "search", Anneal => "anneal", Local => "local" });

/// MIC's settings, once a is known.
#[derive(Debug)]
pub struct Minimiser {
    pub map: Reparameterisation,
    pub solver: Solver,
    pub iterations: usize,
    pub seed: u64,
}

impl Minimiser {
    /// The solver's minimum. One that needs a `start`, a β for every column, has the full ML fit unless
    /// another is given.
    pub fn minimise(
        &self,
        objective: &mut Objective<'_>,
        start: Option<Vec<f64>>,
    ) -> (Point, Option<Warning>) {
        let (model, candidates) = (objective.model, objective.candidates);
        let start =
            || start.unwrap_or_else(|| Newton::new(model).fit_afresh(&candidates.all_columns()).0);
        let mut polisher = Polisher::new(objective);
        let mut found = match self.solver {
            Solver::Search => search::search(objective, &mut polisher),
            Solver::Anneal => anneal::anneal(objective, &start(), self.iterations, self.seed),
            Solver::Local => objective.at_beta((0..candidates.terms.len()).collect(), start()),
        };
        objective.prune(&mut found, |_| false);
        let mut point = found.clone();
        let converged = polisher.polish(objective, &mut point, FINE);
        if self.solver == Solver::Anneal && point.gamma.iter().any(|g| g.abs() > anneal::BOUND) {
            return (found, Some(Warning::AtBound));
        }
        (point, (!converged).then_some(Warning::NotConverged))
    }
}

impl Selector for Minimiser {
    fn select(&self, likelihood: &dyn Likelihood, candidates: &Candidates) -> Choice {
        choice(self.minimise(&mut Objective::new(likelihood, candidates, &self.map), None).0)
    }

    fn refit(
        &self,
        likelihood: &dyn Likelihood,
        candidates: &Candidates,
        start: &Choice,
    ) -> Choice {
        let mut objective = Objective::new(likelihood, candidates, &self.map);
        let mut point = objective.at_beta(start.terms.clone(), start.beta.clone());
        Polisher::new(&objective).polish(&mut objective, &mut point, ROUGH);
        choice(point)
    }

    fn is_global(&self) -> bool {
        self.solver == Solver::Search
    }
}

fn choice(Point { terms, beta, deviance, penalty, .. }: Point) -> Choice {
    Choice { terms, beta, deviance, penalty }
}

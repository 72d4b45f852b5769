//! The choice of solver, and the last polish that follows each.

use mic_engine::selective::{Choice, Selector};
use mic_engine::{Candidates, Likelihood, Newton, Warning};

use crate::anneal::Bounds;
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
    /// The paper's: generalised simulated annealing from the full ML fit, with each penalised γ within ±10.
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
        let found = match self.solver {
            Solver::Search => search::search(objective, &mut polisher),
            Solver::Anneal if candidates.has_hierarchy() => {
                return self.anneal_and_mend(objective, &mut polisher, start());
            }
            Solver::Anneal => return self.anneal(objective, &mut polisher, &start()),
            Solver::Local => objective.at_beta((0..candidates.terms.len()).collect(), start()),
        };
        let (_, point, warning) = finish(objective, &mut polisher, found);
        (point, warning)
    }

    /// Annealing moves each γ by itself, and so knows no hierarchy. What it selects is given the parts that it lacks,
    /// or loses the products that lack them, whichever leads to the lower minimum.
    fn anneal_and_mend(
        &self,
        objective: &mut Objective<'_>,
        polisher: &mut Polisher,
        estimate: Vec<f64>,
    ) -> (Point, Option<Warning>) {
        let (model, candidates) = (objective.model, objective.candidates);
        let unordered = candidates.without_hierarchy();
        let (found, doubt) =
            self.minimise(&mut Objective::new(model, &unordered, &self.map), Some(estimate));
        let mut polish = |terms: Vec<usize>| {
            let columns = candidates.columns(terms.iter().copied());
            let start = objective.at_beta(terms, Newton::new(model).fit_afresh(&columns).0);
            finish(objective, polisher, start)
        };
        let more = polish(candidates.with_parts(&found.terms));
        let fewer = polish(candidates.without_orphans(found.terms));
        let (_, point, warning) = if more.1.value < fewer.1.value { more } else { fewer };
        (point, warning.or(doubt))
    }

    fn anneal(
        &self,
        objective: &mut Objective<'_>,
        polisher: &mut Polisher,
        estimate: &[f64],
    ) -> (Point, Option<Warning>) {
        let mut bounds = Bounds::new(objective, estimate);
        let mut run = |bounds: &Bounds| {
            let found = anneal::anneal(objective, (estimate, bounds), self.iterations, self.seed);
            finish(objective, polisher, found)
        };
        let (mut found, mut point, mut warning) = run(&bounds);
        if !bounds.excludes(&point) && bounds.follow(&point.gamma) {
            (found, point, warning) = run(&bounds);
        }
        if bounds.excludes(&point) {
            return (found, Some(Warning::AtBound));
        }
        let hidden = anneal::hides_a_term(objective, estimate, &point);
        (point, warning.or(hidden.then_some(Warning::AtBound)))
    }
}

/// What a solver `found` without its zeros, and the minimum below that.
fn finish(
    objective: &mut Objective<'_>,
    polisher: &mut Polisher,
    mut found: Point,
) -> (Point, Point, Option<Warning>) {
    objective.prune(&mut found, |_| false);
    let mut point = found.clone();
    let converged = polisher.polish(objective, &mut point, FINE);
    (found, point, (!converged).then_some(Warning::NotConverged))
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

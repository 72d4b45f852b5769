//! A solver on its way along a grid of λ.

use super::group::GroupSolver;
use super::relaxed::Refitter;
use super::ridge::RidgeSolver;
use super::solver::{PathSolver, Settings, Step};
use super::sparse::SparseSolver;
use super::training::{Terms, Training};

/// The solution at one λ after another, with its ML refit if the settings blend that in.
pub struct Follower<'d> {
    pub solver: Box<dyn PathSolver<'d> + 'd>,
    refitter: Option<Refitter>,
    /// The number of λ that it has reached.
    pub reached: usize,
    has_ended: bool,
    /// At the last of them.
    pub solution: Terms,
    pub refit: Option<Terms>,
}

impl<'d> Follower<'d> {
    pub fn new(training: Training<'d>, settings: Settings<'_>) -> Self {
        let solver: Box<dyn PathSolver<'d>> = match (settings.penalty.pieces(), settings.groups) {
            (Some(pieces), Some(groups)) => {
                Box::new(GroupSolver::new(training, settings, pieces, groups))
            }
            (Some(pieces), None) => Box::new(SparseSolver::new(training, settings, pieces)),
            (None, _) => Box::new(RidgeSolver::new(training, settings)),
        };
        let refitter = Refitter::new(settings);
        let (solution, refit) = (Terms::default(), refitter.as_ref().map(|_| Terms::default()));
        Self { solver, refitter, reached: 0, has_ended: false, solution, refit }
    }

    /// Moves to the next λ of `grid`, and returns whether it converged there. `None` once the path has ended.
    pub fn advance(&mut self, grid: &[f64]) -> Option<bool> {
        let lambda = *grid.get(self.reached).filter(|_| !self.has_ended)?;
        let step = self.solver.advance(lambda, *grid.get(self.reached + 1).unwrap_or(&lambda));
        self.has_ended = step == Step::Ended;
        if self.has_ended {
            return None;
        }
        self.reached += 1;
        self.solver.express(&mut self.solution);
        if let (Some(refitter), Some(refit)) = (&mut self.refitter, &mut self.refit) {
            let (training, beta) = self.solver.solution();
            training.express(refitter.refit(training, beta), refit);
        }
        Some(step == Step::Converged)
    }
}

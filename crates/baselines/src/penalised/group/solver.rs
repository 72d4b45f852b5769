//! The path of a penalty on groups.
//!
//! At each λ, starting from the last one's solution:
//!
//! 1. Admit to the working set the groups whose scores are longer than their share of λ.
//! 2. Minimise the penalised quadratic model of the likelihood on that set ([`BlockDescent`]). Outside least
//!    squares, renew the model and repeat, taking only steps that lower the objective.
//! 3. Go back to 1, until no group is admitted.

use std::ops::Range;

use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Square, Vector};
use mic_engine::{CheckedSample, Curvature, Geometry};

use super::blocks::{Block, BlockDescent};
use crate::penalised::basis::{Combination, Groups};
use crate::penalised::descent::MARGIN;
use crate::penalised::penalty::Pieces;
use crate::penalised::point::Point;
use crate::penalised::solver::{NullFit, PathSolver, Settings, Step, is_saturated};
use crate::penalised::sparse::{
    LEAST_ALPHA, MAX_HALVINGS, MAX_REWEIGHTINGS, MAX_STALLS, MAX_SWEEPS, ROUNDING, SMALL, STALE,
};
use crate::penalised::training::{Terms, Training};

/// After this many rounds at one λ, each has the exact information.
const STALE_ROUNDS: usize = 3;

/// The solution on orthonormalised groups, at one λ after another.
#[derive(Debug)]
pub struct GroupSolver<'d> {
    /// It holds only the unpenalised columns.
    training: Training<'d>,
    /// The same rows, with every group's directions as further columns.
    sample: CheckedSample,
    /// What each of the sample's columns is made of. The unpenalised ones have nothing here.
    combinations: Vec<Combination>,
    /// The groups outside the working set. Their spans are of the sample's columns.
    outside: Vec<Block>,
    /// The sample's column at each position of the working set.
    slots: Vec<usize>,
    descent: BlockDescent,
    /// The likelihood at the descent's coefficients.
    point: Point,
    /// What the descent's information was computed from.
    curvature: Curvature,
    null: NullFit,
    /// The elastic net's α.
    share: f64,
    /// n·λ from which every group is 0.
    null_lambda: f64,
    stalls: usize,
}

impl<'d> GroupSolver<'d> {
    /// Starts at the ML fit of the unpenalised columns.
    pub fn new(
        mut training: Training<'d>,
        settings: Settings<'_>,
        pieces: Pieces,
        groups: &Groups,
    ) -> Self {
        let null = NullFit::new(&mut training, settings);
        let (mut sample, slots) = (training.sample.clone(), training.slots.clone());
        let point = Point::at(&sample, &slots, &null.beta);
        let curvature = point.curvature(&sample);
        let (share, ridge) = settings.penalty.shares(&sample);
        let mut combinations = vec![Combination::default(); sample.x.width()];
        let (mut outside, weights) = (Vec::new(), &training.sample.response.weights);
        sample.x.reserve(training.width());
        groups.for_each_basis((training.data(), training.rows(), weights), |factor, basis| {
            let (span, rank) = (combinations.len()..combinations.len() + basis.len(), basis.len());
            sample.x.widen(span.end);
            for (j, direction) in span.clone().zip(basis) {
                sample.x.column_mut(j).copy_from_slice(&direction.values);
                combinations.push(direction.combination);
            }
            let (mut diagonal, columns) = (vec![0.0; rank], Vec::from_iter(span.clone()));
            let at_null = null.curvature.as_ref().unwrap_or(&curvature);
            at_null.diagonal(&sample.response, (&sample.x, &columns), &mut diagonal);
            outside.push(Block {
                span,
                weight: share * factor * (rank as f64).sqrt(),
                ridge: ridge * factor,
                scale: (diagonal.iter().sum::<f64>() / rank as f64).max(f64::MIN_POSITIVE),
            });
        });
        let descent = BlockDescent {
            pieces,
            fixed: slots.len(),
            blocks: Vec::new(),
            beta: null.beta.clone(),
            score: Vector::zeros(slots.len()),
            information: Square::default(),
            budget: 0,
        };
        let mut solver = Self {
            training,
            sample,
            combinations,
            outside,
            slots,
            descent,
            point,
            curvature,
            null,
            share,
            null_lambda: 0.0,
            stalls: 0,
        };
        solver.null_lambda = solver.entry_levels().into_iter().fold(0.0, f64::max);
        solver.refresh();
        solver
    }

    /// For each outside group, the n·λ under which its score would bring it in.
    fn entry_levels(&self) -> Vec<f64> {
        let columns = Vec::from_iter(self.outside.iter().flat_map(|block| block.span.clone()));
        let (mut scores, mut span) = (vec![0.0; columns.len()], 0..0);
        self.sample.x.project(&columns, &self.point.residuals, &mut scores);
        let level = |block: &Block| {
            span = following(&span, block);
            norm(&scores[span.clone()]) / block.weight
        };
        self.outside.iter().map(level).collect()
    }

    /// Admits groups whose scores are too long for them to stay at 0, the longest first. That order, which the
    /// sweeps then keep, depends on the groups' contents alone. Returns whether there were any.
    fn admit(&mut self, lambda: f64) -> bool {
        let levels = self.entry_levels();
        let mut over = Vec::from_iter((0..levels.len()).filter(|&k| levels[k] > lambda * MARGIN));
        over.sort_by(|&j, &k| levels[k].total_cmp(&levels[j]));
        over.truncate(self.descent.blocks.len().max(SMALL));
        for block in over.iter().map(|&k| &self.outside[k]) {
            let span = following(&(0..self.slots.len()), block);
            self.descent.blocks.push(Block { span, ..*block });
            self.slots.extend(block.span.clone());
        }
        over.sort_unstable();
        for &k in over.iter().rev() {
            self.outside.swap_remove(k);
        }
        self.descent.beta.resize(self.slots.len(), 0.0);
        self.descent.score.grow(self.slots.len());
        let columns = (&self.sample.x, &self.slots[..]);
        self.curvature.extend(&self.sample.response, columns, &mut self.descent.information);
        !over.is_empty()
    }

    /// Recomputes the information, at the point last evaluated.
    fn refresh(&mut self) {
        let (response, columns) = (&self.sample.response, (&self.sample.x, &self.slots[..]));
        self.curvature.move_to(response, &self.point.eta, &self.point.variances);
        self.curvature.information(response, columns, &mut self.descent.information);
    }

    fn is_stale(&self) -> bool {
        let rows = self.point.variances.iter().zip(self.curvature.variances());
        rows.map(|(now, then)| (now - then).abs() - STALE * now).sum::<f64>() > 0.0
    }

    /// Moves the point to the descent's coefficients, and returns its penalised deviance.
    fn evaluate(&mut self, lambda: f64) -> f64 {
        let beta = &self.descent.beta;
        self.point.move_to(&self.sample, &self.slots, beta)
            + 2.0 * self.descent.penalty(beta, lambda)
    }

    /// Solves on the working set.
    fn solve(&mut self, lambda: f64) -> Step {
        let is_quadratic = self.sample.family().geometry() == Geometry::Quadratic;
        for round in 0..MAX_REWEIGHTINGS {
            if !is_quadratic && (round >= STALE_ROUNDS || self.is_stale()) {
                self.refresh();
            }
            let Some(change) = self.step_downhill(lambda) else { return Step::Ended };
            if is_saturated(&self.sample, &self.point, self.null.deviance) {
                return Step::Ended;
            }
            if self.descent.budget == 0 {
                break;
            }
            if is_quadratic || change <= self.null.tolerance {
                return Step::Converged;
            }
        }
        Step::Stalled
    }

    /// Moves to the minimum of the quadratic model. While the objective is higher there, it tries again: first with
    /// the point's own information, and then with twice as much each time. Returns the step's ΔᵀHΔ as it would be
    /// without that damping, or `None` if no step is lower.
    fn step_downhill(&mut self, lambda: f64) -> Option<f64> {
        let centre = self.descent.beta.clone();
        let ceiling = self.point.deviance
            + 2.0 * self.descent.penalty(&centre, lambda)
            + ROUNDING * self.null.deviance;
        let mut damping = 1.0;
        for attempt in 0..MAX_HALVINGS {
            self.sample.x.project(&self.slots, &self.point.residuals, &mut self.descent.score);
            self.descent.minimise(lambda, self.null.tolerance);
            if self.evaluate(lambda) <= ceiling {
                let steps = self.descent.beta.iter().zip(&centre).map(|(new, old)| new - old);
                let (step, mut product) = (Vector::collect(steps), Vector::zeros(centre.len()));
                self.descent.information.multiply(&step, &mut product);
                if damping > 1.0 {
                    self.refresh();
                }
                return Some(damping * inner(&step, &product));
            }
            self.descent.beta.clone_from(&centre);
            self.evaluate(lambda);
            if attempt == 0 {
                self.refresh();
                continue;
            }
            damping *= 2.0;
            for j in 0..centre.len() {
                self.descent.information.row_mut(j).iter_mut().for_each(|entry| *entry *= 2.0);
            }
        }
        None
    }
}

/// The positions that `block` takes if it comes next after `span`.
fn following(span: &Range<usize>, block: &Block) -> Range<usize> {
    span.end..span.end + block.span.len()
}

impl<'d> PathSolver<'d> for GroupSolver<'d> {
    /// The smallest λ that zeroes every group.
    fn largest_lambda(&self) -> f64 {
        self.null_lambda / self.sample.response.total_weight * (self.share / LEAST_ALPHA).min(1.0)
    }

    fn advance(&mut self, lambda: f64, _next: f64) -> Step {
        let lambda = lambda * self.sample.response.total_weight;
        self.descent.budget = MAX_SWEEPS;
        self.admit(lambda);
        let mut step =
            if self.descent.blocks.is_empty() { Step::Converged } else { self.solve(lambda) };
        while step == Step::Converged && self.admit(lambda) {
            step = self.solve(lambda);
        }
        self.stalls += usize::from(step == Step::Stalled);
        if self.stalls < MAX_STALLS { step } else { Step::Ended }
    }

    fn solution(&self) -> (&Training<'d>, &[f64]) {
        (&self.training, &self.descent.beta[..self.descent.fixed])
    }

    fn express(&self, model: &mut Terms) {
        let (training, beta) = self.solution();
        training.express(beta, model);
        let coefficients = model.columns.drain(..).zip(model.beta.drain(..)).collect();
        let mut sum = Combination { coefficients, constant: model.constant };
        let penalised = self.slots.iter().zip(&self.descent.beta).skip(beta.len());
        for (&j, &theta) in penalised.filter(|(_, theta)| **theta != 0.0) {
            sum.add(theta, &self.combinations[j]);
        }
        (model.columns, model.beta) = sum.coefficients.into_iter().unzip();
        model.constant = sum.constant;
    }

    fn training(&mut self) -> &mut Training<'d> {
        &mut self.training
    }

    fn deviance(&mut self) -> f64 {
        self.point.deviance
    }
}

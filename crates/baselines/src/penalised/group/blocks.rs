//! Block coordinate descent on a quadratic model of the likelihood, with a penalty on each block's length.
//!
//! Sweeps find which blocks are nonzero. The objective is smooth in those, so Newton's steps finish what sweeps
//! would only approach. Nothing here is divided by n, and `lambda` is n·λ.

use std::ops::Range;

use mic_engine::math::vector::{add_scaled, inner, norm};
use mic_engine::math::{Square, Vector};

use crate::penalised::descent::{CAUTION, MARGIN};
use crate::penalised::penalty::Pieces;

/// Newton's step is tried after every so many sweeps, and one more for each so many nonzero coefficients. The
/// sweeps have then cost about as much.
const SWEEPS_FOR_A_STEP: usize = 4;

/// Under this relative pivot, a matrix is not positive definite.
const DEFINITE: f64 = 1e-10;

const MAX_HALVINGS: usize = 10;

/// One group's coefficients θ, which pay P(v·‖θ‖)/v at λ times its weight, and any ridge.
#[derive(Debug, Clone)]
pub struct Block {
    pub span: Range<usize>,
    pub weight: f64,
    /// The penalty is this times λ·‖θ‖²/2 besides.
    pub ridge: f64,
    /// v: the mean information of its directions at the fit of the unpenalised columns.
    pub scale: f64,
}

/// The model, by positions in the working set. The unpenalised ones come first.
#[derive(Debug)]
pub struct BlockDescent {
    pub pieces: Pieces,
    pub fixed: usize,
    pub blocks: Vec<Block>,
    pub beta: Vec<f64>,
    /// The model's score at `beta`.
    pub score: Vector,
    pub information: Square,
    /// The sweeps that may still be made.
    pub budget: usize,
}

impl BlockDescent {
    /// The penalty of some coefficients.
    pub fn penalty(&self, beta: &[f64], lambda: f64) -> f64 {
        let of_block = |Block { span, weight, ridge, scale }: &Block| {
            let size = norm(&beta[span.clone()]);
            self.pieces.value(scale * size, weight * lambda) / scale
                + ridge * lambda * size * size / 2.0
        };
        self.blocks.iter().map(of_block).sum()
    }

    /// Minimises the model to within a `tolerance` on a block's h·‖Δθ‖². Returns whether it did.
    pub fn minimise(&mut self, lambda: f64, tolerance: f64) -> bool {
        let bounds = Vec::from_iter(self.blocks.iter().map(|block| self.bound(block)));
        let mut inverse = Square::default();
        inverse.select(&self.information, &Vec::from_iter(0..self.fixed));
        inverse.invert();
        let mut sweeps = 0;
        while self.budget > 0 {
            mic_engine::interrupt::check();
            self.budget -= 1;
            if self.sweep(lambda, &inverse, &bounds) <= CAUTION * tolerance {
                return true;
            }
            sweeps += 1;
            let size = self.beta.iter().filter(|&&beta| beta != 0.0).count();
            if sweeps >= SWEEPS_FOR_A_STEP + size / SWEEPS_FOR_A_STEP {
                self.newton_step(lambda);
                sweeps = 0;
            }
        }
        false
    }

    /// An h that is at least the largest eigenvalue of a block's information (Wolkowicz and Styan 1980), and large
    /// enough to make the block's own problem convex. A sweep then never goes uphill.
    fn bound(&self, Block { span, scale, .. }: &Block) -> f64 {
        let rank = span.len() as f64;
        let mean = span.clone().map(|j| self.information[(j, j)]).sum::<f64>() / rank;
        let pairs = span.clone().flat_map(|j| span.clone().map(move |k| (j, k)));
        let gaps = pairs.map(|(j, k)| self.information[(j, k)] - if j == k { mean } else { 0.0 });
        let spread = (gaps.map(|gap| gap * gap).sum::<f64>() * (rank - 1.0) / rank).sqrt();
        (mean + spread).max(if self.pieces.decline() > 0.0 { *scale } else { f64::MIN_POSITIVE })
    }

    /// Solves for the unpenalised coefficients by the `inverse` of their information, and then updates each block
    /// in turn. Returns the largest h·‖Δθ‖².
    fn sweep(&mut self, lambda: f64, inverse: &Square, bounds: &[f64]) -> f64 {
        let Self { pieces, fixed, blocks, beta, score, information, .. } = self;
        let mut step =
            Vec::from_iter((0..*fixed).map(|j| inner(&inverse.row(j)[..*fixed], &score[..*fixed])));
        let mut largest = inner(&step, &score[..*fixed]);
        for (j, &change) in step.iter().enumerate() {
            beta[j] += change;
            add_scaled(score, -change, information.row(j));
        }
        for (Block { span, weight, ridge, scale }, &h) in blocks.iter().zip(bounds) {
            step.clear();
            step.extend(span.clone().map(|j| score[j] + h * beta[j]));
            let (pull, level) = (norm(&step), weight * lambda);
            let share = if pull > level * MARGIN {
                pieces.threshold(pull, h + ridge * lambda, *scale, level) / pull
            } else {
                0.0
            };
            let mut squares = 0.0;
            for (j, pull) in span.clone().zip(&step) {
                let change = share * pull - std::mem::replace(&mut beta[j], share * pull);
                if change != 0.0 {
                    add_scaled(score, -change, information.row(j));
                    squares += change * change;
                }
            }
            largest = largest.max(h * squares);
        }
        largest
    }

    /// Takes Newton's step in the nonzero blocks, or as much of it as lowers the objective.
    fn newton_step(&mut self, lambda: f64) {
        let is_nonzero = |block: &&Block| norm(&self.beta[block.span.clone()]) > 0.0;
        let active = Vec::from_iter(self.blocks.iter().filter(is_nonzero));
        let spans = active.iter().flat_map(|block| block.span.clone());
        let positions = Vec::from_iter((0..self.fixed).chain(spans));
        let (mut inverse, mut score) = self.derivatives(&active, &positions, lambda, true);
        // Without its concavity the penalty is replaced by a convex one that lies above it.
        if inverse.invert() < DEFINITE && self.pieces.decline() > 0.0 {
            (inverse, score) = self.derivatives(&active, &positions, lambda, false);
            inverse.invert();
        }
        let mut step = Vector::zeros(positions.len());
        inverse.multiply(&score, &mut step);

        let (width, before) = (self.beta.len(), self.penalty(&self.beta, lambda));
        let mut product = Vector::zeros(width);
        for _ in 0..MAX_HALVINGS {
            let mut beta = self.beta.clone();
            positions.iter().zip(step.iter()).for_each(|(&j, step)| beta[j] += step);
            // A block that would pass through the penalty's corner stops there.
            for Block { span, .. } in &active {
                if inner(&beta[span.clone()], &self.beta[span.clone()]) < 0.0 {
                    beta[span.clone()].fill(0.0);
                }
            }
            let change = Vector::collect(beta.iter().zip(&self.beta).map(|(new, old)| new - old));
            self.information.multiply(&change, &mut product);
            let gain = inner(&change, &self.score) - inner(&change, &product) / 2.0;
            if gain > self.penalty(&beta, lambda) - before {
                self.beta = beta;
                return add_scaled(&mut self.score, -1.0, &product);
            }
            step.iter_mut().for_each(|step| *step /= 2.0);
        }
    }

    /// The penalised information and score at `positions`, which are the unpenalised ones and then the `active`
    /// blocks'. A block's penalty curves by P′/‖θ‖ across θ, and by its concavity along θ.
    fn derivatives(
        &self,
        active: &[&Block],
        positions: &[usize],
        lambda: f64,
        is_concave: bool,
    ) -> (Square, Vector) {
        let mut information = Square::default();
        information.select(&self.information, positions);
        let mut score = Vector::collect(positions.iter().map(|&j| self.score[j]));
        let mut first = self.fixed;
        for Block { span, weight, ridge, scale } in active {
            let (theta, level) = (&self.beta[span.clone()], weight * lambda);
            let size = norm(theta);
            let piece = self.pieces.get(self.pieces.locate(scale * size, level));
            let across = piece.level * level / size - piece.decline * scale;
            let along = if is_concave { -piece.decline * scale } else { 0.0 };
            for (j, a) in (first..).zip(theta) {
                score[j] -= (across + ridge * lambda) * a;
                for (k, b) in (first..).zip(theta) {
                    let radial = (a / size) * (b / size);
                    information[(j, k)] += across * (f64::from(j == k) - radial) + along * radial;
                }
                information[(j, j)] += ridge * lambda;
            }
            first += theta.len();
        }
        (information, score)
    }
}

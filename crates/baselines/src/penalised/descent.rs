//! Coordinate descent on a penalised [`Quadratic`] model of the likelihood.
//!
//! Sweeps find which coefficients are nonzero and which piece of the penalty each lies on. Given that
//! [`Pattern`] the problem is linear, so one Newton step finishes what sweeps would only approach.

use mic_engine::math::vector::{Vector, add_scaled};

use super::pattern::{Member, Pattern};
use super::penalty::Pieces;
use super::quadratic::Quadratic;

/// A model whose scales move is trusted for this many sweeps, and until one has moved by this share.
const TRUSTED_SWEEPS: usize = 30;
const TRUSTED_SHIFT: f64 = 0.2;

/// Sweeps converge slowly, so their last change understates the error that is left.
pub const CAUTION: f64 = 1e-3;

/// A score must pass λ by this factor to enter, so that rounding cannot let in a duplicate column.
pub const MARGIN: f64 = 1.0 + 1e-10;

#[derive(Debug)]
pub struct Descent {
    pub pieces: Pieces,
    /// Call [`Self::forget`] on changing its ridge or the information that it has.
    pub model: Quadratic,
    /// The sweeps that may still be made.
    pub budget: usize,
    pattern: Pattern,
    first_scales: Vec<f64>,
    /// Newton's step by member of the pattern, and what it does to the scores and the scales.
    step: Vector,
    product: Vector,
    shift: Vector,
}

impl Descent {
    /// A model that can grow to `width` columns.
    pub fn new(pieces: Pieces, model: Quadratic, width: usize) -> Self {
        let [step, product, shift] = [width; 3].map(Vector::zeros);
        let (pattern, first_scales) = Default::default();
        Self { pieces, model, budget: 0, pattern, first_scales, step, product, shift }
    }

    /// Drops what was derived from the information.
    pub fn forget(&mut self) {
        self.pattern.forget();
    }

    /// Σ P(vⱼ·|βⱼ|)/vⱼ.
    pub fn penalty(&self, beta: &[f64], lambda: f64) -> f64 {
        let Quadratic { fixed, ridge, scales, .. } = &self.model;
        let terms = beta.iter().enumerate().skip(*fixed).filter(|(_, beta)| **beta != 0.0);
        let scaled = terms.map(|(j, beta)| (scales[j], beta.abs()));
        let value = |(v, size): (f64, f64)| {
            self.pieces.value(v * size, lambda) / v + ridge * size * size / 2.0
        };
        scaled.map(value).sum()
    }

    /// Minimises the model to within a `tolerance` on hⱼ·Δβⱼ². Returns whether it did.
    pub fn minimise(&mut self, lambda: f64, tolerance: f64) -> bool {
        let (moving, width) = (self.model.scale_slopes.is_some(), self.model.beta.len());
        self.model.scales[..if moving { width } else { 0 }].clone_into(&mut self.first_scales);
        for sweeps in 0..if moving { TRUSTED_SWEEPS.min(self.budget) } else { self.budget } {
            mic_engine::interrupt::check();
            self.budget -= 1;
            let changes = self.pattern.locate(&self.model, &self.pieces, lambda);
            // With a ridge, an inverse serves one λ. It is worth having once the sweeps have cost about as much.
            let is_due = self.model.ridge == 0.0 || sweeps >= changes * changes / (8 * width + 128);
            let is_inverted =
                changes == 0 || (is_due && self.pattern.invert(&self.model, &self.pieces));
            if is_inverted && self.newton_step(lambda) {
                if moving || !self.pattern.is_downdated() || self.is_solved(lambda, tolerance) {
                    return true;
                }
                self.forget();
            }
            if self.sweep(lambda) <= CAUTION * tolerance {
                return true;
            }
            let mut scales = self.first_scales.iter().zip(self.model.scales.iter());
            if scales.any(|(first, now)| (now - first).abs() > TRUSTED_SHIFT * first) {
                break;
            }
        }
        false
    }

    /// Whether no sweep would move a nonzero coefficient by much.
    fn is_solved(&self, lambda: f64, tolerance: f64) -> bool {
        self.pattern.members.iter().all(|&Member { position: j, piece, .. }| {
            let score = self.model.penalised_score(j, &piece, lambda);
            score * score <= CAUTION * tolerance * self.model.scales[j]
        })
    }

    /// Updates each coordinate in turn, and returns the largest hⱼ·Δβⱼ².
    fn sweep(&mut self, lambda: f64) -> f64 {
        let Quadratic { fixed, ridge, beta, score, information, scales, scale_slopes } =
            &mut self.model;
        let (score, scales, mut largest) = (&mut score[..], &mut scales[..], 0.0_f64);
        for (j, beta) in beta.iter_mut().enumerate() {
            let penalised = j >= *fixed;
            if penalised && *beta == 0.0 && score[j].abs() <= lambda * MARGIN {
                continue;
            }
            let h = information[(j, j)].max(f64::MIN_POSITIVE);
            let z = score[j] + h * *beta;
            let new = if !penalised {
                z / h
            } else if z.abs() <= lambda * MARGIN {
                0.0
            } else {
                self.pieces.threshold(z.abs(), h + *ridge, scales[j], lambda).copysign(z)
            };
            let change = new - std::mem::replace(beta, new);
            add_scaled(score, -change, information.row(j));
            if let Some(scale_slopes) = scale_slopes {
                add_scaled(scales, change, scale_slopes.row(j));
            }
            largest = largest.max(h * change * change);
        }
        largest
    }

    /// Takes Newton's step as far as the pattern holds. Returns whether that solved the model.
    fn newton_step(&mut self, lambda: f64) -> bool {
        let model = &self.model;
        let score = |member: &Member| model.penalised_score(member.position, &member.piece, lambda);
        self.pattern.solve(score, &mut self.step);

        let positions = self.pattern.members.iter().map(|member| member.position);
        model.information.multiply_rows(positions.clone(), &self.step, &mut self.product);
        if let Some(scale_slopes) = &model.scale_slopes {
            scale_slopes.multiply_rows(positions.clone(), &self.step, &mut self.shift);
        }

        let length = self.longest_step(lambda);
        let Quadratic { beta, score, scales, scale_slopes, .. } = &mut self.model;
        positions.zip(self.step.iter()).for_each(|(j, step)| beta[j] += length * step);
        if scale_slopes.is_some() {
            let moved = scales[..beta.len()].iter_mut().zip(self.shift.iter());
            moved.for_each(|(v, shift)| *v += length * shift);
        }
        let mut settled = length == 1.0;
        for ((score, product), beta) in score.iter_mut().zip(self.product.iter()).zip(&*beta) {
            *score -= length * product;
            settled &= (*beta != 0.0) | (score.abs() <= lambda * MARGIN);
        }
        settled
    }

    /// The share of `step` that keeps every coefficient on its piece, and the scales trusted.
    fn longest_step(&self, lambda: f64) -> f64 {
        let (model, shifts, mut length) = (&self.model, &*self.shift, 1.0_f64);
        let (scales, beta) = (&*model.scales, &*model.beta);
        for (&Member { position: j, piece, .. }, &step) in
            self.pattern.members.iter().zip(self.step.iter())
        {
            let (v, shift, size) = (scales[j], shifts[j], beta[j].abs());
            let growth = if beta[j] < 0.0 { -step } else { step };
            let (from, outward) = (v * size, v * growth + shift * size);
            let (start, end) = (piece.start * lambda, piece.end * lambda);
            if from + outward < start || from + outward > end {
                length = length.min((if outward < 0.0 { start } else { end } - from) / outward);
            }
            if j >= model.fixed && size + length * growth < 0.0 {
                length = -size / growth;
            }
            if length * shift.abs() > TRUSTED_SHIFT * v {
                length = TRUSTED_SHIFT * v / shift.abs();
            }
        }
        length
    }
}

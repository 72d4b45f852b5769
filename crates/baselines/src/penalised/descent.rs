//! Coordinate descent on a penalised quadratic model of the likelihood.
//!
//! Nothing here is divided by n: the score is Xᵀr, the information XᵀWX, and `lambda` is n·λ.
//!
//! Sweeps find which coefficients are nonzero and which piece of the penalty each lies on. Given that
//! pattern the problem is linear, so one Newton step finishes what sweeps would only approach.
//!
//! In a logistic model the scales vⱼ fall as β grows, which strengthens SCAD and MCP. Solving with
//! them held fixed overshoots and cycles for ever, so the model lets them move too, to first order.

use mic_engine::math::square::{SINGULAR, Square};
use mic_engine::math::vector::{Vector, add_scaled};

use super::penalty::{Piece, Pieces};

/// A model whose scales move is trusted for this many sweeps, and until one has moved by this share.
const TRUSTED_SWEEPS: usize = 30;
const TRUSTED_SHIFT: f64 = 0.2;

/// Sweeps converge slowly, so their last change understates the error that is left.
const CAUTION: f64 = 1e-3;

/// A score must pass λ by this factor to enter, so that rounding cannot let in a duplicate column.
pub const MARGIN: f64 = 1.0 + 1e-10;

/// The model on a working set of columns, by their positions in it.
#[derive(Debug)]
pub struct Descent {
    pub pieces: Pieces,
    /// How many leading positions are not penalised.
    pub fixed: usize,
    /// The elastic net adds this times β²/2 for each penalised β. Call [`Self::forget`] on changing it.
    pub ridge: f64,
    /// The sweeps that may still be made.
    pub budget: usize,
    pub beta: Vec<f64>,
    /// The model's score at `beta`.
    pub score: Vector,
    /// The information, which may be that of a point nearby. Call [`Self::forget`] on changing it.
    pub information: Square,
    /// The vⱼ that scale the penalty: the information's diagonal at the very point.
    pub scales: Vector,
    /// ∂vⱼ/∂βₖ in row k, where it matters.
    pub scale_slopes: Option<Square>,
    first_scales: Vec<f64>,
    shift: Vector,
    /// For each position, 0 for a zero, or 1 more than the index of its piece.
    codes: Vec<u8>,
    /// The nonzero positions, with their pieces.
    pattern: Vec<(usize, Piece)>,
    /// Whether `inverse` is that of the pattern and the information.
    inverted: bool,
    inverse: Square,
    stable: bool,
    penalised_score: Vec<f64>,
    step: Vector,
    product: Vector,
}

impl Descent {
    /// An empty model that can grow to `width` columns.
    pub fn new(pieces: Pieces, fixed: usize, width: usize) -> Self {
        let [score, scales, shift, step, product] = [width; 5].map(Vector::zeros);
        let (beta, first_scales, penalised_score, codes) = Default::default();
        let (information, inverse, pattern, inverted) = Default::default();
        Self {
            pieces,
            fixed,
            ridge: 0.0,
            budget: 0,
            beta,
            score,
            information,
            scales,
            scale_slopes: None,
            first_scales,
            shift,
            pattern,
            inverted,
            inverse,
            stable: false,
            penalised_score,
            step,
            codes,
            product,
        }
    }

    /// Drops what was derived from the information.
    pub fn forget(&mut self) {
        self.inverted = false;
    }

    /// About Σ P(vⱼ·|βⱼ|)/vⱼ.
    pub fn penalty(&self, beta: &[f64], lambda: f64) -> f64 {
        let terms = beta.iter().enumerate().skip(self.fixed).filter(|(_, beta)| **beta != 0.0);
        let scaled = terms.map(|(j, beta)| (self.information[(j, j)], beta.abs()));
        let value = |(v, size): (f64, f64)| {
            self.pieces.value(v * size, lambda) / v + self.ridge * size * size / 2.0
        };
        scaled.map(value).sum()
    }

    /// Minimises the model to within a `tolerance` on hⱼ·Δβⱼ². Returns whether it did.
    pub fn minimise(&mut self, lambda: f64, tolerance: f64) -> bool {
        // Sweeps since the last inversion. One is worth it once they have cost about as much.
        let mut idle = 0;
        let moving = self.scale_slopes.is_some();
        self.scales[..if moving { self.beta.len() } else { 0 }].clone_into(&mut self.first_scales);
        for _ in 0..if moving { TRUSTED_SWEEPS.min(self.budget) } else { self.budget } {
            mic_engine::interrupt::check();
            self.budget -= 1;
            self.find_pattern(lambda);
            let size = self.pattern.len();
            if !self.inverted && idle >= size * size / (4 * self.beta.len() + 128) {
                self.invert();
                idle = 0;
            }
            if self.inverted && self.stable && self.newton_step(lambda) {
                return true;
            }
            if self.sweep(lambda) <= CAUTION * tolerance {
                return true;
            }
            let mut scales = self.first_scales.iter().zip(self.scales.iter());
            if scales.any(|(first, now)| (now - first).abs() > TRUSTED_SHIFT * first) {
                break;
            }
            idle += 1;
        }
        false
    }

    /// Updates each coordinate in turn, and returns the largest hⱼ·Δβⱼ².
    fn sweep(&mut self, lambda: f64) -> f64 {
        let mut largest = 0.0_f64;
        for (j, beta) in self.beta.iter_mut().enumerate() {
            let penalised = j >= self.fixed;
            if penalised && *beta == 0.0 && self.score[j].abs() <= lambda * MARGIN {
                continue;
            }
            let h = self.information[(j, j)].max(f64::MIN_POSITIVE);
            let z = self.score[j] + h * *beta;
            let new = if !penalised {
                z / h
            } else if z.abs() <= lambda * MARGIN {
                0.0
            } else {
                self.pieces.threshold(z.abs(), h + self.ridge, self.scales[j], lambda).copysign(z)
            };
            let change = new - std::mem::replace(beta, new);
            add_scaled(&mut self.score, -change, self.information.row(j));
            if let Some(scale_slopes) = &self.scale_slopes {
                add_scaled(&mut self.scales, change, scale_slopes.row(j));
            }
            largest = largest.max(h * change * change);
        }
        largest
    }

    fn find_pattern(&mut self, lambda: f64) {
        let mut changed = self.codes.len() < self.fixed;
        self.codes.resize(self.beta.len(), 0);
        let positions = self.codes.iter_mut().zip(&self.beta).zip(self.scales.iter());
        for ((code, beta), v) in positions.skip(self.fixed) {
            let now =
                u8::from(*beta != 0.0) * (1 + self.pieces.locate(v * beta.abs(), lambda) as u8);
            changed |= std::mem::replace(code, now) != now;
        }
        if changed {
            let nonzero = self.codes.iter().enumerate().filter(|(_, code)| **code > 0);
            self.pattern.clear();
            self.pattern.extend((0..self.fixed).map(|j| (j, Piece::FREE)));
            self.pattern
                .extend(nonzero.map(|(j, &code)| (j, *self.pieces.get(usize::from(code) - 1))));
            self.inverted = false;
        }
    }

    fn invert(&mut self) {
        self.inverse.reset(self.pattern.len());
        for (a, &(j, piece)) in self.pattern.iter().enumerate() {
            let (from, to) = (self.information.row(j), self.inverse.row_mut(a));
            to.iter_mut().zip(&self.pattern).for_each(|(to, &(k, _))| *to = from[k]);
            to[a] -= piece.decline * self.scales[j];
            to[a] += if j >= self.fixed { self.ridge } else { 0.0 };
            if let Some(scale_slopes) = &self.scale_slopes {
                let slopes = self
                    .pattern
                    .iter()
                    .map(|&(k, piece)| piece.decline * self.beta[k] * scale_slopes[(j, k)]);
                to.iter_mut().zip(slopes).for_each(|(to, slope)| *to -= slope);
            }
        }
        self.stable = self.inverse.invert_unsymmetric() >= SINGULAR;
        self.inverted = true;
    }

    /// Takes Newton's step as far as the pattern holds. Returns whether that solved the model.
    fn newton_step(&mut self, lambda: f64) -> bool {
        self.penalised_score.clear();
        self.penalised_score.extend(self.pattern.iter().map(|&(j, piece)| {
            let beta = self.beta[j];
            self.score[j] - (piece.level * lambda).copysign(beta)
                + piece.decline * self.scales[j] * beta
                - if j >= self.fixed { self.ridge * beta } else { 0.0 }
        }));
        self.inverse.multiply(&self.penalised_score, &mut self.step);

        let positions = self.pattern.iter().map(|&(j, _)| j);
        self.information.multiply_rows(positions.clone(), &self.step, &mut self.product);
        if let Some(scale_slopes) = &self.scale_slopes {
            scale_slopes.multiply_rows(positions.clone(), &self.step, &mut self.shift);
        }

        let (length, width) = (self.longest_step(lambda), self.beta.len());
        positions.zip(self.step.iter()).for_each(|(j, step)| self.beta[j] += length * step);
        if self.scale_slopes.is_some() {
            self.scales[..width]
                .iter_mut()
                .zip(self.shift.iter())
                .for_each(|(v, shift)| *v += length * shift);
        }
        let mut settled = length == 1.0;
        for ((score, product), beta) in
            self.score.iter_mut().zip(self.product.iter()).zip(&self.beta)
        {
            *score -= length * product;
            settled &= (*beta != 0.0) | (score.abs() <= lambda * MARGIN);
        }
        settled
    }

    /// The share of `step` that keeps every coefficient on its piece, and the scales trusted.
    fn longest_step(&self, lambda: f64) -> f64 {
        let (scales, shifts, mut length) = (&*self.scales, &*self.shift, 1.0_f64);
        for (&(j, piece), &step) in self.pattern.iter().zip(self.step.iter()) {
            let (v, shift, size) = (scales[j], shifts[j], self.beta[j].abs());
            let growth = if self.beta[j] < 0.0 { -step } else { step };
            let (from, outward) = (v * size, v * growth + shift * size);
            let (start, end) = (piece.start * lambda, piece.end * lambda);
            if from + outward < start || from + outward > end {
                length = length.min((if outward < 0.0 { start } else { end } - from) / outward);
            }
            if j >= self.fixed && size + length * growth < 0.0 {
                length = -size / growth;
            }
            if length * shift.abs() > TRUSTED_SHIFT * v {
                length = TRUSTED_SHIFT * v / shift.abs();
            }
        }
        length
    }
}

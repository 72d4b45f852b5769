//! Coordinate descent on a penalised quadratic model of the likelihood.
//!
//! Nothing here is divided by n: the score is Xᵀr, the information XᵀWX, and `lambda` is n·λ.
//!
//! Sweeps find which coefficients are nonzero and which piece of the penalty each lies on. Given that
//! pattern the problem is linear, so one Newton step finishes what sweeps would only approach.

use mic_core::internal::{SINGULAR, Square, Vector, add_scaled};

use super::penalty::{Piece, Pieces};

const MAX_SWEEPS: usize = 10_000;

/// A score must pass λ by this factor to enter, so that rounding cannot let in a duplicate column.
pub const MARGIN: f64 = 1.0 + 1e-10;

/// The model on a working set of columns, by their positions in it.
#[derive(Debug)]
pub struct Descent {
    pub pieces: Pieces,
    /// How many leading positions are not penalised.
    pub fixed: usize,
    pub beta: Vec<f64>,
    /// The model's score at `beta`.
    pub score: Vector,
    /// The information, which may be that of a point nearby. Call [`Self::forget`] on changing it.
    pub information: Square,
    /// The vⱼ that scale the penalty: the information's diagonal at the very point.
    pub scales: Vec<f64>,
    /// The nonzero positions with their pieces, and those that `inverse` was made for.
    pattern: Vec<(usize, Piece)>,
    inverted: Vec<(usize, Piece)>,
    inverse: Square,
    convex: bool,
    imbalance: Vec<f64>,
    step: Vector,
    spread: Vec<f64>,
    product: Vector,
}

impl Descent {
    /// An empty model that can grow to `width` columns.
    pub fn new(pieces: Pieces, fixed: usize, width: usize) -> Self {
        let [score, step, product] = [width; 3].map(Vector::zeros);
        let (beta, scales, imbalance, spread) = Default::default();
        let (information, inverse, pattern, inverted) = Default::default();
        Self {
            pieces,
            fixed,
            beta,
            score,
            information,
            scales,
            pattern,
            inverted,
            inverse,
            convex: false,
            imbalance,
            step,
            spread,
            product,
        }
    }

    /// Drops what was derived from the information.
    pub fn forget(&mut self) {
        self.inverted.clear();
    }

    /// Σ P(vⱼ·|βⱼ|)/vⱼ.
    pub fn penalty(&self, beta: &[f64], lambda: f64) -> f64 {
        let terms =
            beta.iter().zip(&self.scales).skip(self.fixed).filter(|(beta, _)| **beta != 0.0);
        terms.map(|(beta, &v)| self.pieces.value(v * beta.abs(), lambda) / v).sum()
    }

    /// Minimises the model until no hⱼ·Δβⱼ² in a sweep is over `tolerance`. Returns whether it did.
    pub fn minimise(&mut self, lambda: f64, tolerance: f64) -> bool {
        // Sweeps since the last inversion. One is worth it once they have cost about as much.
        let mut idle = 0;
        for _ in 0..MAX_SWEEPS {
            self.find_pattern(lambda);
            let size = self.pattern.len();
            if self.pattern != self.inverted && idle >= size * size / (4 * self.beta.len() + 128) {
                self.invert();
                idle = 0;
            }
            if self.pattern == self.inverted && self.convex && self.leap(lambda) {
                return true;
            }
            if self.sweep(lambda) <= tolerance {
                return true;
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
                self.pieces.threshold(z.abs(), h, self.scales[j], lambda).copysign(z)
            };
            let change = new - std::mem::replace(beta, new);
            add_scaled(&mut self.score, -change, self.information.row(j));
            largest = largest.max(h * change * change);
        }
        largest
    }

    fn find_pattern(&mut self, lambda: f64) {
        self.pattern.clear();
        self.pattern.extend((0..self.fixed).map(|j| (j, Piece::FREE)));
        for (j, beta) in
            self.beta.iter().enumerate().skip(self.fixed).filter(|(_, beta)| **beta != 0.0)
        {
            self.pattern.push((j, self.pieces.at(self.scales[j] * beta.abs(), lambda)));
        }
    }

    fn invert(&mut self) {
        self.inverse.reset(self.pattern.len());
        for (a, &(j, piece)) in self.pattern.iter().enumerate() {
            let (from, to) = (self.information.row(j), self.inverse.row_mut(a));
            to.iter_mut().zip(&self.pattern).for_each(|(to, &(k, _))| *to = from[k]);
            to[a] -= piece.bend * self.scales[j];
        }
        self.convex = self.inverse.invert() >= SINGULAR;
        self.inverted.clone_from(&self.pattern);
    }

    /// Takes Newton's step as far as the pattern holds. Returns whether that solved the model.
    fn leap(&mut self, lambda: f64) -> bool {
        self.imbalance.clear();
        self.imbalance.extend(self.pattern.iter().map(|&(j, piece)| {
            let beta = self.beta[j];
            self.score[j] - (piece.level * lambda).copysign(beta)
                + piece.bend * self.scales[j] * beta
        }));
        self.inverse.multiply(&self.imbalance, &mut self.step);

        let mut length = 1.0_f64;
        for (&(j, piece), step) in self.pattern.iter().zip(self.step.iter()).skip(self.fixed) {
            let v = self.scales[j];
            let (from, outward) = (v * self.beta[j].abs(), v * step * self.beta[j].signum());
            let reached = (from + outward).max(piece.start * lambda).min(piece.end * lambda);
            if reached != from + outward {
                length = length.min((reached - from) / outward);
            }
        }
        self.spread.clear();
        self.spread.resize(self.beta.len(), 0.0);
        for (&(j, _), step) in self.pattern.iter().zip(self.step.iter()) {
            self.spread[j] = length * step;
            self.beta[j] += length * step;
        }
        self.information.multiply(&self.spread, &mut self.product);
        let mut settled = length == 1.0;
        for ((score, product), beta) in
            self.score.iter_mut().zip(self.product.iter()).zip(&self.beta)
        {
            *score -= product;
            settled &= *beta != 0.0 || score.abs() <= lambda * MARGIN;
        }
        settled
    }
}

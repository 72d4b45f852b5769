//! A quadratic model of the likelihood, on a working set of columns.
//!
//! Nothing here is divided by n: the score is Xᵀr, the information XᵀWX, and `lambda` is n·λ.
//!
//! In a logistic model the scales vⱼ fall as β grows, which strengthens SCAD and MCP. Solving with
//! them held fixed overshoots and cycles for ever, so the model lets them move too, to first order.

use mic_engine::math::{Square, Vector};

use super::penalty::Piece;

/// The model, by positions in the working set.
#[derive(Debug, Default)]
pub struct Quadratic {
    /// How many leading positions are not penalised.
    pub fixed: usize,
    /// The elastic net adds this times β²/2 for each penalised β.
    pub ridge: f64,
    pub beta: Vec<f64>,
    /// The model's score at `beta`.
    pub score: Vector,
    /// The information, which may be that of a point nearby.
    pub information: Square,
    /// The vⱼ that scale the penalty: the information's diagonal at the very point, or at the null fit.
    pub scales: Vector,
    /// ∂vⱼ/∂βₖ in row k, where it matters.
    pub scale_slopes: Option<Square>,
}

impl Quadratic {
    /// Appends zeros until there are `width` coefficients.
    pub fn widen(&mut self, width: usize) {
        self.beta.resize(width, 0.0);
        self.score.grow(width);
        self.scales.grow(width);
    }

    /// The score of a nonzero coefficient, less the slope of its `piece` of the penalty.
    #[inline]
    pub fn penalised_score(&self, j: usize, piece: &Piece, lambda: f64) -> f64 {
        let beta = self.beta[j];
        self.score[j] - (piece.level * lambda).copysign(beta)
            + piece.decline * self.scales[j] * beta
            - if j >= self.fixed { self.ridge * beta } else { 0.0 }
    }
}

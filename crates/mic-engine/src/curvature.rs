//! The information in the linear predictor.

use crate::math::vector::dot;
use crate::math::{Matrix, Square, Vector};
use crate::response::Response;
use crate::survival::Hazards;

/// The matrix W of a [`Response`] at some η, for which the information of any columns is XᵀWX.
///
/// It is diagonal in a GLM. For survival times it is not, and a product with it still costs O(n).
#[derive(Debug, Clone, Default)]
pub struct Curvature {
    variances: Vector,
    hazards: Option<Hazards>,
}

impl Curvature {
    /// Moves to `eta`, at which [`Response::derivatives`] gave these `variances`.
    pub fn move_to(&mut self, response: &Response, eta: &[f64], variances: &[f64]) {
        self.variances.grow(variances.len());
        self.variances.copy_from_slice(variances);
        if let Some(at_risk) = &response.risk_sets {
            let hazards = self.hazards.get_or_insert_default();
            hazards.evaluate(at_risk, eta, &response.weights);
            hazards.residuals(at_risk, &response.weights, &mut Vector::zeros(eta.len()));
        }
    }

    /// The `variances` that it was given.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// out ← W·v.
    pub fn multiply(&self, response: &Response, v: &[f64], out: &mut [f64]) {
        match self.hazards.as_ref().zip(response.risk_sets.as_ref()) {
            Some((hazards, at_risk)) => hazards.multiply(at_risk, v, out),
            None => {
                let products = v.iter().zip(self.variances.iter()).map(|(v, w)| v * w);
                out.iter_mut().zip(products).for_each(|(out, product)| *out = product);
            }
        }
    }

    /// The diagonal of the information of `columns`.
    pub fn diagonal(
        &self,
        response: &Response,
        (x, columns): (&Matrix, &[usize]),
        out: &mut [f64],
    ) {
        x.squares(columns, &self.variances, out);
        if self.hazards.is_some() {
            let mut product = Vector::zeros(x.height());
            for (out, &j) in out.iter_mut().zip(columns) {
                self.multiply(response, x.column(j), &mut product);
                *out = floored(dot(x.column(j), &product), *out);
            }
        }
    }

    /// The information of `columns`.
    pub fn information(&self, response: &Response, columns: (&Matrix, &[usize]), out: &mut Square) {
        out.reset(0);
        self.extend(response, columns, out);
    }

    /// Grows the information of the first of `columns` to that of them all.
    pub fn extend(&self, response: &Response, (x, columns): (&Matrix, &[usize]), out: &mut Square) {
        if self.hazards.is_none() {
            return out.extend_gram(x, columns, &self.variances);
        }
        let (known, mut product, mut bound) = (out.order(), Vector::zeros(x.height()), [0.0]);
        out.grow(columns.len());
        for (i, &j) in columns.iter().enumerate().skip(known) {
            crate::interrupt::check();
            self.multiply(response, x.column(j), &mut product);
            x.project(&columns[..=i], &product, out.row_mut(i));
            x.squares(&[j], &self.variances, &mut bound);
            out[(i, i)] = floored(out[(i, i)], bound[0]);
            (0..i).for_each(|k| out[(k, i)] = out[(i, k)]);
        }
    }
}

/// The information of a column that is constant in every risk set is rounding error, of either sign, in its
/// upper `bound`. So is its score, which must not be divided by that.
fn floored(information: f64, bound: f64) -> f64 {
    information.max(1e-8 * bound)
}

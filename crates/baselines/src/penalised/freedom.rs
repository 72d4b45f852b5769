//! The effective number of coefficients in a fit with a ridge penalty.

use mic_engine::math::vector::{add_scaled, inner};
use mic_engine::math::{Matrix, Square, Vector};
use mic_engine::{CheckedSample, Model};

/// An unpenalised column is aliased if the earlier ones leave less than this share of its squares.
const ALIASED: f64 = 1e-14;

/// The trace of (H + n·λ·I)⁻¹·H, for the information H of the unpenalised columns and the nonzero ones.
pub fn degrees_of_freedom(
    data: &CheckedSample,
    fixed: &[usize],
    model: &Model,
    lambda: f64,
) -> f64 {
    let (all, beta) = (Vec::from_iter(0..data.x.width()), data.coordinates(model));
    let [mut eta, mut residuals, mut variances] = [data.rows(); 3].map(Vector::zeros);
    data.linear_predictor(&all, &beta, &mut eta);
    data.response.derivatives(&eta, &mut residuals, &mut variances);
    let free = (1..data.x.width()).filter(|j| beta[*j] != 0.0 && !fixed.contains(j));
    let (free, ridge) = (Vec::from_iter(free), lambda * data.response.total_weight);

    let mut gram = Square::default();
    if free.len() <= data.rows() {
        gram.assign_gram(&data.x, &[fixed, &free].concat(), &variances);
        return trace(&gram, fixed.len(), ridge);
    }
    // ZᵀZ and Z·Zᵀ have the same nonzero eigenvalues, and the second is now the smaller.
    let (rank, rows) = residual_rows(data, fixed, &free, &variances);
    let ones = Vector::collect(free.iter().map(|_| 1.0));
    gram.assign_gram(&rows, &Vec::from_iter(0..data.rows()), &ones);
    rank as f64 + trace(&gram, 0, ridge)
}

/// The trace of (H + R)⁻¹·H, where the diagonal R has `ridge` in all but its first `fixed` places.
fn trace(gram: &Square, fixed: usize, ridge: f64) -> f64 {
    let mut inverse = gram.clone();
    (fixed..gram.order()).for_each(|k| inverse[(k, k)] += ridge);
    inverse.invert();
    (0..gram.order()).map(|k| inner(inverse.row(k), gram.row(k))).sum()
}

/// The rank of the `fixed` columns, and Zᵀ, where Z is what they leave of the `free` columns of √W·X.
fn residual_rows(
    data: &CheckedSample,
    fixed: &[usize],
    free: &[usize],
    variances: &[f64],
) -> (usize, Matrix) {
    let roots = Vector::collect(variances.iter().map(|variance| variance.sqrt()));
    let residual = |j: usize, basis: &[Vector]| {
        let mut z = Vector::collect(data.x.column(j).iter().zip(roots.iter()).map(|(x, r)| x * r));
        let squares = inner(&z, &z);
        for other in basis {
            let slope = inner(&z, other) / inner(other, other);
            add_scaled(&mut z, -slope, other);
        }
        (z, squares)
    };
    let mut basis = Vec::new();
    for &j in fixed {
        let (z, squares) = residual(j, &basis);
        if inner(&z, &z) > ALIASED * squares {
            basis.push(z);
        }
    }
    let mut rows = Matrix::zeros(free.len(), data.rows());
    for (k, &j) in free.iter().enumerate() {
        let (z, _) = residual(j, &basis);
        (0..data.rows()).for_each(|i| rows.column_mut(i)[k] = z[i]);
    }
    (basis.len(), rows)
}

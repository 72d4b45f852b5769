//! Inverts large matrices: with LAPACK under the `lapack` feature, and with `faer` otherwise.

use super::square::{SINGULAR, Square};

/// Inverts by Cholesky's method and returns the smallest relative pivot. A matrix that is not
/// safely positive definite is left as it was.
pub fn invert(matrix: &mut Square) -> Option<f64> {
    let order = matrix.order();
    let (roots, inverse) = cholesky(matrix)?;
    let shares = roots.iter().enumerate().map(|(k, root)| root * root / matrix[(k, k)]);
    let smallest = shares.fold(1.0, f64::min);
    if smallest < SINGULAR {
        return None;
    }
    for i in 0..order {
        (0..order).for_each(|j| matrix[(i, j)] = inverse[(i, j)]);
    }
    Some(smallest)
}

/// The diagonal of the Cholesky factor, and the inverse.
#[cfg(feature = "lapack")]
fn cholesky(matrix: &Square) -> Option<(Vec<f64>, ndarray::Array2<f64>)> {
    use ndarray_linalg::{FactorizeCInto, InverseCInto, UPLO};

    let copy = ndarray::Array2::from_shape_fn([matrix.order(); 2], |index| matrix[index]);
    let factorised = copy.factorizec_into(UPLO::Lower).ok()?;
    Some((factorised.factor.diag().to_vec(), factorised.invc_into().ok()?))
}

/// The diagonal of the Cholesky factor, and the inverse.
#[cfg(not(feature = "lapack"))]
fn cholesky(matrix: &Square) -> Option<(Vec<f64>, faer::Mat<f64>)> {
    use faer::linalg::solvers::DenseSolveCore;

    let order = matrix.order();
    let copy = faer::Mat::from_fn(order, order, |i, j| matrix[(i, j)]);
    let factorised = copy.llt(faer::Side::Lower).ok()?;
    Some(((0..order).map(|k| factorised.L()[(k, k)]).collect(), factorised.inverse()))
}

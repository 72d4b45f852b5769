//! Inverts large matrices with the system's LAPACK.

use ndarray::Array2;
use ndarray_linalg::{FactorizeCInto, InverseCInto, UPLO};

/// The inverse by Cholesky's method, and the smallest pivot as a share of its diagonal entry. It is
/// `None` unless the matrix is positive definite.
pub fn invert(matrix: Array2<f64>) -> Option<(Array2<f64>, f64)> {
    let diagonal = matrix.diag().to_vec();
    let factorised = matrix.factorizec_into(UPLO::Lower).ok()?;
    let roots = factorised.factor.diag();
    let shares = roots.iter().zip(diagonal).map(|(root, entry)| root * root / entry);
    let smallest = shares.fold(1.0, f64::min);
    Some((factorised.invc_into().ok()?, smallest))
}

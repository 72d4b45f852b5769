//! Checks and factorises a covariance matrix.

use ndarray::Array2;

/// The lower triangular L with LLᵀ = `matrix`, or why `matrix` is no covariance matrix.
///
/// A library's factorisation would sum in an order that depends on the processor.
pub fn cholesky(matrix: &Array2<f64>) -> Result<Array2<f64>, String> {
    let (p, columns) = matrix.dim();
    if p != columns {
        return Err(format!("the matrix has {p} rows and {columns} columns, but must be square"));
    }
    let mut factor = Array2::<f64>::zeros((p, p));
    for (i, j) in (0..p).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let (row, column) = (i + 1, j + 1);
        let scale = (matrix[[i, i]] * matrix[[j, j]]).abs().sqrt();
        if (matrix[[i, j]] - matrix[[j, i]]).abs() > 1e-9 * scale {
            return Err(format!("the matrix is not symmetric at row {row}, column {column}"));
        }
        let known: f64 = factor.row(i).iter().zip(factor.row(j)).take(j).map(|(a, b)| a * b).sum();
        let rest = matrix[[i, j]] - known;
        factor[[i, j]] = match i == j {
            false => rest / factor[[j, j]],
            true if rest > 1e-12 * scale => rest.sqrt(),
            true => return Err(format!("the matrix is not positive definite, from row {row} on")),
        };
    }
    Ok(factor)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::cholesky;

    #[test]
    fn only_a_covariance_matrix_has_a_factor() {
        assert_eq!(cholesky(&array![[4.0, 2.0], [2.0, 10.0]]), Ok(array![[2.0, 0.0], [1.0, 3.0]]));
        assert!(cholesky(&array![[1.0, 0.5], [0.4, 1.0]]).unwrap_err().contains("symmetric"));
        assert!(
            cholesky(&array![[1.0, 1.0], [1.0, 1.0]]).unwrap_err().contains("positive definite")
        );
    }
}

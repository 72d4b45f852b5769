//! The effective number of coefficients in a fit with a ridge penalty.

use mic_engine::math::vector::{add_scaled, inner};
use mic_engine::math::{Matrix, Square, Vector};
use mic_engine::{CheckedSample, Model};

use super::point::Point;

/// A row depends on the earlier ones if they leave less than this share of its squares.
const DEPENDENT: f64 = 1e-12;

/// The trace of (H + n·λ·I)⁻¹·H, for the information H of the unpenalised columns and the nonzero ones.
pub fn degrees_of_freedom(
    data: &CheckedSample,
    fixed: &[usize],
    model: &Model,
    lambda: f64,
) -> f64 {
    let curvature = Point::of_model(data, model).curvature(data);
    let mut free = Vec::from_iter(model.support().into_iter().map(|j| j + 1));
    free.retain(|j| !fixed.contains(j));

    let mut gram = Square::default();
    if free.len() <= data.rows() {
        curvature.information(&data.response, (&data.x, &[fixed, &free].concat()), &mut gram);
    } else {
        let x = narrowed(data, fixed, &free);
        curvature.information(&data.response, (&x, &Vec::from_iter(0..x.width())), &mut gram);
    }
    let (mut inverse, ridge) = (gram.clone(), lambda * data.response.total_weight);
    (fixed.len()..gram.order()).for_each(|k| inverse[(k, k)] += ridge);
    inverse.invert();
    (0..gram.order()).map(|k| inner(inverse.row(k), gram.row(k))).sum()
}

/// The `fixed` columns, and then Cholesky's factor L of Z·Zᵀ, for the `free` columns Z. Ridge fits the same η on
/// L as on Z, and L has only a column for each row.
fn narrowed(data: &CheckedSample, fixed: &[usize], free: &[usize]) -> Matrix {
    let rows = data.rows();
    let mut transposed = Matrix::zeros(free.len(), rows);
    for (k, &j) in free.iter().enumerate() {
        (0..rows).for_each(|i| transposed.column_mut(i)[k] = data.x.column(j)[i]);
    }
    let (mut products, ones) = (Square::default(), Vector::collect(free.iter().map(|_| 1.0)));
    products.assign_gram(&transposed, &Vec::from_iter(0..rows), &ones);

    let mut x = Matrix::zeros(rows, fixed.len() + rows);
    (0..).zip(fixed).for_each(|(k, &j)| x.column_mut(k).copy_from_slice(data.x.column(j)));
    for i in 0..rows {
        let (mut left, column_i) =
            (Vector::collect(products.row(i).iter().copied()), fixed.len() + i);
        (fixed.len()..column_i).for_each(|k| add_scaled(&mut left, -x.column(k)[i], x.column(k)));
        if left[i] > DEPENDENT * products[(i, i)] {
            add_scaled(x.column_mut(column_i), 1.0 / left[i].sqrt(), &left);
        }
    }
    x
}

//! Finds the columns that add nothing to earlier ones.

use std::collections::BTreeSet;

use mic_core::{Sample, aliased_columns};
use ndarray::{Array1, Array2, ArrayView1, Axis, ShapeBuilder};

use crate::input::some_of;

/// Standardised columns that differ by less than this in every row are the same. It is R's bound.
const TOLERANCE: f64 = 1e-7;

/// Removes the aliased columns of the standardised `x`, and returns the positions that the others
/// had. Of aliased columns one of the sorted `required` stays, or else the first, as in R.
pub fn remove_aliased(
    x: &mut Array2<f64>,
    names: &[String],
    required: &[usize],
    notes: &mut Vec<String>,
) -> mic_core::Result<Vec<usize>> {
    let mut kept: Vec<_> = (0..x.ncols()).collect();
    reorder(x, &mut kept, |position| required.binary_search(&position).is_err());
    let earlier = if required.is_empty() { "earlier" } else { "earlier or kept" };
    let mut remove = |x: &mut Array2<f64>, columns: Vec<usize>, cause: &str| {
        if columns.is_empty() {
            return;
        }
        let named = some_of(columns.iter().map(|&j| format!("\"{}\"", names[kept[j]])));
        notes.push(format!("left out as {cause}: {named}"));
        let others: Vec<_> = (0..x.ncols()).filter(|j| columns.binary_search(j).is_err()).collect();
        *x = select(x, &others);
        kept = others.iter().map(|&j| kept[j]).collect();
    };
    let constant = (0..x.ncols()).filter(|&j| x.column(j).iter().all(|&v| v == 0.0)).collect();
    remove(x, constant, "constant");
    remove(x, copies(x), &format!("aliased, being a copy or a multiple of an {earlier} column"));
    // With p ≥ n every column past the n-th is a combination of earlier ones, yet may be the one
    // that matters.
    if x.ncols() < x.nrows() {
        // Any response will do, if it is not constant.
        let any = Array1::range(0.0, x.nrows() as f64, 1.0);
        let collinear = aliased_columns(&Sample::new(x.view(), any.view()), true)?;
        let cause = match distinct_rows(x).filter(|_| !collinear.is_empty()) {
            Some(count) => format!("aliased, since only {count} rows differ in their predictors"),
            None => format!("aliased, being collinear with {earlier} columns"),
        };
        remove(x, collinear, &cause);
    }
    reorder(x, &mut kept, |position| position);
    Ok(kept)
}

/// Sorts the columns of `x`, and their `positions` with them, by a key of the position.
fn reorder<K: Ord>(x: &mut Array2<f64>, positions: &mut Vec<usize>, key: impl Fn(usize) -> K) {
    let mut order: Vec<_> = (0..x.ncols()).collect();
    order.sort_by_key(|&j| key(positions[j]));
    if !order.is_sorted() {
        *x = select(x, &order);
        *positions = order.iter().map(|&j| positions[j]).collect();
    }
}

/// A column-major copy of some columns.
fn select(x: &Array2<f64>, columns: &[usize]) -> Array2<f64> {
    Array2::from_shape_fn((x.nrows(), columns.len()).f(), |(i, j)| x[[i, columns[j]]])
}

/// The columns that equal an earlier one, or its negative, in order.
fn copies(x: &Array2<f64>) -> Vec<usize> {
    // Copies have the same projection on any direction, so only near neighbours in it are compared.
    let direction: Vec<_> = (0..x.nrows()).map(|row| libm::sin(row as f64 * row as f64)).collect();
    let project = |column: ArrayView1<f64>| -> f64 {
        column.iter().zip(&direction).map(|(value, along)| value * along).sum()
    };
    let mut order: Vec<_> = x.axis_iter(Axis(1)).map(|c| project(c).abs()).zip(0..).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let same = |j: usize, k: usize| {
        let pairs = || x.column(j).into_iter().zip(x.column(k));
        [1.0, -1.0].iter().any(|sign| pairs().all(|(a, b)| (a - sign * b).abs() < TOLERANCE))
    };
    let mut found = Vec::new();
    for near in order.chunk_by_mut(|a, b| b.0 - a.0 <= TOLERANCE * x.nrows() as f64) {
        near.sort_by_key(|&(_, j)| j);
        let mut originals = Vec::new();
        for &mut (_, j) in near {
            let is_copy = originals.iter().any(|&k| same(j, k));
            if is_copy { &mut found } else { &mut originals }.push(j);
        }
    }
    found.sort_unstable();
    found
}

/// The number of different rows, if they are too few for the columns and an intercept.
fn distinct_rows(x: &Array2<f64>) -> Option<usize> {
    let mut seen = BTreeSet::new();
    let few = x.rows().into_iter().all(|row| {
        seen.insert(row.iter().map(|value| value.to_bits()).collect::<Vec<_>>());
        seen.len() <= x.ncols()
    });
    few.then_some(seen.len())
}

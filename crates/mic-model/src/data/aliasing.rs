//! Finds the columns that add nothing to earlier ones.

use std::borrow::Cow;
use std::collections::BTreeSet;

use mic_core::{Sample, aliased_columns};
use ndarray::{Array1, Array2, ArrayView1, Axis, ShapeBuilder};

use crate::text::some_of;

/// Standardised columns that differ by less than this in every row are the same. It is R's bound.
const TOLERANCE: f64 = 1e-7;

/// The columns of a model matrix that are fitted.
pub struct Reduced {
    /// Their places in the matrix, in order.
    pub columns: Vec<usize>,
    /// Why the others are left out.
    pub remarks: Vec<String>,
}

/// Leaves out the aliased columns of the standardised `x`. Of aliased columns one of `required`
/// stays, or else the first, as in R.
pub fn reduce(x: &Array2<f64>, names: &[String], required: &[usize]) -> mic_core::Result<Reduced> {
    let mut kept: Vec<_> = (0..x.ncols()).collect();
    kept.sort_by_key(|j| !required.contains(j));
    let earlier = if required.is_empty() { "earlier" } else { "earlier or kept" };
    let mut remarks = Vec::new();
    let mut remove = |kept: &mut Vec<usize>, places: Vec<usize>, cause: &str| {
        if !places.is_empty() {
            let named = some_of(places.iter().map(|&k| format!("\"{}\"", names[kept[k]])));
            remarks.push(format!("left out as {cause}: {named}"));
            let others = (0..kept.len()).filter(|k| places.binary_search(k).is_err());
            *kept = others.map(|k| kept[k]).collect();
        }
    };
    let constant = (0..kept.len()).filter(|&k| x.column(kept[k]).iter().all(|&v| v == 0.0));
    let constant = constant.collect();
    remove(&mut kept, constant, "constant");
    let found = copies(&select(x, &kept));
    remove(
        &mut kept,
        found,
        &format!("aliased, being a copy or a multiple of an {earlier} column"),
    );
    // With p ≥ n every column past the n-th is a combination of earlier ones, yet may be the one
    // that matters.
    if kept.len() < x.nrows() {
        // Any response will do, if it is not constant.
        let (x, any) = (select(x, &kept), Array1::range(0.0, x.nrows() as f64, 1.0));
        let collinear = aliased_columns(&Sample::new(x.view(), any.view()), true)?;
        let cause = match distinct_rows(&x).filter(|_| !collinear.is_empty()) {
            Some(count) => format!("aliased, since only {count} rows differ in their predictors"),
            None => format!("aliased, being collinear with {earlier} columns"),
        };
        remove(&mut kept, collinear, &cause);
    }
    kept.sort_unstable();
    Ok(Reduced { columns: kept, remarks })
}

/// Some columns of `x`, which are copied unless they are all of them in order.
pub fn select<'a>(x: &'a Array2<f64>, columns: &[usize]) -> Cow<'a, Array2<f64>> {
    if columns.iter().copied().eq(0..x.ncols()) {
        return Cow::Borrowed(x);
    }
    Cow::Owned(Array2::from_shape_fn((x.nrows(), columns.len()).f(), |(i, j)| x[[i, columns[j]]]))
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

//! Finds the columns that add nothing to earlier ones.

use std::borrow::Cow;
use std::collections::BTreeSet;

use mic_core::{Sample, aliased_columns};
use ndarray::{Array1, Array2, ArrayView1, Axis, ShapeBuilder};

use crate::text::some_of;

/// Standardised columns that differ by less than this in every row are the same. It is R's bound.
const TOLERANCE: f64 = 1e-7;

/// The columns of a model matrix that are fitted.
#[derive(Default)]
pub struct UsableColumns {
    /// The places, in order, of all but constants and copies. A selection chooses among these.
    pub distinct: Vec<usize>,
    /// The places of those that are not collinear either, for the fit of every column.
    pub independent: Vec<usize>,
    /// Whether any column was left out as a copy.
    pub has_copies: bool,
    /// Why the others are left out.
    pub remarks: Vec<String>,
}

impl UsableColumns {
    /// Finds them in the standardised `x`, whose rows stand for `n` observations. Among aliased columns one of
    /// `required` stays, or else the first, as in R. A column that `is_grouped` is never left out as a copy,
    /// since it enters a model with others.
    pub fn new(
        x: &Array2<f64>,
        n: usize,
        names: &[String],
        required: &[usize],
        is_grouped: impl Fn(usize) -> bool,
    ) -> mic_core::Result<Self> {
        let mut kept: Vec<_> = (0..x.ncols()).collect();
        kept.sort_by_key(|j| !required.contains(j));
        let earlier = if required.is_empty() { "earlier" } else { "earlier or kept" };
        let mut remarks = Vec::new();
        let mut remove =
            |kept: &mut Vec<usize>, mut columns: Vec<usize>, before: &str, after: &str| {
                if !columns.is_empty() {
                    let named = some_of(columns.iter().map(|&j| format!("\"{}\"", names[j])));
                    remarks.push(format!("left out {before}: {named}{after}"));
                    columns.sort_unstable();
                    kept.retain(|j| columns.binary_search(j).is_err());
                }
            };
        let among =
            |columns: &[usize], places: Vec<usize>| places.iter().map(|&k| columns[k]).collect();
        let constant =
            kept.iter().copied().filter(|&j| x.column(j).iter().all(|&v| v == 0.0)).collect();
        remove(&mut kept, constant, "as constant", "");
        let single: Vec<_> = kept.iter().copied().filter(|&j| !is_grouped(j)).collect();
        let cause = format!("as aliased, being a copy or a multiple of an {earlier} column");
        let copies: Vec<_> = among(&single, copies(&select(x, &single)));
        let has_copies = !copies.is_empty();
        remove(&mut kept, copies, &cause, "");
        let mut distinct = kept.clone();
        // With p ≥ n there is no fit of them all.
        if kept.len() < n {
            // Any response will do, if it is not constant.
            let (x, any) = (select(x, &kept), Array1::range(0.0, x.nrows() as f64, 1.0));
            let collinear = aliased_columns(&Sample::new(x.view(), any.view()), true)?;
            let cause = match distinct_rows(&x).filter(|_| !collinear.is_empty()) {
                Some(count) => format!("since only {count} rows differ in their predictors"),
                None => format!("being collinear with {earlier} columns"),
            };
            let cause = format!("of the full model as aliased, {cause}");
            let after = "; a selection may still take any column";
            remove(&mut kept, among(&distinct, collinear), &cause, after);
        }
        distinct.sort_unstable();
        kept.sort_unstable();
        Ok(Self { distinct, independent: kept, has_copies, remarks })
    }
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
            if originals.iter().any(|&k| same(j, k)) {
                found.push(j);
            } else {
                originals.push(j);
            }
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

//! The linear dependences among some columns, for questions about any subset of them.

use std::collections::BTreeSet;

use crate::checked::CheckedSample;
use crate::identified::Identified;
use crate::math::Square;
use crate::math::square::product;
use crate::math::vector::{inner, norm};
use crate::rank::ALIASED;

/// A multiplier under this share of the largest in a dependence is rounding error.
const ABSENT: f64 = 1e-6;

/// Columns as unit vectors in an orthonormal basis of their span, so that no question costs O(n).
#[derive(Debug, Clone)]
pub struct Dependence {
    /// By column. They are empty for one that was not given.
    vectors: Vec<Vec<f64>>,
    norms: Vec<f64>,
}

/// Gram and Schmidt's orthogonalisation.
#[derive(Default)]
struct Span(Vec<Vec<f64>>);

impl Span {
    /// The coordinates of a unit vector, and whether it has widened the span.
    fn push(&mut self, mut vector: Vec<f64>) -> (Vec<f64>, bool) {
        let mut coordinates = vec![0.0; self.0.len()];
        // A second pass removes the first's rounding error.
        for k in (0..self.0.len()).chain(0..self.0.len()) {
            let along = inner(&self.0[k], &vector);
            vector.iter_mut().zip(&self.0[k]).for_each(|(entry, axis)| *entry -= along * axis);
            coordinates[k] += along;
        }
        let left = norm(&vector);
        if left >= ALIASED {
            coordinates.push(left);
            self.0.push(vector.iter().map(|entry| entry / left).collect());
        }
        (coordinates, left >= ALIASED)
    }
}

impl Dependence {
    /// Among `columns`, in the data's weighted inner product.
    pub fn of(data: &CheckedSample, columns: &[usize]) -> Self {
        Self::among(&data.identified(), columns)
    }

    pub(crate) fn among(Identified { x, weights, .. }: &Identified<'_>, columns: &[usize]) -> Self {
        let (width, mut span) = (x.width(), Span::default());
        let (mut vectors, mut norms) = (vec![Vec::new(); width], vec![0.0; width]);
        for &j in columns {
            let rows = x.column(j).iter().zip(weights.iter());
            let mut column: Vec<_> = rows.map(|(x, weight)| x * weight.sqrt()).collect();
            norms[j] = norm(&column).max(f64::MIN_POSITIVE);
            column.iter_mut().for_each(|entry| *entry /= norms[j]);
            vectors[j] = span.push(column).0;
        }
        columns.iter().for_each(|&j| vectors[j].resize(span.0.len(), 0.0));
        Self { vectors, norms }
    }

    /// Those of `columns` that the ones before them do not explain.
    pub fn independent(&self, columns: &[usize]) -> Vec<usize> {
        let mut span = Span::default();
        columns.iter().copied().filter(|&j| span.push(self.vectors[j].clone()).1).collect()
    }

    /// The first dependence among `columns`: some of them, in order, with multipliers c for which
    /// Σ cⱼ·xⱼ = 0. No fewer of those are dependent.
    pub fn circuit(&self, columns: &[usize]) -> Option<Vec<(usize, f64)>> {
        let (mut span, mut triangle) = (Span::default(), Vec::<Vec<f64>>::new());
        let mut multipliers = columns.iter().find_map(|&j| {
            let (coordinates, widened) = span.push(self.vectors[j].clone());
            if widened {
                triangle.push(coordinates);
                return None;
            }
            Some(coordinates)
        })?;
        for (k, entries) in triangle.iter().enumerate().rev() {
            multipliers[k] /= entries[k];
            (0..k).for_each(|i| multipliers[i] -= entries[i] * multipliers[k]);
        }
        multipliers.push(-1.0);
        let least = ABSENT * multipliers.iter().fold(0.0, |most, c| c.abs().max(most));
        let last = columns[triangle.len()];
        let members =
            columns.iter().zip(multipliers).filter(|(j, c)| c.abs() > least || **j == last);
        Some(members.map(|(&j, c)| (j, c / self.norms[j])).collect())
    }

    /// Those of `columns` that the others explain, so that a fit of them all does not define their coefficients.
    pub fn involved(&self, columns: &[usize]) -> Vec<usize> {
        let basis = self.independent(columns);
        let others = columns.iter().filter(|j| !basis.contains(j));
        let circuits = others.filter_map(|&j| self.circuit(&[&basis[..], &[j]].concat()));
        let members: BTreeSet<_> = circuits.flatten().map(|(j, _)| j).collect();
        members.into_iter().collect()
    }

    /// For each of `columns`, its coefficient in the least-norm solution on unit columns, up to a factor, as
    /// a combination of the coefficients of `basis`. It depends on no order and on no unit.
    pub(crate) fn contrasts(&self, columns: &[usize], basis: &[usize]) -> Vec<Vec<f64>> {
        let mut inverse = Square::default();
        inverse.reset(columns.first().map_or(0, |&j| self.vectors[j].len()));
        columns.iter().for_each(|&j| inverse.add_outer(1.0, &self.vectors[j], &self.vectors[j]));
        inverse.invert();
        let contrast = |&j: &usize| {
            let dual = product(&inverse, &self.vectors[j]);
            basis.iter().map(|&k| self.norms[k] * inner(&self.vectors[k], &dual)).collect()
        };
        columns.iter().map(contrast).collect()
    }
}

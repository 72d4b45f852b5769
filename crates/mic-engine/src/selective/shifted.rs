//! The likelihoods of data in which one sufficient statistic has been moved.

use std::ops::Range;

use crate::boundary::Boundary;
use crate::likelihood::{Geometry, Likelihood};
use crate::loss::Loss;
use crate::math::vector::dot;
use crate::math::{Square, Vector};

/// D(β) = `least` + (β − `centre`)ᵀ·H·(β − `centre`), at a cost that does not depend on n.
///
/// That is least squares, whatever the response, and the large-sample form of any other likelihood.
#[derive(Debug, Clone)]
pub struct Quadratic<'h> {
    information: &'h Square,
    least: f64,
    loss: Loss,
    centre: Vector,
    /// `centre` − β, and H times that.
    distance: Vector,
    score: Vector,
}

impl<'h> Quadratic<'h> {
    /// `information` and `centre` cover every column.
    pub fn new(information: &'h Square, centre: &[f64], least: f64, loss: Loss) -> Self {
        let [distance, score] = [centre.len(); 2].map(Vector::zeros);
        Self {
            information,
            least,
            loss,
            centre: Vector::collect(centre.iter().copied()),
            distance,
            score,
        }
    }
}

impl Likelihood for Quadratic<'_> {
    fn width(&self) -> usize {
        self.information.order()
    }

    fn loss(&self) -> Loss {
        self.loss
    }

    fn geometry(&self) -> Geometry {
        Geometry::Quadratic
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(self.clone())
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        self.distance.copy_from_slice(&self.centre);
        columns.iter().zip(beta).for_each(|(&j, beta)| self.distance[j] -= beta);
        self.information.multiply(&self.distance, &mut self.score);
        let rise = dot(&self.distance, &self.score);
        if rise.is_finite() { self.least + rise.max(0.0) } else { f64::INFINITY }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        out.iter_mut().zip(columns).for_each(|(out, &j)| *out = self.score[j]);
    }

    fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize)) {
        copy_block(self.information, left, right, out);
    }

    fn eta_change(&mut self, _columns: &[usize], _step: &[f64]) -> f64 {
        0.0
    }
}

/// The linear term that moving xⱼᵀy adds to a deviance: `constant` − 2·`slope`·βⱼ.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tilt {
    pub column: usize,
    /// The change in xⱼᵀy.
    pub slope: f64,
    pub constant: f64,
}

/// A likelihood with a [`Tilt`].
#[derive(Debug)]
pub struct Tilted<'l> {
    inner: Box<dyn Likelihood + 'l>,
    tilt: Tilt,
    /// An information to use at every position. Newton's method then needs more steps to reach the same
    /// minimum, but no step costs O(n·p²).
    fixed_information: Option<&'l Square>,
}

impl<'l> Tilted<'l> {
    pub fn new(
        inner: &'l dyn Likelihood,
        tilt: Tilt,
        fixed_information: Option<&'l Square>,
    ) -> Self {
        Self { inner: inner.fork(), tilt, fixed_information }
    }

    /// The tilted column's entry of `values`, or 0.
    fn entry(&self, columns: &[usize], values: &[f64]) -> f64 {
        columns.iter().position(|&j| j == self.tilt.column).map_or(0.0, |k| values[k])
    }

    fn tilted(&self, deviance: f64, coefficient: f64) -> f64 {
        let tilted = deviance + self.tilt.constant - 2.0 * self.tilt.slope * coefficient;
        // A kernel bounds η, so very far out the tilt can outrun it.
        if tilted >= 0.0 { tilted } else { f64::INFINITY }
    }
}

impl Likelihood for Tilted<'_> {
    fn width(&self) -> usize {
        self.inner.width()
    }

    fn loss(&self) -> Loss {
        self.inner.loss()
    }

    fn geometry(&self) -> Geometry {
        if self.fixed_information.is_some() { Geometry::General } else { self.inner.geometry() }
    }

    fn is_irregular(&self) -> bool {
        self.inner.is_irregular()
    }

    fn start(&self, column: usize) -> f64 {
        self.inner.start(column)
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        Box::new(Tilted::new(self.inner.as_ref(), self.tilt, self.fixed_information))
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        let deviance = self.inner.move_to(columns, beta);
        self.tilted(deviance, self.entry(columns, beta))
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        self.inner.score(columns, out);
        if let Some(k) = columns.iter().position(|&j| j == self.tilt.column) {
            out[k] += self.tilt.slope;
        }
    }

    fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize)) {
        match self.fixed_information {
            Some(information) => copy_block(information, left, right, out),
            None => self.inner.cross_information(left, right, out),
        }
    }

    fn information(&mut self, columns: &[usize], out: &mut Square) {
        match self.fixed_information {
            Some(information) => out.select(information, columns),
            None => self.inner.information(columns, out),
        }
    }

    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        match self.fixed_information {
            Some(information) => {
                out.iter_mut().zip(columns).for_each(|(out, &j)| *out = information[(j, j)])
            }
            None => self.inner.diagonal(columns, out),
        }
    }

    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        self.inner.eta_change(columns, step)
    }

    fn is_at_edge(&self) -> bool {
        self.inner.is_at_edge()
    }

    fn boundary(&self) -> Option<Boundary<'_>> {
        self.inner.boundary()
    }

    fn observed_information(&self, columns: &[usize]) -> Option<Square> {
        self.inner.observed_information(columns)
    }

    fn try_change(
        &mut self,
        (columns, beta): (&[usize], &[f64]),
        moved: Range<usize>,
        change: &[f64],
    ) -> f64 {
        let coefficient = self.entry(columns, beta) + self.entry(&columns[moved.clone()], change);
        let deviance = self.inner.try_change((columns, beta), moved, change);
        self.tilted(deviance, coefficient)
    }

    fn accept_change(&mut self) {
        self.inner.accept_change();
    }
}

fn copy_block(from: &Square, left: &[usize], right: &[usize], (out, stride): (&mut [f64], usize)) {
    for (a, &j) in left.iter().enumerate() {
        let row = from.row(j);
        out[a * stride..].iter_mut().zip(right).for_each(|(out, &k)| *out = row[k]);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::checked::CheckedSample;
    use crate::family::Family;
    use crate::intercept::Intercept;
    use crate::sample::Sample;

    /// Annealing moves by changes. One more count in the last row adds 2 to xᵀy of the second column alone.
    #[test]
    fn a_change_of_a_tilted_deviance_is_that_of_the_shifted_response() {
        let x = array![[1.0, 0.5], [-1.0, 1.0], [0.0, 2.0]];
        let [data, shifted] = [3.0, 4.0].map(|last| {
            let y = array![1.0, 0.0, last];
            CheckedSample::new(Family::Poisson, &Sample::new(x.view(), y.view()), Intercept::Absent)
                .unwrap()
        });
        let (plain, mut expected) = (data.likelihood(), shifted.likelihood());
        let mut tilted = Tilted::new(&*plain, Tilt { column: 2, slope: 2.0, constant: 9.0 }, None);
        let (columns, mut beta) = ([1, 2], [0.3, 0.1]);
        let gap = tilted.move_to(&columns, &beta) - expected.move_to(&columns, &beta);
        for (moved, change) in [(1..2, &[0.4][..]), (0..1, &[-0.2]), (0..2, &[0.5, -0.3])] {
            let ours = tilted.try_change((&columns, &beta), moved.clone(), change);
            tilted.accept_change();
            beta[moved].iter_mut().zip(change).for_each(|(beta, change)| *beta += change);
            assert!((ours - gap - expected.move_to(&columns, &beta)).abs() < 1e-12);
        }
    }
}

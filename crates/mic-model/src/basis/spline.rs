//! B-splines by the recurrence of Cox and de Boor, and the natural cubic splines among their combinations.

use mic_engine::math::vector::inner;
use serde::{Deserialize, Serialize};

/// The degree of a natural spline.
pub const CUBIC: usize = 3;

/// The B-splines of some degree.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Spline {
    pub degree: usize,
    /// The interior knots, in order.
    pub knots: Vec<f64>,
    pub boundary_knots: [f64; 2],
    /// Whether the first B-spline is there too. They then sum to 1.
    pub intercept: bool,
}

impl Spline {
    pub fn width(&self) -> usize {
        self.knots.len() + self.degree + usize::from(self.intercept)
    }

    /// Whether the knots are in order, and strictly between the boundary knots.
    pub fn is_sound(&self) -> bool {
        let [low, high] = self.boundary_knots;
        low < high
            && self.knots.is_sorted()
            && self.knots.iter().all(|&knot| low < knot && knot < high)
    }

    /// The knot at some place in the whole sequence, which has each boundary knot `degree` + 1 times.
    fn knot(&self, place: usize) -> f64 {
        match place.checked_sub(self.degree + 1) {
            Some(interior) => self.knots.get(interior).copied().unwrap_or(self.boundary_knots[1]),
            None => self.boundary_knots[0],
        }
    }

    /// A `derivative` of each B-spline at `x`. Beyond a boundary knot, the nearest polynomial piece goes on.
    pub fn at(&self, x: f64, derivative: usize) -> Vec<f64> {
        let piece = self.knots.partition_point(|&knot| knot <= x);
        // Only degree + 1 of them are nonzero on a piece, and each feeds two of the next degree.
        let mut nonzero = vec![1.0];
        for degree in 1..=self.degree {
            let mut raised = vec![0.0; degree + 1];
            for (k, value) in nonzero.iter().enumerate() {
                let last = piece + self.degree + 1 + k;
                let (start, end) = (self.knot(last - degree), self.knot(last));
                let (falling, rising) = if degree + derivative > self.degree {
                    (-(degree as f64), degree as f64)
                } else {
                    (end - x, x - start)
                };
                raised[k] += falling * value / (end - start);
                raised[k + 1] += rising * value / (end - start);
            }
            nonzero = raised;
        }
        let mut all = vec![0.0; self.knots.len() + self.degree + 1];
        all[piece..=piece + self.degree].copy_from_slice(&nonzero);
        all.split_off(usize::from(!self.intercept))
    }
}

/// The combinations of cubic B-splines that have no curvature at the boundary knots, and are straight beyond them.
///
/// They are those orthogonal to the two vectors of second derivatives there. Householder's QR factorisation of the
/// two vectors gives an orthonormal set of such combinations, which is the one that R's `ns` has.
pub struct Natural<'a> {
    spline: &'a Spline,
    reflections: Vec<Vec<f64>>,
}

impl<'a> Natural<'a> {
    /// One for each boundary knot.
    pub const CONSTRAINTS: usize = 2;

    pub fn new(spline: &'a Spline) -> Self {
        let mut natural = Self { spline, reflections: Vec::new() };
        for (k, knot) in spline.boundary_knots.into_iter().enumerate() {
            let mut normal = natural.reflect(spline.at(knot, 2));
            normal[..k].fill(0.0);
            // Scaling it first keeps the squares in range, whatever the column's unit.
            let largest = normal.iter().fold(0.0, |largest, value| value.abs().max(largest));
            normal.iter_mut().for_each(|value| *value /= largest);
            let length = inner(&normal, &normal).sqrt();
            normal[k] += if normal[k] < 0.0 { -length } else { length };
            natural.reflections.push(normal);
        }
        natural
    }

    fn reflect(&self, mut values: Vec<f64>) -> Vec<f64> {
        for normal in &self.reflections {
            let step = 2.0 * inner(normal, &values) / inner(normal, normal);
            values.iter_mut().zip(normal).for_each(|(value, along)| *value -= step * along);
        }
        values
    }

    pub fn at(&self, x: f64) -> Vec<f64> {
        let [low, high] = self.spline.boundary_knots;
        let nearest = x.clamp(low, high);
        let mut values = self.spline.at(nearest, 0);
        if x != nearest {
            for (value, slope) in values.iter_mut().zip(self.spline.at(nearest, 1)) {
                *value += slope * (x - nearest);
            }
        }
        self.reflect(values).split_off(Self::CONSTRAINTS)
    }
}

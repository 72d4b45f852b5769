//! For each coordinate, a range of γ outside which no move can be accepted, whatever the others are.
//!
//! Most moves are long, and this rules them out before the rest of their coordinates are even drawn.
//! The least deviance with βⱼ held at b is convex in b, so it lies above its tangents: one is taken on
//! each side of the ML estimate.

use mic_engine::{Ending, Geometry, Loss, Newton};

use crate::objective::Objective;
use crate::reparameterisation::Reparameterisation;

/// The tangents touch this many standard errors from the estimate, about where the range will end.
const STANDARD_ERRORS: f64 = 5.0;

/// The region is built for a Q this much over the one asked for, so that it seldom has to move.
const SLACK: f64 = 1.0;

#[derive(Debug, Clone, Copy)]
struct Tangent {
    beta: f64,
    deviance: f64,
    slope: f64,
}

#[derive(Debug)]
pub struct AcceptanceRegion<'c> {
    loss: Loss,
    map: &'c Reparameterisation,
    /// Below and above the estimate. A separated fit may have none, and so has a deviance that
    /// is not known to be convex.
    tangents: Vec<[Option<Tangent>; 2]>,
    ranges: Vec<[f64; 2]>,
    ceiling: f64,
}

impl<'c> AcceptanceRegion<'c> {
    /// Around the full ML fit `estimate`. It starts as all of the space.
    pub fn new(objective: &Objective<'c>, estimate: &[f64]) -> Self {
        let (loss, columns) = (objective.loss, objective.candidates.all_columns());
        let mut newton = Newton::new(objective.model);
        let regular = newton.fit(&columns, &mut estimate.to_vec()) == Ending::Converged
            && objective.model.geometry() != Geometry::General;
        let (inverse, precision) = (newton.inverse.clone(), loss.precision(newton.deviance));
        let mut tangent = |j: usize, side: f64| {
            let along = side * STANDARD_ERRORS / (inverse[(j, j)] * precision).sqrt();
            let mut beta: Vec<_> =
                estimate.iter().zip(inverse.row(j)).map(|(b, v)| b + along * v).collect();
            let slope = regular.then(|| newton.profile(&columns, &mut beta, j)).flatten()?;
            (slope * side > 0.0).then_some(Tangent { beta: beta[j], deviance: newton.bound, slope })
        };
        let tangents = (0..columns.len()).map(|j| [tangent(j, -1.0), tangent(j, 1.0)]).collect();
        let ranges = vec![[f64::NEG_INFINITY, f64::INFINITY]; columns.len()];
        Self { loss, map: objective.map, tangents, ranges, ceiling: f64::INFINITY }
    }

    /// Covers every point whose Q is at most `ceiling`, and few others.
    #[inline]
    pub fn cover(&mut self, ceiling: f64) {
        if (self.ceiling - 2.0 * SLACK..=self.ceiling - SLACK / 2.0).contains(&ceiling) {
            return;
        }
        self.ceiling = ceiling + SLACK;
        let highest = self.loss.deviance_at(self.ceiling).max(0.0);
        for (range, tangents) in self.ranges.iter_mut().zip(&self.tangents) {
            for ((edge, tangent), side) in range.iter_mut().zip(tangents).zip([-1.0, 1.0]) {
                let Some(Tangent { beta, deviance, slope }) = tangent else { continue };
                // β lies between 0 and γ, so only an edge that faces away from 0 has to be moved out.
                let beta = side * (beta + (highest - deviance) / slope);
                *edge = side * if beta < 0.0 { beta } else { self.map.radius_beyond(beta) };
            }
        }
    }

    #[inline]
    pub fn admits(&self, coordinate: usize, gamma: f64) -> bool {
        let [low, high] = self.ranges[coordinate];
        (gamma >= low) & (gamma <= high)
    }
}

#[cfg(test)]
mod tests {
    use mic_engine::{Family, Sample, Selection};
    use ndarray::{Array1, Array2};
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::dent::Dent;

    #[test]
    fn excludes_many_points_but_none_under_the_ceiling() {
        for seed in 0..18 {
            let (mut rng, family) =
                (ChaCha8Rng::seed_from_u64(seed), Family::ALL[seed as usize % 3]);
            let x = Array2::from_shape_simple_fn((150, 2), || rng.random_range(-1.5..1.5));
            let y: Array1<_> = x.column(0).mapv(|x| f64::from(x > rng.random_range(-2.0..2.0)));
            let mut selection = Selection::new(family);
            selection.groups = (seed % 2 == 1).then(|| vec![0, 0]);
            let (data, candidates) = selection.apply(&Sample::new(x.view(), y.view())).unwrap();
            let map = Reparameterisation::new(Dent::Tanh, 10.0, 1 + seed as u32 / 6, 1e-6);
            let likelihood = &*data.likelihood();
            let mut objective = Objective::new(likelihood, &candidates, &map);
            let estimate = Newton::new(likelihood).fit_afresh(&[0, 1, 2]).0;
            let mut region = AcceptanceRegion::new(&objective, &estimate);
            for _ in 0..2000 {
                let spread = [0.3, 1.0, 3.0][rng.random_range(0..3)];
                let gamma =
                    estimate.iter().map(|b| b + rng.random_range(-spread..spread)).collect();
                let point = objective.at_gamma((0..candidates.terms.len()).collect(), gamma);
                region.cover(point.value - point.penalty);
                assert!((0..3).all(|j| region.admits(j, point.gamma[j])), "{seed}: {point:?}");
            }
            region.cover(objective.at_beta((0..candidates.terms.len()).collect(), estimate).value);
            assert!((0..3).all(|j| !region.admits(j, 5.0) && !region.admits(j, -5.0)), "{seed}");
        }
    }
}

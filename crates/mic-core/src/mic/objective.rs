//! Q(γ) = −2·L(β) + Σ price·w, and its derivatives.

use std::ops::Range;

use super::shape::{Local, Shape, ZERO};
use crate::engine::{Candidates, Likelihood, Term};
use crate::math::Square;
use crate::math::vector::{inner, norm};

/// A value of γ. Terms that are not listed are zero.
#[derive(Debug, Clone, Default)]
pub struct Point {
    /// The terms in the model, in ascending order.
    pub terms: Vec<usize>,
    /// Their columns.
    pub columns: Vec<usize>,
    /// γ for each of the columns.
    pub gamma: Vec<f64>,
    /// β for each of the columns.
    pub beta: Vec<f64>,
    pub deviance: f64,
    /// Σ price·w.
    pub penalty: f64,
    /// Q, less a constant of the data.
    pub value: f64,
}

/// Whether a Hessian is the true one, or is made positive definite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curvature {
    Exact,
    Convex,
}

/// The objective. Derivatives are those at the point last evaluated.
#[derive(Debug)]
pub struct Objective<'c> {
    pub candidates: &'c Candidates,
    pub shape: &'c Shape,
    pub likelihood: Likelihood<'c>,
    /// ∂(−2·L)/∂β, after [`Self::gradient`].
    pub pull: Vec<f64>,
    /// Each term's derivatives, after [`Self::gradient`].
    pub locals: Vec<Local>,
}

impl<'c> Objective<'c> {
    pub fn new(candidates: &'c Candidates, shape: &'c Shape) -> Self {
        let likelihood = Likelihood::new(&candidates.problem);
        Self { candidates, shape, likelihood, pull: Vec::new(), locals: Vec::new() }
    }

    /// Whether a Gaussian fit leaves so little that any further coefficient would count as zero.
    pub fn is_perfect(&self, deviance: f64) -> bool {
        let problem = &self.candidates.problem;
        problem.family() == crate::Family::Gaussian
            && deviance <= ZERO * ZERO * problem.n as f64 * problem.deviance_unit()
    }

    /// The evaluated point with this γ.
    pub fn at_gamma(&mut self, terms: Vec<usize>, gamma: Vec<f64>) -> Point {
        let columns = self.candidates.columns(terms.iter().copied());
        let mut point = Point { terms, columns, beta: gamma.clone(), gamma, ..Point::default() };
        self.evaluate(&mut point);
        point
    }

    /// The evaluated point with this β.
    pub fn at_beta(&mut self, terms: Vec<usize>, mut values: Vec<f64>) -> Point {
        for (_, span) in self.candidates.spans(&terms).filter(|(term, _)| term.price > 0.0) {
            self.shape.invert(&mut values[span]);
        }
        self.at_gamma(terms, values)
    }

    /// Brings the rest of a point in line with its γ.
    pub fn evaluate(&mut self, point: &mut Point) {
        point.penalty = 0.0;
        for (term, span) in self.candidates.spans(&point.terms) {
            let (gamma, beta) = (&point.gamma[span.clone()], &mut point.beta[span]);
            point.penalty += self.shape.charge(term, gamma, beta);
        }
        point.deviance = self.likelihood.move_to(&point.columns, &point.beta);
        point.value = self.candidates.problem.loss(point.deviance) + point.penalty;
    }

    /// Takes out the penalised terms that are zero or `doomed`, by their place in the point.
    /// Returns whether there was any.
    pub fn prune(&mut self, point: &mut Point, doomed: impl Fn(usize) -> bool) -> bool {
        let leaves = |(place, (term, span)): (usize, (&Term, Range<usize>))| {
            term.price > 0.0 && (norm(&point.beta[span]) < ZERO || doomed(place))
        };
        if !self.candidates.spans(&point.terms).enumerate().any(&leaves) {
            return false;
        }
        let (mut terms, mut gamma) = (Vec::new(), Vec::new());
        for (place, (term, span)) in self.candidates.spans(&point.terms).enumerate() {
            if !leaves((place, (term, span.clone()))) {
                terms.push(point.terms[place]);
                gamma.extend(&point.gamma[span]);
            }
        }
        *point = self.at_gamma(terms, gamma);
        true
    }

    /// ∂Q/∂γ.
    pub fn gradient(&mut self, point: &Point, out: &mut Vec<f64>) {
        self.pull.resize(point.columns.len(), 0.0);
        self.likelihood.score(&point.columns, &mut self.pull);
        let factor = -2.0 * self.candidates.problem.precision(point.deviance);
        self.pull.iter_mut().for_each(|pull| *pull *= factor);
        self.locals.clear();
        self.locals.extend(self.candidates.spans(&point.terms).map(|(term, span)| {
            if term.price > 0.0 { self.shape.local(norm(&point.gamma[span])) } else { Local::FREE }
        }));
        out.clone_from(&self.pull);
        self.apply_jacobian(point, out);
        for ((term, span), local) in self.candidates.spans(&point.terms).zip(&self.locals) {
            let factor = term.price * local.dent.slope / local.radius.max(f64::MIN_POSITIVE);
            span.for_each(|i| out[i] += factor * point.gamma[i]);
        }
    }

    /// ∂²Q/∂γ² from the information, after [`Self::gradient`], at a point with no zero term.
    pub fn hessian(&self, point: &Point, information: &Square, kind: Curvature, out: &mut Square) {
        let (problem, order) = (&self.candidates.problem, point.columns.len());
        let factor = 2.0 * problem.precision(point.deviance);
        // The logarithm in the Gaussian profile likelihood bends it by −g·gᵀ/n.
        let profiled = kind == Curvature::Exact && problem.family() == crate::Family::Gaussian;
        let bend = if profiled { 1.0 / problem.n as f64 } else { 0.0 };
        out.reset(order);
        for i in 0..order {
            let (row, bend) = (out.row_mut(i), bend * self.pull[i]);
            for ((out, entry), pull) in row.iter_mut().zip(information.row(i)).zip(&self.pull) {
                *out = factor * entry - bend * pull;
            }
        }
        if self.locals.iter().any(|local| local.stretch() != 1.0 || local.shrink.value != 1.0) {
            out.transform(|row| self.apply_jacobian(point, row));
        }
        for ((term, span), local) in self.candidates.spans(&point.terms).zip(&self.locals) {
            if term.price > 0.0 {
                self.add_own_curvature(point, (term, span), local, kind, out);
            }
        }
    }

    /// v ← J·v, where J = ∂β/∂γ has the blocks m·I + r·m′·u·uᵀ, and u = γ/r.
    fn apply_jacobian(&self, point: &Point, v: &mut [f64]) {
        if self.locals.len() == point.columns.len() {
            return v.iter_mut().zip(&self.locals).for_each(|(v, local)| *v *= local.stretch());
        }
        for ((_, span), local) in self.candidates.spans(&point.terms).zip(&self.locals) {
            let (gamma, v) = (&point.gamma[span.clone()], &mut v[span]);
            let along = local.shrink.slope * inner(gamma, v) / local.radius.max(f64::MIN_POSITIVE);
            v.iter_mut()
                .zip(gamma)
                .for_each(|(v, gamma)| *v = local.shrink.value * *v + along * gamma);
        }
    }

    /// Adds Σ gᵢ·∂²βᵢ/∂γ² + price·∂²w/∂γ², split into its parts along u and across it.
    fn add_own_curvature(
        &self,
        point: &Point,
        (term, span): (&Term, Range<usize>),
        &Local { radius, dent, shrink }: &Local,
        kind: Curvature,
        out: &mut Square,
    ) {
        let unit = |i: usize| point.gamma[i] / radius;
        let outward = inner(&self.pull[span.clone()], &point.gamma[span.clone()]) / radius;
        let sideways = |i: usize| self.pull[i] - outward * unit(i);
        let along = outward * (2.0 * shrink.slope + radius * shrink.curvature)
            + term.price * dent.curvature;
        let across = outward * shrink.slope + term.price * dent.slope / radius;
        let (along, across, mixed) = match kind {
            Curvature::Exact => (along, across, shrink.slope),
            Curvature::Convex => (along.abs(), across.abs(), 0.0),
        };
        for i in span.clone() {
            for j in span.clone() {
                let radial = unit(i) * unit(j);
                out[(i, j)] += along * radial
                    + across * (f64::from(i == j) - radial)
                    + mixed * (sideways(i) * unit(j) + unit(i) * sideways(j));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::Selection;
    use crate::{Dent, Family, Sample};

    #[test]
    fn gradients_and_hessians_match_finite_differences() {
        for seed in 0..108 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed as u64);
            let (family, dent) = (Family::ALL[seed % 3], Dent::SMOOTH[seed / 3 % 3]);
            let x = Array2::from_shape_simple_fn((30, 5), || rng.random_range(-1.5..1.5));
            let mut draw =
                |low, high| Array1::from_shape_simple_fn(30, || rng.random_range(low..high));
            let (y, weights, offset) =
                (draw(0.0, 2.0).mapv(f64::floor), draw(0.5, 2.0), draw(-1.0, 1.0));
            let sample =
                Sample::new(x.view(), y.view()).weights(weights.view()).offset(offset.view());
            let groups = (seed / 9 % 2 == 1).then(|| vec![0, 1, 0, 2, 0]);
            let candidates = Selection { groups, ..Selection::new(family) }.apply(&sample).unwrap();
            let shape = Shape::new(dent, dent.parameter_for(2.0), 1 + seed as u32 / 18 % 3);
            let mut objective = Objective::new(&candidates, &shape);

            let terms: Vec<_> = (0..candidates.terms.len()).collect();
            let gamma: Vec<f64> = (0..6).map(|_| rng.random_range(-0.5..0.5)).collect();
            let mut at = |i: usize, shift: f64| {
                let (mut gamma, mut gradient) = (gamma.clone(), Vec::new());
                let (mut information, mut hessian) = (Square::default(), Square::default());
                gamma[i] += shift;
                let point = objective.at_gamma(terms.clone(), gamma);
                objective.gradient(&point, &mut gradient);
                objective.likelihood.information(&point.columns, &mut information);
                objective.hessian(&point, &information, Curvature::Exact, &mut hessian);
                (point.value, gradient, hessian)
            };
            let (_, gradient, hessian) = at(0, 0.0);
            let close =
                |a: f64, b: f64| assert!((a - b).abs() < 1e-5 * (1.0 + b.abs()), "{seed}: {a} {b}");
            for i in 0..6 {
                let (up, down) = (at(i, 1e-6), at(i, -1e-6));
                close((up.0 - down.0) / 2e-6, gradient[i]);
                (0..6).for_each(|j| close((up.1[j] - down.1[j]) / 2e-6, hessian[(i, j)]));
            }
        }
    }
}

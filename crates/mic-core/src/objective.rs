//! The objective of equations (2.1) and (2.5), Q(γ) = −2·L(β) + Σ price·w, and its derivatives in γ.

use std::ops::Range;

use mic_engine::math::Square;
use mic_engine::math::vector::{inner, norm};
use mic_engine::{Candidate, Candidates, Geometry, Likelihood, Loss, Multiplier, Newton, Warning};

use crate::reparameterisation::{EXACT, QUICK, Reparameterisation, TermDerivatives, ZERO};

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
    pub map: &'c Reparameterisation,
    /// The model, for a solver to fork.
    pub model: &'c dyn Likelihood,
    /// The fork that stands at the point last evaluated.
    pub likelihood: Box<dyn Likelihood + 'c>,
    pub loss: Loss,
    /// ∂(−2·L)/∂β, after [`Self::gradient`].
    pub loss_gradient: Vec<f64>,
    /// Each term's derivatives, after [`Self::gradient`].
    pub term_derivatives: Vec<TermDerivatives>,
    /// What a boundary takes off ∂Q/∂η in the rows that it holds back, after [`Self::constrain`].
    pub multipliers: Vec<Multiplier>,
}

impl<'c> Objective<'c> {
    pub fn new(
        model: &'c dyn Likelihood,
        candidates: &'c Candidates,
        map: &'c Reparameterisation,
    ) -> Self {
        let (likelihood, loss) = (model.fork(), model.loss());
        Self {
            candidates,
            map,
            model,
            likelihood,
            loss,
            loss_gradient: Vec::new(),
            term_derivatives: Vec::new(),
            multipliers: Vec::new(),
        }
    }

    /// Whether each of `terms` has a dent in a model of them, and its [span](Candidates::spans).
    fn spans<'a>(
        &self,
        terms: &'a [usize],
    ) -> impl Iterator<Item = (bool, (&'a Candidate, Range<usize>))> + use<'a, 'c>
    where
        'c: 'a,
    {
        let (candidates, scope) = (self.candidates, self.map.scope);
        let has_dent = move |&term: &usize| scope.has_dent(candidates, terms, term);
        terms.iter().map(has_dent).zip(candidates.spans(terms))
    }

    /// Whether a fit with a scale leaves so little that any further coefficient would count as zero.
    pub fn is_perfect(&self, deviance: f64) -> bool {
        self.loss.profiled_rows().is_some_and(|n| deviance <= ZERO * ZERO * n * self.loss.unit())
    }

    /// What to say of a minimum with this `deviance`, given what its solver said.
    pub fn warnings(
        &self,
        point: &Point,
        deviance: f64,
        of_solver: Option<Warning>,
    ) -> Vec<Warning> {
        let perfect = self.is_perfect(deviance).then_some(Warning::PerfectFit);
        let divergence = Newton::divergence(self.model, &point.columns);
        [perfect, divergence, of_solver].into_iter().flatten().collect()
    }

    /// The evaluated point with this γ or, if that puts a mean out of range, at the ML fit of its terms.
    pub fn at_gamma(&mut self, terms: Vec<usize>, gamma: Vec<f64>) -> Point {
        let columns = self.candidates.columns(terms.iter().copied());
        let mut point = Point { terms, columns, beta: gamma.clone(), gamma, ..Point::default() };
        self.evaluate(&mut point);
        if point.deviance == f64::INFINITY && self.model.geometry() == Geometry::General {
            let mut newton = Newton::new(self.model);
            point.gamma = newton.fit_afresh(&point.columns).0;
            let steps = if newton.likelihood.boundary().is_some() { EXACT } else { QUICK };
            self.to_gamma(&point.terms, &mut point.gamma, steps);
            self.evaluate(&mut point);
        }
        point
    }

    /// The evaluated point with this β.
    pub fn at_beta(&mut self, terms: Vec<usize>, mut values: Vec<f64>) -> Point {
        self.to_gamma(&terms, &mut values, QUICK);
        self.at_gamma(terms, values)
    }

    /// Turns the β of some terms into their γ, in so many `steps`.
    pub fn to_gamma(&self, terms: &[usize], values: &mut [f64], steps: usize) {
        for (_, (_, span)) in self.spans(terms).filter(|&(has_dent, _)| has_dent) {
            self.map.gamma_from_beta(&mut values[span], steps);
        }
    }

    /// Computes β and Q, equation (2.1), from the point's γ.
    pub fn evaluate(&mut self, point: &mut Point) {
        point.penalty = 0.0;
        for (has_dent, (term, span)) in self.spans(&point.terms) {
            let (gamma, beta) = (&point.gamma[span.clone()], &mut point.beta[span]);
            point.penalty += if has_dent {
                self.map.beta_and_penalty(term, gamma, beta)
            } else {
                beta.copy_from_slice(gamma);
                term.price
            };
        }
        point.deviance = self.likelihood.move_to(&point.columns, &point.beta);
        point.value = self.loss.value(point.deviance) + point.penalty;
    }

    /// Takes out the terms with a dent that are zero, or that are `vanishing` by their place in the
    /// point. Returns whether there was any.
    pub fn prune(&mut self, point: &mut Point, vanishing: impl Fn(usize) -> bool) -> bool {
        let zero = self.map.zero;
        let leaves = |place: usize, has_dent: bool, span: Range<usize>| {
            has_dent && (norm(&point.beta[span]) < zero || vanishing(place))
        };
        let spans = || self.spans(&point.terms).enumerate();
        if !spans().any(|(place, (has_dent, (_, span)))| leaves(place, has_dent, span)) {
            return false;
        }
        let (mut terms, mut gamma, mut beta) = (Vec::new(), Vec::new(), Vec::new());
        for (place, (has_dent, (_, span))) in spans() {
            if !leaves(place, has_dent, span.clone()) {
                terms.push(point.terms[place]);
                gamma.extend(&point.gamma[span.clone()]);
                beta.extend(&point.beta[span]);
            }
        }
        // The parts of a product that leaves get their dents back, so their γ is no longer their β.
        let frees_a_part = terms.iter().any(|&term| {
            self.candidates.is_needed(&point.terms, term)
                && !self.candidates.is_needed(&terms, term)
        });
        *point = if frees_a_part { self.at_beta(terms, beta) } else { self.at_gamma(terms, gamma) };
        true
    }

    /// ∂Q/∂γ.
    pub fn gradient(&mut self, point: &Point, out: &mut Vec<f64>) {
        self.loss_gradient.resize(point.columns.len(), 0.0);
        self.likelihood.score(&point.columns, &mut self.loss_gradient);
        let factor = -2.0 * self.loss.precision(point.deviance);
        self.loss_gradient.iter_mut().for_each(|g| *g *= factor);
        self.term_derivatives.clear();
        let spans = self.spans(&point.terms);
        self.term_derivatives.extend(spans.map(|(has_dent, (_, span))| {
            if has_dent {
                self.map.derivatives(norm(&point.gamma[span]))
            } else {
                TermDerivatives::FREE
            }
        }));
        out.clone_from(&self.loss_gradient);
        self.apply_jacobian(point, out);
        for ((term, span), derivatives) in
            self.candidates.spans(&point.terms).zip(&self.term_derivatives)
        {
            let factor =
                term.price * derivatives.dent.slope / derivatives.radius.max(f64::MIN_POSITIVE);
            span.for_each(|i| out[i] += factor * point.gamma[i]);
        }
    }

    /// After [`Self::gradient`], prepares for a step along a straight line in β, and writes ∂Q/∂β.
    ///
    /// The loss gets the gradient that balances the penalty's, with which [`Self::hessian`] is the curvature along such
    /// lines. At a minimum on a boundary, that is the gradient of the loss's Lagrangian.
    pub fn gradient_in_beta(&mut self, point: &Point, out: &mut Vec<f64>) {
        out.clone_from(&self.loss_gradient);
        for ((term, span), derivatives) in
            self.candidates.spans(&point.terms).zip(&self.term_derivatives)
        {
            let factor = -term.price * derivatives.slope() / derivatives.radius;
            for i in span {
                self.loss_gradient[i] = factor * point.gamma[i];
                out[i] -= self.loss_gradient[i];
            }
        }
    }

    /// Turns a Newton `step` in γ, which came from this `inverse` Hessian, into the step in β that keeps every mean in
    /// range. Both are to be subtracted.
    pub fn constrain(&mut self, point: &Point, inverse: &Square, step: &mut [f64]) {
        let Some(boundary) = self.likelihood.boundary() else { return };
        let mut in_beta = inverse.clone();
        in_beta.transform(|row| self.apply_jacobian(point, row));
        self.apply_jacobian(point, step);
        step.iter_mut().for_each(|step| *step = -*step);
        let multipliers = boundary.constrain(&point.columns, &in_beta, step);
        step.iter_mut().for_each(|step| *step = -*step);
        self.multipliers = multipliers;
    }

    /// ∂²Q/∂γ² from the information, after [`Self::gradient`], at a point with no zero term.
    pub fn hessian(&self, point: &Point, information: &Square, kind: Curvature, out: &mut Square) {
        let order = point.columns.len();
        let factor = 2.0 * self.loss.precision(point.deviance);
        // The logarithm in a profile likelihood adds −g·gᵀ/n, where g is its gradient.
        let profiled = self.loss.profiled_rows().filter(|_| kind == Curvature::Exact);
        let rank_one = profiled.map_or(0.0, |n| 1.0 / n);
        out.reset(order);
        for i in 0..order {
            let (row, rank_one) = (out.row_mut(i), rank_one * self.loss_gradient[i]);
            for ((out, entry), g) in row.iter_mut().zip(information.row(i)).zip(&self.loss_gradient)
            {
                *out = factor * entry - rank_one * g;
            }
        }
        if self
            .term_derivatives
            .iter()
            .any(|derivatives| derivatives.jacobian() != 1.0 || derivatives.shrinkage.value != 1.0)
        {
            out.transform(|row| self.apply_jacobian(point, row));
        }
        for ((has_dent, (term, span)), derivatives) in
            self.spans(&point.terms).zip(&self.term_derivatives)
        {
            if has_dent {
                self.add_own_curvature(point, (term, span), derivatives, kind, out);
            }
        }
    }

    /// v ← J·v, where J = ∂β/∂γ has the blocks m·I + r·m′·u·uᵀ, and u = γ/r.
    fn apply_jacobian(&self, point: &Point, v: &mut [f64]) {
        if self.term_derivatives.len() == point.columns.len() {
            return v
                .iter_mut()
                .zip(&self.term_derivatives)
                .for_each(|(v, derivatives)| *v *= derivatives.jacobian());
        }
        for ((_, span), derivatives) in
            self.candidates.spans(&point.terms).zip(&self.term_derivatives)
        {
            let (gamma, v) = (&point.gamma[span.clone()], &mut v[span]);
            let along = derivatives.shrinkage.slope * inner(gamma, v)
                / derivatives.radius.max(f64::MIN_POSITIVE);
            v.iter_mut()
                .zip(gamma)
                .for_each(|(v, gamma)| *v = derivatives.shrinkage.value * *v + along * gamma);
        }
    }

    /// Adds Σ gᵢ·∂²βᵢ/∂γ² + price·∂²w/∂γ², split into its parts along u and across it.
    fn add_own_curvature(
        &self,
        point: &Point,
        (term, span): (&Candidate, Range<usize>),
        &TermDerivatives { radius, dent, shrinkage }: &TermDerivatives,
        kind: Curvature,
        out: &mut Square,
    ) {
        let unit = |i: usize| point.gamma[i] / radius;
        let radial_gradient =
            inner(&self.loss_gradient[span.clone()], &point.gamma[span.clone()]) / radius;
        let tangential_gradient = |i: usize| self.loss_gradient[i] - radial_gradient * unit(i);
        let along = radial_gradient * (2.0 * shrinkage.slope + radius * shrinkage.curvature)
            + term.price * dent.curvature;
        let across = radial_gradient * shrinkage.slope + term.price * dent.slope / radius;
        let (along, across, mixed) = match kind {
            Curvature::Exact => (along, across, shrinkage.slope),
            Curvature::Convex => (along.abs(), across.abs(), 0.0),
        };
        for i in span.clone() {
            for j in span.clone() {
                let radial = unit(i) * unit(j);
                out[(i, j)] += along * radial
                    + across * (f64::from(i == j) - radial)
                    + mixed * (tangential_gradient(i) * unit(j) + unit(i) * tangential_gradient(j));
            }
        }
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
            let mut selection = Selection::new(family);
            selection.groups = (seed / 9 % 2 == 1).then(|| vec![0, 1, 0, 2, 0]);
            let (data, candidates) = selection.apply(&sample).unwrap();
            let likelihood = &*data.likelihood();
            let map = Reparameterisation::new(
                dent,
                dent.parameter_for(2.0),
                1 + seed as u32 / 18 % 3,
                1e-6,
            );
            let mut objective = Objective::new(likelihood, &candidates, &map);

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

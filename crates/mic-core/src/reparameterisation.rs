//! The map from γ to β and to the penalty, for one term.
//!
//! A term has one dent, on its norm r = ‖γ‖: β = γ·m(r) with m = w^power, at a penalty of
//! price·w(r). For a single column and power 1 that is the paper's equation (2.1).
//!
//! A part of a product that is in the model has no dent: β = γ, at its whole price. Its size depends on the origin of
//! the other parts, and it must stay however small it is.

use mic_engine::math::vector::norm;
use mic_engine::{Candidate, Candidates};

use crate::dent::{Dent, Jet};

/// A coefficient under this in size is zero, unless a is automatic and standard errors are as small.
pub const ZERO: f64 = 1e-6;

const KNOTS: usize = 64;

/// The steps from β to a γ that is near enough for a start, and to one that gives every digit of β back, as a point on
/// a boundary needs.
pub const QUICK: usize = 2;
pub const EXACT: usize = 5;

/// β = γ·w^power, given the term's dent w = w(‖γ‖). With power 1 this is the β = W·γ of equation (2.1).
#[inline]
pub fn beta_from_gamma(gamma: &[f64], dent: f64, power: u32, beta: &mut [f64]) {
    let shrinkage = (1..power).fold(dent, |product, _| product * dent);
    beta.iter_mut().zip(gamma).for_each(|(beta, gamma)| *beta = gamma * shrinkage);
}

/// The terms that can have a dent. Any other pays its whole price, and only the search can take it out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope {
    All,
    /// Those whose size does not depend on any coding: single columns that are no products.
    Plain,
}

impl Scope {
    /// Whether `term` has a dent in a model of the terms `inside`.
    #[inline]
    pub fn has_dent(self, candidates: &Candidates, inside: &[usize], term: usize) -> bool {
        let Candidate { columns, price, .. } = &candidates.terms[term];
        *price > 0.0
            && (self == Self::All || columns.len() == 1 && candidates.parts(term).next().is_none())
            && !candidates.is_needed(inside, term)
    }
}

/// A dent with its parameter and power.
#[derive(Debug)]
pub struct Reparameterisation {
    dent: Dent,
    a: f64,
    power: u32,
    /// A coefficient under this in size is zero.
    pub zero: f64,
    /// Which terms have the dent.
    pub scope: Scope,
    /// The penalty as a function of ‖β‖, which has no closed form.
    knots: Vec<Knot>,
}

/// The penalty of a term at one size.
#[derive(Debug, Clone, Copy)]
pub struct Knot {
    /// ‖β‖.
    size: f64,
    /// ‖γ‖.
    radius: f64,
    /// w.
    pub dent: f64,
    /// dw/d‖β‖.
    pub slope: f64,
}

/// The derivatives of a term at one radius.
#[derive(Debug, Clone, Copy)]
pub struct TermDerivatives {
    pub radius: f64,
    /// w(r).
    pub dent: Jet,
    /// m(r).
    pub shrinkage: Jet,
}

impl TermDerivatives {
    /// Those of a term that is not penalised: β = γ.
    pub const FREE: Self = Self { radius: 1.0, dent: Jet::ONE, shrinkage: Jet::ONE };

    /// d‖β‖/dr: for power 1, the w + γ·ẇ of equation (3.3).
    pub fn jacobian(&self) -> f64 {
        self.shrinkage.value + self.radius * self.shrinkage.slope
    }

    /// dw/d‖β‖, equation (2.6).
    pub fn slope(&self) -> f64 {
        self.dent.slope / self.jacobian()
    }
}

impl Reparameterisation {
    pub fn new(dent: Dent, a: f64, power: u32, zero: f64) -> Self {
        let mut map =
            Self { dent, a, power, zero, scope: Scope::All, knots: Vec::with_capacity(KNOTS) };
        let first = dent.gamma(zero, a, power);
        let mut last = 2.0 * first;
        while dent.value(last, a) < 0.9999 {
            last *= 1.25;
        }
        let ratio = libm::pow(last / first, 1.0 / (KNOTS - 1) as f64);
        for radius in std::iter::successors(Some(first), |radius| Some(radius * ratio)).take(KNOTS)
        {
            let derivatives = map.derivatives(radius);
            let (size, dent) = (radius * derivatives.shrinkage.value, derivatives.dent.value);
            map.knots.push(Knot { size, radius, dent, slope: derivatives.slope() });
        }
        map
    }

    /// Writes a term's β, and returns its penalty price·w(‖γ‖): its part of the sum in equation (2.5).
    #[inline]
    pub fn beta_and_penalty(&self, term: &Candidate, gamma: &[f64], beta: &mut [f64]) -> f64 {
        let dent = if term.price > 0.0 { self.dent.value(norm(gamma), self.a) } else { 1.0 };
        beta_from_gamma(gamma, dent, self.power, beta);
        term.price * dent
    }

    /// Turns β into γ, in place, by so many `steps` of Newton's method.
    pub fn gamma_from_beta(&self, values: &mut [f64], steps: usize) {
        let size = norm(values);
        if size < self.zero {
            return values.fill(0.0);
        }
        let mut radius = self.interpolate(size).radius;
        for _ in 0..steps {
            let derivatives = self.derivatives(radius);
            radius = (radius
                - (radius * derivatives.shrinkage.value - size) / derivatives.jacobian())
            .max(size);
        }
        values.iter_mut().for_each(|value| *value *= radius / size);
    }

    /// The derivatives at ‖γ‖ = `radius`.
    pub fn derivatives(&self, radius: f64) -> TermDerivatives {
        let dent = self.dent.jet(radius, self.a);
        TermDerivatives { radius, dent, shrinkage: dent.raised(self.power) }
    }

    /// A |γⱼ| beyond which |βⱼ| is surely over `size`.
    pub fn radius_beyond(&self, size: f64) -> f64 {
        let last = self.knots[KNOTS - 1];
        last.radius * (size / last.size).max(1.0)
    }

    /// Roughly the penalty at ‖β‖ = `size`: good enough to rank moves by.
    pub fn interpolate(&self, size: f64) -> Knot {
        if size >= self.knots[KNOTS - 1].size {
            return Knot { size, radius: size, dent: 1.0, slope: 0.0 };
        }
        let above = self.knots.partition_point(|knot| knot.size <= size).max(1);
        let (low, high) = (self.knots[above - 1], self.knots[above]);
        let share = ((size - low.size) / (high.size - low.size)).max(0.0);
        let between = |low: f64, high: f64| low + share * (high - low);
        Knot {
            size,
            radius: between(low.radius, high.radius),
            dent: between(low.dent, high.dent),
            slope: between(low.slope, high.slope),
        }
    }

    /// The size at which (size − `target`)²/2 + `weight`·w has its outer minimum, if it has one.
    pub fn shrunken_size(&self, target: f64, weight: f64) -> Option<f64> {
        // From above, size ← target − weight·slope falls to the largest stationary point.
        (0..3).try_fold(target, |size, _| {
            Some(target - weight * self.interpolate(size).slope).filter(|&size| size >= self.zero)
        })
    }
}

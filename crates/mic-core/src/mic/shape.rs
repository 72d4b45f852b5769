//! The map from γ to β and to the penalty, for one term.
//!
//! A term has one dent, on its norm r = ‖γ‖: β = γ·m(r) with m = w^power, at a penalty of
//! price·w(r). For a single column that is the paper's formula.

use crate::Dent;
use crate::dent::Jet;
use crate::engine::Term;
use crate::math::vector::norm;

/// A coefficient under this in size is zero.
pub const ZERO: f64 = 1e-6;

const KNOTS: usize = 64;

/// A dent with its parameter and power.
#[derive(Debug)]
pub struct Shape {
    dent: Dent,
    a: f64,
    power: u32,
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
pub struct Local {
    pub radius: f64,
    /// w(r).
    pub dent: Jet,
    /// m(r).
    pub shrink: Jet,
}

impl Local {
    /// Those of a term that is not penalised: β = γ.
    pub const FREE: Self = Self { radius: 1.0, dent: Jet::ONE, shrink: Jet::ONE };

    /// d‖β‖/dr.
    pub fn stretch(&self) -> f64 {
        self.shrink.value + self.radius * self.shrink.slope
    }

    /// dw/d‖β‖.
    pub fn slope(&self) -> f64 {
        self.dent.slope / self.stretch()
    }
}

impl Shape {
    pub fn new(dent: Dent, a: f64, power: u32) -> Self {
        let mut shape = Self { dent, a, power, knots: Vec::with_capacity(KNOTS) };
        let first = dent.gamma(ZERO, a, power);
        let mut last = 2.0 * first;
        while dent.value(last, a) < 0.9999 {
            last *= 1.25;
        }
        let ratio = libm::pow(last / first, 1.0 / (KNOTS - 1) as f64);
        for radius in std::iter::successors(Some(first), |radius| Some(radius * ratio)).take(KNOTS)
        {
            let local = shape.local(radius);
            let (size, dent) = (radius * local.shrink.value, local.dent.value);
            shape.knots.push(Knot { size, radius, dent, slope: local.slope() });
        }
        shape
    }

    /// Writes a term's β, and returns its penalty.
    #[inline]
    pub fn charge(&self, term: &Term, gamma: &[f64], beta: &mut [f64]) -> f64 {
        let dent = if term.price > 0.0 { self.dent.value(norm(gamma), self.a) } else { 1.0 };
        let shrink = (1..self.power).fold(dent, |product, _| product * dent);
        beta.iter_mut().zip(gamma).for_each(|(beta, gamma)| *beta = gamma * shrink);
        term.price * dent
    }

    /// Turns β into γ, in place.
    pub fn invert(&self, values: &mut [f64]) {
        let size = norm(values);
        if size < ZERO {
            return values.fill(0.0);
        }
        let mut radius = self.at(size).radius;
        for _ in 0..2 {
            let local = self.local(radius);
            radius = (radius - (radius * local.shrink.value - size) / local.stretch()).max(size);
        }
        values.iter_mut().for_each(|value| *value *= radius / size);
    }

    pub fn local(&self, radius: f64) -> Local {
        let dent = self.dent.jet(radius, self.a);
        Local { radius, dent, shrink: dent.raised(self.power) }
    }

    /// A |γⱼ| beyond which |βⱼ| is surely over `size`.
    pub fn radius_beyond(&self, size: f64) -> f64 {
        let last = self.knots[KNOTS - 1];
        last.radius * (size / last.size).max(1.0)
    }

    /// Roughly the penalty at ‖β‖ = `size`: good enough to rank moves by.
    pub fn at(&self, size: f64) -> Knot {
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

    /// The size at which (size − `target`)²/2 + `pull`·w has its outer minimum, if it has one.
    pub fn settle(&self, target: f64, pull: f64) -> Option<f64> {
        // From above, size ← target − pull·slope falls to the largest stationary point.
        (0..3).try_fold(target, |size, _| {
            Some(target - pull * self.at(size).slope).filter(|&size| size >= ZERO)
        })
    }
}

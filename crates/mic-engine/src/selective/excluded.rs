//! Finds the values of b at which a term is not selected.
//!
//! Without a scale, each model's criterion is linear in the tilt t, with slope −2·βⱼ. The least of them
//! is therefore concave in t, the selected βⱼ never falls as t rises, and the values at which the term is
//! out form one interval. A global selector then needs only a probe on each side of it. For a profiled
//! scale, or another selector, that is not assured: a grid of probes looks for further intervals.
//!
//! An edge lies between two neighbouring probes. For a global selector, the next probe goes where the
//! criteria of their two models cross, which is Newton's method on the concave minimum. For another, it
//! goes halfway.

use super::line::{Line, Probe, Rerun};
use super::unavailable::Unavailable;

// Lengths are in standard errors of b.

/// The grid's step for a global selector and for any other, and how far it goes beyond the sample's b
/// and the edges of an orthogonal design. It goes twice as far from the sample's b towards 0.
const COARSE: f64 = 1.0;
const FINE: f64 = 0.25;
const MARGIN: f64 = 2.0;

/// The first probes are this far outside the edges of an orthogonal design.
const OUTSIDE: f64 = 0.2;

/// A term that is still out this far beyond the sample's b is taken to stay out.
const FARTHEST: f64 = 100.0;

/// Beyond this, a full model that cannot be fitted marks the end of the possible data.
const POSSIBLE: f64 = 6.0;

/// Where βⱼ changes sign with no probe out in between, an interval narrower than this is not looked for.
const NARROWEST: f64 = 0.02;

/// An edge is found when the last step is this short: a Newton step where a rerun is cheap, one where it
/// is not, and a halving. The error left by Newton's method is about the square of its step. Near the
/// sample's b, all three shrink with the distance from it.
const TIGHT: f64 = 1e-4;
const LOOSE: f64 = 1e-2;
const HALVED: f64 = 2e-3;

/// The sample's own b is selected, so it is at least this far from an edge.
const LEAST_GAP: f64 = 1e-8;

const MAX_STEPS: usize = 60;

pub struct Search<'a> {
    line: Line<'a>,
    /// The sample's b, and its standard error.
    estimate: f64,
    unit: f64,
    cancelled: &'a dyn Fn() -> bool,
    /// In ascending order of b.
    pub probes: Vec<Probe>,
}

impl<'a> Search<'a> {
    pub fn new(line: Line<'a>, observed: Probe, cancelled: &'a dyn Fn() -> bool) -> Self {
        let full = line.full;
        let variance =
            full.inverse[(line.column, line.column)] / full.loss.precision(full.deviance);
        Self {
            line,
            estimate: observed.b,
            unit: variance.sqrt(),
            cancelled,
            probes: vec![observed],
        }
    }

    /// The intervals of b in which the term is out, in ascending order.
    pub fn excluded(&mut self) -> Result<Vec<(f64, f64)>, Unavailable> {
        for z in self.grid() {
            self.try_far(z * self.unit)?;
        }
        self.extend(-1.0)?;
        self.extend(1.0)?;

        let mut edges = Vec::new();
        edges.extend(self.probes[0].coefficient.is_none().then_some(f64::NEG_INFINITY));
        let (mut at, mut steps) = (0, 0);
        while at + 1 < self.probes.len() {
            match self.next_step(&self.probes[at], &self.probes[at + 1], steps) {
                Step::Probe(b) => {
                    self.insert(b)?;
                    steps += 1;
                }
                Step::Edge(b) => {
                    let gap = (b - self.estimate).abs().max(LEAST_GAP * self.unit);
                    let side = if self.probes[at].b < self.estimate { -1.0 } else { 1.0 };
                    edges.push(if gap > self.unit { b } else { self.estimate + side * gap });
                    (at, steps) = (at + 1, 0);
                }
                Step::Nothing => at += 1,
            }
        }
        edges.extend(self.probes[at].coefficient.is_none().then_some(f64::INFINITY));
        Ok(edges
            .as_chunks()
            .0
            .iter()
            .map(|&[low, high]| (low, high))
            .filter(|(low, high)| low < high)
            .collect())
    }

    /// Where to probe first.
    fn grid(&self) -> Vec<f64> {
        let (global, edge) = (self.line.selector.is_global(), self.line.candidates.penalty.sqrt());
        let edge = edge.min(FARTHEST);
        let mut grid = vec![0.0, -edge - OUTSIDE, edge + OUTSIDE];
        if !global || self.line.full.loss.profiled_rows().is_some() {
            let step = if global { COARSE } else { FINE };
            let around = |centre: f64, reach: f64| {
                let count = (reach / step) as i32;
                // Half a step keeps the grid off 0 and off the sample's b, which have their probes.
                (-count..count).map(move |k| centre + (f64::from(k) + 0.5) * step)
            };
            let z = self.estimate / self.unit;
            grid.extend(around(0.0, edge + MARGIN));
            grid.extend(
                around(z - MARGIN.copysign(z) / 2.0, 1.5 * MARGIN)
                    .filter(|z| z.abs() > edge + MARGIN),
            );
        }
        grid
    }

    /// Probes further out on one side, until the term is selected with that side's sign.
    fn extend(&mut self, side: f64) -> Result<(), Unavailable> {
        let mut step = self.unit;
        loop {
            let last = &self.probes[if side < 0.0 { 0 } else { self.probes.len() - 1 }];
            let done = last.coefficient.is_some_and(|beta| beta * side > 0.0)
                || side * last.b > self.estimate.abs() + FARTHEST * self.unit;
            if done || !self.try_far(last.b + side * step)? {
                return Ok(());
            }
            step *= 2.0;
        }
    }

    /// Probes at a `b` that may be beyond any possible data, and returns whether it is not.
    fn try_far(&mut self, b: f64) -> Result<bool, Unavailable> {
        match self.insert(b) {
            Err(Unavailable::NotConverged) if b.abs() > POSSIBLE * self.unit => Ok(false),
            other => other.map(|()| true),
        }
    }

    fn insert(&mut self, b: f64) -> Result<(), Unavailable> {
        if (self.cancelled)() {
            return Err(Unavailable::Cancelled);
        }
        let probe = self.line.probe(b).ok_or(Unavailable::NotConverged)?;
        self.probes.insert(self.probes.partition_point(|other| other.b < b), probe);
        Ok(())
    }

    /// What to do about two neighbouring probes, after so many `steps` towards the next edge.
    fn next_step(&self, low: &Probe, high: &Probe, steps: usize) -> Step {
        let middle = low.b.midpoint(high.b);
        match (low.coefficient, high.coefficient) {
            (None, None) => return Step::Nothing,
            (Some(a), Some(b)) => {
                let open = (a < 0.0) != (b < 0.0) && high.b - low.b > NARROWEST * self.unit;
                return if open && steps < MAX_STEPS { Step::Probe(middle) } else { Step::Nothing };
            }
            (None, Some(_)) | (Some(_), None) => {}
        }
        let global = self.line.selector.is_global();
        let (b, tolerance) = match global.then(|| self.crossing(low, high)).flatten() {
            Some(b) if matches!(self.line.rerun, Rerun::Quadratic) => (b, TIGHT),
            Some(b) => (b, LOOSE),
            None => (middle, HALVED),
        };
        let tolerance =
            tolerance * (b - self.estimate).abs().clamp(LEAST_GAP * self.unit, self.unit);
        let found = (b - low.b).min(high.b - b) <= tolerance || steps >= MAX_STEPS;
        if found { Step::Edge(b) } else { Step::Probe(b) }
    }

    /// The b between two probes at which their models, with their coefficients as they are, have the
    /// same criterion. It is `None` if one is clearly the better throughout.
    fn crossing(&self, low: &Probe, high: &Probe) -> Option<f64> {
        // P is taken as the cubic with its value and slope at both ends.
        let (width, loss) = (high.b - low.b, self.line.full.loss);
        let mean_tilt = (high.profile - low.profile) / (2.0 * width);
        let (linear, square) = (
            6.0 * mean_tilt - 4.0 * low.tilt - 2.0 * high.tilt,
            3.0 * (low.tilt + high.tilt) - 6.0 * mean_tilt,
        );
        let advantage_of_low = |s: f64| {
            let b = low.b + s * width;
            let tilt = low.tilt + s * (linear + s * square);
            let profile =
                low.profile + 2.0 * width * s * (low.tilt + s * (linear / 2.0 + s * square / 3.0));
            let criterion = |probe: &Probe| {
                let beta = probe.coefficient.unwrap_or(0.0);
                let rise = 2.0 * (tilt * (b - beta) - probe.tilt * (probe.b - beta))
                    - (profile - probe.profile);
                loss.value(probe.choice.deviance + rise) + probe.choice.penalty
            };
            criterion(high) - criterion(low)
        };
        /// A selector may prefer a model that is worse by this much, for rounding or as a tie.
        const TIED: f64 = 1e-6;
        (advantage_of_low(0.0) > -TIED && advantage_of_low(1.0) < TIED).then(|| {
            let (mut from, mut to) = (0.0_f64, 1.0);
            for _ in 0..45 {
                let middle = from.midpoint(to);
                *if advantage_of_low(middle) > 0.0 { &mut from } else { &mut to } = middle;
            }
            low.b + from.midpoint(to) * width
        })
    }
}

enum Step {
    /// No edge lies between the two.
    Nothing,
    Edge(f64),
    Probe(f64),
}

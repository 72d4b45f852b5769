//! The Newton step that keeps every mean in range.
//!
//! It minimises −2·sᵀΔ + ΔᵀHΔ subject to nᵢᵀΔ ≥ bᵢ, where nᵢ is a row of X, signed to point away from an edge. The dual
//! active set method of Goldfarb and Idnani (1983) starts from the plain step H⁻¹·s. It makes the most violated
//! constraint hold, and on the way releases any whose multiplier falls to 0, until none is violated.

use super::edges::Edges;
use crate::math::square::product;
use crate::math::vector::{inner, largest};
use crate::math::{Matrix, Square, Vector};

/// A row stays inside its edge by this share of the terms that add up to η, which is well over their rounding error.
const MARGIN: f64 = 1e-12;

/// A row that cannot reach an edge keeps this share of its room in each step.
const KEPT: f64 = 0.1;

/// A constraint depends on the active ones if they leave less than this share of it.
const DEPENDENT: f64 = 1e-11;

/// The most changes of the active set, for each coefficient.
const MAX_CHANGES: usize = 50;

/// The constraints on a step from a position that is near a boundary.
#[derive(Debug, Clone, Copy)]
pub struct Boundary<'a> {
    pub(crate) edges: Edges<'a>,
    pub(crate) x: &'a Matrix,
    pub(crate) eta: &'a [f64],
    /// The [margin](Self::margin_at) of the position.
    pub(crate) margin: f64,
}

/// The Lagrange multiplier of a row that an edge holds back, as an addition to that row's score in η.
#[derive(Debug, Clone, Copy)]
pub struct Multiplier {
    row: usize,
    value: f64,
}

/// nᵀΔ ≥ `least`.
struct Constraint {
    row: usize,
    side: f64,
    normal: Vec<f64>,
    /// H⁻¹·n.
    direction: Vec<f64>,
    least: f64,
    multiplier: f64,
}

impl Boundary<'_> {
    /// How far inside an edge a fit with these coefficients stays.
    pub(crate) fn margin_at(edges: Edges<'_>, x: &Matrix, columns: &[usize], beta: &[f64]) -> f64 {
        let terms = columns.iter().zip(beta).map(|(&j, beta)| beta.abs() * largest(x.column(j)));
        MARGIN * (edges.unit + terms.sum::<f64>())
    }

    /// Whether the position is on the boundary.
    pub fn is_reached(&self) -> bool {
        self.edges.is_reached(self.eta)
    }

    /// Turns the plain Newton `step`, which came from this `inverse` Hessian, into the constrained one.
    pub fn constrain(
        &self,
        columns: &[usize],
        inverse: &Square,
        step: &mut [f64],
    ) -> Vec<Multiplier> {
        let mut active = ActiveSet::default();
        for _ in 0..MAX_CHANGES * columns.len() {
            let Some(next) = self.most_violated((columns, inverse), step, &active) else { break };
            if !active.add(next, step) {
                break;
            }
        }
        let signed =
            |held: &Constraint| Multiplier { row: held.row, value: held.side * held.multiplier };
        active.constraints.iter().map(signed).collect()
    }

    /// Adds `factor` times the `multipliers` to the scores of some `columns`, which gives those of the Lagrangian.
    pub fn add_multipliers(
        &self,
        (multipliers, factor): (&[Multiplier], f64),
        columns: &[usize],
        scores: &mut [f64],
    ) {
        for (score, &j) in scores.iter_mut().zip(columns) {
            let column = self.x.column(j);
            *score += factor * multipliers.iter().map(|m| m.value * column[m.row]).sum::<f64>();
        }
    }

    /// Shares each multiplier among the rows that the model of these `columns` cannot tell from its own. That changes
    /// none of the model's scores, and keeps one such row from deciding those of the other columns.
    pub fn share_among_ties(
        &self,
        columns: &[usize],
        multipliers: &[Multiplier],
    ) -> Vec<Multiplier> {
        let (weights, mut shared) = (self.edges.weights, Vec::new());
        for &Multiplier { row: held, value } in multipliers {
            let is_tied = |&row: &usize| {
                self.eta[row] == self.eta[held]
                    && columns.iter().all(|&j| self.x.column(j)[row] == self.x.column(j)[held])
            };
            let ties = Vec::from_iter((0..weights.len()).filter(is_tied));
            let each = value / ties.iter().map(|&row| weights[row]).sum::<f64>();
            shared.extend(ties.iter().map(|&row| Multiplier { row, value: each * weights[row] }));
        }
        shared
    }

    fn most_violated(
        &self,
        (columns, inverse): (&[usize], &Square),
        step: &[f64],
        active: &ActiveSet,
    ) -> Option<Constraint> {
        let mut change = Vector::zeros(self.eta.len());
        self.x.accumulate(columns, step, &mut change);
        let (mut worst, mut violation) = (None, self.margin / 4.0);
        for (edge, row) in self.edges.rows() {
            let room = edge.room(self.eta[row]);
            let kept = if self.edges.y[row] == edge.mean { 0.0 } else { KEPT * room };
            let least = kept.max(self.margin) - room;
            let shortfall = least - edge.side * change[row];
            if shortfall > violation && !active.holds(row, edge.side) {
                (worst, violation) = (Some((row, edge.side, least)), shortfall);
            }
        }
        let (row, side, least) = worst?;
        let normal = Vec::from_iter(columns.iter().map(|&j| side * self.x.column(j)[row]));
        let direction = product(inverse, &normal);
        Some(Constraint { row, side, normal, direction, least, multiplier: 0.0 })
    }
}

/// The constraints that hold with equality. Their normals N are independent.
#[derive(Default)]
struct ActiveSet {
    constraints: Vec<Constraint>,
    /// (Nᵀ·H⁻¹·N)⁻¹.
    inverse: Square,
}

impl ActiveSet {
    fn holds(&self, row: usize, side: f64) -> bool {
        self.constraints.iter().any(|held| held.row == row && held.side == side)
    }

    /// Raises the multiplier of a `new` constraint until `step` meets it. Returns whether any step can.
    fn add(&mut self, mut new: Constraint, step: &mut [f64]) -> bool {
        loop {
            // As the new multiplier rises by 1, the others fall by these `rates`, and the step moves by `direction`.
            let rates = self.solve(|held| inner(&held.normal, &new.direction));
            let mut direction = new.direction.clone();
            self.add_directions(-1.0, &rates, &mut direction);
            let left = inner(&new.normal, &direction);
            let is_independent = left > DEPENDENT * inner(&new.normal, &new.direction);
            let enough = is_independent.then(|| (new.least - inner(&new.normal, step)) / left);
            let falling = rates.iter().enumerate().filter(|(_, rate)| **rate > DEPENDENT);
            let first_released = falling
                .map(|(k, rate)| (self.constraints[k].multiplier / rate, k))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|&(rise, _)| enough.is_none_or(|enough| rise < enough));
            let Some(rise) = first_released.map(|(rise, _)| rise).or(enough) else { return false };

            if is_independent {
                step.iter_mut().zip(&direction).for_each(|(step, by)| *step += rise * by);
            }
            new.multiplier += rise;
            for (held, rate) in self.constraints.iter_mut().zip(&rates) {
                held.multiplier = (held.multiplier - rise * rate).max(0.0);
            }
            let Some((_, released)) = first_released else { break };
            self.constraints.remove(released);
            self.invert();
        }
        self.constraints.push(new);
        self.invert();
        // The plain step can be far longer than this one, and has then left rounding errors of its own size.
        for _ in 0..2 {
            let errors = self.solve(|held| held.least - inner(&held.normal, step));
            self.add_directions(1.0, &errors, step);
        }
        true
    }

    /// (Nᵀ·H⁻¹·N)⁻¹ times a `value` for each constraint.
    fn solve(&self, value: impl Fn(&Constraint) -> f64) -> Vec<f64> {
        product(&self.inverse, &Vec::from_iter(self.constraints.iter().map(value)))
    }

    /// out ← out + `factor`·H⁻¹·N·`amounts`.
    fn add_directions(&self, factor: f64, amounts: &[f64], out: &mut [f64]) {
        for (held, amount) in self.constraints.iter().zip(amounts) {
            out.iter_mut().zip(&held.direction).for_each(|(out, by)| *out += factor * amount * by);
        }
    }

    fn invert(&mut self) {
        self.inverse.reset(self.constraints.len());
        for (a, first) in self.constraints.iter().enumerate() {
            for (b, second) in self.constraints[..=a].iter().enumerate() {
                let entry = inner(&first.normal, &second.direction);
                (self.inverse[(a, b)], self.inverse[(b, a)]) = (entry, entry);
            }
        }
        self.inverse.invert();
    }
}

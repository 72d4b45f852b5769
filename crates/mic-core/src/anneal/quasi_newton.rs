//! Limited-memory BFGS inside the annealing box.
//!
//! The last few steps, with the changes in the gradient over them, stand in for the inverse Hessian
//! (Nocedal 1980). A coordinate that is on the edge of the box, and would leave it, is held.

use std::collections::VecDeque;

use mic_engine::math::vector::{inner, norm};

use super::bounds::Bounds;
use crate::objective::{Objective, Point};

const MEMORY: usize = 5;
const MAX_ITERATIONS: usize = 200;
const MAX_BACKTRACKS: usize = 30;

/// Two steps that each lower Q by less than this end the descent.
const TOLERANCE: f64 = 1e-9;

/// A step, and the change in the gradient over it.
#[derive(Default)]
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
    weight: f64,
}

/// Descends from the point last evaluated.
pub fn descend(objective: &mut Objective<'_>, bounds: &Bounds, point: &mut Point) {
    let mut history = VecDeque::<Pair>::new();
    let (mut gradient, mut direction, mut small_steps) = (Vec::new(), Vec::new(), 0);
    objective.gradient(point, &mut gradient);
    for _ in 0..MAX_ITERATIONS {
        let blocked = |i: usize| bounds.blocks(i, point.gamma[i], -gradient[i]);
        direction.clear();
        direction.extend((0..gradient.len()).map(|i| if blocked(i) { 0.0 } else { -gradient[i] }));
        apply_inverse_hessian(&mut history, &mut direction);
        (0..gradient.len()).filter(|&i| blocked(i)).for_each(|i| direction[i] = 0.0);

        let mut pair =
            if history.len() == MEMORY { history.pop_front() } else { None }.unwrap_or_default();
        pair.step.clone_from(&point.gamma);
        pair.change.clone_from(&gradient);
        let before = point.value;
        if !backtrack(
            objective,
            bounds,
            point,
            &pair.step,
            &direction,
            inner(&gradient, &direction),
        ) {
            return;
        }
        small_steps = if before - point.value < TOLERANCE { small_steps + 1 } else { 0 };
        if small_steps == 2 {
            return;
        }
        objective.gradient(point, &mut gradient);
        pair.step.iter_mut().zip(&point.gamma).for_each(|(old, new)| *old = new - *old);
        pair.change.iter_mut().zip(&gradient).for_each(|(old, new)| *old = new - *old);
        pair.curvature = inner(&pair.step, &pair.change);
        if pair.curvature > 1e-12 * norm(&pair.step) * norm(&pair.change) {
            history.push_back(pair);
        }
    }
}

/// The two-loop recursion. With no history, the step has length 1.
fn apply_inverse_hessian(history: &mut VecDeque<Pair>, v: &mut [f64]) {
    let add = |v: &mut [f64], c: f64, x: &[f64]| v.iter_mut().zip(x).for_each(|(v, x)| *v += c * x);
    for pair in history.iter_mut().rev() {
        pair.weight = inner(&pair.step, v) / pair.curvature;
        add(v, -pair.weight, &pair.change);
    }
    let scale = match history.back() {
        Some(last) => last.curvature / inner(&last.change, &last.change),
        None => 1.0 / norm(v).max(1.0),
    };
    v.iter_mut().for_each(|v| *v *= scale);
    for pair in history.iter() {
        add(v, pair.weight - inner(&pair.change, v) / pair.curvature, &pair.step);
    }
}

/// Shortens the step, by quadratic interpolation, until Q falls enough.
fn backtrack(
    objective: &mut Objective<'_>,
    bounds: &Bounds,
    point: &mut Point,
    origin: &[f64],
    direction: &[f64],
    slope: f64,
) -> bool {
    let (before, mut length) = (point.value, 1.0);
    for _ in 0..if slope < 0.0 { MAX_BACKTRACKS } else { 0 } {
        for (j, gamma) in point.gamma.iter_mut().enumerate() {
            *gamma = bounds.clamp(j, origin[j] + length * direction[j]);
        }
        objective.evaluate(point);
        let (rise, promised) = (point.value - before, length * slope);
        if rise <= 1e-4 * promised {
            return true;
        }
        length *= (promised / (2.0 * (promised - rise))).clamp(0.1, 0.5);
    }
    point.gamma.copy_from_slice(origin);
    objective.evaluate(point);
    false
}

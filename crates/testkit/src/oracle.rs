//! Brute force, written from the formulas and sharing no numerical code with the libraries.

use std::collections::BTreeSet;

use libm::{exp, log, log1p, tanh};
use mic_core::{Family, Intercept, Model};
use ndarray::Array2;

use crate::random::is_zero_inflated;
use crate::{Case, FAMILIES, losses};

/// The least value found over all supports, and the columns of `x` in that support.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs)]
pub struct Optimum {
    pub value: f64,
    pub support: Vec<usize>,
}

/// The paper's −2·L at η (offset not included), and its derivative in each ηᵢ.
pub fn loss(case: &Case, eta: &[f64]) -> (f64, Vec<f64>) {
    let (mut total, mut slopes) = (0.0, Vec::with_capacity(eta.len()));
    for (i, eta) in eta.iter().enumerate() {
        let (eta, y) = (eta + case.offset[i], case.y[i]);
        let (term, mean) = match case.family {
            Family::Binomial => {
                let small = exp(-eta.abs());
                (
                    2.0 * (eta.max(0.0) + log1p(small) - y * eta),
                    if eta > 0.0 { 1.0 } else { small } / (1.0 + small),
                )
            }
            Family::Poisson => {
                let mean = exp(eta);
                (2.0 * (mean - y * eta), mean)
            }
            Family::Gaussian => ((y - eta) * (y - eta), eta),
            other => panic!("the oracle has no {other} likelihood yet"),
        };
        total += case.weights[i] * term;
        slopes.push(2.0 * case.weights[i] * (mean - y));
    }
    if !case.family.has_scale() {
        return (total, slopes);
    }
    let n = eta.len() as f64;
    (n * log(total), slopes.iter().map(|slope| slope * n / total).collect())
}

/// The minimum of −2·L + ln n·(penalised coefficients) over every support.
pub fn best_subset(case: &Case) -> Optimum {
    lowest(case, |model| {
        model.maximise().0 + model.terms.iter().map(|(_, price)| price).sum::<f64>()
    })
}

/// −2·L of a zero-inflated model at its own coefficients and this `theta`.
pub fn zero_inflated_loss(case: &Case, model: &Model, theta: f64) -> f64 {
    let (middle, beta) = (case.x.ncols() / 2, model.coefficients().to_vec());
    let mut etas = [Vec::new(), Vec::new(), vec![log(theta); case.y.len()]];
    for row in case.x.rows().into_iter().map(|row| row.to_vec()) {
        etas[0].push(model.intercept() + dot(&row[..middle], &beta[..middle]));
        etas[1].push(dot(&row[middle..], &beta[middle..]));
    }
    losses::loss(case, &etas).0
}

/// The minimum of the MIC objective with λ₀ = ln n: BFGS on every support, from three starts.
pub fn mic(case: &Case, a: f64, power: u32, ceiling: f64) -> Optimum {
    lowest(case, |model| {
        let (least_loss, beta) = model.maximise();
        // The penalty is never negative, so such a support cannot get under the ceiling.
        if least_loss > ceiling {
            return f64::INFINITY;
        }
        let outward = beta.iter().map(|beta| beta + (0.7 / a.sqrt()).copysign(*beta)).collect();
        let from =
            |start, reach| minimise(|gamma| model.objective(gamma, a, power), start, reach).0;
        // Short steps from the ML fit itself do not leap over a shallow minimum.
        let below_the_fit = from(model.gamma(&beta, a, power), 0.1 / a.sqrt());
        from(beta, f64::INFINITY).min(from(outward, f64::INFINITY)).min(below_the_fit)
    })
}

/// The inverse of a positive definite matrix, by Gauss and Jordan's elimination.
pub fn inverse(matrix: &Array2<f64>) -> Array2<f64> {
    let (mut left, mut right) = (matrix.clone(), Array2::eye(matrix.nrows()));
    for k in 0..matrix.nrows() {
        let factors = left.column(k).to_owned();
        for side in [&mut left, &mut right] {
            let pivot_row = &side.row(k) / factors[k];
            side.rows_mut()
                .into_iter()
                .zip(&factors)
                .for_each(|(mut row, f)| row.scaled_add(-f, &pivot_row));
            side.row_mut(k).assign(&pivot_row);
        }
    }
    right
}

/// Some columns, as terms: how many columns each has, and its price.
struct Submodel<'a> {
    case: &'a Case,
    /// Each with the linear predictor that it is in: 1 for a zero part, and 2 for ln θ.
    columns: Vec<(usize, Vec<f64>)>,
    terms: Vec<(usize, f64)>,
}

fn lowest(case: &Case, value: impl Fn(&Submodel<'_>) -> f64) -> Optimum {
    let zero_intercept = is_zero_inflated(case.family).then(|| case.x.ncols() / 2);
    let mut labels = Vec::from_iter(case.groups.iter().copied().collect::<BTreeSet<_>>());
    labels.retain(|&label| Some(label) != zero_intercept.map(|j| case.groups[j]));
    let events = case.status.as_ref().map(|status| status.iter().filter(|&&event| event).count());
    let penalty = log(events.unwrap_or(case.y.len()) as f64);
    let intercepts: &[_] = match case.intercept {
        Intercept::Absent => &[None],
        Intercept::Penalised => &[None, Some(penalty)],
        _ => &[Some(0.0)],
    };
    let mut best = Optimum { value: f64::INFINITY, support: Vec::new() };
    for (mask, intercept) in
        (0..1_u32 << labels.len()).flat_map(|mask| intercepts.iter().map(move |i| (mask, i)))
    {
        let (mut model, mut support) =
            (Submodel { case, columns: Vec::new(), terms: Vec::new() }, Vec::new());
        if let Some(price) = intercept {
            model.columns.push((0, vec![1.0; case.y.len()]));
            model.terms.push((1, *price));
        }
        for (part, is_there) in [(1, zero_intercept.is_some()), (2, case.family.has_theta())] {
            if is_there {
                model.columns.push((part, vec![1.0; case.y.len()]));
                model.terms.push((1, 0.0));
            }
        }
        support.extend(zero_intercept);
        for (_, label) in labels.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1) {
            let members: Vec<_> =
                (0..case.groups.len()).filter(|&j| case.groups[j] == *label).collect();
            let part = |j: usize| usize::from(zero_intercept.is_some_and(|first| j > first));
            model.columns.extend(members.iter().map(|&j| (part(j), case.x.column(j).to_vec())));
            model.terms.push((members.len(), penalty * members.len() as f64));
            support.extend(members);
        }
        let value = value(&model);
        // A larger support ties with a smaller one if its further γ have fallen to 0.
        if value < best.value - 1e-8 {
            support.sort_unstable();
            best = Optimum { value, support };
        }
    }
    best
}

impl Submodel<'_> {
    fn loss(&self, beta: &[f64]) -> (f64, Vec<f64>) {
        let mut etas = [(); 3].map(|()| vec![0.0; self.case.y.len()]);
        for ((part, column), beta) in self.columns.iter().zip(beta) {
            etas[*part].iter_mut().zip(column).for_each(|(eta, x)| *eta += beta * x);
        }
        let (value, slopes) = if FAMILIES.contains(&self.case.family) {
            let (value, slopes) = loss(self.case, &etas[0]);
            (value, [slopes, Vec::new(), Vec::new()])
        } else {
            losses::loss(self.case, &etas)
        };
        (value, self.columns.iter().map(|(part, column)| dot(column, &slopes[*part])).collect())
    }

    fn maximise(&self) -> (f64, Vec<f64>) {
        let mut start = vec![0.0; self.columns.len()];
        if self.case.family.is_bounded() {
            start[0] = self.case.family.link().apply(self.case.y.mean().unwrap());
        }
        minimise(|beta| self.loss(beta), start, f64::INFINITY)
    }

    /// The γ of a β, by bisection.
    fn gamma(&self, beta: &[f64], a: f64, power: u32) -> Vec<f64> {
        let (mut gamma, mut start) = (beta.to_vec(), 0);
        for &(size, price) in &self.terms {
            let own = &mut gamma[start..start + size];
            start += size;
            let norm = dot(own, own).sqrt();
            if price > 0.0 && norm > 0.0 {
                let (_, radius) = (0..50).fold((norm, norm + 10.0), |(low, high), _| {
                    let r = (low + high) / 2.0;
                    let is_under = r * libm::pow(tanh(a * r * r), f64::from(power)) < norm;
                    if is_under { (r, high) } else { (low, r) }
                });
                own.iter_mut().for_each(|gamma| *gamma *= radius / norm);
            }
        }
        gamma
    }

    /// Q and its gradient, with each term's dent as a function of u = ‖γ‖².
    fn objective(&self, gamma: &[f64], a: f64, power: u32) -> (f64, Vec<f64>) {
        let (mut beta, mut dents, mut start) = (gamma.to_vec(), Vec::new(), 0);
        for &(size, price) in &self.terms {
            let span = start..start + size;
            start += size;
            if price > 0.0 {
                let w = tanh(a * dot(&gamma[span.clone()], &gamma[span.clone()]));
                let lower: f64 = (1..power).map(|_| w).product();
                beta[span.clone()].iter_mut().for_each(|beta| *beta *= lower * w);
                dents.push((span, price, w, lower));
            }
        }
        let (mut value, mut gradient) = self.loss(&beta);
        for (span, price, w, lower) in dents {
            let through_beta =
                f64::from(power) * lower * dot(&gradient[span.clone()], &gamma[span.clone()]);
            let by_u = a * (1.0 - w * w) * (price + through_beta);
            span.for_each(|i| gradient[i] = gradient[i] * lower * w + 2.0 * by_u * gamma[i]);
            value += price * w;
        }
        (value, gradient)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// BFGS with backtracking. No step is longer than `reach`.
fn minimise(f: impl Fn(&[f64]) -> (f64, Vec<f64>), mut x: Vec<f64>, reach: f64) -> (f64, Vec<f64>) {
    let k = x.len();
    let mut inverse: Vec<Vec<f64>> =
        (0..k).map(|i| (0..k).map(|j| 0.01 * f64::from(i == j)).collect()).collect();
    let (mut value, mut gradient) = f(&x);
    for _ in 0..500 {
        let direction: Vec<_> = inverse.iter().map(|row| -dot(row, &gradient)).collect();
        let slope = dot(&direction, &gradient);
        if -slope < 1e-11 {
            break;
        }
        let first = (reach / dot(&direction, &direction).sqrt()).min(1.0);
        let mut trials = std::iter::successors(Some(first), |t| Some(t / 3.0)).take(40).map(|t| {
            let next: Vec<_> = x.iter().zip(&direction).map(|(x, d)| x + t * d).collect();
            (t, f(&next), next)
        });
        let Some((t, (lower, steeper), next)) =
            trials.find(|(t, (v, _), _)| *v <= value + 1e-4 * t * slope)
        else {
            break;
        };
        let step: Vec<_> = direction.iter().map(|d| t * d).collect();
        let change: Vec<_> = steeper.iter().zip(&gradient).map(|(new, old)| new - old).collect();
        let curvature = dot(&step, &change);
        if curvature > 0.0 {
            let mapped: Vec<_> = inverse.iter().map(|row| dot(row, &change)).collect();
            let factor = 1.0 + dot(&change, &mapped) / curvature;
            for (i, j) in (0..k).flat_map(|i| (0..k).map(move |j| (i, j))) {
                inverse[i][j] +=
                    (factor * step[i] * step[j] - mapped[i] * step[j] - step[i] * mapped[j])
                        / curvature;
            }
        }
        (x, value, gradient) = (next, lower, steeper);
    }
    (value, x)
}

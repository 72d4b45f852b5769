//! −2·L of the models without a canonical link, from their densities, for the brute force.

use libm::{erfc, exp, lgamma, log};
use mic_core::{Family, Link};

use crate::Case;
use crate::random::is_zero_inflated;

/// At the linear predictors, with no offset, and with its derivatives in them. The second is a zero part's, and the
/// third is ln θ.
/// It leaves out ln y!, and the gamma density's factor 1/y.
pub fn loss(case: &Case, [eta, zeta, log_theta]: &[Vec<f64>; 3]) -> (f64, [Vec<f64>; 3]) {
    let eta = Vec::from_iter(eta.iter().zip(&case.offset).map(|(eta, offset)| eta + offset));
    if let Some(events) = &case.status {
        let (value, slopes) = partial(case, events, &eta);
        return (value, [slopes, Vec::new(), Vec::new()]);
    }
    let (mut total, mut slopes) = (0.0, [Vec::new(), Vec::new(), Vec::new()]);
    for (i, ((&eta, &zeta), &log_theta)) in eta.iter().zip(zeta).zip(log_theta).enumerate() {
        let at = |eta, zeta, log_theta| {
            case.weights[i] * row(case.family, case.y[i], [eta, zeta, log_theta])
        };
        total += at(eta, zeta, log_theta);
        slopes[0].push(slope(|eta| at(eta, zeta, log_theta), eta));
        if is_zero_inflated(case.family) {
            slopes[1].push(slope(|zeta| at(eta, zeta, log_theta), zeta));
        }
        if case.family.has_theta() {
            slopes[2].push(slope(|log_theta| at(eta, zeta, log_theta), log_theta));
        }
    }
    let n = eta.len() as f64;
    let profile = |deviance: f64| match case.family.name() {
        "gaussian" => n * log(deviance),
        // At R's shape, n over the deviance, and with the constant that makes it about n·ln D.
        "gamma" => {
            let shape = n / deviance;
            2.0 * n * (lgamma(shape) - shape * log(shape) + shape)
                + n * log(n / std::f64::consts::TAU)
        }
        _ => deviance,
    };
    let factor = slope(profile, total);
    slopes[0].iter_mut().for_each(|slope| *slope *= factor);
    (profile(total), slopes)
}

fn slope(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    (f(x + 1e-5) - f(x - 1e-5)) / 2e-5
}

/// A row's share of −2·L or, with a free scale, of the deviance. It is NaN if the mean is out of range.
fn row(family: Family, y: f64, [eta, zeta, log_theta]: [f64; 3]) -> f64 {
    let mean = match family.link() {
        Link::Probit => erfc(-eta / 2.0_f64.sqrt()) / 2.0,
        Link::Cloglog => 1.0 - exp(-exp(eta)),
        Link::Log => exp(eta),
        Link::Identity => eta,
        Link::Inverse => 1.0 / eta,
        other => panic!("the oracle has no {other} link yet"),
    };
    let poisson = || y * log(mean) - mean;
    let negative_binomial = || {
        let theta = exp(log_theta);
        let rising: f64 = (0..y as usize).map(|k| log((theta + k as f64) / (theta + mean))).sum();
        rising + y * eta - theta * libm::log1p(mean / theta)
    };
    let inflated = |count: f64| {
        let zero = 1.0 / (1.0 + exp(-zeta));
        log(f64::from(y == 0.0) * zero + (1.0 - zero) * exp(count))
    };
    match family.name() {
        "gaussian" => (y - mean) * (y - mean),
        "gamma" => 2.0 * (y / mean - 1.0 - log(y / mean)),
        "binomial" => -2.0 * log(if y == 1.0 { mean } else { 1.0 - mean }),
        "poisson" => -2.0 * poisson(),
        "negative-binomial" => -2.0 * negative_binomial(),
        "zero-inflated-poisson" => -2.0 * inflated(poisson()),
        "zero-inflated-negative-binomial" => -2.0 * inflated(negative_binomial()),
        other => panic!("the oracle has no {other} likelihood yet"),
    }
}

/// Cox's, for equally weighted rows without ties.
fn partial(case: &Case, events: &[bool], eta: &[f64]) -> (f64, Vec<f64>) {
    let mut order = Vec::from_iter(0..eta.len());
    order.sort_by(|&a, &b| case.y[a].total_cmp(&case.y[b]));
    let (mut totals, mut total) = (vec![0.0; eta.len()], 0.0);
    for &i in order.iter().rev() {
        total += exp(eta[i]);
        totals[i] = total;
    }
    let (mut value, mut hazard, mut slopes) = (0.0, 0.0, vec![0.0; eta.len()]);
    for &i in &order {
        if events[i] {
            value += 2.0 * (log(totals[i]) - eta[i]);
            hazard += 1.0 / totals[i];
        }
        slopes[i] = 2.0 * (hazard * exp(eta[i]) - f64::from(events[i]));
    }
    (value, slopes)
}

//! The rate of exponential censoring that leaves a given share of Weibull times censored.

/// A distribution is kept as this many points at most.
const BINS: usize = 1000;

/// A distribution, as values with weights.
type Points = Vec<(f64, f64)>;

/// The times have the cumulative hazard e^η·t^`shape`. `etas` is the distribution of η, to which a normal
/// variable with the standard deviation `frailty` is added.
pub fn rate(share: f64, shape: f64, etas: &[(f64, f64)], frailty: f64) -> f64 {
    // ln T = (u − η)/shape, where u is the logarithm of an exponential variable.
    let grid = |from: i32, to: i32| (from..=to).map(|k| f64::from(k) / 4.0);
    let normal: Points = grid(-24, 24).map(|z| (frailty * z, libm::exp(-z * z / 2.0))).collect();
    let gumbel: Points = grid(-80, 16).map(|u| (u, libm::exp(u - libm::exp(u)))).collect();
    let mut differences = binned(&Vec::from_iter(etas.iter().map(|&(eta, weight)| (-eta, weight))));
    for other in [normal, gumbel] {
        let sums =
            differences.iter().flat_map(|a| other.iter().map(move |b| (a.0 + b.0, a.1 * b.1)));
        differences = binned(&Vec::from_iter(sums));
    }
    let total: f64 = differences.iter().map(|(_, weight)| weight).sum();
    let censored = |log_rate: f64| {
        let each = |&(value, weight): &(f64, f64)| {
            -weight * libm::expm1(-libm::exp(log_rate + value / shape))
        };
        differences.iter().map(each).sum::<f64>() / total
    };
    let (mut low, mut high) = (-700.0, 700.0_f64);
    for _ in 0..40 {
        let middle = f64::midpoint(low, high);
        if censored(middle) < share { low = middle } else { high = middle }
    }
    libm::exp(high)
}

/// Near points are merged at their mean.
fn binned(points: &[(f64, f64)]) -> Points {
    let range = |(low, high): (f64, f64), point: &(f64, f64)| (low.min(point.0), high.max(point.0));
    let (low, high) = points.iter().fold((f64::INFINITY, f64::NEG_INFINITY), range);
    let mut bins = vec![(0.0, 0.0); BINS];
    for &(value, weight) in points {
        let bin = &mut bins[(((value - low) / (high - low) * BINS as f64) as usize).min(BINS - 1)];
        *bin = (bin.0 + weight * value, bin.1 + weight);
    }
    bins.into_iter().filter(|bin| bin.1 > 0.0).map(|(sum, weight)| (sum / weight, weight)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of two exponential times, the one with the rate c comes first with probability c/(c + e^η).
    #[test]
    fn exponential_times_have_the_closed_form() {
        let c = rate(0.3, 1.0, &[(-1.0, 1.0), (2.0, 3.0)], 0.0);
        let share = |eta: f64| c / (c + libm::exp(eta));
        assert!((0.25 * share(-1.0) + 0.75 * share(2.0) - 0.3).abs() < 1e-4, "{c}");
    }
}

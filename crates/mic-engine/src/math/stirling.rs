//! The error of Stirling's formula: s(x) = ln Γ(x) − (x − ½)·ln x + x − ½·ln 2π, for x > 0.
//!
//! Likelihoods with a shape parameter are written in s, because their log-gammas cancel as the shape grows.

use std::f64::consts::TAU;

/// From here on, the asymptotic series is exact to double precision.
const LARGE: f64 = 12.0;

/// s(x) ≈ Σ cₖ/x^(2k + 1).
const SERIES: [f64; 6] =
    [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360_360.0];

/// Σ `factor`(2k + 1)·cₖ/x^2k.
fn series(x: f64, factor: fn(f64) -> f64) -> f64 {
    let terms = SERIES.iter().enumerate().rev();
    terms.fold(0.0, |sum, (k, c)| sum / (x * x) + factor((2 * k + 1) as f64) * c)
}

/// s(x).
pub fn value(x: f64) -> f64 {
    if x >= LARGE {
        return series(x, |_| 1.0) / x;
    }
    libm::lgamma(x) - (x - 0.5) * libm::log(x) + x - 0.5 * libm::log(TAU)
}

/// s′(x) and s″(x).
pub fn derivatives(x: f64) -> (f64, f64) {
    // The digamma function is ψ(x) = s′(x) + ln x − 1/(2x), and ψ(x + 1) = ψ(x) + 1/x.
    let (mut z, mut first, mut second) = (x, 0.0, 0.0);
    while z < LARGE {
        (z, first, second) = (z + 1.0, first - 1.0 / z, second + 1.0 / (z * z));
    }
    if z > x {
        first += libm::log(z / x) + 0.5 / x - 0.5 / z;
        second += (1.0 + 0.5 / z) / z - (1.0 + 0.5 / x) / x;
    }
    (first - series(z, |m| m) / (z * z), second + series(z, |m| m * (m + 1.0)) / (z * z * z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_log_gamma_function_and_its_differences() {
        for x in [1e-3, 0.3, 1.0, 7.5, 11.99, 12.0, 40.0] {
            let direct = libm::lgamma(x) - (x - 0.5) * libm::log(x) + x - 0.5 * libm::log(TAU);
            assert!((value(x) - direct).abs() < 1e-13, "{x}");
            let ((first, second), h) = (derivatives(x), 1e-4 * x);
            let slope = |f: fn(f64) -> f64| (f(x + h) - f(x - h)) / (2.0 * h);
            assert!((slope(value) / first - 1.0).abs() < 1e-6, "{x}");
            assert!((slope(|x| derivatives(x).0) / second - 1.0).abs() < 1e-6, "{x}");
        }
    }
}

//! Tails and quantiles of the normal and Student's t, free of the system's maths library.

use std::f64::consts::{PI, SQRT_2};

use libm::{erfc, exp, lgamma, log, log1p};

/// The null distribution of a Wald statistic.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reference {
    /// The standard normal.
    Normal,
    /// Student's t with these degrees of freedom.
    Student(f64),
}

impl Reference {
    /// P(|T| > |t|).
    pub fn two_tails(self, t: f64) -> f64 {
        match self {
            Self::Normal => erfc(t.abs() / SQRT_2),
            Self::Student(df) => {
                let (x, complement) = (1.0 / (1.0 + t * t / df), 1.0 / (1.0 + df / (t * t)));
                if x < (df + 2.0) / (df + 5.0) {
                    incomplete_beta(df / 2.0, 0.5, x, complement)
                } else {
                    1.0 - incomplete_beta(0.5, df / 2.0, complement, x)
                }
            }
        }
    }

    /// ln P(T > `base` + `step`), for a sum that is not negative, plus [`Self::ln_scale`] at `base`.
    ///
    /// It holds where the probability underflows, and keeps the digits of a short step from a far base.
    pub(crate) fn ln_scaled_tail(self, base: f64, step: f64) -> f64 {
        let t = base + step;
        match self {
            _ if t == f64::INFINITY => f64::NEG_INFINITY,
            Self::Normal => ln_mills(t) - step * (base + step / 2.0),
            Self::Student(df) if t * t * (df + 2.0) > 3.0 * df => {
                let (x, complement) = (1.0 / (1.0 + t * t / df), 1.0 / (1.0 + df / (t * t)));
                let (ln_front, fraction) = beta_parts(df / 2.0, 0.5, x, complement);
                ln_front - log(df * fraction)
            }
            Self::Student(_) => log(self.two_tails(t) / 2.0),
        }
    }

    /// What [`Self::ln_scaled_tail`] adds to a log-probability.
    pub(crate) fn ln_scale(self, base: f64) -> f64 {
        match self {
            Self::Normal => base * base / 2.0,
            Self::Student(_) => 0.0,
        }
    }

    /// The t > 0 with P(|T| ≤ t) = `level`, or NaN unless 0 ≤ `level` < 1.
    pub fn critical_value(self, level: f64) -> f64 {
        if !(0.0..1.0).contains(&level) {
            return f64::NAN;
        }
        // The tail is convex, so Newton's method climbs to the root from the left.
        let mut t = 0.0;
        for _ in 0..200 {
            let step = (self.two_tails(t) - (1.0 - level)) / (2.0 * self.density(t));
            t += step;
            if step <= 1e-9 * t {
                break;
            }
        }
        t
    }

    fn density(self, t: f64) -> f64 {
        match self {
            Self::Normal => exp(-t * t / 2.0) / (2.0 * PI).sqrt(),
            Self::Student(df) => {
                let half = (df + 1.0) / 2.0;
                exp(lgamma(half) - lgamma(df / 2.0) - half * log1p(t * t / df)) / (df * PI).sqrt()
            }
        }
    }
}

/// ln P(Z > z) + z²/2, for z ≥ 0.
fn ln_mills(z: f64) -> f64 {
    if z < 20.0 {
        return log(erfc(z / SQRT_2) / 2.0) + z * z / 2.0;
    }
    // Laplace's continued fraction z + 1/(z + 2/(z + …)) for the density over the tail.
    let fraction = (1..=10).rev().fold(z, |rest, k| z + f64::from(k) / rest);
    -log(fraction * (2.0 * PI).sqrt())
}

/// Iₓ(a, b) by its continued fraction (DLMF 8.17.22), for x < (a + 1)/(a + b + 2).
fn incomplete_beta(a: f64, b: f64, x: f64, complement: f64) -> f64 {
    let (ln_front, fraction) = beta_parts(a, b, x, complement);
    exp(ln_front) / a / fraction
}

/// ln(xᵃ·(1 − x)ᵇ/B(a, b)), and the continued fraction.
fn beta_parts(a: f64, b: f64, x: f64, complement: f64) -> (f64, f64) {
    let ln_front = lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log(complement);
    // Lentz's recurrence for 1 + d₁/(1 + d₂/(1 + …)).
    let (mut fraction, mut upper, mut lower) = (1.0, 1.0, 0.0);
    for index in 1..100_000 {
        let m = f64::from(index / 2);
        let numerator = if index % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        let d = numerator * x / ((a + f64::from(index) - 1.0) * (a + f64::from(index)));
        upper = 1.0 + d / upper;
        lower = 1.0 / (1.0 + d * lower);
        fraction *= upper * lower;
        if index % 2 == 1 && (upper * lower - 1.0).abs() < 1e-15 {
            break;
        }
    }
    (ln_front, fraction)
}

#[cfg(test)]
mod tests {
    use super::Reference::{Normal, Student};

    /// From R's `pnorm`, `pt`, `qnorm` and `qt`.
    #[test]
    fn agrees_with_r() {
        let pairs = [
            (Normal.two_tails(-8.0), 1.244192114854e-15),
            (Normal.critical_value(0.95), 1.959963984540e+00),
            (Student(1.0).two_tails(3.0), 2.048327646991e-01),
            (Student(7.0).two_tails(0.4), 7.010816671704e-01),
            (Student(432.0).two_tails(7.8), 4.692155891020e-14),
            (Student(100000.0).two_tails(1.9), 5.743599328411e-02),
            (Student(1.0).critical_value(0.99), 6.365674116287e+01),
            (Student(9.0).critical_value(0.99), 3.249835541592e+00),
            (Student(432.0).critical_value(0.99), 2.587257691651e+00),
        ];
        for (ours, expected) in pairs {
            assert!((ours / expected - 1.0).abs() < 1e-8, "{ours} against {expected}");
        }
        assert_eq!(Student(5.0).two_tails(0.0), 1.0);
        assert_eq!(Student(5.0).two_tails(f64::INFINITY), 0.0);
    }
}

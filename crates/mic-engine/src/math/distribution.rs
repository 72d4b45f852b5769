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

/// Iₓ(a, b) by its continued fraction (DLMF 8.17.22), for x < (a + 1)/(a + b + 2).
fn incomplete_beta(a: f64, b: f64, x: f64, complement: f64) -> f64 {
    let front = exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log(complement)) / a;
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
    front / fraction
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

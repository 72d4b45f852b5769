//! Inference from an estimate that is seen only outside some intervals.

use libm::{exp, expm1, log, log1p};

use crate::inference::Wald;
use crate::math::HUGE;
use crate::math::distribution::Reference;

/// The search for turns takes so many steps, and goes so many standard errors beyond the excluded intervals.
const GRID: u32 = 24;
const BEYOND: f64 = 3.0;

/// The estimate, interval and test for one coefficient of the full model, given that it was selected.
///
/// They come from the distribution of the full model's estimate, truncated to the values at which the
/// term is selected. That distribution is Student's t if σ was estimated and both of its tails remain,
/// and the normal otherwise.
///
/// With few degrees of freedom, the values that a test accepts need not form one interval. The interval then spans them
/// all, and the p-value is the least 1 − level at which it leaves out 0.
#[derive(Debug, Clone, PartialEq)]
pub struct SelectiveTest {
    full: Wald,
    reference: Reference,
    excluded: Vec<(f64, f64)>,
    /// Each error at which the [log odds](Self::log_odds) turn, and that of a true value of 0, with those log odds.
    landmarks: Vec<(f64, f64)>,
}

impl SelectiveTest {
    /// The intervals must be in order, and must leave out the estimate.
    pub(super) fn new(full: Wald, excluded: Vec<(f64, f64)>) -> Self {
        // Truncated to one tail, Student's t cannot tell distant values apart, and would have no median.
        let bounded = excluded.iter().all(|(low, high)| (high - low).is_finite());
        let reference = if bounded { full.reference } else { Reference::Normal };
        let mut test = Self { full, reference, excluded, landmarks: Vec::new() };
        let errors = test.turns().into_iter().chain([full.statistic()]);
        test.landmarks = errors.map(|error| (error, test.log_odds(error))).collect();
        test
    }

    /// The median-unbiased estimate: given selection, it is as often too high as too low.
    pub fn estimate(&self) -> f64 {
        self.coefficient(self.solve(0.0, 0.0))
    }

    /// The equal-tailed interval at a `level` such as 0.95. It is NaN unless 0 ≤ `level` < 1.
    ///
    /// The limits are finite. One can be very far away if the term was only just selected, and would never
    /// have been with the other sign.
    pub fn interval(&self, level: f64) -> (f64, f64) {
        if !(0.0..1.0).contains(&level) {
            return (f64::NAN, f64::NAN);
        }
        let (odds, median) = (log1p(level) - log1p(-level), self.solve(0.0, 0.0));
        let (low, high) =
            (self.limit(odds, 1.0, median).max(median), self.limit(odds, -1.0, median).min(median));
        (self.coefficient(low), self.coefficient(high))
    }

    /// The two-sided p-value for a true value of 0. It is under 1 − level just when the interval leaves
    /// out 0.
    pub fn p_value(&self) -> f64 {
        exp(self.ln_p_value())
    }

    /// The logarithm of [`Self::p_value`], which stays finite where that underflows to 0.
    pub fn ln_p_value(&self) -> f64 {
        // A limit passes 0 only once it has passed every true value beyond 0.
        let least_beyond = |side: f64| {
            let beyond = self
                .landmarks
                .iter()
                .filter(|(error, _)| side * error >= side * self.full.statistic());
            beyond.map(|(_, odds)| side * odds).reduce(f64::min).unwrap_or(0.0)
        };
        let odds = least_beyond(1.0).max(least_beyond(-1.0)).max(0.0);
        (std::f64::consts::LN_2 - odds - log1p(exp(-odds))).min(0.0)
    }

    /// The full model's estimate and standard error, which make no allowance for the selection.
    pub fn full(&self) -> Wald {
        self.full
    }

    /// The intervals of the full model's estimate in which the term would not have been selected.
    pub fn excluded(&self) -> &[(f64, f64)] {
        &self.excluded
    }

    /// The true value from which the estimate has this `error`, in standard errors.
    fn coefficient(&self, error: f64) -> f64 {
        self.full.estimate - error * self.full.standard_error
    }

    /// The log odds that an estimate is under the one seen and not over it, given selection, if the one
    /// seen has this `error`.
    fn log_odds(&self, error: f64) -> f64 {
        let step = |edge: f64| (edge - self.full.estimate) / self.full.standard_error;
        let (mut below, mut above, mut from) =
            (f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);
        let excluded = self.excluded.iter().map(|&(low, high)| (step(low), step(high)));
        for (to, next) in excluded.chain([(f64::INFINITY, f64::INFINITY)]) {
            below = ln_sum(below, self.ln_mass(error, from, to.min(0.0)));
            above = ln_sum(above, self.ln_mass(error, from.max(0.0), to));
            from = next;
        }
        below - above
    }

    /// ln P(`base` + `from` < T < `base` + `to`), plus a term that depends on `base` alone.
    fn ln_mass(&self, base: f64, from: f64, to: f64) -> f64 {
        let reference = self.reference;
        if from >= to {
            f64::NEG_INFINITY
        } else if base + to <= 0.0 {
            self.ln_mass(-base, -to, -from)
        } else if base + from >= 0.0 {
            let (near, far) =
                (reference.ln_scaled_tail(base, from), reference.ln_scaled_tail(base, to));
            near + log(-expm1((far - near).min(-f64::MIN_POSITIVE)))
        } else {
            let outside = (reference.two_tails(base + from) + reference.two_tails(base + to)) / 2.0;
            log1p(-outside.min(1.0 - f64::EPSILON)) + reference.ln_scale(base)
        }
    }

    /// The errors at which [`Self::log_odds`] stop rising or falling.
    ///
    /// Under the normal distribution they always rise with the error. The tails of Student's t flatten out, so they can
    /// fall again while the true value goes deep into an excluded interval.
    fn turns(&self) -> Vec<f64> {
        let (Some(&(low, _)), Some(&(_, high)), Reference::Student(_)) =
            (self.excluded.first(), self.excluded.last(), self.reference)
        else {
            return Vec::new();
        };
        let error = |value: f64| (self.full.estimate - value) / self.full.standard_error;
        let (from, to) = (error(high) - BEYOND, error(low) + BEYOND);
        let grid = (0..=GRID).map(|k| from + (to - from) * f64::from(k) / f64::from(GRID));
        let grid = Vec::from_iter(grid.map(|error| (error, self.log_odds(error))));
        let turning = grid.windows(3).filter(|at| (at[0].1 < at[1].1) != (at[1].1 < at[2].1));
        let turn = |at: &[(f64, f64)]| {
            let sign = if at[0].1 < at[1].1 { -1.0 } else { 1.0 };
            least(|error| sign * self.log_odds(error), (at[0].0, at[2].0))
        };
        turning.map(turn).collect()
    }

    /// The furthest error on one `side` of the `median` at which [`Self::log_odds`] are `odds` in size.
    fn limit(&self, odds: f64, side: f64, median: f64) -> f64 {
        let nearest = self.solve(side * odds, median);
        let accepted = self.landmarks.iter().filter(|(_, at)| side * at < odds);
        match accepted.map(|(error, _)| side * error).reduce(f64::max) {
            Some(furthest) if furthest > side * nearest => self.solve(side * odds, side * furthest),
            _ => nearest,
        }
    }

    /// An error at which [`Self::log_odds`] rise through `target`: the first one found on going out from `start`.
    fn solve(&self, target: f64, start: f64) -> f64 {
        let gap = |error: f64| (error, self.log_odds(error) - target);
        let (mut near, mut step) = (gap(start), 1.0_f64.max(start.abs() / 8.0));
        let side = -near.1.signum();
        let mut far = loop {
            // The log odds have no bound, so the second test only guards against rounding.
            if near.1 == 0.0 || step > HUGE {
                return near.0;
            }
            let next = gap(near.0 + side * step);
            if next.1 * side > 0.0 {
                break next;
            }
            (near, step) = (next, 2.0 * step);
        };
        // The Illinois form of false position.
        for _ in 0..200 {
            let next = gap(far.0 - far.1 * (far.0 - near.0) / (far.1 - near.1));
            near = if (next.1 < 0.0) == (far.1 < 0.0) { (near.0, near.1 / 2.0) } else { far };
            far = next;
            if far.1.abs() < 1e-12 || (far.0 - near.0).abs() <= 1e-13 * far.0.abs() {
                break;
            }
        }
        far.0
    }
}

/// Where `f` is least between two points, by golden section.
fn least(f: impl Fn(f64) -> f64, (mut near, mut far): (f64, f64)) -> f64 {
    const SHARE: f64 = 0.381_966_011_250_105;
    let at = |x: f64| (x, f(x));
    let mut best = at(near + SHARE * (far - near));
    for _ in 0..40 {
        let next = at(best.0 + SHARE * (far - best.0));
        if next.1 < best.1 {
            (near, best) = (best.0, next);
        } else {
            (near, far) = (next.0, near);
        }
    }
    best.0
}

/// ln(eᵃ + eᵇ).
fn ln_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low == f64::NEG_INFINITY { high } else { high + log1p(exp(low - high)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn test(z: f64, reference: Reference, excluded: &[(f64, f64)]) -> SelectiveTest {
        let excluded = excluded.iter().map(|&(low, high)| (0.5 * low, 0.5 * high)).collect();
        SelectiveTest::new(Wald { estimate: 0.5 * z, standard_error: 0.5, reference }, excluded)
    }

    /// The lower limit, estimate, upper limit and ln p, from mpmath at 60 digits.
    #[test]
    fn agrees_with_exact_arithmetic_in_the_tails_and_at_the_edge() {
        let (normal, never) = (Reference::Normal, f64::NEG_INFINITY);
        let cases = [
            (
                test(2.5, normal, &[(-2.3, 2.3)]),
                [-0.56534529285, 0.28701476221, 3.9574422368, -0.54638747801],
            ),
            (test(40.0, normal, &[(-2.0, 2.0)]), [38.040036015, 40.0, 41.959963985, -800.82525768]),
            (
                test(-40.0, normal, &[(-39.9, 39.0)]),
                [-41.04704288, -33.160017408, -3.0882941155, -38.832138269],
            ),
            (
                test(2.00000001, normal, &[(-2.0, 2.0)]),
                [-0.76992582167, 9.9999999658e-09, 0.76992597147, -2.3732155228e-08],
            ),
            (
                test(2.000001, normal, &[(never, 2.0)]),
                [-3688877.4536, -693145.18046, -25315.807941, -12.258118577],
            ),
            (
                test(1.0, normal, &[(-3.0, 0.8), (1.5, 2.5)]),
                [-1.7197926332, -0.66989147851, 2.6776313621, -0.33560529856],
            ),
            (
                test(2.6, Reference::Student(12.0), &[(-2.0, 2.4)]),
                [-0.73398383639, 0.45206774006, 4.0641561876, -0.78825846349],
            ),
            (
                test(40.0, Reference::Student(5000.0), &[(-3.0, 3.0)]),
                [38.039561448, 40.0, 41.960438552, -691.94621015],
            ),
        ];
        for (test, expected) in cases {
            let (low, high) = test.interval(0.95);
            let ours = [2.0 * low, 2.0 * test.estimate(), 2.0 * high, test.ln_p_value()];
            for (ours, expected) in ours.into_iter().zip(expected) {
                assert!(
                    (ours - expected).abs() < 1e-7 * f64::abs(expected).max(1.0),
                    "{test:?}: {ours}, {expected}"
                );
            }
        }
    }

    /// Brute force tries the true values one by one, on a fine grid.
    #[test]
    fn the_interval_spans_every_accepted_value_and_agrees_with_the_p_value() {
        let (mut random, mut in_pieces) = (crate::random::Random::new([5; 32]), 0);
        for _ in 0..200 {
            let mut between = |low: f64, high: f64| low * libm::pow(high / low, random.uniform());
            let (low, high, df) = (-between(1.0, 40.0), between(1.0, 40.0), between(1.0, 30.0));
            let test = test(high + between(0.1, 30.0), Reference::Student(df), &[(low, high)]);
            let errors = (-400..2400).map(|k| f64::from(k) / 20.0);
            let grid = Vec::from_iter(errors.map(|error| (error, test.log_odds(error).abs())));
            for level in [0.5, 0.8, 0.95, 0.99] {
                let (low, high) = test.interval(level);
                assert_eq!(low > 0.0 || high < 0.0, test.p_value() < 1.0 - level, "{test:?}");
                let most = log((1.0 + level) / (1.0 - level));
                let is_inside = |error: f64| (low..=high).contains(&test.coefficient(error));
                assert!(
                    grid.iter().all(|&(error, odds)| is_inside(error) || odds > most - 0.01),
                    "{level}: {test:?}"
                );
                in_pieces +=
                    usize::from(grid.iter().any(|&(error, odds)| is_inside(error) && odds > most));
                for limit in [low, high] {
                    let odds = test.log_odds((test.full.estimate - limit) / 0.5).abs();
                    assert!((odds - most).abs() < 1e-8, "{level}: {test:?}");
                }
            }
        }
        assert!(in_pieces > 50, "{in_pieces}");
    }

    #[test]
    fn nothing_excluded_gives_the_full_models_interval() {
        for (z, reference) in [
            (0.3, Reference::Normal),
            (-2.0, Reference::Student(4.0)),
            (9.0, Reference::Student(300.0)),
        ] {
            let test = test(z, reference, &[]);
            let (ours, full) = (test.interval(0.9), test.full().interval(0.9));
            assert!((ours.0 - full.0).abs() + (ours.1 - full.1).abs() < 1e-8, "{ours:?} {full:?}");
            assert!((test.p_value() / test.full().p_value() - 1.0).abs() < 1e-9);
        }
    }
}

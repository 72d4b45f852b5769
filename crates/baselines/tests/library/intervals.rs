//! An interval leaves out 0 exactly when the p-value beside it is under 1 − level.

use baselines::{BestSubset, Estimator, Family, Sample, Selective, Unavailable};
use mic_core::{Ability, Glm, Inference, Layout, Link, Mic, Weighting};
use mic_engine::random::{Noise, Random};
use ndarray::{Array1, Array2};

/// How many tests were checked, and how many of them rejected at the 5% level.
#[derive(Debug, Default)]
struct Tally {
    tests: usize,
    rejected: usize,
}

impl Tally {
    /// At the usual levels, and just to each side of the one at which the limit should be 0.
    fn check(&mut self, p: f64, interval: impl Fn(f64) -> (f64, f64), context: &str) {
        let sizes = [0.5, 0.2, 0.1, 0.05, 0.01, 0.001, 0.999 * p, 1.001 * p];
        for size in sizes.into_iter().filter(|size| (1e-6..0.9).contains(size)) {
            let (low, high) = interval(1.0 - size);
            assert_eq!(low > 0.0 || high < 0.0, p < size, "{context}: {p}, {low} {high} at {size}");
        }
        self.tests += 1;
        self.rejected += usize::from(p < 0.05);
    }

    fn wald(&mut self, inference: &Inference, context: &str) {
        for test in inference.slopes.iter().chain([&inference.intercept]).flatten() {
            self.check(test.p_value(), |level| test.interval(level), context);
        }
    }

    fn selective(&mut self, analysis: Result<Selective, Unavailable>, context: &str) {
        let Ok(analysis) = analysis else { return };
        for test in analysis.columns().into_iter().flat_map(|j| analysis.column(j)) {
            self.check(test.p_value(), |level| test.interval(level), context);
        }
    }
}

/// Few rows and uneven weights leave the fewest degrees of freedom, and the widest gaps in a selection.
#[test]
fn every_interval_agrees_with_its_p_value() {
    for &family in Family::VARIANTS {
        let [mut wald, mut selective] = [(); 2].map(|()| Tally::default());
        // These have Student's t, and a maximum with few rows.
        let has_student = family.has_scale() || family.is_quasi() && !family.takes_trials();
        for seed in 0..if has_student { 96 } else { 16 } {
            let mut random = Random::new([seed; 32]);
            let n = if has_student { 6 + usize::from(seed / 4 % 4) * 3 } else { 70 };
            let x = Array2::from_shape_simple_fn((n, 2), || random.normal());
            let mut respond = |effect: f64| {
                let mean = match family.takes_trials() {
                    true => Link::Logit.inverse(0.7 * effect - 0.5),
                    false => libm::exp(1.0 + effect * if family.is_bounded() { 0.3 } else { 1.0 }),
                };
                let is_zero = !family.has(Ability::OnePredictor) && random.uniform() < 0.3;
                if is_zero { 0.0 } else { family.draw(mean, Noise::new(1.0, None), &mut random) }
            };
            let y = (&x.column(0) + 0.1 * &x.column(1)).mapv(&mut respond);
            let spread = if has_student { 2.0 } else { 0.5 };
            let weights = Array1::from_shape_simple_fn(n, || libm::exp(spread * random.normal()));
            let x = Layout::new(family, 2).expand(x.view());
            let status = Vec::from_iter((0..n).map(|row| row % 4 > 0));
            let mut sample = Sample::new(x.view(), y.view());
            if family.has(Ability::Survival) {
                sample = sample.status(&status);
            }
            sample = match seed % 4 {
                0 => sample,
                1 => sample.weights(weights.view()).weights_as(Weighting::Sampling),
                _ => sample.weights(weights.view()),
            };

            let context = &format!("{family:?} {seed}");
            if let Ok(fit) = Glm::new(family).fit_sample(&sample) {
                wald.wald(fit.inference(), context);
            }
            let (mic, subset) = (Mic::new(family), BestSubset::new(family));
            if let Ok(fit) = mic.fit_sample(&sample) {
                wald.wald(fit.inference(), context);
                fit.gamma_inference().into_iter().for_each(|tests| wald.wald(tests, context));
                selective.selective(mic.selective(&sample, &fit), context);
            }
            if let Ok(fit) = subset.fit_sample(&sample) {
                selective.selective(subset.selective(&sample, &fit), context);
            }
        }
        assert!(0 < wald.rejected && wald.rejected < wald.tests, "{family:?}: {wald:?}");
        assert!(selective.tests > 0, "{family:?}: {selective:?}");
    }
}

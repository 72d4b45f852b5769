//! The ML fit against R, and against its score equations.

use mic_core::{Estimator, Family, Fitted, Glm, Model, Sample, Warning};
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;
use testkit::{Case, Design, oracle};

use crate::{assert_near, seeded};

/// From R's `glm` on the data below: the intercept and its SE; the second slope, its SE and its
/// p-value; the deviance; and `BIC`.
const FROM_R: [[f64; 7]; 3] = [
    [
        1.5834125524e+00,
        4.9371995987e-01,
        -2.2732983369e-01,
        3.5209024634e-01,
        5.2765281580e-01,
        4.0229272185e+01,
        7.5638940011e+01,
    ],
    [
        -7.5048910564e-01,
        2.2266023639e-01,
        -1.8976620035e-01,
        1.6219842852e-01,
        2.4201575892e-01,
        9.0597248508e+01,
        2.0542091602e+02,
    ],
    [
        4.1823388467e-01,
        2.5080485884e-01,
        -1.4291893659e-01,
        1.8347067262e-01,
        4.3599486099e-01,
        3.9703659446e+01,
        1.1660767829e+02,
    ],
];

#[test]
fn matches_r_with_weights_offsets_and_trials() {
    let by_row = |f: fn(usize) -> usize| Array1::from_shape_fn(20, |i| f(i) as f64);
    let x = Array2::from_shape_fn((20, 3), |(i, j)| {
        [libm::sin(i as f64), (i % 3) as f64 - 1.0, (i * 7 % 5) as f64 / 2.0][j]
    });
    let (y, trials) = (by_row(|i| (i * i + i / 3) % 4), by_row(|i| 3 + i % 4));
    let (doubled, offset) = (by_row(|i| 2 + i % 4), by_row(|i| i % 5) / 10.0);
    let weights = &doubled / 2.0;
    for (&family, expected) in testkit::FAMILIES.iter().zip(FROM_R) {
        let mut sample =
            Sample::new(x.view(), y.view()).offset(offset.view()).weights(weights.view());
        if family == Family::Binomial {
            sample = sample.trials(trials.view()).weights(doubled.view());
        }
        let fit = Glm::new(family).fit_sample(&sample).unwrap();
        let (first, slope) =
            (fit.inference().intercept.unwrap(), fit.inference().slopes[1].unwrap());
        let ours = [
            first.estimate,
            first.standard_error,
            slope.estimate,
            slope.standard_error,
            slope.p_value(),
            fit.deviance(),
            fit.bic(),
        ];
        ours.into_iter().zip(expected).for_each(|(ours, r)| assert_near(ours, r, 1e-7, family));
        assert_near(fit.covariance().unwrap()[(2, 2)].sqrt(), expected[3], 1e-7, family);
        assert_near(fit.model().deviance(&sample).unwrap(), expected[5], 1e-7, family);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn solves_the_score_equations(seed: u64) {
        let case = Case::random(seed, 10);
        let fit = Glm::new(case.family).fit_sample(&case.sample()).unwrap();
        let eta = fit.model().linear_predictor(case.x.view()).unwrap();
        let slopes = Array1::from(oracle::loss(&case, &eta.to_vec()).1);
        for score in case.x.columns().into_iter().map(|column| column.dot(&slopes)).chain([slopes.sum()]) {
            assert_near(score, 0.0, 1e-7, fit.warnings());
        }
    }

    #[test]
    fn the_deviance_is_finite_for_any_linear_predictor(intercept: f64, family in 0..3_usize, weighted: bool) {
        let (x, y, weights) = (Array2::zeros((2, 0)), array![0.0, 1.0], array![1.0, 1.0 + f64::from(weighted)]);
        for intercept in [intercept, f64::INFINITY, f64::MIN] {
            let model = Model::new(testkit::FAMILIES[family], intercept, array![]);
            let deviance = model.deviance(&Sample::new(x.view(), y.view()).weights(weights.view())).unwrap();
            prop_assert!(deviance.is_finite() && deviance > 0.0);
        }
    }
}

#[test]
fn rows_of_weight_zero_count_for_nothing() {
    for &family in testkit::FAMILIES {
        let mut case = Design::paper(family, 3000).draw(1);
        let half = ndarray::s![..1500];
        let (x, y) = (case.x.slice(ndarray::s![..1500, ..]), case.y.slice(half));
        let alone = Glm::new(family).fit(x, y).unwrap();
        case.weights.slice_mut(ndarray::s![1500..]).fill(0.0);
        let weighted = Glm::new(family).fit_sample(&case.sample()).unwrap();
        assert_near(weighted.bic(), alone.bic(), 1e-8, family);
        let [ours, theirs] =
            [&weighted, &alone].map(|fit| fit.inference().slopes[3].unwrap().p_value());
        assert_near(ours, theirs, 1e-9, family);
    }
}

/// Replacing x₂ by x₁ + ε·x₂ divides its coefficient and its SE by ε, and changes nothing else.
#[test]
fn nearly_collinear_columns_keep_their_digits() {
    for &family in testkit::FAMILIES {
        let case = Design::paper(family, 200).draw(2);
        let mut close = case.clone();
        close.x.column_mut(2).assign(&(&case.x.column(0) + 1e-6 * &case.x.column(2)));
        let [plain, close] =
            [case, close].map(|case| Glm::new(family).fit_sample(&case.sample()).unwrap());
        assert_eq!(close.warnings(), []);
        let [before, after] = [&plain, &close].map(|fit| fit.inference().slopes[2].unwrap());
        assert_near(after.estimate * 1e-6, before.estimate, 1e-7, family);
        assert_near(after.standard_error * 1e-6, before.standard_error, 1e-7, family);
        assert_near(close.intercept(), plain.intercept(), 1e-7, family);
    }
}

#[test]
fn separation_is_flagged_exactly_when_an_estimate_is_infinite() {
    let warnings = |family, x: [f64; 6], y: [f64; 6]| {
        let x = Array2::from_shape_fn((6, 1), |(i, _)| x[i]);
        Glm::new(family).fit(x.view(), ndarray::aview1(&y)).unwrap().warnings().to_vec()
    };
    let (classes, flagged) = ([0.0, 0.0, 0.0, 1.0, 1.0, 1.0], [Warning::Separation]);
    assert_eq!(warnings(Family::Binomial, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], classes), flagged);
    assert_eq!(warnings(Family::Binomial, [1.0, 2.0, 3.0, 3.0, 5.0, 6.0], classes), flagged);
    assert_eq!(warnings(Family::Binomial, [1.0, 2.0, 3.01, 3.0, 5.0, 600.0], classes), []);
    assert_eq!(warnings(Family::Poisson, classes, [0.0, 0.0, 0.0, 1.0, 4.0, 2.0]), flagged);
    assert_eq!(warnings(Family::Poisson, classes, [0.0, 0.0, 1.0, 1e9, 4e9, 2e9]), []);
}

//! Ridge regression against its closed form, its optimality conditions and R's glmnet.

use baselines::{Error, Estimator, Family, Fitted, Penalised, Penalty, Tuning};
use ndarray::{Array1, Array2, Axis};
use testkit::{Case, Design, oracle};

use crate::optimality::breach;

fn ridge(family: Family) -> Penalised {
    Penalised::new(family, Penalty::Ridge)
}

/// Centred columns with a mean square of 1, and what they were divided by.
fn standardised(case: &Case) -> (Array2<f64>, Array1<f64>) {
    let scales = case.x.std_axis(Axis(0), 0.0);
    ((&case.x - &case.x.mean_axis(Axis(0)).unwrap()) / &scales, scales)
}

/// (XᵀX + n·λ·I)⁻¹·Xᵀ.
fn smoother(x: &Array2<f64>, lambda: f64) -> Array2<f64> {
    let shifted = x.t().dot(x) + Array2::<f64>::eye(x.ncols()) * (x.nrows() as f64 * lambda);
    oracle::inverse(&shifted).dot(&x.t())
}

#[test]
fn least_squares_equals_the_closed_form() {
    // Few columns are solved directly, and many by conjugate gradients.
    for (n, p) in [(50, 12), (120, 70), (30, 90)] {
        let mut design = Design::paper(Family::Gaussian, n);
        design.beta.resize(p, 0.0);
        let case = design.draw(1);
        let (x, scales) = standardised(&case);
        let fit = ridge(case.family).path_length(8).tolerance(1e-10).fit_sample(&case.sample());
        let fit = fit.unwrap();
        for (step, &lambda) in fit.path().lambdas().iter().enumerate() {
            let expected = smoother(&x, lambda).dot(&case.y) / &scales;
            let gaps = &fit.path().coefficients().row(step) - &expected;
            assert!(gaps.iter().all(|gap| gap.abs() < 1e-8), "{n} × {p} at {lambda}: {gaps}");
        }
    }
}

#[test]
fn every_point_of_a_path_is_stationary() {
    let wide = testkit::FAMILIES.iter().map(|&family| {
        let mut design = Design::paper(family, 70);
        design.beta.resize(150, 0.0);
        design.draw(2)
    });
    for (index, case) in (0..48).map(|seed| Case::random(seed, 10)).chain(wide).enumerate() {
        let keep = &[1][..index % 2];
        let settings = ridge(case.family).keep(keep.to_vec()).path_length(15).folds(2);
        let fit = settings.tolerance(1e-10).fit_sample(&case.sample()).unwrap();
        assert!(fit.path().lambdas().len() > 8, "{index}");
        assert!(breach(&case, Penalty::Ridge, keep, &fit) < 1e-7, "{index}");
    }
}

#[test]
fn the_path_runs_from_no_slopes_to_the_ml_fit() {
    for &family in testkit::FAMILIES {
        let case = Design::paper(family, 400).draw(1);
        let fit = ridge(family).fit_sample(&case.sample()).unwrap();
        let (slopes, scales) = (fit.path().coefficients(), standardised(&case).1);
        let unit = if family.has_scale() { case.y.std(0.0) } else { 1.0 };
        let first = (&slopes.row(0) * &scales / unit).fold(0.0, |most, b| b.abs().max(most));
        assert!((0.0009..0.0011).contains(&first), "{family}: {first}");
        let full = mic_core::Glm::new(family).fit_sample(&case.sample()).unwrap();
        let gaps = &slopes.row(99) - &full.coefficients();
        assert!(gaps.iter().all(|gap| gap.abs() < 2e-3), "{family}: {gaps}");
        let curve = &fit.cross_validation().unwrap().deviance;
        assert!(
            (curve[99] / curve[98] - 1.0).abs() < 1e-4,
            "{family}: the curve has not levelled off"
        );
        let is_at_end = fit.warnings() == [baselines::Warning::EndOfPath];
        assert!(if fit.chosen() == 99 { is_at_end } else { fit.warnings().is_empty() }, "{family}");
    }
}

#[test]
fn the_units_of_the_response_change_no_lambda() {
    let case = Design::paper(Family::Gaussian, 60).draw(1);
    let [plain, scaled] = [1.0, 1e6]
        .map(|unit| ridge(case.family).fit(case.x.view(), (&case.y * unit).view()).unwrap());
    assert!((scaled.lambda() / plain.lambda() - 1.0).abs() < 1e-9);
}

#[test]
fn bic_counts_the_trace_of_the_hat_matrix() {
    let mut design = Design::paper(Family::Gaussian, 40);
    design.beta.iter_mut().for_each(|beta| *beta /= 3.0);
    let (case, by_bic) = (design.draw(1), ridge(Family::Gaussian).tuning(Tuning::Bic));
    let (x, fit) = (standardised(&case).0, by_bic.fit_sample(&case.sample()).unwrap());
    let bic = |step: usize| {
        let trace = x.dot(&smoother(&x, fit.path().lambdas()[step])).diag().sum();
        40.0 * libm::log(fit.path().deviances()[step]) + libm::log(40.0) * trace
    };
    assert!((1..99).contains(&fit.chosen()));
    assert!((0..100).all(|step| bic(step) >= bic(fit.chosen())));

    design.beta.resize(39, 0.0);
    assert!(matches!(by_bic.fit_sample(&design.draw(1).sample()), Err(Error::Unsupported(_))));
}

/// glmnet 4.1.6 with `alpha = 0` and `thresh = 1e-20`, whose λ is ours times the spread of y.
#[test]
fn agrees_with_glmnet_on_the_diabetes_data() {
    let data = testkit::dataset("diabetes").unwrap();
    let fit = |settings: Penalised| settings.fit(data.x.view(), data.y.view()).unwrap();
    assert!((fit(ridge(data.family)).path().lambdas()[0] - 586.450134475).abs() < 1e-6);
    let fit = fit(ridge(data.family).lambdas([1.0, 0.01]));
    // sex, bmi and tc.
    let expected = [
        [-0.05136299292, 0.1892288795, 0.003650269039],
        [-0.1448774303, 0.3215587916, -0.2350946006],
    ];
    for (row, expected) in fit.path().coefficients().rows().into_iter().zip(expected) {
        let close = [1, 2, 4].into_iter().zip(expected).all(|(j, b)| (row[j] - b).abs() < 1e-7);
        assert!(close, "{row}");
    }
}

//! The elastic net, the adaptive and relaxed LASSO, and paths without an intercept, against their definitions.

use baselines::{
    Error, Estimator, Family, Fitted, Intercept, Penalised, PenalisedFit, Penalty, Tuning,
};
use mic_core::Glm;
use ndarray::{Array1, Axis};
use testkit::{Case, Design};

const FAMILIES: [Family; 3] = [Family::Gaussian, Family::Binomial, Family::Poisson];

/// A problem whose columns are far from centred. Every other one has no intercept.
pub fn uncentred(seed: u64) -> Case {
    let mut case = Case::random(seed, 9);
    case.x += 1.5;
    case.intercept =
        if seed.is_multiple_of(2) { Intercept::Absent } else { Intercept::Unpenalised };
    case
}

pub fn wide(family: Family, intercept: Intercept) -> Case {
    let mut design = Design::paper(family, 50);
    design.beta.resize(120, 0.0);
    let case = design.draw(3);
    Case { x: &case.x + 2.0, intercept, ..case }
}

pub fn estimator(case: &Case, penalty: Penalty) -> Penalised {
    Penalised::new(case.family, penalty).intercept(case.intercept).tolerance(1e-10)
}

/// The weighted standard deviation of each column.
pub fn scales(case: &Case) -> Array1<f64> {
    let share = &case.weights / case.weights.sum();
    share.dot(&(&case.x - &share.dot(&case.x)).pow2()).sqrt()
}

/// What the elastic net divides its ridge penalty by.
pub fn spread(case: &Case) -> f64 {
    let (share, y) = (&case.weights / case.weights.sum(), &case.y - &case.offset);
    let centre = if case.intercept == Intercept::Absent { 0.0 } else { share.dot(&y) };
    if case.family.has_scale() { share.dot(&(y - centre).pow2()).sqrt() } else { 1.0 }
}

/// The largest breach of sⱼ = λ·(aⱼ·sign βⱼ + rⱼ·βⱼ), or of |sⱼ| ≤ λ·aⱼ at a zero, where `shares` gives (aⱼ, rⱼ).
fn breach(case: &Case, fit: &PenalisedFit, shares: impl Fn(usize) -> (f64, f64)) -> f64 {
    let (scales, mut worst) = (scales(case), 0.0_f64);
    assert!(fit.path().lambdas().len() > 5);
    for (step, &lambda) in fit.path().lambdas().iter().enumerate() {
        let model = fit.path().model(step).unwrap();
        let mean = model.predict_with_offset(case.x.view(), case.offset.view()).unwrap();
        let residual = (&case.y - &mean) * &case.weights / case.weights.sum();
        let has_intercept = case.intercept != Intercept::Absent;
        worst = worst.max(if has_intercept { residual.sum() } else { model.intercept() }.abs());
        for (j, score) in (residual.dot(&case.x) / &scales).into_iter().enumerate() {
            let (beta, (absolute, ridge)) = (model.coefficients()[j] * scales[j], shares(j));
            worst = worst.max(match beta {
                0.0 => score.abs() - lambda * absolute,
                _ => (score - lambda * (absolute.copysign(beta) + ridge * beta)).abs(),
            });
        }
    }
    worst
}

#[test]
fn the_elastic_net_and_its_two_ends_are_stationary() {
    let intercepts = [Intercept::Absent, Intercept::Unpenalised];
    let wide = FAMILIES.into_iter().flat_map(|family| intercepts.map(|own| wide(family, own)));
    for (index, case) in (0..36).map(uncentred).chain(wide).enumerate() {
        let keep = &[1][..usize::from(index % 5 == 0)];
        let net = |alpha| (Penalty::ElasticNet(alpha), (alpha, (1.0 - alpha) / spread(&case)));
        for (penalty, shares) in
            [(Penalty::Lasso, (1.0, 0.0)), (Penalty::Ridge, (0.0, 1.0)), net(0.7), net(0.05)]
        {
            let settings = estimator(&case, penalty).keep(keep.to_vec()).path_length(20).folds(2);
            let fit = settings.fit_sample(&case.sample()).unwrap();
            let breach =
                breach(&case, &fit, |j| if keep.contains(&j) { (0.0, 0.0) } else { shares });
            assert!(breach < 1e-7, "{index}, {penalty:?}: {breach}");
            if penalty != Penalty::Ridge {
                assert_eq!(fit.path().model(0).unwrap().support(), keep);
                assert!(fit.path().model(1).unwrap().support().len() > keep.len());
            }
        }
    }
}

#[test]
fn the_adaptive_lasso_is_stationary_with_weights_from_the_ml_fit_or_ridge() {
    let mut repeated = uncentred(3);
    let first = repeated.x.column(0).to_owned();
    repeated.x.push(Axis(1), first.view()).unwrap();
    let mut separated = Design::paper(Family::Binomial, 60).draw_around(0.0, 1);
    separated.y = separated.x.column(0).mapv(|x| f64::from(x > 0.0));
    let lacking = [repeated, separated, wide(Family::Poisson, Intercept::Absent)];
    let cases =
        (0..18).map(|seed| (uncentred(seed), true)).chain(lacking.map(|case| (case, false)));
    for (index, (case, has_ml_fit)) in cases.enumerate() {
        let first = if has_ml_fit {
            let glm = Glm::new(case.family).intercept(case.intercept != Intercept::Absent);
            glm.fit_sample(&case.sample()).unwrap().coefficients().to_owned()
        } else {
            let lambda = case.x.ncols() as f64 / case.x.nrows() as f64;
            let ridge = estimator(&case, Penalty::Ridge).lambdas([lambda]);
            ridge.fit_sample(&case.sample()).unwrap().coefficients().to_owned()
        };
        let sizes = (first * scales(&case)).abs();
        let (largest, exponent) =
            (sizes.fold(0.0, |a, &b| b.max(a)), [0.5, 1.0, 2.0][index / 2 % 3]);
        let settings = estimator(&case, Penalty::AdaptiveLasso(exponent)).tuning(Tuning::Aic);
        let fit = settings.path_length(20).fit_sample(&case.sample()).unwrap();
        let breach = breach(&case, &fit, |j| (libm::pow(largest / sizes[j], exponent), 0.0));
        assert!(breach < 1e-6, "{index}: {breach}");
    }
}

#[test]
fn a_blend_lies_between_the_lasso_and_the_ml_fit_on_its_support() {
    for case in (0..18).map(uncentred) {
        let settings = estimator(&case, Penalty::Lasso).keep([1]).path_length(10).min_ratio(0.01);
        let [lasso, relaxed] = [1.0, 0.3]
            .map(|blend| settings.clone().blends([blend]).fit_sample(&case.sample()).unwrap());
        for step in 0..10 {
            let (lasso, blended) =
                (lasso.path().model(step).unwrap(), relaxed.path().model(step).unwrap());
            let glm = Glm::new(case.family).intercept(case.intercept != Intercept::Absent);
            let refit = glm.columns(lasso.support()).fit_sample(&case.sample()).unwrap();
            let gaps =
                &lasso.coefficients() * 0.3 + &refit.coefficients() * 0.7 - blended.coefficients();
            assert!(gaps.iter().all(|gap| gap.abs() < 1e-4), "{gaps}");
            let deviance = blended.deviance(&case.sample()).unwrap();
            assert!((relaxed.path().deviances()[step] / deviance - 1.0).abs() < 1e-9);
        }
    }
}

#[test]
fn the_lasso_stands_in_for_a_refit_that_separates() {
    let mut case = Design::paper(Family::Binomial, 60).draw(1);
    case.y = case.x.column(0).mapv(|x| f64::from(x > 0.0));
    let [lasso, relaxed] = [1.0, 0.0].map(|blend| {
        estimator(&case, Penalty::Lasso)
            .lambdas([0.1])
            .blends([blend])
            .fit_sample(&case.sample())
            .unwrap()
    });
    assert!(lasso.support().contains(&0));
    assert_eq!(lasso.coefficients(), relaxed.coefficients());
}

#[test]
fn without_an_intercept_a_constant_column_can_be_selected() {
    let mut case = Design::paper(Family::Gaussian, 80).draw_around(5.0, 1);
    case.x.column_mut(3).fill(2.0);
    case.intercept = Intercept::Absent;
    for penalty in [Penalty::Lasso, Penalty::SCAD, Penalty::MCP, Penalty::AdaptiveLasso(1.0)] {
        let fit = estimator(&case, penalty).fit_sample(&case.sample()).unwrap();
        assert!((fit.coefficients()[3] - 2.5).abs() < 0.3, "{penalty:?}: {}", fit.coefficients());
        assert_eq!((fit.intercept(), fit.warnings()), (0.0, &[][..]));
    }
}

#[test]
fn settings_out_of_range_are_refused() {
    let of = |penalty| Penalised::new(Family::Gaussian, penalty);
    for (name, settings) in [
        ("alpha", of(Penalty::ElasticNet(0.0))),
        ("alpha", of(Penalty::ElasticNet(1.1))),
        ("exponent", of(Penalty::AdaptiveLasso(f64::NAN))),
        ("blends", of(Penalty::Lasso).blends([])),
        ("blends", of(Penalty::Lasso).blends([1.5])),
        ("blends", of(Penalty::Ridge).blends([0.5])),
        ("ebic_gamma", of(Penalty::Lasso).ebic_gamma(-1.0)),
        ("intercept", of(Penalty::Lasso).intercept(Intercept::Penalised)),
    ] {
        let error: Error = settings.check().unwrap_err();
        assert!(error.to_string().starts_with(&format!("`{name}`")), "{error}");
    }
}

#[test]
fn degenerate_data_give_a_refusal_or_finite_numbers() {
    let tunings = [Tuning::CvOneSe, Tuning::Gcv, Tuning::Aic, Tuning::Ebic, Tuning::Validation];
    let mut fitted = 0;
    for seed in 0..300 {
        let mut case = Case::degenerate(seed);
        case.intercept = [Intercept::Absent, Intercept::Unpenalised][seed as usize % 2];
        let of = |penalty| Penalised::new(case.family, penalty).intercept(case.intercept);
        let penalties =
            [Penalty::MCP, Penalty::Ridge, Penalty::ElasticNet(0.5), Penalty::AdaptiveLasso(2.0)];
        for settings in penalties.map(of).into_iter().chain([of(Penalty::Lasso).blends([1.0, 0.0])])
        {
            let (settings, sample) = (settings.path_length(10).folds(3), case.sample());
            let fit = match tunings[seed as usize % 5] {
                Tuning::Validation => settings.fit_validated(&sample, &sample),
                tuning => settings.tuning(tuning).fit_sample(&sample),
            };
            let Ok(fit) = fit else { continue };
            let numbers = [fit.intercept(), fit.lambda(), fit.deviance()];
            assert!(fit.coefficients().iter().chain(&numbers).all(|x| x.is_finite()), "{seed}");
            fitted += 1;
        }
    }
    assert!(fitted > 750, "{fitted}");
}

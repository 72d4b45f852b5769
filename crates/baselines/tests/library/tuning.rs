//! Each tuning rule against a calculation of its own from the path.

use baselines::{
    Estimator, Family, Fitted, Intercept, Penalised, PenalisedFit, Penalty, Sample, Tuning, Warning,
};
use ndarray::{Array1, Array2, Axis};
use testkit::{Case, Design, oracle};

use crate::penalties::{estimator, scales, spread, uncentred, wide};

const PENALTIES: [Penalty; 5] = [
    Penalty::Lasso,
    Penalty::MCP,
    Penalty::Ridge,
    Penalty::ElasticNet(0.3),
    Penalty::AdaptiveLasso(1.0),
];
const BLENDS: [f64; 3] = [1.0, 0.5, 0.0];

pub fn rows(case: &Case, wanted: impl Fn(&usize) -> bool) -> Case {
    let rows = Vec::from_iter((0..case.y.len()).filter(wanted));
    let [y, weights, offset] =
        [&case.y, &case.weights, &case.offset].map(|own| own.select(Axis(0), &rows));
    Case { x: case.x.select(Axis(0), &rows), y, weights, offset, ..case.clone() }
}

pub fn deviances(fit: &PenalisedFit, case: &Case) -> Array1<f64> {
    let models = (0..).map_while(|step| fit.path().model(step));
    models.map(|model| model.deviance(&case.sample()).unwrap()).collect()
}

fn least(scores: impl IntoIterator<Item = f64>) -> f64 {
    scores.into_iter().fold(f64::INFINITY, f64::min)
}

/// The trace of the hat matrix, from the intercept and the nonzero columns as they stand.
fn freedom(case: &Case, penalty: Penalty, fit: &PenalisedFit, step: usize) -> f64 {
    let (model, ones) =
        (fit.path().model(step).unwrap(), usize::from(case.intercept != Intercept::Absent));
    let share = match penalty {
        Penalty::Ridge => 1.0,
        Penalty::ElasticNet(alpha) if !model.support().is_empty() => (1.0 - alpha) / spread(case),
        _ => return (ones + model.support().len()) as f64,
    };
    let mean = model.predict_with_offset(case.x.view(), case.offset.view()).unwrap();
    let weights = &case.weights
        * mean.mapv(|mean| match case.family {
            Family::Binomial => mean * (1.0 - mean),
            Family::Poisson => mean,
            _ => 1.0,
        });
    let mut x = Array2::ones((case.y.len(), ones));
    x.append(Axis(1), (&case.x / &scales(case)).select(Axis(1), &model.support()).view()).unwrap();
    let information = (&x.t() * &weights).dot(&x);
    let mut shifted = information.clone();
    let ridge = share * fit.path().lambdas()[step] * case.weights.sum();
    (ones..x.ncols()).for_each(|k| shifted[(k, k)] += ridge);
    (oracle::inverse(&shifted) * information).sum()
}

fn criterion(case: &Case, tuning: Tuning, deviance: f64, freedom: f64) -> f64 {
    let (n, p) = (case.x.nrows() as f64, case.x.ncols() as f64);
    let loss = if case.family.has_scale() { n * libm::log(deviance) } else { deviance };
    match tuning {
        Tuning::Gcv => deviance / ((1.0 - freedom / n) * (1.0 - freedom / n)),
        Tuning::Aic => loss + 2.0 * freedom,
        Tuning::Ebic => loss + (libm::log(n) + 2.0 * 0.7 * libm::log(p)) * freedom,
        _ => loss + libm::log(n) * freedom,
    }
}

#[test]
fn each_criterion_is_least_at_its_choice() {
    for (seed, penalty) in (0..12).flat_map(|seed| PENALTIES.map(|penalty| (seed, penalty))) {
        let case = uncentred(seed);
        for tuning in [Tuning::Gcv, Tuning::Aic, Tuning::Bic, Tuning::Ebic] {
            let settings = estimator(&case, penalty).tuning(tuning).ebic_gamma(0.7);
            let fit = settings.min_ratio(1e-5).path_length(60).fit_sample(&case.sample()).unwrap();
            let score = |(step, deviance)| {
                criterion(&case, tuning, deviance, freedom(&case, penalty, &fit, step))
            };
            let scores = Vec::from_iter(deviances(&fit, &case).into_iter().enumerate().map(score));
            assert!(
                scores[fit.chosen()] < least(scores.clone()) + 1e-8,
                "{seed} {penalty:?} {tuning}"
            );
        }
    }
}

#[test]
fn in_wide_data_a_criterion_chooses_among_the_small_fits() {
    let (limit, mut warned) = (12, 0);
    for intercept in [Intercept::Absent, Intercept::Unpenalised] {
        let case = wide(Family::Gaussian, intercept);
        let most = f64::from(intercept != Intercept::Absent) + limit as f64;
        for (penalty, tuning) in PENALTIES
            .into_iter()
            .flat_map(|own| [Tuning::Gcv, Tuning::Aic, Tuning::Ebic].map(|t| (own, t)))
        {
            let settings = estimator(&case, penalty).tuning(tuning).ebic_gamma(0.7).tolerance(1e-6);
            let fit = settings.min_ratio(1e-5).path_length(40).fit_sample(&case.sample()).unwrap();
            let sizes =
                (0..fit.path().lambdas().len()).map(|step| freedom(&case, penalty, &fit, step));
            let small = sizes.take_while(|&size| size <= most).zip(deviances(&fit, &case));
            let scores =
                Vec::from_iter(small.map(|(size, own)| criterion(&case, tuning, own, size)));
            assert!(scores.len() < fit.path().lambdas().len());
            assert!(scores[fit.chosen()] < least(scores.clone()) + 1e-8, "{penalty:?} {tuning}");
            if fit.chosen() + 1 == scores.len() {
                assert_eq!(fit.warnings(), [Warning::SizeLimit(limit)]);
                warned += 1;
            }
        }
    }
    assert!(warned > 0);
}

#[test]
fn validation_chooses_the_least_deviance_over_lambdas_and_blends() {
    let mut chosen = Vec::new();
    for case in (0..18).map(uncentred) {
        let (training, held_out) = (rows(&case, |i| i % 3 > 0), rows(&case, |i| i % 3 == 0));
        let fit = |settings: Penalised| {
            let settings = settings.path_length(20).min_ratio(0.01);
            settings.fit_validated(&training.sample(), &held_out.sample()).unwrap()
        };
        let attains = |fit: &PenalisedFit, least: f64| {
            (fit.model().deviance(&held_out.sample()).unwrap() / least - 1.0).abs() < 1e-9
        };
        for penalty in PENALTIES {
            let fit = fit(estimator(&case, penalty));
            assert!(attains(&fit, least(deviances(&fit, &held_out))), "{penalty:?}");
        }
        let relaxed =
            |blends: &[f64]| fit(estimator(&case, Penalty::Lasso).blends(blends.to_vec()));
        let (all, each) =
            (relaxed(&BLENDS), BLENDS.map(|blend| deviances(&relaxed(&[blend]), &held_out)));
        assert!(attains(&all, least(each.into_iter().flatten())));
        assert_eq!(all.model(), relaxed(&[all.blend()]).model());
        chosen.push(all.blend());
    }
    assert!(BLENDS.iter().all(|blend| chosen.contains(blend)), "{chosen:?}");
}

#[test]
fn a_validation_set_must_be_given_and_have_the_same_columns() {
    let case = Design::paper(Family::Binomial, 50).draw(1);
    let lasso = estimator(&case, Penalty::Lasso).tuning(Tuning::Validation);
    assert!(lasso.fit_sample(&case.sample()).unwrap_err().to_string().contains("validation set"));
    for (n, p, is_valid) in [(4, 3, false), (0, 12, false), (1, 12, true)] {
        let (x, y) = (Array2::ones((n, p)), Array1::ones(n));
        let fit = lasso.fit_validated(&case.sample(), &Sample::new(x.view(), y.view()));
        assert_eq!(fit.is_ok(), is_valid, "{n} × {p}");
    }
}

/// A fold's fit knows nothing of the held-out rows, its first estimate and its refits included.
#[test]
fn cross_validation_equals_separate_fits_of_the_folds() {
    for case in (0..12).map(uncentred) {
        let lambdas = [0.2, 0.1, 0.03, 0.01];
        let by_hand = |settings: &Penalised| {
            let fold = |k| {
                let training = rows(&case, |i| i % 4 != k);
                let fit = settings.clone().tuning(Tuning::Aic).fit_sample(&training.sample());
                deviances(&fit.unwrap(), &rows(&case, |i| i % 4 == k))
            };
            (fold(0) + fold(1) + fold(2) + fold(3)) / case.weights.sum()
        };
        let of = |penalty| {
            estimator(&case, penalty).lambdas(lambdas).fold_labels((0..case.y.len()).map(|i| i % 4))
        };
        let without_labels = |penalty| estimator(&case, penalty).lambdas(lambdas);
        let curve = |settings: Penalised| {
            Array1::from(
                settings
                    .fit_sample(&case.sample())
                    .unwrap()
                    .cross_validation()
                    .unwrap()
                    .deviance
                    .clone(),
            )
        };
        for penalty in [Penalty::AdaptiveLasso(1.0), Penalty::ElasticNet(0.5)] {
            let gaps = curve(of(penalty)) - by_hand(&without_labels(penalty));
            assert!(gaps.iter().all(|gap| gap.abs() < 1e-6), "{penalty:?}: {gaps}");
        }
        let each = BLENDS.map(|blend| by_hand(&without_labels(Penalty::Lasso).blends([blend])));
        let gap =
            least(curve(of(Penalty::Lasso).blends(BLENDS))) - least(each.into_iter().flatten());
        assert!(gap.abs() < 1e-6, "{gap}");
    }
}

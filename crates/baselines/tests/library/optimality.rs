//! Penalised solutions against their optimality conditions, and tuning against its definition.

use baselines::{Estimator, Family, Penalised, PenalisedFit, Penalty, Sample, Tuning};
use ndarray::Axis;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use testkit::{Case, Design};

const PENALTIES: [Penalty; 3] = [Penalty::Lasso, Penalty::SCAD, Penalty::MCP];

pub fn derivative(penalty: Penalty, b: f64, lambda: f64) -> f64 {
    match penalty {
        Penalty::Scad(gamma) if b > lambda => (gamma * lambda - b).max(0.0) / (gamma - 1.0),
        Penalty::Mcp(gamma) => (lambda - b / gamma).max(0.0),
        _ => lambda,
    }
}

/// The largest breach of sⱼ = P′(vⱼ·|βⱼ|)·sign βⱼ, or of |sⱼ| ≤ λ at a zero, along the whole path.
pub fn breach(case: &Case, penalty: Penalty, keep: &[usize], fit: &PenalisedFit) -> f64 {
    let share = &case.weights / case.weights.sum();
    let mut worst = 0.0_f64;
    for (step, &lambda) in fit.path().lambdas().iter().enumerate() {
        let model = fit.path().model(step).unwrap();
        let mean = model.predict_with_offset(case.x.view(), case.offset.view()).unwrap();
        let variance = mean.mapv(|mean| match case.family {
            Family::Binomial => mean * (1.0 - mean),
            Family::Poisson => mean,
            Family::Gaussian => 1.0,
            other => panic!("this test has no {other} variance yet"),
        });
        let residual = (&case.y - &mean) * &share;
        worst = worst.max(residual.sum().abs());
        for (j, column) in case.x.columns().into_iter().enumerate() {
            let centred = &column - column.dot(&share);
            let scale = centred.pow2().dot(&share).sqrt();
            let (x, beta) = (centred / scale, model.coefficients()[j] * scale);
            let (score, v) = (x.dot(&residual), (x.pow2() * &variance).dot(&share));
            worst = worst.max(match beta {
                _ if keep.contains(&j) => score.abs(),
                _ if penalty == Penalty::Ridge => (score - lambda * beta).abs(),
                0.0 => score.abs() - lambda,
                _ => (score - derivative(penalty, v * beta.abs(), lambda).copysign(beta)).abs(),
            });
        }
    }
    worst
}

proptest! {
    #![proptest_config(Config { cases: 90, rng_seed: RngSeed::Fixed(1607), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_point_of_a_path_is_stationary(seed: u64, penalty in 0..3_usize, keep: bool) {
        let (case, penalty, keep) = (Case::random(seed, 10), PENALTIES[penalty], &[1][..usize::from(keep)]);
        let settings = Penalised::new(case.family, penalty).keep(keep.to_vec()).tuning(Tuning::Bic);
        let fit = settings.path_length(30).tolerance(1e-10).fit_sample(&case.sample()).unwrap();
        prop_assert!(breach(&case, penalty, keep, &fit) < 1e-7);
        prop_assert_eq!(fit.path().model(0).unwrap().support(), keep);
        prop_assert!(fit.path().model(1).unwrap().support().len() > keep.len());
    }
}

#[test]
fn wide_paths_and_lone_lambdas_are_stationary() {
    for (&family, penalty) in
        testkit::FAMILIES.iter().flat_map(|family| PENALTIES.map(|p| (family, p)))
    {
        let mut design = Design::paper(family, 70);
        design.beta.resize(150, 0.0);
        let case = design.draw(2);
        let settings = Penalised::new(family, penalty).tuning(Tuning::Bic).tolerance(1e-10);
        let fit = settings.clone().path_length(20).fit_sample(&case.sample()).unwrap();
        assert!(breach(&case, penalty, &[], &fit) < 1e-7, "{family} {penalty:?}");
        let lone = settings.lambdas([fit.path().lambdas()[10]]).fit_sample(&case.sample()).unwrap();
        assert!(breach(&case, penalty, &[], &lone) < 1e-7, "{family} {penalty:?}");
    }
}

#[test]
fn tuning_rules_follow_their_definitions() {
    for seed in 0..12 {
        let case = Case::random(seed, 8);
        let (n, labels) = (case.y.len(), baselines::random_folds(case.y.len(), 4, seed));
        let lasso = Penalised::new(case.family, Penalty::Lasso)
            .path_length(15)
            .min_ratio(0.05)
            .tolerance(1e-10);
        let tuned = |tuning| {
            lasso
                .clone()
                .fold_labels(labels.clone())
                .tuning(tuning)
                .fit(case.x.view(), case.y.view())
        };
        let [least, cautious, by_bic] =
            [Tuning::CvMin, Tuning::CvOneSe, Tuning::Bic].map(|t| tuned(t).unwrap());
        let (cv, path) = (least.cross_validation().unwrap(), least.path());

        let folds = (0..4).map(|fold| {
            let (out, rest): (Vec<_>, Vec<_>) = (0..n).partition(|&i| labels[i] == fold);
            let [(x, y), (new_x, new_y)] = [&rest, &out]
                .map(|rows| (case.x.select(Axis(0), rows), case.y.select(Axis(0), rows)));
            let fit = lasso
                .clone()
                .lambdas(path.lambdas().to_vec())
                .tuning(Tuning::Bic)
                .fit(x.view(), y.view());
            let deviance = fit
                .unwrap()
                .path()
                .model(least.chosen())
                .unwrap()
                .deviance(&Sample::new(new_x.view(), new_y.view()));
            (out.len() as f64 / n as f64, deviance.unwrap() / out.len() as f64)
        });
        let folds: Vec<_> = folds.collect();
        let mean: f64 = folds.iter().map(|(share, mean)| share * mean).sum();
        let error = (folds.iter().map(|(share, m)| share * (m - mean) * (m - mean)).sum::<f64>()
            / 3.0)
            .sqrt();
        assert!(
            (cv.deviance[least.chosen()] - mean).abs()
                + (cv.standard_error[least.chosen()] - error).abs()
                < 1e-7
        );
        assert!(cv.deviance.iter().all(|&other| other >= mean - 1e-7));
        assert_eq!(
            Some(cautious.chosen()),
            cv.deviance.iter().position(|&other| other <= mean + error)
        );

        let bic = |step: usize| {
            let model = path.model(step).unwrap();
            let deviance = model.deviance(&Sample::new(case.x.view(), case.y.view())).unwrap();
            let loss = if case.family == Family::Gaussian {
                n as f64 * libm::log(deviance)
            } else {
                deviance
            };
            loss + libm::log(n as f64) * model.support().len() as f64
        };
        assert!((0..15).all(|step| bic(step) >= bic(by_bic.chosen()) - 1e-9));
    }
}

//! The shortcuts that paths take on many columns, against fits that take none.

use baselines::{Estimator, Family, Fitted, Intercept, Penalised, PenalisedFit, Penalty, Tuning};
use ndarray::{Array1, Axis};
use testkit::{Case, Design};

use crate::optimality::breach;
use crate::penalties::{estimator, wide};
use crate::tuning::{deviances, rows};

fn design(family: Family, n: usize, p: usize) -> Design {
    let mut design = Design::paper(family, n);
    design.beta.resize(p, 0.0);
    design
}

/// With the default end, and with an end that is fixed where the default grid's is.
fn open_and_whole(case: &Case, settings: Penalised) -> [PenalisedFit; 2] {
    let ratio = if case.x.ncols() >= case.y.len() { 0.05 } else { 0.001 };
    let fits = [settings.clone(), settings.min_ratio(ratio)];
    fits.map(|settings| settings.fit_sample(&case.sample()).unwrap())
}

#[test]
fn a_path_that_ends_early_chooses_as_the_whole_one_does() {
    for (n, p) in [(200, 70), (100, 160)] {
        let mut shortened = 0;
        for (seed, &family) in (0..6).zip(testkit::FAMILIES.iter().cycle()) {
            let case = design(family, n, p).draw_around(0.0, seed);
            for penalty in [Penalty::Lasso, Penalty::MCP] {
                let settings = Penalised::new(family, penalty).folds(5).path_length(40);
                let [open, whole] = open_and_whole(&case, settings);
                if open.path().lambdas().len() < whole.path().lambdas().len() {
                    assert_eq!(open.model(), whole.model(), "{seed} {penalty:?}");
                    assert_eq!(open.warnings(), whole.warnings());
                    shortened += 1;
                }
            }
        }
        assert!(shortened > 0, "{n} × {p}");
    }
}

/// The difference of two columns that are nearly the same enters long after the noise.
#[test]
fn a_path_goes_on_past_a_rise_if_the_other_columns_hide_a_signal() {
    let design = design(Family::Gaussian, 200, 81);
    let mut case = design.draw_around(0.0, 1);
    let hidden = case.x.column(80).to_owned();
    case.y += &(&hidden * 2.0);
    let close = &case.x.column(40) + &hidden * 0.02;
    case.x.column_mut(80).assign(&close);
    let [open, whole] = open_and_whole(&case, Penalised::new(case.family, Penalty::MCP));
    let curve = whole.cross_validation().unwrap();
    let has_risen =
        |k: usize| (0..k).any(|i| curve.deviance[k] > curve.deviance[i] + curve.standard_error[i]);
    assert!((0..whole.chosen()).any(has_risen));
    assert!(open.support().contains(&80) && whole.support().contains(&80));
}

#[test]
fn threads_change_no_number() {
    for &family in testkit::FAMILIES {
        let case = design(family, 90, 130).draw_around(0.0, 1);
        let [alone, shared] = [false, true].map(|parallel| {
            let settings = Penalised::new(family, Penalty::SCAD).path_length(30).parallel(parallel);
            settings.fit_sample(&case.sample()).unwrap()
        });
        assert_eq!(alone.cross_validation(), shared.cross_validation());
        assert_eq!(alone.path().coefficients(), shared.path().coefficients());
    }
}

/// One column is constant without the first fold, and another is nearly so.
#[test]
fn wide_folds_are_standardised_on_their_own() {
    for intercept in [Intercept::Unpenalised, Intercept::Absent] {
        for &family in testkit::FAMILIES {
            let mut case = wide(family, intercept);
            let spike = Array1::from_shape_fn(50, |i| if i == 4 { 9.0 } else { 0.3 });
            case.x.push(Axis(1), spike.view()).unwrap();
            let slight = &spike + &case.y * 1e-4;
            case.x.push(Axis(1), slight.view()).unwrap();
            case.weights =
                Array1::from_shape_fn(50, |i| [1.0, 2.0, 0.5, 1.0, 1.0, 1.0, 0.0][i % 7]);
            let lasso = estimator(&case, Penalty::Lasso).lambdas([0.4, 0.2, 0.1]);
            // The slight column's coefficient is huge in the first fold, and its spike is held out there.
            case.weights[4] = if family == Family::Gaussian { 1.0 } else { 0.0 };
            let fold = |k| {
                let training = rows(&case, |i| i % 4 != k);
                let fit = lasso.clone().tuning(Tuning::Bic).fit_sample(&training.sample());
                deviances(&fit.unwrap(), &rows(&case, |i| i % 4 == k))
            };
            let expected = (fold(0) + fold(1) + fold(2) + fold(3)) / case.weights.sum();
            let fit = lasso.clone().fold_labels((0..50).map(|i| i % 4)).fit_sample(&case.sample());
            let found = fit.unwrap().cross_validation().unwrap().deviance.clone();
            let ratios = Array1::from(found) / expected;
            assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-6), "{family}: {ratios}");
        }
    }
}

/// So many folds that each frees its columns between the stretches of an open path.
#[test]
fn folds_that_free_their_columns_give_the_same_curve() {
    let design = Design { beta: vec![0.3; 66], ..Design::paper(Family::Gaussian, 2100) };
    let settings = Penalised::new(design.family, Penalty::Lasso).folds(130).path_length(8);
    let [open, whole] = open_and_whole(&design.draw_around(0.0, 1), settings);
    let curve = |fit: &PenalisedFit| fit.cross_validation().unwrap().deviance[..8].to_vec();
    assert_eq!(curve(&open), curve(&whole));
}

/// Strong correlation makes many columns enter and leave again.
#[test]
fn long_paths_on_correlated_columns_are_stationary() {
    for &family in testkit::FAMILIES {
        let design = Design { rho: 0.95, binary: false, ..design(family, 300, 90) };
        let case = design.draw_around(0.0, 1);
        for penalty in [Penalty::Lasso, Penalty::SCAD, Penalty::MCP] {
            let settings = estimator(&case, penalty).tuning(Tuning::Bic).min_ratio(0.002);
            let fit = settings.path_length(40).fit_sample(&case.sample()).unwrap();
            assert!(breach(&case, penalty, &[], &fit) < 1e-7, "{family} {penalty:?}");
        }
    }
}

/// Rounding hides what tells these columns apart, and a few huge counts hide the other rows.
#[test]
fn a_rounded_information_still_solves_ill_conditioned_problems() {
    for family in [Family::Binomial, Family::Poisson] {
        let mut case = Design { binary: false, ..design(family, 400, 70) }.draw_around(0.0, 2);
        let [a, b, c] = [0, 1, 69].map(|j| case.x.column(j).to_owned());
        for (j, column) in [(66, &a + &b), (67, -&a), (68, &b + &c * 1e-4)] {
            case.x.column_mut(j).assign(&column);
        }
        if family == Family::Poisson {
            case.y *= &a.mapv(|x| libm::exp(3.0 * x).ceil());
        }
        for penalty in [Penalty::Lasso, Penalty::MCP] {
            let settings = estimator(&case, penalty).tuning(Tuning::Bic).min_ratio(1e-3);
            let fit = settings.path_length(25).fit_sample(&case.sample()).unwrap();
            let (lambdas, breach) = (fit.path().lambdas(), breach(&case, penalty, &[], &fit));
            let is_solved = lambdas.len() == 25 && breach < 1e-6 * lambdas[0];
            assert!(is_solved, "{family} {penalty:?}: {breach}, {}", lambdas.len());
        }
    }
}

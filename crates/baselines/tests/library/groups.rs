//! The group LASSO, SCAD and MCP, and penalty factors: their optimality conditions, and what no coding may change.

use baselines::{
    Error, Estimator, Family, Fitted, Intercept, Penalised, PenalisedFit, Penalty, Sample, Tuning,
};
use mic_core::{Ability, Glm, Model};
use ndarray::{Array1, Array2, Axis, s};
use testkit::{Case, Design, oracle};

use crate::model_paths::{loss, moments};
use crate::optimality::derivative;

const PENALTIES: [Penalty; 3] = [Penalty::Lasso, Penalty::SCAD, Penalty::MCP];

fn families() -> impl Iterator<Item = Family> {
    testkit::FAMILIES.iter().copied().chain(crate::model_paths::families())
}

/// The largest breach of the optimality conditions along a path, as a share of its first λ.
///
/// For a group with standardised slopes b, correlations R, score u and s² = bᵀRb, they are u = P′(v·s)·Rb/s or, at
/// 0, uᵀR⁻¹u ≤ (λ·f)²·rank. So nothing is orthonormalised here, and every derivative is a finite difference. The v
/// holds only without an offset or kept columns, and cancels in the LASSO.
fn breach(case: &Case, penalty: Penalty, factors: &[f64], fit: &PenalisedFit) -> f64 {
    let (sample, p) = (case.sample(), case.x.ncols());
    let null = Glm::new(case.family).columns([]).fit_sample(&sample).unwrap();
    let at = |model: &Model, change: &[_]| loss(case, &sample, (model, fit.theta()), change);
    let score = |model: &Model, j| (at(model, &[(j, -1e-5)]) - at(model, &[(j, 1e-5)])) / 2e-5;
    let information = |j, k| {
        let at = |a, b| at(null.model(), &[(j, a), (k, b)]);
        (at(5e-4, 5e-4) + at(-5e-4, -5e-4) - at(5e-4, -5e-4) - at(-5e-4, 5e-4)) / 1e-6
    };
    let (share, mut worst) = (&case.weights / case.weights.sum(), 0.0_f64);
    let standardised = |j: usize| (&case.x.column(j) - moments(case, j).0) / moments(case, j).1;
    for first in (0..p).filter(|&j| !case.groups[..j].contains(&case.groups[j])) {
        let group = Vec::from_iter((0..p).filter(|&j| case.groups[j] == case.groups[first]));
        let rank = group.len();
        let square = |entry: &dyn Fn(usize, usize) -> f64| {
            Array2::from_shape_fn((rank, rank), |(a, b)| entry(group[a], group[b]))
        };
        let correlations = square(&|j, k| (standardised(j) * standardised(k)).dot(&share));
        let inverse = oracle::inverse(&correlations);
        // At a GLM's null fit, Fisher's information in every direction is the intercept's curvature.
        let v = if case.family.has(Ability::Intercept) {
            information(0, 0)
        } else {
            (square(&|j, k| information(j + 1, k + 1)) * &inverse).sum() / rank as f64
        };
        let length = |u: &Array1<f64>| u.dot(&inverse.dot(u)).sqrt();
        for (step, lambda) in fit.path().lambdas().iter().enumerate() {
            let model = fit.path().model(step).unwrap();
            let level = lambda * factors[first] * (rank as f64).sqrt();
            let slope = |&j: &usize| model.coefficients()[j] * moments(case, j).1;
            let b = Array1::from_iter(group.iter().map(slope));
            let u = Array1::from_iter(group.iter().map(|j| score(&model, j + 1)));
            let size = b.dot(&correlations.dot(&b)).sqrt();
            worst = worst.max(score(&model, 0).abs()).max(match size {
                0.0 => length(&u) - level,
                _ => length(
                    &(u - correlations.dot(&b) * derivative(penalty, v * size, level) / size),
                ),
            });
        }
    }
    worst / fit.path().lambdas()[0]
}

fn assert_stationary(case: &Case, penalty: Penalty, factors: &[f64], min_ratio: f64) {
    let settings = Penalised::new(case.family, penalty)
        .groups(case.groups.clone())
        .penalty_factors(factors.to_vec())
        .tuning(Tuning::Aic)
        .path_length(10)
        .min_ratio(min_ratio);
    let kept = factors.iter().filter(|&&factor| factor == 0.0).count();
    for (tolerance, most) in [(1e-7, 1e-5), (3e-4, 2e-3)] {
        let fit = settings.clone().tolerance(tolerance).fit_sample(&case.sample()).unwrap();
        let (breach, length) = (breach(case, penalty, factors, &fit), fit.path().lambdas().len());
        let what = (case.family, penalty, case.x.dim());
        assert!(breach < most && length == 10, "{what:?}: {breach}, {length}");
        let size = |step| fit.path().model(step).unwrap().support().len();
        assert!(size(0) == kept && size(1) > kept, "{what:?}");
    }
}

fn draw(family: Family, (n, p): (usize, usize), rho: f64, seed: u64) -> Case {
    let mut beta = vec![0.4, -0.3, 0.0, 0.3];
    beta.resize(p, 0.0);
    Design { family, n, beta, rho, binary: seed % 3 == 2 }.draw_typical(seed)
}

#[test]
fn every_point_of_a_group_path_is_stationary() {
    for (family, seed) in families().flat_map(|family| (0..3).map(move |seed| (family, seed))) {
        let mut case = draw(family, (120, 8), [0.0, 0.9, 0.5][seed as usize], seed);
        case.groups = vec![0, 1, 0, 2, 3, 3, 0, 4];
        case.weights.iter_mut().step_by(3).for_each(|weight| *weight += (seed % 2) as f64);
        let factors = |of: [f64; 5]| Vec::from_iter(case.groups.iter().map(|&group| of[group]));
        let uneven = factors([0.5, 1.0, 3.0, 1.0, 0.2]);
        let kept = factors([1.0, 1.0, 1.0, 0.0, 2.0]);
        for penalty in PENALTIES {
            assert_stationary(&case, penalty, if seed == 0 { &uneven } else { &[1.0; 8] }, 0.02);
        }
        case.offset.iter_mut().step_by(2).for_each(|offset| *offset = 0.05);
        assert_stationary(&case, Penalty::Lasso, &kept, 0.02);
    }
}

#[test]
fn wide_group_paths_are_stationary() {
    for family in [Family::Gaussian, Family::Binomial, Family::Poisson, Family::Cox] {
        let mut case = draw(family, (60, 120), 0.4, 1);
        case.groups = (0..120).map(|j| j / 3).collect();
        for penalty in PENALTIES {
            assert_stationary(&case, penalty, &[1.0; 120], 0.65);
        }
    }
}

/// With many columns, so that those with a small factor must get past the screen.
#[test]
fn a_penalty_factor_multiplies_the_lambda_of_a_single_column() {
    let factors = Vec::from_iter([1.0, 0.02, 3.0, 0.3].into_iter().cycle().take(48));
    for family in [Family::Gaussian, Family::Gamma, Family::Cox] {
        for penalty in PENALTIES {
            assert_stationary(&draw(family, (150, 48), 0.4, 4), penalty, &factors, 0.01);
        }
    }
}

/// Two factors, a number, and the products of the second factor with the others, in one of several codings. The
/// last level of the first factor has two rows, which share a fold.
fn coded(case: &Case, coding: usize) -> Array2<f64> {
    let level =
        |i: usize, j: usize| usize::from(case.x[[i, j]] > -0.4) + usize::from(case.x[[i, j]] > 0.4);
    let dummy = |level: usize, count: usize, k: usize| f64::from(level == (coding + 1 + k) % count);
    Array2::from_shape_fn((case.y.len(), 10), |(i, j)| {
        let first = |k| dummy(if i == 0 || i == 4 { 3 } else { level(i, 0) }, 4, k);
        let second = |k| dummy(level(i, 1), 3, k);
        let number = case.x[[i, 3]] * (1.0 + coding as f64) + 5.0 * coding as f64;
        match j {
            0..3 => first(j),
            3..5 => second(j - 3),
            5 => number,
            6 => case.x[[i, 2]],
            7..9 => second(j - 7) * number,
            _ => (case.x[[i, 2]] + coding as f64) * number,
        }
    })
}

const CODED_GROUPS: [usize; 10] = [0, 0, 0, 1, 1, 2, 3, 4, 4, 5];
const CODED_HIERARCHY: [(usize, usize); 4] = [(7, 3), (7, 5), (9, 5), (9, 6)];

/// The linear predictor at each λ, less the first row's if the model has no intercept.
fn etas(x: &Array2<f64>, fit: &PenalisedFit) -> Array2<f64> {
    let etas = x.dot(&fit.path().coefficients().t()) + fit.path().intercepts();
    if fit.model().family().has(Ability::Intercept) { etas } else { &etas - &etas.row(0) }
}

fn gap<'a>(a: impl IntoIterator<Item = &'a f64>, b: impl IntoIterator<Item = &'a f64>) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn no_coding_changes_a_path_or_the_choice_of_lambda() {
    for (family, penalty) in families().flat_map(|family| PENALTIES.map(|each| (family, each))) {
        let mut case = draw(family, (160, 4), 0.3, 7);
        case.weights.iter_mut().step_by(3).for_each(|weight| *weight = 2.0);
        for (tuning, keep) in [(Tuning::CvMin, vec![]), (Tuning::Bic, vec![4])] {
            let settings = Penalised::new(family, penalty)
                .groups(CODED_GROUPS)
                .hierarchy(CODED_HIERARCHY)
                .keep(keep)
                .fold_labels((0..160).map(|row| row % 4))
                .tuning(tuning)
                .path_length(12)
                .min_ratio(0.25);
            let fit = |coding| {
                let recoded = Case { x: coded(&case, coding), ..case.clone() };
                let fit = settings.fit_sample(&recoded.sample()).unwrap();
                (etas(&recoded.x, &fit), fit)
            };
            let (first_etas, first) = fit(0);
            for (etas, other) in [1, 3].map(fit) {
                let what = (family, penalty, tuning, gap(&etas, &first_etas));
                assert!(etas.dim() == first_etas.dim() && what.3 < 1e-6, "{what:?}");
                assert_eq!(other.chosen(), first.chosen(), "{what:?}");
                if let Some((a, b)) = first.cross_validation().zip(other.cross_validation()) {
                    assert!(gap(&a.deviance, &b.deviance) < 1e-6, "{what:?}");
                }
            }
        }
    }
}

#[test]
fn a_product_is_penalised_as_what_its_parts_leave_of_it() {
    let case = draw(Family::Poisson, (160, 4), 0.3, 7);
    let (x, settings) = (coded(&case, 1), Penalised::new(case.family, Penalty::Lasso));
    let mut residualised = x.clone();
    for (product, parts) in [(7, &[3, 4, 5][..]), (8, &[3, 4, 5]), (9, &[5, 6])] {
        let mut parts = x.select(Axis(1), parts);
        parts.push_column(Array1::ones(160).view()).unwrap();
        let slopes =
            oracle::inverse(&parts.t().dot(&parts)).dot(&parts.t().dot(&x.column(product)));
        residualised.column_mut(product).scaled_add(-1.0, &parts.dot(&slopes));
    }
    let settings =
        settings.groups(CODED_GROUPS).tuning(Tuning::Aic).min_ratio(0.01).path_length(20);
    let plain = settings.fit(residualised.view(), case.y.view()).unwrap();
    // The columns are reversed, so that the products come before their parts.
    let x = x.slice(s![.., ..;-1]).to_owned();
    let settings = settings.groups(CODED_GROUPS.into_iter().rev());
    let settings =
        settings.hierarchy(CODED_HIERARCHY.map(|(product, part)| (9 - product, 9 - part)));
    let fit = settings.fit(x.view(), case.y.view()).unwrap();
    assert!(gap(&etas(&x, &fit), &etas(&residualised, &plain)) < 1e-6);
    assert!(fit.path().coefficients().row(19).iter().all(|&beta| beta != 0.0));
}

#[test]
fn each_fold_is_orthonormalised_on_its_own() {
    for intercept in [Intercept::Unpenalised, Intercept::Absent] {
        let case = draw(Family::Binomial, (160, 4), 0.3, 7);
        let x = coded(&case, 0);
        let settings = Penalised::new(case.family, Penalty::Lasso)
            .groups(CODED_GROUPS)
            .hierarchy(CODED_HIERARCHY)
            .intercept(intercept)
            .lambdas([0.05, 0.02, 0.01])
            .tolerance(1e-8);
        let fit =
            settings.clone().fold_labels((0..160).map(|row| row % 5)).fit(x.view(), case.y.view());
        let mut means = [0.0; 3];
        for fold in 0..5 {
            let (out, rest): (Vec<_>, Vec<_>) = (0..160).partition(|row| row % 5 == fold);
            let [(x, y), (new_x, new_y)] =
                [&rest, &out].map(|rows| (x.select(Axis(0), rows), case.y.select(Axis(0), rows)));
            let trained = settings.clone().tuning(Tuning::Aic).fit(x.view(), y.view()).unwrap();
            for (step, mean) in means.iter_mut().enumerate() {
                let model = trained.path().model(step).unwrap();
                *mean += model.deviance(&Sample::new(new_x.view(), new_y.view())).unwrap() / 160.0;
            }
        }
        assert!(gap(&means, &fit.unwrap().cross_validation().unwrap().deviance) < 1e-7);
    }
}

#[test]
fn a_group_pays_for_its_rank_and_single_columns_keep_their_bits() {
    let case = draw(Family::Binomial, (100, 5), 0.3, 3);
    let fit = |settings: Penalised, x: &Array2<f64>| settings.fit(x.view(), case.y.view()).unwrap();
    let mcp = Penalised::new(case.family, Penalty::MCP).path_length(15).min_ratio(0.1);
    let [plain, single] = [mcp.clone(), mcp.clone().groups(0..5)].map(|each| fit(each, &case.x));
    assert_eq!(plain.path().coefficients(), single.path().coefficients());

    let mut padded = case.x.clone();
    padded.push_column((&case.x.column(0) - &case.x.column(1)).view()).unwrap();
    padded.push_column(Array1::ones(100).view()).unwrap();
    let full_rank = fit(mcp.clone().groups([0, 0, 1, 1, 2]), &case.x);
    let aliased = fit(mcp.groups([0, 0, 1, 1, 2, 0, 1]), &padded);
    let slopes = aliased.path().coefficients();
    assert!(gap(slopes.slice(s![.., ..5]), full_rank.path().coefficients()) < 1e-9);
    assert!(slopes.slice(s![.., 5..]).iter().all(|&beta| beta == 0.0));
}

#[test]
fn degenerate_groups_give_finite_fits_or_errors() {
    let mut fitted = 0;
    for seed in 0..600 {
        let case = Case::degenerate(seed).grouped(seed);
        let settings = Penalised::new(case.family, PENALTIES[seed as usize / 9 % 3])
            .groups(case.groups.clone())
            .intercept(case.intercept)
            .tuning(if seed % 2 == 0 { Tuning::CvMin } else { Tuning::Bic })
            .path_length(8)
            .min_ratio(0.01);
        if let Ok(fit) = settings.fit_sample(&case.sample()) {
            assert!(fit.path().coefficients().iter().all(|beta| beta.is_finite()), "{seed}");
            fitted += 1;
        }
    }
    assert!(fitted > 100, "{fitted}");
}

#[test]
fn bad_groups_and_factors_are_refused_by_name() {
    let case = draw(Family::Gaussian, (30, 4), 0.0, 0);
    let lasso = || Penalised::new(case.family, Penalty::Lasso);
    for (settings, name) in [
        (lasso().groups([0, 1]), "groups"),
        (lasso().groups(0..4).blends([0.5]), "groups"),
        (Penalised::new(case.family, Penalty::Ridge).groups(0..4), "groups"),
        (lasso().hierarchy([(0, 1), (1, 0)]), "hierarchy"),
        (lasso().hierarchy([(4, 1)]), "hierarchy"),
        (lasso().penalty_factors([1.0]), "penalty_factors"),
        (lasso().penalty_factors([1.0, 1.0, 1.0, -1.0]), "penalty_factors"),
        (lasso().penalty_factors([1.0, 1.0, 1.0, f64::NAN]), "penalty_factors"),
        (lasso().groups([0, 0, 1, 2]).penalty_factors([1.0, 2.0, 1.0, 1.0]), "penalty_factors"),
    ] {
        let error: Error = settings.fit_sample(&case.sample()).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

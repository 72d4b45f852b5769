//! The paths of the models without a canonical link, against their optimality conditions and definitions.

use baselines::{
    Error, Estimator, Family, Fitted, Penalised, PenalisedFit, Penalty, Sample, Tuning, Warning,
};
use mic_core::{Ability, Glm, Model, Weighting};
use ndarray::{Array1, Array2, Axis};
use testkit::{Case, Design, oracle};

use crate::optimality::derivative;

const PENALTIES: [Penalty; 6] = [
    Penalty::Lasso,
    Penalty::SCAD,
    Penalty::MCP,
    Penalty::Ridge,
    Penalty::ElasticNet(0.5),
    Penalty::AdaptiveLasso(1.0),
];

pub fn families() -> impl Iterator<Item = Family> {
    testkit::MODELS.iter().copied().filter(|family| family.has(Ability::OnePredictor))
}

/// −L over the total weight, up to a constant, after adding `change` to the intercept and the standardised slopes.
pub fn loss(
    case: &Case,
    sample: &Sample<'_>,
    (model, theta): (&Model, Option<f64>),
    change: &[(usize, f64)],
) -> f64 {
    let (mut intercept, mut slopes) = (model.intercept(), model.coefficients().to_owned());
    for &(j, change) in change {
        let (centre, spread) = if j == 0 { (-1.0, 1.0) } else { moments(case, j - 1) };
        intercept -= change * centre / spread;
        if j > 0 {
            slopes[j - 1] += change / spread;
        }
    }
    let model = Model::new(case.family, intercept, slopes);
    let Some(theta) = theta else {
        return model.deviance(sample).unwrap() / 2.0 / case.weights.sum();
    };
    let means = model.predict_with_offset(case.x.view(), case.offset.view()).unwrap();
    let each = |(y, mean): (&f64, f64)| (y + theta) * libm::log(theta + mean) - y * libm::log(mean);
    Array1::from_iter(case.y.iter().zip(means).map(each)).dot(&case.weights) / case.weights.sum()
}

pub fn moments(case: &Case, j: usize) -> (f64, f64) {
    let (column, share) = (case.x.column(j), &case.weights / case.weights.sum());
    let centre = column.dot(&share);
    (centre, (&column - centre).pow2().dot(&share).sqrt())
}

/// The largest breach of the optimality conditions along a path, as a share of the first λ of the LASSO. Every
/// derivative is a finite difference.
fn breach(case: &Case, sample: &Sample<'_>, penalty: Penalty, fit: &PenalisedFit) -> f64 {
    let (p, null) = (case.x.ncols(), Glm::new(case.family).columns([]).fit_sample(sample).unwrap());
    let at = |model: &Model, j, change| loss(case, sample, (model, fit.theta()), &[(j, change)]);
    let score = |model: &Model, j| (at(model, j, -1e-5) - at(model, j, 1e-5)) / 2e-5;
    // At a GLM's null fit, Fisher's information in every column is the intercept's curvature.
    let scales = Vec::from_iter((1..=p).map(|j| {
        let at = |change| {
            at(null.model(), if case.family.has(Ability::Intercept) { 0 } else { j }, change)
        };
        (at(1e-3) + at(-1e-3) - 2.0 * at(0.0)) / 1e-6
    }));
    let mut worst = 0.0_f64;
    for (step, &lambda) in fit.path().lambdas().iter().enumerate() {
        let model = fit.path().model(step).unwrap();
        worst = worst.max(score(&model, 0).abs());
        for (j, v) in scales.iter().enumerate() {
            let (score, beta) =
                (score(&model, j + 1), model.coefficients()[j] * moments(case, j).1);
            worst = worst.max(match beta {
                _ if penalty == Penalty::Ridge => (score - lambda * beta).abs(),
                0.0 => score.abs() - lambda,
                _ => (score - derivative(penalty, v * beta.abs(), lambda).copysign(beta)).abs(),
            });
        }
    }
    worst / (1..=p).map(|j| score(null.model(), j).abs()).fold(0.0, f64::max)
}

fn assert_stationary(case: &Case, sample: &Sample<'_>, min_ratio: f64) {
    for penalty in &PENALTIES[..4] {
        let ratio = if *penalty == Penalty::Ridge { 1e-3 * min_ratio } else { min_ratio };
        let settings = Penalised::new(case.family, *penalty)
            .tuning(Tuning::Aic)
            .path_length(12)
            .min_ratio(ratio);
        for (tolerance, most) in [(1e-7, 1e-5), (3e-4, 2e-3)] {
            let fit = settings.clone().tolerance(tolerance).fit_sample(sample).unwrap();
            let (breach, length) =
                (breach(case, sample, *penalty, &fit), fit.path().lambdas().len());
            assert!(
                breach < most && length == 12,
                "{:?} {penalty:?} {:?}: {breach}, {length}",
                case.family,
                case.x.dim()
            );
        }
    }
}

#[test]
fn every_point_of_a_path_is_stationary() {
    for (family, seed) in families().flat_map(|family| (0..6).map(move |seed| (family, seed))) {
        let mut case = Case::of_model(family, seed, 6);
        case.offset.fill(0.0);
        case.weights.iter_mut().step_by(3).for_each(|weight| *weight += (seed % 2) as f64);
        assert_stationary(&case, &case.sample(), 0.01);
    }
}

#[test]
fn wide_paths_are_stationary() {
    for family in [Family::Cox, Family::BinomialProbit, Family::Gamma, Family::NegativeBinomial] {
        let mut beta = vec![0.8, 0.0, -0.6];
        beta.resize(70, 0.0);
        let case = Design { family, n: 60, beta, rho: 0.4, binary: false }.draw_typical(1);
        assert_stationary(&case, &case.sample(), 0.45);
    }
}

/// Times with many ties, and strata that nearly follow the second column.
fn tied(p: usize) -> (Case, Array1<f64>, Vec<usize>) {
    let mut beta = vec![0.8, 0.5, -0.6];
    beta.resize(p, 0.0);
    let mut case =
        Design { family: Family::Cox, n: 90, beta, rho: 0.4, binary: false }.draw_typical(2);
    case.y.mapv_inplace(|time| (5.0 * time).ceil());
    let entry = Array1::from_shape_fn(90, |i| (case.y[i] * (i % 3) as f64 / 3.0).floor());
    let strata = case.x.column(1).mapv(|x| (1.5 * x + 9.0) as usize).to_vec();
    (case, entry, strata)
}

#[test]
fn a_cox_path_allows_for_efrons_ties_strata_entry_and_weights() {
    let (mut case, entry, strata) = tied(5);
    case.weights.iter_mut().step_by(4).for_each(|weight| *weight = 2.5);
    case.offset.iter_mut().step_by(3).for_each(|offset| *offset = 0.4);
    assert_stationary(&case, &case.sample().entry(entry.view()).strata(&strata), 0.01);
}

/// With more columns than rows too, where the trace is taken another way.
#[test]
fn cox_ridge_charges_the_trace_of_the_exact_information() {
    for (p, ratio) in [(4, 1e-6), (95, 2e-4)] {
        let (case, _, strata) = tied(p);
        let sample = case.sample().strata(&strata);
        let ridge =
            Penalised::new(Family::Cox, Penalty::Ridge).tuning(Tuning::Aic).min_ratio(ratio);
        let fit = ridge.path_length(30).fit_sample(&sample).unwrap();
        let trace = |step: usize| {
            let (model, lambda) = (fit.path().model(step).unwrap(), fit.path().lambdas()[step]);
            let at = |j: usize, k: usize, a: f64, b: f64| {
                loss(&case, &sample, (&model, None), &[(j + 1, a), (k + 1, b)])
            };
            let (level, single) =
                (at(0, 0, 0.0, 0.0), Vec::from_iter((0..p).map(|j| at(j, j, 1e-4, 0.0))));
            let information = Array2::from_shape_fn((p, p), |(j, k)| {
                (at(j, k, 1e-4, 1e-4) - single[j] - single[k] + level) / 1e-8
            });
            let inverse = oracle::inverse(&(&information + Array2::<f64>::eye(p) * lambda));
            (inverse * information).sum()
        };
        let chosen = fit.chosen();
        let aic = |step: usize| fit.path().deviances()[step] + 2.0 * trace(step);
        if let [Warning::SizeLimit(most)] = *fit.warnings() {
            assert!(p > 4 && (trace(chosen)..trace(chosen + 1)).contains(&(most as f64)));
        } else {
            assert!(aic(chosen) < aic(chosen - 1).min(aic(chosen + 1)), "{p}: {chosen}");
        }
    }
}

#[test]
fn bic_counts_the_events() {
    for seed in 0..20 {
        let mut case = Case::of_model(Family::Cox, seed, 8);
        case.status.iter_mut().flatten().skip(30).for_each(|event| *event = false);
        let events = case.status.iter().flatten().filter(|&&event| event).count() as f64;
        let fit = Penalised::new(Family::Cox, Penalty::Lasso)
            .tuning(Tuning::Bic)
            .fit_sample(&case.sample())
            .unwrap();
        let bic = |step: usize| {
            let model = fit.path().model(step).unwrap();
            model.deviance(&case.sample()).unwrap()
                + libm::log(events) * model.support().len() as f64
        };
        assert!(
            (0..fit.path().lambdas().len()).all(|step| bic(step) >= bic(fit.chosen()) - 1e-9),
            "{seed}"
        );
    }
}

#[test]
fn folds_share_the_events_out_and_split_a_frequency_as_its_rows() {
    let (mut case, ..) = tied(4);
    case.weights.iter_mut().step_by(2).for_each(|weight| *weight = 3.0);
    let (sample, status) =
        (case.sample().weights_as(Weighting::Frequency), case.status.as_ref().unwrap());
    let mut events = [0.0_f64; 7];
    for (fold, part) in baselines::split_folds(Family::Cox, &sample, 7, 1).unwrap() {
        events[fold] += f64::from(status[part.row]) * part.count;
    }
    assert!(events.iter().all(|a| events.iter().all(|b| a - b <= 1.0)), "{events:?}");

    let rows =
        Vec::from_iter((0..90).flat_map(|i| std::iter::repeat_n(i, case.weights[i] as usize)));
    let (x, y) = (case.x.select(Axis(0), &rows), case.y.select(Axis(0), &rows));
    let status = Vec::from_iter(rows.iter().map(|&i| status[i]));
    let lasso = Penalised::new(Family::Cox, Penalty::Lasso).min_ratio(0.01).tolerance(1e-8);
    let [short, long] = [sample, Sample::new(x.view(), y.view()).status(&status)]
        .map(|own| lasso.fit_sample(&own).unwrap());
    let [short, long] =
        [&short, &long].map(|fit| Array1::from(fit.cross_validation().unwrap().deviance.clone()));
    assert!((short - long).abs().sum() < 1e-5);
}

/// Most folds then have no event, and their rows still count in the others' risk sets.
#[test]
fn a_fold_without_events_counts() {
    let mut case = Case::of_model(Family::Cox, 1, 4);
    case.status.iter_mut().flatten().skip(12).for_each(|event| *event = false);
    let (n, sample) = (case.y.len(), case.sample());
    let lasso = Penalised::new(Family::Cox, Penalty::Lasso).lambdas([0.01]).tolerance(1e-8);
    let held_out = (0..n).map(|row| {
        let weights = Array1::from_shape_fn(n, |i| f64::from(i != row));
        let others = sample.weights(weights.view());
        let fit = lasso.clone().tuning(Tuning::Bic).fit_sample(&others).unwrap();
        fit.model().deviance(&sample).unwrap() - fit.model().deviance(&others).unwrap()
    });
    let expected = held_out.sum::<f64>() / n as f64;
    let fit = lasso.fold_labels(0..n).fit_sample(&sample).unwrap();
    assert!((fit.cross_validation().unwrap().deviance[0] - expected).abs() < 1e-7);
}

#[test]
fn every_method_and_rule_finds_the_strong_effects() {
    for family in families() {
        let size = if family.is_bounded() { 1.5 } else { 0.6 };
        let design =
            Design { family, n: 400, beta: vec![size, 0.0, -size, 0.0], rho: 0.3, binary: false };
        let (case, other) = (design.draw_typical(1), design.draw_typical(2));
        let ml = Glm::new(family).fit_sample(&case.sample()).unwrap();
        let relaxed = Penalised::new(family, Penalty::Lasso).blends([1.0, 0.5, 0.0]);
        for method in
            PENALTIES.map(|penalty| Penalised::new(family, penalty)).into_iter().chain([relaxed])
        {
            for &tuning in Tuning::ALL {
                let method = method.clone().tuning(tuning).folds(4).path_length(25);
                let fit = match tuning {
                    Tuning::Validation => method.fit_validated(&case.sample(), &other.sample()),
                    _ => method.fit_sample(&case.sample()),
                };
                let fit = fit.unwrap();
                let least = if tuning == Tuning::CvOneSe { 0.2 } else { 0.6 };
                let is_near = |j: usize| {
                    (least..1.15).contains(&(fit.coefficients()[j] / ml.coefficients()[j]))
                };
                let is_sound = fit.warnings().iter().all(|own| *own == Warning::EndOfPath);
                assert!(
                    is_near(0) && is_near(2) && is_sound,
                    "{method:?}: {:?} {:?}",
                    fit.model(),
                    fit.warnings()
                );
            }
        }
    }
}

#[test]
fn a_monotone_likelihood_is_named() {
    let x = Array2::from_shape_fn((40, 1), |(i, _)| f64::from(i % 2 == 0));
    let times = Array1::from_shape_fn(40, |i| 1.0 + i as f64);
    let status = Vec::from_iter((0..40).map(|i| i % 2 == 0));
    let fit = Penalised::new(Family::Cox, Penalty::MCP)
        .fit_sample(&Sample::new(x.view(), times.view()).status(&status))
        .unwrap();
    assert!(fit.warnings().contains(&Warning::Monotone), "{fit:?}");
}

/// The counts are 0 for the five least x, and the line through the others is negative there.
#[test]
fn a_path_ends_before_a_boundary() {
    let x = Array2::from_shape_fn((40, 1), |(i, _)| (i / 2) as f64);
    let counts = x.column(0).mapv(|x| (x - 4.0).max(0.0));
    let lasso = Penalised::new(Family::PoissonIdentity, Penalty::Lasso);
    let fit = lasso.clone().tuning(Tuning::Bic).fit(x.view(), counts.view()).unwrap();
    assert_eq!(fit.warnings(), [Warning::Boundary, Warning::PathEnded]);
    assert!(fit.intercept() > 0.0 && fit.intercept() < 0.5, "{:?}", fit.model());

    // With a group of zeros, it is reached in one jump.
    let x = Array2::from_shape_fn((40, 1), |(i, _)| f64::from(i % 2 == 0));
    let counts = Array1::from_shape_fn(40, |i| [3.0, 0.0, 5.0, 0.0][i % 4]);
    let refusal = lasso.fit(x.view(), counts.view()).unwrap_err().to_string();
    assert!(refusal.contains("boundary"), "{refusal}");
}

#[test]
fn counts_with_no_overdispersion_give_the_poisson_path_and_a_warning() {
    let x = Array2::from_shape_fn((60, 2), |(i, j)| (i % (3 + 4 * j)) as f64);
    let counts = Array1::from_shape_fn(60, |i| (3 + 2 * (i % 3) + i % 2) as f64);
    let [ours, poisson] = [Family::NegativeBinomial, Family::Poisson].map(|family| {
        let lasso = Penalised::new(family, Penalty::Lasso).lambdas([0.1]).tolerance(1e-8);
        lasso.fit(x.view(), counts.view()).unwrap()
    });
    assert_eq!(ours.warnings(), [Warning::InfiniteTheta]);
    assert!((&ours.coefficients() - &poisson.coefficients()).abs().sum() < 1e-5, "{ours:?}");
}

#[test]
fn degenerate_data_give_finite_numbers_or_an_error() {
    for &family in Family::VARIANTS {
        let mut fitted = 0;
        for seed in 0..48 {
            let case = crate::models::degenerate(family, seed);
            let method = Penalised::new(family, PENALTIES[seed as usize % 6]).path_length(15);
            for method in [method.clone(), method.tuning(Tuning::Aic)] {
                let Ok(fit) = method.fit_sample(&case.sample()) else { continue };
                let mut numbers =
                    fit.coefficients().into_iter().copied().chain([fit.deviance(), fit.lambda()]);
                assert!(numbers.all(f64::is_finite), "{family:?} {seed}: {fit:?}");
                fitted += 1;
            }
        }
        assert!(fitted > 8 || !family.has(Ability::OnePredictor), "{family:?}: {fitted}");
    }
    let refusal = Penalised::new(Family::ZeroInflatedPoisson, Penalty::Lasso).check();
    assert!(matches!(refusal, Err(Error::Unsupported(text)) if text.contains("zero-inflated")));
}

//! Fits whose maximum may have a mean at the end of its range, against a barrier method and enumeration.

use baselines::{BestSubset, Direction, Estimator, Family, Fitted, Sample, Stepwise, Warning};
use libm::log;
use mic_core::{Glm, GlmFit, Link, Mic, Solver};
use ndarray::{Array1, Array2, Axis};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use testkit::{Case, Design, oracle};

/// The deviance of these is convex, so a maximum is the only one.
const CONVEX: [Family; 3] =
    [Family::BinomialLog, Family::BinomialIdentity, Family::PoissonIdentity];

/// Means that come up against the ends of their range. Some cases have indicators, ties, weights or an offset.
fn pressed(family: Family, seed: u64, p: usize) -> Case {
    let mut rng = ChaCha8Rng::seed_from_u64(seed + 500);
    let (centre, size, range) = match (family.link(), family.takes_trials()) {
        (Link::Log, _) => (-0.7, 0.5, (-9.0, -1e-9)),
        (_, true) => (0.5, 0.35, (1e-9, 1.0 - 1e-9)),
        (Link::Identity, _) if !family.has_scale() => (1.5, 1.2, (1e-9, 99.0)),
        _ => (1.5, 1.2, (0.05, 99.0)),
    };
    let beta = (0..p).map(|_| f64::from(rng.random_bool(0.6)) * rng.random_range(-size..size));
    let (beta, n) = (Vec::from_iter(beta), rng.random_range(30..200));
    let design =
        Design { family, n, beta, rho: rng.random_range(-0.3..0.8), binary: seed % 2 == 1 };
    let mut case = Design { family: Family::Gaussian, ..design.clone() }.draw_around(0.0, seed);
    if seed.is_multiple_of(3) {
        case.x.mapv_inplace(f64::round);
    }
    if seed % 5 == 4 {
        case.weights.mapv_inplace(|_| rng.random_range(0.2..3.0));
        case.offset.mapv_inplace(|_| rng.random_range(-0.1..0.1));
    }
    let eta = case.x.dot(&ndarray::aview1(&design.beta)) + centre + &case.offset;
    let y = design.respond(&eta.mapv(|eta| eta.clamp(range.0, range.1)), seed);
    Case { family, y, ..case }
}

/// A row's deviance with its first two derivatives in η, from the density.
fn row(family: Family, y: f64, eta: f64) -> [f64; 3] {
    // −2·ln u, where u has this slope and curvature.
    let of_log = |u: f64, slope: f64, curvature: f64| {
        [-2.0 * log(u), -2.0 * slope / u, 2.0 * (slope * slope / (u * u) - curvature / u)]
    };
    match (family, y > 0.0) {
        (Family::BinomialLog, true) => [-2.0 * eta, -2.0, 0.0],
        (Family::BinomialLog, false) => of_log(-libm::expm1(eta), -libm::exp(eta), -libm::exp(eta)),
        (Family::BinomialIdentity, true) => of_log(eta, 1.0, 0.0),
        (Family::BinomialIdentity, false) => of_log(1.0 - eta, -1.0, 0.0),
        (_, false) => [2.0 * eta, 2.0, 0.0],
        (_, true) => {
            let [value, slope, curvature] = of_log(eta / y, 1.0 / y, 0.0);
            [y * value + 2.0 * (eta - y), y * slope + 2.0, y * curvature]
        }
    }
}

/// The least deviance of some `columns`, by Newton's method on it plus an ever weaker logarithmic barrier.
fn least_deviance(case: &Case, columns: &[usize]) -> f64 {
    let ones = Array2::ones((case.y.len(), 1));
    let x = ndarray::concatenate![Axis(1), ones, case.x.select(Axis(1), columns)];
    let (edges, start): (&[(f64, f64)], f64) = match case.family {
        Family::BinomialLog => (&[(0.0, -1.0)], -1.0),
        Family::BinomialIdentity => (&[(0.0, 1.0), (1.0, -1.0)], 0.5),
        _ => (&[(0.0, 1.0)], 1.0),
    };
    let rows = |beta: &Array1<f64>, strength: f64| {
        let mut rows = Array2::zeros((case.y.len(), 3));
        for (i, &eta) in (x.dot(beta) + &case.offset).iter().enumerate() {
            let mut parts = Array1::from_iter(row(case.family, case.y[i], eta)) * case.weights[i];
            for &(edge, side) in edges {
                let room = side * (eta - edge);
                parts.scaled_add(
                    strength,
                    &ndarray::array![-log(room), -side / room, 1.0 / (room * room)],
                );
            }
            rows.row_mut(i).assign(&parts);
        }
        rows
    };
    let mut beta = Array1::zeros(x.ncols());
    beta[0] = start;
    for strength in [1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8] {
        for _ in 0..50 {
            let here = rows(&beta, strength);
            let gradient = x.t().dot(&here.column(1));
            let step = oracle::inverse(&(&x.t() * &here.column(2)).dot(&x)).dot(&gradient);
            let trials = (0..40).map(|halvings| &beta - &step / libm::exp2(f64::from(halvings)));
            let is_lower =
                |trial: &Array1<f64>| rows(trial, strength).column(0).sum() < here.column(0).sum();
            let is_worth = step.dot(&gradient) > 1e-3 * strength;
            let Some(next) = trials.take_while(|_| is_worth).find(is_lower) else { break };
            beta = next;
        }
    }
    rows(&beta, 0.0).column(0).sum()
}

fn subset(mask: usize) -> Vec<usize> {
    (0..8).filter(|j| mask >> j & 1 == 1).collect()
}

/// The ML fit of each subset of the columns, at its mask.
fn every_fit(case: &Case) -> Vec<GlmFit> {
    let fit = |mask| Glm::new(case.family).columns(subset(mask)).fit_sample(&case.sample());
    (0..1 << case.x.ncols()).map(|mask| fit(mask).unwrap()).collect()
}

fn is_on_boundary(fit: &impl Fitted) -> bool {
    fit.warnings().contains(&Warning::Boundary)
}

#[test]
fn the_fit_is_the_maximum_that_a_barrier_method_finds() {
    for family in CONVEX {
        let mut on_boundary = 0;
        for seed in 0..40 {
            let case = pressed(family, seed, 4);
            let fit = Glm::new(family).fit_sample(&case.sample()).unwrap();
            let least = least_deviance(&case, &[0, 1, 2, 3]);
            // The barrier's own error is its last strength for each constraint.
            assert!((-1e-5..1e-8).contains(&(fit.deviance() - least)), "{seed}: {least} {fit:?}");
            assert!((fit.model().deviance(&case.sample()).unwrap() - least).abs() < 1e-5);

            let means = fit.model().predict_with_offset(case.x.view(), case.offset.view()).unwrap();
            let top = if family.takes_trials() { 1.0 } else { f64::INFINITY };
            let room = means.iter().map(|mean| mean.min(top - mean)).fold(1.0, f64::min);
            let expected = if room < 1e-9 { &[Warning::Boundary][..] } else { &[] };
            assert!(room > 0.0 && fit.warnings() == expected, "{seed}: {room} {fit:?}");
            on_boundary += usize::from(is_on_boundary(&fit));
        }
        assert!((10..40).contains(&on_boundary), "{family:?}: {on_boundary}");
    }
}

/// Every family in which η has a range, but for the quasi ones, which fit as their namesakes do.
fn bounded() -> impl Iterator<Item = Family> {
    Family::VARIANTS.iter().copied().filter(|family| family.is_bounded() && !family.is_quasi())
}

#[test]
fn no_model_fits_worse_than_one_inside_it() {
    for (family, seed) in bounded().flat_map(|family| (0..40).map(move |seed| (family, seed))) {
        let fits = every_fit(&pressed(family, seed, 4));
        for (mask, fit) in fits.iter().enumerate() {
            assert!(!fit.warnings().contains(&Warning::NotConverged), "{seed}: {fit:?}");
            for inner in subset(mask).into_iter().map(|j| &fits[mask ^ (1 << j)]) {
                assert!(fit.deviance() < inner.deviance() + 1e-6, "{seed}: {fit:?} {inner:?}");
            }
        }
    }
}

#[test]
fn the_selectors_compare_the_maxima_on_the_boundary() {
    for family in CONVEX.into_iter().chain([Family::NegativeBinomialIdentity]) {
        let mut on_boundary = 0;
        for seed in 0..30 {
            let case = pressed(family, seed, 4);
            let (sample, bics) =
                (case.sample(), Vec::from_iter(every_fit(&case).iter().map(GlmFit::bic)));
            let least = bics.iter().copied().fold(f64::INFINITY, f64::min);
            let best = BestSubset::new(family).fit_sample(&sample).unwrap();
            assert!((best.refit().bic() - least).abs() < 1e-6, "{seed}: {least} {best:?}");
            on_boundary += usize::from(is_on_boundary(&best));

            // Under so sharp a dent, MIC's objective is best subset's.
            let mic = Mic::new(family).sharpness(1e8).fit_sample(&sample).unwrap();
            assert!((mic.objective() - best.objective()).abs() < 1e-5, "{seed}: {mic:?} {best:?}");
            assert_eq!(mic.warnings(), best.warnings(), "{family:?} {seed}");

            for (direction, mut mask) in [(Direction::Forward, 0), (Direction::Backward, 15)] {
                let fit = Stepwise::new(family).direction(direction).fit_sample(&sample).unwrap();
                for step in fit.steps() {
                    mask ^= 1 << step.columns[0];
                    let (ours, expected) = (step.objective - best.objective(), bics[mask] - least);
                    assert!((ours - expected).abs() < 1e-6, "{seed}: {fit:?}");
                }
                let open =
                    (0..4).filter(|j| (mask >> j & 1 == 1) == (direction == Direction::Backward));
                let next = open.map(|j| bics[mask ^ (1 << j)]).fold(f64::INFINITY, f64::min);
                assert!(next > bics[mask] - 1e-6, "{seed}: {fit:?}");
            }
        }
        assert!(on_boundary >= 10, "{family:?}: {on_boundary}");
    }
}

/// The search is a heuristic, and here has many constraints to mislead it and as few as 30 rows.
#[test]
fn among_many_columns_mics_search_seldom_misses_the_best_subset() {
    let mut misses = Vec::new();
    for (family, seed) in CONVEX.iter().flat_map(|&family| (0..30).map(move |seed| (family, seed)))
    {
        let case = pressed(family, seed, 12);
        let best = BestSubset::new(family).fit_sample(&case.sample()).unwrap();
        let mic = Mic::new(family).fit_sample(&case.sample()).unwrap();
        if mic.objective() > best.objective() + 1e-4 {
            misses.push((family, seed));
        }
    }
    assert!(misses.len() <= 3, "{misses:?}");
}

/// Under a wide dent the minimum is shrunken, and so is no ML fit. No point near it that is in range may be lower.
#[test]
fn each_of_mics_solvers_ends_at_a_minimum_along_the_boundary() {
    const A: f64 = 10.0;
    for (family, seed) in CONVEX.iter().flat_map(|&family| (0..20).map(move |seed| (family, seed)))
    {
        let (case, mut rng) = (pressed(family, seed, 4), ChaCha8Rng::seed_from_u64(seed));
        let power = [1, 3][seed as usize / 2 % 2];
        // Q, with the intercept that is as near to the given one as keeps every mean in range.
        let objective = |intercept: f64, gamma: &Array1<f64>| {
            let dents = gamma.mapv(|gamma| libm::tanh(A * gamma * gamma));
            let beta = gamma * dents.mapv(|dent| libm::pow(dent, f64::from(power)));
            let (eta, (low, high)) = (case.x.dot(&beta) + &case.offset, family.domain());
            let intercept = eta.fold(intercept, |b, eta| b.max(low + 1e-13 - eta));
            let intercept = eta.fold(intercept, |b, eta| b.min(high - 1e-13 - eta));
            if eta.iter().any(|eta| eta + intercept <= low) {
                return f64::INFINITY;
            }
            let each = |i: usize| case.weights[i] * row(family, case.y[i], eta[i] + intercept)[0];
            (0..eta.len()).map(each).sum::<f64>() + log(eta.len() as f64) * dents.sum()
        };
        for &solver in Solver::ALL {
            let mic = Mic::new(family).sharpness(A).power(power).solver(solver).iterations(10);
            let fit = mic.fit_sample(&case.sample()).unwrap();
            assert!(!fit.warnings().contains(&Warning::NotConverged), "{seed}: {fit:?}");
            let least = objective(fit.intercept(), &fit.gamma().to_owned());
            assert!(least.is_finite(), "{seed}: {fit:?}");
            for _ in 0..40 {
                let mut nudge = |value: f64| value * rng.random_range(0.999..1.001);
                let nearby = objective(nudge(fit.intercept()), &fit.gamma().mapv(&mut nudge));
                assert!(nearby > least - 1e-7, "{solver} {seed}: {nearby} {least} {fit:?}");
            }
        }
    }
}

/// With a mean of its own for each group, the fit is each group's share of successes, even if that is 0 or 1.
#[test]
fn whole_groups_on_the_boundary_keep_their_own_means_in_any_units() {
    let shares = [0.5, 1.0, 0.25, 0.0];
    let y = Array1::from_shape_fn(400, |i| f64::from((i / 4 % 4) as f64 / 4.0 < shares[i % 4]));
    for (origin, unit) in [(0.0, 1.0), (2e6, 0.3), (0.0, 1e-9)] {
        let x = Array2::from_shape_fn((400, 3), |(i, j)| origin + unit * f64::from(i % 4 == j + 1));
        let sample = Sample::new(x.view(), y.view());
        for family in
            [Family::BinomialIdentity, Family::QuasiBinomialIdentity, Family::PoissonIdentity]
        {
            let fit = Glm::new(family).fit_sample(&sample).unwrap();
            let means = fit.predict(x.view()).unwrap();
            assert!((0..4).all(|i| (means[i] - shares[i]).abs() < 1e-7), "{fit:?}");
            assert!((fit.model().deviance(&sample).unwrap() - fit.deviance()).abs() < 1e-4);
            assert_eq!(fit.warnings(), [Warning::Boundary]);
        }
        // The logarithm of the last group's share is infinite.
        let fit = Glm::new(Family::BinomialLog).fit_sample(&sample).unwrap();
        assert_eq!(fit.warnings(), [Warning::Separation, Warning::Boundary]);
    }
}

#[test]
fn robust_errors_on_a_boundary_rest_on_every_cluster() {
    for (family, seed) in
        CONVEX.iter().flat_map(|&family| (0..10).map(move |seed| (family, 6 * seed + 2)))
    {
        let case = pressed(family, seed, 3);
        let clusters = Vec::from_iter((0..case.y.len()).map(|row| row / 2));
        let fit = Glm::new(family).fit_sample(&case.sample().clusters(&clusters)).unwrap();
        assert!(
            fit.warnings().iter().all(|warning| *warning == Warning::Boundary),
            "{seed}: {fit:?}"
        );
    }
}

/// The mean response less the mean offset is out of range for the last row.
#[test]
fn an_offset_is_taken_if_any_intercept_keeps_the_probabilities_in_range() {
    let (x, y) = (Array2::zeros((20, 0)), Array1::from_shape_fn(20, |i| f64::from(i % 2 == 1)));
    let offset = Array1::from_shape_fn(20, |i| 0.7 * f64::from(i == 19));
    let sample = Sample::new(x.view(), y.view()).offset(offset.view());
    let fit = Glm::new(Family::BinomialIdentity).fit_sample(&sample).unwrap();
    assert!((fit.intercept() - 0.3).abs() < 1e-9 && is_on_boundary(&fit), "{fit:?}");
}

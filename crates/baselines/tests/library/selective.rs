//! Selective inference against a closed form, against brute force on shifted data, and by simulation.

use std::f64::consts::SQRT_2;

use baselines::{BestSubset, Estimator, Family, Fitted, Intercept, Selective, Unavailable};
use mic_core::{Glm, Mic, Solver};
use ndarray::Array1;
use testkit::{Case, Design, oracle};

fn by_mic(mic: Mic, case: &Case) -> Result<Selective, Unavailable> {
    let mic = mic.intercept(case.intercept).groups(case.groups.clone());
    mic.selective(&case.sample(), &mic.fit_sample(&case.sample()).unwrap())
}

fn by_subset(case: &Case) -> Result<Selective, Unavailable> {
    let subset = BestSubset::new(case.family).intercept(case.intercept).groups(case.groups.clone());
    subset.selective(&case.sample(), &subset.fit_sample(&case.sample()).unwrap())
}

/// With one column, BIC selects it when its squares exceed RSS·(n^(1/n) − 1).
#[test]
fn one_column_with_a_known_sigma_equals_the_closed_form() {
    let (n, sigma, mut checked) = (50.0, 1.1, 0);
    for seed in 0..60 {
        let beta = vec![[0.3, -0.4, 0.8][seed as usize % 3]];
        let case = Design { beta, ..Design::paper(Family::Gaussian, 50) }.draw(seed);
        let (x, y) = (case.x.column(0), &case.y);
        let (estimate, error) = (x.dot(y) / x.dot(&x), sigma / x.dot(&x).sqrt());
        let rss = y.dot(y) - estimate * x.dot(y);
        let edge = (rss * (libm::pow(n, 1.0 / n) - 1.0) / x.dot(&x)).sqrt();
        let distribution = |beta: f64| {
            let under = |b: f64| libm::erfc((beta - b) / error / SQRT_2) / 2.0;
            let out = under(edge) - under(-edge);
            (under(estimate) - if estimate > 0.0 { out } else { 0.0 }) / (1.0 - out)
        };
        let inverse = |share: f64| {
            let halve = |(low, high): (f64, f64), _| {
                let middle = low.midpoint(high);
                if distribution(middle) > share { (middle, high) } else { (low, middle) }
            };
            (0..60).fold((-3.0, 3.0), halve).0
        };
        for selective in [by_subset(&case), by_mic(Mic::new(case.family).sharpness(1e9), &case)] {
            let test = selective.unwrap().sigma(sigma).unwrap().column(0);
            assert_eq!(test.is_ok(), estimate.abs() > edge);
            let Ok(test) = test else { continue };
            let ours =
                [test.interval(0.9).0, test.estimate(), test.interval(0.9).1, test.p_value()];
            let p = 2.0 * distribution(0.0).min(1.0 - distribution(0.0));
            let expected = [inverse(0.95), inverse(0.5), inverse(0.05), p];
            assert!(
                ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
                "{seed}: {ours:?} {expected:?}"
            );
            checked += 1;
        }
    }
    assert!(checked > 80, "{checked}");
}

/// The case with another response, whose full fit has `b` for column `j`, and whose other sufficient
/// statistics are the same. It is the fit with `b` held, plus any least-squares residuals.
fn shifted(case: &Case, j: usize, b: f64) -> Case {
    let glm = Glm::new(case.family).intercept(case.intercept != Intercept::Absent);
    let means = |glm: Glm, offset: &Array1<f64>| {
        let fit = glm.fit_sample(&case.sample().offset(offset.view())).unwrap();
        fit.model().predict_with_offset(case.x.view(), offset.view()).unwrap()
    };
    let others = glm.clone().columns((0..case.x.ncols()).filter(|&k| k != j));
    let mut y = means(others, &(&case.offset + &case.x.column(j) * b));
    if case.family.has_scale() {
        y = y + &case.y - means(glm, &case.offset);
    }
    Case { y, ..case.clone() }
}

/// Requires `select` to leave each selected column out just inside the excluded intervals, and to take it
/// just outside them and elsewhere. Returns how many edges it saw.
fn check_edges(case: &Case, selective: &Selective, select: impl Fn(&Case) -> Vec<usize>) -> usize {
    let mut count = 0;
    for j in selective.columns() {
        let test = selective.column(j).unwrap();
        let error = test.full().standard_error;
        let edges: Vec<_> = test.excluded().iter().flat_map(|&(low, high)| [low, high]).collect();
        let near = edges.iter().flat_map(|edge| [edge - 0.005 * error, edge + 0.005 * error]);
        for b in near.chain([-1.3 * error, 0.4 * error]) {
            let out = test.excluded().iter().any(|&(low, high)| low < b && b < high);
            assert_eq!(select(&shifted(case, j, b)).contains(&j), !out, "{j} at {b}: {test:?}");
        }
        count += edges.len();
    }
    count
}

/// The cases have every family and intercept, and some have weights, offsets or groups.
#[test]
fn best_subsets_edges_are_where_brute_force_changes_its_mind() {
    let cases = (0..72).map(|seed| {
        if seed % 5 == 0 { Case::random(seed, 5).grouped(seed) } else { Case::random(seed, 5) }
    });
    let check = |case: Case| {
        check_edges(&case, &by_subset(&case).unwrap(), |other| oracle::best_subset(other).support)
    };
    assert!(cases.map(check).sum::<usize>() > 100);
}

#[test]
fn mics_edges_are_where_brute_force_changes_its_mind() {
    let check = |seed: u64| {
        let (case, power) = (Case::random(seed, 4), 1 + 2 * (seed % 2) as u32);
        let selective = by_mic(Mic::new(case.family).sharpness(40.0).power(power), &case).unwrap();
        check_edges(&case, &selective, |other| {
            oracle::mic(other, 40.0, power, f64::INFINITY).support
        })
    };
    assert!((100..136).map(check).sum::<usize>() > 40);
}

/// A part stays for its product's sake, so that it may be left out nowhere, or only away from 0.
#[test]
fn edges_under_a_hierarchy_are_where_the_best_allowed_model_changes() {
    let (hierarchy, groups) = ([(3, 0), (3, 1), (4, 1)], [0, 1, 1, 3, 4]);
    let allowed: [&[usize]; 8] = [
        &[],
        &[0],
        &[1, 2],
        &[0, 1, 2],
        &[1, 2, 4],
        &[0, 1, 2, 3],
        &[0, 1, 2, 4],
        &[0, 1, 2, 3, 4],
    ];
    let best_allowed = |case: &Case| {
        // A shifted response is fractional, which only a quasi family takes. The deviance is the same.
        let family = match case.family {
            Family::Binomial => Family::QuasiBinomial,
            Family::Poisson => Family::QuasiPoisson,
            other => other,
        };
        let fit = |columns: &[usize]| {
            let refit = Glm::new(family).columns(columns.to_vec()).fit_sample(&case.sample());
            let (deviance, n) = (refit.unwrap().deviance(), case.y.len() as f64);
            let loss = if family.is_quasi() { deviance } else { n * libm::log(deviance) };
            loss + libm::log(n) * columns.len() as f64
        };
        let bics = allowed.map(|columns| (fit(columns), columns));
        bics.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1.to_vec()
    };
    let check = |seed: u64| {
        let family = testkit::FAMILIES[seed as usize % 3];
        let size = if family == Family::Binomial { 2.0 } else { 1.0 };
        let beta = [0.1, 0.2, 0.0, 0.35, 0.2].map(|beta| size * beta).to_vec();
        let case = Design { family, n: 150, beta, rho: 0.5, binary: false }.draw_around(0.0, seed);
        let subset = BestSubset::new(family).groups(groups).hierarchy(hierarchy);
        let mic = Mic::new(family).groups(groups).hierarchy(hierarchy).invariant(true);
        let sample = case.sample();
        let both = [
            subset.selective(&sample, &subset.fit_sample(&sample).unwrap()),
            mic.selective(&sample, &mic.fit_sample(&sample).unwrap()),
        ];
        both.map(|selective| check_edges(&case, &selective.unwrap(), best_allowed))
    };
    assert!((0..18).flat_map(check).sum::<usize>() > 60);
}

#[test]
fn the_local_solvers_edges_are_where_a_new_fit_changes() {
    let mic = Mic::new(Family::Gaussian).sharpness(10.0).power(3).solver(Solver::Local);
    let check = |seed: u64| {
        let case = Case::random(9 * seed + 3, 5);
        let selective = by_mic(mic.clone(), &case).unwrap();
        check_edges(&case, &selective, |other| mic.fit_sample(&other.sample()).unwrap().support())
    };
    assert!((0..15).map(check).sum::<usize>() > 40);
}

#[test]
fn trials_give_the_intervals_of_their_single_rows() {
    let design = Design { beta: vec![0.6, 0.0, 0.25], ..Design::paper(Family::Binomial, 80) };
    let case = design.draw(1);
    let eta = case.x.dot(&ndarray::aview1(&design.beta));
    let copies = [1, 2, 3].map(|seed| design.respond(&eta, seed));
    let (successes, trials) = (&copies[0] + &copies[1] + &copies[2], Array1::from_elem(80, 3.0));
    let x = ndarray::concatenate(ndarray::Axis(0), &[case.x.view(); 3]).unwrap();
    let y = copies.iter().flatten().copied().collect::<Array1<_>>();
    let mic = Mic::new(case.family).criterion(baselines::Criterion::Fixed(4.0)).sharpness(500.0);
    let samples = [
        baselines::Sample::new(case.x.view(), successes.view()).trials(trials.view()),
        baselines::Sample::new(x.view(), y.view()),
    ];
    let [grouped, single] = samples.map(|sample| {
        let selective = mic.selective(&sample, &mic.fit_sample(&sample).unwrap()).unwrap();
        selective.column(0).unwrap()
    });
    let (ours, expected) = (grouped.interval(0.95), single.interval(0.95));
    assert!(
        (ours.0 - expected.0).abs() + (ours.1 - expected.1).abs() < 1e-4,
        "{ours:?} {expected:?}"
    );
    assert!((grouped.excluded()[0].1 - single.excluded()[0].1).abs() < 1e-4);
}

/// A weak effect, of about one standard error. With 400 selections the Monte Carlo error is 1.1%.
#[test]
fn the_interval_covers_given_selection_where_the_full_models_does_not() {
    for (&family, beta) in testkit::FAMILIES.iter().zip([0.1, 0.2, 0.1]) {
        let design = Design { beta: vec![0.5, 0.0, beta, 0.0], ..Design::paper(family, 120) };
        let tests = (0..).filter_map(|seed| {
            let (case, mic) = (design.draw(seed), Mic::new(family));
            let fit = mic.fit_sample(&case.sample()).unwrap();
            let test = || mic.selective(&case.sample(), &fit).unwrap().column(2).unwrap();
            fit.support().contains(&2).then(test)
        });
        let (mut selective, mut full, mut high) = (0, 0, 0);
        for test in tests.take(400) {
            let covers = |(low, high): (f64, f64)| usize::from(low <= beta && beta <= high);
            selective += covers(test.interval(0.95));
            full += covers(test.full().interval(0.95));
            high += usize::from(test.estimate() > beta);
            assert_eq!(test.p_value() < 0.05, test.interval(0.95).0 * test.interval(0.95).1 > 0.0);
        }
        assert!((367..=393).contains(&selective) && full < 360, "{family}: {selective}, {full}");
        assert!((170..=230).contains(&high), "{family}: {high}");
    }
}

#[test]
fn what_is_always_in_the_model_has_the_full_models_interval() {
    let case = Design::paper(Family::Poisson, 100).draw(1);
    let mic = Mic::new(case.family).keep([7]);
    let selective =
        mic.selective(&case.sample(), &mic.fit_sample(&case.sample()).unwrap()).unwrap();
    let full = Glm::new(case.family).fit_sample(&case.sample()).unwrap().inference().clone();
    for (test, wald) in
        [(selective.column(7), full.slopes[7]), (selective.intercept(), full.intercept)]
    {
        let (ours, expected) = (test.unwrap().interval(0.95), wald.unwrap().interval(0.95));
        assert!((ours.0 - expected.0).abs() + (ours.1 - expected.1).abs() < 1e-8);
    }
}

#[test]
fn a_penalised_intercept_is_treated_as_a_column_of_ones() {
    for &family in testkit::FAMILIES {
        let design = Design { beta: vec![0.5, 0.0], binary: false, ..Design::paper(family, 100) };
        let case = Case { intercept: Intercept::Penalised, ..design.draw_around(0.8, 1) };
        let mut ones = Case { intercept: Intercept::Absent, groups: vec![0, 1, 2], ..case.clone() };
        ones.x.push_column(Array1::ones(100).view()).unwrap();
        let (ours, expected) = (
            by_subset(&case).unwrap().intercept().unwrap(),
            by_subset(&ones).unwrap().column(2).unwrap(),
        );
        assert!(
            (ours.estimate() - expected.estimate()).abs()
                + (ours.excluded()[0].1 - expected.excluded()[0].1).abs()
                < 1e-5
        );
        assert_eq!(by_subset(&ones).unwrap().intercept(), Err(Unavailable::NotSelected));
    }
}

#[test]
fn a_very_strong_effect_has_a_finite_answer() {
    for (&family, size) in
        testkit::FAMILIES.iter().flat_map(|family| [(family, 1.0), (family, 1e7)])
    {
        let design = Design { beta: vec![1.5, 0.0], binary: false, ..Design::paper(family, 2000) };
        let mut case = design.draw(1);
        case.weights *= if family.takes_trials() { 8.0 } else { 1.0 };
        case.y.scaled_add(if family.has_scale() { size } else { 0.0 }, &case.x.column(0));
        let test = by_subset(&case).unwrap().column(0).unwrap();
        let (ours, full) = (test.interval(0.95), test.full().interval(0.95));
        assert!(
            test.full().statistic() > 40.0
                && test.ln_p_value() < -600.0
                && test.ln_p_value().is_finite()
        );
        assert!(
            (ours.0 - full.0).abs() + (ours.1 - full.1).abs() < 1e-5 * test.full().standard_error,
            "{test:?}"
        );
    }
}

#[test]
fn degenerate_data_give_numbers_or_a_reason() {
    let mut answered = [0; 4];
    for seed in 0..1500 {
        let case = Case::degenerate(seed);
        let mics = Solver::ALL.iter().map(|&solver| {
            Mic::new(case.family).intercept(case.intercept).solver(solver).iterations(5)
        });
        let by_mics = mics.map(|mic| {
            mic.fit_sample(&case.sample()).ok().map(|fit| mic.selective(&case.sample(), &fit))
        });
        let by_subset = case.has_variation().then(|| by_subset(&case));
        for (count, selective) in answered.iter_mut().zip(by_mics.chain([by_subset])) {
            assert!(!matches!(selective, Some(Err(Unavailable::OtherData))), "{seed}");
            let Some(Ok(selective)) = selective else { continue };
            for test in selective.columns().into_iter().filter_map(|j| selective.column(j).ok()) {
                let ((low, high), estimate) = (test.interval(0.95), test.estimate());
                let sound = low <= estimate && estimate <= high && (high - low).is_finite();
                assert!(
                    sound && test.ln_p_value().is_finite() && test.p_value() <= 1.0,
                    "{seed}: {test:?}"
                );
                *count += 1;
            }
        }
    }
    assert!(answered.iter().all(|&count| count > 100), "{answered:?}");
}

#[test]
fn each_obstacle_is_named() {
    let mic = |case: &Case| by_mic(Mic::new(case.family), case).err();
    let case = Design::paper(Family::Gaussian, 60).draw(1);
    assert_eq!(mic(&Design::paper(Family::Gaussian, 12).draw(1)), Some(Unavailable::Wide));
    assert_eq!(
        mic(&Case { y: case.x.column(0).to_owned(), ..case.clone() }),
        Some(Unavailable::PerfectFit)
    );
    let separated = Case {
        family: Family::Binomial,
        y: case.x.column(0).mapv(|x| f64::from(x > 0.0)),
        ..case.clone()
    };
    assert_eq!(mic(&separated), Some(Unavailable::Separation));
    let mut collinear = case.clone();
    collinear.x.column_mut(11).assign(&(&case.x.column(0) + &case.x.column(11) * 2e-7));
    assert_eq!(mic(&collinear), Some(Unavailable::IllConditioned));

    let (settings, sample) = (Mic::new(case.family), case.sample());
    let fit = settings.fit_sample(&sample).unwrap();
    let other = Design::paper(Family::Gaussian, 60).draw(2);
    assert_eq!(settings.selective(&other.sample(), &fit).err(), Some(Unavailable::OtherData));
    let started = settings.clone().solver(Solver::Local).start(fit.model().clone());
    assert_eq!(started.selective(&sample, &fit).err(), Some(Unavailable::OwnStart));
    let hurried = BestSubset::new(case.family).node_budget(1);
    assert_eq!(
        hurried.selective(&sample, &hurried.fit_sample(&sample).unwrap()).err(),
        Some(Unavailable::NotProven)
    );

    let selective = settings.selective(&sample, &fit).unwrap();
    assert_eq!(selective.columns(), fit.support());
    assert_eq!(
        [2, 12, usize::MAX].map(|j| selective.column(j).err()),
        [Some(Unavailable::NotSelected); 3]
    );
    assert_eq!(selective.column_until(0, &|| true), Err(Unavailable::Cancelled));
    let in_a_thread =
        std::thread::scope(|scope| scope.spawn(|| selective.column(0)).join().unwrap());
    assert_eq!(in_a_thread, selective.column(0));
    assert!(selective.sigma(0.0).is_err());
    assert!(by_subset(&Design::paper(Family::Poisson, 60).draw(1)).unwrap().sigma(1.0).is_err());
}

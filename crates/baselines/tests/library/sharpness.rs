//! With its automatic a, MIC selects as best subset does.

use baselines::{BestSubset, Estimator, Family, Fitted, Intercept, Sample};
use mic_core::{Dent, Mic, Sharpness};
use ndarray::{Array1, Axis};
use testkit::{Case, Design};

/// In how many of 100 data sets each rule, auto and n, selects the best subset.
fn agreement(draw: impl Fn(u64) -> (Case, Option<Array1<f64>>)) -> [usize; 2] {
    let mut counts = [0; 2];
    for seed in 0..100 {
        let (case, trials) = draw(seed);
        let sample =
            trials.iter().fold(case.sample(), |sample, trials| sample.trials(trials.view()));
        let best =
            BestSubset::new(case.family).intercept(case.intercept).groups(case.groups.clone());
        let best = best.fit_sample(&sample).unwrap().support();
        let mic = Mic::new(case.family).intercept(case.intercept).groups(case.groups.clone());
        for (count, mic) in
            counts.iter_mut().zip([mic.clone(), mic.sharpness_rule(Sharpness::Rows)])
        {
            *count += usize::from(mic.fit_sample(&sample).unwrap().support() == best);
        }
    }
    counts
}

#[track_caller]
fn assert_only_auto_agrees(draw: impl Fn(u64) -> (Case, Option<Array1<f64>>)) {
    let [auto, rows] = agreement(draw);
    assert!(auto >= 98 && rows < 60, "auto {auto}, n {rows}");
}

#[test]
fn a_clear_signal_in_a_standardised_response() {
    assert_only_auto_agrees(|seed| {
        let mut case = Design::paper(Family::Gaussian, 200).draw(seed);
        case.y /= case.y.std(1.0);
        (Case { intercept: Intercept::Unpenalised, ..case }, None)
    });
}

#[test]
fn large_counts() {
    assert_only_auto_agrees(|seed| {
        (Design::paper(Family::Poisson, 100).draw_around(8.0, seed), None)
    });
}

#[test]
fn many_trials() {
    // n counts the single trials, so that it follows the information here too.
    let counts = agreement(|seed| {
        // Each row is repeated 50 times, and its copies' successes are added up.
        let (design, mut case) =
            (Design::paper(Family::Binomial, 100), Design::paper(Family::Binomial, 100).draw(seed));
        case.x.mapv_inplace(|x| x * 3.0);
        let eta = case.x.dot(&ndarray::aview1(&design.beta)) / 20.0;
        case.y = (0..50)
            .map(|copy| design.respond(&eta, 1000 * seed + copy))
            .fold(Array1::zeros(100), |sum, y| sum + y);
        (case, Some(Array1::from_elem(100, 50.0)))
    });
    assert!(counts.iter().all(|&count| count >= 98), "{counts:?}");
}

#[test]
fn weights_groups_and_columns_in_any_units() {
    assert_only_auto_agrees(|seed| {
        let mut case = Case::random(seed, 10);
        for (j, mut column) in case.x.axis_iter_mut(Axis(1)).enumerate() {
            column *= [1e9, 1.0, 1e-4, 1e3][j % 4];
        }
        case.weights *= [1.0, 3.0][seed as usize % 2];
        (if seed % 5 == 0 { case.grouped(seed) } else { case }, None)
    });
}

#[test]
fn one_strong_effect_among_more_columns_than_rows() {
    let mut design = Design::paper(Family::Gaussian, 60);
    design.beta = [vec![100.0, 2.0, 2.0], vec![0.0; 97]].concat();
    for seed in 0..10 {
        let case = design.draw(seed);
        // In its own units, MIC's dent is already narrower than any standard error.
        let sharp = Mic::new(case.family).sharpness(1e12).fit_sample(&case.sample()).unwrap();
        let (y, mic) = (&case.y / 100.0, Mic::new(case.family));
        let sample = Sample::new(case.x.view(), y.view());
        assert_eq!(mic.fit_sample(&sample).unwrap().support(), sharp.support(), "{seed}");
        assert!(sharp.support().starts_with(&[0, 1, 2]) && sharp.support().len() < 6, "{seed}");
    }
}

#[test]
fn the_fit_records_the_information_of_a_standardised_coefficient() {
    for &family in testkit::FAMILIES {
        let mut case = Design::paper(family, 200).draw(1);
        case.x = (&case.x - &case.x.mean_axis(Axis(0)).unwrap()) / case.x.std_axis(Axis(0), 0.0);
        case.y /= if family.has_scale() { 5.0 } else { 1.0 };
        let full = mic_core::Glm::new(family).fit_sample(&case.sample()).unwrap();
        let means = full.predict(case.x.view()).unwrap();
        let expected = match family.name() {
            "gaussian" => 200.0 * 200.0 / full.deviance(),
            "binomial" => 200.0,
            "poisson" => case.x.pow2().t().dot(&means).fold(0.0, |most, &h| h.max(most)),
            other => panic!("this test has no {other} information yet"),
        };
        let a = |mic: Mic| mic.fit_sample(&case.sample()).unwrap().sharpness();
        assert!((a(Mic::new(family)) / expected - 1.0).abs() < 1e-5, "{family}");
        assert!((a(Mic::new(family).dent(Dent::Mollifier)) * expected.sqrt() - 1.0).abs() < 1e-5);
        assert_eq!(a(Mic::new(family).sharpness_rule(Sharpness::Rows)), 200.0);
    }
}

#[test]
fn rules_are_read_as_they_are_written() {
    for rule in [Sharpness::Auto, Sharpness::Rows, Sharpness::Fixed(12.5)] {
        assert_eq!(rule.to_string().to_uppercase().parse(), Ok(rule));
    }
    assert!(
        ["", "0", "-1", "nan", "inf", "rows"].iter().all(|text| text.parse::<Sharpness>().is_err())
    );
}

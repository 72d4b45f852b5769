//! Stepwise against R's `step`, and it and best subset against leaps. `fixtures/subsets.R` writes the values.

use baselines::{
    BestSubset, Criterion, Direction, Estimator, Family, Fitted, Intercept, Sample, SizeRule, Step,
    Stepwise, Warning,
};
use ndarray::{Array1, Array2};
use testkit::{Case, Design, Record, records};

fn fixture(name: &str) -> Vec<Record> {
    records(format!("crates/baselines/tests/fixtures/{name}.csv"))
}

fn column(rows: &[Record], name: &str) -> Array1<f64> {
    rows.iter().map(|row| row.number(name)).collect()
}

fn predictors(rows: &[Record]) -> Array2<f64> {
    Array2::from_shape_fn((rows.len(), 12), |(i, j)| rows[i].number(&format!("x{}", j + 1)))
}

fn intercept(case: &Record) -> Intercept {
    if case.text("model") == "origin" { Intercept::Absent } else { Intercept::Unpenalised }
}

fn from_one(columns: &[usize], between: &str) -> String {
    Vec::from_iter(columns.iter().map(|j| (j + 1).to_string())).join(between)
}

fn in_words(steps: &[Step]) -> String {
    let words = steps.iter().map(|step| {
        format!("{}{}", if step.added { '+' } else { '-' }, from_one(&step.columns, "&"))
    });
    Vec::from_iter(words).join(" ")
}

#[test]
fn takes_the_steps_of_r() {
    let (rows, cases) = (fixture("rows"), fixture("steps"));
    let [weights, offset, trials] = ["weight", "shift", "trials"].map(|name| column(&rows, name));
    let x = predictors(&rows);
    assert_eq!(cases.len(), 54);
    assert!(
        cases.iter().any(|own| own.text("direction") == "both" && own.text("steps").contains('-'))
    );
    for case in &cases {
        let family: Family = case.text("family").parse().unwrap();
        let y = column(&rows, case.text("family"));
        let mut sample = Sample::new(x.view(), y.view());
        let mut stepwise = Stepwise::new(family)
            .direction(case.text("direction").parse().unwrap())
            .criterion(Criterion::Fixed(case.number("penalty")))
            .intercept(intercept(case));
        if family.takes_trials() {
            sample = sample.trials(trials.view());
        }
        if case.text("model") == "rich" {
            sample = sample.weights(weights.view()).offset(offset.view());
            stepwise = stepwise.keep([2]).groups([0, 1, 2, 3, 4, 5, 6, 7, 7, 7, 8, 9]);
        }
        let fit = stepwise.fit_sample(&sample).unwrap();
        assert_eq!(in_words(fit.steps()), case.text("steps"), "{case:?}");
        assert!((fit.refit().deviance() - case.number("deviance")).abs() < 1e-6, "{case:?}");
        let fall = fit.steps()[0].objective - fit.objective();
        assert!((fall - case.number("fall")).abs() < 1e-5, "{fall} {case:?}");
        assert_eq!(fit.warnings(), []);
    }
}

/// R's `step` judges a move at the present model's φ or θ. `fixtures/refitted-steps.R` makes it fit each model anew.
#[test]
fn with_a_dispersion_or_a_theta_takes_the_steps_of_r_when_that_refits() {
    let (rows, responses, cases) =
        (fixture("rows"), fixture("responses"), fixture("refitted-steps"));
    let (x, weights) = (predictors(&rows), column(&rows, "weight"));
    let weights = &weights / weights.mean().unwrap();
    assert_eq!(cases.len(), 60);
    for (family, response) in [(Family::Gamma, "gamma"), (Family::NegativeBinomial, "count")] {
        let (y, mut unlike_plain) = (column(&responses, response), 0);
        for case in cases.iter().filter(|case| case.text("family") == family.name()) {
            let mut sample = Sample::new(x.view(), y.view());
            if case.text("model") == "weighted" {
                sample = sample.weights(weights.view());
            }
            let stepwise = Stepwise::new(family)
                .direction(case.text("direction").parse().unwrap())
                .criterion(Criterion::Fixed(case.number("penalty")));
            let fit = stepwise.fit_sample(&sample).unwrap();
            assert_eq!(in_words(fit.steps()), case.text("steps"), "{case:?}");
            let gap = fit.refit().log_likelihood() - case.number("log_likelihood");
            assert!(gap.abs() < 1e-6, "{gap} {case:?}");
            unlike_plain += usize::from(case.text("steps") != case.text("plain_steps"));
        }
        assert!(unlike_plain > 0, "{family}");
    }
}

#[test]
fn each_size_equals_leaps() {
    let (rows, cases) = (fixture("rows"), fixture("subsets"));
    let (x, y, weights) = (predictors(&rows), column(&rows, "gaussian"), column(&rows, "weight"));
    assert_eq!(cases.len(), 108);
    for case in &cases {
        let (mut sample, size) = (Sample::new(x.view(), y.view()), case.number("size") as usize);
        if case.text("model") == "weighted" {
            sample = sample.weights(weights.view());
        }
        let subset = match case.text("method").parse() {
            Ok(direction) => {
                let stepwise = Stepwise::new(Family::Gaussian).intercept(intercept(case));
                let fit = stepwise.direction(direction).fit_by_size(&sample, SizeRule::Fixed(size));
                fit.unwrap().subsets()[size].clone()
            }
            Err(_) => {
                let search = BestSubset::new(Family::Gaussian).intercept(intercept(case));
                search.each_size(&sample).unwrap().remove(size)
            }
        };
        assert_eq!(from_one(&subset.columns, " "), case.text("columns"), "{case:?}");
        assert!((subset.deviance - case.number("rss")).abs() < 1e-8, "{case:?}");
        assert_eq!(subset.proven, case.text("method") == "exhaustive");
    }
}

#[test]
fn backward_refuses_wide_data_and_forward_takes_them() {
    let mut design = Design::paper(Family::Gaussian, 30);
    design.beta.resize(40, 0.0);
    let (case, stepwise) = (design.draw(1), Stepwise::new(Family::Gaussian));
    assert!(stepwise.fit_sample(&case.sample()).unwrap().support().contains(&0));
    let error = stepwise.direction(Direction::Backward).fit_sample(&case.sample()).unwrap_err();
    assert!(error.to_string().contains("needs more rows"), "{error}");
}

#[test]
fn every_direction_keeps_to_the_size_limit() {
    let case = Design::paper(Family::Gaussian, 200).draw(1);
    for &direction in Direction::ALL {
        let stepwise = Stepwise::new(case.family).direction(direction).max_size(2);
        let fit = stepwise.fit_sample(&case.sample()).unwrap();
        assert_eq!((fit.support().len(), fit.warnings()), (2, &[Warning::SizeLimit(2)][..]));
    }
}

#[test]
fn a_total_and_its_parts_are_never_all_selected() {
    for (&family, &direction) in
        testkit::FAMILIES[..3].iter().flat_map(|f| Direction::ALL.iter().map(move |d| (f, d)))
    {
        let mut case = Design::paper(family, 150).draw(2);
        let total = &case.x.column(0) + &case.x.column(1);
        case.x.column_mut(11).assign(&total);
        let stepwise = Stepwise::new(family).direction(direction).criterion(Criterion::Fixed(1e-3));
        let support = stepwise.fit_sample(&case.sample()).unwrap().support();
        assert_eq!([0, 1, 11].iter().filter(|j| support.contains(j)).count(), 2, "{direction}");
        let subsets = BestSubset::new(family).each_size(&case.sample()).unwrap();
        assert!(subsets.iter().all(|own| own.proven && own.columns.len() <= 11), "{family}");
    }
}

#[test]
fn clusters_set_the_same_prices_as_for_best_subset() {
    for &family in &Family::ALL[..3] {
        let (case, clusters) =
            (Design::paper(family, 240).draw(1), Vec::from_iter((0..240).map(|i| i / 4)));
        let (plain, stepwise) = (case.sample(), Stepwise::new(family).direction(Direction::Both));
        let sample = plain.clusters(&clusters);
        let fit = stepwise.fit_sample(&sample).unwrap();
        let best = BestSubset::new(family).fit_sample(&sample).unwrap();
        assert_eq!(fit.support(), best.support(), "{family}");
        assert!((fit.objective() - best.objective()).abs() < 1e-6, "{family}");
        assert!((fit.objective() - stepwise.fit_sample(&plain).unwrap().objective()).abs() > 0.1);
        let labels = Vec::from_iter(clusters.iter().map(|cluster| cluster % 5));
        let tuned = Stepwise::new(family).fit_by_size(&sample, SizeRule::CvMin(&labels)).unwrap();
        assert!(tuned.support().contains(&0) && tuned.warnings().is_empty(), "{family}");
    }
}

#[test]
fn degenerate_data_give_an_error_or_a_finite_fit() {
    for seed in 0..3000 {
        let case = Case::degenerate(seed);
        let case = if seed % 5 == 0 { case.grouped(seed) } else { case };
        let (sample, labels) = (case.sample(), Vec::from_iter((0..case.y.len()).map(|i| i % 3)));
        let check = |model: &mic_core::Model| {
            assert!(model.coefficients().iter().all(|beta| beta.is_finite()), "{seed}");
        };
        let search =
            BestSubset::new(case.family).intercept(case.intercept).groups(case.groups.clone());
        let stepwise =
            Stepwise::new(case.family).intercept(case.intercept).groups(case.groups.clone());
        let stepwise = stepwise.direction(Direction::ALL[seed as usize / 9 % 3]);
        stepwise.fit_sample(&sample).iter().for_each(|fit| check(fit.model()));
        for rule in [SizeRule::Fixed(2), SizeRule::CvOneSe(&labels), SizeRule::Validation(sample)] {
            let fits = [search.fit_by_size(&sample, rule), stepwise.fit_by_size(&sample, rule)];
            fits.iter().flatten().for_each(|fit| check(fit.model()));
        }
    }
}

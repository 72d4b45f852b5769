//! The best subset of each size, and the rules that choose a size, against separate fits of every subset.

use baselines::{
    BestSubset, Estimator, Family, Fitted, Intercept, SizeRule, Stepwise, Subset, Warning,
};
use mic_core::{Glm, GlmFit};
use ndarray::Axis;
use testkit::{Case, Design};

fn best_subset(case: &Case) -> BestSubset {
    BestSubset::new(case.family).intercept(case.intercept).groups(case.groups.clone())
}

fn glm(case: &Case, columns: &[usize]) -> GlmFit {
    let glm = Glm::new(case.family).intercept(case.intercept != Intercept::Absent);
    glm.columns(columns.iter().copied()).fit_sample(&case.sample()).unwrap()
}

/// A random problem whose intercept is no candidate.
fn random(seed: u64) -> Case {
    let mut case = Case::random(seed, 8);
    if case.intercept == Intercept::Penalised {
        case.intercept = Intercept::Unpenalised;
    }
    case
}

/// For each size, the best fit of whole groups with at most so many columns besides `keep`.
fn brute_force(case: &Case, keep: &[usize], largest: usize) -> Vec<GlmFit> {
    let mut subsets = vec![keep.to_vec()];
    for j in (0..case.x.ncols()).filter(|j| !keep.contains(j)) {
        let open = subsets.iter().filter(|own| own.len() < keep.len() + largest);
        subsets.extend(Vec::from_iter(open.map(|own| [own, &[j][..]].concat())));
    }
    let is_whole = |own: &&Vec<usize>| {
        let has = |label| own.iter().any(|&j| case.groups[j] == label);
        case.groups.iter().filter(|&&label| has(label)).count() == own.len()
    };
    let fits =
        Vec::from_iter(subsets.iter().filter(is_whole).map(|own| (own.len(), glm(case, own))));
    let best = |size: usize| {
        let small = fits.iter().filter(|(own, _)| *own <= size + keep.len());
        // A column that gains less than a tie is left out.
        let value = |(own, fit): &(usize, GlmFit)| fit.deviance() + mic_engine::TIE * *own as f64;
        small.min_by(|a, b| value(a).total_cmp(&value(b))).unwrap().1.clone()
    };
    (0..=largest).map(best).collect()
}

#[track_caller]
fn assert_exact(found: &[Subset], expected: &[GlmFit], seed: u64) {
    assert_eq!(found.len(), expected.len(), "{seed}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.proven, "{seed}");
        assert!((found.deviance - expected.deviance()).abs() < 1e-5, "{seed}: {found:?}");
        if expected.warnings().is_empty() {
            assert_eq!(
                found.columns,
                expected.support(),
                "{seed}: {found:?} {}",
                expected.deviance()
            );
        }
    }
}

#[test]
fn each_size_equals_brute_force() {
    for seed in 0..216 {
        let case = if seed % 2 == 0 { random(seed).grouped(seed) } else { random(seed) };
        let keep = if seed % 10 == 1 { vec![1] } else { Vec::new() };
        let found = best_subset(&case).keep(keep.clone()).each_size(&case.sample()).unwrap();
        assert_exact(&found, &brute_force(&case, &keep, case.x.ncols() - keep.len()), seed);
    }
}

#[test]
fn each_size_may_hold_a_total_in_place_of_its_parts() {
    let mut totals = 0;
    for seed in 0..12 {
        let mut design = Design::paper(Family::ALL[seed as usize % 3], 80);
        design.beta = vec![1.0, 1.0, 0.0, 0.2, 0.0, 0.0];
        let mut case = design.draw(seed);
        let total = &case.x.column(0) + &case.x.column(1);
        case.x.column_mut(5).assign(&total);
        let found = best_subset(&case).each_size(&case.sample()).unwrap();
        totals += usize::from(found[1].columns == [5]);
        for (found, expected) in found.iter().zip(brute_force(&case, &[], 6)) {
            assert!(found.proven && (found.deviance - expected.deviance()).abs() < 1e-5, "{seed}");
        }
    }
    assert!(totals > 6, "the total is seldom the best column, so it was not tested");
}

#[test]
fn wide_data_are_proven_from_the_smallest_size_up() {
    let mut improved = 0;
    for seed in 0..12 {
        let mut design = Design { rho: 0.8, ..Design::paper(Family::Gaussian, 15) };
        design.beta = vec![0.0; 24];
        let case = design.draw(seed);
        let (search, sample) = (best_subset(&case).max_size(3), case.sample());
        let exact = search.each_size(&sample).unwrap();
        assert_exact(&exact, &brute_force(&case, &[], 3), seed);

        let search = search.node_budget(1000);
        let found = search.each_size(&sample).unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|own| own.proven)), [true, true, true, false]);
        improved += usize::from(exact[3].columns != found[3].columns);
        let warns = |rule| {
            search.fit_by_size(&sample, rule).unwrap().warnings().contains(&Warning::NotProven)
        };
        assert!(warns(SizeRule::Validation(sample)) && warns(SizeRule::Fixed(3)));
        assert!(!warns(SizeRule::Fixed(2)));
    }
    assert!(improved > 0, "no proof changed an answer, so none was tested");
}

#[test]
fn swaps_alone_beat_forward_stepwise_and_nearly_always_find_the_best() {
    for &family in &testkit::FAMILIES[..3] {
        let (mut forward_misses, mut misses) = (0, 0);
        for seed in 0..10 {
            let case = Design { rho: 0.8, ..Design::paper(family, 100) }.draw(seed);
            let (search, sample) = (best_subset(&case), case.sample());
            let exact = search.each_size(&sample).unwrap();
            let found = search.node_budget(1).each_size(&sample).unwrap();
            let stepwise = Stepwise::new(family).intercept(case.intercept);
            let forward = stepwise.fit_by_size(&sample, SizeRule::Fixed(12)).unwrap();
            for ((exact, found), forward) in exact.iter().zip(&found).zip(forward.subsets()) {
                assert!(found.deviance <= forward.deviance + 1e-6);
                misses += usize::from(found.columns != exact.columns);
                forward_misses += usize::from(forward.columns != exact.columns);
            }
        }
        assert!(5 * misses < forward_misses, "{family}: {misses} and {forward_misses}");
    }
}

#[test]
fn updates_keep_their_digits_until_the_rows_are_fitted() {
    let mut design = Design::paper(Family::Gaussian, 40);
    design.beta.resize(300, 0.0);
    let case = design.draw(3);
    let search = best_subset(&case).max_size(40).node_budget(1);
    let subsets = search.each_size(&case.sample()).unwrap();
    assert!(subsets.last().unwrap().deviance < 1e-20 * subsets[0].deviance);
    for subset in &subsets {
        let expected = glm(&case, &subset.columns);
        let gaps = &subset.model.coefficients() - &expected.coefficients();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-9), "{}", subset.columns.len());
    }
}

fn rows(case: &Case, has: impl Fn(usize) -> bool) -> Case {
    let rows = Vec::from_iter((0..case.y.len()).filter(|&i| has(i)));
    let [y, weights, offset] =
        [&case.y, &case.weights, &case.offset].map(|own| own.select(Axis(0), &rows));
    Case { x: case.x.select(Axis(0), &rows), y, weights, offset, ..case.clone() }
}

/// The forward sequence, by a separate fit of each candidate.
fn forward(case: &Case, largest: usize) -> Vec<GlmFit> {
    let mut fits = vec![glm(case, &[])];
    for size in 0..largest {
        let own = fits[size].support();
        let open = (0..case.x.ncols()).filter(|j| !own.contains(j));
        let next = open.map(|j| glm(case, &[&own[..], &[j]].concat()));
        fits.extend(next.min_by(|a, b| a.deviance().total_cmp(&b.deviance())));
    }
    fits
}

#[test]
fn tuning_equals_a_calculation_from_separate_fits() {
    let mut differ = 0;
    for seed in 0..48 {
        let mut case = Design::paper(testkit::FAMILIES[seed as usize % 3], 150).draw(seed);
        (case.x, case.groups) = (case.x.slice(ndarray::s![.., 1..8]).to_owned(), (0..7).collect());
        case.weights.indexed_iter_mut().for_each(|(i, own)| *own = [1.0, 0.5, 2.0][i % 3]);
        case.offset.indexed_iter_mut().for_each(|(i, own)| *own = 0.05 * (i % 7) as f64);
        let is_stepwise = seed % 2 == 0;
        let fits =
            |own: &Case| if is_stepwise { forward(own, 4) } else { brute_force(own, &[], 4) };
        let check = |own: &Case, rule: SizeRule<'_>, means: &[f64], ceiling: f64| {
            let stepwise = Stepwise::new(own.family).intercept(own.intercept).max_size(4);
            let fit = match is_stepwise {
                true => stepwise.fit_by_size(&own.sample(), rule).unwrap(),
                false => best_subset(own).max_size(4).fit_by_size(&own.sample(), rule).unwrap(),
            };
            assert_eq!(fit.held_out().len(), 5);
            for (found, expected) in fit.held_out().iter().zip(means) {
                assert!((found / expected - 1.0).abs() < 1e-4, "{seed}: {found} {expected}");
            }
            let size = means.iter().position(|&mean| mean <= ceiling).unwrap();
            assert_eq!((fit.size(), fit.support()), (size, fits(own)[size].support()), "{seed}");
            size
        };
        let least = |means: &[f64]| means.iter().copied().fold(f64::INFINITY, f64::min);

        let split = |fold| (rows(&case, |i| i % 4 != fold), rows(&case, |i| i % 4 == fold));
        let folds = [0, 1, 2, 3].map(split).map(|(training, held_out)| {
            let weight = held_out.weights.sum();
            let mean = |fit: &GlmFit| fit.model().deviance(&held_out.sample()).unwrap() / weight;
            (weight / case.weights.sum(), Vec::from_iter(fits(&training).iter().map(mean)))
        });
        let (training, held_out) = split(0);
        check(&training, SizeRule::Validation(held_out.sample()), &folds[0].1, least(&folds[0].1));

        let labels = Vec::from_iter((0..150).map(|i| i % 4));
        let mean = |size: usize| folds.iter().map(|(share, own)| share * own[size]).sum::<f64>();
        let means = [0, 1, 2, 3, 4].map(mean);
        let best = check(&case, SizeRule::CvMin(&labels), &means, least(&means));
        let squares =
            folds.iter().map(|(share, own)| share * libm::pow(own[best] - means[best], 2.0));
        let ceiling = means[best] + (squares.sum::<f64>() / 3.0).sqrt();
        differ += usize::from(check(&case, SizeRule::CvOneSe(&labels), &means, ceiling) != best);
    }
    assert!(differ > 10);
}

#[test]
fn a_rule_that_the_data_do_not_allow_is_refused() {
    let case = Design::paper(Family::Gaussian, 40).draw(1);
    let refusal =
        |rule| best_subset(&case).fit_by_size(&case.sample(), rule).unwrap_err().to_string();
    assert_eq!(refusal(SizeRule::Fixed(13)), "`size` must be at most 12 for these data");
    assert!(refusal(SizeRule::CvMin(&[0, 1])).contains("length of fold labels"));
    assert!(refusal(SizeRule::CvMin(&[0; 40])).contains("too few folds"));
    let narrow = baselines::Sample::new(case.x.slice(ndarray::s![.., ..3]), case.y.view());
    assert!(refusal(SizeRule::Validation(narrow)).contains("a row of x"));
}

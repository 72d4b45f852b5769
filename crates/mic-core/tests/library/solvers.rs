//! The three solvers on random problems.

use mic_core::{
    Criterion, Dent, Estimator, Family, Fitted, Glm, Intercept, Mic, MicFit, Solver, Warning,
};
use ndarray::Array1;
use proptest::prelude::*;
use testkit::{Case, Design, oracle};

use crate::{assert_near, seeded};

fn mic(case: &Case) -> Mic {
    Mic::new(case.family).intercept(case.intercept).groups(case.groups.clone())
}

/// The seeds at which `search` ends over the least minimum of all supports.
fn misses(seeds: std::ops::Range<u64>, draw: impl Fn(u64) -> Case) -> Vec<(u64, f64)> {
    let gap = |seed: u64| {
        let case = draw(seed);
        let (power, a) = [(1, 10.0), (3, 10.0), (1, case.y.len() as f64)][seed as usize / 9 % 3];
        let ours =
            mic(&case).power(power).sharpness(a).fit_sample(&case.sample()).unwrap().objective();
        let least = oracle::mic(&case, a, power, ours + 1.0).value;
        assert!(least < ours + 0.1, "{seed}: enumeration found {least}, nowhere near {ours}");
        (seed, ours - least)
    };
    seeds.map(gap).filter(|(_, gap)| *gap > 1e-4).collect()
}

#[test]
fn search_matches_enumeration_in_99_percent() {
    let misses = misses(0..324, |seed| Case::random(seed, 10));
    println!("missed: {misses:?}");
    assert!(misses.len() <= 3, "{misses:?}");
}

#[test]
fn grouped_search_matches_enumeration_in_99_percent() {
    let misses = misses(1000..1216, |seed| Case::random(seed, 10).grouped(seed));
    println!("missed: {misses:?}");
    assert!(misses.len() <= 2, "{misses:?}");
}

/// Q at γ, with the intercept's γ last, from the formula.
fn objective(case: &Case, (dent, a, power): (Dent, f64, u32), gamma: &[f64]) -> f64 {
    let (&last, slopes) = gamma.split_last().unwrap();
    let penalised = case.intercept == Intercept::Penalised;
    let beta: Array1<f64> = slopes.iter().map(|&gamma| dent.beta(gamma, a, power)).collect();
    let eta = case.x.dot(&beta) + if penalised { dent.beta(last, a, power) } else { last };
    let dents: f64 =
        gamma[..slopes.len() + usize::from(penalised)].iter().map(|&g| dent.value(g, a)).sum();
    oracle::loss(case, &eta.to_vec()).0 + libm::log(case.y.len() as f64) * dents
}

fn gamma_of(fit: &MicFit) -> Vec<f64> {
    fit.gamma().iter().copied().chain([fit.intercept_gamma()]).collect()
}

proptest! {
    #![proptest_config(seeded(240))]

    #[test]
    fn every_solver_ends_at_a_local_minimum(seed: u64, solver in 0..3_usize, dent in 0..3_usize, power in 1..4_u32) {
        let (case, dent) = (Case::random(seed, 8), Dent::SMOOTH[dent]);
        let shape = (dent, if dent == Dent::Tanh { 20.0 } else { 0.3 }, power);
        let settings = mic(&case).dent(dent).sharpness(shape.1).power(power).iterations(60);
        let fit = settings.solver(Solver::ALL[solver]).fit_sample(&case.sample()).unwrap();
        prop_assume!(!fit.warnings().contains(&Warning::Separation));
        prop_assert_eq!(fit.warnings(), []);
        let gamma = gamma_of(&fit);
        let here = objective(&case, shape, &gamma);
        assert_near(fit.objective(), here, 1e-8, "Q");
        for j in 0..gamma.len() - usize::from(case.intercept == Intercept::Absent) {
            let shifted = |shift: f64| {
                let mut gamma = gamma.clone();
                gamma[j] += shift;
                objective(&case, shape, &gamma)
            };
            assert_near((shifted(1e-6) - shifted(-1e-6)) / 2e-6, 0.0, 2e-3, ("slope", j));
            prop_assert!(shifted(1e-3).min(shifted(-1e-3)) > here);
        }
    }

    #[test]
    fn groups_of_one_change_nothing(seed: u64, solver in 0..3_usize) {
        let case = Case::random(seed, 8);
        let plain = Mic::new(case.family).solver(Solver::ALL[solver]).iterations(20);
        let labelled = plain.clone().groups(case.groups.iter().map(|label| 100 - label));
        let [plain, labelled] = [plain, labelled].map(|mic| mic.fit_sample(&case.sample()).unwrap());
        prop_assert_eq!(plain.model(), labelled.model());
    }

    #[test]
    fn groups_enter_whole_and_kept_columns_stay(seed: u64, solver in 0..3_usize) {
        let case = Case::random(seed, 8).grouped(seed);
        let fit = mic(&case).keep([1]).solver(Solver::ALL[solver]).iterations(20).fit_sample(&case.sample()).unwrap();
        let support = fit.support();
        prop_assert!(support.contains(&1));
        prop_assert_eq!(fit.gamma()[1], fit.coefficients()[1]);
        for (j, label) in case.groups.iter().enumerate() {
            prop_assert_eq!(support.contains(&j), support.iter().any(|&k| case.groups[k] == *label));
        }
    }
}

#[test]
fn annealing_is_seeded_and_longer_runs_end_lower() {
    let total = |iterations: usize, seed: u64| -> f64 {
        let fit = |draw| {
            let case = Design::paper(Family::Binomial, 200).draw(draw);
            let settings = mic(&case).sharpness(10.0).power(3).solver(Solver::Anneal);
            settings
                .iterations(iterations)
                .seed(seed)
                .fit_sample(&case.sample())
                .unwrap()
                .objective()
        };
        (0..12).map(fit).sum()
    };
    assert_eq!(total(600, 1), total(600, 1));
    assert_ne!(total(600, 1), total(600, 2));
    assert!(total(3000, 1) < total(1, 1) - 1.0);
}

#[test]
fn search_finds_the_signal_among_more_columns_than_rows() {
    for &family in testkit::FAMILIES {
        let mut design = Design { binary: false, ..Design::paper(family, 400) };
        design.beta.resize(1500, 0.0);
        let case = design.draw(1);
        let fit = Mic::new(family).fit_sample(&case.sample()).unwrap();
        assert_eq!(fit.support(), [0, 1, 4], "{family}");
        assert_eq!(fit.penalty(), Criterion::Ebic.penalty(400, 1500));
        assert!(fit.gamma_inference().is_none());
        let refit = Glm::new(family).columns([0, 1, 4]).fit_sample(&case.sample()).unwrap();
        assert_near(fit.coefficients()[4], refit.coefficients()[4], 1e-6, family);

        let limited = Mic::new(family).max_size(2).fit_sample(&case.sample()).unwrap();
        assert_eq!(
            (limited.support().len(), limited.warnings()),
            (2, &[Warning::SizeLimit(2)][..])
        );
        assert!(Mic::new(family).solver(Solver::Anneal).fit_sample(&case.sample()).is_err());
    }
}

#[test]
fn search_finds_columns_that_matter_only_together() {
    let mut design = Design { rho: 0.995, ..Design::paper(Family::Gaussian, 200) };
    design.beta = [&[0.0; 6][..], &[6.0, -6.0], &[0.0; 6]].concat();
    let case = design.draw(1);
    assert_eq!(
        mic(&case).fit_sample(&case.sample()).unwrap().support(),
        oracle::best_subset(&case).support
    );
}

#[test]
fn a_group_wider_than_the_usual_size_limit_can_enter_wide_data() {
    let mut design = Design::paper(Family::Gaussian, 80);
    design.beta = [vec![2.0; 24], vec![0.0; 76]].concat();
    let case = design.draw(1);
    let settings = Mic::new(case.family).groups((0..100).map(|j: usize| j.max(23)));
    assert_eq!(settings.fit_sample(&case.sample()).unwrap().support(), Vec::from_iter(0..24));
    let barred = settings.max_size(20).fit_sample(&case.sample()).unwrap();
    assert_eq!(barred.warnings(), [Warning::SizeLimit(20)]);
}

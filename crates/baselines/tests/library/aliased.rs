//! Selection among columns that are linearly dependent.

use baselines::{
    BestSubset, Direction, Estimator, Fitted, Intercept, Penalised, Penalty, Stepwise, Unavailable,
    Warning,
};
use mic_core::{Glm, Mic, Solver};
use ndarray::{Array1, Axis};
use testkit::{Case, Design, FAMILIES};

/// Eight columns with totals, differences and a copy among them, or with five distinct rows.
fn deficient(seed: u64) -> Case {
    let family = FAMILIES[seed as usize % 3];
    let design = Design { beta: vec![0.0; 8], binary: false, ..Design::paper(family, 90) };
    let mut case = design.draw(seed);
    let x = case.x.clone();
    if seed % 4 == 3 {
        case.x = x.select(Axis(0), &Vec::from_iter((0..90).map(|row| row % 5)));
    } else {
        case.x.column_mut(5).assign(&(&x.column(0) + &x.column(1) + x.column(2)));
        case.x.column_mut(6).assign(&(&x.column(2) - &x.column(3) + 1.0));
        if seed % 4 == 2 {
            case.x.column_mut(7).assign(&(&x.column(4) * -3.0));
        }
    }
    let [first, second] = [5, seed as usize / 4 % 8].map(|j| case.x.column(j).to_owned());
    let eta: Array1<f64> = first * 0.3 + second * 0.4;
    Case { y: design.respond(&eta, seed), intercept: Intercept::Unpenalised, ..case }
}

/// The least BIC of any set of the groups, each fitted on its own and charged for its rank.
fn least_bic(case: &Case) -> f64 {
    let last = case.groups.iter().max().unwrap();
    let columns = |mask: u32| (0..8).filter(move |&j| mask >> case.groups[j] & 1 == 1);
    let bic = |mask| {
        Glm::new(case.family).columns(columns(mask)).fit_sample(&case.sample()).unwrap().bic()
    };
    (0..2_u32 << last).map(bic).fold(f64::INFINITY, f64::min)
}

/// The BIC of a support, which must be independent.
#[track_caller]
fn bic_of(case: &Case, support: Vec<usize>) -> f64 {
    let refit = Glm::new(case.family).columns(support.clone()).fit_sample(&case.sample()).unwrap();
    assert_eq!(refit.rank(), support.len() + 1, "{support:?}");
    refit.bic()
}

#[test]
fn best_subset_equals_brute_force_and_mic_nearly_always_does() {
    let mut misses = 0;
    for seed in 0..144 {
        let case = if seed < 72 { deficient(seed) } else { deficient(seed).grouped(seed) };
        let best = BestSubset::new(case.family)
            .groups(case.groups.clone())
            .fit_sample(&case.sample())
            .unwrap();
        let least = least_bic(&case);
        assert!(best.is_proven() && (bic_of(&case, best.support()) - least).abs() < 1e-6, "{seed}");
        let mic =
            Mic::new(case.family).groups(case.groups.clone()).fit_sample(&case.sample()).unwrap();
        misses += usize::from(bic_of(&case, mic.support()) > least + 0.1);
    }
    assert!(misses <= 3, "{misses}");
}

#[test]
fn the_best_subset_of_each_size_equals_brute_force() {
    for seed in 0..24 {
        let case = deficient(seed);
        let mut least = [f64::INFINITY; 9];
        for mask in 0..256_u32 {
            let glm = Glm::new(case.family).columns((0..8).filter(|j| mask >> j & 1 == 1));
            let size = mask.count_ones() as usize;
            least[size] = least[size].min(glm.fit_sample(&case.sample()).unwrap().deviance());
        }
        let subsets = BestSubset::new(case.family).each_size(&case.sample()).unwrap();
        assert_eq!(subsets.len(), Glm::new(case.family).fit_sample(&case.sample()).unwrap().rank());
        for (subset, least) in subsets.into_iter().zip(least) {
            assert!(
                subset.proven && (subset.deviance / least - 1.0).abs() < 1e-7,
                "{seed}: {subset:?}"
            );
            bic_of(&case, subset.columns);
        }
    }
}

#[test]
fn no_solver_and_no_path_holds_an_aliased_set() {
    for seed in 0..36 {
        let case = deficient(seed);
        for solver in [Solver::Local, Solver::Anneal] {
            let fit =
                Mic::new(case.family).solver(solver).iterations(50).fit_sample(&case.sample());
            bic_of(&case, fit.unwrap().support());
        }
        for &direction in Direction::ALL {
            let fit =
                Stepwise::new(case.family).direction(direction).fit_sample(&case.sample()).unwrap();
            assert_eq!(fit.refit().rank(), fit.support().len() + 1);
            assert!(fit.refit().warnings().is_empty(), "{seed}: {direction}");
        }
        for penalty in [Penalty::Lasso, Penalty::SCAD, Penalty::MCP] {
            let path =
                Penalised::new(case.family, penalty).lambdas([1e-3]).tuning(baselines::Tuning::Bic);
            let fit = path.fit_sample(&case.sample()).unwrap();
            bic_of(&case, fit.support());
            let deviance = fit.model().deviance(&case.sample()).unwrap();
            assert!((deviance / fit.deviance() - 1.0).abs() < 1e-8, "{seed}");
        }
    }
}

#[test]
fn only_a_column_that_the_full_model_defines_has_a_selective_interval() {
    let mut case = deficient(0);
    case.y = &case.y + &(&case.x.column(4) + &case.x.column(5));
    let search = BestSubset::new(case.family);
    let fit = search.fit_sample(&case.sample()).unwrap();
    assert!(!fit.warnings().iter().any(|warning| matches!(warning, Warning::Aliased(_))));
    let selective = search.selective(&case.sample(), &fit).unwrap();
    assert_eq!(selective.column(5).err(), Some(Unavailable::Aliased));
    let full = Glm::new(case.family).fit_sample(&case.sample()).unwrap();
    let (ours, expected) =
        (selective.column(4).unwrap().full(), full.inference().slopes[4].unwrap());
    assert!((ours.estimate - expected.estimate).abs() < 1e-9);
    assert!((ours.standard_error - expected.standard_error).abs() < 1e-9);
}

//! Best subset against enumeration.

use std::sync::{Arc, Mutex};

use baselines::{BestSubset, Criterion, Estimator, Family, Fitted, Intercept, Warning};
use mic_core::Glm;
use testkit::{Case, Design, oracle};

fn best_subset(case: &Case) -> BestSubset {
    BestSubset::new(case.family).intercept(case.intercept).groups(case.groups.clone())
}

#[track_caller]
fn assert_exact(case: &Case, seed: u64) {
    let (fit, brute) =
        (best_subset(case).fit_sample(&case.sample()).unwrap(), oracle::best_subset(case));
    assert!(fit.is_proven());
    assert!((fit.objective() - brute.value).abs() < 1e-5, "{seed}: {} {brute:?}", fit.objective());
    // Separating subsets of one size tie, at a deviance of 0.
    if !fit.warnings().contains(&Warning::Separation) {
        assert_eq!((fit.support(), fit.warnings()), (brute.support, &[][..]), "{seed}");
    }
}

#[test]
fn equals_brute_force() {
    (0..324).for_each(|seed| assert_exact(&Case::random(seed, 10), seed));
}

#[test]
fn equals_brute_force_on_groups() {
    (1000..1216).for_each(|seed| assert_exact(&Case::random(seed, 10).grouped(seed), seed));
}

#[test]
fn equals_brute_force_where_large_subsets_separate() {
    let mut design = Design::paper(Family::Binomial, 30);
    design.beta.truncate(8);
    (0..30).for_each(|seed| assert_exact(&design.draw(seed), seed));
}

#[test]
fn equals_brute_force_on_nearly_collinear_columns() {
    let design = Design { rho: 0.999_999_9, ..Design::paper(Family::Gaussian, 50) };
    for seed in 0..3 {
        let case = design.draw(seed);
        let fit = BestSubset::new(case.family).fit_sample(&case.sample()).unwrap();
        assert_eq!(fit.support(), by_refitting(&case, 12, Criterion::Bic, &[]));
    }
}

/// The best of all subsets up to a size that hold `keep`, each fitted on its own.
fn by_refitting(case: &Case, max_size: usize, criterion: Criterion, keep: &[usize]) -> Vec<usize> {
    let (n, p) = case.x.dim();
    let subsets = (0..1_u32 << p).map(|mask| Vec::from_iter((0..p).filter(|j| mask >> j & 1 == 1)));
    let allowed =
        subsets.filter(|s| s.len() <= max_size + keep.len() && keep.iter().all(|j| s.contains(j)));
    let scored = allowed.map(|subset| {
        let fit = Glm::new(case.family).columns(subset.clone()).fit_sample(&case.sample()).unwrap();
        (criterion.penalty(n, p) * subset.len() as f64 - 2.0 * fit.log_likelihood(), subset)
    });
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[test]
fn honours_a_size_limit_kept_columns_and_aic() {
    for seed in 0..60 {
        let case = Case::random(seed, 8);
        let settings = BestSubset::new(case.family).criterion(Criterion::Aic).keep([1]).max_size(2);
        let fit = settings.fit_sample(&case.sample()).unwrap();
        assert_eq!(fit.support(), by_refitting(&case, 2, Criterion::Aic, &[1]), "{seed}");
    }
}

#[test]
fn enumerates_when_columns_outnumber_rows() {
    for family in [Family::Gaussian, Family::Poisson] {
        let case = Design::paper(family, 11).draw(4);
        let fit = BestSubset::new(family).max_size(3).fit_sample(&case.sample()).unwrap();
        assert!(fit.is_proven());
        assert_eq!(fit.support(), by_refitting(&case, 3, Criterion::Ebic, &[]));
    }
}

#[test]
fn a_spent_budget_is_reported_and_so_is_progress() {
    let mut design = Design::paper(Family::Gaussian, 100);
    design.beta.resize(60, 0.0);
    let (case, seen) = (design.draw(1), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&seen);
    let settings = BestSubset::new(case.family).intercept(Intercept::Absent).node_budget(2000);
    let fit = settings
        .progress(move |p| log.lock().unwrap().push(*p))
        .fit_sample(&case.sample())
        .unwrap();
    assert_eq!(
        (fit.is_proven(), fit.nodes(), fit.warnings()),
        (false, 2000, &[Warning::NotProven][..])
    );
    assert!([0, 1, 4].iter().all(|j| fit.support().contains(j)));
    let seen = seen.lock().unwrap();
    assert_eq!((seen.len(), seen[999].nodes), (1000, 2000));
    assert!((seen[999].best - fit.objective()).abs() < 1e-6);
}

#[test]
fn a_search_by_downdating_stops_soon_after_it_is_cancelled() {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    static NODES: AtomicU64 = AtomicU64::new(0);
    let token = mic_engine::interrupt::Interrupt::default();
    let to_raise = token.clone();
    let subset = BestSubset::new(Family::Gaussian).node_budget(100_000).progress(move |now| {
        NODES.store(now.nodes, Relaxed);
        to_raise.raise();
    });
    let design =
        testkit::Design { beta: vec![0.1; 60], ..testkit::Design::paper(Family::Gaussian, 100) };
    assert!(token.run(|| subset.fit_sample(&design.draw(1).sample())).is_none());
    assert!((100..=1024).contains(&NODES.load(Relaxed)), "{NODES:?}");
}

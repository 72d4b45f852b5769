//! The models without a canonical link, against brute force and by simulation.

use baselines::{BestSubset, Criterion, Estimator, Family, Fitted, Warning};
use mic_core::{Ability, Glm, Layout, Mic, Solver};
use testkit::{Case, Design, oracle};

fn search_and_best_subset_match_enumeration(family: Family) {
    let (mut misses, mut separated) = (Vec::new(), Vec::new());
    for seed in 0..100 {
        let case = Case::of_model(family, seed, 6);
        let (sample, n) = (case.sample(), case.y.len() as f64);
        let (subset, best) =
            (BestSubset::new(family).fit_sample(&sample).unwrap(), oracle::best_subset(&case));
        // A zero part can separate a few zeros at infinity, far from the maximum that brute force climbs to.
        if family == Family::ZeroInflatedNegativeBinomial
            && subset.warnings().contains(&Warning::Separation)
            && subset.objective() < best.value - 1e-4
        {
            let loss =
                oracle::zero_inflated_loss(&case, subset.model(), subset.refit().theta().unwrap());
            let price = libm::log(n) * (subset.support().len() - 1) as f64;
            assert!((subset.objective() - loss - price).abs() < 1e-4, "{seed}: {subset:?} {loss}");
            separated.push(seed);
            continue;
        }
        let (power, a) = [(1, 10.0), (3, 10.0), (1, n)][seed as usize % 3];
        let ours =
            Mic::new(family).power(power).sharpness(a).fit_sample(&sample).unwrap().objective();
        let least = oracle::mic(&case, a, power, ours + 1.0).value;
        assert!(least < ours + 0.1, "{seed}: enumeration found {least}, nowhere near {ours}");
        if ours - least > 1e-4 {
            misses.push((seed, ours - least));
        }
        assert!((subset.objective() - best.value).abs() < 1e-4, "{seed}: {subset:?} {best:?}");
        assert_eq!(subset.support(), best.support, "{seed}");
    }
    println!("{family:?} missed: {misses:?}, and separated: {separated:?}");
    assert!(misses.len() <= 1 && separated.len() <= 5, "{misses:?} {separated:?}");
}

/// The column has an effect of about one standard error. Coverage in this `count` of selections must be within three
/// Monte Carlo errors, which for 400 are 1.1% each.
fn the_interval_covers_given_selection(design: &Design, column: usize, truth: f64, count: usize) {
    // BIC so seldom selects a null effect that 400 times would take too long.
    let criterion = if truth == 0.0 { Criterion::Aic } else { Criterion::Bic };
    let mic = Mic::new(design.family).criterion(criterion);
    let mut refused = 0;
    let tests = (0..).filter_map(|seed| {
        let case = design.draw_typical(seed);
        let fit = mic.fit_sample(&case.sample()).unwrap();
        fit.support().contains(&column).then_some(())?;
        let test =
            mic.selective(&case.sample(), &fit).and_then(|selective| selective.column(column));
        refused += usize::from(test.is_err());
        test.ok()
    });
    let covers = |(low, high): (f64, f64)| usize::from(low <= truth && truth <= high);
    let (selective, full) = tests.take(count).fold((0, 0), |(selective, full), test| {
        (selective + covers(test.interval(0.95)), full + covers(test.full().interval(0.95)))
    });
    println!(
        "{:?}, column {column}: {selective} and {full} of {count}, and {refused} refused",
        design.family
    );
    let (share, error) = (selective as f64 / count as f64, (0.95 * 0.05 / count as f64).sqrt());
    assert!((share - 0.95).abs() <= 3.0 * error && 10 * full < 9 * count, "{selective}, {full}");
    // Where θ can explain the zeros too, the full model sometimes has no maximum, and there is then no interval.
    let most = if design.family == Family::ZeroInflatedNegativeBinomial { count / 20 } else { 0 };
    assert!(refused <= most, "{refused}");
}

fn weak(family: Family, beta: f64) -> Design {
    Design { family, n: 200, beta: vec![0.3, 0.0, beta], rho: 0.5, binary: false }
}

macro_rules! models {
    ($($name:ident: $family:ident, $beta:literal, $count:literal;)*) => {$(
        mod $name {
            use super::{Family, weak};

            #[test]
            fn search_and_best_subset_match_enumeration() {
                super::search_and_best_subset_match_enumeration(Family::$family);
            }

            #[test]
            fn the_interval_covers_given_selection() {
                super::the_interval_covers_given_selection(&weak(Family::$family, $beta), 2, $beta, $count);
            }
        }
    )*};
}

models! {
    cox: Cox, 0.1, 400;
    negative_binomial: NegativeBinomial, 0.07, 400;
    gamma: Gamma, 0.06, 400;
    gamma_inverse: GammaInverse, 0.45, 400;
    probit: BinomialProbit, 0.1, 400;
    cloglog: BinomialCloglog, 0.1, 400;
    gaussian_log: GaussianLog, 0.022, 400;
    poisson_identity: PoissonIdentity, 0.22, 400;
    zero_inflated: ZeroInflatedPoisson, 0.06, 400;
    zero_inflated_negative_binomial: ZeroInflatedNegativeBinomial, 0.1, 80;
}

#[test]
#[ignore = "takes minutes"]
fn the_zero_inflated_negative_binomial_interval_covers_in_400_selections() {
    let design = weak(Family::ZeroInflatedNegativeBinomial, 0.1);
    the_interval_covers_given_selection(&design, 2, 0.1, 400);
}

#[test]
fn the_interval_covers_in_a_zero_part() {
    let design = Design { n: 400, beta: vec![0.3, 0.0], ..weak(Family::ZeroInflatedPoisson, 0.0) };
    the_interval_covers_given_selection(&design, 4, 0.0, 400);
}

/// About half of such samples vary less than Poisson counts, and θ then has no finite estimate.
#[test]
fn on_zero_inflated_poisson_counts_theta_runs_to_infinity_and_the_fit_is_poissons() {
    let (family, mut infinite) = (Family::ZeroInflatedNegativeBinomial, 0);
    for seed in 0..30 {
        let case = Case::of_model(Family::ZeroInflatedPoisson, seed, 6);
        let [ours, poisson] = [family, case.family]
            .map(|family| Glm::new(family).fit_sample(&case.sample()).unwrap());
        let gain = ours.log_likelihood() - poisson.log_likelihood();
        if ours.warnings().contains(&Warning::InfiniteTheta) {
            infinite += 1;
            assert!(gain.abs() < 1e-5 && ours.theta() >= Some(1e8), "{seed}: {gain}");
            for (ours, poisson) in ours.inference().slopes.iter().zip(&poisson.inference().slopes) {
                let (ours, poisson) = (ours.unwrap(), poisson.unwrap());
                assert!((ours.estimate - poisson.estimate).abs() < 1e-5, "{seed}");
                assert!(
                    (ours.standard_error / poisson.standard_error - 1.0).abs() < 1e-5,
                    "{seed}"
                );
            }
        } else {
            assert!(gain > 0.0 && ours.theta() < Some(1e5), "{seed}: {gain}");
        }
        let subset = BestSubset::new(family).fit_sample(&case.sample()).unwrap();
        let best = oracle::best_subset(&Case { family, ..case });
        assert!((subset.objective() - best.value).abs() < 1e-4, "{seed}: {subset:?} {best:?}");
        assert_eq!(subset.support(), best.support, "{seed}");
    }
    assert!((10..30).contains(&infinite), "{infinite}");
}

/// θ and the zero part explain some of the same zeros, and taking θ as known would be far off.
#[test]
fn robust_errors_of_a_zero_inflated_negative_binomial_fit_are_the_jackknifes() {
    let family = Family::ZeroInflatedNegativeBinomial;
    let case = Design { n: 1500, beta: vec![0.3], ..weak(family, 0.0) }.draw_typical(0);
    let clusters = Vec::from_iter((0..1500).map(|row| row / 3));
    let fit = Glm::new(family).fit_sample(&case.sample().clusters(&clusters)).unwrap();
    let mut squares = ndarray::Array1::<f64>::zeros(3);
    for cluster in 0..500 {
        let weights = ndarray::Array1::from_shape_fn(1500, |row| f64::from(row / 3 != cluster));
        let without = Glm::new(family).fit_sample(&case.sample().weights(weights.view())).unwrap();
        squares += &(&without.coefficients() - &fit.coefficients()).mapv(|change| change * change);
    }
    for (wald, square) in fit.inference().slopes.iter().zip(squares) {
        let ratio = wald.unwrap().standard_error / square.sqrt();
        assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
    }
}

#[test]
fn no_solver_ends_under_the_search_or_fails() {
    for (&family, seed) in testkit::MODELS.iter().flat_map(|f| (0..10).map(move |seed| (f, seed))) {
        let case = Case::of_model(family, seed, 6);
        let [search, anneal, local] =
            [Solver::Search, Solver::Anneal, Solver::Local].map(|solver| {
                let mic = Mic::new(family).sharpness(30.0).solver(solver).iterations(30);
                mic.fit_sample(&case.sample()).unwrap().objective()
            });
        let is_near = |other: f64| (search - 1e-4..search + 20.0).contains(&other);
        assert!(is_near(anneal) && is_near(local), "{family:?} {seed}: {search} {anneal} {local}");
    }
}

/// Ties, zeros and wild scales, in any model.
pub fn degenerate(family: Family, seed: u64) -> Case {
    let mut case =
        Case { family, ..Case::degenerate(3 * seed + if family.takes_trials() { 1 } else { 2 }) };
    case.y += f64::from(!family.admits(0.0, 1.0));
    if family.has(Ability::Survival) {
        case.status = Some((0..case.y.len()).map(|i| i % 3 > 0).collect());
    }
    case.x = Layout::new(family, case.x.ncols()).expand(case.x.view());
    case
}

#[test]
fn degenerate_data_give_finite_numbers_or_an_error() {
    for &family in Family::VARIANTS {
        let mut fitted = 0;
        for seed in 0..90 {
            let case = degenerate(family, seed);
            let sample = case.sample();
            if let Ok(fit) = BestSubset::new(family).fit_sample(&sample) {
                assert!(
                    fit.coefficients().iter().all(|b| b.is_finite()) && fit.objective().is_finite(),
                    "{family:?} {seed}: {fit:?}"
                );
            }
            for &solver in Solver::ALL {
                let mic = Mic::new(family).solver(solver).iterations(5);
                let Ok(fit) = mic.fit_sample(&sample) else { continue };
                assert!(
                    fit.coefficients().iter().all(|b| b.is_finite()) && fit.objective().is_finite(),
                    "{family:?} {seed}: {fit:?}"
                );
                let tests = mic.selective(&sample, &fit).into_iter().flat_map(|own| {
                    Vec::from_iter(own.columns().into_iter().flat_map(|j| own.column(j)))
                });
                tests.for_each(|test| {
                    assert!(!test.estimate().is_nan(), "{family:?} {seed}: {test:?}")
                });
                fitted += 1;
            }
        }
        assert!(fitted > 18, "{family:?}: {fitted}");
    }
}

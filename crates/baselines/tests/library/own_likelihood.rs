//! The selectors on a likelihood that is given to them: the example's, and the libraries' own.

#[path = "../../examples/own_likelihood/student.rs"]
mod student;

use baselines::{BestSubset, Direction, Error, Estimator, Family, Intercept, Stepwise, Warning};
use mic_core::{Ability, LikelihoodFit, Mic, Solver};
use mic_engine::CheckedSample;
use mic_engine::random::Random;
use ndarray::{Array1, Array2, Axis};
use student::StudentRegression;
use testkit::{Case, oracle};

const N: usize = 60;

/// Ones and six correlated columns, with effects near the edge of detection.
fn draw(seed: u8) -> (Array2<f64>, Array1<f64>) {
    let mut random = Random::new([seed; 32]);
    let mut x = Array2::from_shape_simple_fn((N, 7), || random.normal());
    for mut row in x.rows_mut() {
        (1..7).for_each(|j| row[j] += 0.5 * row[j - 1]);
        row[0] = 1.0;
    }
    let mean = |i: usize| 3.0 + 0.4 * x[(i, 1)] - 0.15 * x[(i, 3)] + 0.1 * x[(i, 6)];
    let y = Array1::from_shape_fn(N, |i| mean(i) + 0.4 * random.student(3.0));
    (x, y)
}

/// −2·L, β and σ for these columns, by the EM algorithm of Lange, Little and Taylor (1989).
fn by_em(x: &Array2<f64>, y: &Array1<f64>) -> (f64, Array1<f64>, f64) {
    let (mut weights, mut last) = (Array1::ones(N), f64::INFINITY);
    loop {
        let weighted = &x.t() * &weights;
        let beta = oracle::inverse(&weighted.dot(x)).dot(&weighted.dot(y));
        let squares = (y - x.dot(&beta)).mapv(|residual| residual * residual);
        let variance = weights.dot(&squares) / N as f64;
        let row =
            |square: f64| libm::log(variance) + 4.0 * libm::log(1.0 + square / variance / 3.0);
        let value = squares.mapv(row).sum();
        if last - value < 1e-12 {
            return (value, beta, variance.sqrt());
        }
        (weights, last) = (squares.mapv(|square| 4.0 / (3.0 + square / variance)), value);
    }
}

#[test]
fn each_method_on_t_errors_agrees_with_enumeration() {
    let (mut supports, mut misses) = (std::collections::BTreeSet::new(), [0; 2]);
    for seed in 0..30 {
        let (x, y) = draw(seed);
        let fit = |mask: usize| {
            let support = Vec::from_iter((1..7).filter(|j| mask >> (j - 1) & 1 == 1));
            let (value, beta, scale) =
                by_em(&x.select(Axis(1), &[&[0], &support[..]].concat()), &y);
            (value + libm::log(N as f64) * support.len() as f64, support, beta, scale)
        };
        let all = Vec::from_iter((0..64).map(fit));
        let (least, support, beta, scale) = all.iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let model = StudentRegression::new(x.clone(), y.clone());

        let subset = BestSubset::default().fit_likelihood(&model, N).unwrap();
        assert_eq!((&subset.support, &subset.warnings[..]), (support, &[][..]), "{seed}");
        assert!((subset.objective - least).abs() < 1e-8, "{seed}: {} {least}", subset.objective);
        for (&j, beta) in [0].iter().chain(support).zip(beta) {
            assert!((subset.coefficients[j] - beta).abs() < 1e-5, "{seed}, {j}");
        }
        assert!((subset.block("log scale").unwrap()[0] - libm::log(*scale)).abs() < 1e-5, "{seed}");
        // Fisher's information in ln σ is n·2ν/(ν + 3), and is orthogonal to the rest.
        assert!((subset.covariance.unwrap()[(7, 7)] * N as f64 - 1.0).abs() < 1e-12);

        // At so sharp a dent, MIC's objective is the criterion.
        let mic = Mic::default().sharpness(1e8).fit_likelihood(&model, N).unwrap();
        assert!((mic.objective - least).abs() < 1e-6, "{seed}: {} {least}", mic.objective);
        misses[0] +=
            usize::from(&Mic::default().fit_likelihood(&model, N).unwrap().support != support);

        let stepwise =
            Stepwise::default().direction(Direction::Both).fit_likelihood(&model, N).unwrap();
        let differ = |other: &[usize]| {
            (1..7).filter(|j| other.contains(j) != stepwise.support.contains(j)).count()
        };
        for (value, other, ..) in &all {
            assert!(differ(other) != 0 || (value - stepwise.objective).abs() < 1e-8, "{seed}");
            assert!(differ(other) != 1 || *value > stepwise.objective, "{seed}");
        }
        misses[1] += usize::from(&stepwise.support != support);
        supports.insert(support.clone());
    }
    println!("MIC and stepwise missed {misses:?}");
    assert!(supports.len() >= 5 && misses[0] <= 1, "{supports:?} {misses:?}");
}

#[test]
fn a_familys_likelihood_gives_the_fit_of_its_sample() {
    let plain = (0..27).map(|seed| Case::random(seed, 6));
    // A zero-inflated model's observed information need not be positive semidefinite.
    let models = testkit::MODELS.iter().filter(|family| family.has(Ability::OnePredictor));
    for case in plain.chain(models.map(|&family| Case::of_model(family, 1, 6))) {
        let (family, sample) = (case.family, case.sample());
        let data = CheckedSample::new(family, &sample, case.intercept).unwrap();
        let likelihood = &*data.likelihood();
        let compare = |given: LikelihoodFit, objective: f64| {
            assert!(
                (given.objective - objective).abs() < 1e-6,
                "{family:?}: {given:?} {objective}"
            );
        };
        let subset = BestSubset::new(family).intercept(case.intercept).fit_sample(&sample).unwrap();
        compare(
            BestSubset::default().fit_likelihood(likelihood, data.n).unwrap(),
            subset.objective(),
        );
        let stepwise = Stepwise::new(family).intercept(case.intercept).fit_sample(&sample).unwrap();
        compare(
            Stepwise::default().fit_likelihood(likelihood, data.n).unwrap(),
            stepwise.objective(),
        );
        for &solver in Solver::ALL {
            let set = |mic: Mic| mic.solver(solver).iterations(20);
            let mic = set(Mic::new(family)).intercept(case.intercept).fit_sample(&sample).unwrap();
            compare(
                set(Mic::default()).fit_likelihood(likelihood, data.n).unwrap(),
                mic.objective(),
            );
        }
    }
}

#[test]
fn the_rule_for_supports_holds_on_a_given_likelihood() {
    let (mut x, y) = draw(0);
    let (copy, total) = (&x.column(1) * 2.0, &x.column(1) + &x.column(2));
    x.column_mut(4).assign(&copy);
    x.column_mut(5).assign(&total);
    let model = StudentRegression::new(x, y);
    let cheap = baselines::Criterion::Fixed(1e-3);
    let fits = [
        Mic::default().criterion(cheap).fit_likelihood(&model, N).unwrap(),
        BestSubset::default().criterion(cheap).fit_likelihood(&model, N).unwrap(),
    ];
    for fit in fits {
        assert_eq!(
            (fit.support, fit.warnings),
            (vec![1, 2, 3, 6], vec![Warning::Aliased(vec![4])])
        );
    }

    let (x, y) = draw(0);
    let model = StudentRegression::new(x, y);
    let subset = BestSubset::default().keep([5]).groups([0, 1, 1, 3, 4, 5, 6, 7]).max_size(2);
    assert_eq!(subset.fit_likelihood(&model, N).unwrap().support, [1, 2, 5]);
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let (x, y) = draw(0);
    let refused = |subset: BestSubset, y: Array1<f64>, n: usize| match subset
        .fit_likelihood(&StudentRegression::new(x.clone(), y), n)
    {
        Err(Error::InvalidParameter { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(refused(BestSubset::new(Family::Poisson), y.clone(), N), "family");
    assert_eq!(
        refused(BestSubset::default().intercept(Intercept::Absent), y.clone(), N),
        "intercept"
    );
    assert_eq!(refused(BestSubset::default().keep([8]), y.clone(), N), "keep");
    assert_eq!(refused(BestSubset::default(), y.clone(), 1), "n");
    assert_eq!(refused(BestSubset::default(), &y * f64::NAN, N), "deviance");
    // The scale is then under the example's least, and its deviance is negative.
    assert_eq!(refused(BestSubset::default(), &y * 1e-12, N), "deviance");
}

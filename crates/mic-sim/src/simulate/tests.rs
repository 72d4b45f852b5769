use std::sync::Arc;

use mic_core::Family;
use ndarray::{Array1, Array2, ArrayView1};

use super::*;
use crate::plan::Id;
use crate::plan::departures::{Clusters, Departures};
use crate::plan::noise::{NoiseScale, NoiseShape};
use crate::plan::response::ResponseLaw;
use crate::plan::types::{Design, Predictors, TrueIntercept};

pub fn design(family: Family, n: usize, predictors: Predictors) -> Design {
    Design {
        seed: 11,
        family,
        n,
        beta: vec![1.0, -0.5, 0.0, 0.0, 0.7],
        intercept: TrueIntercept::Given(0.0),
        predictors,
        binary: Vec::new(),
        noise: NoiseScale::Sigma(1.0),
        noise_shape: NoiseShape::default(),
        response: ResponseLaw::default(),
        pattern: None,
        replaces: false,
        validation_size: n,
        has_common_draws: false,
        groups: None,
        departures: Departures::default(),
        test_size: 50,
    }
}

fn training(design: &Design, replicate: usize) -> Drawn {
    let sampler = Sampler::new(design).unwrap();
    sampler.training(replicate, &sampler.truth(replicate))
}

fn covariance(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    (&a * &b).mean().unwrap() - a.mean().unwrap() * b.mean().unwrap()
}

fn signal(design: &Design, x: &Array2<f64>) -> Array1<f64> {
    (x * &Array1::from(design.beta.clone())).sum_axis(ndarray::Axis(1))
        + Sampler::new(design).unwrap().truth(0).intercept
}

/// A covariance matrix with unequal variances and correlations of both signs.
fn matrix() -> Array2<f64> {
    let loadings = [0.9, -0.6, 0.3, 0.8, -0.5];
    Array2::from_shape_fn((5, 5), |(j, k)| loadings[j] * loadings[k] + 0.5 * f64::from(j == k))
}

fn table() -> Predictors {
    let value = |(i, j): (usize, usize)| libm::sin((i * i + 7 * j * i + j) as f64);
    Predictors::Rows(Arc::new(Array2::from_shape_fn((40, 5), value)))
}

#[test]
fn each_correlation_is_the_one_asked_for() {
    type Expected = fn(usize, usize) -> f64;
    let cases: [(Predictors, Expected); 6] = [
        (Predictors::Independent, |_, _| 0.0),
        (Predictors::Ar1 { rho: -0.6 }, |j, k| libm::pow(-0.6, (j - k) as f64)),
        (Predictors::Exchangeable { rho: 0.7 }, |_, _| 0.7),
        (Predictors::Exchangeable { rho: -0.24 }, |_, _| -0.24),
        (Predictors::Block { size: 3, rho: 0.5 }, |j, k| 0.5 * f64::from(j / 3 == k / 3)),
        (Predictors::Matrix(Arc::new(matrix())), |j, k| matrix()[[j, k]]),
    ];
    for (predictors, expected) in cases {
        let is_matrix = matches!(predictors, Predictors::Matrix(_));
        let x = training(&design(Family::Gaussian, 40_000, predictors.clone()), 0).x;
        for (j, k) in (0..5).flat_map(|j| (0..=j).map(move |k| (j, k))) {
            let wanted = if j == k && !is_matrix { 1.0 } else { expected(j, k) };
            let found = covariance(x.column(j), x.column(k));
            assert!((found - wanted).abs() < 0.035, "{predictors:?} at {j}, {k}: {found}");
        }
    }
}

#[test]
fn snr_holds_with_binary_columns_and_t_noise() {
    let laws = [Predictors::Ar1 { rho: 0.8 }, Predictors::Matrix(Arc::new(matrix()))];
    for (predictors, noise_df) in laws.into_iter().zip([None, Some(8.0)]) {
        let base = design(Family::Gaussian, 100_000, predictors);
        let (noise, binary, beta) =
            (NoiseScale::Snr(2.0), vec![0, 1], vec![3.0, 2.0, 0.0, 0.0, 1.0]);
        let design = Design {
            noise,
            noise_shape: NoiseShape { df: noise_df, outliers: None },
            binary,
            beta,
            intercept: TrueIntercept::Given(4.0),
            ..base
        };
        let Drawn { x, y, .. } = training(&design, 0);
        let signal = signal(&design, &x);
        assert!((signal.var(0.0) / (&y - &signal).var(0.0) - 2.0).abs() < 0.06);
        assert!((&y - &signal).mean().unwrap().abs() < 0.03);
    }
}

#[test]
fn snr_holds_on_real_rows() {
    let design = Design { noise: NoiseScale::Snr(0.5), ..design(Family::Gaussian, 40, table()) };
    let signal = signal(&design, &training(&design, 0).x);
    let squares = |replicate| (training(&design, replicate).y - &signal).mapv(|e| e * e).sum();
    let variance = (0..1000).map(squares).sum::<f64>() / 40_000.0;
    assert!((signal.var(0.0) / variance - 0.5).abs() < 0.015);
}

#[test]
fn responses_have_the_mean_and_variance_of_their_family() {
    for family in [Family::Binomial, Family::Poisson] {
        let design = Design {
            intercept: TrueIntercept::Given(0.5),
            ..design(family, 40_000, Predictors::Independent)
        };
        let Drawn { x, y, .. } = training(&design, 0);
        let mean = signal(&design, &x).mapv(|eta| family.mean(eta));
        let variance = mean.mapv(|mu| if family == Family::Poisson { mu } else { mu * (1.0 - mu) });
        let pearson = (y - mean) / variance.mapv(f64::sqrt);
        assert!(pearson.mean().unwrap().abs() < 0.02 && (pearson.var(0.0) - 1.0).abs() < 0.06);
    }
}

#[test]
fn real_rows_are_drawn_evenly_and_without_replacement() {
    let Predictors::Rows(rows) = table() else { unreachable!() };
    assert_eq!(training(&design(Family::Gaussian, 40, table()), 3).x, *rows);
    let mut uses = [0; 40];
    for replicate in 0..800 {
        let x = training(&design(Family::Gaussian, 10, table()), replicate).x;
        let drawn = (0..40).filter(|&i| x.rows().into_iter().any(|row| row == rows.row(i)));
        assert_eq!(drawn.inspect(|&i| uses[i] += 1).count(), 10);
    }
    assert!(uses.iter().all(|count| (150..250).contains(count)), "{uses:?}");
}

#[test]
fn a_stream_depends_on_the_law_the_seed_and_the_replicate_alone() {
    let base = design(Family::Gaussian, 20, Predictors::Independent);
    let first = |design: &Design, replicate| training(design, replicate).x[[0, 0]];
    let same = [
        Design { test_size: 7, ..base.clone() },
        Design { groups: Some(vec![0, 0, 1, 2, 3]), ..base.clone() },
        Design { predictors: Predictors::Exchangeable { rho: 0.0 }, ..base.clone() },
    ];
    assert!(same.iter().all(|design| training(design, 0).y == training(&base, 0).y));
    let other = [Design { seed: 12, ..base.clone() }, Design { n: 21, ..base.clone() }];
    assert!(other.iter().all(|design| first(design, 0) != first(&base, 0)));
    assert_ne!(first(&base, 1), first(&base, 0));
    let sampler = Sampler::new(&base).unwrap();
    for other in [Sampler::test, Sampler::validation] {
        assert_ne!(other(&sampler, 0, &sampler.truth(0)).x[[0, 0]], first(&base, 0));
    }
    let singles = Design { groups: Some(vec![4, 3, 2, 1, 0]), ..base.clone() };
    assert_eq!(singles.definition(), base.definition());
}

/// `(simulate::NUMERICS_VERSION, digest)` of the definitions, draws and seeds.
const GOLDEN_DRAWS: (u32, &str) = (1, "fc0bcf0fc574eb42");
pub const ADVICE: &str = "if the digest has changed, raise the NUMERICS_VERSION of the code that \
                      changed it, so that old records are refused; then update the constant";

pub fn golden_designs() -> Vec<Design> {
    let gaussian = |predictors| design(Family::Gaussian, 40, predictors);
    vec![
        gaussian(Predictors::Ar1 { rho: 0.5 }),
        Design { noise: NoiseScale::Snr(2.0), binary: vec![1], ..gaussian(table()) },
        Design {
            noise_shape: NoiseShape { df: Some(1.5), outliers: None },
            ..gaussian(Predictors::Matrix(Arc::new(matrix())))
        },
        Design {
            binary: vec![0],
            ..design(Family::Binomial, 80, Predictors::Exchangeable { rho: 0.3 })
        },
        Design {
            intercept: TrueIntercept::Given(2.0),
            groups: Some(vec![0, 0, 1, 1, 2]),
            ..design(Family::Poisson, 60, Predictors::Block { size: 2, rho: 0.4 })
        },
    ]
}

#[test]
fn golden_draws_change_only_with_their_version() {
    let mut parts = Vec::new();
    for design in golden_designs() {
        let sampler = Sampler::new(&design).unwrap();
        parts.extend([design.definition().id().0, sampler.fitting_seed(2)]);
        let truth = sampler.truth(2);
        for Drawn { x, y, .. } in [sampler.training(2, &truth), sampler.test(2, &truth)] {
            parts.extend(x.iter().chain(&y).map(|value| value.to_bits()));
        }
    }
    let digest = Id::of(parts.iter().map(|part| part.to_le_bytes())).to_string();
    assert_eq!((NUMERICS_VERSION, digest.as_str()), GOLDEN_DRAWS, "{ADVICE}");
}

#[test]
fn overdispersed_counts_have_the_negative_binomial_variance() {
    // At a mean of 6, both give a variance of 24.
    for (theta, dispersion) in [(Some(2.0), None), (None, Some(4.0))] {
        let departures = Departures { theta, dispersion, ..Departures::default() };
        let base = design(Family::Poisson, 100_000, Predictors::Independent);
        let y = training(
            &Design {
                beta: vec![0.0],
                intercept: TrueIntercept::Given(libm::log(6.0)),
                departures,
                ..base
            },
            0,
        )
        .y;
        let (mean, variance) = (y.mean().unwrap(), covariance(y.view(), y.view()));
        assert!((mean - 6.0).abs() < 0.06 && (variance - 24.0).abs() < 0.7, "{mean}, {variance}");
    }
}

#[test]
fn a_cluster_shares_its_intercept_and_the_columns_asked_for() {
    let clusters = Some(Clusters { size: 2, sd: 2.0, columns: vec![0, 2] });
    let departures = Departures { clusters, weight_sd: Some(0.5), ..Departures::default() };
    let design = Design { departures, ..design(Family::Gaussian, 40_000, Predictors::Independent) };
    let Drawn { x, y, .. } = training(&design, 0);
    let pairs = |values: ArrayView1<f64>| {
        covariance(values.slice(ndarray::s![..;2]), values.slice(ndarray::s![1..;2]))
    };
    let errors = &y - &signal(&design, &x);
    assert!((pairs(errors.view()) - 4.0).abs() < 0.2);
    assert!((covariance(errors.view(), errors.view()) - 5.0).abs() < 0.2);
    for (column, expected) in x.columns().into_iter().zip([1.0, 0.0, 1.0, 0.0, 0.0]) {
        assert!((pairs(column) - expected).abs() < 0.04);
    }
    let logs = Sampler::new(&design).unwrap().weights(0).unwrap().mapv(libm::log);
    assert!((covariance(logs.view(), logs.view()) - 0.25).abs() < 0.01);
}

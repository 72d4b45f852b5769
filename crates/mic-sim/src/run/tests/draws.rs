use ndarray::{Array1, Array2, ArrayView1, Axis, array};

use crate::config::Id;
use crate::plan::{Cell, Plan};
use crate::roles::{Replicate, Roles, SimulatedData};
use crate::simulate::NUMERICS_VERSION;

const BETA: &str = "beta = [1, -0.5, 0, 0, 0.7]";

/// A covariance matrix with unequal variances and correlations of both signs.
fn matrix() -> Array2<f64> {
    let loadings = [0.9, -0.6, 0.3, 0.8, -0.5];
    Array2::from_shape_fn((5, 5), |(j, k)| loadings[j] * loadings[k] + 0.5 * f64::from(j == k))
}

fn table() -> Array2<f64> {
    Array2::from_shape_fn((40, 5), |(i, j)| libm::sin((i * i + 7 * j * i + j) as f64))
}

/// A study of one scenario and one method. Its keys have `; ` between them, and `MATRIX` or `TABLE`
/// stands for those columns. Unless they say otherwise, it is Gaussian with five slopes.
pub fn study(top: &str, scenario: &str, method: &str) -> Plan {
    let rows = |table: Array2<f64>| {
        Vec::from_iter(table.rows().into_iter().map(|row| format!("{:?}", row.to_vec())))
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        format!("a,b,c,d,e\n{}", rows(table()).join("\n").replace(['[', ']', ' '], "")),
    )
    .unwrap();
    let mut scenario = scenario
        .replace("MATRIX", &format!("matrix = [{}]", rows(matrix()).join(", ")))
        .replace("TABLE", &format!("x = {:?}; standardise = false", file.path()));
    for (key, default) in [("family", "family = 'gaussian'"), ("beta", BETA)] {
        if !scenario.contains(key) {
            scenario += &format!("; {default}");
        }
    }
    let config =
        format!("{top}; [[scenario]]; name = 'A'; {scenario}; [[method]]; name = 'M'; {method}");
    Plan::parse(&config.replace("; ", "\n"), &Roles::default()).unwrap()
}

pub const TOP: &str = "seed = 11; test_size = 50";

fn plan(scenario: &str) -> Plan {
    study(TOP, scenario, "kind = 'full'")
}

pub fn cell(plan: &Plan) -> &Cell {
    &plan.parts[0].cells[0]
}

fn draw(plan: &Plan, number: usize) -> Replicate {
    cell(plan).generator.draw(&cell(plan).request(number)).unwrap()
}

fn training(scenario: &str) -> SimulatedData {
    draw(&plan(scenario), 0).training
}

fn covariance(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    (&a * &b).mean().unwrap() - a.mean().unwrap() * b.mean().unwrap()
}

/// xᵀβ for the usual slopes.
fn signal(x: &Array2<f64>) -> Array1<f64> {
    (x * &array![1.0, -0.5, 0.0, 0.0, 0.7]).sum_axis(Axis(1))
}

#[test]
fn each_correlation_is_the_one_asked_for() {
    type Expected = fn(usize, usize) -> f64;
    let cases: [(&str, Expected); 6] = [
        ("", |_, _| 0.0),
        ("rho = -0.6", |j, k| libm::pow(-0.6, (j - k) as f64)),
        ("correlation = 'exchangeable'; rho = 0.7", |_, _| 0.7),
        ("correlation = 'exchangeable'; rho = -0.24", |_, _| -0.24),
        ("correlation = 'block'; block_size = 3; rho = 0.5", |j, k| {
            0.5 * f64::from(j / 3 == k / 3)
        }),
        ("MATRIX", |j, k| matrix()[[j, k]]),
    ];
    for (keys, expected) in cases {
        let x = training(&format!("n = 40000; {keys}")).x;
        for (j, k) in (0..5).flat_map(|j| (0..=j).map(move |k| (j, k))) {
            let wanted = if j == k && keys != "MATRIX" { 1.0 } else { expected(j, k) };
            let found = covariance(x.column(j), x.column(k));
            assert!((found - wanted).abs() < 0.035, "{keys} at {j}, {k}: {found}");
        }
    }
}

#[test]
fn snr_holds_with_binary_columns_and_t_noise() {
    for keys in ["rho = 0.8", "MATRIX; noise_df = 8"] {
        let design = "n = 100000; snr = 2; binary = [1, 2]; beta = [3, 2, 0, 0, 1]; intercept = 4";
        let SimulatedData { x, y, .. } = training(&format!("{design}; {keys}"));
        let signal = (x * array![3.0, 2.0, 0.0, 0.0, 1.0]).sum_axis(Axis(1)) + 4.0;
        assert!((signal.var(0.0) / (&y - &signal).var(0.0) - 2.0).abs() < 0.06);
        assert!((&y - &signal).mean().unwrap().abs() < 0.03);
    }
}

#[test]
fn snr_holds_on_real_rows() {
    let (plan, signal) = (plan("n = 40; TABLE; snr = 0.5"), signal(&table()));
    let squares = |number| (draw(&plan, number).training.y - &signal).mapv(|e| e * e).sum();
    let variance = (0..1000).map(squares).sum::<f64>() / 40_000.0;
    assert!((signal.var(0.0) / variance - 0.5).abs() < 0.015);
}

#[test]
fn responses_have_the_mean_and_variance_of_their_family() {
    for family in [mic_core::Family::Binomial, mic_core::Family::Poisson] {
        let SimulatedData { x, y, .. } =
            training(&format!("family = '{family}'; n = 40000; intercept = 0.5"));
        let mean = signal(&x).mapv(|signal| family.mean(signal + 0.5));
        let variance = mean.mapv(|mu| if family.takes_trials() { mu * (1.0 - mu) } else { mu });
        let pearson = (y - mean) / variance.mapv(f64::sqrt);
        assert!(pearson.mean().unwrap().abs() < 0.02 && (pearson.var(0.0) - 1.0).abs() < 0.06);
    }
}

#[test]
fn real_rows_are_drawn_evenly_and_without_replacement() {
    let rows = table();
    assert_eq!(training("n = 40; TABLE").x, rows);
    let (plan, mut uses) = (plan("n = 10; TABLE"), [0; 40]);
    for number in 0..800 {
        let x = draw(&plan, number).training.x;
        let drawn = (0..40).filter(|&i| x.rows().into_iter().any(|row| row == rows.row(i)));
        assert_eq!(drawn.inspect(|&i| uses[i] += 1).count(), 10);
    }
    assert!(uses.iter().all(|count| (150..250).contains(count)), "{uses:?}");
}

#[test]
fn a_stream_depends_on_the_distribution_the_seed_and_the_replicate_alone() {
    let (base, with_top) = (plan("n = 20"), |top| study(top, "n = 20", "kind = 'full'"));
    let first = |plan: &Plan, number| draw(plan, number).training.x[[0, 0]];
    let same = [
        with_top("seed = 11; test_size = 7"),
        plan("n = 20; groups = [[1, 2]]"),
        plan("n = 20; correlation = 'exchangeable'; rho = 0"),
    ];
    assert!(same.iter().all(|plan| draw(plan, 0).training.y == draw(&base, 0).training.y));
    assert!(
        [with_top("seed = 12"), plan("n = 21")]
            .iter()
            .all(|plan| first(plan, 0) != first(&base, 0))
    );
    assert_ne!(first(&base, 1), first(&base, 0));
    let Replicate { test, truth, .. } = draw(&base, 0);
    let validation =
        cell(&base).generator.draw_validation(&cell(&base).request(0), &truth).unwrap();
    assert!([test.unwrap().x, validation.x].iter().all(|x| x[[0, 0]] != first(&base, 0)));
    assert_eq!(cell(&plan("n = 20; groups = [[4], [2]]")).definition, cell(&base).definition);
}

/// `(simulate::NUMERICS_VERSION, digest)` of the definitions, draws and seeds.
const GOLDEN_DRAWS: (u32, &str) = (1, "fc0bcf0fc574eb42");
pub const ADVICE: &str = "if the digest has changed, raise the NUMERICS_VERSION of the code that \
                      changed it, so that old records are refused; then update the constant";

pub const GOLDEN_SCENARIOS: [&str; 5] = [
    "n = 40; rho = 0.5",
    "n = 40; TABLE; snr = 2; binary = [2]",
    "n = 40; MATRIX; noise_df = 1.5",
    "family = 'binomial'; n = 80; correlation = 'exchangeable'; rho = 0.3; binary = [1]",
    "family = 'poisson'; n = 60; correlation = 'block'; block_size = 2; rho = 0.4; intercept = 2; \
     groups = [[1, 2], [3, 4]]",
];

#[test]
fn golden_draws_change_only_with_their_version() {
    let mut parts = Vec::new();
    for plan in GOLDEN_SCENARIOS.map(plan) {
        parts.extend([cell(&plan).definition.id().0, cell(&plan).request(2).seed("fitting")]);
        let Replicate { training, test: Some(test), .. } = draw(&plan, 2) else { panic!() };
        for (x, y) in [(training.x, training.y), (test.x, test.mean)] {
            parts.extend(x.iter().chain(&y).map(|value| value.to_bits()));
        }
    }
    let digest = Id::of(parts.iter().map(|part| part.to_le_bytes())).to_string();
    assert_eq!((NUMERICS_VERSION, digest.as_str()), GOLDEN_DRAWS, "{ADVICE}");
}

#[test]
fn overdispersed_counts_have_the_negative_binomial_variance() {
    // At a mean of 6, both give a variance of 24.
    for keys in ["theta = 2", "dispersion = 4"] {
        let intercept = libm::log(6.0);
        let y = training(&format!(
            "family = 'poisson'; n = 100000; beta = [0]; intercept = {intercept}; {keys}"
        ))
        .y;
        let (mean, variance) = (y.mean().unwrap(), covariance(y.view(), y.view()));
        assert!((mean - 6.0).abs() < 0.06 && (variance - 24.0).abs() < 0.7, "{mean}, {variance}");
    }
}

#[test]
fn a_cluster_shares_its_intercept_and_the_columns_asked_for() {
    let SimulatedData { x, y, weights, .. } = training(
        "n = 40000; cluster_size = 2; cluster_sd = 2; cluster_columns = [1, 3]; weight_sd = 0.5",
    );
    let pairs = |values: ArrayView1<f64>| {
        covariance(values.slice(ndarray::s![..;2]), values.slice(ndarray::s![1..;2]))
    };
    let errors = &y - &signal(&x);
    assert!((pairs(errors.view()) - 4.0).abs() < 0.2);
    assert!((covariance(errors.view(), errors.view()) - 5.0).abs() < 0.2);
    for (column, expected) in x.columns().into_iter().zip([1.0, 0.0, 1.0, 0.0, 0.0]) {
        assert!((pairs(column) - expected).abs() < 0.04);
    }
    let logs = weights.unwrap().mapv(libm::log);
    assert!((covariance(logs.view(), logs.view()) - 0.25).abs() < 0.01);
}

//! Patterns of β, paired axes, common draws, contaminated noise and a target prevalence.

use super::sheet::Sheet;
use super::summary;
use crate::common::Sandbox;

fn config(top: &str, keys: &str) -> String {
    let family = if keys.contains("family") { "" } else { "family = 'gaussian'" };
    format!(
        "{top}\n[[scenario]]\nname = 'S'\n{family}\n{keys}\n[[method]]\nname = 'Oracle'\nkind = 'oracle'\n"
    )
}

/// The training data of one replicate, by column with y first, and the true intercept and slopes.
fn replay(keys: &str, replicate: usize, choice: &[&str]) -> (Vec<Vec<f64>>, Vec<(String, f64)>) {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", config("", keys));
    let number = replicate.to_string();
    let call = ["replay", "s.toml", "--scenario", "S", "--export", "d.csv", "--replicate", &number];
    let printed = sandbox.succeed(&[&call, choice].concat()).stdout;
    let term = |line: &str| {
        let mut words = line.split_whitespace();
        let name = words.next().filter(|name| name.starts_with(['x', 'i']))?;
        Some((name.to_owned(), words.next()?.parse().ok()?))
    };
    let text = sandbox.read("d.csv");
    let rows: Vec<Vec<f64>> = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|x| x.parse().unwrap()).collect())
        .collect();
    let column = |j: usize| rows.iter().map(|row| row[j]).collect();
    ((0..rows[0].len()).map(column).collect(), printed.lines().filter_map(term).collect())
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

#[test]
fn the_named_patterns_are_those_of_the_paper_that_named_them() {
    for (pattern, expected) in [
        ("'spread', s = 5", [1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0]),
        ("'spread', s = 1", [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("'first', s = 2, scale = -3", [-3.0, -3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("'decreasing', s = 5", [10.0, 7.625, 5.25, 2.875, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("'decay', s = 7", [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 0.25, 0.125]),
    ] {
        let (_, truth) =
            replay(&format!("n = 20\np = 10\nbeta = {{ pattern = {pattern} }}"), 1, &[]);
        let slope = |j| truth.iter().find(|own| own.0 == format!("x{j}")).map_or(0.0, |own| own.1);
        assert_eq!(Vec::from_iter((1..=10).map(slope)), expected, "{pattern}");
    }
}

#[test]
fn random_slopes_are_new_in_each_replicate_and_are_what_a_fit_is_scored_against() {
    let keys = "n = 40\np = 30\nbeta = { pattern = 'random', s = 4, least = 2 }\nsnr = 3";
    let [first, second] = [1, 2].map(|replicate| replay(keys, replicate, &[]).1.split_off(1));
    assert!(first.len() == 4 && first.iter().zip(&second).any(|(a, b)| a.0 != b.0));
    let slopes = || first.iter().chain(&second).map(|own| own.1);
    assert!(slopes().all(|slope| slope.abs() > 2.0) && slopes().any(|slope| slope < 0.0));

    let sheet = summary(&Sandbox::new(), &config("tables = ['selection', 'accuracy']", keys));
    assert_eq!(sheet.one("measure=C").number("estimate"), 1.0);
    // Least squares on k columns and an intercept has risk σ²·((1 + 1/n)(n − 2)/(n − k − 2) − 1).
    sheet.one("measure=RelativeRisk").assert_near((1.025 * 38.0 / 34.0 - 1.0) / 3.0);
}

#[test]
fn paired_lists_go_in_step_and_the_others_are_crossed() {
    let keys = "n = [20, 40, 40]\np = 6\nbeta = { pattern = ['first', 'spread'], s = [1, 1, 2] }\n\
                sigma = [3, 2, 1]\npaired = ['n', 'beta.s', 'sigma']";
    let sandbox = Sandbox::new();
    let sheet = summary(&sandbox, &config("replicates = 2\ntables = ['selection']", keys));
    let point = |row: &&super::sheet::Row| {
        ["n", "beta.pattern", "beta.s", "sigma", "estimate"].map(|key| row.text(key)).join(" ")
    };
    let expected = [
        "20 first 1 3 1",
        "20 spread 1 3 1",
        "40 first 1 2 1",
        "40 spread 1 2 1",
        "40 first 2 1 2",
        "40 spread 2 1 2",
    ];
    assert_eq!(Vec::from_iter(sheet.all("measure=Size").iter().map(point)), expected);
    assert!(sandbox.read("out/figures/size-along-sigma.svg").contains("beta.pattern = spread"));
}

#[test]
fn with_common_draws_a_smaller_sample_is_the_corner_of_a_larger_one() {
    let keys = "n = [10, 30]\np = [2, 4]\nbeta = [1]\nrho = 0.5\nsigma = [1, 2]";
    let data = |keys: &str, n: &str, at: [&str; 2]| {
        replay(keys, 2, &["--n", n, "--at", at[0], "--at", at[1]]).0
    };
    for is_common in [true, false] {
        let keys = format!("{keys}\ncommon_draws = {is_common}");
        let (small, large) =
            (data(&keys, "10", ["p=2", "sigma=1"]), data(&keys, "30", ["p=4", "sigma=2"]));
        assert_eq!((1..3).all(|j| small[j] == large[j][..10]), is_common);
        let has_twice_the_noise = |i: usize| {
            (2.0 * (small[0][i] - small[1][i]) - (large[0][i] - large[1][i])).abs() < 1e-12
        };
        assert_eq!((0..10).all(has_twice_the_noise), is_common);
    }

    let (data, _) = replay("n = 20000\nbeta = [0, 0]\ncommon_draws = true", 1, &[]);
    assert!(data[1..].iter().all(|x| !data[0].contains(&x[0])), "an error repeats a predictor");
    for (j, k) in [(0, 0), (1, 1), (0, 1), (1, 2)] {
        let product = mean(data[j].iter().zip(&data[k]).map(|(a, b)| a * b));
        assert!((product - f64::from(j == k)).abs() < 0.04, "{j}, {k}: {product}");
    }
    assert!(mean(data[0].windows(2).map(|pair| pair[0] * pair[1])).abs() < 0.03);
}

#[test]
fn contaminated_noise_has_its_share_of_outliers_and_counts_in_the_snr() {
    let noise = |keys: &str| {
        let (data, _) =
            replay(&format!("n = 40000\nbeta = [2]\ncontamination = 0.1\n{keys}"), 1, &[]);
        Vec::from_iter(data[0].iter().zip(&data[1]).map(|(y, x)| y - 2.0 * x))
    };
    // A Cauchy variable is beyond ±6 with chance 0.1051, and a normal one as good as never.
    let far = mean(noise("contamination_df = 1").into_iter().map(|e| f64::from(e.abs() > 6.0)));
    assert!((far - 0.01051).abs() < 0.002, "{far}");
    let variance = mean(noise("contamination_scale = 3\nsnr = 2").into_iter().map(|e| e * e));
    assert!((variance - 2.0).abs() < 0.11, "{variance}");
}

#[test]
fn the_intercept_gives_the_prevalence_that_is_asked_for() {
    for columns in ["rho = 0.5", "rho = -0.4\nbinary = [1, 3]"] {
        let keys = format!(
            "family = 'binomial'\nn = 60000\nbeta = [3, 1.5, -1]\nprevalence = 0.1\n{columns}"
        );
        let (data, truth) = replay(&keys, 1, &[]);
        let share = mean(data[0].iter().copied());
        assert!((share - 0.1).abs() < 0.005 && truth[0].1 < -3.0, "{columns}: {share}, {truth:?}");
    }
}

#[test]
fn real_rows_can_be_drawn_with_replacement() {
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", "a\n1\n2\n4\n8\n");
    let keys = "n = 50\nx = 'x.csv'\nbeta = [1]";
    sandbox.write("s.toml", config("", keys));
    assert!(sandbox.refuse(&["s.toml"]).contains("replace = true"));
    sandbox.write("s.toml", config("", &format!("{keys}\nreplace = true\nstandardise = false")));
    sandbox.succeed(&[
        "replay",
        "s.toml",
        "--scenario",
        "S",
        "--replicate",
        "1",
        "--export",
        "d.csv",
    ]);
    let drawn = Sheet::parse(&sandbox.read("d.csv"));
    let counts = ["1", "2", "4", "8"].map(|x| drawn.all(&format!("x1={x}")).len());
    assert!(counts.iter().sum::<usize>() == 50 && !counts.contains(&0), "{counts:?}");
}

#[test]
fn a_design_that_cannot_be_meant_is_refused() {
    let first = "p = 3\nbeta = { pattern = 'first', s = 2";
    for (keys, words) in [
        ("beta = { pattern = 'first', s = 2 }", "`p` is missing"),
        ("p = 3\nbeta = { pattern = 'first', s = 4 }", "from 1 to p = 3"),
        ("p = 3\nbeta = { pattern = 'last', s = 1 }", "\"spread\""),
        (&format!("{first}, scal = 2 }}"), "did you mean `beta.scale`?"),
        (&format!("{first}, least = 2 }}"), "without pattern = \"random\""),
        (
            "beta = [1]\nrho = [0, 0.5]\nsigma = [1, 2, 3]\npaired = ['rho', 'sigma']",
            "are `paired`",
        ),
        ("beta = [1]\nsigma = [1, 2]\npaired = ['n', 'sigma']", "names `n`"),
        ("beta = [1]\nrho = [0, 0]\nsigma = [1, 1]\npaired = ['rho', 'sigma']", "twice"),
        ("beta = [1]\ncontamination = 0.1", "needs `contamination_scale`"),
        ("beta = [1]\ncontamination = 10\ncontamination_df = 1", "below 1"),
        ("beta = [1]\nsnr = 1\ncontamination = 0.1\ncontamination_df = 1", "above 2"),
        ("beta = [1]\nprevalence = 0.1", "without family = \"binomial\""),
        ("family = 'binomial'\nbeta = [1]\nprevalence = 10", "below 1"),
        ("family = 'binomial'\nbeta = [1]\nprevalence = 0.1\nintercept = 1", "remove one"),
        ("beta = [1]\nreplace = true", "without `x`"),
        ("beta = [1]\nvalidation_size = 0", "1 or more"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("s.toml", config("", &format!("n = 20\n{keys}")));
        let message = sandbox.refuse(&["s.toml"]);
        assert!(message.contains(words), "{keys}: {message}");
    }
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        config("tables = ['tests']", "n = 9\np = 3\nbeta = { pattern = 'random', s = 1 }"),
    );
    assert!(sandbox.refuse(&["s.toml"]).contains("the same `beta` in every replicate"));
}

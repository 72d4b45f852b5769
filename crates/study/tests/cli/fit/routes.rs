//! `study fit` and a config's `[[data]]` are one route: the same settings, fits and refusals.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::{Data, assert_mentions, noise, number, run};
use crate::common::Sandbox;
use crate::designs::sheet::Sheet;

/// Settings by name, with values that are JSON and TOML alike.
type Settings = Vec<(&'static str, Value)>;

fn flags(settings: &Settings) -> String {
    let flag = |(name, value): &(&str, Value)| {
        let plain = value.to_string().replace(['"', '[', ']'], "").replace("true", "");
        format!(" --{} {plain}", name.replace('_', "-"))
    };
    settings.iter().map(flag).collect()
}

fn keys(settings: &Settings) -> String {
    settings.iter().map(|(name, value)| format!("{name} = {value}\n")).collect()
}

/// A table with some of the things that real ones have, and the settings that it calls for.
fn awkward(seed: u64) -> (Data, Settings) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let [a, b, c, e, w] = [0, 1, 2, 3, 4].map(|k| noise(10 * seed + k, Data::ROWS));
    let eta = |i: usize| 1.5 * a[i] - b[i] + f64::from(i % 3 == 1);
    let mut data =
        Data(Vec::new()).with("a", |i| a[i]).with("b", |i| b[i]).with("c", |i| 1e4 * c[i]);
    let family = ["gaussian", "binomial", "poisson"][seed as usize % 3];
    let mut settings = vec![("response", json!("y")), ("family", json!(family))];
    let labels = [["0", "1"], ["1", "2"], ["no", "yes"]][rng.random_range(0..3)];
    data = match family {
        "gaussian" => data.with("y", |i| 50.0 + 9.0 * (eta(i) + e[i])),
        "poisson" => data.with("y", |i| (libm::exp(eta(i)) * (1.0 + e[i])).round()),
        _ if rng.random_bool(0.3) => {
            settings.push(("trials", json!("m")));
            data.with("m", |i| 4 + i % 3)
                .with("y", |i| (2.0 + eta(i) / 2.0 + e[i]).clamp(0.0, 4.0).round())
        }
        _ => {
            settings.extend(rng.random_bool(0.5).then(|| ("event", json!(labels[0]))));
            data.with("y", |i| labels[usize::from(eta(i) > 4.0 * e[i])])
        }
    };
    let mut maybe = |change: &dyn Fn(Data) -> Data, setting: Option<(&'static str, Value)>| {
        if rng.random_bool(0.4) {
            data = change(data.clone());
            settings.extend(setting.filter(|(name, _)| settings.iter().all(|own| own.0 != *name)));
        }
    };
    let sum = |data: Data| data.with("sum", |i| a[i] + b[i]);
    let group = |data: Data| data.with("group", |i| ["low", "high", "Mid", "mid"][i % 4]);
    maybe(&sum, None);
    maybe(&sum, Some(("keep", json!(["sum"]))));
    maybe(&|data| data.with("copy", |i| 3.0 - 2.0 * a[i]).with("same", |_| 7), None);
    maybe(&|data| data.with("id", |i| i + 1).with_cell("c", 5, "NA"), None);
    maybe(&group, Some(("grouped", json!(true))));
    maybe(&group, Some(("match_case", json!(true))));
    maybe(&|data| data.with("dose", |i| [1, 5, 10][i % 3]), Some(("factor", json!(["dose"]))));
    maybe(&|data| data.with("w", |i| (2.0 * w[i] + 2.0).round()), Some(("weights", json!("w"))));
    maybe(&|data| data.with("t", |i| 1 + i % 4), Some(("offset", json!("log(t)"))));
    maybe(&|data| data, Some(("predictors", json!([".", "a:c"]))));
    maybe(
        &|data| data.with("site", |i| format!("s{}", i * 7 % 20)),
        Some(("cluster", json!("site"))),
    );
    if settings.iter().any(|own| own.0 == "weights") {
        settings.push((
            "weights_as",
            json!(["prior", "frequency", "sampling"][rng.random_range(0..3)]),
        ));
    }
    if family != "gaussian" && rng.random_bool(0.4) {
        settings[1].1 = json!(format!("quasi{family}"));
    }
    (data, settings)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, context: &str) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs(),
        "{found} is not {expected}: {context}"
    );
}

#[test]
fn the_same_data_and_method_give_the_same_fit() {
    let solvers = [
        vec![],
        vec![("solver", json!("anneal")), ("iterations", json!(20)), ("a", json!(10))],
        vec![("solver", json!("local")), ("start", json!("bic")), ("power", json!(3))],
        vec![("dent", json!("mollifier")), ("max_size", json!(2))],
    ];
    let kinds = mic_model::KINDS.iter().filter(|kind| !kind.needs_truth).rev();
    let kinds: Vec<_> = kinds.map(|kind| kind.short_name).collect();
    for seed in 0..36 {
        let (sandbox, (data, settings)) = (Sandbox::new(), awkward(seed));
        let of_mic = &solvers[seed as usize % solvers.len()];
        // `--max-size` would be best subset's and stepwise's too.
        let own = |kind: &str| match kind {
            "mic" => keys(of_mic),
            "bic" | "stepwise" => {
                keys(&of_mic.iter().filter(|own| own.0 == "max_size").cloned().collect())
            }
            _ => String::new(),
        };
        let table =
            |kind: &&str| format!("[[method]]\nname = '{kind}'\nkind = '{kind}'\n{}", own(kind));
        let (tables, keys) = (String::from_iter(kinds.iter().map(table)), keys(&settings));
        sandbox.write(
            "c.toml",
            format!("seed = {seed}\n[[data]]\nname = 'd'\nfile = 'data.csv'\n{keys}{tables}"),
        );
        let call = format!(
            "--json --seed {seed} --method {}{}{}",
            kinds.join(","),
            flags(&settings),
            flags(of_mic)
        );

        let direct: Value =
            serde_json::from_str(&run(&sandbox, data.csv(), &call).with_status(0).stdout).unwrap();
        sandbox.succeed(&["c.toml", "--out", "out"]);
        let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
        assert_eq!(summary.0[0].number("n"), number(&direct["n"]));
        compare(direct["fits"].as_array().unwrap(), &summary, &call);
    }
}

/// The config's numbers are standardised. So a column's coefficients are in one ratio to those of
/// `study fit` whatever the method, and the BICs differ by one constant.
fn compare(fits: &[Value], summary: &Sheet, call: &str) {
    let theirs = |fit: &Value, measure: &str| -> Vec<f64> {
        let rows =
            summary.all(&format!("method={},measure={measure}", fit["method"].as_str().unwrap()));
        rows.iter()
            .filter(|row| row.text("term") != "intercept")
            .map(|row| row.number("estimate"))
            .collect()
    };
    let ours = |fit: &Value| {
        Vec::from_iter(fit["coefficients"].as_object().unwrap().values().skip(1).map(number))
    };
    let [full, ridge] =
        ["full", "ridge"].map(|kind| fits.iter().find(|fit| fit["method"] == kind).unwrap());
    // Ridge has every column that any method can have.
    let units = ours(ridge).into_iter().zip(theirs(ridge, "beta"));
    let units: Vec<_> =
        units.map(|(raw, scaled)| if scaled == 0.0 { 1.0 } else { raw / scaled }).collect();
    // A quasi family has no BIC.
    let shift = full["bic"].as_f64().map(|bic| bic - theirs(full, "BIC")[0]);
    for fit in fits {
        let context = format!("{} in {call}", fit["method"]);
        assert_eq!(ours(fit).len(), theirs(fit, "beta").len(), "{context}");
        for ((raw, scaled), unit) in ours(fit).into_iter().zip(theirs(fit, "beta")).zip(&units) {
            assert_near(scaled * unit, raw, &context);
        }
        match shift {
            Some(shift) => {
                assert_near(theirs(fit, "BIC")[0] + shift, number(&fit["bic"]), &context)
            }
            None => assert_eq!(theirs(fit, "BIC"), [0.0; 0], "{context}"),
        }
        if fit["method"] == "mic" {
            assert_eq!(theirs(fit, "Q"), [number(&fit["objective"])], "{context}");
        }
    }
}

fn config(data: &str, method: &str) -> String {
    format!(
        "[[data]]\nname = 'd'\nfile = 'data.csv'\nfamily = 'gaussian'\nresponse = 'y'\n{data}\n[[method]]\nname = 'M'\n{method}"
    )
}

#[test]
fn a_method_s_kept_column_stays_when_it_is_aliased() {
    let (sandbox, data) = (Sandbox::new(), Data::example());
    let (a, b) = (data.numbers("a"), data.numbers("b"));
    sandbox.write("data.csv", data.with("sum", |i| a[i] + b[i]).csv());
    sandbox.write("c.toml", config("predictors = ['a', 'b', 'sum']", "kind = 'bic'\nkeep = [3]"));
    sandbox.succeed(&["c.toml", "--out", "out"]);
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    let is_in = |term| summary.one(&format!("term={term},measure=beta")).number("estimate") != 0.0;
    assert_eq!(["a", "b", "sum"].map(is_in), [true, false, true]);
    assert_mentions(&sandbox.read("out/warnings.md"), &["aliased"]);
}

#[test]
fn advice_is_in_the_caller_s_own_spelling_and_can_be_followed() {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", "x;id;y\n1.250;1;1\n2.500;2;3\n3.125;3;4\n4.000;4;4\n");
    let scenario = |keys: &str| {
        format!(
            "[[scenario]]\nname = 'S'\nfamily = 'gaussian'\nn = 4\nbeta = [1]\nx = 'data.csv'\n{keys}\n\
                 [[method]]\nname = 'M'\nkind = 'full'"
        )
    };
    let data = |keys: &str| config(keys, "kind = 'full'");
    for (config, predictors) in
        [(&data as &dyn Fn(&str) -> String, "`predictors`"), (&scenario, "`x_columns`")]
    {
        sandbox.write("c.toml", config(""));
        let refusal = sandbox.refuse(&["check", "c.toml"]);
        assert!(refusal.contains("`decimal = \"point\"`") && !refusal.contains("--"), "{refusal}");
        sandbox.write("c.toml", config("decimal = 'point'"));
        assert_mentions(&sandbox.succeed(&["check", "c.toml"]).stderr, &[predictors]);
        sandbox.write("c.toml", config("decimal = 'point'\nsheet = 'one'"));
        assert_mentions(&sandbox.refuse(&["check", "c.toml"]), &["`sheet` has no effect"]);
    }
    sandbox.write(
        "c.toml",
        config("decimal = 'point'\nweights = 'id'", "kind = 'command'\ncommand = 'cat'"),
    );
    assert_mentions(&sandbox.refuse(&["check", "c.toml"]), &["a worker is sent no weights"]);
}

#[test]
fn every_setting_is_a_flag_and_is_in_the_manual() {
    let help = Sandbox::new().succeed(&["fit", "--help"]).stdout;
    let page = |name| std::fs::read_to_string(testkit::root().join("docs").join(name)).unwrap();
    let (flags, keys) = (page("fit.md"), page("configs.md"));
    let of_methods = mic_model::KINDS.iter().flat_map(|kind| kind.settings().declared().to_vec());
    for setting in of_methods.chain(mic_model::Request::SETTINGS) {
        let flag = format!("--{}", setting.flag.replace('_', "-"));
        assert!(
            help.contains(&format!("{flag} ")) && flags.contains(&format!("`{flag}")),
            "{flag}"
        );
        assert!(keys.contains(&format!("`{}`", setting.name)), "{}", setting.name);
    }
}

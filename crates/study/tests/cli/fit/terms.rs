//! Whole terms and hierarchy: what is selected does not depend on how the file is coded.

use std::process::Command;

use serde_json::Value;

use super::{Analysis, Data, assert_close, fit, fixture, noise, number, refused};
use crate::common::{Outcome, Sandbox};

const SELECTORS: &str = "--method mic,bic,stepwise";

fn words(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect()
}

fn terms(analysis: &Analysis, k: usize) -> Vec<&str> {
    words(&analysis.fits()[k]["selected_terms"])
}

fn case(name: &str) -> Vec<u8> {
    fixture(&format!("cases/{name}.csv"))
}

/// The terms and BICs are those of R's enumeration.
#[test]
fn a_reference_level_or_a_binary_code_changes_nothing() {
    let product = ["treated", "male", "x1", "x2", "treated:male"];
    for (name, flags, expected, bic) in [
        ("factor_reference", "", &["region", "x1"][..], 710.527713),
        ("recoded_product", "--predictors .,treated:male", &product, 841.769328),
    ] {
        let flags = format!("--method mic,bic {flags}");
        let [a, b] = ["a", "b"].map(|coding| fit(case(&format!("{name}_{coding}")), &flags));
        for k in 0..2 {
            assert_eq!([terms(&a, k), terms(&b, k)], [expected; 2]);
            assert_close(number(&a.fits()[k]["bic"]), bic, 1e-8);
            assert_close(number(&a.fits()[k]["deviance"]), number(&b.fits()[k]["deviance"]), 1e-10);
        }
        let flags = format!("{flags} --split-terms --hierarchy none");
        let [a, b] = ["a", "b"].map(|coding| fit(case(&format!("{name}_{coding}")), &flags));
        assert_ne!(a.selected(0).len(), b.selected(0).len());
    }
}

const ROWS: usize = 300;

/// A random problem in one of two codings, and its flags. Some have a cell of `f:g` with no rows.
fn coded(seed: u64, is_recoded: bool) -> (Data, String) {
    let [x, z, w, u, v, t, e, d, sizes] =
        std::array::from_fn(|k| noise(100 * seed + k as u64, ROWS));
    let f = |i: usize| ((u[i] + 1.0) * 1.49) as usize;
    let g = |i: usize| usize::from(v[i] > 0.0 && !(seed.is_multiple_of(5) && f(i) == 0));
    let b = |i: usize| f64::from(t[i] > 0.0);
    let eta = |i: usize| {
        let (level, sign) = (f64::from(f(i) == 1), b(i) - 0.5);
        let columns =
            [w[i], level, level * x[i], 2.0 * sign * z[i], 2.0 * x[i] * z[i], level * g(i) as f64];
        columns.iter().zip(&sizes).map(|(column, size)| column * size).sum::<f64>()
    };
    let count = |i: usize| (libm::exp(1.0 + eta(i) / 2.0) * (1.0 + e[i])).round();
    let data = Data(vec![("y".into(), vec![String::new(); ROWS])]);
    let (data, flags) = match seed % 7 {
        0 => (data.with("y", |i| eta(i) + 2.0 * e[i]), ""),
        1 => (data.with("y", |i| u8::from(eta(i) > 2.0 * e[i])), ""),
        2 => (data.with("y", count), "--family poisson"),
        3 => {
            let time = |i: usize| -libm::log(0.5 + 0.4999 * e[i]) / libm::exp(eta(i));
            (data.with("y", time).with("died", |i| u8::from(d[i] < 0.6)), "--status died")
        }
        4 => {
            let y = |i: usize| eta(i) + 2.0 * e[i] + d[i / 5] * (1.0 + x[i]);
            (data.with("y", y).with("site", |i| i / 5), "--cluster site")
        }
        5 => {
            let data = data.with("y", |i| eta(i) + 2.0 * e[i]);
            (data.with("wt", |i| 1.2 + d[i]), "--weights wt --weights-as sampling")
        }
        _ => (data.with("y", count), "--family quasipoisson"),
    };
    let (first, shift) = if is_recoded { (1 + seed as usize % 2, 1.0) } else { (0, 0.0) };
    let data = data
        .with("f", |i| ["p", "q", "r"][(f(i) + first) % 3])
        .with("g", |i| ["s", "t"][g(i) ^ usize::from(is_recoded)])
        .with("b", |i| if is_recoded { 2.0 - b(i) } else { b(i) })
        .with("x", |i| x[i] + 5.0 * shift)
        .with("z", |i| z[i] - 2.0 * shift)
        .with("w", |i| w[i]);
    (data, format!("{flags} --predictors f,g,b,x,z,w,f:x,b:z,x:z,f:g"))
}

/// The linear predictor of each row, from the names of the coefficients. Without an intercept, the first is 0.
fn linear_predictor(data: &Data, fit: &Value) -> Vec<f64> {
    let factor = |name: &str, row: usize| match name.split_once('=') {
        Some((variable, level)) => f64::from(data.cells(variable)[row] == level),
        None if name == "intercept" => 1.0,
        None => data.cells(name)[row].parse().unwrap(),
    };
    let coefficients = fit["coefficients"].as_object().unwrap();
    let eta = |row: usize| -> f64 {
        let column = |name: &str| name.split(':').map(|part| factor(part, row)).product::<f64>();
        coefficients.iter().map(|(name, beta)| number(beta) * column(name)).sum()
    };
    let origin = if coefficients.contains_key("intercept") { 0.0 } else { eta(0) };
    (0..ROWS).map(|row| eta(row) - origin).collect()
}

#[test]
fn recoding_and_shifting_change_neither_the_terms_nor_the_means() {
    let mut products = 0;
    for seed in 0..42 {
        let direction = ["forward", "backward", "both"][seed as usize % 3];
        let [(a, first), (b, second)] = [false, true].map(|is_recoded| {
            let (data, flags) = coded(seed, is_recoded);
            let flags = format!("{SELECTORS} --direction {direction} --no-selective {flags}");
            (fit(data.csv(), &flags), data)
        });
        for k in 0..3 {
            assert_eq!(terms(&a, k), terms(&b, k), "{seed}, {k}");
            let etas = linear_predictor(&first, &a.fits()[k]);
            let pairs = etas.iter().zip(linear_predictor(&second, &b.fits()[k]));
            let gap = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(gap < 1e-5, "{seed}, {k}: {gap}");
        }
        products += usize::from(terms(&a, 0).iter().any(|term| term.contains(':')));
    }
    assert!(products > 20, "{products}");
}

#[test]
fn best_subset_and_mic_equal_rs_enumeration_of_the_allowed_models() {
    let probe = Command::new("Rscript").args(["-e", "library(jsonlite)"]).output();
    if !probe.is_ok_and(|run| run.status.success()) {
        return testkit::skip("R with jsonlite is not installed");
    }
    let (sandbox, script) = (Sandbox::new(), "crates/study/tests/fixtures/fit/allowed-models.R");
    let mut command = Command::new("Rscript");
    let printed = Outcome::of(command.arg(testkit::root().join(script)).arg(sandbox.path("")));
    let problems: Vec<Value> = serde_json::from_str(&printed.with_status(0).stdout).unwrap();
    let mut matches = 0;
    for problem in &problems {
        let [file, flags] = ["file", "flags"].map(|key| problem[key].as_str().unwrap());
        let ours = fit(sandbox.read(file), &format!("--method mic,bic --no-selective {flags}"));
        assert_eq!(terms(&ours, 1), words(&problem["terms"]), "{file}");
        assert_close(number(&ours.fits()[1]["bic"]), number(&problem["bic"]), 1e-8);
        matches += usize::from(terms(&ours, 0) == terms(&ours, 1));
    }
    assert!(problems.len() == 100 && matches >= 99, "{matches}");
}

/// Only b, a:b and the slope of a in the group "mid" matter.
fn pure_products() -> Data {
    let data = Data::example();
    let (a, b, error) = (data.numbers("a"), data.numbers("b"), noise(9, Data::ROWS));
    data.with("y", |i| {
        (2.0 + 4.0 * a[i]) * b[i] + 4.0 * a[i] * f64::from(i % 3 == 2) + error[i] / 2.0
    })
}

const PRODUCTS: &str = "--predictors .,a:b,a:group";

#[test]
fn every_solver_and_every_rule_for_the_size_gives_a_product_its_parts() {
    for flags in [
        "--a 10 --power 3",
        "--solver local",
        "--solver local --start lasso --a 10",
        "--solver anneal --iterations 50",
        "--method bic --size 7",
        "--method stepwise --direction backward --size 7",
    ] {
        let analysis =
            fit(pure_products().csv(), &format!("{PRODUCTS} --exclude c --no-selective {flags}"));
        assert_eq!(terms(&analysis, 0), ["a", "b", "group", "a:b", "a:group"], "{flags}");
    }
}

#[test]
fn each_rule_can_be_lifted_alone() {
    let selected = |flags: &str| {
        let analysis = fit(pure_products().csv(), &format!("{PRODUCTS} --method mic,bic {flags}"));
        assert_eq!(analysis.selected(0), analysis.selected(1));
        analysis.selected(0).join(" ")
    };
    assert_eq!(selected("--split-terms"), "a b group=mid a:b a:group=mid");
    assert_eq!(selected("--hierarchy none"), "b a:b a:group=low a:group=mid");
    assert_eq!(selected("--split-terms --hierarchy none"), "b a:b a:group=mid");
    let text = pure_products().csv();
    refused(&text, "--grouped --split-terms", &["--split-terms contradicts --grouped"]);
    refused(&text, "--hierarchy weak", &["strong", "none"]);
    fit(&text, "--method lasso --hierarchy strong").mentions(&["--hierarchy has no effect"]);
}

#[test]
fn a_kept_product_keeps_its_parts_except_in_a_path() {
    let analysis =
        fit(Data::example().csv(), &format!("{SELECTORS},lasso --keep a:c --tuning bic"))
            .mentions(&["keep the parts of a kept product too: \"a\", \"c\""]);
    for k in 0..3 {
        assert_eq!(terms(&analysis, k), ["a", "b", "c", "group", "a:c"]);
    }
    let alone =
        fit(Data::example().csv(), "--method lasso --keep a:c --tuning bic --hierarchy none");
    assert_eq!(analysis.fits()[3], alone.fits()[0]);
}

#[test]
fn an_earlier_copy_does_not_stand_in_for_a_part() {
    let data = pure_products();
    let data = data.clone().with("c", |i| data.cells("b")[i].clone());
    let analysis = fit(data.csv(), "--method mic,bic --predictors a,c,b,group,a:b,a:group")
        .mentions(&["may still take \"b\""]);
    for k in 0..2 {
        assert_eq!(terms(&analysis, k), ["a", "b", "group", "a:b", "a:group"]);
    }
}

#[test]
fn each_part_of_a_zero_inflated_model_has_its_own_hierarchy() {
    let [a, b, c, u, e] = std::array::from_fn(|k| noise(k as u64, 600));
    let is_zero = |i: usize| u[i] < libm::tanh(3.0 * a[i] * b[i] - 0.4);
    let count = |i: usize| (libm::exp(2.0 + c[i] / 2.0) + 4.0 * e[i]).round();
    let y = (0..600).map(|i| if is_zero(i) { 0.0 } else { count(i) }.to_string());
    let data = Data(vec![("y".into(), y.collect())]);
    let data = data.with("a", |i| a[i]).with("b", |i| b[i]).with("c", |i| c[i]);
    let flags = "--family zero-inflated-poisson --method mic,bic --no-selective";
    let analysis = fit(data.csv(), &format!("{flags} --predictors .,a:b"));
    for k in 0..2 {
        assert_eq!(terms(&analysis, k), ["c", "zero:a", "zero:b", "zero:a:b"]);
    }
    // The zeros are not offered b, so their product does not need it.
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", data.csv());
    let call = format!("fit data.csv --formula y~poly(c,2)+b|a+a:b --json {flags}");
    let printed = sandbox.succeed(&Vec::from_iter(call.split(' '))).stdout;
    let json: Value = serde_json::from_str(&printed).unwrap();
    for own in json["fits"].as_array().unwrap() {
        assert_eq!(words(&own["selected_terms"]), ["poly(c, 2)", "zero:a", "zero:a:b"]);
    }
}

#[test]
fn every_resample_keeps_the_rules() {
    let (data, flags) = coded(7, false);
    let analysis = fit(data.csv(), &format!("{SELECTORS} {flags} --bootstrap 30 --no-selective"));
    for own in analysis.fits() {
        let models = own["stability"]["models"].as_array().unwrap();
        assert!(models.len() > 1 && own["stability"]["failed"] == 0, "{own}");
        for model in models.iter().map(|model| words(&model["selected"])) {
            assert_eq!(model.contains(&"f=q"), model.contains(&"f=r"));
            assert!(
                model.iter().flat_map(|name| name.split(':')).all(|part| model.contains(&part))
            );
        }
    }
}

#[test]
fn a_folder_of_split_terms_is_not_resumed_with_whole_ones() {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", case("factor_reference_b"));
    let run = |keys: &str, folder: &str| {
        let data = "name = 'd'\nfile = 'data.csv'\nfamily = 'gaussian'\nresponse = 'y'";
        let method = "name = 'MIC'\nkind = 'mic'";
        sandbox.write("c.toml", format!("[[data]]\n{data}\n{keys}\n[[method]]\n{method}\n"));
        sandbox.succeed(&["c.toml", "--out", folder]);
        sandbox.read(&format!("{folder}/summary.csv"))
    };
    let split = run("split_terms = true\nhierarchy = 'none'", "old");
    let whole = run("", "new");
    assert_ne!(split, whole);
    assert_eq!(run("", "old"), whole);
}

//! Survival times, counts and links: what is refused, what is warned of, and what must not matter.

use super::{Analysis, Data, assert_close, assert_mentions, fit, noise, number, refused, run};
use crate::common::Sandbox;

const COX: &str = "--status status --predictors a,b,c";
const SELECTORS: &str = "--method mic,bic,stepwise,full";

/// Whole months, whose hazard rises with a.
fn survival() -> Data {
    let (data, u) = (Data::example(), noise(9, Data::ROWS));
    let a = data.numbers("a");
    let time = |i: usize| -12.0 * libm::log(0.5 + 0.499 * u[i]) * libm::exp(-1.5 * a[i]);
    data.with("y", |i| time(i).ceil()).with("status", |i| u8::from(i % 4 > 0))
}

fn warned(analysis: &Analysis, name: &str) -> Vec<bool> {
    let has = |fit: &serde_json::Value| {
        fit["warnings"].as_array().unwrap().iter().any(|own| own["name"] == name)
    };
    analysis.fits().iter().map(has).collect()
}

#[track_caller]
fn assert_same_fits(ours: &Analysis, theirs: &Analysis) {
    for (index, own) in ours.fits().iter().enumerate() {
        for name in own["coefficients"].as_object().unwrap().keys() {
            assert_close(ours.beta(index, name), theirs.beta(index, name), 1e-5);
        }
        assert_close(number(&own["bic"]), number(&theirs.fits()[index]["bic"]), 1e-9);
    }
}

#[test]
fn every_ordinary_coding_of_the_status_gives_one_fit() {
    let plain = fit(survival().csv(), COX);
    assert_eq!((plain.selected(0), &plain.json["events"]), (vec!["a"], &45.into()));
    assert!(plain.fits()[0]["coefficients"].get("intercept").is_none() && plain.beta(0, "a") > 1.0);
    for labels in [
        ["1", "2"],
        ["FALSE", "TRUE"],
        ["alive", "dead"],
        ["Living", "Deceased"],
        ["censored", "Arrest"],
    ] {
        let data = survival().mapped("status", |event| labels[event as usize]);
        assert_same_fits(
            &fit(data.csv(), COX).mentions(&[&format!("the event is status = {}", labels[1])]),
            &plain,
        );
    }
    let reversed = survival().mapped("status", |event| 1.0 - event);
    assert_same_fits(&fit(reversed.csv(), &format!("{COX} --event 0")), &plain);
}

#[test]
fn only_the_order_of_the_times_matters_and_not_that_of_the_rows() {
    let flags = format!("{COX} {SELECTORS} --strata group");
    let other = survival()
        .mapped("y", |time| time * time / 7.0)
        .mapped("a", |a| a + 5000.0)
        .rows((0..Data::ROWS).rev());
    assert_same_fits(&fit(other.csv(), &flags), &fit(survival().csv(), &flags));
}

#[test]
fn splitting_each_follow_up_in_two_changes_nothing() {
    let (data, n) = (survival(), Data::ROWS);
    let (time, status) = (data.numbers("y"), data.numbers("status"));
    let split = data
        .rows((0..n).chain(0..n))
        .with("from", |i| if i < n { 0.0 } else { time[i - n] / 2.0 })
        .with("y", |i| if i < n { time[i] / 2.0 } else { time[i - n] })
        .with("status", |i| if i < n { 0.0 } else { status[i - n] });
    let flags = format!("{COX} --method bic,full");
    assert_same_fits(&fit(split.csv(), &format!("{flags} --entry from")), &fit(data.csv(), &flags));
}

#[test]
fn frequencies_give_the_fit_of_the_repeated_rows_in_every_model() {
    let data = survival().with("w", |i| 1 + i % 3).with("count", |i| (i * i % 13) * (i % 5).min(1));
    let repeated = data.rows((0..Data::ROWS).flat_map(|i| vec![i; 1 + i % 3]));
    for model in [
        "--status status",
        "--family gamma",
        "--response count --family negative-binomial",
        "--response count --family zero-inflated-poisson",
        "--response status --link probit",
    ] {
        println!("{model}");
        let paths = if model.contains("zero") { "" } else { ",lasso,mcp,ridge" };
        let flags = format!("{model} --predictors a,b {SELECTORS}{paths}");
        assert_same_fits(
            &fit(data.csv(), &format!("{flags} --weights w --weights-as frequency")),
            &fit(repeated.csv(), &flags),
        );
    }
}

#[test]
fn impossible_survival_data_are_refused() {
    let data = survival().with("from", |_| 0);
    let entered = format!("{COX} --entry from");
    refused(data.clone().with("status", |_| 0).csv(), COX, &["no events", "\"status\""]);
    refused(
        data.clone().with_cell("from", 4, "9999").csv(),
        &entered,
        &["line 6", "entry must come before exit"],
    );
    refused(data.clone().with_cell("status", 4, "2").csv(), COX, &["3 values", "--event"]);
    refused(data.csv(), &format!("{COX} --event 7"), &["no events"]);
    refused(data.csv(), "--family cox", &["--status"]);
    refused(data.csv(), "--strata group", &["--strata", "cox"]);
    refused(data.csv(), "--status y", &["\"y\""]);
    refused(
        data.csv(),
        "--status status --predictors a,status",
        &["\"status\" cannot be a predictor"],
    );
}

#[test]
fn a_response_or_a_link_outside_the_family_is_refused() {
    refused(survival().with_cell("y", 4, "0").csv(), "--family gamma", &["line 6", "\"y\""]);
    for family in ["negative-binomial", "zero-inflated-poisson"] {
        for cell in ["-1", "2.5"] {
            refused(
                survival().with_cell("y", 4, cell).csv(),
                &format!("--family {family}"),
                &["line 6", "\"y\""],
            );
        }
    }
    refused(survival().csv(), "--family poisson --link probit", &["probit", "log, identity"]);
    refused(survival().csv(), "--family zero-inflated-poisson --method lasso", &["zero-inflated"]);
}

#[test]
fn a_likelihood_without_a_maximum_gives_finite_numbers_and_a_warning() {
    let spared = survival().with("b", |i| u8::from(i % 4 == 0));
    let even = survival().with("y", |i| 4 + i % 2);
    let risk = survival().with("b", |i| i % 2).with("y", |i| u8::from(i % 2 == 1 || i % 3 == 0));
    for (data, flags, name) in [
        (&spared, COX, "monotone-likelihood"),
        (&even, "--family negative-binomial --predictors a,b", "infinite-theta"),
        (
            &even.clone().with("y", |i| [0, 1, 1, 2, 1, 2, 1][i % 7]),
            "--family zero-inflated-poisson --predictors a",
            "no-inflation",
        ),
        (&risk, "--link log --predictors b", "boundary"),
    ] {
        let analysis = fit(data.csv(), &format!("{flags} {SELECTORS}")).finite();
        assert_eq!(warned(&analysis, name), [true; 4], "{name}: {}", analysis.said);
    }
    assert_eq!(warned(&fit(survival().csv(), COX), "monotone-likelihood"), [false]);
    let [limit, poisson] = ["negative-binomial", "poisson"]
        .map(|family| fit(even.csv(), &format!("--family {family} --predictors a --method full")));
    assert_close(limit.beta(0, "a"), poisson.beta(0, "a"), 1e-6);
}

#[test]
fn the_table_shows_the_ratios_of_each_model() {
    for (flags, ratio) in [
        ("--status status", "hazard ratios"),
        ("--response status --family binomial", "odds ratios"),
        ("--family negative-binomial", "rate ratios"),
    ] {
        let flags = format!("{flags} --predictors a --method full");
        let printed = run(&Sandbox::new(), survival().csv(), &flags).with_status(0).stdout;
        let row = printed
            .split(ratio)
            .nth(1)
            .unwrap()
            .lines()
            .find(|line| line.starts_with("a "))
            .unwrap();
        let shown = row.split_whitespace().skip(1).map(|cell| cell.parse::<f64>().unwrap());
        let test = fit(survival().csv(), &flags).fits()[0]["tests"]["a"].clone();
        assert_eq!(shown.clone().count(), 3);
        shown
            .zip(["estimate", "lower", "upper"])
            .for_each(|(shown, key)| assert_close(shown, libm::exp(number(&test[key])), 1e-3));
    }
}

#[test]
fn every_model_writes_its_folder_with_the_bootstrap_and_predicts() {
    let data = survival().with("count", |i| (i * i % 13) * (i % 5).min(1));
    for model in [
        "--status status --strata group",
        "--family gamma --link inverse",
        "--response count --family negative-binomial",
        "--response count --family zero-inflated-poisson",
    ] {
        let sandbox = Sandbox::new();
        run(
            &sandbox,
            data.csv(),
            &format!("{model} --predictors a,b {SELECTORS} --bootstrap 10 --out fit"),
        )
        .with_status(0);
        assert_mentions(&sandbox.read("fit/stability.csv"), &["mic,a,"]);
        let printed = sandbox.succeed(&["predict", "fit/model.json", "data.csv"]).stdout;
        assert!(printed.lines().count() == Data::ROWS + 1 && !printed.contains("NA"), "{model}");
    }
}

#[test]
fn survival_is_predicted_only_where_it_is_known() {
    let sandbox = Sandbox::new();
    for (name, flags) in
        [("cox.json", "--status status --strata group"), ("gamma.json", "--family gamma")]
    {
        let model =
            run(&sandbox, survival().csv(), &format!("{flags} --predictors a --json")).stdout;
        sandbox.write(name, model);
    }
    sandbox.write("new.csv", "a,group\n0.5,low\n");
    let outcome = sandbox.succeed(&["predict", "cox.json", "new.csv", "--times", "0,1000"]);
    assert!(
        outcome.stdout.starts_with("row,mic,mic_survival_0,mic_survival_1000\n")
            && outcome.stdout.ends_with(",1,NA\n"),
        "{}",
        outcome.stdout
    );
    assert_mentions(&outcome.stderr, &["no row was followed so long"]);
    assert_mentions(
        &sandbox.refuse(&["predict", "cox.json", "new.csv", "--times", "inf"]),
        &["a finite number"],
    );
    assert_mentions(
        &sandbox.refuse(&["predict", "gamma.json", "new.csv", "--times", "1"]),
        &["only a Cox model"],
    );
}

/// An earlier release would pass over `link`, and predict with the usual one.
#[test]
fn an_unusual_link_is_saved_in_a_newer_format() {
    let format = |flags: &str| {
        fit(survival().csv(), &format!("--response status --predictors a {flags}")).json["format"]
            .clone()
    };
    assert_eq!([format(""), format("--link logit"), format("--link probit")], [1, 1, 2]);
}

//! Survival data with outliers, clocks, ties and flags for censoring. The numbers are those of R's `coxph`.

use super::cases::{file, warnings};
use super::{Analysis, Data, assert_close, assert_mentions, fit, number, refused};
use crate::common::Sandbox;

const ENTRY: &str = "--status died --entry entry";

fn table(name: &str) -> Data {
    let text = String::from_utf8(file(name)).unwrap();
    let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = |j: usize| rows[1..].iter().map(|row| row[j].to_owned()).collect();
    Data((0..rows[0].len()).map(|j| (rows[0][j].to_owned(), column(j))).collect())
}

#[track_caller]
fn full(data: &Data, flags: &str, expected: [f64; 3]) -> Analysis {
    let analysis = fit(data.csv(), &format!("{flags} --method full")).finite();
    for (name, beta) in ["x1", "x2", "x3"].into_iter().zip(expected) {
        assert!((analysis.beta(0, name) - beta).abs() < 1e-6, "{name}: {}", analysis.beta(0, name));
    }
    analysis
}

/// Every method has the same coefficients and standard errors in both.
#[track_caller]
fn assert_same(a: &Analysis, b: &Analysis) {
    for (a, b) in a.fits().iter().zip(b.fits()) {
        assert_eq!(a["selected"], b["selected"]);
        for key in ["coefficients", "standard_errors"] {
            for (name, value) in a[key].as_object().unwrap() {
                assert_close(number(&b[key][name]), number(value), 1e-5);
            }
        }
    }
}

/// The first method's predictions for the rows that were fitted, by column, and what was said.
fn predict(analysis: &Analysis, data: &Data, flags: &[&str]) -> (Vec<Vec<f64>>, String) {
    let sandbox = Sandbox::new();
    sandbox.write("model.json", analysis.json.to_string());
    sandbox.write("new.csv", data.csv());
    let outcome = sandbox.succeed(&[&["predict", "model.json", "new.csv"], flags].concat());
    let row = |line: &str| line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
    (outcome.stdout.lines().skip(1).map(row).collect(), outcome.stderr)
}

#[test]
fn an_outlier_that_is_at_risk_for_an_instant_changes_nothing() {
    let data = table("cox_entry_outlier");
    let others = data.rows(0..200);
    for size in ["200", "20000"] {
        let data = data.clone().with_cell("x1", 200, size);
        let analysis = full(&data, ENTRY, [0.487949, 0.068658, -0.322362]);
        assert_eq!(warnings(&analysis, 0), [""; 0]);
        for flags in ["--method full,bic,stepwise", "--method full --ties exact"] {
            let flags = format!("{ENTRY} {flags}");
            assert_same(&fit(others.csv(), &flags), &fit(data.csv(), &flags));
        }
        // Its event adds nothing to the others' hazard.
        let survival = |analysis| predict(analysis, &others, &["--times", "50"]).0;
        let without = fit(others.csv(), &format!("{ENTRY} --method full"));
        for (found, expected) in survival(&analysis).iter().zip(survival(&without)) {
            assert_close(found[1], expected[1], 1e-5);
        }
    }
}

#[test]
fn an_outlier_that_has_the_first_event_changes_nothing_among_ties_and_clusters() {
    let others = table("cox_year").mapped("y", |days| (days / 30.0).ceil()).with("year", |i| i / 4);
    let all = others.rows((0..200).chain([0])).with_cell("x1", 200, "5000");
    let all = all.with_cell("y", 200, "0.5").with_cell("died", 200, "1");
    for flags in ["--exclude year", "--cluster year", "--exclude year --ties exact"] {
        let flags = format!("--status died --method full {flags}");
        assert_same(&fit(others.csv(), &flags), &fit(all.csv(), &flags));
    }
}

#[test]
fn the_origin_and_the_unit_of_the_times_do_not_matter() {
    for (origin, unit) in
        [(0.0, 1.0), (-1.7e9, 1.0), (-1.7e9 - 100.0, 1.0), (0.0, 1e-3), (0.0, 1e6)]
    {
        let moved = |data: Data, name| data.mapped(name, |time| (time + origin) * unit);
        full(&moved(table("cox_clock"), "y"), "--status died", [0.632586, -0.152182, -0.51189]);
        let data = moved(moved(table("cox_clock_entry"), "y"), "entry");
        full(&data, ENTRY, [0.49058, -0.130019, -0.388252]);
    }
}

#[test]
fn a_time_may_be_negative() {
    let (data, expected) = (table("cox_negative_entry"), [0.658535, -0.014731, -0.566029]);
    let earlier = data.clone().mapped("y", |t| t - 5000.0).mapped("entry", |t| t - 5000.0);
    let (usual, moved) = (full(&data, ENTRY, expected), full(&earlier, ENTRY, expected));
    let moved = moved.mentions(&["\"y\" is negative in 200 rows"]);
    let later = predict(&moved, &earlier, &["--times", "-4990,-4900"]).0;
    for (found, expected) in later.iter().zip(predict(&usual, &data, &["--times", "10,100"]).0) {
        (1..3).for_each(|time| assert_close(found[time], expected[time], 1e-9));
    }
}

#[test]
fn rows_that_enter_and_leave_at_once_are_dropped() {
    let (data, expected) = (table("cox_same_day"), [0.398474, 0.035732, -0.395423]);
    for entry in ["262", "262.00000000000006", "261.99999999999994"] {
        let analysis = full(&data.clone().with_cell("entry", 0, entry), ENTRY, expected);
        let analysis = analysis.mentions(&["dropped 4 rows with no time at risk", "line 2"]);
        assert_eq!((&analysis.json["n"], &analysis.json["dropped_rows"]), (&196.into(), &4.into()));
    }
    refused(
        data.with_cell("entry", 0, "263").csv(),
        ENTRY,
        &["line 2", "entry must come before exit"],
    );
}

#[test]
fn a_flag_for_censoring_is_warned_of_as_a_status() {
    let data = table("cox_censored_flag");
    for name in ["censored", "CNSR", "is_censored", "alive"] {
        let csv = data.csv().replacen("censored", name, 1);
        let analysis =
            fit(&csv, &format!("--status {name}")).mentions(&["--censored", "--event 1"]);
        assert_eq!(warnings(&analysis, 0), ["doubtful-event"]);
        assert_eq!(warnings(&fit(&csv, &format!("--status {name} --event 1")), 0), [""; 0]);
    }
    let csv = data.csv().replacen("censored", "not_censored", 1);
    assert_eq!(warnings(&fit(csv, "--status not_censored"), 0), [""; 0]);
}

#[test]
fn a_flag_for_censoring_may_be_coded_in_any_usual_way() {
    let (data, expected) = (table("cox_censored_flag"), [0.55358, 0.189694, -0.662394]);
    let flags = data.numbers("censored");
    let coded = |event, censored: [&'static str; 2]| {
        data.clone().with("censored", |i| if flags[i] == 0.0 { event } else { censored[i % 2] })
    };
    let codes = [
        ("0", ["1", "1"]),
        ("0", ["1", "2"]),
        ("2", ["1", "1"]),
        ("FALSE", ["TRUE", "TRUE"]),
        ("no", ["yes", "yes"]),
        ("dead", ["censored", "censored"]),
        ("relapse", ["relapse-free", "relapse-free"]),
    ];
    for (event, censored) in codes {
        let analysis = full(&coded(event, censored), "--censored censored", expected);
        assert_eq!(warnings(&analysis, 0), [""; 0]);
    }
    refused(coded("a", ["b", "b"]).csv(), "--censored censored", &["--event"]);
    refused(coded("1", ["1", "1"]).csv(), "--censored censored", &["0 for an event"]);
    refused(data.csv(), "--censored censored --status censored", &["only one"]);
    refused(
        data.csv(),
        "--censored censored --family poisson",
        &["--censored is for --family cox"],
    );
}

#[test]
fn risks_relative_to_a_distant_zero_are_warned_of_and_may_be_relative_to_the_means() {
    let data = table("cox_year");
    for data in [data.clone(), data.mapped("year", |year| -year)] {
        let mut analysis = fit(data.csv(), "--status died --method full");
        assert_mentions(&predict(&analysis, &data, &[]).1, &["warning", "--relative-to means"]);
        for is_released in [false, true] {
            let (risks, said) = predict(&analysis, &data, &["--relative-to", "means"]);
            for (found, risk) in
                risks.iter().zip([0.073137, 0.637833, 0.413429, 0.443402, 0.025989])
            {
                assert_close(found[0], risk, 2e-5);
            }
            assert_eq!(said.contains("records only the mean"), is_released);
            assert!(!said.contains("warning"));
            analysis.json["fits"][0]["baseline"][0].as_object_mut().unwrap().remove("at_means");
        }
    }
    let data = table("cox_same_day");
    assert_eq!(predict(&fit(data.csv(), ENTRY), &data, &[]).1, "");

    let sandbox = Sandbox::new();
    sandbox.write("model.json", fit(data.csv(), "").json.to_string());
    sandbox.write("new.csv", data.csv());
    let outcome = sandbox.run(&["predict", "model.json", "new.csv", "--relative-to", "means"]);
    assert_mentions(&outcome.with_status(2).stderr, &["--relative-to is for a Cox model"]);
}

#[test]
fn matched_sets_are_warned_of_and_have_the_conditional_likelihood() {
    let (data, sets) = (table("matched_sets"), "--status case --strata set");
    assert_eq!(warnings(&fit(data.csv(), sets).mentions(&["--ties exact"]), 0), ["heavy-ties"]);
    assert_eq!(warnings(&fit(data.csv(), &format!("{sets} --ties efron")), 0), [""; 0]);
    let exact = format!("{sets} --ties exact");
    let analysis = full(&data, &exact, [1.044843, 0.01066, -0.650066]);
    assert_eq!(warnings(&analysis, 0), [""; 0]);
    let labelled = data.clone().mapped("case", |case| if case == 1.0 { "case" } else { "control" });
    full(&labelled, &exact, [1.044843, 0.01066, -0.650066]);

    let all = fit(data.csv(), &format!("{exact} --method mic,bic,stepwise,mcp,lasso --tuning bic"))
        .finite();
    (0..4).for_each(|index| assert_eq!(all.selected(index), ["x1", "x3"]));
    let path = fit(data.csv(), &format!("{exact} --method mcp,ridge")).finite();
    assert_close(path.beta(0, "x1"), 1.044843, 0.02);

    let counted = data.clone().with("count", |i| 1 + i % 2);
    let repeated = data.rows((0..300).chain((1..300).step_by(2)));
    let flags = format!("{exact} --method full");
    let frequencies = format!("{flags} --weights count --weights-as frequency");
    assert_same(&fit(repeated.csv(), &flags), &fit(counted.csv(), &frequencies));
    for extra in ["--weights count", "--cluster count"] {
        refused(counted.csv(), &format!("{flags} {extra}"), &["exact ties allow no clusters"]);
    }
    let many = counted.mapped("count", |count| count * 1e4);
    refused(many.csv(), &frequencies, &["exact ties would take too long"]);
}

/// Resampled rows would repeat a case within its set, and make the effects larger than they are. But a few large strata
/// are no sample of strata.
#[test]
fn the_bootstrap_draws_whole_strata_only_if_they_are_matched_sets() {
    let data = table("matched_sets");
    let cases = data.numbers("case");
    let as_in_sas = data.clone().with("y", |i| 2.0 - cases[i]);
    let halves = data.clone().with("set", |i| i / 150);
    for (data, ties) in [(data, "exact"), (as_in_sas, "exact"), (halves, "efron")] {
        let flags =
            format!("--status case --strata set --ties {ties} --method full --bootstrap 300");
        let analysis = fit(data.csv(), &flags);
        let only = &analysis.fits()[0];
        let [lower, _, upper] =
            [0, 1, 2].map(|at| number(&only["stability"]["percentiles"]["x1"][at]));
        let error = number(&only["standard_errors"]["x1"]);
        assert!(((lower + upper) / 2.0 - analysis.beta(0, "x1")).abs() < error, "{lower}, {upper}");
        assert_close(upper - lower, 3.92 * error, 0.3);
    }
}

#[test]
fn large_matched_sets_are_warned_of_whatever_their_controls_times() {
    let data = table("matched_sets").with("set", |i| i / 15).with("case", |i| u8::from(i % 15 < 2));
    let data = data.with("y", |i| 1 + u8::from(i % 15 >= 2));
    assert_eq!(
        warnings(&fit(data.csv(), "--status case --strata set --method full"), 0),
        ["heavy-ties"]
    );
}

#[test]
fn a_status_in_phrases_is_read_by_its_meaning() {
    let data = table("cox_censored_flag");
    let flags = data.numbers("censored");
    let labels = [
        ["Relapsed", "Alive_without_relapse"],
        ["Progressed", "Alive;disease-free"],
        ["Progression", "Censored (no progression)"],
        ["graft lost", "functioning"],
        ["Progressed", "Progression-free"],
        ["MI", "no MI"],
        ["Died of cancer", "Lost or no event"],
        ["Died without relapse", "Living"],
        ["non-survivor", "survivor"],
    ];
    for pair in labels {
        let data = data.clone().with("censored", |i| pair[flags[i] as usize]);
        full(&data, "--status censored", [0.55358, 0.189694, -0.662394]);
    }
}

#[test]
fn one_far_time_ties_no_others() {
    let data = table("cox_year").mapped("y", |days| days / 365.25 - 0.1);
    let flags = "--status died --method full";
    let always = data.clone().with("entry", |_| -99_999_999);
    assert_same(&fit(data.csv(), flags), &fit(always.csv(), &format!("{flags} --entry entry")));
}

#[test]
fn times_in_a_few_wide_groups_are_warned_of() {
    for (width, expected) in [(400.0, vec!["heavy-ties"]), (10.0, vec![])] {
        let data = table("cox_year").mapped("y", |days| (days / width).ceil());
        assert_eq!(warnings(&fit(data.csv(), "--status died"), 0), expected);
    }
}

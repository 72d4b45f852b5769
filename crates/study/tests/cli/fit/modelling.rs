//! What the flags mean, and what must not change a fit.

use super::{Analysis, Data, EVERY_METHOD, assert_close, fit, noise, number};

const TRUTH: [&str; 4] = ["a", "b", "group=low", "group=mid"];

#[test]
fn fits_come_in_the_order_asked_and_find_the_truth() {
    let analysis = fit(Data::example().csv(), "--method full,BIC,mic,full");
    let methods: Vec<_> = analysis.fits().iter().map(|fit| &fit["method"]).collect();
    assert_eq!(methods, ["full", "bic", "mic"]);
    assert_eq!([analysis.selected(1), analysis.selected(2)], [TRUTH, TRUTH]);
    // Where tanh(a·γ²) is 1, MIC is the ML fit on its support, with σ² = RSS/n for RSS/(n − 5).
    let (best, mic) = (&analysis.fits()[1], &analysis.fits()[2]);
    assert_eq!(best["bic"], mic["bic"]);
    for name in TRUTH.into_iter().chain(["intercept"]) {
        assert_close(analysis.beta(2, name), analysis.beta(1, name), 1e-3);
        let [ours, refit] = [mic, best].map(|fit| number(&fit["standard_errors"][name]));
        assert_close(ours, refit * (55.0_f64 / 60.0).sqrt(), 1e-3);
    }
}

#[test]
fn the_test_on_gamma_uses_the_full_model_s_information() {
    let analysis = fit(Data::example().csv(), "--method mic,full");
    let (mic, full) = (&analysis.fits()[0], &analysis.fits()[1]);
    let variance_ratio = (number(&mic["deviance"]) / 60.0) / (number(&full["deviance"]) / 54.0);
    for name in ["a", "c", "group=mid"] {
        let test = &mic["tests"][name];
        let se = number(&full["standard_errors"][name]) * variance_ratio.sqrt();
        assert_close(number(&test["se"]), se, 1e-8);
        assert_close(number(&test["upper"]), number(&test["estimate"]) + 1.959964 * se, 1e-6);
    }
}

#[test]
fn units_and_origins_change_only_the_coefficients() {
    let weights = noise(9, Data::ROWS);
    let data = Data::example().with("w", |i| weights[i] + 1.5);
    let moved = data
        .clone()
        .mapped("a", |a| a * 1e12)
        .mapped("b", |b| b * 1e-12)
        .mapped("c", |c| c + 1e6)
        .mapped("w", |w| w * 1e3)
        .mapped("y", |y| y * 1e-3 + 50.0);
    // With a = 10 the penalty depends most on the scale.
    let flags = format!("{EVERY_METHOD} --weights w --a 10");
    let (before, after) = (fit(data.csv(), &flags), fit(moved.csv(), &flags).finite());
    for (k, (old, new)) in before.fits().iter().zip(after.fits()).enumerate() {
        assert_eq!(before.selected(k), after.selected(k));
        assert_close(after.beta(k, "a"), before.beta(k, "a") * 1e-15, 1e-5);
        assert_close(after.beta(k, "b"), before.beta(k, "b") * 1e9, 1e-5);
        assert_close(number(&new["deviance"]), number(&old["deviance"]) * 1e-3, 1e-5);
    }
    let p = |analysis: &Analysis| number(&analysis.fits()[0]["tests"]["group=mid"]["p"]);
    assert_close(p(&after), p(&before), 1e-4);
}

#[test]
fn a_gaussian_offset_is_taken_from_the_response_before_scaling() {
    let (data, known) = (Data::example(), noise(8, Data::ROWS));
    let y = data.numbers("y");
    let shifted = data.clone().with("o", |i| 1e3 * known[i]).with("y", |i| y[i] + 1e3 * known[i]);
    let (plain, offset) = (fit(data.csv(), "--a 10"), fit(shifted.csv(), "--a 10 --offset o"));
    for name in ["intercept", "a", "group=low"] {
        assert_close(offset.beta(0, name), plain.beta(0, name), 1e-6);
    }
}

#[test]
fn a_row_of_weight_zero_is_as_good_as_absent() {
    let data = Data::example().with("w", |i| i % 4);
    let without = data.rows((0..Data::ROWS).filter(|i| i % 4 > 0));
    let with = fit(data.csv(), "--weights w").mentions(&["15 rows in which \"w\" is 0"]);
    assert_eq!(with.fits(), fit(without.csv(), "--weights w").fits());
}

#[test]
fn the_family_and_the_event_are_chosen_aloud() {
    let (data, flip) = (Data::example(), noise(7, Data::ROWS));
    let y = data.numbers("y");
    let labelled = |labels: [&str; 2]| {
        data.clone().with("y", |i| labels[usize::from(y[i] > 5.0 * flip[i])]).csv()
    };
    let slope = fit(labelled(["0", "1"]), "--method full").beta(0, "a");
    assert!(slope > 0.0);
    for labels in [["no", "Yes"], ["Absent", "Present"], ["FALSE", "TRUE"], ["1", "2"], ["9", "10"]]
    {
        let event = format!("the event is y = {}", labels[1]);
        let later =
            fit(labelled(labels), "--method full").mentions(&["family is binomial", &event]);
        assert_eq!(later.beta(0, "a"), slope);
        let earlier =
            fit(labelled(labels), &format!("--method full --event {}", labels[0].to_uppercase()));
        assert_close(earlier.beta(0, "a"), -slope, 1e-9);
    }
    assert!(!fit(data.csv(), "").mentions(&["family is gaussian"]).said.contains("poisson"));
    fit(data.mapped("y", |y| y.abs().round()).csv(), "")
        .mentions(&["gaussian", "--family poisson"]);
}

#[test]
fn terms_are_named_excluded_and_kept() {
    let text = Data::example().with("dose", |i| [10, 2, 1, 2][i % 4]).csv();
    let full = |flags: &str| fit(&text, &format!("--method full {flags}")).selected(0).join(" ");
    assert_eq!(full("--exclude group,b --factor dose"), "a c dose=2 dose=10");
    assert_eq!(
        full("--predictors a:group,a,group"),
        "a group=low group=mid a:group=low a:group=mid"
    );
    assert_eq!(full("--predictors .,a:b,b:a --exclude group"), "a b c dose a:b");
    let kept = fit(&text, &format!("{EVERY_METHOD} --keep c,a:b"));
    for k in 0..kept.fits().len() {
        assert!(kept.beta(k, "c") != 0.0 && kept.beta(k, "a:b") != 0.0);
    }
}

#[test]
fn grouped_dummies_enter_together() {
    // Against "a-low", "high" matters and "mid" does not.
    let data = Data::example().with("group", |i| ["a-low", "high", "mid"][i % 3]).csv();
    let (apart, together) =
        (fit(&data, "--method mic,bic --split-terms"), fit(&data, "--method mic,bic --grouped"));
    for k in 0..2 {
        assert_eq!(apart.selected(k), ["a", "b", "group=high"]);
        assert_eq!(together.selected(k), ["a", "b", "group=high", "group=mid"]);
    }
    let flags = "--method mic,bic --exclude group";
    assert_eq!(fit(&data, &format!("{flags} --grouped")).json, fit(&data, flags).json);
}

#[test]
fn the_criterion_sets_the_price() {
    let text = Data::example().csv();
    let price = |flags| number(&fit(&text, flags).fits()[0]["penalty"]);
    assert_close(price(""), libm::log(60.0), 1e-12);
    assert_close(price("--criterion AIC --method bic"), 2.0, 1e-12);
    assert_close(price("--criterion ebic"), libm::log(60.0 * 25.0), 1e-12);
    assert!(fit(&text, "--criterion 500 --method bic").selected(0).is_empty());
}

#[test]
fn a_flag_that_has_no_effect_gets_a_warning_and_no_other_does() {
    let text = Data::example().csv();
    for (flags, warning) in [
        ("--folds 5", "--folds has no effect on these methods; it is for bic, stepwise, lasso"),
        ("--method lasso --tuning bic --folds 5", "--folds has no effect without --tuning cv or"),
        (
            "--method lasso --lambdas 1,0.1 --min-ratio 0.1",
            "--min-ratio has no effect beside --lambdas",
        ),
        ("--method lasso --concavity 4", "--concavity has no effect"),
        ("--method lasso --intercept penalised", "--intercept has no effect"),
        ("--method lasso --ebic-gamma 0.5", "--ebic-gamma has no effect without --tuning ebic"),
        ("--method bic --a 10", "--a has no effect"),
        ("--iterations 5", "without --solver anneal"),
        ("--start bic", "without --solver local"),
        ("--seed 2", "--seed has no effect"),
        ("--sheet one", "--sheet has no effect on a text file"),
        ("--exclude group --grouped", "--grouped has no effect"),
        ("--exclude group --match-case", "--match-case has no effect"),
        ("--predictors a --factor c", "--factor has no effect on \"c\""),
        ("--predictors a --exclude c", "--exclude has no effect on \"c\""),
    ] {
        fit(&text, flags).mentions(&["warning: ", warning]);
    }
    for flags in [
        "--method mic,lasso --folds 5 --a 10 --seed 2 --grouped --match-case --exclude c",
        "--solver local --start bic --node-budget 99",
        "--solver anneal --iterations 5 --seed 2",
    ] {
        assert!(!fit(&text, flags).said.contains("no effect"), "{flags}");
    }
}

#[test]
fn the_size_can_be_limited_and_the_intercept_left_out() {
    let data = Data::example();
    let limited = fit(data.csv(), "--method mic,bic --max-size 1");
    assert_eq!([limited.selected(0), limited.selected(1)], [["a"]; 2]);

    let origin =
        fit(data.csv(), "--method full --predictors a --intercept none --standardise false");
    let (a, y) = (data.numbers("a"), data.numbers("y"));
    let inner = |u: &[f64]| a.iter().zip(u).map(|(a, u)| a * u).sum::<f64>();
    assert_close(origin.beta(0, "a"), inner(&y) / inner(&a), 1e-12);
    assert_eq!(origin.beta(0, "intercept"), 0.0);
}

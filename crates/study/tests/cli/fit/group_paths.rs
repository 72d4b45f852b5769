//! With `--grouped`, the LASSO, SCAD and MCP penalise each term as a whole.

use super::{Analysis, Data, assert_close, fit, noise, number};

/// The example, with the levels renamed so that `reference` is the first of them.
fn recoded(reference: usize) -> Data {
    let (y, luck) = (Data::example().numbers("y"), noise(8, Data::ROWS));
    Data::example()
        .with("group", |i| ["p", "q", "r"][(i + 3 - reference) % 3])
        .with("event", |i| u8::from(y[i] + 4.0 * luck[i] > 0.5))
        .with("count", |i| (y[i] + 3.0 * luck[i] + 2.0).max(0.0).round())
        .with("time", |i| format!("{:.3}", libm::exp(luck[i] - y[i] / 4.0)))
        .with("status", |i| u8::from(i % 5 != 0))
        .with("site", |i| i / 4)
}

/// What each level adds to the linear predictor beyond the level of the first row.
fn contrasts(analysis: &Analysis, method: usize, reference: usize) -> [f64; 2] {
    let effect = |row: usize| match (row + 3 - reference) % 3 {
        0 => 0.0,
        level => analysis.beta(method, ["", "group=q", "group=r"][level]),
    };
    [effect(1) - effect(0), effect(2) - effect(0)]
}

#[test]
fn no_group_path_depends_on_the_reference_level() {
    for model in [
        "--response y",
        "--response y --tuning bic --keep c",
        "--response event",
        "--response count --family negative-binomial --tuning aic",
        "--response time --status status --tuning cv-1se",
        "--response y --cluster site",
    ] {
        let flags = format!(
            "{model} --predictors a,b,c,group --method lasso,scad,mcp --grouped --path-length 20"
        );
        let first = fit(recoded(0).csv(), &flags);
        assert!(!first.said.contains("does not apply"), "{}", first.said);
        for (reference, method) in [(1, 0), (2, 0), (1, 1), (2, 2)] {
            let other = fit(recoded(reference).csv(), &flags);
            for key in ["lambda", "deviance"] {
                let [a, b] = [&first, &other].map(|each| number(&each.fits()[method][key]));
                assert_close(a, b, 1e-6);
            }
            let pairs = contrasts(&first, method, 0).into_iter();
            for (a, b) in pairs.zip(contrasts(&other, method, reference)) {
                assert!((a - b).abs() < 1e-6, "{model}: {a} and {b}");
            }
        }
    }
}

/// With one factor, the group LASSO shrinks the levels' means towards the overall one by 1 − λ·√rank/s, where s is
/// their standard deviation.
#[test]
fn the_group_lasso_of_one_factor_has_its_closed_form() {
    let y = recoded(0).numbers("y");
    let means = [0, 1, 2].map(|level| y.iter().skip(level).step_by(3).sum::<f64>() / 20.0);
    let overall = means.iter().sum::<f64>() / 3.0;
    let variance = means.iter().map(|mean| (mean - overall) * (mean - overall)).sum::<f64>() / 3.0;
    let share = 1.0 - 0.2 * (2.0 / variance).sqrt();
    let flags = "--predictors group --method lasso --grouped --standardise false --lambdas 0.2";
    let found = contrasts(&fit(recoded(0).csv(), flags), 0, 0);
    assert_close(found[0], share * (means[1] - means[0]), 1e-9);
    assert_close(found[1], share * (means[2] - means[0]), 1e-9);
}

#[test]
fn the_other_paths_warn_and_are_not_grouped() {
    let csv = Data::example().csv();
    let methods = "--method ridge,elastic-net,adaptive-lasso,relaxed-lasso,lasso --tuning aic";
    let (plain, grouped) = (fit(&csv, methods), fit(&csv, &format!("{methods} --grouped")));
    for (method, (plain, grouped)) in plain.fits().iter().zip(grouped.fits()).enumerate() {
        assert_eq!(grouped["warnings"].to_string().contains("not-grouped"), method < 4);
        assert_eq!(plain["coefficients"] == grouped["coefficients"], method < 4);
    }
}

//! Ridge, the elastic net, and the adaptive and relaxed LASSO against R's glmnet, on the same λ.

use baselines::{Estimator, Family, Intercept, Penalised, PenalisedFit, Penalty, Sample};
use ndarray::{Array1, Array2};
use testkit::{Record, records};

fn numbers(text: &str) -> Vec<f64> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

fn assert_same_model(fit: &PenalisedFit, step: usize, row: &Record) {
    let model = fit.path().model(step).unwrap();
    let ours = [model.intercept()].into_iter().chain(model.coefficients().to_vec());
    for (ours, theirs) in ours.zip(numbers(row.text("beta"))) {
        assert!((ours - theirs).abs() < 1e-4, "{ours} for {theirs}: {row:?}");
        assert_eq!(ours == 0.0, theirs == 0.0, "{row:?}");
    }
}

fn matches(method: &str, estimator: fn(Family, f64) -> Penalised) {
    let data = records("crates/testkit/reference/glmnet-data.csv");
    let mut rows = records("crates/testkit/reference/glmnet-paths.csv");
    rows.retain(|row| row.text("method") == method);
    assert!(rows.len() >= 36);
    for path in rows.chunks(3) {
        let (first, family) = (&path[0], path[0].text("family"));
        let own: Vec<_> =
            data.iter().filter(|row| row.text("data") == first.text("data")).collect();
        let x: Vec<_> = own.iter().flat_map(|row| numbers(row.text("x"))).collect();
        let x = Array2::from_shape_vec((own.len(), x.len() / own.len()), x).unwrap();
        let y = Array1::from_iter(own.iter().map(|row| row.number(family)));
        let has_intercept = first.text("intercept") == "TRUE";
        let fit = estimator(family.parse().unwrap(), first.number("setting"))
            .intercept(if has_intercept { Intercept::Unpenalised } else { Intercept::Absent })
            .lambdas(path.iter().map(|row| row.number("lambda")))
            .fit(x.view(), y.view())
            .unwrap();
        for (step, row) in path.iter().enumerate() {
            assert_same_model(&fit, step, row);
        }
    }
}

#[test]
fn ridge_matches() {
    matches("ridge", |family, _| Penalised::new(family, Penalty::Ridge));
}

#[test]
fn the_elastic_net_matches() {
    matches("net", |family, alpha| Penalised::new(family, Penalty::ElasticNet(alpha)));
}

#[test]
fn the_adaptive_lasso_matches() {
    matches("adaptive", |family, power| Penalised::new(family, Penalty::AdaptiveLasso(power)));
}

#[test]
fn the_relaxed_lasso_matches() {
    matches("relaxed", |family, blend| Penalised::new(family, Penalty::Lasso).blends([blend]));
}

#[test]
fn the_other_models_match_with_their_held_out_deviances() {
    let data = records("crates/testkit/reference/glmnet-models-data.csv");
    let column = |name: &str| Array1::from_iter(data.iter().map(|row| row.number(name)));
    let x = Vec::from_iter(data.iter().flat_map(|row| numbers(row.text("x"))));
    let x = Array2::from_shape_vec((data.len(), 6), x).unwrap();
    let [entry, weights, offset] = ["entry", "weight", "offset"].map(column);
    let status = column("status").mapv(|status| status == 1.0).to_vec();
    let strata = column("stratum").mapv(|stratum| stratum as usize).to_vec();
    let rows = records("crates/testkit/reference/glmnet-models.csv");
    assert_eq!(rows.len(), 63);
    for path in rows.chunks(3) {
        let (family, y) = match path[0].text("model") {
            "probit" => (Family::BinomialProbit, column("binary")),
            "cloglog" => (Family::BinomialCloglog, column("binary")),
            "gamma" => (Family::Gamma, column("positive")),
            "gaussian-log" => (Family::GaussianLog, column("positive")),
            "negative-binomial" => (Family::NegativeBinomial, column("count")),
            _ => (Family::CoxBreslow, column("time")),
        };
        let sample = Sample::new(x.view(), y.view());
        let sample = match path[0].text("model") {
            "cox" => sample.status(&status),
            "cox-late" => sample
                .status(&status)
                .strata(&strata)
                .entry(entry.view())
                .weights(weights.view())
                .offset(offset.view()),
            _ => sample,
        };
        let penalty = match path[0].number("alpha") {
            0.0 => Penalty::Ridge,
            1.0 => Penalty::Lasso,
            alpha => Penalty::ElasticNet(alpha),
        };
        let fit = Penalised::new(family, penalty)
            .lambdas(path.iter().map(|row| row.number("lambda")))
            .fold_labels((0..data.len()).map(|row| row % 4))
            .fit_sample(&sample)
            .unwrap();
        if family.has_theta() {
            assert!((fit.theta().unwrap() - path[0].number("theta")).abs() < 1e-5, "{fit:?}");
        }
        for (step, row) in path.iter().enumerate() {
            assert_same_model(&fit, step, row);
            let ours = fit.cross_validation().unwrap().deviance[step];
            assert!((ours / row.number("held_out") - 1.0).abs() < 1e-4, "{ours}: {row:?}");
        }
    }
}

#[test]
fn penalty_factors_match_with_their_held_out_deviances() {
    let data = records("crates/testkit/reference/glmnet-data.csv");
    let rows = records("crates/testkit/reference/glmnet-factors.csv");
    assert_eq!(rows.len(), 54);
    for path in rows.chunks(3) {
        let (first, family) = (&path[0], path[0].text("family"));
        let set = Vec::from_iter(data.iter().filter(|row| row.text("data") == first.text("data")));
        let x = Vec::from_iter(set.iter().flat_map(|row| numbers(row.text("x"))));
        let x = Array2::from_shape_vec((set.len(), x.len() / set.len()), x).unwrap();
        let y = Array1::from_iter(set.iter().map(|row| row.number(family)));
        let penalty = match first.number("alpha") {
            0.0 => Penalty::Ridge,
            1.0 => Penalty::Lasso,
            alpha => Penalty::ElasticNet(alpha),
        };
        let factors = [0.0].into_iter().chain([2.0, 0.25, 1.0].into_iter().cycle());
        let fit = Penalised::new(family.parse().unwrap(), penalty)
            .penalty_factors(factors.take(x.ncols()))
            .lambdas(path.iter().map(|row| row.number("lambda")))
            .fold_labels((0..set.len()).map(|row| row % 4))
            .tolerance(1e-7)
            .fit(x.view(), y.view())
            .unwrap();
        let curve = fit.cross_validation().unwrap();
        for (step, row) in path.iter().enumerate() {
            assert_same_model(&fit, step, row);
            for (ours, name) in [(&curve.deviance, "held_out"), (&curve.standard_error, "se")] {
                let (ours, theirs) = (ours[step], row.number(name));
                assert!(theirs.is_nan() || (ours / theirs - 1.0).abs() < 1e-4, "{ours}: {row:?}");
            }
        }
    }
}

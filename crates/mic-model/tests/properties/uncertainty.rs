//! Folds, resamples and intervals on rows that carry less than a row's information.

use mic_engine::Family;
use mic_model::Control;

use crate::table::{Table, draw, fit, method, random};

/// 30 people with nothing to find, each measured six times with nearly the same result.
fn people(seed: u64) -> Table {
    let mut random = random(seed);
    let table = Table::normal((30, 8), 0.0, Family::Gaussian, &mut random);
    let table = table.with("y", |_, _| random.normal()).with("g", |_, i| i as f64);
    let rows = Vec::from_iter((0..180).map(|i| i % 30));
    table.select(&rows).with("y", |table, i| table.at("y", i) + 0.1 * random.normal())
}

#[test]
fn folds_and_resamples_keep_a_cluster_together() {
    let (mut sizes, mut spreads) = ([0, 0], [0.0, 0.0]);
    for seed in 0..10 {
        for (k, role) in ["exclude=g", "cluster=g"].into_iter().enumerate() {
            let data = people(seed).role(role).data();
            sizes[k] += fit(&data, "lasso").selected().len();
            let stability = data.bootstrap(&method("full"), None, 40, &Control::default()).unwrap();
            spreads[k] += stability.percentiles[0][2] - stability.percentiles[0][0];
        }
    }
    assert!(sizes[0] > 50 && sizes[1] < 25, "{sizes:?}");
    // Six copies of a row make a standard error √6 times too small.
    assert!((2.0..3.8).contains(&(spreads[1] / spreads[0])), "{spreads:?}");
}

#[test]
fn a_term_that_rests_on_one_cluster_is_named_and_not_selected() {
    let table = people(1).with("lone", |table, i| f64::from(table.at("g", i) == 0.0));
    let table = table.with("y", |table, i| table.at("y", i) + 5.0 * table.at("lone", i));
    let data = table.role("cluster=g predictors=x0,lone").data();
    let (best, full) = (fit(&data, "bic"), fit(&data, "full"));
    assert!(
        !best.selected().contains(&1)
            && best.warnings.iter().any(|warning| warning.name == "lone-cluster")
    );
    assert!((0.9..1.0).contains(&full.slopes[1].unwrap().wald.unwrap().statistic()));
}

#[test]
fn selective_intervals_cover_under_a_quasi_family() {
    let (mut covered, mut selected) = (0, 0);
    for seed in 0..600 {
        // Five times a Poisson count has the dispersion 5. The slope is two standard errors.
        let (family, mut random) = (Family::QuasiPoisson, random(seed));
        let table = Table::normal((100, 3), 0.0, family, &mut random);
        let table = table
            .with("y", |table, i| 5.0 * draw(family, 1.4 + 0.1 * table.at("x0", i), &mut random));
        let fit = table.data().fit(&method("mic"), &Control::default()).unwrap();
        for j in fit.selected() {
            let (interval, truth) =
                (fit.slopes[j].unwrap().selective.unwrap(), 0.1 * f64::from(j == 0));
            covered += usize::from(interval.lower < truth && truth < interval.upper);
            selected += 1;
        }
    }
    println!("{covered} of {selected}");
    assert!(selected > 200 && (0.91..0.985).contains(&(covered as f64 / selected as f64)));
}

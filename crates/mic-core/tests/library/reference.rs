//! The paper's three data sets.

use mic_core::{Estimator, Fitted, Glm, Inference, Intercept, Mic, MicFit, Solver, Wald};
use testkit::{Dataset, dataset, records};

use crate::assert_near;

fn mic(data: &Dataset, power: u32, a: f64) -> Mic {
    Mic::new(data.family).intercept(data.intercept).power(power).sharpness(a)
}

fn search_reaches_every_minimum(name: &str) {
    let Some(data) = dataset(name) else { return };
    let rows = records("crates/testkit/reference/mic-optima.csv");
    let rows: Vec<_> = rows.iter().filter(|row| row.text("data") == name).collect();
    assert!(rows.len() >= 3 * data.names.len());
    for row in rows {
        let fit = mic(&data, row.number("power") as u32, row.number("a"))
            .fit(data.x.view(), data.y.view())
            .unwrap();
        let (gamma, beta) = match data.column(row.text("term")) {
            Some(j) => (fit.gamma()[j], fit.coefficients()[j]),
            None => (fit.intercept_gamma(), fit.intercept()),
        };
        assert_near(fit.objective(), row.number("objective"), 1e-3, row);
        assert_near(gamma, row.number("gamma"), 1e-3, row);
        assert_near(beta, row.number("beta"), 1e-3, row);
        assert_eq!(fit.warnings(), []);
    }
}

/// The printed MIC column: the local minimum nearest the best subset.
fn printed_mic(data: &Dataset, subset: &[&str]) -> MicFit {
    let glm = Glm::new(data.family).intercept(data.intercept != Intercept::Absent);
    let start = glm
        .columns(subset.iter().filter_map(|term| data.column(term)))
        .fit(data.x.view(), data.y.view());
    let local = mic(data, 3, 10.0).solver(Solver::Local).start(start.unwrap().model().clone());
    local.fit(data.x.view(), data.y.view()).unwrap()
}

fn table_4_comes_back(name: &str) {
    let Some(data) = dataset(name) else { return };
    let rows = records("configs/published.csv");
    let of = |method| {
        rows.iter().filter(move |row| row.text("scenario") == name && row.text("method") == method)
    };
    let glm = Glm::new(data.family).intercept(data.intercept != Intercept::Absent);
    let full = glm.fit(data.x.view(), data.y.view()).unwrap();
    let subset: Vec<_> =
        of("BIC").map(|row| row.text("term")).filter(|term| !term.is_empty()).collect();
    let mic = printed_mic(&data, &subset);
    for row in of("Full").chain(of("MIC")) {
        let wald = |tests: &Inference| -> Wald {
            data.column(row.text("term")).map_or(tests.intercept, |j| tests.slopes[j]).unwrap()
        };
        let on_gamma = || wald(mic.gamma_inference().unwrap());
        let (ours, tolerance) = match (row.text("method"), row.text("measure")) {
            ("Full", "BIC") => (full.bic(), 0.01),
            ("Full", "beta") => (wald(full.inference()).estimate, 0.0015),
            ("Full", _) => (wald(full.inference()).standard_error, 0.0015),
            (_, "BIC") => (
                glm.clone().columns(mic.support()).fit(data.x.view(), data.y.view()).unwrap().bic(),
                0.01,
            ),
            (_, "beta") => (wald(mic.inference()).estimate, 0.0015),
            (_, "SE") => (wald(mic.inference()).standard_error, 0.0015),
            (_, "gamma") => (on_gamma().estimate, 0.0015),
            (_, "gammaSE") => (on_gamma().standard_error, 0.0015),
            _ => (on_gamma().p_value(), 0.0015),
        };
        // The paper prints 0.101 here, with two digits swapped.
        let misprint = (row.text("term"), row.text("measure")) == ("alcohol", "gammaSE");
        assert_near(ours, if misprint { 0.110 } else { row.number("value") }, tolerance, row);
    }
}

macro_rules! for_each_data_set {
    ($($name:ident),*) => {$(
        mod $name {
            #[test]
            fn search_reaches_every_minimum() {
                super::search_reaches_every_minimum(stringify!($name));
            }

            #[test]
            fn table_4_comes_back() {
                super::table_4_comes_back(stringify!($name));
            }
        }
    )*};
}
for_each_data_set!(diabetes, heart, fish);

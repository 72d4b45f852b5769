//! No coding of a product's parts changes a group path, even where the criterion has design effects.

use mic_model::{
    Column, Columns, Control, Data, Factor, Fit, Kind, Method, Request, Settings, Syntax, Value,
};

const ROWS: usize = 120;

fn wave(k: usize, i: usize) -> f64 {
    libm::sin((i * i * k) as f64)
}

/// The table with another reference level, and another origin of the dose, for each `coding`. The noise differs
/// between the sites, and so do the design effects of their dummies.
fn table(coding: usize) -> Columns {
    let site = |i: usize| i / 4 % 3;
    let codes = (0..ROWS).map(|i| Some(((site(i) + coding) % 3) as u32)).collect();
    let sites = Factor::new(["p", "q", "r"].map(str::to_owned).into(), codes);
    let y = |i: usize| {
        let noise = wave(7, i) + [0.1, 0.2, 2.5][site(i)] * wave(5, i / 4);
        wave(1, i) * [0.6, 0.0, 0.3][site(i)] + [0.0, 0.5, 0.0][site(i)] + noise
    };
    let rows = || 0..ROWS;
    let table = Columns::new("trial").with("site", Column::Labels(sites)).unwrap();
    let table = table.with_numbers("dose", rows().map(|i| wave(1, i) + 4.0 * coding as f64));
    let table = table.unwrap().with_numbers("person", rows().map(|i| (i / 4) as f64));
    table.unwrap().with_numbers("y", rows().map(y)).unwrap()
}

fn fit(coding: usize, kind: &str, roles: &[(&str, &str)], tuning: &[(&str, &str)]) -> Fit {
    let with = |mut settings: Settings, values: &[(&str, &str)]| {
        for (name, text) in values {
            settings.set(name, settings.find(name).unwrap().takes.parse(text).unwrap());
        }
        settings
    };
    let model = [("response", "y"), ("predictors", "site,dose,site:dose"), ("cluster", "person")];
    let mut request = with(with(Settings::new(Request::SETTINGS), &model), roles);
    request.set("grouped", Value::Flag(true));
    let data = Data::new(table(coding), &Request::new(&request, Syntax::KEYS)).unwrap();
    let kind = Kind::named(kind).unwrap();
    let settings = with(with(kind.settings(), &[("path_length", "20")]), tuning);
    data.fit(&Method::new(kind, settings, Syntax::KEYS).unwrap(), &Control::default()).unwrap()
}

#[test]
fn a_group_path_does_not_depend_on_the_coding_of_a_products_parts() {
    let gammas = ["0", "0.3", "0.6", "1", "1.5", "2", "3", "5"];
    let tunings = gammas.map(|gamma| vec![("tuning", "ebic"), ("ebic_gamma", gamma)]);
    for tuning in tunings.into_iter().chain([vec![("tuning", "aic")], vec![("tuning", "cv")]]) {
        for kind in ["lasso", "mcp"] {
            let [first, others @ ..] = [0, 1, 2].map(|coding| fit(coding, kind, &[], &tuning));
            for other in others {
                let same = (other.deviance / first.deviance - 1.0).abs() < 1e-7;
                assert!(same && other.selected() == first.selected(), "{kind} {tuning:?}");
            }
        }
    }
}

#[test]
fn without_the_hierarchy_a_product_is_penalised_as_it_is_coded() {
    let gap = |hierarchy| {
        let tuning = [("lambdas", "0.02")];
        let [a, b] =
            [0, 1].map(|coding| fit(coding, "lasso", &[("hierarchy", hierarchy)], &tuning));
        (a.deviance / b.deviance - 1.0).abs()
    };
    assert!(gap("strong") < 1e-7 && gap("none") > 1e-4);
}

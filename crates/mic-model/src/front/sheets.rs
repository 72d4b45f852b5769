//! The numbers of a saved model, with a row for each method and term.

use serde_json::Value as Json;

/// A CSV file of `study fit`, or a data frame of the packages.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sheet {
    /// `coefficients`, `selective` or `stability`.
    pub name: &'static str,
    /// The headers of the numbers, which follow `method` and `term`.
    pub headers: &'static [&'static str],
    /// Each row's method, term and numbers.
    pub rows: Vec<(String, String, Vec<Option<f64>>)>,
    /// Whether any fit has such results, even if they are for no term.
    pub is_wanted: bool,
}

impl Sheet {
    /// The sheets of the JSON that [`Data::save`](crate::Data::save) gives.
    pub fn all(saved: &Json) -> [Self; 3] {
        let sheet = |name, headers, numbers: fn(&Json, &str) -> Option<Vec<Option<f64>>>| {
            let fits = || saved["fits"].as_array().into_iter().flatten();
            let rows = fits().flat_map(|fit| {
                let terms = fit["coefficients"].as_object().into_iter().flat_map(|all| all.keys());
                terms.filter_map(move |term| {
                    Some((fit["method"].as_str()?.to_owned(), term.clone(), numbers(fit, term)?))
                })
            });
            Self {
                name,
                headers,
                rows: rows.collect(),
                is_wanted: fits().any(|fit| fit[name].is_object()),
            }
        };
        [
            sheet(
                "coefficients",
                &["beta", "se", "gamma", "gamma_se", "lower", "upper", "p"],
                coefficient,
            ),
            sheet("selective", &["estimate", "lower", "upper", "p"], selective),
            sheet("stability", &["inclusion", "lower", "median", "upper"], stability),
        ]
    }
}

/// A number of a saved model, which writes infinity as the largest number that JSON has.
pub fn number(saved: &Json) -> Option<f64> {
    saved.as_f64().map(|value| if value.abs() == f64::MAX { value * f64::INFINITY } else { value })
}

fn coefficient(fit: &Json, term: &str) -> Option<Vec<Option<f64>>> {
    let is_aliased =
        fit["aliased"].as_array().is_some_and(|all| all.iter().any(|name| name == term));
    let test = &fit["tests"][term];
    // A fit with a sharpness has its test on γ.
    let gamma = if fit["a"].is_null() { &Json::Null } else { test };
    let (beta, error) = (&fit["coefficients"][term], &fit["standard_errors"][term]);
    let all =
        [beta, error, &gamma["estimate"], &gamma["se"], &test["lower"], &test["upper"], &test["p"]];
    Some(all.map(|value| number(value).filter(|_| !is_aliased)).to_vec())
}

fn selective(fit: &Json, term: &str) -> Option<Vec<Option<f64>>> {
    let interval = fit["selective"].get(term)?;
    Some(["estimate", "lower", "upper", "p"].map(|key| number(&interval[key])).to_vec())
}

fn stability(fit: &Json, term: &str) -> Option<Vec<Option<f64>>> {
    let (share, percentiles) =
        (fit["stability"]["inclusion"].get(term)?, &fit["stability"]["percentiles"][term]);
    Some([share, &percentiles[0], &percentiles[1], &percentiles[2]].map(number).to_vec())
}

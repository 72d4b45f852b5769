//! The whole of an analysis in one call, for a front inside an interpreter.
//!
//! Its outcome is plain data, which the language can copy and store as it does any other:
//!
//! | Key | Holds |
//! |---|---|
//! | `json`, `saved` | The saved model as text, and as data. |
//! | `sheets` | Each [`Sheet`] by name, as named columns. |
//! | `title`, `text`, `html` | The summary. |
//! | `remarks`, `warnings` | Sentences, and a `name` and `message` for each warning. |
//! | `wald` | For each fit, named columns of its Wald tests, and their `covariance` by rows. A saved model has none. |
//! | `paths` | By penalised method, its [`PathTable`](crate::PathTable). A saved model has none. |

use serde_json::{Map, Value as Json, json};

use super::chosen::Chosen;
use super::options::Options;
use super::sheets::Sheet;
use super::summary::summary;
use super::threads;
use crate::error::{Result, bad_input};
use crate::show::{Field, Format, Heading, Html, Panel, Table, Terminal};
use crate::text::{p_value, percent, significant};
use crate::{Columns, Data, Fit, FitWarning, LEVEL, SavedModel};

/// Prepares `table`, and fits each method. Meanwhile this thread asks `is_interrupted` many times a
/// second.
///
/// # Errors
/// If the options or the data are at fault, or a method cannot fit them. After an interrupt,
/// [`Error::Cancelled`](crate::Error::Cancelled).
pub fn analyse(
    table: Columns,
    options: Options,
    is_interrupted: impl FnMut() -> bool,
) -> Result<Json> {
    threads::run(options.threads, move || fit_all(table, &options), is_interrupted)
}

fn fit_all(table: Columns, options: &Options) -> Result<Json> {
    let (methods, idle) = Chosen::all(options)?;
    let data = Data::new(table, &options.request())?;
    let idle = idle.into_iter().chain(data.notes().idle.iter().map(|(_, message)| message.clone()));
    let mut warnings: Vec<_> =
        idle.map(|message| FitWarning { name: "no-effect", message }).collect();
    let mut fits = Vec::new();
    for method in methods {
        let (fit, of_fit) = method.fit(&data, options, None)?;
        warnings.extend(of_fit);
        fits.push(fit);
    }
    let (mut shown, remarks) = (summary(&data, &fits), options.remarks(&data));
    shown.notes.extend(remarks.iter().map(|remark| format!("Note: {remark}.")));
    let saved = data.save(&fits);
    let sheets = Sheet::all(&saved);
    let mut outcome = outcome(format!("{saved:#}\n"), saved, &sheets, &shown);
    outcome["wald"] = fits.iter().map(|fit| wald(&data, fit)).collect();
    let path = |fit: &Fit| Some((fit.kind.short_name.to_owned(), json!(data.path_table(fit)?)));
    outcome["paths"] = Json::Object(fits.iter().filter_map(path).collect());
    outcome["remarks"] = json!(remarks);
    outcome["warnings"] = json!(warnings);
    Ok(outcome)
}

fn wald(data: &Data, fit: &Fit) -> Json {
    let (names, tests): (Vec<_>, Vec<_>) = data.wald_tests(fit).into_iter().unzip();
    let column = |value: &dyn Fn(&mic_core::Wald) -> f64| Vec::from_iter(tests.iter().map(value));
    json!({
        "term": names,
        "p": column(&|wald| wald.p_value()),
        "lower": column(&|wald| wald.interval(fit.level).0),
        "upper": column(&|wald| wald.interval(fit.level).1),
        "covariance": data.covariance(fit).map(|matrix| Vec::from_iter(matrix.iter().copied())),
    })
}

/// The outcome of the analysis that saved `json`, as far as that has it. Messages call it `source`.
///
/// # Errors
/// If it is no saved model.
pub fn open(json: String, source: &str) -> Result<Json> {
    SavedModel::parse(&json, source)?;
    let saved: Json =
        serde_json::from_str(&json).map_err(|error| bad_input!("{source}: {error}"))?;
    if saved["fits"][0].is_null() {
        return Err(bad_input!("{source} is not a saved model (it has no fit)"));
    }
    let sheets = Sheet::all(&saved);
    let shown = stored_summary(&saved, &sheets);
    Ok(outcome(json, saved, &sheets, &shown))
}

fn outcome(json: String, saved: Json, sheets: &[Sheet], shown: &Table) -> Json {
    let sheets: Map<_, _> =
        sheets.iter().map(|sheet| (sheet.name.to_owned(), columns(sheet))).collect();
    let mut outcome = json!({
        "title": shown.title,
        "text": Terminal.render(shown),
        "html": Html.render(shown),
        "remarks": [],
        "warnings": [],
        "wald": null,
    });
    (outcome["json"], outcome["saved"], outcome["sheets"]) = (json.into(), saved, sheets.into());
    outcome
}

fn columns(Sheet { headers, rows, .. }: &Sheet) -> Json {
    let mut columns = json!({
        "method": Vec::from_iter(rows.iter().map(|row| &row.0)),
        "term": Vec::from_iter(rows.iter().map(|row| &row.1)),
    });
    for (at, header) in headers.iter().enumerate() {
        columns[header] =
            rows.iter().map(|row| row.2[at].map(|value| value.clamp(f64::MIN, f64::MAX))).collect();
    }
    columns
}

/// A saved model lacks much of what [`summary`] shows, so this has its sheets as they are.
fn stored_summary(saved: &Json, sheets: &[Sheet]) -> Table {
    let text = |value: &Json| value.as_str().unwrap_or_default().to_owned();
    let level = percent(saved["fits"][0]["level"].as_f64().unwrap_or(LEVEL));
    let selective =
        format!("The selected terms, with {level} intervals that allow for the selection");
    let panel = |sheet: &Sheet| {
        let (title, count) = match sheet.name {
            "coefficients" => {
                ("The fitted models, with SEs that take the selected terms as given", 2)
            }
            "selective" => (selective.as_str(), 4),
            _ => ("How often each term is selected in the resamples, and percentiles of its β", 4),
        };
        let headers = &sheet.headers[..count];
        let columns = ["method", "term"].map(Heading::text).into_iter();
        let mut panel = Panel::new(
            title,
            columns.chain(headers.iter().copied().map(Heading::number)).collect(),
        );
        for (method, term, numbers) in &sheet.rows {
            let field = |(header, number): (&&str, &Option<f64>)| {
                let shown =
                    |value| if *header == "p" { p_value(value) } else { significant(value, 4) };
                Field::from(number.map(shown).map(Field::Number))
            };
            let numbers = headers.iter().zip(numbers).map(field);
            panel.push([method, term].map(Field::text).into_iter().chain(numbers));
        }
        panel
    };
    let mut notes = Vec::new();
    for fit in saved["fits"].as_array().into_iter().flatten() {
        for warning in fit["warnings"].as_array().into_iter().flatten() {
            notes.push(format!(
                "Warning, {}: {}.",
                text(&fit["method"]),
                text(&warning["message"])
            ));
        }
    }
    let part = |before: &str, key| {
        saved[key].as_str().map(|value| [before, value].concat()).unwrap_or_default()
    };
    let response = [part("", "response"), part(" to ", "status"), part(" = ", "event")].concat();
    let family = [part("", "family"), part(", link ", "link")].concat();
    Table {
        title: format!("Saved model of {response} ({family}, n = {})", saved["n"]),
        panels: sheets.iter().filter(|sheet| !sheet.rows.is_empty()).map(panel).collect(),
        notes,
    }
}

//! Passes R's data to `mic_model::front`, and its answers back. `init.c` registers each function.

mod convert;

use mic_model::front::{self, Options};
use mic_model::{Setting, Spelling};
use savvy::{FunctionArgs, FunctionSexp, ListSexp, OwnedListSexp, RealSexp, Result, Sexp, savvy};
use serde_json::json;

use convert::{argument, coded_term, numbers, table, to_r};

/// As in `max_size` and `criterion = "ebic"`.
const SPELLING: Spelling = Spelling::new(|name, value| match value {
    None => format!("`{name}`"),
    // R's name for the means is that of `predict.coxph`.
    Some("means") if name == "relative_to" => "`reference = \"strata\"`".to_owned(),
    Some(truth @ ("true" | "false")) => format!("`{name} = {}`", truth.to_uppercase()),
    Some(value) if value.parse::<f64>().is_ok() => format!("`{name} = {value}`"),
    Some(value) => format!("`{name} = {value:?}`"),
})
.with_flags();

/// `poll` is a function in which R can notice an interrupt.
#[savvy]
fn analyse(
    columns: ListSexp,
    arguments: ListSexp,
    coded_terms: ListSexp,
    poll: FunctionSexp,
) -> Result<Sexp> {
    // savvy's hook prints through R, which only this thread may call. A panic comes back as an error.
    std::panic::set_hook(Box::new(|_| {}));
    let mut options = Options::new(SPELLING);
    for (name, value) in arguments.iter() {
        options.set(name, argument(name, value)?)?;
    }
    options.coded_terms = coded_terms.values_iter().map(coded_term).collect::<Result<_>>()?;
    let mut jump = Ok(());
    let outcome = front::analyse(table(&columns)?, options, || {
        jump = poll.call(FunctionArgs::new()).map(drop);
        jump.is_err()
    });
    jump?;
    to_r(&outcome?)
}

#[savvy]
fn open_saved(json: &str, source: &str) -> Result<Sexp> {
    to_r(&front::open(json.to_owned(), source)?)
}

/// The `values` and `warnings` of the fit at `index`, from 1.
#[savvy]
fn predict_rows(
    json: &str,
    index: i32,
    columns: ListSexp,
    scale: &str,
    times: RealSexp,
    relative_to: &str,
) -> Result<Sexp> {
    let (index, table) = (usize::try_from(index - 1)?, table(&columns)?);
    let saved = front::saved_fit(json, index)?.relative_to(relative_to.parse()?, SPELLING)?;
    let (values, warnings) = front::predict_with(&saved, &table, scale, times.as_slice())?;
    let mut answer = OwnedListSexp::new(2, true)?;
    // A value is unprotected until it is in the list, and a name allocates.
    answer.set_value(0, numbers(values.into_iter())?)?;
    answer.set_name(0, "values")?;
    answer.set_value(1, to_r(&json!(warnings))?)?;
    answer.set_name(1, "warnings")?;
    answer.into()
}

#[savvy]
fn arguments() -> Result<Sexp> {
    let (settings, help): (Vec<&Setting>, Vec<_>) = Options::arguments().into_iter().unzip();
    to_r(&json!({
        "option": Vec::from_iter(settings.iter().map(|setting| setting.flag)),
        "names_a_column": Vec::from_iter(settings.iter().map(|setting| setting.names_a_column())),
        "help": help,
    }))
}

//! `study fit` and `study predict`: the command line's front on `mic-model`.
//!
//! The flags (`args`, `flags`) give a request and some methods (`methods`), whose fits are shown
//! (`table`, `charts`) and stored (`sheets`, `folder`).

mod args;
mod charts;
mod flags;
mod folder;
mod methods;
mod predict;
mod sheets;
mod table;

use mic_model::text::counted;
use mic_model::{Data, Request, Settings, Value};

pub use args::{FitArgs, PredictArgs};
pub use predict::predict;

use crate::console;
use crate::export::{Format, Terminal};
use crate::read::Frame;

/// Runs `study fit`.
pub fn fit(args: &FitArgs) -> anyhow::Result<()> {
    let methods = methods::choose(args)?;
    let out = args.out.as_deref().map(|out| folder::Out::check(out, &args.data)).transpose()?;
    crate::run::start_threads(args.threads)?;
    let data = prepare(args)?;
    let mut fits = Vec::new();
    for method in methods {
        let fit = method.fit(&data, args)?;
        for warning in &fit.warnings {
            console::warn(format_args!("{}: {}", fit.kind.label, warning.message));
        }
        if let Some(failed @ 1..) = fit.stability.as_ref().map(|stability| stability.failed) {
            let failed = counted(failed, "resample");
            console::warn(format_args!(
                "{}: {failed} could not be fitted, and so count in no share",
                fit.kind.label
            ));
        }
        fits.push(fit);
    }
    let model = match out {
        Some(out) => out.write(&data, &fits)?,
        None => folder::json(&data.save(&fits))?,
    };
    console::print(&if args.json { model } else { Terminal.render(&table::table(&data, &fits)) })
}

fn prepare(args: &FitArgs) -> anyhow::Result<Data> {
    let frame = Frame::read(&args.data, &args.file.options())?;
    frame.idle_option().inspect(|(_, message)| console::warn(message));
    let mut settings = Settings::new(Request::SETTINGS);
    for (name, value) in &args.model.0 {
        let value = if let Value::Names(lists) = value { &listed(&frame, lists) } else { value };
        settings.set(name, value.clone());
    }
    let data = Data::new(frame, &Request::new(&settings, flags::SPELLING))?;
    data.notes().remarks.iter().for_each(console::remark);
    data.notes().idle.iter().for_each(|(_, message)| console::warn(message));
    if data.intercept() != mic_core::Intercept::Unpenalised && settings.flag("standardise") {
        console::remark(
            "--intercept is that of the centred data, so the model still has one in the data's own \
             units; for a fit through the origin, add --standardise false",
        );
    }
    Ok(data)
}

/// The names in comma-separated lists. A column may itself have a comma in its name.
fn listed(frame: &Frame, lists: &[String]) -> Value {
    let names = lists.iter().flat_map(|list| match frame.position(list) {
        Ok(Some(_)) => vec![list.as_str()],
        _ => list.split(',').collect(),
    });
    Value::Names(names.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect())
}

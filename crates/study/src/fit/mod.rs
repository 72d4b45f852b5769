//! `study fit`, `predict` and `describe`: the command line's front on `mic-model`.
//!
//! The flags (`args`, `flags`) give the options of `mic_model::front`, whose fits `mic_report::fit`
//! draws and stores.

mod args;
mod describe;
mod flags;
mod predict;
mod progress;
mod reading;

use std::collections::BTreeSet;

use mic_model::front::{Chosen, Options, summary};
use mic_model::{Data, Value};
use mic_report::fit as folder;

pub use args::{DescribeArgs, FitArgs, PredictArgs};
pub use describe::describe;
pub use predict::predict;

use crate::console;
use mic_report::export::{Format, Terminal};
use progress::Meter;

/// Runs `study fit`.
pub fn fit(args: &FitArgs) -> anyhow::Result<()> {
    mic_sim::thread_pool(args.threads)?.install(|| fit_and_print(args))
}

fn fit_and_print(args: &FitArgs) -> anyhow::Result<()> {
    let mut options = args.options()?;
    let (methods, idle) = Chosen::all(&options)?;
    for message in idle {
        console::warn(message);
    }
    let out = args.out.as_deref().map(|out| folder::Out::check(out, &args.data)).transpose()?;
    let meter = Meter::start();
    let data = prepare(args, &mut options, &meter)?;
    let (mut fits, mut seen) = (Vec::new(), BTreeSet::new());
    // A method that is named twice is fitted once.
    let kinds = options.methods.iter().filter(|kind| seen.insert(kind.name));
    for (method, kind) in methods.iter().zip(kinds) {
        let fit = || method.fit(&data, &options, Some(meter.monitor()));
        let (fit, warnings) = meter.during(&format!("Fitting {}", kind.label), fit)?;
        for warning in warnings {
            console::warn(warning.message);
        }
        fits.push(fit);
    }
    let mut model = data.save(&fits);
    reading::save_flags(&mut model, &args.file);
    let model = match out {
        Some(out) => meter.during("Writing the files", || out.write(model, &data, &fits))?,
        None => folder::json(&model)?,
    };
    console::print(&if args.json { model } else { Terminal.render(&summary(&data, &fits)) })
}

fn prepare(args: &FitArgs, options: &mut Options, meter: &Meter) -> anyhow::Result<Data> {
    let frame = meter.during("Reading the file", || reading::read(&args.data, &args.file))?;
    for (name, value) in &args.model.0 {
        if let Value::Names(lists) = value {
            let names = match *name {
                "base" => reading::pairs(lists),
                "penalty_factor" => reading::terms(&frame, lists),
                "keep" if args.model.has("formula") => reading::terms(&frame, lists),
                _ => reading::listed(&frame, lists),
            };
            options.model.try_set(name, Value::Names(names))?;
        }
    }
    let data = meter.during("Preparing the data", || Data::new(frame, &options.request()))?;
    for remark in options.remarks(&data) {
        console::remark(remark);
    }
    let notes = data.notes();
    for warning in notes.warnings.iter().chain(notes.idle.iter().map(|(_, message)| message)) {
        console::warn(warning);
    }
    Ok(data)
}

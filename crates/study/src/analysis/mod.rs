//! `study fit` and `study predict`: models of a user's own data.
//!
//! A file becomes a `Problem` (`problem`, `response`, `aliasing`), each method gives a `Fit` of it
//! (`methods`, `estimates`), and those are shown (`table`, `charts`) and stored (`saved`, `folder`).

mod aliasing;
mod args;
mod charts;
mod estimates;
mod folder;
mod methods;
mod offset;
mod predict;
mod problem;
mod progress;
mod response;
mod saved;
mod table;

pub use args::{FitArgs, PredictArgs};
pub use predict::predict;

use crate::cli;
use crate::export::{Format, Terminal};
use crate::text::printable;
use problem::Problem;

/// Runs `study fit`.
pub fn fit(args: &FitArgs) -> anyhow::Result<()> {
    let methods = args.methods();
    methods::check(&methods, &args.settings)?;
    if let Some(out) = &args.out {
        folder::check(out, &args.data)?;
    }
    let problem = Problem::load(args)?;
    problem.notes.iter().for_each(|note| tell("note", note));
    let mut fits = Vec::new();
    for method in methods {
        let fit = method.fit(&problem, &args.settings)?;
        for warning in &fit.warnings {
            tell("warning", &format!("{}: {}", method.label(), warning.message));
        }
        fits.push(fit);
    }
    if let Some(out) = &args.out {
        folder::write(out, &problem, &fits)?;
    }
    if args.json {
        cli::print(&saved::json(&problem, &fits)?)
    } else {
        cli::print(&Terminal.render(&table::table(&problem, &fits)))
    }
}

fn tell(kind: &str, message: &str) {
    cli::note(format_args!("{kind}: {}", printable(message)));
}

//! `study replay`: one replicate again, in full view.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;

use mic_model::text::nearest;
use mic_model::text::printable;
use mic_report::export::{self, Column, Field, Format, Panel, Table, Terminal};
use mic_report::number;
use mic_sim::config::{Axis, label};
use mic_sim::console::{note, print};
use mic_sim::error::{BadInput, bad_input};
use mic_sim::plan::types::Job;
use mic_sim::plan::{self, NamedMethod, Overrides, cell_label, slope_name};
use mic_sim::record::{Estimate, Outcome, Reported, Scores};
use mic_sim::run::Fitter;
use mic_sim::simulate::{Drawn, Replicate, Sampler};

#[derive(Debug, clap::Args)]
pub struct ReplayArgs {
    /// The study's config
    #[arg(value_name = "CONFIG.toml")]
    config: PathBuf,
    /// The scenario's name
    #[arg(long, value_name = "NAME")]
    scenario: String,
    /// The sample size, if the scenario has several
    #[arg(long, value_name = "N")]
    n: Option<usize>,
    /// The value of another list-valued key of the scenario, such as rho=0.5; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    at: Vec<String>,
    /// The replicate, counted from 1
    #[arg(long, value_name = "R")]
    replicate: NonZeroUsize,
    /// Write the replicate's training data to this file
    #[arg(long, value_name = "FILE.csv")]
    export: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn replay(args: &ReplayArgs) -> Result<()> {
    let jobs = plan::load(&args.config, &args.overrides)?.jobs();
    let jobs = select(&jobs, args).map_err(|why| bad_input!("{}: {why}", args.config.display()))?;
    let methods = distinct_methods(&jobs)?;
    let cell = &jobs[0].cell;
    let sampler = Sampler::new(&cell.design).map_err(BadInput)?;
    let replicate = Replicate::draw(&sampler, args.replicate.get() - 1);
    // Before the fits, since the data are most wanted when a method hangs on them.
    if let Some(path) = &args.export {
        mic_sim::atomic::write_through(path, as_csv(&replicate))?;
        note(format_args!("wrote {}", path.display()));
    }
    let mut fitter = Fitter::default();
    print(&format!("{}, replicate {}\n", printable(&cell_label(cell)), args.replicate))?;
    for (name, method) in methods {
        let outcome = fitter.fit_replicate(&method.recipe, &replicate).outcome;
        print(&format!("\n{}", describe(name, &outcome, &replicate)))?;
    }
    Ok(())
}

/// The jobs of the one cell that `args` name.
fn select<'a>(jobs: &'a [Job], args: &ReplayArgs) -> Result<Vec<&'a Job>, String> {
    let named: Vec<&Job> = jobs.iter().filter(|job| job.cell.scenario == args.scenario).collect();
    if named.is_empty() {
        let names = jobs.iter().map(|job| job.cell.scenario.as_str());
        let advice = match nearest(&args.scenario, names.clone()) {
            Some(name) => format!("did you mean \"{name}\"?"),
            None if jobs.is_empty() => "this config simulates nothing".into(),
            None => format!("the scenarios are {}", listed(names.map(str::to_owned), ", ")),
        };
        return Err(format!("there is no scenario \"{}\": {advice}", args.scenario));
    }
    let is_asked = |job: &&Job| {
        args.n.is_none_or(|n| n == job.cell.design.n)
            && args.at.iter().all(|typed| job.cell.axes.iter().any(|axis| is_point(typed, axis)))
    };
    let asked: Vec<&Job> = named.iter().copied().filter(is_asked).collect();
    let choices = |jobs: &[&Job]| listed(jobs.iter().map(|job| flags(job)), "\n  ");
    let Some(first) = asked.first() else {
        return Err(format!("the scenario has no such cell. Choose one:\n  {}", choices(&named)));
    };
    if asked.iter().any(|job| job.cell.design != first.cell.design) {
        return Err(format!("several cells match. Choose one:\n  {}", choices(&asked)));
    }
    let most = asked.iter().map(|job| job.replicates).max().unwrap_or(0);
    if args.replicate.get() > most {
        return Err(format!(
            "--replicate must be from 1 to {most}, unless --replicates gives more"
        ));
    }
    Ok(asked)
}

/// Whether `typed`, such as `rho=.50`, is this point of an axis.
fn is_point(typed: &str, axis: &Axis) -> bool {
    let plain = |text: &str| {
        let text = text.replace(' ', "").to_lowercase();
        text.parse::<f64>().map_or(text, |number| number.to_string())
    };
    typed.split_once('=').is_some_and(|(key, value)| {
        plain(key) == axis.key && plain(value) == plain(&axis.value.to_string())
    })
}

/// The flags that choose a job's cell.
fn flags(job: &Job) -> String {
    job.cell.axes.iter().fold(format!("--n {}", job.cell.design.n), |flags, axis| {
        format!("{flags} --at '{}={}'", axis.key, axis.value)
    })
}

fn listed(items: impl Iterator<Item = String>, separator: &str) -> String {
    const MOST: usize = 24;
    let mut seen = BTreeSet::new();
    let mut items: Vec<_> = items.filter(|item| seen.insert(item.clone())).collect();
    if items.len() > MOST {
        let rest = items.split_off(MOST).len();
        items.push(format!("and {rest} more"));
    }
    items.join(separator)
}

/// Each method once, with its label, though several included configs may ask for it.
fn distinct_methods<'a>(jobs: &[&'a Job]) -> Result<Vec<(String, &'a NamedMethod)>, BadInput> {
    let mut methods = Vec::new();
    let mut seen = BTreeSet::new();
    for method in jobs.iter().flat_map(|job| &job.methods) {
        let name = label(&method.name, &method.axes);
        method.recipe.ready().map_err(|why| bad_input!("method \"{name}\": {why}"))?;
        if seen.insert(name.clone()) {
            methods.push((name, method));
        }
    }
    Ok(methods)
}

fn as_csv(replicate: &Replicate) -> String {
    let Drawn { x, y, status, .. } = &replicate.training;
    let clusters = replicate
        .clusters
        .as_ref()
        .map(|labels| labels.iter().map(|&own| (own + 1) as f64).collect());
    let status =
        status.as_ref().map(|events| events.iter().map(|&event| f64::from(event)).collect());
    let extras = [("status", status), ("cluster", clusters), ("weight", replicate.weights.clone())];
    let extras: Vec<_> =
        extras.into_iter().filter_map(|(name, values)| Some((name, values?))).collect();
    let headers = std::iter::once("y".into()).chain((1..=x.ncols()).map(|j| format!("x{j}")));
    let row = |i: usize| {
        let extras = extras.iter().map(move |(_, values)| values[i]);
        [y[i]].into_iter().chain(x.row(i).to_vec()).chain(extras).map(Field::exact)
    };
    export::csv(
        headers.chain(extras.iter().map(|(name, _)| (*name).to_owned())),
        (0..y.len()).map(row),
    )
}

fn describe(name: String, outcome: &Outcome, replicate: &Replicate) -> String {
    match outcome {
        Outcome::Fitted { estimate, scores } => {
            let (panels, notes) = (vec![terms(estimate, replicate)], remarks(estimate, scores));
            Terminal.render(&Table { title: name, panels, notes })
        }
        Outcome::Failed(failure) => {
            let stderr = failure.stderr.lines().map(|line| format!("  {line}"));
            let lines = [name, format!("failed: {failure}")].into_iter().chain(stderr);
            lines.map(|line| printable(&line) + "\n").collect()
        }
    }
}

/// A row for each term that is in the fit or in the truth, and a column for each thing reported.
fn terms(estimate: &Estimate, replicate: &Replicate) -> Panel {
    type Quantity = (&'static str, fn(&Reported) -> Option<String>);
    fn shown(value: Option<f64>) -> Option<String> {
        value.map(|value| number::significant(value, 6))
    }
    let fields: [Quantity; 5] = [
        ("β", |term| shown(Some(term.beta))),
        ("SE", |term| shown(term.se)),
        ("γ", |term| shown(term.gamma)),
        ("SE of γ", |term| shown(term.gamma_se)),
        ("p", |term| term.p.map(number::p_value)),
    ];
    let truth = &replicate.truth;
    let listed = estimate.slopes.iter().map(|(column, _)| *column);
    let columns: BTreeSet<usize> = listed.chain(truth.support.iter().copied()).collect();
    let slopes =
        columns.iter().map(|&j| (slope_name(j, replicate.p()), truth.slope(j), estimate.term(j)));
    let intercept = estimate.intercept.map(|term| ("intercept".into(), truth.intercept, term));
    let rows: Vec<_> = intercept.into_iter().chain(slopes).collect();
    let is_reported = |(_, get): &&Quantity| rows.iter().any(|(_, _, term)| get(term).is_some());
    let fields: Vec<_> = fields.iter().filter(is_reported).collect();

    let mut headers = vec![Column::text("Term"), Column::number("True β")];
    headers.extend(fields.iter().map(|(header, _)| Column::number(*header)));
    let mut panel = Panel::new("", headers);
    for (name, truth, term) in &rows {
        let values = fields.iter().map(|(_, get)| get(term).map(Field::Number).into());
        panel.push([Field::text(name), Field::exact(*truth)].into_iter().chain(values));
    }
    panel
}

fn remarks(estimate: &Estimate, scores: &Scores) -> Vec<String> {
    let Scores { model_error, size, false_positives: fp, false_negatives: fn_, .. } = *scores;
    let mut line =
        format!("ME {}, Size {size}, FP {fp}, FN {fn_}", number::significant(model_error, 6));
    for (name, value) in [("objective", estimate.objective), ("λ", estimate.lambda)] {
        line.extend(value.map(|value| format!(", {name} {}", number::significant(value, 6))));
    }
    let warnings = estimate.warnings.iter().map(|tag| format!("warning: {tag}"));
    [line].into_iter().chain(warnings).collect()
}

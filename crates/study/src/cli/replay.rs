//! `study replay`: one replicate again, in full view.

use std::collections::BTreeSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use mic_model::show::{Field, Format, Heading, Panel, Table, Terminal};
use mic_model::text::{p_value, printable, significant};
use mic_report::export;
use mic_sim::plan::slope_name;
use mic_sim::roles::{FittedCoefficient, FittedModel, Replicate, SimulatedData};
use mic_sim::{Replay, ReplayChoice};

use super::running::OverrideArgs;
use crate::console::{self, note, print};
use crate::error::bad_input;

#[derive(clap::Args)]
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
    /// Write the replicate's training data to this new file
    #[arg(long, value_name = "FILE.csv")]
    export: Option<PathBuf>,
    #[command(flatten)]
    overrides: OverrideArgs,
}

pub fn replay(args: &ReplayArgs) -> Result<()> {
    let (plan, mut choice) = (args.overrides.plan(&args.config)?, ReplayChoice::default());
    (choice.scenario, choice.n, choice.at) = (args.scenario.clone(), args.n, args.at.clone());
    let replay = Replay::new(&plan, &choice, args.replicate.get() - 1)?;
    let replicate = replay.replicate()?;
    // Before the fits, since the data are most wanted when a method hangs on them.
    if let Some(path) = &args.export {
        write_unless_taken(path, &as_csv(&replicate.training))?;
        note(format_args!("wrote {}", path.display()));
    }
    print(&format!("{}, replicate {}\n", printable(&replay.cell.label()), args.replicate))?;
    for (name, fit) in replay.fits(console::show) {
        let text = match fit {
            Ok((model, scores)) => {
                let (panels, notes) = (vec![terms(&model, replicate)], notes(&model, &scores));
                Terminal.render(&Table { title: name, panels, notes })
            }
            Err(failure) => {
                let text = format!("{name}\nfailed: {}", failure.in_full());
                text.lines().map(|line| printable(line) + "\n").collect()
            }
        };
        print(&format!("\n{text}"))?;
    }
    Ok(())
}

/// Writes `contents` only where that loses nothing: never over a file that holds something else.
fn write_unless_taken(path: &Path, contents: &str) -> Result<()> {
    // This follows a link, as the write does.
    let held = fs::metadata(path).ok().filter(fs::Metadata::is_file).map_or(0, |file| file.len());
    if held == 0 {
        return Ok(mic_sim::atomic::write_through(path, contents)?);
    }
    if held == contents.len() as u64 && fs::read(path).is_ok_and(|old| old == contents.as_bytes()) {
        return Ok(());
    }
    let path = path.display();
    Err(bad_input!("--export would replace {path}; name another file, or remove that one first")
        .into())
}

fn as_csv(SimulatedData { x, y, status, clusters, weights, .. }: &SimulatedData) -> String {
    let mut columns = vec![("y".to_owned(), y.to_vec())];
    columns.extend(
        x.columns().into_iter().zip(1..).map(|(column, j)| (format!("x{j}"), column.to_vec())),
    );
    if let Some(events) = status {
        columns.push(("status".into(), events.iter().map(|&event| f64::from(event)).collect()));
    }
    if let Some(labels) = clusters {
        columns.push(("cluster".into(), labels.iter().map(|&label| (label + 1) as f64).collect()));
    }
    if let Some(weights) = weights {
        columns.push(("weight".into(), weights.to_vec()));
    }
    let row = |i: usize| columns.iter().map(move |(_, values)| Field::exact(values[i]));
    export::csv(columns.iter().map(|(name, _)| name), (0..y.len()).map(row))
}

/// A row for each term that is in the fit or in the truth, and a column for each thing reported.
fn terms(estimate: &FittedModel, replicate: &Replicate) -> Panel {
    type Quantity = (&'static str, fn(&FittedCoefficient) -> Option<String>);
    fn shown(value: Option<f64>) -> Option<String> {
        value.map(|value| significant(value, 6))
    }
    let fields: [Quantity; 5] = [
        ("β", |term| shown(Some(term.beta))),
        ("SE", |term| shown(term.se)),
        ("γ", |term| shown(term.gamma)),
        ("SE of γ", |term| shown(term.gamma_se)),
        ("p", |term| term.p.map(p_value)),
    ];
    let truth = &replicate.truth;
    let listed = estimate.slopes.iter().map(|(column, _)| *column);
    let columns: BTreeSet<usize> =
        listed.chain(truth.signals().iter().map(|(number, _)| *number)).collect();
    let slopes = columns
        .iter()
        .map(|&j| (slope_name(j, replicate.training.x.ncols()), truth.slope(j), estimate.term(j)));
    let intercept = estimate.intercept.map(|term| ("intercept".into(), truth.intercept, term));
    let rows: Vec<_> = intercept.into_iter().chain(slopes).collect();
    let is_reported = |(_, get): &&Quantity| rows.iter().any(|(_, _, term)| get(term).is_some());
    let fields: Vec<_> = fields.iter().filter(is_reported).collect();

    let mut headers = vec![Heading::text("Term"), Heading::number("True β")];
    headers.extend(fields.iter().map(|(header, _)| Heading::number(*header)));
    let mut panel = Panel::new("", headers);
    for (name, truth, term) in &rows {
        let values = fields.iter().map(|(_, get)| get(term).map(Field::Number).into());
        panel.push([Field::text(name), Field::exact(*truth)].into_iter().chain(values));
    }
    panel
}

fn notes(model: &FittedModel, scores: &[(String, f64)]) -> Vec<String> {
    let score = |name: &str| scores.iter().find(|score| score.0 == name).map(|score| score.1);
    let rounded = |value: Option<f64>| value.map(|value| significant(value, 6));
    let count = |name| score(name).map(|count| count.to_string());
    let numbers = [
        ("ME", rounded(score("model_error"))),
        ("Size", count("size")),
        ("FP", count("false_positives")),
        ("FN", count("false_negatives")),
        ("objective", rounded(model.objective)),
        ("λ", rounded(model.lambda)),
    ];
    let line = Vec::from_iter(
        numbers.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", value?))),
    );
    let warnings = model.warnings.iter().map(|tag| format!("warning: {tag}"));
    [line.join(", ")].into_iter().chain(warnings).collect()
}

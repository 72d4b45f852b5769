//! `study check`: validates a config, and prints its plan.

use std::collections::BTreeMap;
use std::path::PathBuf;

use mic_model::text::counted;
use mic_model::text::printable;
use mic_sim::config::label;
use mic_sim::plan::{Overrides, Part, Plan, Procedure, cell_label};
use mic_sim::run::{self, Forecast};

#[derive(clap::Args)]
pub struct CheckArgs {
    /// The study to check
    #[arg(value_name = "CONFIG.toml")]
    config: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    /// Fit nothing, and give no estimate of the time
    #[arg(long)]
    no_fits: bool,
}

pub fn check(args: &CheckArgs) -> anyhow::Result<()> {
    let plan = super::study::load(&args.config, &args.overrides)?;
    let mut lines: Vec<String> = plan.parts.iter().flat_map(describe).collect();
    lines.push(total(&plan));
    mic_sim::console::print(&lines.iter().map(|line| printable(line) + "\n").collect::<String>())?;
    match if args.no_fits { None } else { run::forecast(plan.jobs())? } {
        Some(forecast) => mic_sim::console::print(&time(&forecast, &plan)),
        None => Ok(()),
    }
}

fn time(&Forecast { seconds, has_every_cell, replicates }: &Forecast, plan: &Plan) -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let bound = if replicates == 0 { "more than" } else { "about" };
    let mut text = format!("Estimated time: {bound} {} on one core", duration(seconds));
    if cores > 1 {
        text += &format!(", or {} on this machine's {cores}", duration(seconds / cores as f64));
    }
    text += &match (replicates, has_every_cell) {
        (0, _) => ", since no replicate finished in time".into(),
        (_, true) => format!(", from {}", counted(replicates, "replicate")),
        (_, false) => {
            format!(", from only {}: others may take far longer", counted(replicates, "cell"))
        }
    };
    if plan.parts.iter().any(|part| !part.contents.precision.is_empty()) {
        text += ". `precision` may end it sooner";
    }
    let mut methods = plan.parts.iter().flat_map(|part| &part.methods);
    let is_worker = |procedure: &Procedure| matches!(procedure, Procedure::Command(_));
    let has_workers = methods.any(|method| method.recipe.chain().any(is_worker));
    let workers = if has_workers { "workers, " } else { "" };
    format!("{text}.\nThat leaves out {workers}real data and writing the outputs.\n")
}

/// In the largest unit of which it has two.
fn duration(seconds: f64) -> String {
    let units = [("day", 86_400.0), ("hour", 3_600.0), ("minute", 60.0)];
    let (unit, length) =
        units.into_iter().find(|(_, length)| seconds >= 2.0 * length).unwrap_or(("second", 1.0));
    counted((seconds / length).round().max(1.0) as usize, unit)
}

fn describe(part: &Part) -> Vec<String> {
    let mut lines = vec![format!("{} ({})", part.contents.title, part.contents.stem)];
    let mut list = |heading: String, items: Vec<String>| {
        if !items.is_empty() {
            lines.push(format!("  {heading}"));
            lines.extend(items.iter().map(|item| format!("    {item}")));
        }
    };
    let replicates = counted(part.jobs.first().map_or(0, |job| job.replicates), "replicate");
    let cells = part
        .jobs
        .iter()
        .map(|job| format!("{}: {}", cell_label(&job.cell), job.cell.design.definition()));
    list(format!("Scenarios, with {replicates} each"), cells.collect());
    let data = part.contents.data.iter().map(|data| {
        format!("{}: {}, n = {}, {}", data.name, data.family, data.n, data.terms.join(" + "))
    });
    list(
        "Data".into(),
        data.chain(part.contents.missing.iter().map(|data| data.notice.clone())).collect(),
    );
    let methods = part
        .methods
        .iter()
        .map(|m| format!("{}: {}", label(&m.name, &m.axes), m.recipe.definition()));
    list("Methods".into(), methods.collect());
    list(
        "Tables".into(),
        part.contents.topics.iter().map(|topic| topic.name().to_owned()).collect(),
    );
    list(
        "Figures".into(),
        part.contents.drawings.iter().map(|drawing| drawing.name().to_owned()).collect(),
    );
    lines.push(String::new());
    lines
}

/// Counts a fit that several tables share once, as a run does.
fn total(plan: &Plan) -> String {
    let mut fits = BTreeMap::<_, usize>::new();
    for job in plan.parts.iter().flat_map(|part| &part.jobs) {
        let design = job.cell.design.definition().to_string();
        for method in &job.methods {
            let most =
                fits.entry((design.clone(), method.recipe.definition().to_string())).or_default();
            *most = job.replicates.max(*most);
        }
    }
    let real: usize = plan.parts.iter().map(|part| part.data.len() * part.methods.len()).sum();
    format!("The config is valid: {} in all.", counted(fits.values().sum::<usize>() + real, "fit"))
}

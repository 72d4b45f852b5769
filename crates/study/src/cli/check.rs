//! `study check`: validates a config, and prints its plan.

use std::path::PathBuf;

use mic_model::text::counted;
use mic_sim::Forecast;
use mic_sim::plan::Outline;

use super::running::OverrideArgs;
use crate::console;

#[derive(clap::Args)]
pub struct CheckArgs {
    /// The study to check
    #[arg(value_name = "CONFIG.toml")]
    config: PathBuf,
    #[command(flatten)]
    overrides: OverrideArgs,
    /// Fit nothing, and give no estimate of the time
    #[arg(long)]
    no_fits: bool,
}

pub fn check(args: &CheckArgs) -> anyhow::Result<()> {
    let plan = args.overrides.load(&args.config)?;
    console::print(&plan.to_string())?;
    match if args.no_fits { None } else { mic_sim::forecast(&plan)? } {
        Some(forecast) => console::print(&time(&forecast, &plan.outline())),
        None => Ok(()),
    }
}

fn time(
    &Forecast { seconds, has_every_cell, replicates, .. }: &Forecast,
    outline: &Outline,
) -> String {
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
    if outline.parts.iter().any(|part| !part.precision.is_empty()) {
        text += ". `precision` may end it sooner";
    }
    let mut methods = outline.parts.iter().flat_map(|part| &part.methods);
    let has_workers = methods.any(|method| method.kind == "command");
    let workers = if has_workers { "workers, " } else { "" };
    format!("{text}.\nThat leaves out {workers}real data and writing the outputs.\n")
}

/// Writes a time in the largest unit of which it has two.
fn duration(seconds: f64) -> String {
    let units = [("day", 86_400.0), ("hour", 3_600.0), ("minute", 60.0)];
    let (unit, length) =
        units.into_iter().find(|(_, length)| seconds >= 2.0 * length).unwrap_or(("second", 1.0));
    counted((seconds / length).round().max(1.0) as usize, unit)
}

//! The folder of `study fit --out`.

use std::fs;
use std::path::Path;

use anyhow::Context;

use super::estimates::Fit;
use super::problem::Problem;
use super::saved::{self, SavedModel};
use super::{charts, table};
use crate::error::{BadInput, bad_input};
use crate::export::{Format, Latex, Markdown};
use crate::{atomic, plot};

const MODEL: &str = "model.json";
const COEFFICIENTS: &str = "coefficients.csv";

/// Refuses, before any fitting, a folder in which writing would fail or destroy the user's file.
pub fn check(folder: &Path, data: &Path) -> Result<(), BadInput> {
    if let Some(file) = folder.ancestors().find(|path| path.is_file()) {
        return Err(bad_input!("--out needs a folder, and {} is a file", file.display()));
    }
    let (table, model) = (folder.join(COEFFICIENTS), folder.join(MODEL));
    let is_data = table.canonicalize().is_ok_and(|table| data.canonicalize().ok() == Some(table));
    let foreign = if is_data { table } else { model };
    if is_data || (foreign.exists() && SavedModel::read(&foreign).is_err()) {
        let foreign = foreign.display();
        return Err(bad_input!(
            "--out would replace {foreign}, which is no earlier fit; choose another folder"
        ));
    }
    Ok(())
}

/// Writes the table, the plots and the model, in place of those of an earlier fit.
pub fn write(folder: &Path, problem: &Problem, fits: &[Fit]) -> anyhow::Result<()> {
    let table = table::table(problem, fits);
    let mut files = vec![(COEFFICIENTS.to_owned(), table::csv(problem, fits).into_bytes())];
    for format in [&Markdown as &dyn Format, &Latex] {
        files.push((format!("coefficients.{}", format.extension()), format.render(&table).into()));
    }
    let paths = charts::paths(problem, fits);
    if paths.is_none() {
        remove_earlier_paths(folder)?;
    }
    for (stem, figure) in [("intervals", Some(charts::intervals(problem, fits))), ("paths", paths)]
    {
        if let Some(figure) = figure {
            let plot::Rendered { svg, png } = plot::render(&figure)?;
            files.extend([(format!("{stem}.svg"), svg.into()), (format!("{stem}.png"), png)]);
        }
    }
    files.push((MODEL.to_owned(), saved::json(problem, fits)?.into()));
    files.iter().try_for_each(|(name, contents)| atomic::write(&folder.join(name), contents))
}

/// An earlier fit's paths would pass for this one's.
fn remove_earlier_paths(folder: &Path) -> anyhow::Result<()> {
    let earlier = SavedModel::read(&folder.join(MODEL));
    if earlier.is_ok_and(|model| model.fits.iter().any(|fit| fit.lambda.is_some())) {
        for path in ["paths.svg", "paths.png"].map(|name| folder.join(name)) {
            if path.exists() {
                fs::remove_file(&path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
        }
    }
    Ok(())
}

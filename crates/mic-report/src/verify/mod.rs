//! Compares the outputs that a folder holds with those of a new run.

mod diff;

use std::path::Path;
use std::{fs, io};

use mic_sim::Summary;
use mic_sim::store::{MANIFEST, StoredOutputs};

use crate::Result;
use crate::outputs::Reproducibility::{Exact, Incomplete, Timed};
use crate::outputs::{Output, outputs};

const STALE: &str = "is stored, but no longer written: delete it";

/// What comparing the files found.
#[derive(Default)]
#[non_exhaustive]
pub struct Findings {
    /// How many files are the same.
    pub identical: usize,
    /// Each file that differs, and how.
    pub changed: Vec<(String, Vec<String>)>,
    /// The files that would take the missing data sets to check in full.
    pub unchecked: Vec<String>,
    /// The files that a folder without its report has been allowed to leave out.
    pub absent: Vec<String>,
    /// The folder's format, if it is an earlier one. Its pictures and manifest are then not compared.
    pub earlier_format: Option<u64>,
}

/// Compares the folder `stored` with the `summary` of a new run into the folder `scratch`.
///
/// # Errors
/// If a manifest cannot be read, or a figure cannot be drawn.
pub fn compare(stored: &Path, summary: &Summary, scratch: &Path) -> Result<Findings> {
    let (old, new) = (StoredOutputs::read(stored)?, StoredOutputs::read(scratch)?);
    let earlier_format = old.as_ref().and_then(|old| old.earlier_format);
    let mut findings = Findings { earlier_format, ..Findings::default() };
    let missing: Vec<&str> =
        summary.outline.missing().iter().map(|data| data.name.as_str()).collect();
    let outputs = outputs(summary)?;
    // A folder without its report has been cut down to what is worth keeping.
    let is_cut_down = !stored.join("report.html").exists();
    for output in &outputs {
        let (name, path) = (&output.name, stored.join(&output.name));
        let has_pictures = name.starts_with("figures/") || name.ends_with(".html");
        if output.reproducibility == Timed || earlier_format.is_some() && has_pictures {
            continue;
        }
        if is_cut_down && !name.ends_with(".csv") && !path.exists() {
            findings.absent.push(name.clone());
        } else {
            findings.compare(fs::read(path), output, &missing);
        }
    }
    let (listed, description) = old.map(|old| (old.files, old.description)).unzip();
    if let Some(new) = new.filter(|_| earlier_format.is_none()) {
        let reproducibility = if missing.is_empty() { Exact } else { Incomplete };
        let manifest = Output::new(MANIFEST, new.description, reproducibility);
        findings.compare(description.ok_or(io::ErrorKind::NotFound.into()), &manifest, &missing);
    }
    for name in listed.into_iter().flatten() {
        if outputs.iter().any(|output| output.name == name) {
            continue;
        }
        if missing.is_empty() {
            findings.changed.push((name, vec![STALE.into()]));
        } else {
            findings.unchecked.push(name);
        }
    }
    // The cells say most, so they come last, where the reader is.
    findings.changed.sort_by_key(|(name, _)| name.ends_with(".csv"));
    Ok(findings)
}

impl Findings {
    fn compare(&mut self, stored: io::Result<Vec<u8>>, output: &Output, missing: &[&str]) {
        let differences = match stored {
            Ok(stored) if stored == output.bytes => {
                self.identical += 1;
                return;
            }
            Ok(stored) if output.name.ends_with(".csv") => {
                diff::cells(&stored, &output.bytes, missing)
            }
            _ if output.reproducibility == Incomplete => Vec::new(),
            Ok(stored) => vec![diff::first_line(&stored, &output.bytes)],
            Err(cause) => vec![format!("cannot be read: {cause}")],
        };
        match (differences.is_empty(), output.reproducibility) {
            (true, Incomplete) => self.unchecked.push(output.name.clone()),
            (true, _) => self.changed.push((output.name.clone(), vec![diff::SAME_CELLS.into()])),
            (false, _) => self.changed.push((output.name.clone(), differences)),
        }
    }
}

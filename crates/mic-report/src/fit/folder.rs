//! The folder of `study fit --out`.
//!
//! `model.json` has the digest of each other file, so that a later fit can tell what it may replace.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use mic_model::front::{Sheet, summary};
use mic_model::{Data, Fit, SavedModel};
use serde_json::{Value, json};

use super::{charts, paths};
use crate::export::{self, Field};
use crate::{Error, Result, plot};
use mic_sim::atomic;
use mic_sim::config::sha256;
use mic_sim::error::BadInput;

const MODEL: &str = "model.json";
/// The other files that every fit writes, each with some text that it always holds.
const ALWAYS: [(&str, &str); 5] = [
    ("coefficients.csv", "method,term,beta,se,gamma,gamma_se,lower,upper,p"),
    ("coefficients.md", "Model of "),
    ("coefficients.tex", "Model of "),
    ("intervals.svg", "Estimates"),
    ("intervals.png", "PNG"),
];
/// The files that only some fits write, all of whose models have digests.
const NEWER: [&str; 6] = [
    paths::COEFFICIENTS,
    paths::CURVES,
    "selective.csv",
    "stability.csv",
    "stability.svg",
    "stability.png",
];
/// The files that a fit with a penalised method writes too.
const PATHS: [(&str, &str); 2] = [("paths.svg", "Penalised paths"), ("paths.png", "PNG")];

/// A folder in which a fit may write its outputs.
pub struct Out<'a>(&'a Path);

/// What an earlier fit has left in a folder.
struct Earlier<'a> {
    folder: &'a Path,
    /// Its model.json, if there is one.
    model: Option<Value>,
}

/// A saved model as the text of `model.json`.
pub fn json(model: &Value) -> serde_json::Result<String> {
    Ok(serde_json::to_string_pretty(model)? + "\n")
}

impl<'a> Out<'a> {
    /// Refuses, before any fitting, a folder in which writing would fail or destroy the user's file.
    pub fn check(folder: &'a Path, data: &Path) -> Result<Self, BadInput> {
        if let Some(file) = folder.ancestors().find(|path| path.is_file()) {
            let file = file.display();
            return Err(BadInput(format!("--out needs a folder, and {file} is a file")));
        }
        let data = data.canonicalize().ok();
        let is_data = |name: &&str| data.is_some() && folder.join(name).canonicalize().ok() == data;
        if let Some(name) = ALWAYS.map(|(name, _)| name).into_iter().chain(NEWER).find(is_data) {
            return Err(would_replace(folder, name));
        }
        Earlier::in_folder(folder)?.refuse_foreign(ALWAYS.map(|(name, _)| name))?;
        Ok(Self(folder))
    }

    /// Writes the table, the plots and the model, in place of an earlier fit's. Returns the model.
    pub fn write(self, mut model: Value, data: &Data, fits: &[Fit]) -> Result<String> {
        let (files, earlier) = (files(data, fits)?, Earlier::in_folder(self.0)?);
        earlier.refuse_foreign(files.iter().map(|(name, _)| name.as_str()))?;
        model["files"] =
            json!(BTreeMap::from_iter(files.iter().map(|(name, bytes)| (name, sha256(bytes)))));
        let model = json(&model)?;

        // The old files go before the model that vouches for them, and the new come after theirs. So
        // a crash leaves none that is unaccounted for, and no old plot passes for this fit's.
        let names = ALWAYS.iter().chain(&PATHS).map(|(name, _)| *name).chain(NEWER);
        for name in names.filter(|name| earlier.wrote(name)) {
            let path = self.0.join(name);
            fs::remove_file(&path).map_err(|cause| {
                Error::Other(format!("cannot remove {}: {cause}", path.display()))
            })?;
        }
        atomic::write(&self.0.join(MODEL), &model)?;
        for (name, contents) in &files {
            atomic::write(&self.0.join(name), contents)?;
        }
        Ok(model)
    }
}

fn files(data: &Data, fits: &[Fit]) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for sheet in Sheet::all(&data.save(fits)).iter().filter(|sheet| sheet.is_wanted) {
        files.push((format!("{}.csv", sheet.name), csv(sheet).into()));
    }
    files.extend(paths::files(data, fits));
    files.extend(export::table_files("coefficients", &summary(data, fits)));
    let figures = [
        ("intervals", Some(charts::intervals(data, fits))),
        ("paths", charts::paths(data, fits)),
        ("stability", charts::stability(data, fits)),
    ];
    for (stem, figure) in figures {
        if let Some(figure) = figure {
            files.extend(plot::render(&figure)?.files(stem));
        }
    }
    Ok(files)
}

/// The sheet as CSV, at full precision.
fn csv(sheet: &Sheet) -> String {
    let rows = sheet.rows.iter().map(|(method, term, numbers)| {
        let numbers = numbers.iter().map(|value| value.map(Field::exact).into());
        [Field::text(method), Field::text(term)].into_iter().chain(numbers)
    });
    export::csv(["method", "term"].iter().chain(sheet.headers).copied(), rows)
}

fn would_replace(folder: &Path, name: &str) -> BadInput {
    BadInput(format!(
        "--out would replace {}, which is not as an earlier fit wrote it; move it away, or choose \
         another folder",
        folder.join(name).display()
    ))
}

impl<'a> Earlier<'a> {
    fn in_folder(folder: &'a Path) -> Result<Self, BadInput> {
        let path = folder.join(MODEL);
        let text =
            fs::read_to_string(&path).ok().filter(|text| SavedModel::parse(text, "").is_ok());
        let model = text.and_then(|text| serde_json::from_str(&text).ok());
        if model.is_none() && atomic::is_taken(&path) {
            return Err(would_replace(folder, MODEL));
        }
        Ok(Self { folder, model })
    }

    fn refuse_foreign<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<(), BadInput> {
        let is_foreign =
            |name: &&str| atomic::is_taken(&self.folder.join(name)) && !self.wrote(name);
        match names.into_iter().find(is_foreign) {
            Some(name) => Err(would_replace(self.folder, name)),
            None => Ok(()),
        }
    }

    /// Whether the file `name` is there, as the earlier fit wrote it.
    fn wrote(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let (Some(model), true) = (&self.model, path.is_file()) else { return false };
        let Ok(bytes) = fs::read(&path) else { return false };
        if let Some(digests) = model.get("files") {
            return digests[name] == sha256(&bytes);
        }
        // A model without digests was written after its files, so one that is later has been edited.
        let time = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let latest = time(&self.folder.join(MODEL)).map(|time| time + Duration::from_secs(2));
        let holds = |mark: &str| bytes.windows(mark.len()).any(|part| part == mark.as_bytes());
        let mut known = ALWAYS.iter().chain(&PATHS);
        time(&path) <= latest && known.any(|&(file, mark)| file == name && holds(mark))
    }
}

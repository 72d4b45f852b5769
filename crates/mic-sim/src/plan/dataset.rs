//! Reads a `[[data]]` table: a real data set, prepared as `study fit` prepares it.

use std::io::ErrorKind;
use std::path::Path;

use mic_model::{Data, Request, Settings, Spelling, Streams};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::definition::Id;
use super::names::{self, Names};
use super::recipe::{Procedure, Recipe};
use super::remedy::Remedy;
use super::{Result, sheet};
use crate::config::{Keys, sha256};

/// A data set, ready to fit.
pub struct DataSet {
    pub name: String,
    pub data: Data,
    seed: u64,
    /// Whether folds and annealing are drawn as a simulation draws them, and not as `study fit` does.
    pub draws_as_simulation: bool,
    /// The preparation, with a digest in place of the numbers.
    pub(super) resolved: serde_json::Value,
}

/// An external data set whose file is not there.
#[derive(Clone, Serialize, Deserialize)]
pub struct MissingData {
    pub name: String,
    /// Names the file, and says how to get it.
    pub notice: String,
}

/// The data sets that are there, and the external ones that `folder` lacks.
pub fn read_all(
    tables: &mut [Keys],
    folder: &Path,
    seed: u64,
    names: &mut Names,
    remarks: &mut Vec<String>,
) -> Result<(Vec<DataSet>, Vec<MissingData>)> {
    let (mut found, mut missing, mut taken) = (Vec::new(), Vec::new(), Vec::new());
    for keys in tables {
        let name = names::read(keys, taken.iter())?;
        taken.push(name.clone());
        let file = keys.required("file", Keys::text)?;
        let external = keys.text("external")?;
        let settings = keys.settings(Settings::new(Request::SETTINGS))?;
        if let Some(key) = ["family", "response"].iter().find(|key| settings.given(key).is_none()) {
            return Err(keys.missing(key));
        }
        let options = sheet::options(keys, Spelling::KEYS)?;
        let streams = keys.choice("random_streams", [("fit", false), ("simulation", true)])?;
        keys.finish()?;

        let path = if external.is_some() { folder } else { keys.folder() }.join(file);
        let is_absent = keys.read(&path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if let Some(way_out) = external.filter(|_| is_absent) {
            let notice = format!("{} is missing, so {name} is left out. {way_out}", path.display());
            missing.push(MissingData { name, notice });
            continue;
        }
        let request = Request::new(&settings, Spelling::KEYS);
        let data = sheet::table(keys, "file", &path, &options, |frame| Data::new(frame, &request))?;
        sheet::heed(keys, data.notes(), &path, remarks)?;
        let resolved = resolved(&name, &data, &settings);
        names.bind(keys, name.clone(), resolved.to_string())?;
        found.push(DataSet {
            name,
            data,
            seed,
            draws_as_simulation: streams == Some(true),
            resolved,
        });
    }
    Ok((found, missing))
}

fn resolved(name: &str, data: &Data, settings: &Settings) -> serde_json::Value {
    let bytes: Vec<u8> = data.numbers().flat_map(f64::to_le_bytes).collect();
    let mut resolved = json!({
        "name": name,
        "family": data.family().name(),
        "intercept": data.intercept().name(),
        "n": data.n(),
        "terms": data.short_names(),
        "sha256": sha256(&bytes),
    });
    for key in [
        "keep",
        "grouped",
        "offset",
        "weights",
        "weights_as",
        "cluster",
        "trials",
        "link",
        "ties",
        "entry",
        "strata",
    ] {
        if let Some(value) = settings.given(key) {
            resolved[key] = json!(value.to_string());
        }
    }
    resolved
}

impl DataSet {
    /// The randomness of `recipe` on these data.
    pub fn streams(&self, recipe: &Recipe) -> Streams {
        if self.draws_as_simulation { self.own_streams(recipe) } else { Streams::Seed(self.seed) }
    }

    /// The streams that a simulation would give it. A worker's seed always comes from these.
    pub fn own_streams(&self, recipe: &Recipe) -> Streams {
        recipe.streams(self.seed)
    }

    /// What the fit of `recipe` to these data is stored under.
    pub fn fit_id(&self, recipe: &Recipe) -> Id {
        // A definition leaves out `intercept = "unpenalised"`, which here may not be the default.
        let intercepts = recipe.chain().map(|procedure| match procedure {
            Procedure::BuiltIn { method, .. } => method.intercept().map_or("", |own| own.name()),
            Procedure::Command(_) => "",
        });
        let randomness = format!("{} {}", self.seed, self.draws_as_simulation);
        let parts = [self.resolved.to_string(), randomness, recipe.id().to_string()];
        Id::of(parts.into_iter().chain(intercepts.map(str::to_owned)))
    }

    /// Refuses a worker for data that it would not be told all about, and a remedy that is for scenarios.
    pub fn check(&self, recipe: &Recipe) -> std::result::Result<(), String> {
        if recipe.remedy() != Remedy::default() {
            return Err(format!(
                "a method's `family`, `sandwich` and `weights_as` are for scenarios: give {} its own \
                 `family`, `cluster` or `weights_as`",
                self.name
            ));
        }
        if recipe.needs_validation() {
            return Err(format!(
                "only a scenario has a validation set: on {}, tune by \"cv\"",
                self.name
            ));
        }
        if matches!(recipe.procedure(), Procedure::Command(_)) && self.data.has_extras() {
            return Err(format!(
                "a worker is sent no weights, trials, clusters, offset or kept terms, and {} has some: remove \
                 them, or this method",
                self.name
            ));
        }
        Ok(())
    }
}

//! Reads a `[[data]]` table: a real data set, prepared as `study fit` prepares it.

use std::io::ErrorKind;
use std::path::Path;

use mic_core::{Ability, Intercept};
use mic_model::{Data, Request, Settings, Streams, Syntax};
use serde_json::json;

use super::adjustment::Adjustment;
use super::method::{Origin, PlannedMethod};
use super::names::{self, Names};
use super::outline::{DataOutline, MissingData};
use crate::config::{Id, Keys, Result, data_file, sha256};

/// A data set, ready to fit.
pub struct RealData {
    pub name: String,
    pub data: Data,
    pub seed: u64,
    /// Whether folds and annealing are drawn as a simulation draws them, and not as `study fit` does.
    pub draws_as_simulation: bool,
    /// The preparation, with a digest in place of the numbers.
    pub(super) resolved: serde_json::Value,
}

/// The data sets that are there, and the external ones that `folder` lacks.
pub fn read_all(
    tables: &mut [Keys],
    folder: &Path,
    seed: u64,
    names: &mut Names,
    notes: &mut Vec<String>,
) -> Result<(Vec<RealData>, Vec<MissingData>)> {
    let (mut found, mut missing, mut taken) = (Vec::new(), Vec::new(), Vec::new());
    for keys in tables {
        let name = names::read(keys, taken.iter())?;
        taken.push(name.clone());
        let file = keys.required("file", Keys::text)?;
        let external = keys.text("external")?;
        let settings = keys.settings(Settings::new(Request::SETTINGS))?;
        let has_formula = settings.given("formula").is_some();
        let is_missing =
            |key: &&&str| settings.given(key).is_none() && !(has_formula && **key == "response");
        if let Some(key) = ["family", "response"].iter().find(is_missing) {
            return Err(keys.missing(key));
        }
        let options = data_file::options(keys, Syntax::KEYS)?;
        let streams = keys.choice("random_streams", [("fit", false), ("simulation", true)])?;
        keys.finish()?;

        let path = if external.is_some() { folder } else { keys.folder() }.join(file);
        let is_absent = keys.read(&path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if let Some(way_out) = external.filter(|_| is_absent) {
            let notice = format!("{} is missing, so {name} is left out. {way_out}", path.display());
            missing.push(MissingData { name, notice });
            continue;
        }
        let request = Request::new(&settings, Syntax::KEYS);
        let data =
            data_file::table(keys, "file", &path, &options, |frame| Data::new(frame, &request))?;
        data_file::check_notes(keys, data.notes(), &path, notes)?;
        let resolved = resolved(&name, &data, &settings);
        names.bind(keys, name.clone(), resolved.to_string())?;
        found.push(RealData {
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
        "formula",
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
        "fold_id",
        "penalty_factor",
    ] {
        if let Some(value) = settings.given(key) {
            resolved[key] = json!(value.to_string());
        }
    }
    // These are named only where they bind, so that other data keep their stored fits.
    if data.keeps_terms_whole() {
        resolved["whole_terms"] = json!(true);
    }
    if data.has_hierarchy() {
        resolved["hierarchy"] = json!("strong");
    }
    resolved
}

impl RealData {
    /// The randomness of `method` on these data.
    pub fn streams(&self, method: &PlannedMethod) -> Streams {
        if self.draws_as_simulation { method.streams(self.seed) } else { Streams::Seed(self.seed) }
    }

    pub fn outline(&self, methods: &[PlannedMethod]) -> DataOutline {
        let (data, family) = (&self.data, self.data.family());
        DataOutline {
            name: self.name.clone(),
            family,
            n: data.n(),
            terms: data.short_names(),
            has_intercept: data.intercept() != Intercept::Absent && family.has(Ability::Intercept),
            fits: methods.iter().map(|method| self.fit_id(method)).collect(),
        }
    }

    /// What the fit of `method` to these data is stored under.
    pub fn fit_id(&self, method: &PlannedMethod) -> Id {
        // A definition leaves out `intercept = "unpenalised"`, which here may not be the default.
        let intercepts = method.chain().map(|method| match &method.origin {
            Origin::BuiltIn(method) => method.intercept().map_or("", |intercept| intercept.name()),
            _ => "",
        });
        let randomness = format!("{} {}", self.seed, self.draws_as_simulation);
        let parts = [self.resolved.to_string(), randomness, method.id.to_string()];
        // A path once ignored `grouped`, and such a stored fit must not pass for the group version's.
        let is_grouped = |method: &PlannedMethod| matches!(&method.origin, Origin::BuiltIn(method) if self.data.penalises_groups(method));
        let grouped = method.chain().any(is_grouped).then_some("group penalty");
        Id::of(parts.into_iter().chain(intercepts.chain(grouped).map(str::to_owned)))
    }

    /// Refuses a worker for data that it would not be told all about, and an adjustment that is for scenarios.
    pub fn check(&self, method: &PlannedMethod) -> std::result::Result<(), String> {
        if method.adjustment != Adjustment::default() {
            return Err(format!(
                "a method's `family`, `sandwich` and `weights_as` are for scenarios: give {} its own \
                 `family`, `cluster` or `weights_as`",
                self.name
            ));
        }
        if method.needs_validation() {
            return Err(format!(
                "only a scenario has a validation set: on {}, tune by \"cv\"",
                self.name
            ));
        }
        if !method.is_built_in() && self.data.has_extras() {
            return Err(format!(
                "{} is sent no weights, trials, clusters, offset or kept terms, and {} has some: remove \
                 them, or this method",
                if method.command().is_some() { "a worker" } else { "a supplied method" },
                self.name
            ));
        }
        Ok(())
    }
}

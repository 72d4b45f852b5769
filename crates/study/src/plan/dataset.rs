//! Reads a `[[data]]` table: a real data set, and how it is prepared.

use std::io::ErrorKind;
use std::path::Path;

use mic_core::{Family, Intercept};
use ndarray::{Array1, Array2};
use serde_json::json;

use super::names::{self, Names};
use super::{Result, scenario, sheet};
use crate::config::{Keys, sha256};
use crate::input::{self, Request, Scale};

/// A data set, ready to fit.
pub struct DataSet {
    pub name: String,
    pub family: Family,
    /// The intercept of the methods that do not set their own.
    pub intercept: Intercept,
    pub terms: Vec<String>,
    pub x: Array2<f64>,
    pub y: Array1<f64>,
}

/// An external data set whose file is not there.
pub struct MissingData {
    pub name: String,
    /// Names the file, and says how to get it.
    pub notice: String,
}

/// How a file becomes a data set.
struct Preparation {
    family: Family,
    intercept: Intercept,
    request: Request,
    standardise: bool,
}

/// The data sets that are there, and the external ones that `folder` lacks.
pub fn read_all(
    tables: &mut [Keys],
    folder: &Path,
    names: &mut Names,
    remarks: &mut Vec<String>,
) -> Result<(Vec<DataSet>, Vec<MissingData>)> {
    let (mut found, mut missing, mut taken) = (Vec::new(), Vec::new(), Vec::new());
    for keys in tables {
        let name = names::read(keys, taken.iter())?;
        taken.push(name.clone());
        let file = keys.required("file", Keys::text)?;
        let external = keys.text("external")?;
        let preparation = Preparation::read(keys)?;
        keys.finish()?;
        let path = if external.is_some() { folder } else { keys.folder() }.join(file);
        let is_absent = keys.read(&path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if let Some(way_out) = external.filter(|_| is_absent) {
            let notice = format!("{} is missing, so {name} is left out. {way_out}", path.display());
            missing.push(MissingData { name, notice });
            continue;
        }
        let data = preparation.apply(keys, name, &path, remarks)?;
        names.bind(keys, data.name.clone(), data.resolved().to_string())?;
        found.push(data);
    }
    Ok((found, missing))
}

impl Preparation {
    fn read(keys: &mut Keys) -> Result<Self> {
        let intercepts = Intercept::ALL.iter().map(|&intercept| (intercept.name(), intercept));
        Ok(Self {
            family: scenario::family(keys)?,
            intercept: keys.choice("intercept", intercepts)?.unwrap_or(Intercept::Unpenalised),
            request: Request {
                response: Some(keys.required("response", Keys::text)?),
                predictors: keys.texts("predictors")?.unwrap_or_default(),
                ..Request::default()
            },
            standardise: keys.flag("standardise")?.unwrap_or(true),
        })
    }

    fn apply(
        self,
        keys: &Keys,
        name: String,
        path: &Path,
        remarks: &mut Vec<String>,
    ) -> Result<DataSet> {
        let design = sheet::design(keys, "file", path, &self.request, remarks)?;
        // A two-level factor has one column, which needs no level in its name.
        let column_name = |(name, &term): (&String, &usize)| match &design.terms[term] {
            term if term.width() == 1 => term.label(),
            _ => name.clone(),
        };
        let terms = design.names.iter().zip(&design.term_of).map(column_name).collect();
        let mut x = design.x;
        let mut y = design.response.ok_or_else(|| keys.missing("response"))?.values;
        if self.standardise {
            input::standardise(&mut x);
            if self.family == Family::Gaussian {
                Scale::of(y.view(), None).apply(y.view_mut());
            }
        }
        check_response(self.family, &y).map_err(|why| keys.error("response", why))?;
        Ok(DataSet { name, family: self.family, intercept: self.intercept, terms, x, y })
    }
}

fn check_response(family: Family, y: &Array1<f64>) -> std::result::Result<(), String> {
    let (is_valid, wanted): (fn(f64) -> bool, _) = match family {
        Family::Binomial => (|y| y == 0.0 || y == 1.0, "0 or 1"),
        Family::Poisson => (|y| y >= 0.0 && y.fract() == 0.0, "a count"),
        _ => return Ok(()),
    };
    match y.iter().find(|&&y| !is_valid(y)) {
        Some(y) => Err(format!("a {family} response is {wanted}, but this one holds {y}")),
        None => Ok(()),
    }
}

impl DataSet {
    /// The preparation, with a digest in place of the numbers.
    pub(super) fn resolved(&self) -> serde_json::Value {
        let bytes: Vec<u8> = self.x.iter().chain(&self.y).flat_map(|v| v.to_le_bytes()).collect();
        json!({
            "name": self.name,
            "family": self.family.name(),
            "intercept": self.intercept.name(),
            "n": self.y.len(),
            "terms": self.terms,
            "sha256": sha256(&bytes),
        })
    }
}

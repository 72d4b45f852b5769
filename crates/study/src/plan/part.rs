//! One config file: its scenarios or data sets, crossed with its methods.

use serde_json::json;

use super::dataset::{self, DataSet, MissingData};
use super::names::{self, Names};
use super::outline::Outline;
use super::published::{self, PublishedValue};
use super::scenario::{self, Shared};
use super::types::{Cell, Job, Method};
use super::{Drawing, Overrides, Result, Topic};
use crate::config::{Keys, label, limits};
use crate::methods;

const DEFAULT_SEED: u64 = 1;
const DEFAULT_REPLICATES: usize = 500;
const DEFAULT_TEST_SIZE: usize = 500;

/// What one config file asks for, apart from the configs that it includes.
pub struct Part {
    /// The config's file name without its extension.
    pub stem: String,
    pub title: String,
    /// Paragraphs to print under the first table.
    pub notes: Vec<String>,
    pub seed: u64,
    pub topics: Vec<Topic>,
    pub methods: Vec<Method>,
    /// The one of `methods` that paired differences are taken from.
    pub reference: Option<usize>,
    /// One for each cell of the scenarios, with all of `methods`.
    pub jobs: Vec<Job>,
    pub data: Vec<DataSet>,
    pub missing: Vec<MissingData>,
    pub drawings: Vec<Drawing>,
    pub published: Vec<PublishedValue>,
    /// What was skipped or dropped in reading the data files.
    pub remarks: Vec<String>,
}

impl Part {
    pub(super) fn read(mut keys: Keys, overrides: &Overrides, names: &mut Names) -> Result<Self> {
        let stem = keys.file().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let title = keys.text("title")?.unwrap_or_else(|| stem.clone());
        let notes = keys.texts("notes")?.unwrap_or_default();
        let seed = overrides.seed.or(keys.count("seed")?).unwrap_or(DEFAULT_SEED);
        let replicates =
            overrides.replicates.or(count(&mut keys, "replicates", &limits::REPLICATES)?);
        let test_size = count(&mut keys, "test_size", &limits::MATRIX_ENTRIES)?;
        let topics = keys.choices("tables", Topic::NAMED)?;
        let reference = keys.text("reference")?;
        let published = keys.path("published")?;
        let mut outline = Outline::split(&mut keys)?;
        keys.finish()?;
        outline.check(&keys)?;

        let shared = Shared { seed, test_size: test_size.unwrap_or(DEFAULT_TEST_SIZE) };
        let mut remarks = Vec::new();
        let cells = read_cells(&mut outline.scenarios, &shared, names, &mut remarks)?;
        let (data, missing) =
            dataset::read_all(&mut outline.data, &overrides.data, names, &mut remarks)?;
        let targets = cells.iter().map(|cell| (cell_label(cell), cell.design.p()));
        let targets: Vec<_> =
            targets.chain(data.iter().map(|set| (set.name.clone(), set.x.ncols()))).collect();
        let methods = read_methods(&mut outline.methods, &targets, names)?;
        let replicates = replicates.unwrap_or(DEFAULT_REPLICATES);
        let job = |cell| Job { cell, methods: methods.clone(), replicates };
        let mut part = Self {
            topics: outline.topics(&keys, topics)?,
            reference: reference.map(|name| find_reference(&keys, &name, &methods)).transpose()?,
            jobs: cells.into_iter().map(job).collect(),
            drawings: Drawing::read_all(&mut outline.figures, !outline.data.is_empty(), &methods)?,
            published: published::read(&keys, published.as_deref(), &mut outline.differences)?,
            stem,
            title,
            notes,
            seed,
            methods,
            data,
            missing,
            remarks,
        };
        published::locate(&keys, &mut part)?;
        if let Some(method) = part.reference.map(|index| &part.methods[index]) {
            let reference = label(&method.name, &method.axes);
            for job in &part.jobs {
                names.bind_reference(&keys, cell_label(&job.cell), &reference)?;
            }
        }
        Ok(part)
    }

    pub(super) fn resolved(&self) -> serde_json::Value {
        let scenario = |job: &Job| {
            let definition = job.cell.design.definition();
            json!({ "name": cell_label(&job.cell), "replicates": job.replicates, "definition": definition })
        };
        let method = |method: &Method| json!({ "name": label(&method.name, &method.axes), "definition": method.recipe.definition() });
        json!({
            "config": self.stem,
            "title": self.title,
            "seed": self.seed,
            "tables": self.topics.iter().map(|topic| topic.name()).collect::<Vec<_>>(),
            "scenarios": self.jobs.iter().map(scenario).collect::<Vec<_>>(),
            "data": self.data.iter().map(DataSet::resolved).collect::<Vec<_>>(),
            "methods": self.methods.iter().map(method).collect::<Vec<_>>(),
        })
    }
}

/// A whole number from 1 to `limit`.
fn count(keys: &mut Keys, key: &'static str, limit: &limits::Limit) -> Result<Option<usize>> {
    let count = keys.count(key)?;
    if count == Some(0) {
        return Err(keys.error(key, format!("`{key}` must be 1 or more")));
    }
    limit.check(count.unwrap_or(0)).map_err(|message| keys.error(key, message))?;
    Ok(count)
}

/// Such as `A, n = 100, rho = 0.5`.
pub fn cell_label(cell: &Cell) -> String {
    label(&format!("{}, n = {}", cell.scenario, cell.design.n), &cell.axes)
}

fn read_cells(
    tables: &mut [Keys],
    shared: &Shared,
    names: &mut Names,
    remarks: &mut Vec<String>,
) -> Result<Vec<Cell>> {
    let mut cells: Vec<Cell> = Vec::new();
    for keys in tables {
        let name = names::read(keys, cells.iter().map(|cell| &cell.scenario))?;
        for cell in scenario::read(keys, &name, shared, remarks)? {
            names.bind(keys, cell_label(&cell), cell.design.definition().to_string())?;
            cells.push(cell);
        }
        limits::GRID_CELLS.check(cells.len()).map_err(|message| keys.error("name", message))?;
    }
    Ok(cells)
}

/// `targets` has the label and the number of columns of everything that the methods will fit.
fn read_methods(
    tables: &mut [Keys],
    targets: &[(String, usize)],
    names: &mut Names,
) -> Result<Vec<Method>> {
    let mut methods: Vec<Method> = Vec::new();
    for keys in tables {
        let name = names::read(keys, methods.iter().map(|method| &method.name))?;
        let points = keys.grid(|keys| methods::read(keys, &methods))?;
        let cells = (methods.len() + points.len()) * targets.len().max(1);
        limits::GRID_CELLS.check(cells).map_err(|message| keys.error("name", message))?;
        for (recipe, axes) in points {
            for (target, p) in targets {
                let in_target = |message| keys.error("keep", format!("{message} (in {target})"));
                recipe.check(*p).map_err(in_target)?;
                let method = format!("{} on {target}", label(&name, &axes));
                names.bind(keys, method, recipe.definition().to_string())?;
            }
            methods.push(Method { name: name.clone(), axes, recipe });
        }
    }
    Ok(methods)
}

fn find_reference(keys: &Keys, name: &str, methods: &[Method]) -> Result<usize> {
    let labels: Vec<_> = methods.iter().map(|method| label(&method.name, &method.axes)).collect();
    labels.iter().position(|label| label == name.trim()).ok_or_else(|| {
        let some = labels.iter().take(12).map(|label| format!("{label:?}")).collect::<Vec<_>>();
        let message = format!("`reference` must name one method, such as {}", some.join(" or "));
        keys.error("reference", message)
    })
}

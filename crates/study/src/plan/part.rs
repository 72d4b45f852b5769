//! One config file: its scenarios or data sets, crossed with its methods.

use serde_json::json;

use super::dataset::{self, DataSet, MissingData};
use super::names::{self, Names};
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

/// The tables of a config, split off before any is read so that a misspelt key is reported first.
struct Tables {
    scenarios: Vec<Keys>,
    data: Vec<Keys>,
    methods: Vec<Keys>,
    figures: Vec<Keys>,
    differences: Vec<Keys>,
}

impl Part {
    pub(super) fn read(mut keys: Keys, overrides: &Overrides, names: &mut Names) -> Result<Self> {
        let stem = keys.file().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let title = keys.text("title")?.unwrap_or_else(|| stem.clone());
        let notes = keys.texts("notes")?.unwrap_or_default();
        let seed = overrides.seed.or(keys.count("seed")?).unwrap_or(DEFAULT_SEED);
        let replicates = overrides.replicates.or(replicates(&mut keys)?);
        let test_size = keys.count("test_size")?.unwrap_or(DEFAULT_TEST_SIZE);
        let topics = keys.choices("tables", Topic::NAMED)?;
        let reference = keys.text("reference")?;
        let published = keys.path("published")?;
        let mut tables = Tables::split(&mut keys)?;
        keys.finish()?;
        tables.check(&keys)?;
        if test_size == 0 {
            return Err(keys.error("test_size", "`test_size` must be 1 or more"));
        }

        let (shared, mut remarks) = (Shared { seed, test_size }, Vec::new());
        let cells = read_cells(&mut tables.scenarios, &shared, names, &mut remarks)?;
        let (data, missing) =
            dataset::read_all(&mut tables.data, &overrides.data, names, &mut remarks)?;
        let targets = cells.iter().map(|cell| (cell_label(cell), cell.design.p()));
        let targets: Vec<_> =
            targets.chain(data.iter().map(|set| (set.name.clone(), set.x.ncols()))).collect();
        let methods = read_methods(&mut tables.methods, &targets, names)?;
        let replicates = replicates.unwrap_or(DEFAULT_REPLICATES);
        let job = |cell| Job { cell, methods: methods.clone(), replicates };
        Ok(Self {
            topics: tables.topics(&keys, topics)?,
            reference: reference.map(|name| find_reference(&keys, &name, &methods)).transpose()?,
            jobs: cells.into_iter().map(job).collect(),
            drawings: Drawing::read_all(&mut tables.figures, !tables.data.is_empty(), &methods)?,
            published: published::read(&keys, published.as_deref(), &mut tables.differences)?,
            stem,
            title,
            notes,
            seed,
            methods,
            data,
            missing,
            remarks,
        })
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

impl Tables {
    fn split(keys: &mut Keys) -> Result<Self> {
        Ok(Self {
            scenarios: keys.tables("scenario")?,
            data: keys.tables("data")?,
            methods: keys.tables("method")?,
            figures: keys.tables("figure")?,
            differences: keys.tables("known_difference")?,
        })
    }

    /// Refuses a config that would compute nothing, or in which a key would have no effect.
    fn check(&self, keys: &Keys) -> Result<()> {
        let (simulates, analyses) = (!self.scenarios.is_empty(), !self.data.is_empty());
        let fits = simulates || analyses;
        if simulates && analyses {
            let message = "a config has [[scenario]] or [[data]] tables, not both: \
                           move these to a config of their own, and `include` it";
            return Err(keys.error("data", message));
        }
        if fits && self.methods.is_empty() {
            let first = if simulates { "scenario" } else { "data" };
            return Err(keys.error(first, "there is no method to fit: add a [[method]] table"));
        }
        if !fits && (keys.has("method") || !keys.has("include") && self.figures.is_empty()) {
            return Err(keys.error("method", "there is nothing to run: add a [[scenario]] table"));
        }
        let used = [
            ("replicates", simulates),
            ("test_size", simulates),
            ("reference", simulates),
            ("seed", fits),
            ("tables", fits),
            ("published", fits),
        ];
        match used.into_iter().find(|&(key, is_used)| keys.has(key) && !is_used) {
            Some((key, _)) => Err(keys.error(
                key,
                format!(
                    "`{key}` has no effect in a config without a [[scenario]], since an included \
                 config keeps its own settings: remove it"
                ),
            )),
            None => Ok(()),
        }
    }

    /// The tables asked for, each once, or else those that suit the config.
    fn topics(&self, keys: &Keys, asked: Option<Vec<Topic>>) -> Result<Vec<Topic>> {
        let simulates = !self.scenarios.is_empty();
        let asked = asked.unwrap_or_else(|| match (simulates, self.data.is_empty()) {
            (true, _) => vec![Topic::Selection, Topic::Discovery, Topic::Estimation],
            (false, false) => vec![Topic::Coefficients],
            (false, true) => Vec::new(),
        });
        let mut topics = Vec::new();
        for topic in asked.into_iter().chain(keys.has("reference").then_some(Topic::Differences)) {
            let needs = match topic {
                Topic::Coefficients if simulates => "a [[data]] table",
                Topic::Differences if !keys.has("reference") => "a `reference` method",
                _ if topic != Topic::Coefficients && !simulates => "a [[scenario]]",
                _ => {
                    topics.extend((!topics.contains(&topic)).then_some(topic));
                    continue;
                }
            };
            return Err(keys.error("tables", format!("the table {:?} needs {needs}", topic.name())));
        }
        if simulates && topics.is_empty() {
            return Err(keys.error("tables", "`tables` is empty: name one, such as \"selection\""));
        }
        Ok(topics)
    }
}

fn replicates(keys: &mut Keys) -> Result<Option<usize>> {
    let count = keys.count("replicates")?;
    match count {
        Some(0) => Err("`replicates` must be 1 or more".to_owned()),
        _ => limits::REPLICATES.check(count.unwrap_or(0)).map(|()| count),
    }
    .map_err(|message| keys.error("replicates", message))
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

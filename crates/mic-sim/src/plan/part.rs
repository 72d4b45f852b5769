//! One config file: its scenarios or data sets, crossed with its methods.

use mic_core::Intercept;
use mic_model::Spelling;
use serde_json::json;

use super::contents::{CellContents, DataContents, MethodContents, PartContents};
use super::dataset::{self, DataSet};
use super::figure::Drawing;
use super::names::{self, Names};
use super::outline::Outline;
use super::recipe::{NamedMethod, Recipe};
use super::scenario::{self, Shared};
use super::sources::Overrides;
use super::topic::Topic;
use super::types::{Cell, Job};
use super::{Result, analysis, published, sheet};
use crate::config::{Axis, Keys, label, limits};

const DEFAULT_SEED: u64 = 1;
const DEFAULT_REPLICATES: usize = 500;
const DEFAULT_TEST_SIZE: usize = 500;

/// What one config file asks for, apart from the configs that it includes.
pub struct Part {
    pub contents: PartContents,
    pub seed: u64,
    pub methods: Vec<NamedMethod>,
    /// One for each cell of the scenarios, with all of `methods`.
    pub jobs: Vec<Job>,
    pub data: Vec<DataSet>,
    /// What was skipped or dropped in reading the data files.
    pub remarks: Vec<String>,
    /// How a message about `precision` begins. Only the summary knows its measures.
    pub precision_place: String,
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
        let (level, precision) = (analysis::level(&mut keys)?, analysis::precision(&mut keys)?);
        let exclude = keys.texts("exclude")?.unwrap_or_default();
        let reference = keys.text("reference")?;
        sheet::options_only_with(&mut keys, "`published`");
        let file = match keys.path("published")? {
            Some(path) => Some((path, sheet::options(&mut keys, Spelling::KEYS)?)),
            None => None,
        };
        let mut outline = Outline::split(&mut keys)?;
        keys.finish()?;
        outline.check(&keys)?;

        let shared = Shared { seed, test_size: test_size.unwrap_or(DEFAULT_TEST_SIZE) };
        let mut remarks = Vec::new();
        let cells = read_cells(&mut outline.scenarios, &shared, names, &mut remarks)?;
        let (data, missing) =
            dataset::read_all(&mut outline.data, &overrides.data, seed, names, &mut remarks)?;
        let targets = cells.iter().map(|cell| (cell_label(cell), cell.design.p()));
        let targets: Vec<_> =
            targets.chain(data.iter().map(|set| (set.name.clone(), set.data.p()))).collect();
        let methods =
            read_methods(&mut outline.methods, &targets, (&cells, &data), names)?.into_iter();
        let has_random_slopes = cells.iter().any(|cell| cell.design.random_slopes().is_some());
        let topics = outline.topics(&keys, topics, has_random_slopes)?;
        let at_level =
            |own: NamedMethod| NamedMethod { recipe: own.recipe.for_tables(&topics, level), ..own };
        let methods: Vec<_> = methods.map(at_level).collect();
        analysis::check_exclude(&keys, &exclude, &methods)?;
        let replicates = replicates.unwrap_or(DEFAULT_REPLICATES);
        let job = |cell| Job { cell, methods: methods.clone(), replicates };
        let jobs: Vec<Job> = cells.into_iter().map(job).collect();
        let reference = reference.map(|name| find_reference(&keys, &name, &methods)).transpose()?;
        let drawings =
            Drawing::read_all(&mut outline.figures, !outline.data.is_empty(), (&jobs, &methods))?;

        let mut values = published::read(&keys, file, &mut outline.differences)?;
        let simulated = jobs.iter().map(|job| &job.cell);
        let places: Vec<(&str, usize, &[Axis])> = simulated
            .map(|cell| (&*cell.scenario, cell.design.n, &*cell.axes))
            .chain(data.iter().map(|set| (&*set.name, set.data.n(), &[][..])))
            .collect();
        published::locate(&keys, &mut values, &places, &methods)?;
        let published = (!values.is_empty()).then(|| {
            values
                .retain(|v| v.point.is_some() || missing.iter().any(|set| set.name == v.scenario));
            values
        });
        if let Some(method) = reference.map(|index| &methods[index]) {
            let reference = label(&method.name, &method.axes);
            for job in &jobs {
                names.bind_reference(&keys, cell_label(&job.cell), &reference)?;
            }
        }
        let precision_place = keys.error("precision", "").0;
        let contents = PartContents {
            methods: methods.iter().map(method_contents).collect(),
            cells: jobs.iter().map(|job| cell_contents(job, &topics)).collect(),
            data: data.iter().map(|set| data_contents(set, &methods)).collect(),
            stem,
            title,
            notes,
            topics,
            level,
            exclude,
            precision,
            reference,
            missing,
            drawings,
            published,
        };
        Ok(Self { contents, seed, methods, jobs, data, remarks, precision_place })
    }

    pub(super) fn resolved(&self) -> serde_json::Value {
        let scenario = |job: &Job| {
            let definition = job.cell.design.definition();
            json!({ "name": cell_label(&job.cell), "replicates": job.replicates, "definition": definition })
        };
        let method = |method: &NamedMethod| json!({ "name": label(&method.name, &method.axes), "definition": method.recipe.definition() });
        json!({
            "config": self.contents.stem,
            "title": self.contents.title,
            "seed": self.seed,
            "tables": self.contents.topics.iter().map(|topic| topic.name()).collect::<Vec<_>>(),
            "scenarios": self.jobs.iter().map(scenario).collect::<Vec<_>>(),
            "data": self.data.iter().map(|set| &set.resolved).collect::<Vec<_>>(),
            "methods": self.methods.iter().map(method).collect::<Vec<_>>(),
        })
    }
}

fn method_contents(NamedMethod { name, axes, recipe }: &NamedMethod) -> MethodContents {
    MethodContents { name: name.clone(), axes: axes.clone(), kind: recipe.kind().to_owned() }
}

fn cell_contents(job: &Job, topics: &[Topic]) -> CellContents {
    let Cell { scenario, axes, design } = &job.cell;
    // A pattern can run to thousands of slopes in each of hundreds of cells.
    let is_needed = design.pattern.is_none() || topics.iter().any(|topic| topic.is_by_column());
    CellContents {
        scenario: scenario.clone(),
        axes: axes.clone(),
        family: design.family,
        n: design.n,
        p: design.p(),
        beta: if is_needed { design.unpadded_beta().to_vec() } else { Vec::new() },
        zero_beta: design.response.zero_beta.clone(),
        seed: design.seed,
        replicates: job.replicates,
        design: design.definition().id(),
        fits: job.methods.iter().map(|method| job.ids(method)).collect(),
    }
}

fn data_contents(set: &DataSet, methods: &[NamedMethod]) -> DataContents {
    DataContents {
        name: set.name.clone(),
        family: set.data.family(),
        n: set.data.n(),
        terms: set.data.short_names(),
        has_intercept: set.data.intercept() != Intercept::Absent
            && !set.data.family().is_survival(),
        fits: methods.iter().map(|method| set.fit_id(&method.recipe)).collect(),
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
    (simulated, data): (&[Cell], &[DataSet]),
    names: &mut Names,
) -> Result<Vec<NamedMethod>> {
    let mut methods: Vec<NamedMethod> = Vec::new();
    for keys in tables {
        let name = names::read(keys, methods.iter().map(|method| &method.name))?;
        let points = keys.grid(|keys| Recipe::read(keys, &methods))?;
        let cells = (methods.len() + points.len()) * targets.len().max(1);
        limits::GRID_CELLS.check(cells).map_err(|message| keys.error("name", message))?;
        for (recipe, axes) in points {
            for (target, p) in targets {
                let in_target = |message| keys.error("keep", format!("{message} (in {target})"));
                recipe.check(*p).map_err(in_target)?;
                let method = format!("{} on {target}", label(&name, &axes));
                names.bind(keys, method, recipe.definition().to_string())?;
            }
            for cell in simulated {
                if let Some((key, why)) =
                    recipe.remedy().misfit(cell.design.family, &cell.design.departures)
                {
                    return Err(
                        keys.error(key, format!("`{key}`: {why} (in {})", cell_label(cell)))
                    );
                }
            }
            data.iter()
                .try_for_each(|set| set.check(&recipe))
                .map_err(|why| keys.error("kind", why))?;
            methods.push(NamedMethod { name: name.clone(), axes, recipe });
        }
    }
    Ok(methods)
}

fn find_reference(keys: &Keys, name: &str, methods: &[NamedMethod]) -> Result<usize> {
    let labels: Vec<_> = methods.iter().map(|method| label(&method.name, &method.axes)).collect();
    labels.iter().position(|label| label == name.trim()).ok_or_else(|| {
        let some = labels.iter().take(12).map(|label| format!("{label:?}")).collect::<Vec<_>>();
        let message = format!("`reference` must name one method, such as {}", some.join(" or "));
        keys.error("reference", message)
    })
}

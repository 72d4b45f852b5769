//! One config file: its scenarios or data sets, crossed with its methods.

use mic_model::Syntax;
use serde_json::json;

use super::cell::{Cell, Shared};
use super::equivalents::equivalents;
use super::figure::FigureSpec;
use super::loader::Loader;
use super::method::{Origin, PlannedMethod};
use super::outline::PartOutline;
use super::real_data::{self, RealData};
use super::sections::Sections;
use super::{analysis, names, published, scoring};
use crate::config::{Axis, Keys, Result, data_file, limits};
use crate::measures::{Metric, TableKind};

const DEFAULT_SEED: u64 = 1;
const DEFAULT_REPLICATES: usize = 500;
const DEFAULT_TEST_SIZE: usize = 500;

/// What one config file asks for, apart from the configs that it includes.
pub struct Part {
    pub outline: PartOutline,
    seed: u64,
    pub cells: Vec<Cell>,
    pub data: Vec<RealData>,
    pub methods: Vec<PlannedMethod>,
    /// What was skipped or dropped in reading the data files.
    pub notes: Vec<String>,
}

impl Part {
    pub(super) fn read(mut keys: Keys, loader: &mut Loader) -> Result<Self> {
        let (mut outline, overrides) = (PartOutline::default(), loader.overrides);
        outline.stem = keys.file().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        outline.title = keys.text("title")?.unwrap_or_else(|| outline.stem.clone());
        outline.notes = keys.texts("notes")?.unwrap_or_default();
        let seed = overrides.seed.or(keys.count("seed")?).unwrap_or(DEFAULT_SEED);
        let replicates = count(&mut keys, "replicates", &limits::REPLICATES)?;
        let replicates =
            overrides.replicates.map(usize::from).or(replicates).unwrap_or(DEFAULT_REPLICATES);
        let test_size =
            count(&mut keys, "test_size", &limits::MATRIX_ENTRIES)?.unwrap_or(DEFAULT_TEST_SIZE);
        let tables = keys.choices("tables", TableKind::NAMED)?;
        outline.level = analysis::level(&mut keys)?;
        outline.precision = analysis::precision(&mut keys)?;
        outline.exclude = keys.texts("exclude")?.unwrap_or_default();
        outline.common_replicates = keys.flag("common_replicates")?.unwrap_or(false);
        let reference = keys.text("reference")?;
        data_file::options_only_with(&mut keys, "`published`");
        let file = match keys.path("published")? {
            Some(path) => Some((path, data_file::options(&mut keys, Syntax::KEYS)?)),
            None => None,
        };
        let mut sections = Sections::split(&mut keys)?;
        keys.finish()?;
        sections.check(&keys)?;

        let (cells, data, methods, notes) = Default::default();
        let mut part = Self { outline, seed, cells, data, methods, notes };
        part.read_cells(&mut sections.scenarios, &Shared { seed, replicates, test_size }, loader)?;
        (part.data, part.outline.missing) = real_data::read_all(
            &mut sections.data,
            &overrides.data,
            seed,
            &mut loader.names,
            &mut part.notes,
        )?;
        part.read_methods(&mut sections.methods, loader)?;
        let designs = || part.cells.iter().map(Cell::design);
        let is_random = designs().flatten().any(|design| design.random_slopes().is_some());
        let is_known = !is_random && designs().all(|design| design.is_some());
        part.outline.tables = sections.tables(&keys, tables, is_random, is_known)?;
        part.settle_records(scoring::read_supplied(&mut sections.measures, loader.roles)?);
        analysis::check_exclude(&keys, &part.outline.exclude, &part.methods)?;
        let metrics: Vec<Metric> = part.outline.metrics();
        scoring::check_metrics(part.outline.precision.keys(), "`precision`", &metrics)
            .map_err(|why| keys.error("precision", why))?;
        if let Some(name) = reference {
            part.find_reference(&keys, name.trim(), loader)?;
        }

        let outline = &mut part.outline;
        let methods =
            Vec::from_iter(outline.methods.iter().map(|method| (&*method.name, &*method.axes)));
        let cells = Vec::from_iter(outline.cells.iter().map(|cell| (cell.n, &*cell.axes)));
        let has_data = !sections.data.is_empty();
        outline.figures =
            FigureSpec::read_all(&mut sections.figures, has_data, &cells, &methods, &metrics)?;
        let mut values = published::read(&keys, file, &mut sections.differences)?;
        let simulated = outline.cells.iter().map(|cell| (&*cell.scenario, cell.n, &*cell.axes));
        let real = outline.data.iter().map(|set| (&*set.name, set.n, &[] as &[Axis]));
        published::locate(&keys, &mut values, &Vec::from_iter(simulated.chain(real)), &methods)?;
        if !values.is_empty() {
            let is_missing = |name: &str| outline.missing.iter().any(|set| set.name == name);
            values.retain(|value| value.point.is_some() || is_missing(&value.scenario));
            outline.published = Some(values);
        }
        Ok(part)
    }

    fn read_cells(
        &mut self,
        tables: &mut [Keys],
        shared: &Shared,
        loader: &mut Loader,
    ) -> Result<()> {
        for keys in tables {
            let name = names::read(keys, self.cells.iter().map(|cell| &cell.outline.scenario))?;
            for cell in Cell::read_all(keys, &name, shared, loader.roles, &mut self.notes)? {
                loader.names.bind(keys, cell.outline.label(), cell.definition.to_string())?;
                self.cells.push(cell);
            }
            limits::GRID_CELLS.check(self.cells.len()).map_err(|why| keys.error("name", why))?;
        }
        Ok(())
    }

    fn read_methods(&mut self, tables: &mut [Keys], loader: &mut Loader) -> Result<()> {
        // The label and the number of columns of everything that the methods will fit.
        let simulated = self.cells.iter().map(|cell| (cell.outline.label(), cell.outline.p));
        let real = self.data.iter().map(|set| (set.name.clone(), Some(set.data.p())));
        let targets = Vec::from_iter(simulated.chain(real));
        for keys in tables {
            let name = names::read(keys, self.methods.iter().map(|method| &method.outline.name))?;
            let points =
                keys.grid(|keys| PlannedMethod::read(keys, &name, &self.methods, loader))?;
            let cells = (self.methods.len() + points.len()) * targets.len().max(1);
            limits::GRID_CELLS.check(cells).map_err(|why| keys.error("name", why))?;
            for (mut method, axes) in points {
                method.outline.axes = axes;
                for (target, p) in &targets {
                    if let (Origin::BuiltIn(built_in), Some(p)) = (&method.origin, p) {
                        let in_target = |why| keys.error("keep", format!("{why} (in {target})"));
                        built_in.check_width(*p).map_err(in_target)?;
                    }
                    let label = format!("{} on {target}", method.outline.label());
                    loader.names.bind(keys, label, method.definition.to_string())?;
                }
                for cell in &self.cells {
                    let departures = cell.design().map(|design| &design.departures);
                    if let Some((key, why)) =
                        method.adjustment.misfit(cell.outline.family, departures)
                    {
                        return Err(keys
                            .error(key, format!("`{key}`: {why} (in {})", cell.outline.label())));
                    }
                }
                for set in &self.data {
                    set.check(&method).map_err(|why| keys.error("kind", why))?;
                }
                self.methods.push(method);
            }
        }
        Ok(())
    }

    /// Decides from the tables what each record holds, and so the ids that the outline gives the fits.
    fn settle_records(&mut self, supplied: Vec<scoring::PlannedMeasure>) {
        let Self { outline, cells, data, methods, .. } = self;
        outline.measures = supplied.iter().map(|measure| measure.name.clone()).collect();
        let measures = scoring::all(&outline.tables, supplied);
        for method in methods.iter_mut() {
            method.record(
                measures.clone(),
                outline.tables.contains(&TableKind::Intervals),
                outline.level,
            );
        }
        let is_by_column = outline.tables.iter().any(|table| table.is_by_column());
        for cell in cells.iter_mut() {
            // A pattern can run to thousands of slopes in each of hundreds of cells.
            if !is_by_column && cell.design().is_some_and(|design| design.pattern.is_some()) {
                cell.outline.beta = Vec::new();
            }
            let ids = |method: &PlannedMethod| {
                equivalents(method, &cell.outline).iter().map(|other| method.id_of(other)).collect()
            };
            cell.outline.fits = methods.iter().map(ids).collect();
        }
        outline.methods = methods.iter().map(|method| method.outline.clone()).collect();
        outline.cells = cells.iter().map(|cell| cell.outline.clone()).collect();
        outline.data = data.iter().map(|set| set.outline(methods)).collect();
    }

    fn find_reference(&mut self, keys: &Keys, name: &str, loader: &mut Loader) -> Result<()> {
        let labels = Vec::from_iter(self.outline.methods.iter().map(|method| method.label()));
        self.outline.reference = labels.iter().position(|label| label == name);
        if self.outline.reference.is_none() {
            let some = Vec::from_iter(labels.iter().take(12).map(|label| format!("{label:?}")));
            let message =
                format!("`reference` must name one method, such as {}", some.join(" or "));
            return Err(keys.error("reference", message));
        }
        self.outline
            .cells
            .iter()
            .try_for_each(|cell| loader.names.bind_reference(keys, cell.label(), name))
    }

    pub(super) fn resolved(&self) -> serde_json::Value {
        let scenario = |Cell { outline, definition, .. }: &Cell| json!({ "name": outline.label(), "replicates": outline.replicates, "definition": definition });
        let method = |PlannedMethod { outline, definition, .. }: &PlannedMethod| json!({ "name": outline.label(), "definition": definition });
        json!({
            "config": self.outline.stem,
            "title": self.outline.title,
            "seed": self.seed,
            "tables": self.outline.tables,
            "scenarios": self.cells.iter().map(scenario).collect::<Vec<_>>(),
            "data": self.data.iter().map(|set| &set.resolved).collect::<Vec<_>>(),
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

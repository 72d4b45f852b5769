//! Resolves a config, and those that it includes, into a checked plan.

mod adjustment;
mod analysis;
mod by_name;
mod cell;
mod describe;
mod equivalents;
mod figure;
mod include;
mod loader;
mod method;
mod names;
mod outline;
mod part;
mod published;
mod real_data;
mod scoring;
mod sections;
mod sources;

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use crate::config::{Axis, Files, Id, limits};
use crate::error::{Context, Result, bad_input};
pub use crate::measures::TableKind;
use crate::roles::Roles;
pub(crate) use adjustment::Sandwich;
pub(crate) use cell::Cell;
pub(crate) use equivalents::equivalents;
pub use figure::{Along, DentFamily, Dents, FigureSpec, Reparameterisation};
pub(crate) use method::{Origin, PlannedMethod};
pub use outline::{
    CellOutline, DataOutline, MethodOutline, MissingData, Outline, PartOutline, slope_name,
};
pub(crate) use part::Part;
pub(crate) use published::PublishedValue;
pub(crate) use real_data::RealData;
pub use sources::Overrides;
use sources::Sources;

/// A checked config: everything that one run computes. It is cheap to clone, and displays as
/// `study check` prints it.
#[derive(Clone)]
pub struct Plan {
    /// The included configs in order, then the config itself.
    pub(crate) parts: Arc<[Part]>,
    sources: Sources,
}

impl Plan {
    /// Reads and checks the config at `path`, which may name any of `roles`. Nothing is written.
    pub fn load(path: &Path, overrides: &Overrides, roles: &Roles) -> Result<Self> {
        let (config, overrides) = (path.into(), overrides.clone());
        Self::resolve(Sources { config, overrides, files: Files::on_disk() }, roles)
    }

    /// Checks the `text` of a config, as if it were the file `study.toml` of the current folder.
    pub fn parse(text: &str, roles: &Roles) -> Result<Self> {
        let config = Path::new("study.toml");
        let files = Files::on_disk().with_text(config, text);
        Self::resolve(
            Sources { config: config.into(), overrides: Overrides::default(), files },
            roles,
        )
    }

    /// Rebuilds a plan from what [`Self::sources`] gave, without reading any file.
    pub(crate) fn from_sources(sources: &serde_json::Value, roles: &Roles) -> Result<Self> {
        Self::resolve(
            Sources::deserialize(sources).context(|| "the stored config is damaged".into())?,
            roles,
        )
    }

    fn resolve(sources: Sources, roles: &Roles) -> Result<Self> {
        let plan = Self { parts: include::parts(&sources, roles)?.into(), sources };
        let cells =
            || plan.cells().map(|(part, cell)| (part.methods.len(), cell.outline.replicates));
        let sizes = limits::GRID_CELLS.check(cells().map(|(methods, _)| methods).sum()).and(
            limits::FITS.check(cells().map(|(methods, replicates)| methods * replicates).sum()),
        );
        sizes.map_err(|why| bad_input!("{}: {why}", plan.sources.config.display()))?;
        Ok(plan)
    }

    /// What its outputs show.
    pub fn outline(&self) -> Outline {
        let parts = self.parts.iter().map(|part| part.outline.clone()).collect();
        Outline { title: self.title().to_owned(), parts, lacks: Vec::new() }
    }

    /// What was skipped or dropped in reading its data files.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|part| &part.notes).map(String::as_str)
    }

    /// Refuses a plan whose methods need a program that is not installed.
    pub fn check_programs(&self) -> Result<()> {
        let config = self.sources.config.display();
        for method in self.methods() {
            method
                .check_installed()
                .map_err(|why| bad_input!("{config}: {}: {why}", method.outline.name))?;
        }
        Ok(())
    }

    /// The command that shows a replicate of a simulated cell again.
    pub fn replay_command(
        &self,
        scenario: &str,
        n: usize,
        axes: &[Axis],
        replicate: usize,
    ) -> String {
        let Sources { config, overrides, .. } = &self.sources;
        let (config, scenario) = (quoted(&config.to_string_lossy()), quoted(scenario));
        let mut command = format!("study replay {config} --scenario {scenario} --n {n}");
        let at = |axis: &Axis| format!(" --at {}", quoted(&format!("{}={}", axis.key, axis.value)));
        command.extend(axes.iter().map(at));
        command.extend(overrides.seed.map(|seed| format!(" --seed {seed}")));
        command.extend(overrides.replicates.map(|count| format!(" --replicates {count}")));
        format!("{command} --replicate {}", replicate + 1)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.sources.config
    }

    fn title(&self) -> &str {
        self.parts.last().map_or("", |part| &part.outline.title)
    }

    /// The simulated cells of all parts. Each is fitted by every method of its part.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (&Part, &Cell)> {
        self.parts.iter().flat_map(|part| part.cells.iter().map(move |cell| (part, cell)))
    }

    pub(crate) fn methods(&self) -> impl Iterator<Item = &PlannedMethod> {
        self.parts.iter().flat_map(|part| &part.methods)
    }

    /// The config with every default filled in, and nothing that depends on the machine.
    pub(crate) fn resolved(&self) -> serde_json::Value {
        let parts: Vec<_> = self.parts.iter().map(Part::resolved).collect();
        json!({ "title": self.title(), "parts": parts })
    }

    /// A digest of the config and of every fit that it asks for.
    pub(crate) fn fingerprint(&self) -> Id {
        let mut words = vec![self.resolved().to_string()];
        for (part, Cell { outline, .. }) in self.cells() {
            words.push(format!("{} {}", outline.design, outline.replicates));
            words.extend(part.methods.iter().map(|method| method.id.to_string()));
        }
        Id::of(words)
    }

    /// The overrides, and the contents of every file that was read.
    pub(crate) fn sources(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(&self.sources).context(|| "cannot store the config for the merge".into())
    }
}

/// `word` as a shell reads it back.
pub(crate) fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "/._-=".contains(c)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

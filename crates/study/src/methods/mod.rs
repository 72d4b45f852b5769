//! The kinds of method that a config can name: how each reads its settings and fits a data set.
//!
//! A new kind is one file with a `read` function and a [`Procedure`], and one line in [`KINDS`].

mod best_subset;
mod command;
mod definition;
mod estimate;
mod fitter;
mod glm;
mod mic;
mod penalised;
mod problem;
mod settings;

use std::fmt::Debug;
use std::sync::Arc;

pub use definition::{Definition, Id, digest};
pub use estimate::{Estimate, Term};
pub use fitter::{Failure, Fitter};
pub use problem::Problem;
use settings::Settings;

use crate::config::Keys;
use crate::error::BadInput;
use crate::plan::types::Method;

type Reader = fn(&mut Settings) -> Result<Arc<dyn Procedure>, BadInput>;

const KINDS: &[(&str, Reader)] = &[
    ("mic", mic::read),
    ("oracle", glm::read_oracle),
    ("full", glm::read_full),
    ("best-subset", best_subset::read),
    ("lasso", penalised::read_lasso),
    ("scad", penalised::read_scad),
    ("mcp", penalised::read_mcp),
    ("command", command::read),
];

/// A method with all its settings.
trait Procedure: Debug + Send + Sync {
    /// Fits `problem`. Any randomness but the folds comes from `seed`.
    fn fit(&self, problem: &Problem, seed: u64, fitter: &mut Fitter) -> Result<Estimate, Failure>;

    /// Whether the settings suit data with `p` columns.
    fn check(&self, _p: usize) -> Result<(), String> {
        Ok(())
    }

    /// Whether this machine has what the method needs.
    fn ready(&self) -> Result<(), String> {
        Ok(())
    }
}

/// A method as a config defines it, without its name.
#[derive(Debug, Clone)]
pub struct Recipe {
    kind: &'static str,
    procedure: Arc<dyn Procedure>,
    definition: Definition,
    id: Id,
    /// Keys the method's own randomness. Unlike `id`, it leaves out what bears on the record
    /// alone, such as a timeout or the text of a script.
    stream: Id,
    predicts_with_intercept: bool,
}

/// Reads `kind` and that kind's keys. A method may start from one of `earlier`.
pub fn read(keys: &mut Keys, earlier: &[Method]) -> Result<Recipe, BadInput> {
    let kinds = KINDS.iter().map(|&(kind, reader)| (kind, (kind, reader)));
    let (kind, reader) = keys.required("kind", |keys, key| keys.choice(key, kinds))?;
    let mut settings = Settings::new(keys, earlier);
    let procedure = reader(&mut settings)?;
    let Settings { mut definition, notes, predicts_with_intercept, .. } = settings;
    definition.set("kind", kind);
    let stream = definition.id();
    definition.extend(notes);
    Ok(Recipe { kind, procedure, id: definition.id(), definition, stream, predicts_with_intercept })
}

impl Recipe {
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The digest of the definition, under which the method's fits are stored.
    pub fn id(&self) -> Id {
        self.id
    }

    /// False if model error is to be measured with the slopes alone.
    pub fn predicts_with_intercept(&self) -> bool {
        self.predicts_with_intercept
    }

    /// Whether the settings suit data with `p` columns.
    pub fn check(&self, p: usize) -> Result<(), String> {
        self.procedure.check(p)
    }

    /// Whether this machine has the program that the method runs, if it runs one.
    pub fn ready(&self) -> Result<(), String> {
        self.procedure.ready()
    }
}

/// The recipe of a `[[method]]` table with these keys.
#[cfg(test)]
pub fn recipe(table: &str) -> Recipe {
    let mut keys =
        Keys::parse(crate::config::Files::on_disk(), "test.toml".as_ref(), table).unwrap();
    let recipe = read(&mut keys, &[]).unwrap();
    keys.finish().unwrap();
    recipe
}

#[cfg(test)]
mod tests;

//! What a run is asked to throw away before it begins.

use std::collections::BTreeSet;

use mic_model::text::{nearest, some_of};

use super::line::FitHeader;
use super::manifest::Manifest;
use crate::config::Id;
use crate::error::{BadInput, bad_input};
use crate::plan::{Plan, PlannedMethod};

/// The fits of a folder that are to be computed again.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Discard {
    /// Discard every fit, and the outputs.
    pub all: bool,
    /// Discard the fits that a time-out, a signal or a crash cost.
    pub lost: bool,
    /// Discard the fits of these methods, each a name or one point of its grid.
    pub methods: Vec<String>,
}

/// The methods that are to be redone, with those that start from them.
pub(super) struct Redone {
    /// The names of the methods whose whole grid is to be redone.
    pub names: BTreeSet<String>,
    ids: BTreeSet<Id>,
    /// What the plan's other methods are stored under.
    spared: BTreeSet<Id>,
}

impl Redone {
    pub fn of(asked: &[String], plan: &Plan) -> Result<Self, BadInput> {
        let methods = Vec::from_iter(plan.methods());
        let is = |method: &PlannedMethod, typed: &str| {
            method.outline.name == typed || method.outline.label() == typed
        };
        if let Some(typed) = asked.iter().find(|typed| !methods.iter().any(|m| is(m, typed))) {
            let names =
                BTreeSet::from_iter(methods.iter().map(|method| method.outline.name.as_str()));
            let advice = match nearest(typed, names.iter().copied()) {
                Some(name) => format!("did you mean \"{name}\"?"),
                None => format!("the methods are {}", some_of(names)),
            };
            return Err(bad_input!("--redo: there is no method \"{typed}\": {advice}"));
        }
        let named = methods.iter().filter(|method| asked.iter().any(|typed| is(method, typed)));
        let named = Vec::from_iter(named.map(|method| &method.definition));
        let is_redone = |method: &PlannedMethod| {
            let definition = &method.definition;
            named.iter().any(|&other| definition == other || definition.starts_from(other))
        };
        let mut names =
            BTreeSet::from_iter(methods.iter().map(|method| method.outline.name.clone()));
        for method in methods.iter().filter(|method| !is_redone(method)) {
            names.remove(&method.outline.name);
        }
        let (mut ids, mut spared) = (BTreeSet::new(), BTreeSet::new());
        for (part, cell) in plan.cells().filter(|_| !asked.is_empty()) {
            for (method, fits) in part.methods.iter().zip(&cell.outline.fits) {
                if is_redone(method) { ids.extend(fits) } else { spared.extend(fits) }
            }
        }
        Ok(Self { names, ids, spared })
    }

    /// Takes these methods out of a folder's manifest, and notes what they were stored under.
    pub fn remove_from(&mut self, old: &mut Manifest) {
        let definitions = self.names.iter().filter_map(|name| old.methods.remove(name)).flatten();
        let ids = definitions.map(|definition| definition.id());
        self.ids.extend(ids.filter(|id| !self.spared.contains(id)));
    }

    /// Whether `fit` is one of theirs. Its name tells if it is of a point that the grid has lost,
    /// which must not come back with the fits of before.
    pub fn covers(&self, fit: &FitHeader) -> bool {
        let is_named = |name: &String| {
            let axes = fit.method.strip_prefix(name);
            axes.is_some_and(|axes| {
                axes.is_empty() || axes.starts_with(", ") && axes.contains(" = ")
            })
        };
        self.ids.contains(&fit.id)
            || !self.spared.contains(&fit.id) && self.names.iter().any(is_named)
    }
}

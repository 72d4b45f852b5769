//! Reads a method's keys, and builds its definition from those that are not at their default.

use std::fmt::Display;

use mic_core::{Criterion, Intercept};

use super::{Definition, Recipe};
use crate::config::Keys;
use crate::error::{BadInput, nearest};
use crate::plan::types::Method;

type Result<T> = std::result::Result<T, BadInput>;

pub struct Settings<'a> {
    pub keys: &'a mut Keys,
    earlier: &'a [Method],
    pub definition: Definition,
    /// Settings that change what is recorded, but must not change the method's random stream.
    pub notes: Definition,
    pub predicts_with_intercept: bool,
}

impl<'a> Settings<'a> {
    pub fn new(keys: &'a mut Keys, earlier: &'a [Method]) -> Self {
        let (definition, notes) = Default::default();
        Self { keys, earlier, definition, notes, predicts_with_intercept: true }
    }

    /// The value that `get` finds at `key`, for a key whose default depends on the data.
    pub fn optional<T: Display>(
        &mut self,
        key: &'static str,
        get: impl FnOnce(&mut Keys, &'static str) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        Ok(get(self.keys, key)?.inspect(|value| self.definition.set(key, value)))
    }

    /// The value that `get` finds at `key`, or else `default`.
    pub fn or<T: Display + PartialEq>(
        &mut self,
        key: &'static str,
        get: impl FnOnce(&mut Keys, &'static str) -> Result<Option<T>>,
        default: T,
    ) -> Result<T> {
        let unusual = |keys: &mut Keys, key| Ok(get(keys, key)?.filter(|value| *value != default));
        Ok(self.optional(key, unusual)?.unwrap_or(default))
    }

    /// One of `options`, which the config spells as `name` does, or else `default`.
    pub fn choice<T: Copy + PartialEq>(
        &mut self,
        key: &'static str,
        options: &[T],
        name: impl Fn(T) -> &'static str,
        default: T,
    ) -> Result<T> {
        let named = options.iter().map(|&option| (name(option), option));
        let chosen = self.keys.choice(key, named)?.unwrap_or(default);
        if chosen != default {
            self.definition.set(key, name(chosen));
        }
        Ok(chosen)
    }

    /// `intercept`. Without it the data set decides, and a simulated one says "unpenalised".
    pub fn intercept(&mut self) -> Result<Option<Intercept>> {
        let chosen = self.choice("intercept", Intercept::ALL, |i| i.name(), Intercept::Unpenalised);
        Ok(self.keys.has("intercept").then_some(chosen?))
    }

    pub fn criterion(&mut self) -> Result<Option<Criterion>> {
        self.optional("criterion", |keys, key| keys.parsed(key, str::parse))
    }

    /// `keep`: the columns that are in every model.
    pub fn keep(&mut self) -> Result<Vec<usize>> {
        let mut columns = self.keys.columns("keep")?.unwrap_or_default();
        columns.sort_unstable();
        columns.dedup();
        self.definition.set_columns("keep", &columns);
        Ok(columns)
    }

    pub fn folds(&mut self) -> Result<usize> {
        match self.or("folds", Keys::count, 10)? {
            0 | 1 => Err(self.keys.error("folds", "`folds` must be at least 2")),
            folds => Ok(folds),
        }
    }

    /// `predict`: whether model error is measured with the whole fit or with its slopes alone.
    pub fn predict(&mut self) -> Result<()> {
        if self.keys.choice("predict", [("fit", false), ("slopes", true)])? == Some(true) {
            self.predicts_with_intercept = false;
            self.notes.set("predict", "slopes");
        }
        Ok(())
    }

    /// The earlier method that `key` names.
    pub fn method(&mut self, key: &'static str) -> Result<Option<Recipe>> {
        let Some(name) = self.keys.text(key)? else { return Ok(None) };
        let found: Vec<_> = self.earlier.iter().filter(|method| method.name == name).collect();
        let problem = match found[..] {
            [Method { recipe, .. }] => {
                self.definition.set(key, recipe.stream);
                self.notes.set(key, format_args!("({})", recipe.definition));
                return Ok(Some(recipe.clone()));
            }
            [] => match nearest(&name, self.earlier.iter().map(|method| method.name.as_str())) {
                Some(near) => format!("is not a method above this one: did you mean \"{near}\"?"),
                None => "is not a method above this one: define it first".into(),
            },
            _ => "is a grid of methods: name one that has no list".into(),
        };
        Err(self.keys.error(key, format!("`{key}`: \"{name}\" {problem}")))
    }

    /// Puts a library's objection to a setting at the line of its key.
    pub fn accept(&self, verdict: mic_core::Result<()>) -> Result<()> {
        verdict.map_err(|error| match error {
            mic_core::Error::InvalidParameter { name, .. } => self.keys.error(name, error),
            _ => self.keys.error("kind", error),
        })
    }
}

/// Whether every column of `keep` is one of `p`.
pub fn check_keep(keep: &[usize], p: usize) -> std::result::Result<(), String> {
    match keep.iter().find(|&&column| column >= p) {
        Some(column) => Err(format!("`keep` names column {}, but there are only {p}", column + 1)),
        None => Ok(()),
    }
}

//! What a kind of method declares.

use crate::estimate::Estimate;
use crate::problem::Problem;
use crate::settings::{Setting, Settings};

/// A kind of method: its names, its settings, and how it fits.
#[derive(Debug)]
#[non_exhaustive]
pub struct Kind {
    /// Its name in a config's `kind`.
    pub name: &'static str,
    /// Its name in a saved model.
    pub short_name: &'static str,
    /// Its name in a table.
    pub label: &'static str,
    /// Whether it takes a group of columns together or not at all.
    pub selects_groups: bool,
    /// Whether it chooses among subsets of the terms. On real data it then keeps terms whole and products with their
    /// parts, unless told otherwise.
    pub(crate) selects_subsets: bool,
    /// Whether it has a version that penalises each group of columns as one.
    pub(crate) has_group_penalty: bool,
    /// Whether it can give selective intervals.
    pub has_selective: bool,
    /// Whether it needs the true model, which only a simulation knows.
    pub needs_truth: bool,
    /// Whether aliased columns must be left out first. A selection decides that for itself.
    pub(crate) needs_full_rank: bool,
    pub(super) settings: &'static [&'static [Setting]],
    /// Refuses settings that are out of range for any data.
    pub(super) check: fn(&Settings) -> mic_core::Result<()>,
    pub(super) randomness: fn(&Settings) -> Randomness,
    pub(super) fit: Fitter,
}

type Fitter = fn(&Settings, &Problem) -> mic_core::Result<Estimate>;

/// What a method draws at random.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Randomness {
    /// Nothing.
    None,
    /// The folds, which all methods share.
    Folds,
    /// Draws of its own.
    Own,
}

impl Kind {
    /// A deterministic method with no settings. A kind's file overrides what differs.
    pub(super) const fn new(name: &'static str, label: &'static str, fit: Fitter) -> Self {
        Self {
            name,
            short_name: name,
            label,
            selects_groups: false,
            selects_subsets: false,
            has_group_penalty: false,
            has_selective: false,
            needs_truth: false,
            needs_full_rank: false,
            settings: &[],
            check: |_| Ok(()),
            randomness: |_| Randomness::None,
            fit,
        }
    }

    /// Whether the setting `grouped` of a request applies to it.
    pub fn takes_groups(&self) -> bool {
        self.selects_groups || self.has_group_penalty
    }

    /// Its settings, each at its default.
    pub fn settings(&self) -> Settings {
        Settings::new(self.settings.iter().copied().flatten())
    }
}

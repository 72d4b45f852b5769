//! A kind of method with checked settings.

use std::borrow::Cow;

use mic_core::Intercept;

use super::KINDS;
use super::kind::{Kind, Randomness};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::monitor::cancellable;
use crate::problem::Problem;
use crate::request::Request;
use crate::settings::{Setting, Settings, no_such_setting};
use crate::syntax::Syntax;

/// A method, ready to fit.
#[derive(Debug, Clone)]
pub struct Method {
    kind: &'static Kind,
    settings: Settings,
    syntax: Syntax,
}

/// The settings of a request and of every kind of method.
fn all_settings() -> impl Iterator<Item = &'static Setting> {
    let of_kinds = KINDS.iter().flat_map(|kind| kind.settings.iter().copied().flatten());
    Request::SETTINGS.iter().chain(of_kinds)
}

fn is_setting(name: &str) -> bool {
    all_settings().any(|setting| setting.name == name)
}

/// Refuses the first of `names` that nothing declares. The message gives the nearest of `expected`.
pub(crate) fn refuse_unknown<'a>(
    names: &[String],
    expected: impl IntoIterator<Item = &'a Setting>,
    syntax: Syntax,
) -> Result<()> {
    match names.iter().find(|name| !is_setting(name)) {
        Some(name) => Err(no_such_setting(name, expected, syntax)),
        None => Ok(()),
    }
}

impl Method {
    /// A method with values for some of [`Kind::settings`]. Messages about it will use `syntax`.
    ///
    /// # Errors
    /// [`Error::Setting`] names the first setting that is out of its range. [`Error::Input`] is for a name
    /// that was [set](Settings::set) and that no kind or request declares.
    pub fn new(kind: &'static Kind, settings: Settings, syntax: Syntax) -> Result<Self> {
        refuse_unknown(&settings.undeclared, settings.declared().iter().copied(), syntax)?;
        let method = Self { kind, settings, syntax };
        (kind.check)(&method.values()).map_err(|error| Error::of_estimator(error, syntax))?;
        Ok(method)
    }

    /// The settings to read from. Kinds share code, which may ask for a setting that only one of them has.
    pub(crate) fn values(&self) -> Cow<'_, Settings> {
        self.settings.with_checked_reads(is_setting)
    }

    /// Its kind.
    pub fn kind(&self) -> &'static Kind {
        self.kind
    }

    /// Its settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What it draws at random.
    pub fn randomness(&self) -> Randomness {
        (self.kind.randomness)(&self.values())
    }

    /// The name of the method whose fit it is to be given as a start.
    pub fn start(&self) -> Option<String> {
        self.values().text("start")
    }

    /// Whether it is tuned on [`Problem::validation`].
    pub fn needs_validation(&self) -> bool {
        self.values().text("tuning").is_some_and(|rule| rule == "validation")
    }

    /// Its own intercept, which comes before the data's.
    pub fn intercept(&self) -> Option<Intercept> {
        self.values().given("intercept").and_then(|_| self.values().parsed("intercept"))
    }

    /// The columns that it keeps in every model, besides those that the data keep.
    pub(crate) fn keep(&self) -> Vec<usize> {
        self.values().columns("keep")
    }

    /// Whether the settings suit data with `p` columns.
    ///
    /// # Errors
    /// [`Error::Setting`] if a setting names a column past the last.
    pub fn check_width(&self, p: usize) -> Result<()> {
        let Some(column) = self.keep().into_iter().find(|&column| column >= p) else {
            return Ok(());
        };
        let (setting, number) = (self.syntax.of("keep"), column + 1);
        let message = format!("{setting} names column {number}, but there are only {p}");
        Err(Error::Setting { name: "keep", message })
    }

    /// Fits data that need no preparing, as a simulation's do not.
    ///
    /// # Errors
    /// If the estimator refuses the data, or the fit is [cancelled](Error::Cancelled).
    pub fn fit(&self, mut problem: Problem) -> Result<Estimate> {
        problem.intercept = self.intercept().unwrap_or(problem.intercept);
        problem.keep = self.keep();
        cancellable(|| self.fit_prepared(&problem))
    }

    /// Fits a problem that already has this method's intercept and kept columns.
    pub(crate) fn fit_prepared(&self, problem: &Problem) -> Result<Estimate> {
        let estimate = (self.kind.fit)(&self.values(), problem);
        estimate.map_err(|error| Error::of_estimator(error, self.syntax))
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "no setting max_sise"]
    fn reading_a_misspelt_name_is_caught() {
        let method = Method::new(KINDS[0], KINDS[0].settings(), Syntax::KEYS).unwrap();
        method.values().count("max_sise", usize::MAX);
    }
}

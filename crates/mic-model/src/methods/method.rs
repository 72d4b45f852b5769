//! A kind of method with checked settings.

use mic_core::Intercept;

use super::kind::{Kind, Randomness};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::monitor::cancellable;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::syntax::Syntax;

/// A method, ready to fit.
#[derive(Debug, Clone)]
pub struct Method {
    kind: &'static Kind,
    settings: Settings,
    syntax: Syntax,
}

impl Method {
    /// From values for some of [`Kind::settings`]. Messages about it will use `syntax`.
    ///
    /// # Errors
    /// [`Error::Setting`] names the first setting that is out of its range.
    pub fn new(kind: &'static Kind, settings: Settings, syntax: Syntax) -> Result<Self> {
        (kind.check)(&settings).map_err(|error| Error::of_estimator(error, syntax))?;
        Ok(Self { kind, settings, syntax })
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
        (self.kind.randomness)(&self.settings)
    }

    /// The name of the method whose fit it is to be given as a start.
    pub fn start(&self) -> Option<String> {
        self.settings.text("start")
    }

    /// Whether it is tuned on [`Problem::validation`].
    pub fn needs_validation(&self) -> bool {
        self.settings.text("tuning").is_some_and(|rule| rule == "validation")
    }

    /// Its own intercept, which comes before the data's.
    pub fn intercept(&self) -> Option<Intercept> {
        self.settings.given("intercept").and_then(|_| self.settings.parsed("intercept"))
    }

    /// The columns that it keeps in every model, besides those that the data keep.
    pub(crate) fn keep(&self) -> Vec<usize> {
        self.settings.columns("keep")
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
    /// If the estimator refuses the data.
    pub fn fit(&self, mut problem: Problem) -> Result<Estimate> {
        problem.intercept = self.intercept().unwrap_or(problem.intercept);
        problem.keep = self.keep();
        self.fit_prepared(&problem)
    }

    /// Fits a problem that already has this method's intercept and kept columns.
    pub(crate) fn fit_prepared(&self, problem: &Problem) -> Result<Estimate> {
        cancellable(|| {
            let estimate = (self.kind.fit)(&self.settings, problem);
            estimate.map_err(|error| Error::of_estimator(error, self.syntax))
        })
    }
}

//! The three roles of a study: a [`Generator`] draws, a [`Method`] fits and a [`Measure`] scores.
//!
//! The built-in ones implement these traits, and a run knows no more of them than of yours. Give
//! yours names in [`Roles`], and use those names in a config:
//!
//! ```toml
//! [[scenario]]
//! name = "Skewed"
//! generator = "skewed"
//! family = "gaussian"
//! n = [100, 400]
//! options = { skew = [0, 2] }     # a list is an axis of the grid
//!
//! [[method]]
//! name = "Screening"
//! kind = "screening"
//!
//! [[measure]]
//! name = "Signs"
//! ```
//!
//! A role is called from many threads. It must give the same answer to the same request, so it takes
//! its random numbers from the request. An error or a panic costs one fit, which the summary counts,
//! unless it is a [`FailureKind::Setup`].

mod failure;
mod fitted;
mod generator;
mod measure;
mod method;
mod truth;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use failure::{Failure, FailureKind};
pub(crate) use fitted::NORMAL_CRITICAL;
pub use fitted::{FittedCoefficient, FittedModel, Selective};
pub use generator::{DrawRequest, Generator, Replicate, SimulatedData, TestSample};
pub use measure::{Measure, Need, Scoring};
pub(crate) use method::fit_unaliased;
pub use method::{FitRequest, Method};
pub use mic_engine::random::Random;
pub use mic_model::Problem;
pub(crate) use truth::linear_predictor;
pub use truth::{Population, Truth};

/// The `options` of a scenario or a method, at one point of its grid.
pub type Options = serde_json::Map<String, serde_json::Value>;

/// Your own generators, methods and measures, under the names that a config uses.
#[derive(Clone, Default)]
pub struct Roles {
    pub(crate) generators: BTreeMap<String, Arc<dyn Generator>>,
    pub(crate) methods: BTreeMap<String, Arc<dyn Method>>,
    pub(crate) measures: BTreeMap<String, Arc<dyn Measure>>,
}

impl Roles {
    /// Adds the generator of the scenarios with `generator = name`.
    #[must_use]
    pub fn generator(mut self, name: &str, generator: impl Generator + 'static) -> Self {
        self.generators.insert(name.to_owned(), Arc::new(generator));
        self
    }

    /// Adds the method of the `[[method]]` tables with `kind = name`.
    #[must_use]
    pub fn method(mut self, name: &str, method: impl Method + 'static) -> Self {
        self.methods.insert(name.to_owned(), Arc::new(method));
        self
    }

    /// Adds the measure of the `[[measure]]` table with this name.
    #[must_use]
    pub fn measure(mut self, name: &str, measure: impl Measure + 'static) -> Self {
        self.measures.insert(name.to_owned(), Arc::new(measure));
        self
    }
}

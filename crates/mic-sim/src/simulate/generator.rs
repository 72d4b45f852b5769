//! Puts the stages together. Each takes its random numbers from a stream of its own.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::columns::{ColumnDistribution, Replacement};
use super::model::{TrueModel, random_slopes};
use super::response;
use super::streams::{Part, Streams};
use crate::design::Design;
use crate::roles::{DrawRequest, Failure, Generator, Replicate, SimulatedData, Truth};

/// Draws from a design.
pub struct BuiltInGenerator {
    pub design: Design,
    columns: Arc<ColumnDistribution>,
    /// The model of every replicate, unless each draws its own slopes.
    model: OnceLock<TrueModel>,
}

/// The names of the streams of one sample: its rows, clusters, overdispersion, and censoring or zeros.
type Purposes = [&'static str; 4];
const TRAINING: Purposes = ["training", "clusters", "overdispersion", "loss"];
const VALIDATION: Purposes =
    ["validation", "validation clusters", "validation overdispersion", "validation loss"];

impl BuiltInGenerator {
    pub fn new(design: Design) -> Self {
        Self { columns: Arc::new(ColumnDistribution::new(&design)), design, model: OnceLock::new() }
    }

    fn model(&self, request: &DrawRequest) -> Cow<'_, TrueModel> {
        let model = |beta: &[f64]| TrueModel::new(&self.design, &self.columns, beta);
        match self.design.random_slopes() {
            Some(pattern) => Cow::Owned(model(&random_slopes(
                pattern,
                self.design.p(),
                &mut request.random("slopes"),
            ))),
            None => Cow::Borrowed(self.model.get_or_init(|| model(&self.design.beta))),
        }
    }

    fn sample(
        &self,
        request: &DrawRequest,
        model: &TrueModel,
        n: usize,
        replacement: Replacement,
        [rows, clusters, overdispersion, loss]: Purposes,
    ) -> SimulatedData {
        let design = &self.design;
        let mut streams = Streams::new(request.key(rows), design.has_common_draws);
        let x = self.columns.draw(n, replacement, &mut streams);
        let means = response::means(design, model, &x);
        let mut data = SimulatedData::new(x, means);
        response::cluster(design, model, &mut data, &mut request.random(clusters));
        response::overdisperse(design, &mut data.y, &mut request.random(overdispersion));
        for (row, y) in data.y.iter_mut().enumerate() {
            *y = response::draw(design, model, *y, streams.of(Part::Response(row)));
        }
        response::conceal(design, model, &mut data, &mut request.random(loss));
        data
    }
}

impl Generator for BuiltInGenerator {
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure> {
        let (design, model) = (&self.design, self.model(request));
        let replacement = if design.replaces { Replacement::With } else { Replacement::Without };
        let mut training = self.sample(request, &model, request.n, replacement, TRAINING);
        if let Some(sd) = design.departures.weight_sd {
            training.weights =
                Some(response::weights(request.n, sd, &mut request.random("weights")));
        }

        let mut streams = Streams::new(request.key("test"), design.has_common_draws);
        let x = self.columns.draw(request.test_size, Replacement::With, &mut streams);
        let mut means = response::means(design, &model, &x);
        if let Some(chances) = response::zero_chances(design, &model, &x) {
            means *= &(1.0 - chances);
        }

        let mut replicate = Replicate::new(training, model.truth.clone()).with_test(x, means);
        replicate.groups = design.groups.clone();
        Ok(replicate)
    }

    fn draw_validation(&self, request: &DrawRequest, _: &Truth) -> Result<SimulatedData, Failure> {
        let model = self.model(request);
        Ok(self.sample(request, &model, request.validation_size, Replacement::With, VALIDATION))
    }
}

//! One replicate: it is drawn, checked, fitted by each method, and each fit is scored.

use std::cell::OnceCell;
use std::sync::Arc;

use mic_core::{Ability, Estimator, Family, Fitted, Glm, Sample};
use mic_engine::interrupt;

use super::check;
use super::guard::guarded;
use super::presented::Presented;
use crate::clock::Stopwatch;
use crate::error::{Result, bail};
use crate::event::Notifier;
use crate::measures::scores::Scores;
use crate::plan::{Cell, PlannedMethod, Sandwich};
use crate::roles::{Failure, FailureKind, FittedModel, Problem, Replicate, Scoring, SimulatedData};
use crate::store::{Outcome, Record, StoredTruth};

const GENERATOR: &str = "the generator";

pub struct DrawnReplicate<'a> {
    cell: &'a Cell,
    number: usize,
    /// If the generator failed, so does every fit.
    pub drawn: Result<Replicate, Failure>,
    /// Each of these is worked out when a method or a measure first needs it.
    presented: OnceCell<Presented>,
    validation: OnceCell<Result<(SimulatedData, Presented), Failure>>,
    /// The fit on every column, without an intercept and with one.
    full_fits: [OnceCell<Option<FittedModel>>; 2],
}

impl<'a> DrawnReplicate<'a> {
    /// Fails if the generator is set up wrongly.
    pub fn new(cell: &'a Cell, number: usize) -> Result<Self> {
        let request = cell.request(number);
        let drawn = guarded(GENERATOR, || cell.generator.draw(&request).map_err(of_generator));
        let drawn =
            drawn.and_then(|replicate| check::replicate(&replicate, &request).map(|()| replicate));
        if let Err(failure @ Failure { kind: FailureKind::Setup, .. }) = &drawn {
            bail!("replicate {} of {}: {}", number + 1, cell.outline.label(), failure.in_full());
        }
        let (presented, validation, full_fits) = Default::default();
        Ok(Self { cell, number, drawn, presented, validation, full_fits })
    }

    /// Fits and scores `method`. It fails if the study is set up wrongly, and not if the fit fails.
    pub fn record(&self, method: &PlannedMethod, notifier: &Notifier) -> Result<Record> {
        let (outcome, seconds) = self.outcome(method, notifier);
        // The signal that cancels a run may have killed a worker too, which is no failure of its method.
        interrupt::check();
        if let Err(failure @ Failure { kind: FailureKind::Setup, .. }) = &outcome {
            bail!("method \"{}\": {}", method.outline.name, failure.in_full());
        }
        let unplanned = self.drawn.as_ref().ok().filter(|_| self.cell.outline.p.is_none());
        let truth = unplanned.map(|Replicate { training, truth, .. }| {
            let beta = truth.signals().iter().map(|&(number, slope)| (number + 1, slope)).collect();
            Arc::new(StoredTruth { p: training.x.ncols(), count: truth.count(), beta })
        });
        Ok(Record { outcome, seconds, truth })
    }

    /// The scored fit of `method`, and the seconds that the fit alone took.
    pub fn outcome(&self, method: &PlannedMethod, notifier: &Notifier) -> (Outcome, f64) {
        let replicate = match &self.drawn {
            Ok(replicate) => replicate,
            Err(failure) => return (Err(failure.clone()), 0.0),
        };
        let (started, seed) = (Stopwatch::start(), self.cell.request(self.number).seed("fitting"));
        let model = self
            .problem(replicate, method)
            .and_then(|problem| fit(method, problem, seed, notifier));
        let seconds = started.elapsed().as_nanos() as f64 / 1e9;
        let outcome = model.and_then(|mut model| {
            self.presented(replicate).restore(&mut model);
            let has_one = self.family().has(Ability::Intercept) && replicate.truth.intercept != 0.0;
            model.check_intercept(
                has_one && method.predicts_with_intercept && !method.is_built_in(),
            );
            model.compact(method.selective().is_some());
            self.score(replicate, method, &model).map(|scores| (model, scores))
        });
        (outcome, seconds)
    }

    fn family(&self) -> Family {
        self.cell.outline.family
    }

    fn presented(&self, replicate: &Replicate) -> &Presented {
        self.presented.get_or_init(|| Presented::new(self.family(), &replicate.training, replicate))
    }

    fn validation(&self, replicate: &Replicate) -> Result<&(SimulatedData, Presented), Failure> {
        let draw = || {
            let (generator, request) = (&self.cell.generator, self.cell.request(self.number));
            let data =
                generator.draw_validation(&request, &replicate.truth).map_err(of_generator)?;
            check::validation(&data, replicate, &request)?;
            let presented = Presented::new(self.family(), &data, replicate);
            Ok((data, presented))
        };
        self.validation.get_or_init(|| guarded(GENERATOR, draw)).as_ref().map_err(Failure::clone)
    }

    /// The training sample, with what `method` is told about it.
    fn problem<'b>(
        &'b self,
        replicate: &'b Replicate,
        method: &PlannedMethod,
    ) -> Result<Problem<'b>, Failure> {
        let (training, presented) = (&replicate.training, self.presented(replicate));
        let (family, adjustment) = (self.family(), method.adjustment);
        check::response(family, training)?;
        let fitted_family = adjustment.family_for(family).unwrap_or(family);
        let mut problem =
            Problem::new(fitted_family, presented.columns(training), training.y.view());
        problem.status = training.status.as_deref();
        problem.groups = presented.groups.as_deref();
        problem.truth = Some(&presented.signals);
        let undrawn =
            |what| Failure::new(FailureKind::Setup, format!("{GENERATOR} draws no {what}"));
        if let Some(weighting) = adjustment.weighting {
            problem.weights =
                Some(training.weights.as_ref().ok_or_else(|| undrawn("weights"))?.view());
            problem.weighting = weighting;
        }
        problem.clusters = match adjustment.sandwich {
            Some(Sandwich::Clusters) => {
                Some(training.clusters.as_ref().ok_or_else(|| undrawn("clusters"))?)
            }
            Some(Sandwich::Rows) => Some(&presented.rows),
            None => None,
        };
        if method.needs_validation() {
            let (data, presented) = self.validation(replicate)?;
            check::response(family, data)?;
            problem.validation = Some((presented.columns(data), data.y.view()));
            problem.validation_status = data.status.as_deref();
        }
        Ok(problem)
    }

    fn score(
        &self,
        replicate: &Replicate,
        method: &PlannedMethod,
        model: &FittedModel,
    ) -> Result<Scores, Failure> {
        let slopes_alone = (!method.predicts_with_intercept)
            .then(|| FittedModel { intercept: None, ..model.clone() });
        let model = slopes_alone.as_ref().unwrap_or(model);
        let full_fit = || self.full_fit(replicate, model.intercept.is_some());
        let (mut scores, predictions) = (Scores::default(), OnceCell::new());
        for measure in method.measures.iter() {
            let scoring = Scoring::new(
                measure.role.needs(),
                model,
                self.family(),
                replicate,
                full_fit,
                &predictions,
            );
            let score = |scoring| measure.checked(guarded("it", || measure.role.score(&scoring)));
            scores.set(measure.group, &measure.name, scoring.map_or(Ok(None), score)?);
        }
        Ok(scores)
    }

    fn full_fit(&self, replicate: &Replicate, has_intercept: bool) -> Option<&FittedModel> {
        let (training, presented) = (&replicate.training, self.presented(replicate));
        let fit = || {
            let x = presented.columns(training);
            if x.ncols() + usize::from(has_intercept) >= x.nrows() {
                return None;
            }
            let mut sample = Sample::new(x, training.y.view());
            if let Some(status) = &training.status {
                sample = sample.status(status);
            }
            let fit = Glm::new(self.family()).intercept(has_intercept).fit_sample(&sample).ok()?;
            let (intercept, slopes) =
                (fit.model().intercept(), fit.model().coefficients().to_vec());
            let mut model = FittedModel::new(has_intercept.then_some(intercept), slopes);
            presented.restore(&mut model);
            Some(model)
        };
        self.full_fits[usize::from(has_intercept)].get_or_init(fit).as_ref()
    }
}

fn of_generator(failure: Failure) -> Failure {
    failure.prefixed("the generator failed: ")
}

/// Has `method` fit simulated data whose own seed is `seed`, after any method that it starts from.
pub fn fit(
    method: &PlannedMethod,
    mut problem: Problem,
    seed: u64,
    notifier: &Notifier,
) -> Result<FittedModel, Failure> {
    let p = problem.x.ncols();
    if let Some(start) = &method.start {
        let model = fit(start, problem.clone(), seed, notifier).map_err(Failure::of_start)?;
        problem.start = Some(model.model(problem.family, p));
    }
    (problem.streams, problem.selective) = (method.streams(seed), method.selective());
    let request = method.request(seed, notifier);
    guarded("the method", || method.role.fit(&problem, &request))?.checked(p)
}

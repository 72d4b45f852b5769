//! A data set as every method sees it.

use std::collections::{BTreeMap, BTreeSet};

use mic_core::{
    Ability, Estimator, Family, Glm, GlmFit, Intercept, Layout, Model, Sample, Weighting,
};
use mic_engine::Units;
use ndarray::{ArrayView1, ArrayView2};

use crate::monitor::Monitor;
use crate::syntax::Syntax;

/// Where a fit's randomness comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Streams {
    /// One seed for everything. The classes of a binomial response, and events, are spread evenly over the folds.
    Seed(u64),
    /// A seed for the folds, which every method shares and which take no notice of the response,
    /// and another for the method's own draws. A simulation uses these.
    Separate {
        /// The seed of the folds.
        folds: u64,
        /// The seed of the method's own draws.
        method: u64,
    },
}

impl Streams {
    /// The seed of the method's own draws.
    pub fn seed(self) -> u64 {
        let (Self::Seed(seed) | Self::Separate { method: seed, .. }) = self;
        seed
    }

    pub(crate) fn folds(self) -> u64 {
        let (Self::Seed(seed) | Self::Separate { folds: seed, .. }) = self;
        seed
    }
}

impl Default for Streams {
    fn default() -> Self {
        Self::Seed(1)
    }
}

/// What a method is given.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem<'a> {
    /// The response's distribution.
    pub family: Family,
    /// The predictors, without a column for the intercept.
    pub x: ArrayView2<'a, f64>,
    /// The response.
    pub y: ArrayView1<'a, f64>,
    /// For survival times, whether each ended in an event.
    pub status: Option<&'a [bool]>,
    /// For survival times in the validation set, whether each ended in an event.
    pub validation_status: Option<&'a [bool]>,
    /// One label for each column, for the methods that select groups.
    pub groups: Option<&'a [usize]>,
    /// Whether a path is to penalise each of those groups as one.
    pub(crate) penalises_groups: bool,
    /// The true support, which only a simulation knows.
    pub truth: Option<&'a [usize]>,
    /// Further rows of `x` and `y`, for a method that is tuned on them.
    pub validation: Option<(ArrayView2<'a, f64>, ArrayView1<'a, f64>)>,
    /// The fit of the method that [`Method::start`](crate::Method::start) names.
    pub start: Option<Model>,
    /// Where randomness comes from.
    pub streams: Streams,
    /// The level at which to give selective intervals, if they are wanted.
    pub selective: Option<f64>,
    /// One label for each row, if rows with the same label must share a fold.
    pub(crate) units: Option<&'a [usize]>,
    /// The fold of each row, if the user gave them.
    pub(crate) given_folds: Option<&'a [usize]>,
    /// What a path's λ is multiplied by for each column.
    pub(crate) penalty_factors: Option<Vec<f64>>,
    /// One label for each row. Rows with the same label may be correlated, and the fit is then robust.
    pub clusters: Option<&'a [usize]>,
    /// What the weights mean.
    pub weighting: Weighting,
    /// The weight of each row.
    pub weights: Option<ArrayView1<'a, f64>>,
    pub(crate) offset: Option<ArrayView1<'a, f64>>,
    pub(crate) trials: Option<ArrayView1<'a, f64>>,
    pub(crate) entry: Option<ArrayView1<'a, f64>>,
    pub(crate) strata: Option<&'a [usize]>,
    /// Where the linear predictors lie among the columns, if each has its own variables.
    pub(crate) layout: Option<Layout>,
    pub(crate) intercept: Intercept,
    /// The columns that are in every model.
    pub(crate) keep: Vec<usize>,
    /// Pairs of a product's column and a part's, for the methods that select subsets.
    pub(crate) hierarchy: &'a [(usize, usize)],
    /// Whether those methods are to give the same fit however the terms are coded. A simulation's coding is part of
    /// its design.
    pub(crate) is_invariant: bool,
    pub(crate) monitor: Option<&'a Monitor>,
    /// Whether a solver takes the columns in order of relevance, so that its answer does not depend on their
    /// order in `x`. A simulation's order is part of its design, and is kept so that its numbers are.
    pub(crate) order_by_relevance: bool,
    /// Whether the fit shares its work among threads. A simulation already has a replicate on every thread.
    pub(crate) is_parallel: bool,
    /// Present if a person will read this one fit, which is then to describe itself. It changes no number.
    pub(crate) report_context: Option<ReportContext<'a>>,
}

/// What a method needs in order to describe its fit in words.
#[derive(Clone)]
pub(crate) struct ReportContext<'a> {
    /// The name of each column.
    pub names: Vec<&'a str>,
    /// Says on what scale the settings hold, to follow them in a sentence.
    pub scale: &'static str,
    pub syntax: Syntax,
}

impl<'a> Problem<'a> {
    /// Equally weighted rows, to be fitted as they are.
    pub fn new(family: Family, x: ArrayView2<'a, f64>, y: ArrayView1<'a, f64>) -> Self {
        Self {
            family,
            x,
            y,
            status: None,
            validation_status: None,
            entry: None,
            strata: None,
            groups: None,
            penalises_groups: false,
            truth: None,
            validation: None,
            start: None,
            streams: Streams::default(),
            selective: None,
            units: None,
            given_folds: None,
            penalty_factors: None,
            clusters: None,
            weighting: Weighting::Prior,
            weights: None,
            offset: None,
            trials: None,
            layout: None,
            intercept: Intercept::Unpenalised,
            keep: Vec::new(),
            hierarchy: &[],
            is_invariant: false,
            monitor: None,
            order_by_relevance: false,
            is_parallel: false,
            report_context: None,
        }
    }

    /// Each row's fold, from 0. Every method that asks for `count` folds gets the same ones. If the data have
    /// folds of their own, it gets those, however many they are.
    pub fn folds(&self, count: usize) -> Vec<usize> {
        if let Some(given) = self.given_folds {
            let labels = Vec::from_iter(BTreeSet::from_iter(given));
            return given
                .iter()
                .map(|label| labels.partition_point(|&other| other < label))
                .collect();
        }
        // The first row of a unit stands for it.
        let (firsts, places) = match self.units.or(self.clusters) {
            Some(units) => {
                let (mut firsts, mut place_of_unit) = (Vec::new(), BTreeMap::new());
                let mut places = Vec::new();
                for (row, unit) in units.iter().enumerate() {
                    places.push(*place_of_unit.entry(unit).or_insert_with(|| {
                        firsts.push(row);
                        firsts.len() - 1
                    }));
                }
                (firsts, places)
            }
            None => ((0..self.n()).collect(), (0..self.n()).collect()),
        };
        let count = count.min(firsts.len());
        let folds = match self.streams {
            Streams::Seed(seed) if self.family.takes_trials() || self.status.is_some() => {
                let share = |&row: &usize| match self.status {
                    Some(events) => f64::from(events[row]),
                    None => self.y[row] / self.trials.map_or(1.0, |trials| trials[row]),
                };
                baselines::stratified_folds(&Vec::from_iter(firsts.iter().map(share)), count, seed)
            }
            Streams::Seed(seed) | Streams::Separate { folds: seed, .. } => {
                baselines::random_folds(firsts.len(), count, seed)
            }
        };
        places.into_iter().map(|place| folds[place]).collect()
    }

    /// Whether the data say which rows share a fold, so that no row may be split among several.
    pub(crate) fn has_whole_rows(&self) -> bool {
        self.units.is_some() || self.given_folds.is_some()
    }

    /// The validation set.
    ///
    /// # Errors
    /// If there is none.
    pub fn validation_sample(&self) -> mic_core::Result<Sample<'a>> {
        let lack = "only a simulation has a validation set: tune by cv instead";
        let (x, y) = self.validation.ok_or(mic_core::Error::Unsupported(lack))?;
        let sample = Sample::new(x, y);
        Ok(match self.validation_status {
            Some(events) => sample.status(events),
            None => sample,
        })
    }

    pub(crate) fn n(&self) -> usize {
        self.x.nrows()
    }

    /// What the rows stand for.
    pub(crate) fn units(&self) -> mic_core::Result<Units> {
        Units::new(self.family, &self.sample())
    }

    pub(crate) fn p(&self) -> usize {
        self.x.ncols()
    }

    /// Whether the model is to have an intercept.
    pub fn has_intercept(&self) -> bool {
        self.intercept != Intercept::Absent && self.family.has(Ability::Intercept)
    }

    pub(crate) fn sample(&self) -> Sample<'a> {
        let mut sample = Sample::new(self.x, self.y).weights_as(self.weighting);
        if let Some(clusters) = self.clusters {
            sample = sample.clusters(clusters);
        }
        if let Some(weights) = self.weights {
            sample = sample.weights(weights);
        }
        if let Some(offset) = self.offset {
            sample = sample.offset(offset);
        }
        if let Some(events) = self.status {
            sample = sample.status(events);
        }
        if let Some(entry) = self.entry {
            sample = sample.entry(entry);
        }
        if let Some(strata) = self.strata {
            sample = sample.strata(strata);
        }
        if let Some(trials) = self.trials {
            sample = sample.trials(trials);
        }
        if let Some(layout) = self.layout {
            sample = sample.layout(layout);
        }
        sample
    }

    /// The maximum likelihood fit on some of the columns.
    pub(crate) fn refit(
        &self,
        columns: impl IntoIterator<Item = usize>,
    ) -> mic_core::Result<GlmFit> {
        let glm = Glm::new(self.family).intercept(self.has_intercept());
        glm.columns(columns).fit_sample(&self.sample())
    }
}

//! What is kept of a fit, and what a run asks of the place where it is kept.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::shard::Shard;
use crate::config::Id;
use crate::error::Result;
use crate::measures::scores::Scores;
use crate::plan::{CellOutline, PlannedMethod};
use crate::roles::{Failure, FittedModel};

/// One method on one replicate.
#[derive(Debug, Clone)]
pub struct Record {
    pub outcome: Outcome,
    /// Elapsed time of the fit alone, less any for which the program was suspended.
    pub seconds: f64,
    /// The replicate's truth, if the plan does not have it.
    pub truth: Option<Arc<StoredTruth>>,
}

/// The fit with its scores, or why there is none.
pub type Outcome = Result<(FittedModel, Scores), Failure>;

/// The true slopes of a replicate that a supplied generator drew.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredTruth {
    /// The number of columns.
    pub p: usize,
    /// The number of slopes.
    pub count: usize,
    /// The slopes that are not zero, by their numbers from 1.
    pub beta: BTreeMap<usize, f64>,
}

/// How a stored fit ended, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// See [`Failure::is_lost`].
    Lost,
    Failed,
    Fitted,
}

impl State {
    pub fn of(failure: Option<&Failure>) -> Self {
        match failure {
            Some(failure) if failure.is_lost() => Self::Lost,
            Some(_) => Self::Failed,
            None => Self::Fitted,
        }
    }
}

impl Record {
    pub fn state(&self) -> State {
        State::of(self.outcome.as_ref().err())
    }
}

/// One method on one real data set.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(clippy::large_enum_variant, reason = "nearly all are fitted, so a box would save nothing")]
pub enum DataOutcome {
    /// The fit, with the BIC of the refit on the selected columns.
    Fitted {
        estimate: FittedModel,
        bic: Option<f64>,
    },
    Failed(Failure),
}

/// The fits to real data, by the ids that the outline gives them.
pub type DataFits = BTreeMap<Id, DataOutcome>;

/// Keeps the simulated fits of a study.
pub trait Store: Sync {
    /// The share of the replicates that it keeps, unless it keeps all.
    fn shard(&self) -> Option<Shard>;

    /// How each of the first `count` replicates of `cell` ended, for a method that goes by any of
    /// `ids`. It is `None` for those that are not kept.
    fn states(&self, cell: &CellOutline, ids: &[Id], count: usize) -> Vec<Option<State>>;

    /// Adds some methods' fits of one replicate.
    fn append(
        &self,
        cell: &CellOutline,
        replicate: usize,
        fits: Vec<(&PlannedMethod, Record)>,
    ) -> Result<()>;

    /// A cell's replicates in order, each as its records in the order of the cell's methods.
    fn replicates<'a>(
        &'a self,
        cell: &'a CellOutline,
    ) -> Box<dyn Iterator<Item = Result<Vec<Record>>> + 'a>;

    /// Waits until what has been added would survive a power cut, if it ever will.
    fn sync(&self) -> Result<()>;

    /// Those of the first `count` replicates that belong here.
    fn share_of(&self, count: usize) -> Vec<usize> {
        self.shard().unwrap_or(Shard::WHOLE).replicates(count).collect()
    }

    /// How many of its share of the first `count` replicates of `cell` lack a fit.
    fn lacking(&self, cell: &CellOutline, count: usize) -> usize {
        let states = Vec::from_iter(cell.fits.iter().map(|ids| self.states(cell, ids, count)));
        let lacks_a_fit =
            |replicate: &usize| states.iter().any(|states| states[*replicate].is_none());
        self.share_of(count).into_iter().filter(lacks_a_fit).count()
    }
}

//! Takes the whole sample's path and the folds' along the grid together, a stretch at a time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mic_engine::interrupt::{self, Interrupt};
use rayon::prelude::*;

use super::folds::Fold;
use super::follower::Follower;
use super::partition::Partition;
use super::path::Path;
use super::solver::Settings;
use super::training::{Source, Training};

/// Under this many entries in the sample, a fit is over before other threads could help.
const WORTH_SHARING: usize = 10_000;

/// Once the folds together could copy more entries than this, each frees its own between stretches.
const MOST_KEPT: usize = 1 << 24;

pub struct Tracer<'d> {
    source: &'d Source<'d>,
    blends: &'d [f64],
    whole: Follower<'d>,
    pub path: Path,
    pub folds: Vec<Fold<'d>>,
    /// How many folds could not be fitted.
    pub skipped: usize,
    parallel: bool,
}

impl<'d> Tracer<'d> {
    pub fn new(
        source: &'d Source<'d>,
        settings: Settings<'d>,
        partition: Option<&Partition>,
        parallel: bool,
    ) -> Self {
        let data = source.data;
        let parallel = parallel && data.rows() * data.p() >= WORTH_SHARING;
        let splits = partition.into_iter().flat_map(Partition::splits);
        let start = |(held_out, training): (Vec<_>, Vec<_>)| {
            Fold::new(source, settings, &held_out, &training)
        };
        let started: Vec<_> = if parallel {
            let token = Interrupt::current();
            let splits = Vec::from_iter(splits).into_par_iter();
            splits.filter_map(|split| token.run(|| start(split))).collect()
        } else {
            splits.map(start).collect()
        };
        interrupt::check();
        Self {
            source,
            blends: settings.blends,
            whole: Follower::new(Training::whole(source), settings),
            path: Path::new(data),
            skipped: started.iter().filter(|fold| fold.is_err()).count(),
            folds: started.into_iter().flatten().flatten().collect(),
            parallel,
        }
    }

    /// Where the default grid starts.
    pub fn largest_lambda(&self) -> f64 {
        self.whole.solver.largest_lambda()
    }

    /// Goes on to the first `length` λ of `grid`, or until the paths end.
    ///
    /// Only the λ that every path reaches are cross-validated. So how far a fold has run beyond another's end, which
    /// depends on the threads, changes no number.
    pub fn extend(&mut self, grid: &[f64], length: usize) {
        let Self { source, blends, whole, path, folds, .. } = self;
        let (reach, count) = (AtomicUsize::new(length), folds.len());
        let mut trace = || {
            while whole.reached < length && path.extend(source.data, whole, grid) {}
            reach.fetch_min(whole.reached, Relaxed);
        };
        let validate = |fold: &mut Fold<'d>| {
            fold.training().reload();
            while fold.reached() < reach.load(Relaxed) {
                if !fold.advance(grid, blends) {
                    reach.fetch_min(fold.reached(), Relaxed);
                }
            }
            let training = fold.training();
            if count * training.sample.rows() * training.columns.len() > MOST_KEPT {
                training.unload();
            }
        };
        if self.parallel {
            // A thread that takes up a fold may be working under another fit's token, or under none.
            let token = Interrupt::current();
            let validate = |fold: &mut Fold<'d>| token.run(|| validate(fold)).unwrap_or_default();
            rayon::join(
                || token.run(trace),
                || folds.par_iter_mut().with_max_len(1).for_each(validate),
            );
            interrupt::check();
        } else {
            trace();
            folds.iter_mut().for_each(validate);
        }
    }
}

//! Adds intervals that allow for the selection to an estimate.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mic_core::{Selective, Unavailable};

use crate::estimate::{Estimate, SelectiveInterval};
use crate::monitor::{self, Progress, parallel_map};
use crate::problem::Problem;
use crate::text::some_of;

const TAG: &str = "no-selective-interval";

/// Adds the intervals if `problem` asks for them. `analysis` is the estimator's, of the fit behind `estimate`.
pub fn add(
    estimate: &mut Estimate,
    problem: &Problem,
    analysis: impl FnOnce() -> Result<Selective, Unavailable>,
) {
    let Some(level) = problem.selective else { return };
    let analysis = match analysis() {
        Ok(analysis) => analysis,
        Err(why) => {
            return estimate.report.warn(TAG, format!("there are no selective intervals: {why}"));
        }
    };
    let (columns, done) = (estimate.selected(), AtomicU64::new(0));
    // A cancellation unwinds from here, so the analysis is never told to stop.
    let on_rerun = || {
        let (done, most) = (done.load(Relaxed), columns.len() as u64);
        let progress = Progress { task: Progress::SELECTIVE, unit: "terms", done, most };
        monitor::report(problem.monitor, progress);
        false
    };
    let interval = |index: usize| {
        let test = analysis.column_until(columns[index], &on_rerun);
        done.fetch_add(1, Relaxed);
        test.map(|test| {
            let (lower, upper) = test.interval(level);
            SelectiveInterval {
                estimate: test.estimate(),
                lower,
                upper,
                p: test.p_value(),
                full: test.full(),
            }
        })
    };
    let intervals: Vec<_> = if problem.is_parallel {
        parallel_map(columns.len(), interval)
    } else {
        (0..columns.len()).map(interval).collect()
    };

    estimate.is_selective = true;
    let mut gaps = Vec::new();
    for (&column, interval) in columns.iter().zip(intervals) {
        match interval {
            Ok(interval) => estimate.slopes[column].selective = Some(interval),
            Err(why) => gaps.push((column, why)),
        }
    }
    let Some(context) = &problem.report_context else { return };
    gaps.sort_by_key(|(_, why)| why.name());
    for alike in gaps.chunk_by(|a, b| a.1 == b.1) {
        let (names, why) =
            (some_of(alike.iter().map(|(column, _)| context.names[*column])), alike[0].1);
        estimate.report.warn(TAG, format!("there is no selective interval for {names}: {why}"));
    }
}

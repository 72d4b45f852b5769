//! Repeats a method on resamples of the rows.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mic_engine::random::Random;

use super::fitting::Control;
use super::prepared::Data;
use super::stability::Stability;
use crate::error::{Error, Result};
use crate::methods::Method;
use crate::monitor::{self, Progress, cancellable, parallel_map};
use crate::problem::Streams;

impl Data {
    /// Repeats all of [`Self::fit_from`], standardising and tuning too, on so many `resamples` of
    /// the observations, or of the clusters, with replacement. They are fitted in parallel, and depend on the seed
    /// alone: every method gets the same ones.
    ///
    /// # Errors
    /// If no resample can be fitted, or the bootstrap is [cancelled](Error::Cancelled).
    pub fn bootstrap(
        &self,
        method: &Method,
        start: Option<&Method>,
        resamples: usize,
        control: &Control,
    ) -> Result<Stability> {
        let done = AtomicU64::new(0);
        let one = |index: usize| {
            let selected = self.fit_resample(method, start, control.streams.seed(), index);
            let (done, most) = (done.fetch_add(1, Relaxed) + 1, resamples as u64);
            let progress = Progress { task: "Bootstrap", unit: "resamples", done, most };
            // If the token cut this resample short, this unwinds, so that it does not count as a failed one.
            monitor::report(control.monitor.as_ref(), progress);
            selected
        };
        let results = cancellable(|| Ok(parallel_map(resamples, one)))?;
        let first_error = results.iter().find_map(|result| result.as_ref().err()).cloned();
        let fits: Vec<_> = results.into_iter().flatten().collect();
        if fits.is_empty() {
            let cause = first_error.map(|error| format!(": {error}")).unwrap_or_default();
            return Err(Error::Fit(format!("no resample could be fitted{cause}")));
        }
        Ok(Stability::of(&fits, resamples, self.p(), control.level()))
    }

    /// The selected columns of one resample, with their coefficients in the data's own units.
    fn fit_resample(
        &self,
        method: &Method,
        start: Option<&Method>,
        seed: u64,
        index: usize,
    ) -> Result<Vec<(usize, f64)>> {
        let parts = [seed.to_le_bytes(), (index as u64).to_le_bytes(), *b"resample", [0; 8]];
        let mut random = Random::new(std::array::from_fn(|at| parts[at / 8][at % 8]));
        let resample = self.resample(&mut random)?;
        let streams = Streams::Seed(random.below(u32::MAX as usize) as u64);
        let control = Control { streams, selective: None, ..Control::default() };
        let fit = resample.fit_from(method, start, &control)?;
        let beta = |j: usize| fit.slopes[j].unwrap_or_default().beta * self.unit(j);
        Ok(fit.selected().into_iter().map(|j| (j, beta(j))).collect())
    }
}

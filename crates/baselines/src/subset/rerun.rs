//! Best subset on any likelihood, as selective inference reruns it.

use mic_engine::selective::{Choice, Selector};
use mic_engine::{Candidates, Likelihood};

use super::incumbent::Incumbent;
use super::search::search;

#[derive(Debug)]
pub struct Rerun {
    /// The node budget of each search. One that spends it gives the best subset found.
    pub budget: u64,
}

impl Selector for Rerun {
    fn select(&self, likelihood: &dyn Likelihood, candidates: &Candidates) -> Choice {
        let mut incumbent = Incumbent::new(likelihood, candidates, self.budget, None);
        let _ = search(likelihood, candidates, &mut incumbent);
        Choice::refit(likelihood, candidates, incumbent.terms().to_vec(), None)
    }

    fn is_global(&self) -> bool {
        true
    }
}

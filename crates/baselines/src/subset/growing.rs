//! Enumeration by size, for data so wide that large subsets fit exactly and bound nothing.
//!
//! MIC's search gives the first incumbent. Then every subset of one term is fitted, every subset of two,
//! and so on, until the prices alone exceed the incumbent's criterion or the size limit is reached.

use std::ops::ControlFlow;

use mic_core::search_support;
use mic_engine::{Candidates, Likelihood, Newton};

use super::incumbent::Incumbent;

/// Beyond this many columns the Gram matrix, which enumeration would fill, takes too much memory.
const MAX_GRAM: usize = 2000;

pub fn search(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    incumbent: &mut Incumbent<'_>,
) -> ControlFlow<()> {
    let cached = likelihood.width() <= MAX_GRAM + 1;
    let mut newton =
        Newton::owning(if cached { likelihood.fork() } else { likelihood.fork_uncached() });
    incumbent.try_subset(&mut newton, &search_support(likelihood, candidates));
    let mut terms: Vec<_> = (0..candidates.fixed).collect();
    let room = candidates.max_size();
    let cheapest = candidates.penalty * candidates.design_effect_range().0;
    (0..=room).try_for_each(|count| {
        extend((candidates, cheapest), incumbent, &mut newton, &mut terms, count, room)
    })
}

/// Tries every way of adding `count` later terms that have at most `room` columns in all. None costs
/// less than `cheapest`.
fn extend(
    (candidates, cheapest): (&Candidates, f64),
    incumbent: &mut Incumbent<'_>,
    newton: &mut Newton<'_>,
    terms: &mut Vec<usize>,
    count: usize,
    room: usize,
) -> ControlFlow<()> {
    let least_price = incumbent.price_of(terms) + count as f64 * cheapest;
    if count > room || incumbent.ceiling(least_price) <= 0.0 {
        return ControlFlow::Continue(());
    }
    incumbent.spend()?;
    if count == 0 {
        incumbent.try_subset(newton, terms);
        return ControlFlow::Continue(());
    }
    for t in terms.last().map_or(0, |last| last + 1)..candidates.terms.len() {
        if let Some(room) = room.checked_sub(candidates.terms[t].columns.len()) {
            terms.push(t);
            extend((candidates, cheapest), incumbent, newton, terms, count - 1, room)?;
            terms.pop();
        }
    }
    ControlFlow::Continue(())
}

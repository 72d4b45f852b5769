//! Enumeration by size, for data so wide that large subsets fit exactly and bound nothing.

use std::ops::ControlFlow;

use mic_core::internal::{Candidates, Likelihood, Newton, stepwise};

use super::tally::Tally;

/// Beyond this many columns the Gram matrix, which enumeration would fill, takes too much memory.
const MAX_GRAM: usize = 2000;

pub fn search(candidates: &Candidates, tally: &mut Tally<'_>) -> ControlFlow<()> {
    let problem = &candidates.problem;
    let form = if problem.p() > MAX_GRAM { Likelihood::by_rows } else { Likelihood::new };
    let mut newton = Newton::new(form(problem));
    tally.try_subset(&mut newton, &stepwise(candidates));
    let mut terms: Vec<_> = (0..candidates.fixed).collect();
    let room = candidates.max_columns - candidates.fixed;
    (0..=room).try_for_each(|count| extend(candidates, tally, &mut newton, &mut terms, count, room))
}

/// Tries every way of adding `count` later terms that have at most `room` columns in all.
fn extend(
    candidates: &Candidates,
    tally: &mut Tally<'_>,
    newton: &mut Newton<'_>,
    terms: &mut Vec<usize>,
    count: usize,
    room: usize,
) -> ControlFlow<()> {
    let least_price = tally.price_of(terms) + count as f64 * candidates.penalty;
    if count > room || tally.ceiling(least_price) <= 0.0 {
        return ControlFlow::Continue(());
    }
    tally.spend()?;
    if count == 0 {
        tally.try_subset(newton, terms);
        return ControlFlow::Continue(());
    }
    for t in terms.last().map_or(0, |last| last + 1)..candidates.terms.len() {
        if let Some(room) = room.checked_sub(candidates.terms[t].columns.len()) {
            terms.push(t);
            extend(candidates, tally, newton, terms, count - 1, room)?;
            terms.pop();
        }
    }
    ControlFlow::Continue(())
}

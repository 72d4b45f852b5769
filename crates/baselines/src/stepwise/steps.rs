//! The steps of each direction.

use mic_core::search_support;
use mic_engine::{Error, Result, TIE};

use crate::position::{Point, Walk, sequence};

/// Where stepwise selection starts, and which steps it takes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// From the kept columns, adding terms.
    #[default]
    Forward,
    /// From all the columns, dropping terms. It needs more rows than coefficients.
    Backward,
    /// From the kept columns, adding or dropping a term, whichever is better.
    Both,
}

mic_engine::named!(Direction, "direction", {
    Forward => "forward",
    Backward => "backward",
    Both => "both",
});

/// A term that entered or left.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its columns; none if it is a penalised intercept.
    pub columns: Vec<usize>,
    /// Whether it entered.
    pub added: bool,
    /// The [objective](crate::StepwiseFit::objective) after the step.
    pub objective: f64,
}

/// Moves a walk from the fixed terms to where `direction` starts.
fn start(walk: &mut Walk<'_>, direction: Direction) -> Result<()> {
    if direction != Direction::Backward {
        return Ok(());
    }
    if walk.candidates.wide {
        return Err(Error::Unsupported(
            "backward steps start from the model with every term, which needs more rows than it \
             has coefficients, in each fold too; step forward instead",
        ));
    }
    // Aliased terms cannot all be in the start, so it keeps those of the best subset that a search can guess.
    let (candidates, likelihood) = (walk.candidates, walk.likelihood);
    let guess = candidates.dependence.as_ref().map(|_| search_support(likelihood, candidates));
    walk.move_to(&candidates.fullest(&candidates.columns(guess.unwrap_or_default())));
    Ok(())
}

/// Steps for as long as the criterion falls or the model is over the size limit.
pub fn descend(walk: &mut Walk<'_>, direction: Direction) -> Result<Vec<Step>> {
    start(walk, direction)?;
    let limit = walk.candidates.max_size();
    let (mut steps, constant) = (Vec::new(), walk.likelihood.constant());
    loop {
        mic_engine::interrupt::check();
        let (size, before) = (walk.size(), walk.value() + walk.price());
        let exit = (direction != Direction::Forward).then(|| walk.best_exit());
        let entry = (direction != Direction::Backward).then(|| walk.best_entry(limit - size));
        let moves = [(exit, false), (entry, true)].into_iter();
        let best = moves
            .filter_map(|(step, added)| Some((step??, added)))
            .filter(|(step, _)| size > limit || step.value < walk.value() - TIE)
            .min_by(|a, b| a.0.value.total_cmp(&b.0.value));
        let Some((best, added)) = best else { return Ok(steps) };
        let term = [best.term];
        let (leaving, entering) = if added { (&[][..], &term[..]) } else { (&term[..], &[][..]) };
        walk.position.change(leaving, entering);
        let after = walk.value() + walk.price();
        // Rounding can promise a fall that does not come, and the steps could then go round for ever.
        if size <= limit && (after >= before || after.is_nan()) {
            walk.position.change(entering, leaving);
            return Ok(steps);
        }
        let columns = walk.candidates.columns(term).into_iter().filter_map(|j| j.checked_sub(1));
        steps.push(Step { columns: columns.collect(), added, objective: after + constant });
    }
}

/// For each size up to `largest`, the largest model of the sequence that has no more columns.
pub fn each_size(walk: &mut Walk<'_>, direction: Direction, largest: usize) -> Result<Vec<Point>> {
    start(walk, direction)?;
    let growing = if direction == Direction::Backward {
        sequence::backward(walk).into_iter().rev().collect()
    } else {
        sequence::forward(walk)
    };
    let count = |size| growing.partition_point(|point| walk.candidates.size(&point.terms) <= size);
    Ok((0..=largest).map(|size| growing[count(size) - 1].clone()).collect())
}

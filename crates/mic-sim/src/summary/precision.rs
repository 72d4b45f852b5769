//! When a cell has replicates enough. It is looked at after fixed numbers of them, so the answer does
//! not depend on threads, shards or interruptions.

use crate::plan::PartOutline;

/// With fewer replicates, a Monte Carlo error is itself too rough to stop on, and is 0 for a rare event.
const FIRST_LOOK: usize = 100;

/// The numbers of replicates at which a cell of `part` may stop, up to the `most` that it may have.
pub fn looks(part: &PartOutline, most: usize) -> Vec<usize> {
    let growing = std::iter::successors(Some(FIRST_LOOK), |look| {
        Some((look + look / 4).next_multiple_of(50))
    });
    growing.take_while(|&look| look < most && !part.precision.is_empty()).chain([most]).collect()
}

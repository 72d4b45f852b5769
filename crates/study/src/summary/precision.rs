//! When a cell has replicates enough. It is looked at after fixed numbers of them, so the answer does
//! not depend on threads, shards or interruptions.

use mic_model::text::some_of;

use super::measures::Measure;
use crate::plan::PartContents;

/// With fewer, a Monte Carlo error is itself too rough to stop on, and is 0 for a rare event.
const FIRST_LOOK: usize = 100;

/// The numbers of replicates at which a cell of `part` may stop, up to the `most` that it may have.
pub fn looks(part: &PartContents, most: usize) -> Vec<usize> {
    let growing = std::iter::successors(Some(FIRST_LOOK), |look| {
        Some((look + look / 4).next_multiple_of(50))
    });
    growing.take_while(|&look| look < most && !part.precision.is_empty()).chain([most]).collect()
}

/// Refuses a precision for a measure that the tables of `part` do not have.
pub fn check(part: &PartContents) -> Result<(), String> {
    let known: Vec<_> = Measure::of(&part.topics).into_iter().map(Measure::name).collect();
    let Some(name) = part.precision.keys().find(|name| !known.contains(&name.as_str())) else {
        return Ok(());
    };
    Err(match known.iter().find(|own| own.eq_ignore_ascii_case(name)) {
        Some(own) => format!("`precision` names {name}: did you mean `{own}`?"),
        None => format!(
            "`precision` names {name}, which is in none of the `tables`; they have {}",
            some_of(known)
        ),
    })
}

//! Copies a shard's records to the folder of a merge.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::index::Span;
use super::line::{FitHeader, Header, State};
use super::log::Log;
use crate::error::bad_input;
use crate::plan::Id;
use crate::record::Outcome;

/// Appends to `log` the fits of `shard` that it lacks. Those that both have must agree, since
/// nothing says which of them was redone.
pub fn import(log: &mut Log, shard: &mut Log) -> Result<()> {
    let mut earlier = BTreeMap::new();
    for span in shard.index.lines() {
        let is_shared =
            |header: &Header, fit: &FitHeader| fit.state() != State::Lost && log.holds(header, fit);
        if let Some((header, line)) = shard.filtered(span, is_shared)? {
            let spans =
                earlier.entry(header.cell).or_insert_with(|| log.index.lines_of(header.cell));
            let ours = outcomes(log, spans, span.replicate)?;
            for (fit, (id, record)) in header.fits.iter().zip(shard.fits(&line)?) {
                if ours.get(&id).is_some_and(|ours| !agree(ours, &record.outcome)) {
                    bail!(bad_input!(
                        "an earlier merge has other fits of \"{0}\" than the shards: add --redo \
                         '{0}' to take the shards', or choose another --out",
                        fit.method
                    ));
                }
            }
        }
        if let Some((header, line)) = shard.filtered(span, |header, fit| !log.holds(header, fit))? {
            log.append(&header, &line)?;
        }
    }
    Ok(())
}

/// The fits of one replicate, given its cell's lines in order.
fn outcomes(log: &mut Log, spans: &[Span], replicate: usize) -> Result<BTreeMap<Id, Outcome>> {
    let mut outcomes = BTreeMap::new();
    for &span in Span::of_replicate(spans, replicate) {
        let line = log.read(span)?;
        let fits = log.fits(&line)?.into_iter().map(|(id, record)| (id, record.outcome));
        outcomes.extend(fits.filter(|(_, outcome)| !outcome.is_lost()));
    }
    Ok(outcomes)
}

fn agree(ours: &Outcome, theirs: &Outcome) -> bool {
    matches!((ours, theirs), (Outcome::Failed(_), Outcome::Failed(_))) || ours == theirs
}

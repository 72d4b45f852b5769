//! Copies a shard's records to the folder of a merge.

use std::collections::BTreeMap;

use super::index::Span;
use super::line::{FitHeader, Header};
use super::log::Log;
use super::record::{Outcome, State};
use crate::config::Id;
use crate::error::{Result, bad_input, bail};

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
        let fits = log.fits(&line)?.into_iter().filter(|(_, record)| record.state() != State::Lost);
        outcomes.extend(fits.map(|(id, record)| (id, record.outcome)));
    }
    Ok(outcomes)
}

fn agree(ours: &Outcome, theirs: &Outcome) -> bool {
    match (ours, theirs) {
        (Ok(ours), Ok(theirs)) => ours.0 == theirs.0 && ours.1.agrees_with(&theirs.1),
        _ => ours.is_err() && theirs.is_err(),
    }
}

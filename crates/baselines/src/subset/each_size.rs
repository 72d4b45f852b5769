//! The best subset of each size: [`Swaps`] for a first answer, and then proofs from the smallest size up.
//!
//! A proof is the search for the least criterion, with terms that have no price and a limit on the size.

use std::sync::Arc;

use mic_engine::{Candidates, Warning};

use super::incumbent::{Incumbent, Listener, Progress};
use super::swaps::Swaps;
use crate::position::Walk;
use crate::sizes::{Search, Sizes};

pub fn search(search: Search<'_>, budget: u64, listener: Option<&Arc<Listener>>) -> Sizes {
    let mut unpriced = search.candidates.clone();
    unpriced.penalty = 0.0;
    unpriced.terms.iter_mut().for_each(|term| term.price = 0.0);
    let (likelihood, largest) = (&*search.data.likelihood(), search.largest());
    let mut swaps = Swaps::new(Walk::new(Some(search.data), likelihood, &unpriced), largest);
    swaps.improve();

    // Size 1 has had every column tried.
    let mut proven = Vec::from_iter((0..=largest).map(|size| size <= 1 || swaps.is_perfect(size)));
    let (mut limited, mut spent, mut stalled) = (unpriced.clone(), 0, false);
    for (size, proven) in proven.iter_mut().enumerate().skip(search.smallest) {
        let left = budget - spent;
        if *proven || left == 0 || unpriced.wide && subsets(&unpriced, size) > left as f64 {
            continue;
        }
        limited.max_columns = limited.fixed + size;
        let listener = listener.cloned().map(|listener| {
            move |now: &Progress| listener(&Progress { nodes: spent + now.nodes, budget, ..*now })
        });
        let listener = listener.as_ref().map(|listener| listener as &Listener);
        let mut incumbent = Incumbent::new(likelihood, &limited, left, listener);
        incumbent.accept(swaps.best[size].terms.clone(), swaps.best[size].deviance);
        let finished = super::search::search(likelihood, &limited, &mut incumbent).is_continue();
        // That search counts once a column that two groups share, and so may pass the size as counted here.
        *proven = finished && limited.size(incumbent.terms()) <= size;
        spent += incumbent.nodes();
        stalled |= incumbent.stalled;
        if incumbent.terms() != swaps.best[size].terms {
            swaps.walk.move_to(incumbent.terms());
            swaps.offer(&swaps.walk.point().clone());
        }
    }
    let unfinished = proven[search.smallest..].contains(&false);
    if unfinished {
        swaps.improve();
    }
    stalled |= swaps.walk.position.has_stalled();
    if stalled || unpriced.warnings(&[]).contains(&Warning::IllConditioned) {
        proven[1..].fill(false);
    }
    Sizes { points: swaps.best, proven, unfinished, stalled }
}

/// The number of subsets with at most `size` columns. Wide data have no bound, so a proof fits them all.
fn subsets(candidates: &Candidates, size: usize) -> f64 {
    let mut counts = vec![0.0; size + 1];
    counts[0] = 1.0;
    for width in candidates.terms[candidates.fixed..].iter().map(|term| term.columns.len()) {
        (width..=size).rev().for_each(|total| counts[total] += counts[total - width]);
    }
    counts.iter().sum()
}

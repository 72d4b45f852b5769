//! The forward and the backward sequence of models, which go on whatever the criterion says.

use mic_engine::TIE;

use super::point::Point;
use super::walk::Walk;

/// From the walk's point, until the next term would pass the size limit or adds nothing.
pub fn forward(walk: &mut Walk<'_>) -> Vec<Point> {
    let candidates = walk.candidates;
    let mut points = vec![walk.point().clone()];
    while let Some(entry) = walk.best_entry(usize::MAX) {
        let term = &candidates.terms[entry.term];
        if walk.size() + term.columns.len() > candidates.max_size()
            || entry.value - term.price >= walk.value() - TIE
        {
            break;
        }
        walk.position.change(&[], &[entry.term]);
        points.push(walk.point().clone());
    }
    points
}

/// From the walk's point down to the fixed terms.
pub fn backward(walk: &mut Walk<'_>) -> Vec<Point> {
    let mut points = vec![walk.point().clone()];
    while let Some(exit) = walk.best_exit() {
        walk.position.change(&[exit.term], &[]);
        points.push(walk.point().clone());
    }
    points
}

//! Good subsets of each size, before any is proven.
//!
//! Each size starts from the forward sequence, from the size under it with a term added, and from the size
//! over it with a term dropped. A term is then swapped for another for as long as that lowers the deviance.

use mic_engine::TIE;

use crate::position::{Point, Walk, sequence};

/// The most passes up and down the sizes. Later ones seldom find anything.
const ROUNDS: usize = 2;

pub struct Swaps<'a> {
    pub walk: Walk<'a>,
    /// The best subset so far with at most so many columns.
    pub best: Vec<Point>,
    /// For each size, whether the size over it and the size under it have yet to start from its subset.
    untried: Vec<[bool; 2]>,
}

impl<'a> Swaps<'a> {
    /// With the forward sequence, from a walk that is at the fixed terms and whose terms have no price.
    pub fn new(mut walk: Walk<'a>, largest: usize) -> Self {
        let (empty, sequence) = (walk.point().clone(), sequence::forward(&mut walk));
        let best = vec![empty; largest + 1];
        let mut swaps = Self { walk, best, untried: vec![[true; 2]; largest + 1] };
        sequence.iter().for_each(|point| swaps.offer(point));
        swaps
    }

    /// Takes `point` for every size at which it is the best.
    pub fn offer(&mut self, point: &Point) {
        for size in self.walk.candidates.size(&point.terms)..self.best.len() {
            if point.deviance >= self.ceiling(self.best[size].deviance) {
                break;
            }
            self.best[size].clone_from(point);
            self.untried[size] = [true; 2];
        }
    }

    /// The deviance that is clearly under this one.
    fn ceiling(&self, deviance: f64) -> f64 {
        self.walk.loss.deviance_at(self.walk.loss.value(deviance) - TIE)
    }

    /// Whether nothing can fit better than the subset of this size.
    pub fn is_perfect(&self, size: usize) -> bool {
        self.ceiling(self.best[size].deviance) <= 0.0
    }

    pub fn improve(&mut self) {
        for _ in 0..ROUNDS {
            (1..self.best.len()).for_each(|size| self.grow_to(size));
            (2..self.best.len() - 1).rev().for_each(|size| self.shrink_to(size));
        }
    }

    fn grow_to(&mut self, size: usize) {
        if self.is_perfect(size) || !std::mem::take(&mut self.untried[size - 1][0]) {
            return;
        }
        self.walk.move_to(&self.best[size - 1].terms);
        if let Some(entry) = self.walk.best_entry(size - self.walk.size()) {
            self.walk.position.change(&[], &[entry.term]);
        }
        self.descend(size);
        // The better subset may be the forward sequence's, which no swap has been tried on.
        if self.best[size].deviance < self.ceiling(self.walk.point().deviance) {
            self.walk.move_to(&self.best[size].terms);
            self.descend(size);
        }
    }

    fn shrink_to(&mut self, size: usize) {
        if self.is_perfect(size) || !std::mem::take(&mut self.untried[size + 1][1]) {
            return;
        }
        self.walk.move_to(&self.best[size + 1].terms);
        if let Some(exit) = self.walk.best_exit().filter(|_| self.walk.size() > size) {
            self.walk.position.change(&[exit.term], &[]);
        }
        self.descend(size);
    }

    /// Swaps until no swap helps, and offers the result.
    fn descend(&mut self, size: usize) {
        loop {
            let ceiling = self.ceiling(self.walk.point().deviance);
            let room = size - self.walk.size();
            let swap = (ceiling > 0.0).then(|| self.walk.position.swap(ceiling, room));
            let Some((leaving, entering)) = swap.flatten() else { break };
            self.walk.position.change(&[leaving], &[entering]);
            // Rounding can promise a fall that does not come.
            if self.walk.point().deviance >= ceiling || self.walk.point().deviance.is_nan() {
                break;
            }
        }
        self.offer(&self.walk.point().clone());
    }
}

//! Any likelihood and any terms: each move is fitted by Newton's method, from the present fit.

use mic_engine::{Candidates, Ending, Likelihood, Newton};

use super::point::{Point, Position};

/// So many terms are fitted in the place of each that might leave.
const SHORTLIST: usize = 3;

pub struct Refits<'a> {
    candidates: &'a Candidates,
    newton: Newton<'a>,
    point: Point,
    /// The present coefficient of every column, if the fit is a finite maximum to start others from.
    start: Option<Vec<f64>>,
    stalled: bool,
}

impl<'a> Refits<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, candidates: &'a Candidates) -> Self {
        let newton = Newton::new(likelihood);
        Self { candidates, newton, point: Point::default(), start: None, stalled: false }
    }

    /// Fits the point after a change, until it is known not to go under `ceiling`.
    fn fit(&mut self, leaving: &[usize], entering: &[usize], ceiling: f64) -> (Point, Ending) {
        let staying = self.point.terms.iter().filter(|term| !leaving.contains(term));
        let terms: Vec<_> = staying.chain(entering).copied().collect();
        let columns = self.candidates.columns(terms.iter().copied());
        let mut beta = vec![0.0; columns.len()];
        if let Some(start) = &self.start {
            beta.iter_mut().zip(&columns).for_each(|(beta, &j)| *beta = start[j]);
        }
        let start = (&mut beta[..], self.start.is_some());
        let ending = self.newton.fit_or_restart(&columns, start, |bound, _| bound >= ceiling);
        self.stalled |= ending == Ending::Stalled;
        (Point { terms, beta, deviance: self.newton.deviance }, ending)
    }

    /// Of the terms that may replace `leaving` and have at most `room` columns, those with the largest scores
    /// at the last fit.
    fn shortlist(&mut self, leaving: usize, room: usize) -> Vec<usize> {
        let (terms, inside) = (&self.candidates.terms, &self.point.terms);
        let is_open = |&term: &usize| {
            terms[term].columns.len() <= room
                && !inside.contains(&term)
                && self.candidates.may_swap(inside, leaving, term)
        };
        let open: Vec<_> = (0..terms.len()).filter(is_open).collect();
        let columns = self.candidates.columns(open.iter().copied());
        let (mut score, mut information) = (vec![0.0; columns.len()], vec![0.0; columns.len()]);
        self.newton.likelihood.score(&columns, &mut score);
        self.newton.likelihood.diagonal(&columns, &mut information);
        let gain = |k: usize| score[k] * score[k] / information[k].max(f64::MIN_POSITIVE);
        let gains = self.candidates.spans(&open).map(|(_, span)| span.map(gain).sum::<f64>());
        let mut ranked: Vec<_> = gains.zip(open.iter().copied()).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(SHORTLIST).map(|(_, term)| term).collect()
    }
}

impl Position for Refits<'_> {
    fn point(&self) -> &Point {
        &self.point
    }

    fn with(&mut self, term: usize, ceiling: f64) -> f64 {
        self.fit(&[], &[term], ceiling).0.deviance
    }

    fn without(&mut self, place: usize, ceiling: f64) -> f64 {
        self.fit(&[self.point.terms[place]], &[], ceiling).0.deviance
    }

    fn swap(&mut self, mut ceiling: f64, room: usize) -> Option<(usize, usize)> {
        let mut best = None;
        for place in self.candidates.fixed..self.point.terms.len() {
            let leaving = self.point.terms[place];
            self.fit(&[leaving], &[], f64::INFINITY);
            for entering in self.shortlist(leaving, room + self.candidates.width(&[leaving])) {
                let deviance = self.fit(&[leaving], &[entering], ceiling).0.deviance;
                if deviance < ceiling {
                    (ceiling, best) = (deviance, Some((leaving, entering)));
                }
            }
        }
        best
    }

    fn change(&mut self, leaving: &[usize], entering: &[usize]) {
        let (point, ending) = self.fit(leaving, entering, f64::INFINITY);
        self.start = (ending == Ending::Converged).then(|| {
            let mut start = vec![0.0; self.newton.likelihood.width()];
            let columns = self.candidates.columns(point.terms.iter().copied());
            columns.into_iter().zip(&point.beta).for_each(|(j, &beta)| start[j] = beta);
            start
        });
        self.point = point;
    }

    fn has_stalled(&self) -> bool {
        self.stalled
    }
}

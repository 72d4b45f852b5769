//! The data sets that differ from the sample in xⱼᵀy alone, and what is selected on each.
//!
//! They are indexed by b, the full model's estimate of βⱼ. With P(b) the least deviance when βⱼ is held
//! at b, the statistic has moved by t = P′(b)/2, and the deviance has become D(β) − 2·t·βⱼ plus a constant.
//! For least squares that is y shifted along the part of xⱼ that the other columns do not explain.

use super::selector::{Choice, Selector};
use super::shifted::{Quadratic, Tilt, Tilted};
use crate::candidates::Candidates;
use crate::likelihood::Likelihood;
use crate::loss::Loss;
use crate::math::Square;
use crate::newton::Newton;

/// The ML fit of every term. Its arrays have a place for each column, in the model or not.
#[derive(Debug)]
pub struct FullFit {
    /// The model's columns: every term's, less any that are aliased.
    pub columns: Vec<usize>,
    pub beta: Vec<f64>,
    pub information: Square,
    /// The inverse of the information of the model's columns, and 0 elsewhere.
    pub inverse: Square,
    pub deviance: f64,
    pub loss: Loss,
}

/// How a data set is formed, and selected on.
#[derive(Debug, Clone, Copy)]
pub enum Rerun<'a> {
    /// The selector, on the quadratic model of the deviance at the full fit.
    Quadratic,
    /// The selector, on this likelihood with a tilt.
    Exact(&'a dyn Likelihood),
    /// The best of a few models, each refitted on this likelihood with a tilt.
    Shortlist(&'a dyn Likelihood, &'a [Choice]),
}

/// The selection at one b.
#[derive(Debug, Clone)]
pub struct Probe {
    pub b: f64,
    /// P(b) and t, but for a linear term in P that is the same at every b.
    pub profile: f64,
    pub tilt: f64,
    pub choice: Choice,
    /// βⱼ in the chosen model, or `None` if its term is not there.
    pub coefficient: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    pub full: &'a FullFit,
    pub candidates: &'a Candidates,
    pub selector: &'a dyn Selector,
    pub rerun: Rerun<'a>,
    pub term: usize,
    pub column: usize,
}

impl Line<'_> {
    /// The sample itself, on which `choice` was selected.
    pub fn observed(&self, choice: &Choice) -> Probe {
        let b = self.full.beta[self.column];
        match self.rerun {
            Rerun::Quadratic => self.on_parabola(b, choice.clone()),
            Rerun::Exact(_) | Rerun::Shortlist(..) => self.record(b, 0.0, 0.0, choice.clone()),
        }
    }

    /// The selection at `b`, or `None` if the full model cannot be fitted there.
    pub fn probe(&self, b: f64) -> Option<Probe> {
        let FullFit { beta, information, inverse, deviance, loss, .. } = self.full;
        // To first order, the other estimates follow b by their regression on it.
        let step = (b - beta[self.column]) / inverse[(self.column, self.column)];
        let mut centre: Vec<_> =
            beta.iter().zip(inverse.row(self.column)).map(|(beta, v)| beta + step * v).collect();
        centre[self.column] = b;
        let (likelihood, fixed_information) = match self.rerun {
            Rerun::Quadratic => {
                let likelihood = Quadratic::new(information, &centre, *deviance, *loss);
                return Some(
                    self.on_parabola(b, self.selector.select(&likelihood, self.candidates)),
                );
            }
            Rerun::Exact(likelihood) => (likelihood, None),
            Rerun::Shortlist(likelihood, _) => (likelihood, Some(information)),
        };
        let afresh =
            || (0..centre.len()).map(|j| if j == self.column { b } else { likelihood.start(j) });
        let (profile, slope) = self
            .profile(&Tilted::new(likelihood, Tilt::default(), fixed_information), &centre)
            .or_else(|| self.profile(likelihood, &Vec::from_iter(afresh())))?;
        // The constant keeps the least deviance a unit over the sample's, and so safely positive. A profiled
        // one is that already, and its size matters.
        let margin = if loss.profiled_rows().is_some() { 0.0 } else { loss.unit() };
        let constant = 2.0 * slope * b - profile + deviance + margin;
        let tilted = Tilted::new(
            likelihood,
            Tilt { column: self.column, slope, constant },
            fixed_information,
        );
        let mut choice = match self.rerun {
            Rerun::Shortlist(_, starts) => {
                let value = |choice: &Choice| loss.value(choice.deviance) + choice.penalty;
                let refits =
                    starts.iter().map(|start| self.selector.refit(&tilted, self.candidates, start));
                refits.min_by(|a, b| value(a).total_cmp(&value(b)))?
            }
            Rerun::Quadratic | Rerun::Exact(_) => self.selector.select(&tilted, self.candidates),
        };
        choice.deviance -= margin;
        Some(self.record(b, profile - deviance, slope, choice))
    }

    /// P(b) and P′(b)/2, from a start whose βⱼ is b.
    fn profile(&self, likelihood: &dyn Likelihood, start: &[f64]) -> Option<(f64, f64)> {
        let (columns, mut newton) = (&self.full.columns, Newton::new(likelihood));
        let mut beta: Vec<_> = columns.iter().map(|&j| start[j]).collect();
        let held = columns.iter().position(|&j| j == self.column)?;
        let slope = newton.profile(columns, &mut beta, held)?;
        Some((newton.deviance, slope / 2.0))
    }

    /// A quadratic P is taken around b = 0, which keeps its digits however far away the estimate is.
    fn on_parabola(&self, b: f64, choice: Choice) -> Probe {
        let tilt = b / self.full.inverse[(self.column, self.column)];
        self.record(b, b * tilt, tilt, choice)
    }

    fn record(&self, b: f64, profile: f64, tilt: f64, choice: Choice) -> Probe {
        let selected = choice.terms.contains(&self.term);
        let coefficient = selected.then(|| choice.coefficient(self.candidates, self.column));
        Probe { b, profile, tilt, choice, coefficient }
    }
}

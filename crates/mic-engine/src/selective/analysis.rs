//! A fit made ready for selective inference, one column at a time.

use std::sync::OnceLock;

use super::excluded::Search;
use super::line::{FullFit, Line, Probe, Rerun};
use super::selector::{Choice, Selector};
use super::truncated::SelectiveTest;
use super::unavailable::Unavailable;
use crate::candidates::Candidates;
use crate::checked::CheckedSample;
use crate::error::{Error, require};
use crate::estimator::Fitted;
use crate::glm::{GlmFit, refit};
use crate::inference::Wald;
use crate::likelihood::Geometry;
use crate::math::square::SINGULAR;
use crate::math::{HUGE, Square};
use crate::model::Model;
use crate::sample::Sample;
use crate::selection::Selection;
use crate::warning::Warning;

/// From this many rows on, the quadratic model of a likelihood finds the models that compete.
const MANY_ROWS: usize = 5000;

/// An edge that is over this many standard errors from the estimate moves no limit by 10⁻⁴ of one, so the
/// quadratic model's is good enough.
const DISTANT: f64 = 7.0;

/// If the quadratic model's deviance is never off by more than this, it can mistake the order of two
/// models only in a near tie, and so move an edge by about 0.03 standard errors at most.
const NEARLY_QUADRATIC: f64 = 0.2;

/// Intervals and tests for the selected terms of a fit, which allow for their selection.
///
/// Each is for a coefficient of the **full** model, with every candidate term, and holds given that its
/// own term was selected. [`column`](Self::column) does the work for one, and can be called from many
/// threads at once. The [module](super) has the method.
#[derive(Debug)]
pub struct Selective {
    data: CheckedSample,
    candidates: Candidates,
    selector: Box<dyn Selector>,
    observed: Choice,
    full: FullFit,
    full_refit: GlmFit,
    sigma: Option<f64>,
    /// Whether a GLM's reruns are on its quadratic model first.
    many_rows: bool,
    nearly_quadratic: OnceLock<bool>,
}

impl Selective {
    /// For what `selector` has `fitted` to `sample`: a model, its deviance, and its criterion with the
    /// likelihood's [constant](crate::Likelihood::constant).
    ///
    /// # Errors
    /// If the full model has no sound fit, or the model did not come from these data.
    #[doc(hidden)]
    pub fn new(
        selection: &Selection,
        sample: &Sample<'_>,
        selector: Box<dyn Selector>,
        fitted: (&Model, f64, f64),
    ) -> Result<Self, Unavailable> {
        let (data, candidates) = selection.apply(sample).map_err(|_| Unavailable::OtherData)?;
        let observed = observed(&data, &candidates, fitted).ok_or(Unavailable::OtherData);
        if candidates.wide {
            return Err(Unavailable::Wide);
        }
        if data.is_robust() {
            return Err(Unavailable::Robust);
        }
        // These fits leave out some aliased columns, and which ones depends on the response.
        if candidates.dependence.is_some() && !selector.is_global()
            || candidates.has_aliased_group()
        {
            return Err(Unavailable::Aliased);
        }
        let full_refit = refit(&data, sample, &candidates.basis(&[]));
        let doubts = [
            (Warning::IllConditioned, Unavailable::IllConditioned),
            (Warning::Separation, Unavailable::Separation),
            (Warning::Monotone, Unavailable::NoMaximum),
            (Warning::Boundary, Unavailable::NoMaximum),
            (Warning::NoInflation, Unavailable::NoMaximum),
            (Warning::NotConverged, Unavailable::NotConverged),
            (Warning::PerfectFit, Unavailable::PerfectFit),
        ];
        let warnings = [&candidates.warnings(&[]), full_refit.warnings()].concat();
        if let Some((_, reason)) = doubts.iter().find(|(warning, _)| warnings.contains(warning)) {
            return Err(*reason);
        }
        let (observed, full) = (observed?, full_fit(&data, &candidates, &full_refit)?);
        let many_rows = data.n >= MANY_ROWS;
        Ok(Self {
            data,
            candidates,
            selector,
            observed,
            full,
            full_refit,
            sigma: None,
            many_rows,
            nearly_quadratic: OnceLock::new(),
        })
    }

    /// Takes the errors' standard deviation σ as known, for a row of weight 1. The selection is unchanged.
    ///
    /// # Errors
    /// Unless `sigma` is positive and the fit is by least squares.
    pub fn sigma(self, sigma: f64) -> Result<Self, Error> {
        require(
            self.data.family().is_least_squares(),
            "sigma",
            "left out unless the fit is by least squares",
        )?;
        require((1.0 / HUGE..HUGE).contains(&sigma), "sigma", "positive, from 1e-100 to 1e100")?;
        Ok(Self { sigma: Some(sigma), ..self })
    }

    /// The ML fit of every candidate term, whose coefficients are the targets.
    pub fn full(&self) -> &GlmFit {
        &self.full_refit
    }

    /// The columns of `x` that are in the selected model, in order.
    pub fn columns(&self) -> Vec<usize> {
        let columns = self.candidates.columns(self.observed.terms.iter().copied());
        let mut columns: Vec<_> = columns.iter().filter_map(|j| j.checked_sub(1)).collect();
        columns.sort_unstable();
        columns
    }

    /// Inference for one column of `x`. For a column of a group, the condition is that the group was
    /// selected. A kept column is always selected, so it has the full model's own interval.
    ///
    /// # Errors
    /// If the column was not selected, or a refit of the full model fails.
    pub fn column(&self, column: usize) -> Result<SelectiveTest, Unavailable> {
        self.column_until(column, &|| false)
    }

    /// As [`Self::column`], but asks before each rerun of the selection whether it has been `cancelled`.
    ///
    /// # Errors
    /// As [`Self::column`], or [`Unavailable::Cancelled`].
    pub fn column_until(
        &self,
        column: usize,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<SelectiveTest, Unavailable> {
        let wald =
            self.full_refit.inference().slopes.get(column).ok_or(Unavailable::NotSelected)?;
        self.test(column + 1, *wald, cancelled)
    }

    /// Inference for the intercept, as for a column.
    ///
    /// # Errors
    /// As [`Self::column`].
    pub fn intercept(&self) -> Result<SelectiveTest, Unavailable> {
        self.test(0, self.full_refit.inference().intercept, &|| false)
    }

    fn test(
        &self,
        column: usize,
        wald: Option<Wald>,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<SelectiveTest, Unavailable> {
        let owns = |&term: &usize| self.candidates.terms[term].columns.contains(&column);
        let term =
            self.observed.terms.iter().copied().find(owns).ok_or(Unavailable::NotSelected)?;
        if self.candidates.aliased_columns().contains(&column) {
            return Err(Unavailable::Aliased);
        }
        let mut wald = wald.ok_or(Unavailable::IllConditioned)?;
        if let Some(sigma) = self.sigma {
            let df = (self.data.n - self.full_refit.rank()) as f64;
            let estimated = (self.full_refit.deviance() / df).sqrt();
            wald = Wald::normal(wald.estimate, wald.standard_error / estimated * sigma);
        }
        let always = term < self.candidates.fixed;
        let excluded =
            if always { Vec::new() } else { self.excluded(term, column, wald, cancelled)? };
        Ok(SelectiveTest::new(wald, excluded))
    }

    fn excluded(
        &self,
        term: usize,
        column: usize,
        wald: Wald,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Vec<(f64, f64)>, Unavailable> {
        let (full, candidates, selector) = (&self.full, &self.candidates, self.selector.as_ref());
        let run = |rerun: Rerun<'_>| {
            let line = Line { full, candidates, selector, rerun, term, column };
            let mut search = Search::new(line, line.observed(&self.observed), cancelled);
            search.excluded().map(|excluded| (excluded, search.probes))
        };
        if self.data.family().geometry() == Geometry::Quadratic {
            return Ok(run(Rerun::Quadratic)?.0);
        }
        let likelihood = &*self.data.likelihood();
        // Without a canonical link the tilt holds in large samples only, as the quadratic model does. That
        // stands in where the full model has no maximum along the line, if it too selects the term.
        let exact = || match run(Rerun::Exact(likelihood)) {
            Err(Unavailable::NotConverged) if likelihood.geometry() == Geometry::General => {
                let line =
                    Line { full, candidates, selector, rerun: Rerun::Quadratic, term, column };
                let at_fit = line.probe(full.beta[column]).and_then(|probe| probe.coefficient);
                at_fit.ok_or(Unavailable::NotConverged).and_then(|_| run(Rerun::Quadratic))
            }
            other => other,
        };
        // A tilt as large as a strong term's can leave an irregular likelihood with no maximum, which is slow to find out.
        if !((self.many_rows || likelihood.is_irregular()) && selector.is_global()) {
            return Ok(exact()?.0);
        }
        let (excluded, probes) = run(Rerun::Quadratic)?;
        let distant = |edge: f64| (edge - wald.estimate).abs() > DISTANT * wald.standard_error;
        if distant(0.0) && excluded.iter().all(|&(low, high)| distant(low) && distant(high)) {
            return Ok(excluded);
        }
        if !self.many_rows || !*self.nearly_quadratic.get_or_init(|| self.is_nearly_quadratic()) {
            return Ok(exact()?.0);
        }
        Ok(run(Rerun::Shortlist(likelihood, &self.shortlist(term, probes)))?.0)
    }

    /// Whether the deviance rises as its quadratic model says when any one penalised coefficient is moved
    /// towards 0, by as much as decides a selection. It does not for a rare indicator, however many rows
    /// there are.
    fn is_nearly_quadratic(&self) -> bool {
        let FullFit { beta, inverse, deviance, loss, .. } = &self.full;
        let (all, mut likelihood) = (Vec::from_iter(0..beta.len()), self.data.likelihood_by_rows());
        let (candidates, precision) = (&self.candidates, loss.precision(*deviance));
        candidates.columns(candidates.fixed..candidates.terms.len()).into_iter().all(|j| {
            let step = (candidates.penalty / precision / inverse[(j, j)]).sqrt().copysign(beta[j]);
            let moved: Vec<_> =
                beta.iter().zip(inverse.row(j)).map(|(beta, v)| beta - step * v).collect();
            let rise = precision * (likelihood.move_to(&all, &moved) - deviance);
            (rise - candidates.penalty).abs() < NEARLY_QUADRATIC
        })
    }

    /// The distinct models among some probes, and the selected one without `term` and its products.
    fn shortlist(&self, term: usize, probes: Vec<Probe>) -> Vec<Choice> {
        let leaving = self.candidates.with_products(&self.observed.terms, term);
        let mut without = Choice { terms: Vec::new(), beta: Vec::new(), ..self.observed };
        for ((_, span), &t) in self.candidates.spans(&self.observed.terms).zip(&self.observed.terms)
        {
            if !leaving.contains(&t) {
                without.terms.push(t);
                without.beta.extend(&self.observed.beta[span]);
            }
        }
        let same = |a: &Choice, b: &Choice| {
            a.terms == b.terms && a.beta.iter().zip(&b.beta).all(|(a, b)| (*a < 0.0) == (*b < 0.0))
        };
        let mut distinct = vec![self.observed.clone()];
        for choice in probes.into_iter().map(|probe| probe.choice).chain([without]) {
            if !distinct.iter().any(|other| same(other, &choice)) {
                distinct.push(choice);
            }
        }
        distinct
    }
}

/// A model as a choice among the candidates, or `None` if it has not that deviance on these data.
fn observed(
    data: &CheckedSample,
    candidates: &Candidates,
    (model, reported, objective): (&Model, f64, f64),
) -> Option<Choice> {
    let all = (model.family() == data.family() && model.coefficients().len() == data.p())
        .then(|| data.coordinates(model))?;
    let used = |&t: &usize| {
        t < candidates.fixed || candidates.terms[t].columns.iter().any(|&j| all[j] != 0.0)
    };
    let terms: Vec<_> = (0..candidates.terms.len()).filter(used).collect();
    let columns = candidates.columns(terms.iter().copied());
    let beta: Vec<_> = columns.iter().map(|&j| all[j]).collect();
    let mut likelihood = data.likelihood_by_rows();
    let deviance = likelihood.move_to(&columns, &beta);
    let (loss, constant) = (likelihood.loss(), likelihood.constant());
    // The constant has the size of the terms that cancel in a deviance.
    let rounding = 1e-6 * deviance + 1e-12 * (loss.unit() + constant.abs());
    let penalty = objective - constant - loss.value(deviance);
    ((deviance - reported).abs() <= rounding).then_some(Choice { terms, beta, deviance, penalty })
}

fn full_fit(
    data: &CheckedSample,
    candidates: &Candidates,
    fit: &GlmFit,
) -> Result<FullFit, Unavailable> {
    let (all, used) = (Vec::from_iter(0..data.x.width()), candidates.basis(&[]));
    let (beta, mut likelihood) = (data.coordinates(fit.model()), data.likelihood_by_rows());
    let (deviance, mut information) = (likelihood.move_to(&all, &beta), Square::default());
    likelihood.information(&all, &mut information);
    let (mut block, mut inverse) = (Square::default(), Square::default());
    block.select(&information, &used);
    if block.invert() < SINGULAR {
        return Err(Unavailable::IllConditioned);
    }
    inverse.reset(all.len());
    for (a, &i) in used.iter().enumerate() {
        used.iter().enumerate().for_each(|(b, &j)| inverse[(i, j)] = block[(a, b)]);
    }
    Ok(FullFit { columns: used, beta, information, inverse, deviance, loss: data.loss() })
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;
    use crate::family::Family;
    use crate::likelihood::Likelihood;
    use crate::random::{Noise, Random};

    /// Fits every subset.
    #[derive(Debug)]
    struct Enumeration;

    impl Selector for Enumeration {
        fn select(&self, likelihood: &dyn Likelihood, candidates: &Candidates) -> Choice {
            let count = candidates.terms.len();
            let subsets = (1..1 << count)
                .step_by(2)
                .map(|mask| (0..count).filter(|t| mask >> t & 1 == 1).collect());
            let fits = subsets.map(|terms| Choice::refit(likelihood, candidates, terms, None));
            let value = |fit: &Choice| likelihood.loss().value(fit.deviance) + fit.penalty;
            fits.min_by(|a, b| value(a).total_cmp(&value(b))).unwrap()
        }

        fn is_global(&self) -> bool {
            true
        }
    }

    /// Selects the one column where its estimate is outside (−0.2, 0.2) and (0.3, 0.4).
    #[derive(Debug)]
    struct TwoGaps;

    impl Selector for TwoGaps {
        fn select(&self, likelihood: &dyn Likelihood, candidates: &Candidates) -> Choice {
            let full = Choice::refit(likelihood, candidates, vec![0, 1], None);
            let out = full.beta[1].abs() < 0.2 || (0.3..0.4).contains(&full.beta[1]);
            if out { Choice::refit(likelihood, candidates, vec![0], None) } else { full }
        }

        fn is_global(&self) -> bool {
            false
        }
    }

    /// Correlated columns, of which the second is a rare indicator if its effect is over 0.3.
    fn analyse(
        family: Family,
        n: usize,
        beta: &[f64],
        selector: Box<dyn Selector>,
        seed: u8,
    ) -> Selective {
        let mut random = Random::new([seed; 32]);
        let mut x = Array2::from_shape_simple_fn((n, beta.len()), || random.normal());
        for mut row in x.rows_mut() {
            (1..beta.len()).for_each(|j| row[j] += 0.7 * row[j - 1]);
            if beta.get(1).is_some_and(|&beta| beta > 0.3) {
                row[1] = f64::from(row[1] > 2.5);
            }
        }
        let means = x
            .rows()
            .into_iter()
            .map(|row| family.mean(row.iter().zip(beta).map(|(x, b)| x * b).sum()));
        let y: Array1<_> =
            means.map(|mean| family.draw(mean, Noise::new(1.0, None), &mut random)).collect();
        let (selection, sample) = (Selection::new(family), Sample::new(x.view(), y.view()));
        let (data, candidates) = selection.apply(&sample).unwrap();
        let likelihood = &*data.likelihood();
        let choice = selector.select(likelihood, &candidates);
        let model = data.model(&candidates.columns(choice.terms), &choice.beta);
        let objective = data.loss().value(choice.deviance) + choice.penalty + likelihood.constant();
        Selective::new(&selection, &sample, selector, (&model, choice.deviance, objective)).unwrap()
    }

    #[test]
    fn the_shortcut_for_many_rows_gives_the_exact_intervals() {
        let mut compared = [0; 2];
        for seed in 0..12 {
            let (family, size) =
                [(Family::Binomial, 2.0), (Family::Poisson, 1.0)][usize::from(seed % 2)];
            let beta =
                [0.06, if seed < 4 { 0.4 } else { 0.02 }, 0.03, 0.15].map(|beta| beta * size);
            let quick = analyse(family, MANY_ROWS, &beta, Box::new(Enumeration), seed);
            let exact = Selective {
                many_rows: false,
                ..analyse(family, MANY_ROWS, &beta, Box::new(Enumeration), seed)
            };
            let shortlisted = quick.is_nearly_quadratic();
            for j in quick.columns() {
                let [quick, exact] = [&quick, &exact].map(|both| both.column(j).unwrap());
                let (ours, expected) = (quick.interval(0.95), exact.interval(0.95));
                let gap = (ours.0 - expected.0).abs().max((ours.1 - expected.1).abs());
                assert!(
                    gap < 0.002 * exact.full().standard_error,
                    "{seed}, {j}: {quick:?} {exact:?}"
                );
                assert!(
                    (quick.ln_p_value() / exact.ln_p_value() - 1.0).abs() < 0.01,
                    "{seed}, {j}"
                );
                compared[usize::from(shortlisted)] +=
                    usize::from(exact.full().statistic().abs() < 6.0);
            }
        }
        assert!(compared[0] >= 3 && compared[1] >= 6, "{compared:?}");
    }

    #[test]
    fn a_term_that_is_out_in_two_intervals_gets_their_union() {
        for &family in &Family::ALL[..5] {
            let test = analyse(family, 150, &[0.65], Box::new(TwoGaps), 1).column(0).unwrap();
            let edges: Vec<_> =
                test.excluded().iter().flat_map(|&(low, high)| [low, high]).collect();
            let close = edges
                .iter()
                .zip([-0.2, 0.2, 0.3, 0.4])
                .all(|(ours, edge)| (ours - edge).abs() < 0.002);
            assert!(edges.len() == 4 && close, "{family}: {test:?}");
        }
    }
}

//! Hands prepared data to a method, and takes its answer back to the data's own scale.

use std::borrow::Cow;

use mic_core::{Ability, Fitted, Intercept, Layout, LinearPredictor, Model, Warning};
use ndarray::Array2;

use super::aliasing::{UsableColumns, select};
use super::fit::Fit;
use super::prepared::Data;
use super::structure::Rules;
use crate::LEVEL;
use crate::error::{Error, Result};
use crate::estimate::{Coefficient, Estimate, FitWarning};
use crate::methods::Method;
use crate::monitor::{Monitor, cancellable};
use crate::problem::{Problem, ReportContext, Streams};
use crate::text::some_of;

/// What a fit needs besides its data and its method.
#[derive(Clone)]
#[non_exhaustive]
pub struct Control {
    /// Where randomness comes from.
    pub streams: Streams,
    /// The [standardised](Fit::standardised) fit of the method that [`Method::start`] names.
    pub start: Option<Model>,
    /// Hears of progress.
    pub monitor: Option<Monitor>,
    /// The level of the selective intervals, which is [`LEVEL`] unless set. `None` skips them.
    pub selective: Option<f64>,
    /// The level of the other intervals if the selective ones are skipped. Otherwise they all have one level.
    pub(crate) level: f64,
}

impl Control {
    /// The level of every interval.
    pub(super) fn level(&self) -> f64 {
        self.selective.unwrap_or(self.level)
    }
}

impl Default for Control {
    fn default() -> Self {
        Self {
            streams: Streams::default(),
            start: None,
            monitor: None,
            selective: Some(LEVEL),
            level: LEVEL,
        }
    }
}

/// The data as one method gets them: without the columns that it has no use for.
struct MethodData<'a> {
    data: &'a Data,
    /// The places in `data` of the columns of `x`.
    columns: Vec<usize>,
    x: Cow<'a, Array2<f64>>,
    groups: Option<Vec<usize>>,
    /// Pairs of the places in `x` of a product and a part.
    hierarchy: Vec<(usize, usize)>,
    /// The places in `x` of the columns that every model must have.
    keep: Vec<usize>,
    intercept: Intercept,
}

impl Data {
    /// Fits `method`.
    ///
    /// # Errors
    /// If the method cannot fit these data, or the fit is [cancelled](Error::Cancelled).
    pub fn fit(&self, method: &Method, control: &Control) -> Result<Fit> {
        cancellable(|| self.fit_or_unwind(method, control))
    }

    fn fit_or_unwind(&self, method: &Method, control: &Control) -> Result<Fit> {
        method.check_width(self.p())?;
        let view = MethodData::new(self, method)?;
        let mut problem = view.problem(control.streams);
        problem.penalises_groups = self.penalises_groups(method);
        problem.selective = control.selective;
        problem.monitor = control.monitor.as_ref();
        problem.start = control.start.as_ref().map(|start| view.restrict(start)).transpose()?;
        let estimate = method.fit_prepared(&problem)?;
        let unfit = |error| Error::of_estimator(error, self.request.syntax);
        view.conclude(method, estimate, &problem, control.level()).map_err(unfit)
    }

    /// Fits `method` from the fit of `start`, if there is one.
    ///
    /// # Errors
    /// As [`Self::fit`], for either.
    pub fn fit_from(
        &self,
        method: &Method,
        start: Option<&Method>,
        control: &Control,
    ) -> Result<Fit> {
        let mut control = control.clone();
        if let Some(start) = start {
            let fit = self.fit(start, &Control { selective: None, ..control.clone() })?;
            control.start = Some(fit.standardised.model(self.family()));
        }
        self.fit(method, &control)
    }

    /// Lends a method from outside the problem that a built-in one would get. Its columns are the
    /// [fitted](Self::fitted_columns) ones.
    pub fn with_problem<T>(&self, streams: Streams, work: impl FnOnce(&Problem) -> T) -> T {
        let columns = self.columns.distinct.clone();
        let view = MethodData::of(self, columns, &self.keep, self.intercept(), self.usual_rules());
        work(&view.problem(streams))
    }

    /// The BIC of the maximum likelihood fit of some columns, on the standardised scale.
    pub fn standardised_bic(&self, columns: &[usize]) -> Option<f64> {
        let problem = Problem { intercept: self.intercept(), ..self.problem(self.x.view()) };
        problem.refit(columns.iter().copied()).ok().map(|refit| refit.bic())
    }
}

impl<'a> MethodData<'a> {
    /// The data for `method`, which may keep further columns, or have its own intercept or rules. Each can
    /// change which of some aliased columns stay.
    fn new(data: &'a Data, method: &Method) -> Result<Self> {
        let (mut keep, intercept) = (method.keep(), method.intercept().unwrap_or(data.intercept()));
        let rules = if method.kind().selects_subsets {
            data.subset_rules()
        } else {
            let hierarchy = data.penalises_groups(method) && data.has_hierarchy();
            Rules { hierarchy, ..data.usual_rules() }
        };
        keep.extend(&data.keep);
        keep.extend(data.parts_of(&keep, rules));
        let is_usual = keep == data.keep
            && intercept == data.intercept()
            && (rules == data.usual_rules() || !data.columns.has_copies);
        let reduced = (!is_usual).then(|| data.reduce(&keep, intercept, rules)).transpose()?;
        let UsableColumns { distinct, independent, .. } = reduced.as_ref().unwrap_or(&data.columns);
        let columns = if method.kind().needs_full_rank { independent } else { distinct };
        Ok(Self::of(data, columns.clone(), &keep, intercept, rules))
    }

    fn of(
        data: &'a Data,
        columns: Vec<usize>,
        keep: &[usize],
        intercept: Intercept,
        rules: Rules,
    ) -> Self {
        let groups = || columns.iter().map(|&j| data.term_of[j]).collect();
        Self {
            data,
            x: select(&data.x, &columns),
            groups: rules.whole_terms.then(groups),
            hierarchy: data.hierarchy_among(&columns, rules),
            keep: (0..columns.len()).filter(|&k| keep.contains(&columns[k])).collect(),
            intercept,
            columns,
        }
    }

    fn layout(&self) -> Layout {
        self.data.layout().restricted_to(&self.columns)
    }

    fn problem(&self, streams: Streams) -> Problem<'_> {
        let data = self.data;
        let context = ReportContext {
            names: self.columns.iter().map(|&j| data.names()[j].as_str()).collect(),
            scale: if data.request.standardise { ", on standardised data" } else { "" },
            syntax: data.request.syntax,
        };
        Problem {
            groups: self.groups.as_deref(),
            hierarchy: &self.hierarchy,
            is_invariant: true,
            keep: self.keep.clone(),
            penalty_factors: (data.penalty_factors.as_ref())
                .map(|factors| self.columns.iter().map(|&j| factors[j]).collect()),
            intercept: self.intercept,
            layout: data.own_layout.map(|_| self.layout()),
            // Separate streams ask for the numbers that a simulation would give.
            order_by_relevance: matches!(streams, Streams::Seed(_)),
            is_parallel: true,
            report_context: Some(context),
            streams,
            ..data.problem(self.x.view())
        }
    }

    /// A model of all the data's columns, as one of the view's.
    fn restrict(&self, model: &Model) -> Result<Model> {
        let slopes = self.columns.iter().map(|&j| model.coefficients().get(j).copied());
        let short = || Error::Fit("the fit to start from has too few coefficients".into());
        let slopes = slopes.collect::<Option<_>>().ok_or_else(short)?;
        Ok(Model::new(model.family(), model.intercept(), slopes).with_layout(self.layout()))
    }

    /// Takes `estimate` back to the data's own scale, and adds what the maximum likelihood refit gives.
    fn conclude(
        &self,
        method: &Method,
        mut estimate: Estimate,
        problem: &Problem,
        level: f64,
    ) -> mic_core::Result<Fit> {
        let (data, spread) = (self.data, self.data.response_scale.spread);
        let refit = problem.refit(estimate.selected())?;
        let (family, sample) = (data.family(), problem.sample());
        let model = estimate.model(family);
        let deviance = model.deviance(&sample)?;
        let warnings = self.warnings(method, &estimate, refit.warnings());

        let mut slopes = vec![None; data.p()];
        let mut standardised = vec![Coefficient::default(); data.p()];
        for (&j, slope) in self.columns.iter().zip(&estimate.slopes) {
            (slopes[j], standardised[j]) = (Some(slope.times(data.unit(j))), *slope);
        }
        let layout = self.layout();
        let mut intercept = self.unstandardised_intercept(&estimate, &layout.first());
        for predictor in layout.further() {
            if let Some(ones) = predictor.intercept {
                slopes[self.columns[ones]] =
                    Some(self.unstandardised_intercept(&estimate, &predictor));
            }
        }
        let mut baselines = Vec::new();
        if family.has(Ability::Survival) {
            baselines = model.baselines(&sample)?;
            // The baseline hazard takes up what centring the columns has left.
            let shift = std::mem::take(&mut intercept).beta;
            for baseline in &mut baselines {
                baseline.centre -= shift;
            }
        }
        let has_own_dispersion = family.has_scale() && !family.is_least_squares();
        (estimate.slopes, estimate.layout) = (standardised, Some(data.layout()));
        Ok(Fit {
            kind: method.kind(),
            intercept,
            slopes,
            deviance: deviance * spread * spread,
            // Dividing y by s multiplies each row's density by s.
            bic: refit.bic() + 2.0 * data.n() as f64 * libm::log(spread),
            log_likelihood: refit.log_likelihood() - data.n() as f64 * libm::log(spread),
            parameters: refit.parameters(),
            theta: if family.has_theta() { model.theta(&sample)? } else { None },
            dispersion: if has_own_dispersion { refit.dispersion() } else { data.dispersion() },
            baselines,
            standardised: estimate,
            standardised_bic: refit.bic(),
            warnings,
            stability: None,
            level,
        })
    }

    /// The value of a linear `predictor` where every raw column is 0. On the standardised scale that is cᵀb, with
    /// c = (1, −centre/spread, …), and so has the variance cᵀVc.
    fn unstandardised_intercept(
        &self,
        estimate: &Estimate,
        predictor: &LinearPredictor,
    ) -> Coefficient {
        let (ones, part) = (predictor.intercept, &predictor.slopes);
        let (data, response) = (self.data, self.data.response_scale);
        let standardised =
            ones.map_or(estimate.intercept.unwrap_or_default(), |k| estimate.slopes[k]);
        let slopes = self.columns[part.clone()].iter().zip(&estimate.slopes[part.clone()]);
        let shift: f64 = slopes.map(|(&j, b)| b.beta * data.unit(j) * data.scales[j].centre).sum();
        let beta = response.centre + response.spread * standardised.beta - shift;
        let wald = standardised.wald.zip(estimate.report.covariance.as_ref());
        let wald = wald.map(|(mut wald, covariance)| {
            let origin = |k: usize| {
                let scale = data.scales[self.columns[k]];
                (k + 1, scale.centre / -scale.spread)
            };
            let slopes = estimate.selected().into_iter().filter(|k| part.contains(k)).map(origin);
            let c: Vec<_> = [(ones.map_or(0, |k| k + 1), 1.0)].into_iter().chain(slopes).collect();
            let row = |&(i, a): &(usize, f64)| {
                c.iter().map(|&(j, b)| a * covariance[[i, j]] * b).sum::<f64>()
            };
            wald.estimate = beta;
            wald.standard_error = response.spread * c.iter().map(row).sum::<f64>().sqrt();
            wald
        });
        Coefficient { beta, wald, ..Coefficient::default() }
    }

    /// What to do when the chosen λ is the last of its path.
    fn advice_on_path(&self, method: &Method) -> String {
        let (data, syntax) = (self.data, self.data.request.syntax);
        let is_given = |name: &&str| method.values().given(name).is_some();
        if let Some(end) = ["min_ratio", "lambdas"].into_iter().find(is_given) {
            let end = syntax.of(end);
            return format!("; without {end} the path goes on until the criterion turns");
        }
        let other = if data.p() + 1 < data.n() { "full" } else { "mic" };
        format!("; compare it with {}", syntax.with("method", other))
    }

    fn warnings(
        &self,
        method: &Method,
        estimate: &Estimate,
        of_refit: &[Warning],
    ) -> Vec<FitWarning> {
        let (data, syntax) = (self.data, self.data.request.syntax);
        let explain = |warning: &Warning, context: &str| {
            let addition = match warning {
                Warning::Aliased(columns) => {
                    let names = columns.iter().map(|&k| &data.names()[self.columns[k]]);
                    format!(": {}", some_of(names))
                }
                Warning::NotProven => {
                    format!("; {} allows a longer search", syntax.of("node_budget"))
                }
                Warning::EndOfPath => self.advice_on_path(method),
                _ => String::new(),
            };
            FitWarning { name: warning.name(), message: format!("{context}{warning}{addition}") }
        };
        let mut warnings: Vec<_> =
            estimate.warnings.iter().map(|warning| explain(warning, "")).collect();
        // The refit's standard errors are not shown, and ridge holds aliased columns by design.
        for warning in of_refit {
            let matters = !matches!(warning, Warning::Aliased(_) | Warning::LoneCluster);
            if matters && !estimate.warnings.contains(warning) {
                warnings.push(explain(warning, "in the refit that gives the BIC, "));
            }
        }
        warnings.extend(estimate.report.warnings.iter().cloned());
        if data.request.grouped
            && data.has_groups()
            && !method.kind().takes_groups()
            && estimate.lambda.is_some()
        {
            let setting = syntax.of("grouped");
            let message = format!("{setting} does not apply, so dummies are selected one by one");
            warnings.push(FitWarning { name: "not-grouped", message });
        }
        warnings.extend(data.warnings.iter().cloned());
        warnings
    }
}

//! Checks and standardises the data of a model.

use std::borrow::Cow;

use mic_core::{Ability, Family, Intercept, Layout, Sample};
use mic_engine::Units;
use ndarray::{Array1, Array2, ArrayView2, s};

use super::aliasing::{UsableColumns, select};
use super::follow_up::FollowUp;
use super::response::{Response, constant};
use super::structure::{Rules, Structure};
use crate::design::{Design, Notes, Offset, Scale};
use crate::error::{Result, bad_input};
use crate::estimate::FitWarning;
use crate::formula;
use crate::problem::Problem;
use crate::request::Request;
use crate::table::DataTable;
use crate::terms::Term;

/// A table that is ready for any method.
///
/// Its columns are those of the model matrix: dummies and products, aliased ones included. Each linear
/// predictor of the family has them all, or those of its own terms, as the [layout](Self::layout) says.
pub struct Data {
    pub(super) source: String,
    pub(crate) request: Request,
    /// For least squares, the response is standardised after its offset is taken from it.
    pub(crate) response: Response,
    pub(super) response_scale: Scale,
    pub(crate) terms: Vec<Term>,
    /// The places in `terms` of each linear predictor's, and the layout that those give, if each has its own.
    pub(crate) parts: Option<Vec<Vec<usize>>>,
    pub(super) own_layout: Option<Layout>,
    pub(crate) offset: Option<Offset>,
    pub(super) names: Vec<String>,
    /// For each column, its place in `terms`. The places of any further linear predictor follow on.
    pub(super) term_of: Vec<usize>,
    pub(super) structure: Structure,
    pub(super) scales: Vec<Scale>,
    /// The columns that every model must have.
    pub(super) keep: Vec<usize>,
    /// The columns to fit, unless a method has its own intercept or kept columns.
    pub(super) columns: UsableColumns,
    pub(super) x: Array2<f64>,
    pub(super) weights: Option<Array1<f64>>,
    pub(super) offsets: Option<Array1<f64>>,
    pub(super) trials: Option<Array1<f64>>,
    /// One label for each row, if rows with the same label must share a fold.
    pub(super) units: Option<Vec<usize>>,
    /// The cluster of each row.
    pub(super) clusters: Option<Vec<usize>>,
    /// The fold of each row, if the request gives them.
    pub(super) folds: Option<Vec<usize>>,
    /// What a path's λ is multiplied by for each column, if the request gives any.
    pub(super) penalty_factors: Option<Vec<f64>>,
    /// What the rows stand for.
    pub(crate) observations: Units,
    /// The warnings that every fit of these data has.
    pub(super) warnings: Vec<FitWarning>,
    pub(super) dispersion: Option<f64>,
    pub(super) dropped_rows: usize,
    pub(super) notes: Notes,
}

impl Data {
    /// Prepares what `request` asks of `table`.
    ///
    /// # Errors
    /// If the request was given a setting that nothing declares, a column is missing or cannot be read, a value
    /// does not suit its part, or nothing is left to fit.
    pub fn new(table: impl DataTable, request: &Request) -> Result<Self> {
        let (computed, request) = formula::apply(&table, request)?;
        request.check()?;
        let mut design = Design::new(&computed, &request)?;
        let mut data = Self::read(&computed, &request, &mut design)?;
        // Each form of the data is freed before the next but one is made, as a file may be large.
        drop(table);
        data.x = design.model_matrix()?;
        drop(design);
        if !data.family().has(Ability::OnePredictor) {
            data.x = Layout::new(data.family(), data.x.ncols()).expand(data.x.view());
        }
        if let Some((columns, _)) = data.offered_columns() {
            data.x = select(&data.x, &columns).into_owned();
        }
        data.prepare()?;
        data.notes.remarks.append(&mut data.columns.remarks);
        if data.columns.distinct.is_empty() {
            let remarks: String = data.notes.remarks.iter().map(|r| format!("\n  {r}")).collect();
            return Err(bad_input!("{} has no predictor that varies{remarks}", data.source));
        }
        if request.grouped && !data.has_groups() && !data.has_hierarchy() {
            let setting = request.syntax.of("grouped");
            let message = format!("{setting} has no effect, as no term has several columns");
            data.notes.idle.push(("grouped", message));
        }
        data.note_rules()?;
        data.examine();
        Ok(data)
    }

    /// Standardises the rows, and finds the columns to fit.
    pub(super) fn prepare(&mut self) -> Result<()> {
        let observations = Units::new(self.family(), &self.sample());
        self.observations = observations.map_err(|error| bad_input!("{}: {error}", self.source))?;
        self.standardise()?;
        self.check_variation()?;
        self.columns = self.reduce(&self.keep, self.intercept(), self.usual_rules())?;
        Ok(())
    }

    /// Data with a response and nothing else, to be filled in and then [prepared](Self::prepare).
    pub(super) fn empty(source: &str, request: &Request, response: Response) -> Self {
        Self {
            source: source.to_owned(),
            request: request.clone(),
            response,
            response_scale: Scale::NONE,
            terms: Vec::new(),
            parts: None,
            own_layout: None,
            offset: None,
            names: Vec::new(),
            term_of: Vec::new(),
            structure: Structure::default(),
            scales: Vec::new(),
            keep: Vec::new(),
            columns: UsableColumns::default(),
            x: Array2::zeros((0, 0)),
            weights: None,
            offsets: None,
            trials: None,
            clusters: None,
            units: None,
            folds: None,
            penalty_factors: None,
            observations: Units::default(),
            warnings: Vec::new(),
            dispersion: None,
            dropped_rows: 0,
            notes: Notes::default(),
        }
    }

    /// Every column, as the estimators take them.
    pub(super) fn sample(&self) -> Sample<'_> {
        self.problem(self.x.view()).sample()
    }

    /// The problem of fitting these rows on some columns `x`.
    pub(super) fn problem<'a>(&'a self, x: ArrayView2<'a, f64>) -> Problem<'a> {
        let follow_up = self.response.follow_up.as_ref();
        Problem {
            status: follow_up.map(|follow_up| &follow_up.events[..]),
            entry: follow_up.and_then(|follow_up| Some(follow_up.entry.as_ref()?.view())),
            strata: follow_up.and_then(|follow_up| follow_up.strata.as_deref()),
            weights: self.weights.as_ref().map(|values| values.view()),
            weighting: self.request.weighting(),
            offset: self.offsets.as_ref().map(|values| values.view()),
            trials: self.trials.as_ref().map(|values| values.view()),
            clusters: self.clusters.as_deref(),
            units: self.units.as_deref(),
            layout: self.own_layout,
            given_folds: self.folds.as_deref(),
            ..Problem::new(self.family(), x, self.response.values.view())
        }
    }

    /// MIC's `a` is a sharpness on some scale, so every column, and the response of least squares, is
    /// given the same one. A row counts in it as much as it counts in the likelihood.
    fn standardise(&mut self) -> Result<()> {
        let (is_linear, layout) = (self.family().is_least_squares(), self.layout());
        if let Some(offsets) = self.offsets.take_if(|_| is_linear) {
            self.response.values -= &offsets;
        }
        if !self.request.standardise {
            return Ok(());
        }
        let importance = match (&self.weights, &self.trials) {
            (Some(weights), Some(trials)) => Some(weights * trials),
            (weights, trials) => weights.as_ref().or(trials.as_ref()).cloned(),
        };
        let importance = importance.as_ref().map(|values| values.view());
        let n = self.observations.observations() as f64;
        for (j, values) in self.x.columns_mut().into_iter().enumerate() {
            if layout.is_intercept(j) {
                continue;
            }
            self.scales[j] = Scale::weighted(values.view(), importance, n);
            if !self.scales[j].spread.is_finite() {
                let (source, name) = (&self.source, &self.names[j]);
                return Err(bad_input!("{source}: \"{name}\" is too large; change its unit"));
            }
            self.scales[j].apply(values);
        }
        if is_linear {
            self.response_scale = Scale::weighted(self.response.values.view(), importance, n);
            self.response_scale.apply(self.response.values.view_mut());
        }
        Ok(())
    }

    fn check_variation(&self) -> Result<()> {
        let y = &self.response.values;
        let share = |row: usize| y[row] / self.trials.as_ref().map_or(1.0, |trials| trials[row]);
        // Equal counts over different exposures are different rates.
        let has_rates = self.offsets.is_some() && y[0] > 0.0 && self.trials.is_none();
        if !has_rates
            && !self.family().has(Ability::Survival)
            && (0..y.len()).all(|row| share(row) == share(0))
        {
            return Err(constant(&self.source, &self.response.name));
        }
        Ok(())
    }

    /// The columns to fit in a model with this `intercept`, given those that it must `keep` and the `rules`.
    pub(super) fn reduce(
        &self,
        keep: &[usize],
        intercept: Intercept,
        rules: Rules,
    ) -> Result<UsableColumns> {
        if self.family().has(Ability::OnePredictor) {
            return self.reduce_part(Cow::Borrowed(&self.x), 0, keep, intercept, rules);
        }
        if self.own_layout.is_some() {
            return self.reduce_each(keep, intercept, rules);
        }
        let first = Cow::Owned(self.x.slice(s![.., self.layout().first().slopes]).to_owned());
        let mut usable = self.reduce_part(first, 0, keep, intercept, rules)?;
        for columns in [&mut usable.distinct, &mut usable.independent] {
            if !columns.is_empty() {
                *columns = self.layout().columns_of(columns);
            }
        }
        Ok(usable)
    }

    /// As [`Self::reduce`], among the columns `x`, which are those from `start` on and are counted from there.
    pub(super) fn reduce_part(
        &self,
        mut x: Cow<Array2<f64>>,
        start: usize,
        keep: &[usize],
        intercept: Intercept,
        rules: Rules,
    ) -> Result<UsableColumns> {
        if !self.request.standardise {
            // With neither centring nor an intercept a constant is a column like any other, and the
            // estimators find what is aliased.
            if intercept == Intercept::Absent {
                let all = Vec::from_iter(0..x.ncols());
                return Ok(UsableColumns {
                    distinct: all.clone(),
                    independent: all,
                    ..UsableColumns::default()
                });
            }
            for column in x.to_mut().columns_mut() {
                Scale::of(column.view()).apply(column);
            }
        }
        let is_bound = self.bound_columns(rules);
        let is_grouped = |j: usize| is_bound[start + j];
        UsableColumns::new(
            &x,
            self.observations.observations(),
            &self.names[start..],
            keep,
            is_grouped,
        )
        .map_err(|error| bad_input!("{}: {error}", self.source))
    }

    /// Whether a term has several fitted columns.
    pub(super) fn has_groups(&self) -> bool {
        self.columns.distinct.windows(2).any(|pair| self.term_of[pair[0]] == self.term_of[pair[1]])
    }

    /// What to call the table in a message.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// What to know of how the data were prepared.
    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    /// The number of rows that are used, with each as often as any frequency weight says.
    pub fn n(&self) -> usize {
        self.observations.repeated_rows() as usize
    }

    /// The number of events, if the response is a survival time.
    pub fn events(&self) -> Option<usize> {
        self.observations.events
    }

    /// Where the family's linear predictors lie among the columns.
    pub fn layout(&self) -> Layout {
        self.own_layout.unwrap_or(Layout::of_width(self.family(), self.p()))
    }

    #[doc(hidden)]
    pub fn zero_intercept(&self) -> Option<usize> {
        self.layout().intercepts().next()
    }

    /// The number of clusters, if a column marks them.
    pub fn clusters(&self) -> Option<usize> {
        self.clusters.as_ref().map(|_| self.observations.independent())
    }

    /// Whether standard errors come from the sandwich, as with clusters or sampling weights.
    pub fn is_robust(&self) -> bool {
        self.observations.clusters.is_some()
    }

    /// Pearson's dispersion in the model with every term, if the family is quasi or should have been.
    pub fn dispersion(&self) -> Option<f64> {
        self.dispersion
    }

    /// The number of columns.
    pub fn p(&self) -> usize {
        self.x.ncols()
    }

    /// The number of the table's rows that are not used.
    pub fn dropped_rows(&self) -> usize {
        self.dropped_rows
    }

    /// The response's distribution.
    pub fn family(&self) -> Family {
        self.response.family
    }

    /// The intercept of the methods that do not set their own.
    pub fn intercept(&self) -> Intercept {
        self.request.intercept
    }

    /// The response's name.
    pub fn response_name(&self) -> &str {
        &self.response.name
    }

    /// Each column's name, such as `age` or `age:sex=male`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// As [`Self::names`], but a term with one column goes by the term's name, without a level.
    pub fn short_names(&self) -> Vec<String> {
        let mut names = self.names.clone();
        for predictor in self.layout().predictors() {
            for j in predictor.slopes {
                let place = self.place_of_term(j);
                if self.terms[place].width() == 1 {
                    names[j] = format!("{}{}", predictor.prefix, self.terms[place].label());
                }
            }
        }
        names
    }

    /// The columns that a selection chooses among: all but constants and copies.
    pub fn fitted_columns(&self) -> &[usize] {
        &self.columns.distinct
    }

    /// Every number that the methods get, for a digest: the columns row by row, the response, and
    /// then any weights, offset, trials, clusters, folds, status, entry times and strata.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        let extras = [&self.weights, &self.offsets, &self.trials].into_iter().flatten().flatten();
        let labels = self.clusters.iter().chain(&self.folds).flatten().map(|&label| label as f64);
        let follow_up = self.response.follow_up.iter().flat_map(FollowUp::columns);
        let numbers = self.x.iter().chain(&self.response.values).chain(extras).copied();
        numbers.chain(labels).chain(follow_up.flat_map(|column| column.values))
    }

    /// Whether there is more to a fit than the columns, the response and the groups: weights, trials,
    /// clusters, entry times, strata, kept terms, a zero part's own terms, or an offset that is not part of the
    /// response.
    pub fn has_extras(&self) -> bool {
        let has_rows = self.weights.is_some() || self.trials.is_some() || self.offsets.is_some();
        let has_risk_sets = self.request.entry.is_some() || !self.request.strata.is_empty();
        has_rows
            || has_risk_sets
            || self.parts.is_some()
            || self.clusters.is_some()
            || !self.keep.is_empty()
    }

    /// Whether the methods get standardised columns.
    pub fn is_standardised(&self) -> bool {
        self.request.standardise
    }

    /// How the response was standardised.
    pub fn response_scale(&self) -> Scale {
        self.response_scale
    }

    /// What turns a standardised coefficient of column `j` into one in the data's own units.
    pub(super) fn unit(&self, j: usize) -> f64 {
        self.response_scale.spread / self.scales[j].spread
    }

    /// The model's title, such as `Model of chd = 1 (binomial, weights w)`.
    pub fn title(&self) -> String {
        let Response { name, family, event, .. } = &self.response;
        let event = event.as_ref().map(|event| format!(" = {event}")).unwrap_or_default();
        let status = self.request.status.as_ref().map(|status| format!(" to {status}"));
        let (status, strata) = (status.unwrap_or_default(), &self.request.strata);
        let extras = [
            (!family.has_usual_link()).then(|| format!(", {} link", family.link())),
            family.ties().map(|ties| format!(", {ties} ties")),
            self.request.entry.as_ref().map(|name| format!(", entry {name}")),
            (!strata.is_empty()).then(|| format!(", strata {}", strata.join(" × "))),
            self.request.trials.as_ref().map(|name| format!(", trials {name}")),
            self.request.weights.as_ref().map(|name| match self.request.weighting {
                Some(weighting) => format!(", {weighting} weights {name}"),
                None => format!(", weights {name}"),
            }),
            self.request.cluster.as_ref().map(|name| format!(", clusters {name}")),
            self.offset.as_ref().map(|offset| format!(", offset {offset}")),
        ];
        let extras: String = extras.into_iter().flatten().collect();
        format!("Model of {name}{status}{event} ({family}{extras})")
    }
}

//! Reads a saved model, and applies it to new rows.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use mic_core::{Ability, Family, Layout, Model};
use ndarray::Array1;
use serde::Deserialize;

use super::FORMAT;
use super::recipe::Recipe;
use super::survival::{RelativeTo, StoredBaseline, Stratum};
use crate::INTERCEPT;
use crate::design::Offset;
use crate::error::{Error, Result, bad_input};
use crate::estimate::FitWarning;
use crate::expression;
use crate::syntax::Syntax;
use crate::table::{DataTable, UsedRows, complete_rows, missing_rows};
use crate::terms::{Term, Variable, model_matrix};
use crate::text::{counted, exact, fold};

/// What a prediction needs of the JSON that [`Data::save`](crate::Data::save) gives.
#[derive(Debug, Clone)]
pub struct SavedModel {
    offset: Option<Offset>,
    pub(super) match_case: bool,
    pub(super) strata: Vec<Variable>,
    pub(super) relative_to: RelativeTo,
    pub(super) syntax: Syntax,
    /// The columns that were fitted as numbers, selected or not.
    numeric: Vec<String>,
    recipes: Vec<Recipe>,
    fits: Vec<SavedFit>,
}

/// The terms that a method selected, and its model of their columns.
#[derive(Debug, Clone)]
pub(super) struct SavedFit {
    pub method: String,
    terms: Vec<Term>,
    pub model: Model,
    /// A Cox model's strata, by their levels.
    pub strata: BTreeMap<Vec<usize>, Stratum>,
}

/// One method's predictions.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Prediction {
    /// The method's [short name](crate::Kind::short_name).
    pub method: String,
    /// The mean in each row of the table, or `None` if the row lacks a value that the model needs.
    /// A Cox model's is the risk [relative to](SavedModel::relative_to) a row of zeros.
    pub means: Vec<Option<f64>>,
    /// The linear predictor in the same rows, with any offset.
    pub linear: Vec<Option<f64>>,
    /// A zero-inflated model's probability of a structural zero in the same rows. Other models have none.
    pub zero: Vec<Option<f64>>,
    /// For each time that was asked for, the probability in each row of no event up to then. It is `None` too
    /// past the longest follow-up in the row's stratum.
    pub survival: Vec<Vec<Option<f64>>>,
    /// What to know of how the rows were read.
    pub remarks: Vec<String>,
    /// What to know before trusting the predictions.
    pub warnings: Vec<FitWarning>,
}

#[derive(Deserialize)]
struct StoredModel {
    family: String,
    link: Option<String>,
    #[serde(default)]
    strata: Vec<Variable>,
    response: Option<String>,
    offset: Option<Offset>,
    #[serde(default)]
    match_case: bool,
    terms: Vec<Term>,
    /// The places in `terms` of each linear predictor's, if each has its own.
    parts: Option<Vec<Vec<usize>>>,
    #[serde(default)]
    recipes: Vec<Recipe>,
    fits: Vec<StoredFit>,
}

#[derive(Deserialize)]
struct StoredFit {
    method: String,
    coefficients: BTreeMap<String, f64>,
    #[serde(default)]
    baseline: Vec<StoredBaseline>,
}

fn not_a_model(source: &str, cause: impl Display) -> Error {
    bad_input!("{source} is not a saved model ({cause})")
}

impl SavedModel {
    /// Reads `json`, which messages call `source`.
    ///
    /// # Errors
    /// If it is no saved model, or has a newer format.
    pub fn parse(json: &str, source: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let invalid = |error| not_a_model(source, error);
        let Versioned { format } = serde_json::from_str(json).map_err(invalid)?;
        if format > FORMAT {
            return Err(bad_input!(
                "{source} has format {format}, and this program reads up to {FORMAT}; use a newer \
                 release"
            ));
        }
        let stored: StoredModel = serde_json::from_str(json).map_err(invalid)?;
        let mut family: Family =
            stored.family.parse().map_err(|error| not_a_model(source, error))?;
        if let Some(link) = &stored.link {
            let linked = link.parse().ok().and_then(|link| family.with_link(link));
            family =
                linked.ok_or_else(|| not_a_model(source, "its link does not suit its family"))?;
        }
        let fits = stored.fits.iter().map(|fit| SavedFit::new(fit, &stored, family));
        let terms = stored.terms.iter().chain(stored.recipes.iter().map(|recipe| &recipe.term));
        let variables = terms.flat_map(|term| &term.0);
        if !(stored.terms.iter().all(Term::is_sound) && stored.recipes.iter().all(Recipe::is_sound))
        {
            return Err(not_a_model(source, "a spline or a polynomial is damaged"));
        }
        let numeric = variables.filter(|variable| variable.levels.is_none()).map(Variable::input);
        let numeric =
            numeric.chain(&stored.response).chain(stored.offset.iter().map(|o| &o.column));
        Ok(Self {
            numeric: numeric.cloned().collect(),
            fits: fits
                .map(|fit| fit.map_err(|why| not_a_model(source, why)))
                .collect::<Result<_>>()?,
            match_case: stored.match_case || tells_cases_apart(&stored.terms),
            offset: stored.offset,
            strata: stored.strata,
            recipes: stored.recipes,
            relative_to: RelativeTo::Zeros,
            syntax: Syntax::KEYS,
        })
    }

    /// Sets what a Cox model's risks and linear predictors are relative to. Messages will name that setting in `syntax`.
    ///
    /// # Errors
    /// If it is the means, and this is no Cox model.
    pub fn relative_to(self, relative_to: RelativeTo, syntax: Syntax) -> Result<Self> {
        let mut families = self.fits.iter().map(|fit| fit.model.family());
        match families.find(|family| !family.has(Ability::Survival)) {
            Some(family) if relative_to != RelativeTo::Zeros => {
                let setting = syntax.of("relative_to");
                Err(bad_input!("{setting} is for a Cox model's risks, and this model is {family}"))
            }
            _ => Ok(Self { relative_to, syntax, ..self }),
        }
    }

    /// Each method's predicted means. The table needs only the selected terms' columns and the
    /// offset's.
    ///
    /// # Errors
    /// If a column is missing or cannot be read, or has a level that the model has not seen.
    pub fn predict(&self, table: &dyn DataTable) -> Result<Vec<Prediction>> {
        self.predict_at(table, &[])
    }

    /// As [`Self::predict`], with a Cox model's survival at these `times`, for which the table needs the
    /// columns of the strata too.
    ///
    /// # Errors
    /// As [`Self::predict`], for a time that is not finite, or if there are times and it is no Cox model.
    pub fn predict_at(&self, table: &dyn DataTable, times: &[f64]) -> Result<Vec<Prediction>> {
        if let Some(time) = times.iter().find(|time| !time.is_finite()) {
            return Err(bad_input!("a time must be a finite number, and not {time}"));
        }
        let numeric = self.numeric.iter().filter_map(|name| table.position(name).ok()?);
        table.expect_numbers(&numeric.collect::<Vec<_>>());
        let predict = |fit: &SavedFit| {
            let mut prediction = self.predict_one(fit, table)?;
            if !times.is_empty() {
                self.add_survival(fit, table, times, &mut prediction)?;
            }
            if fit.model.family().has(Ability::Survival) {
                self.set_risks(fit, table, &mut prediction)?;
            }
            Ok(prediction)
        };
        self.fits.iter().map(predict).collect()
    }

    /// The variables of the terms that any method selected, in alphabetical order.
    pub fn variables(&self) -> Vec<String> {
        let variables = self.fits.iter().flat_map(|fit| &fit.terms).flat_map(|term| &term.0);
        BTreeSet::from_iter(variables.map(|variable| variable.input().clone()))
            .into_iter()
            .collect()
    }

    /// A variable's value in every row, by its recipe if the table does not have it.
    fn read(&self, variable: &Variable, table: &dyn DataTable) -> Result<Vec<f64>> {
        let recipe =
            self.recipes.iter().find_map(|recipe| Some((recipe, recipe.place_of(&variable.name)?)));
        match recipe {
            Some((recipe, place)) if table.position(&variable.name)?.is_none() => {
                recipe.column(place, table, self.match_case)
            }
            _ => variable.read(table, self.match_case),
        }
    }

    fn predict_one(&self, fit: &SavedFit, table: &dyn DataTable) -> Result<Prediction> {
        let (mut values, mut inputs, mut remarks) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for variable in fit.terms.iter().flat_map(|term| &term.0) {
            if !values.contains_key(variable.name.as_str()) {
                values.insert(variable.name.as_str(), self.read(variable, table)?);
                inputs.insert(variable.input().as_str(), variable.name.as_str());
            }
        }
        if let Some(offset) = &self.offset {
            values.insert(&offset.column, expression::numbers(table, &offset.column)?);
            inputs.insert(&offset.column, &offset.column);
        }
        let inputs = Vec::from_iter(inputs.into_iter().map(|(input, name)| (input, &values[name])));
        for (name, values) in &inputs {
            match table.position(name)? {
                Some(column) if self.numeric.iter().any(|numeric| numeric == name) => {
                    remarks.extend(table.remarks_on(column, values));
                    remarks.extend(table.warning_about(column, values));
                }
                Some(_) => {}
                None => remarks.push(format!("\"{name}\" is computed, as no column has that name")),
            }
        }
        let (used, description) =
            complete_rows(table, inputs.iter().map(|&(name, v)| (name, missing_rows(v))));
        remarks.extend(
            description.map(|description| format!("{} predicts NA for {description}", fit.method)),
        );

        let in_used_rows = |all: Vec<f64>| used.iter().map(|&row| all[row]).collect();
        let values: BTreeMap<_, Array1<_>> =
            values.into_iter().map(|(name, all)| (name, in_used_rows(all))).collect();
        let family = fit.model.family();
        let x = model_matrix(&fit.terms, used.len(), |name| &values[name])?;
        let layout = Layout::new(family, x.ncols());
        let x = if family.has(Ability::OnePredictor) { x } else { layout.expand(x.view()) };
        let offsets = match &self.offset {
            Some(offset) => offset
                .apply(values[offset.column.as_str()].clone(), UsedRows { table, used: &used })?,
            None => Array1::zeros(used.len()),
        };
        let source = table.source();
        let too_large =
            |_| bad_input!("{source}: a value is 1e100 or more in size; check the columns' units");
        let means = fit.model.predict_with_offset(x.view(), offsets.view()).map_err(too_large)?;
        let linear = fit.model.linear_predictor(x.view()).map_err(too_large)? + offsets;
        let further = fit.model.further_predictors(x.view()).map_err(too_large)?;
        let mut further = layout
            .further()
            .zip(further)
            .map(|(predictor, eta)| eta.mapv(|eta| predictor.link.inverse(eta)));
        let (low, high) = family.domain();
        let outside = linear.iter().filter(|&&eta| eta <= low || eta >= high).count();
        if outside > 0 {
            let (method, rows, link) = (&fit.method, counted(outside, "row"), family.link());
            remarks.push(format!(
                "{method} predicts a mean out of range for {rows}, as the {link} link allows"
            ));
        }
        let by_row = |values: Array1<f64>| {
            let mut all = vec![None; table.rows()];
            for (&row, value) in used.iter().zip(values) {
                all[row] = Some(value);
            }
            all
        };
        Ok(Prediction {
            method: fit.method.clone(),
            means: by_row(means),
            linear: by_row(linear),
            zero: further.next().map_or_else(Vec::new, by_row),
            survival: Vec::new(),
            remarks,
            warnings: fit.extrapolations(&values),
        })
    }
}

/// Whether two levels differ only in their spelling, which shows `match_case` in a model that does
/// not record it.
fn tells_cases_apart(terms: &[Term]) -> bool {
    let mut factors = terms.iter().flat_map(|term| &term.0).filter_map(|v| v.levels.as_ref());
    factors.any(|levels| BTreeSet::from_iter(levels.iter().map(|l| fold(l))).len() < levels.len())
}

impl SavedFit {
    /// A warning for each B-spline whose variable has `values` beyond its boundary knots.
    fn extrapolations(&self, values: &BTreeMap<&str, Array1<f64>>) -> Vec<FitWarning> {
        let variables = self.terms.iter().flat_map(|term| &term.0);
        let ranges = variables.filter_map(|variable| {
            Some((variable.name.as_str(), variable.basis.as_ref()?.safe_range()?))
        });
        let warning = |(name, [low, high]): (&str, [f64; 2])| {
            let count = values[name].iter().filter(|&&value| value < low || value > high).count();
            let message = format!(
                "{} extends {name} beyond its boundary knots, {} and {}, for {}; a polynomial there can be far off, where \
                 ns goes on straight",
                self.method,
                exact(low),
                exact(high),
                counted(count, "row")
            );
            (count > 0).then_some(FitWarning { name: "beyond-knots", message })
        };
        BTreeMap::from_iter(ranges).into_iter().filter_map(warning).collect()
    }

    fn new(
        fit: &StoredFit,
        stored: &StoredModel,
        family: Family,
    ) -> std::result::Result<Self, String> {
        let coefficient = |name: &str| {
            let found = fit.coefficients.get(name).copied();
            found.ok_or_else(|| format!("it has no coefficient for \"{name}\""))
        };
        // A term that a linear predictor was not offered has the coefficient 0 there.
        let is_offered = |index: usize, place: usize| match &stored.parts {
            Some(parts) => parts.get(index).is_some_and(|places| places.contains(&place)),
            None => true,
        };
        let predictors = Vec::from_iter(Layout::new(family, 0).predictors());
        let (mut terms, mut slopes, mut count) =
            (Vec::new(), vec![Vec::new(); predictors.len()], 0);
        for (predictor, slopes) in predictors.iter().zip(&mut slopes) {
            if predictor.intercept.is_some() {
                slopes.push(coefficient(&format!("{}{INTERCEPT}", predictor.prefix))?);
                count += 1;
            }
        }
        for (place, term) in stored.terms.iter().enumerate() {
            let mut parts = Vec::new();
            for (index, predictor) in predictors.iter().enumerate() {
                let values = term
                    .column_names()
                    .map(|name| coefficient(&format!("{}{name}", predictor.prefix)));
                let values = values.take(if is_offered(index, place) { term.width() } else { 0 });
                parts.push(values.collect::<std::result::Result<Vec<_>, _>>()?);
            }
            count += parts.iter().map(Vec::len).sum::<usize>();
            // A term is needed if any linear predictor has selected it.
            if parts.iter().flatten().any(|&slope| slope != 0.0) {
                terms.push(term.clone());
                for (mut part, slopes) in parts.into_iter().zip(&mut slopes) {
                    part.resize(term.width(), 0.0);
                    slopes.append(&mut part);
                }
            }
        }
        let has_intercept = family.has(Ability::Intercept);
        let intercept = if has_intercept { coefficient(INTERCEPT)? } else { 0.0 };
        let model = Model::new(family, intercept, slopes.concat().into());
        if usize::from(has_intercept) + count != fit.coefficients.len() {
            return Err("its coefficients and its terms do not match".into());
        }
        let strata =
            fit.baseline.iter().map(|stored| Some((stored.levels.clone(), stored.stratum()?)));
        let strata = strata.collect::<Option<_>>().ok_or("its baseline is no cumulative hazard")?;
        Ok(Self { method: fit.method.clone(), terms, model, strata })
    }
}

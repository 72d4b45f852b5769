//! A data file, standardised and ready for any method.

use std::collections::BTreeSet;

use mic_core::{Family, Sample};
use ndarray::{Array1, Array2};

use super::aliasing::remove_aliased;
use super::args::{FitArgs, ModelArgs};
use super::offset::Offset;
use super::response::{Outcome, Rows, constant, is_count};
use crate::error::{BadInput, bad_input};
use crate::input::{Design, Frame, Request, Scale, Term, counted};

/// The intercept's name in every output.
pub const INTERCEPT: &str = "intercept";
/// An intercept, a slope and one degree of freedom for the error.
const FEWEST_ROWS: usize = 3;

/// What every method is given.
pub struct Problem {
    pub source: String,
    /// A Gaussian response is standardised, after its offset is taken from it.
    pub outcome: Outcome,
    /// How the response was standardised.
    pub response_scale: Scale,
    pub terms: Vec<Term>,
    /// The names of the terms' columns, aliased ones included.
    pub names: Vec<String>,
    /// The columns that are fitted.
    pub columns: Vec<FittedColumn>,
    pub offset: Option<Offset>,
    /// The weights, offset and trials, in words.
    pub extras: Vec<String>,
    pub dropped_rows: usize,
    pub notes: Vec<String>,
    x: Array2<f64>,
    weights: Option<Array1<f64>>,
    offsets: Option<Array1<f64>>,
    trials: Option<Array1<f64>>,
}

/// A column that is not aliased.
pub struct FittedColumn {
    /// Its place in [`Problem::names`].
    pub position: usize,
    /// Its place in [`Problem::terms`].
    pub term: usize,
    pub scale: Scale,
    /// Whether every model must have it.
    pub keep: bool,
}

impl Problem {
    pub fn load(args: &FitArgs) -> Result<Self, BadInput> {
        // The file's text is freed here, before the columns are copied or factorised.
        let mut problem = Self::read(&Frame::read(&args.data, &args.file)?, args)?;
        problem.standardise()?;
        let required = problem.kept();
        let kept = remove_aliased(&mut problem.x, &problem.names, &required, &mut problem.notes)
            .map_err(|error| bad_input!("{}: {error}", problem.source))?;
        problem.columns.retain(|column| kept.binary_search(&column.position).is_ok());
        if problem.columns.is_empty() {
            let notes: String = problem.notes.iter().map(|note| format!("\n  {note}")).collect();
            return Err(bad_input!("{} has no predictor that varies{notes}", problem.source));
        }
        Ok(problem)
    }

    fn read(frame: &Frame, args: &FitArgs) -> Result<Self, BadInput> {
        let model = &args.model;
        let offset = model.offset.as_ref().map(|text| Offset::parse(text, frame)).transpose()?;
        let request = request(frame, args, offset.as_ref())?;
        let mut design = Design::build(frame, &request)?;
        check_design(&design, &frame.source)?;
        let kept = kept_terms(frame, &design.terms, model)?;

        let rows = Rows(frame, &design.rows);
        let extra = |name: &Option<String>, valid: fn(f64) -> bool, problem: &str| {
            let Some(name) = name else { return Ok(None) };
            let values = design.extras[name].clone();
            rows.require(name, |at| valid(values[at]), problem).map(|()| Some(values))
        };
        let weights = extra(&model.weights, |w| w > 0.0, "is negative; a weight is 0 or more")?;
        let trials = extra(&model.trials, is_count, "is not a whole number of trials, 0 or more")?;
        let offsets =
            offset.as_ref().map(|offset| offset.apply(design.extras[&offset.column].clone(), rows));
        let offsets = offsets.transpose()?;
        let response = design.response.ok_or_else(|| bad_input!("--response is needed"))?;
        let outcome = Outcome::new(response, trials.as_ref(), args, rows, &mut design.notes)?;
        if let Some((offset, values)) = offset.as_ref().zip(offsets.as_ref()) {
            offset.check_size(values, outcome.family, rows)?;
        }
        let column = |(position, &term): (usize, &usize)| FittedColumn {
            position,
            term,
            scale: Scale::NONE,
            keep: kept.contains(&term),
        };
        Ok(Self {
            source: frame.source.clone(),
            outcome,
            response_scale: Scale::NONE,
            columns: design.term_of.iter().enumerate().map(column).collect(),
            terms: design.terms,
            names: design.names,
            extras: describe_extras(model, offset.as_ref()),
            offsets,
            offset,
            dropped_rows: design.dropped_rows,
            notes: design.notes,
            x: design.x,
            weights,
            trials,
        })
    }

    /// MIC's `a` is a sharpness on some scale, so every column, and a Gaussian response, is given
    /// the same one. A row counts in it as much as it counts in the likelihood.
    fn standardise(&mut self) -> Result<(), BadInput> {
        let importance = match (&self.weights, &self.trials) {
            (Some(weights), Some(trials)) => Some(weights * trials),
            (weights, trials) => weights.as_ref().or(trials.as_ref()).cloned(),
        };
        let importance = importance.as_ref().map(|values| values.view());
        for (column, values) in self.columns.iter_mut().zip(self.x.columns_mut()) {
            column.scale = Scale::of(values.view(), importance);
            if !column.scale.spread.is_finite() {
                let name = &self.names[column.position];
                return Err(bad_input!(
                    "{}: \"{name}\" is too large; change its unit",
                    self.source
                ));
            }
            column.scale.apply(values);
        }
        if self.outcome.family == Family::Gaussian {
            let y = &mut self.outcome.values;
            if let Some(offsets) = self.offsets.take() {
                *y -= &offsets;
            }
            self.response_scale = Scale::of(y.view(), importance);
            self.response_scale.apply(y.view_mut());
        }
        let y = &self.outcome.values;
        let share = |row: usize| y[row] / self.trials.as_ref().map_or(1.0, |trials| trials[row]);
        // Equal counts over different exposures are different rates.
        let has_rates = self.offsets.is_some() && y[0] > 0.0 && self.trials.is_none();
        if !has_rates && (0..y.len()).all(|row| share(row) == share(0)) {
            return Err(constant(&self.source, &self.outcome.name));
        }
        Ok(())
    }

    pub fn n(&self) -> usize {
        self.x.nrows()
    }

    pub fn p(&self) -> usize {
        self.x.ncols()
    }

    pub fn sample(&self) -> Sample<'_> {
        let mut sample = Sample::new(self.x.view(), self.outcome.values.view());
        if let Some(weights) = &self.weights {
            sample = sample.weights(weights.view());
        }
        if let Some(offsets) = &self.offsets {
            sample = sample.offset(offsets.view());
        }
        if let Some(trials) = &self.trials {
            sample = sample.trials(trials.view());
        }
        sample
    }

    /// A warning if the offset looks like an exposure, not its logarithm. A Gaussian offset is
    /// already part of the response, and gets none.
    pub fn doubt_about_offset(&self) -> Option<String> {
        self.offset.as_ref()?.doubt(self.offsets.as_ref()?)
    }

    /// The fitted columns that every model must have.
    pub fn kept(&self) -> Vec<usize> {
        (0..self.p()).filter(|&j| self.columns[j].keep).collect()
    }

    /// The name of fitted column `j`.
    pub fn name(&self, j: usize) -> &str {
        &self.names[self.columns[j].position]
    }

    /// What turns a standardised coefficient of column `j` into one in the data's own units.
    pub fn unit(&self, j: usize) -> f64 {
        self.response_scale.spread / self.columns[j].scale.spread
    }

    /// Every column's name, with its place among the fitted columns unless it is aliased.
    pub fn all_columns(&self) -> impl Iterator<Item = (&str, Option<usize>)> {
        self.names.iter().enumerate().map(|(position, name)| {
            (name.as_str(), self.columns.binary_search_by_key(&position, |c| c.position).ok())
        })
    }
}

fn request(frame: &Frame, args: &FitArgs, offset: Option<&Offset>) -> Result<Request, BadInput> {
    let model = &args.model;
    let mut predictors = listed(frame, &model.predictors);
    if predictors.is_empty() {
        predictors.push(".".to_owned());
    }
    predictors.extend(listed(frame, &model.keep));
    let weights: Vec<_> = model.weights.iter().chain(&model.trials).cloned().collect();
    let extras: Vec<_> = weights.iter().chain(offset.map(|o| &o.column)).cloned().collect();
    for name in &extras {
        if frame.find(name)? == frame.find(&args.response)? {
            return Err(bad_input!("\"{name}\" is the response; it cannot have another part too"));
        }
    }
    Ok(Request {
        response: Some(args.response.clone()),
        predictors,
        exclude: listed(frame, &model.exclude),
        factors: listed(frame, &model.factor),
        extras,
        weights,
        match_case: model.match_case,
    })
}

/// The names in comma-separated lists. A column may itself have a comma in its name.
fn listed(frame: &Frame, lists: &[String]) -> Vec<String> {
    let names = lists.iter().flat_map(|list| match frame.position(list) {
        Ok(Some(_)) => vec![list.as_str()],
        _ => list.split(',').collect(),
    });
    names.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn check_design(design: &Design, source: &str) -> Result<(), BadInput> {
    if design.rows.len() < FEWEST_ROWS {
        let (found, dropped) = (counted(design.rows.len(), "usable row"), design.dropped_rows);
        return Err(bad_input!(
            "{source} has {found} ({dropped} dropped), and a fit needs at least {FEWEST_ROWS}"
        ));
    }
    let mut seen = BTreeSet::from([INTERCEPT]);
    match design.names.iter().find(|name| !seen.insert(name)) {
        Some(name) => Err(bad_input!(
            "{source}: two coefficients would be called \"{name}\"; rename the column, or leave \
             it out with --exclude"
        )),
        None => Ok(()),
    }
}

/// The places in `terms` of those that `--keep` names.
fn kept_terms(frame: &Frame, terms: &[Term], model: &ModelArgs) -> Result<Vec<usize>, BadInput> {
    fn sorted<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }
    let place = |name: &String| {
        let wanted = sorted(frame.term(name)?.into_iter().map(|column| &frame.names()[column]));
        let found = terms.iter().position(|term| sorted(term.0.iter().map(|v| &v.name)) == wanted);
        found.ok_or_else(|| bad_input!("--keep names \"{name}\", which is excluded or constant"))
    };
    listed(frame, &model.keep).iter().map(place).collect()
}

fn describe_extras(model: &ModelArgs, offset: Option<&Offset>) -> Vec<String> {
    let trials = model.trials.as_ref().map(|name| format!("trials {name}"));
    let weights = model.weights.as_ref().map(|name| format!("weights {name}"));
    [trials, weights, offset.map(|offset| format!("offset {offset}"))]
        .into_iter()
        .flatten()
        .collect()
}

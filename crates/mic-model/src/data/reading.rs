//! Takes a model's columns from a table, and checks each against its part.

use std::collections::BTreeSet;

use mic_core::{Ability, Layout, Weighting};
use ndarray::Array1;

use super::events::events;
use super::follow_up::{FollowUp, check_times};
use super::prepared::Data;
use super::response::{Response, is_count};
use super::structure::Structure;
use super::tuning::{check_folds, penalty_factors};
use crate::INTERCEPT;
use crate::design::{Design, Notes, Scale};
use crate::error::{Error, Result, bad_input};
use crate::estimate::FitWarning;
use crate::request::Request;
use crate::table::{DataTable, UsedRows, factors_of};
use crate::terms::{Term, sorted};
use crate::text::counted;

/// An intercept, a slope and one degree of freedom for the error.
const FEWEST_ROWS: usize = 3;

impl Data {
    /// The data without their model matrix, which `design` can give once the table has been freed.
    pub(super) fn read(
        table: &dyn DataTable,
        request: &Request,
        design: &mut Design,
    ) -> Result<Self> {
        let (terms, mut notes) = (design.terms.clone(), std::mem::take(&mut design.notes));
        let names: Vec<_> = terms.iter().flat_map(Term::column_names).collect();
        let mut term_of = Vec::new();
        for (term, leader) in terms.iter().zip(request.leaders(&terms)) {
            term_of.extend(std::iter::repeat_n(leader, term.width()));
        }
        let kept = kept_terms(table, &terms, request)?;

        let rows = UsedRows { table, used: &design.rows };
        let numbers =
            |name| Ok::<_, Error>(design.column(table, name)?.map(|column| column.values));
        let weights = numbers(request.weights.as_ref())?;
        let trials = numbers(request.trials.as_ref())?;
        check_counts(weights.as_ref(), trials.as_ref(), request, rows)?;
        let is_fractional = weights.iter().flatten().any(|&weight| !is_count(weight));
        let request = &settle_weighting(request, is_fractional, &mut notes);

        let offset = design.offset.clone();
        let offsets = match (&offset, numbers(offset.as_ref().map(|offset| &offset.column))?) {
            (Some(offset), Some(values)) => Some(offset.apply(values, rows)?),
            _ => None,
        };
        let Some(response) = design.column(table, request.response.as_ref())? else {
            return Err(bad_input!("{} is needed", request.syntax.of("response")));
        };
        let (remarks, mut warnings) = (&mut notes.remarks, Vec::new());
        let mut response =
            Response::new(response, trials.as_ref(), request, rows, remarks, &mut warnings)?;
        if let Some(status) = design.column(table, request.status.as_ref())? {
            let entry = numbers(request.entry.as_ref())?;
            check_times(entry.as_ref(), &response.values, request, rows, remarks)?;
            let (events, event) = events(&status, request, table.source(), remarks, &mut warnings)?;
            response.follow_up = Some(FollowUp::new(events, entry, &design.strata));
            response.event = Some(event);
        }
        if let Some((offset, values)) = offset.as_ref().zip(offsets.as_ref())
            && !response.family.link().has_units()
            && let Some(message) = offset.check_log_scale(values, rows, request.syntax)?
        {
            warnings.push(FitWarning { name: "wide-offset", message });
        }
        check_folds(design.folds.as_deref(), design.clusters.as_deref(), request, rows)?;
        let mut data = Self {
            folds: design.folds.take(),
            scales: vec![Scale::NONE; names.len()],
            keep: (0..names.len()).filter(|&j| kept.contains(&term_of[j])).collect(),
            clusters: design.clusters.take(),
            dropped_rows: table.rows() - design.rows.len(),
            warnings,
            terms,
            parts: design.parts.take(),
            offset,
            names,
            term_of,
            weights,
            offsets,
            trials,
            notes,
            ..Self::empty(table.source(), request, response)
        };
        data.add_further_predictors();
        data.structure = Structure::new(&data.terms, request, data.family());
        data.keep_offered();
        data.penalty_factors = penalty_factors(request, &data.terms, &data.term_of)?;
        check_names(&data.names, table.source(), request)?;
        Ok(data)
    }

    /// Offers every term again to each linear predictor after the first.
    fn add_further_predictors(&mut self) {
        let (p, kept) = (self.names.len(), self.keep.clone());
        for (index, predictor) in (1..).zip(Layout::new(self.family(), p).further()) {
            // Each takes a place for its intercept, and then one for each term.
            let first_place = index * (self.terms.len() + 1);
            self.names.push(format!("{}{INTERCEPT}", predictor.prefix));
            self.term_of.push(first_place - 1);
            for j in 0..p {
                self.names.push(format!("{}{}", predictor.prefix, self.names[j]));
                self.term_of.push(first_place + self.term_of[j]);
            }
            self.keep.extend(kept.iter().map(|j| predictor.slopes.start + j));
        }
        self.scales.resize(self.names.len(), Scale::NONE);
    }
}

/// The request with the meaning of its weights settled. That depends on whether any weight `is_fractional`.
fn settle_weighting(request: &Request, is_fractional: bool, notes: &mut Notes) -> Request {
    let (syntax, mut weighting) = (request.syntax, request.weighting);
    match (&request.weights, request.weighting) {
        (Some(name), None) if is_fractional && request.family_has(Ability::Survival) => {
            weighting = Some(Weighting::Sampling);
            notes.remarks.push(format!(
                "\"{name}\" is not whole numbers, so it is taken as sampling weights, with robust standard \
                 errors as in R's coxph; {} gives the model's own",
                syntax.with("weights_as", "prior")
            ));
        }
        (Some(name), None) => notes.remarks.push(format!(
            "\"{name}\" is taken as prior weights, as in R's glm; for counts of like rows there is {}, and \
             for a survey's weights {}",
            syntax.with("weights_as", "frequency"),
            syntax.with("weights_as", "sampling")
        )),
        (None, Some(_)) => {
            let message = format!("{} has no effect without {}", syntax.of("weights_as"), syntax.of("weights"));
            notes.idle.push(("weights_as", message));
        }
        _ => {}
    }
    Request { weighting, ..request.clone() }
}

/// Refuses weights and numbers of trials that are out of range, or that leave too few observations.
fn check_counts(
    weights: Option<&Array1<f64>>,
    trials: Option<&Array1<f64>>,
    request: &Request,
    rows: UsedRows,
) -> Result<()> {
    let frequencies = weights.filter(|_| request.weighting() == Weighting::Frequency);
    if let Some((name, w)) = request.weights.as_ref().zip(weights) {
        rows.require(name, |at| w[at] > 0.0, "is negative; a weight is 0 or more")?;
        let sampling = request.syntax.with("weights_as", "sampling");
        let problem = format!(
            "is not a whole number, as a frequency is; for a survey's weights there is {sampling}"
        );
        rows.require(name, |at| frequencies.is_none() || is_count(w[at]), &problem)?;
    }
    if let Some((name, m)) = request.trials.as_ref().zip(trials) {
        rows.require(name, |at| is_count(m[at]), "is not a whole number of trials, 0 or more")?;
    }
    let count = |at: usize| frequencies.map_or(1.0, |w| w[at]) * trials.map_or(1.0, |m| m[at]);
    let total = (0..rows.used.len()).map(count).sum::<f64>() as usize;
    if total < FEWEST_ROWS {
        let (source, found) = (rows.table.source(), counted(total, "usable row"));
        let dropped = rows.table.rows() - rows.used.len();
        return Err(bad_input!(
            "{source} has {found} ({dropped} dropped), and a fit needs at least {FEWEST_ROWS}"
        ));
    }
    Ok(())
}

fn check_names(names: &[String], source: &str, request: &Request) -> Result<()> {
    let mut seen = BTreeSet::from([INTERCEPT]);
    let Some(name) = names.iter().find(|name| !seen.insert(name)) else { return Ok(()) };
    Err(bad_input!(
        "{source}: two coefficients would be called \"{name}\"; rename the column, or leave it out \
         with {}",
        request.syntax.of("exclude")
    ))
}

/// The places in `terms` of those that the request keeps.
fn kept_terms(table: &dyn DataTable, terms: &[Term], request: &Request) -> Result<Vec<usize>> {
    let variables =
        |term: &Term| Vec::from_iter(term.0.iter().map(|variable| variable.name.clone()));
    let place = |name: &String| {
        let columns = factors_of(table, name)?.into_iter();
        let wanted = sorted(&Vec::from_iter(columns.map(|column| table.names()[column].clone())));
        let found =
            Vec::from_iter((0..terms.len()).filter(|&at| sorted(&variables(&terms[at])) == wanted));
        let found = (!found.is_empty()).then_some(found);
        let setting = request.syntax.of("keep");
        found.ok_or_else(|| bad_input!("{setting} names \"{name}\", which is excluded or constant"))
    };
    Ok(request.keep.iter().map(place).collect::<Result<Vec<_>>>()?.concat())
}

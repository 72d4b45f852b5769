//! Takes a model's columns from a table, and checks each against its part.

use std::collections::BTreeSet;

use mic_core::Weighting;

use super::follow_up::FollowUp;
use super::prepared::Data;
use super::response::{Response, is_count};
use crate::design::{ModelMatrix, Notes, Scale, Unexpanded};
use crate::error::{Result, bad_input};
use crate::estimate::FitWarning;
use crate::request::Request;
use crate::table::{DataTable, UsedRows, factors_of};
use crate::terms::Term;
use crate::text::counted;
use crate::{INTERCEPT, ZERO_PART};

/// An intercept, a slope and one degree of freedom for the error.
const FEWEST_ROWS: usize = 3;

impl Data {
    /// The data without their model matrix, and what that is made from.
    pub(super) fn read(table: &dyn DataTable, request: &Request) -> Result<(Self, Unexpanded)> {
        request.check()?;
        let ModelMatrix {
            x,
            terms,
            response,
            status,
            entry,
            strata,
            weights,
            trials,
            clusters,
            offset,
            rows: used,
            mut notes,
        } = ModelMatrix::build(table, request)?;
        let names: Vec<_> = terms.iter().flat_map(Term::column_names).collect();
        let dropped_rows = table.rows() - used.len();
        let term_of =
            terms.iter().zip(request.leaders(&terms)).flat_map(|(term, at)| vec![at; term.width()]);
        let term_of: Vec<_> = term_of.collect();
        let kept = kept_terms(table, &terms, request)?;

        let rows = UsedRows { table, used: &used };
        if let Some((name, w)) = request.weights.as_ref().zip(weights.as_ref()) {
            rows.require(name, |at| w[at] > 0.0, "is negative; a weight is 0 or more")?;
            if request.weighting() == Weighting::Frequency {
                let sampling = request.syntax.with("weights_as", "sampling");
                let problem = format!(
                    "is not a whole number, as a frequency is; for a survey's weights there is {sampling}"
                );
                rows.require(name, |at| is_count(w[at]), &problem)?;
            }
        }
        let is_fractional = weights.iter().flatten().any(|&weight| !is_count(weight));
        let request = &settle_weighting(request, is_fractional, &mut notes);
        if let Some((name, m)) = request.trials.as_ref().zip(trials.as_ref()) {
            rows.require(name, |at| is_count(m[at]), "is not a whole number of trials, 0 or more")?;
        }
        let frequencies = weights.as_ref().filter(|_| request.weighting() == Weighting::Frequency);
        let count =
            |at: usize| frequencies.map_or(1.0, |w| w[at]) * trials.as_ref().map_or(1.0, |m| m[at]);
        check_size((0..used.len()).map(count).sum::<f64>() as usize, dropped_rows, table.source())?;
        let (offset, offsets) = match offset {
            Some((offset, values)) => (Some(offset.clone()), Some(offset.apply(values, rows)?)),
            None => (None, None),
        };
        let needed = || bad_input!("{} is needed", request.syntax.of("response"));
        let response = response.ok_or_else(needed)?;
        let mut response =
            Response::new(response, trials.as_ref(), request, rows, &mut notes.remarks)?;
        if let Some(status) = status {
            let (own, event) = FollowUp::new(
                (status, entry, strata),
                &response.values,
                request,
                rows,
                &mut notes.remarks,
            )?;
            (response.follow_up, response.event) = (Some(own), Some(event));
        }
        let doubt_about_offset = match offset.as_ref().zip(offsets.as_ref()) {
            Some((offset, values)) if !response.family.link().has_units() => {
                offset.check_log_scale(values, rows, request.syntax)?
            }
            _ => None,
        };
        let doubt = doubt_about_offset.map(|message| FitWarning { name: "wide-offset", message });
        let mut data = Self {
            scales: vec![Scale::NONE; names.len()],
            keep: (0..names.len()).filter(|&j| kept.contains(&term_of[j])).collect(),
            warnings: Vec::from_iter(doubt),
            terms,
            offset,
            names,
            term_of,
            weights,
            offsets,
            trials,
            clusters,
            dropped_rows,
            notes,
            ..Self::empty(table.source(), request, response)
        };
        if data.family().has_zero_part() {
            data.add_zero_part();
        }
        check_names(&data.names, table.source(), request)?;
        Ok((data, x))
    }

    /// Offers every term again, for the log odds of a structural zero.
    fn add_zero_part(&mut self) {
        let (p, terms) = (self.names.len(), self.terms.len());
        let names = [INTERCEPT].into_iter().chain(self.names.iter().map(String::as_str));
        let names: Vec<_> = names.map(|name| format!("{ZERO_PART}{name}")).collect();
        self.names.extend(names);
        self.term_of.push(terms);
        self.term_of.extend_from_within(..p);
        self.term_of[p + 1..].iter_mut().for_each(|term| *term += terms + 1);
        self.keep.extend(self.keep.clone().into_iter().map(|j| j + p + 1));
        self.scales.resize(self.names.len(), Scale::NONE);
    }
}

/// The request, with the meaning of weights that `is_fractional` or not.
fn settle_weighting(request: &Request, is_fractional: bool, notes: &mut Notes) -> Request {
    let (syntax, mut weighting) = (request.syntax, request.weighting);
    match (&request.weights, request.weighting) {
        (Some(name), None) if is_fractional && request.is_survival() => {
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

fn check_size(rows: usize, dropped: usize, source: &str) -> Result<()> {
    if rows >= FEWEST_ROWS {
        return Ok(());
    }
    let found = counted(rows, "usable row");
    Err(bad_input!(
        "{source} has {found} ({dropped} dropped), and a fit needs at least {FEWEST_ROWS}"
    ))
}

fn check_names(names: &[String], source: &str, request: &Request) -> Result<()> {
    let mut seen = BTreeSet::from([INTERCEPT]);
    names.iter().find(|name| !seen.insert(name)).map_or(Ok(()), |name| {
        Err(bad_input!(
            "{source}: two coefficients would be called \"{name}\"; rename the column, or leave it \
             out with {}",
            request.syntax.of("exclude")
        ))
    })
}

/// The places in `terms` of those that the request keeps.
fn kept_terms(table: &dyn DataTable, terms: &[Term], request: &Request) -> Result<Vec<usize>> {
    fn sorted<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }
    let place = |name: &String| {
        let wanted =
            sorted(factors_of(table, name)?.into_iter().map(|column| &table.names()[column]));
        let found = terms.iter().position(|term| sorted(term.0.iter().map(|v| &v.name)) == wanted);
        let setting = request.syntax.of("keep");
        found.ok_or_else(|| bad_input!("{setting} names \"{name}\", which is excluded or constant"))
    };
    request.keep.iter().map(place).collect()
}

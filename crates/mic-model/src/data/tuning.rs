//! What a request says of how the penalised methods are tuned: each row's fold, and each term's penalty factor.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Result, bad_input};
use crate::request::Request;
use crate::table::UsedRows;
use crate::terms::{Term, sorted};
use crate::text::{nearest, some_of};

/// Refuses `folds` that cannot be cross-validated: a single one, or any that splits one of the `clusters`.
pub(super) fn check_folds(
    folds: Option<&[usize]>,
    clusters: Option<&[usize]>,
    request: &Request,
    rows: UsedRows,
) -> Result<()> {
    let Some((folds, name)) = folds.zip(request.fold_id.as_ref()) else { return Ok(()) };
    if BTreeSet::from_iter(folds).len() < 2 {
        let (source, setting) = (rows.table.source(), request.syntax.of("fold_id"));
        return Err(bad_input!(
            "{source}: \"{name}\" is the same in every row, and {setting} needs two folds or more"
        ));
    }
    let Some(clusters) = clusters else { return Ok(()) };
    let firsts = BTreeMap::from_iter(clusters.iter().zip(folds).rev());
    let problem = "is not the fold of its cluster's first row; give each cluster one fold";
    rows.require(name, |at| *firsts[&clusters[at]] == folds[at], problem)
}

/// The penalty factor of each column, if the request gives any. The columns' places in `terms` are `term_of`.
pub(super) fn penalty_factors(
    request: &Request,
    terms: &[Term],
    term_of: &[usize],
) -> Result<Option<Vec<f64>>> {
    if request.penalty_factors.is_empty() {
        return Ok(None);
    }
    let setting = request.syntax.of("penalty_factor");
    let (labels, leaders) = (Vec::from_iter(terms.iter().map(Term::label)), request.leaders(terms));
    let mut factors = BTreeMap::new();
    for entry in &request.penalty_factors {
        let parsed = entry
            .rsplit_once('=')
            .and_then(|(name, factor)| Some((name.trim(), factor.trim().parse::<f64>().ok()?)));
        let (name, factor) = parsed.ok_or_else(|| {
            bad_input!(
                "{setting} has \"{entry}\", where it needs a term and its factor, such as age=0.5"
            )
        })?;
        if factor != 0.0 && !(1e-12..=1e12).contains(&factor) {
            return Err(bad_input!(
                "{setting} has \"{entry}\", and a factor must be 0, or from 1e-12 to 1e12; {} leaves a column out",
                request.syntax.of("exclude")
            ));
        }
        let place = place_of(name, &labels).ok_or_else(|| {
            let hint = match nearest(name, labels.iter().map(String::as_str)) {
                Some(near) => format!("did you mean \"{near}\"?"),
                None => format!("its terms are {}", some_of(&labels)),
            };
            bad_input!("{setting} names \"{name}\", which is not a term of the model ({hint})")
        })?;
        if factors.insert(leaders[place], factor).is_some_and(|earlier| earlier != factor) {
            return Err(bad_input!("{setting} gives \"{name}\" two different factors"));
        }
    }
    Ok(Some(term_of.iter().map(|term| factors.get(term).copied().unwrap_or(1.0)).collect()))
}

/// Where `name` is among the terms' `labels`. Spaces, and the order of a product's parts, need not agree.
fn place_of(name: &str, labels: &[String]) -> Option<usize> {
    let parts =
        |label: &str| sorted(&Vec::from_iter(label.split(':').map(|part| part.replace(' ', ""))));
    let exact = labels.iter().position(|label| label == name);
    exact.or_else(|| labels.iter().position(|label| parts(label) == parts(name)))
}

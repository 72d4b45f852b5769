//! Gives factors the reference levels that a request names.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::Notes;
use crate::error::{Result, bad_input};
use crate::expression::Expression;
use crate::request::Request;
use crate::table::{DataTable, typed_level};
use crate::terms::Values;
use crate::text::some_of;

/// Moves each level of `request.base` to the front of its factor, among the `columns` that are `predictors`.
pub fn set_references(
    columns: &mut BTreeMap<String, Values>,
    predictors: &BTreeSet<usize>,
    table: &dyn DataTable,
    request: &Request,
    notes: &mut Notes,
) -> Result<()> {
    let (setting, mut settled) = (request.syntax.of("base"), BTreeSet::new());
    for pair in &request.base {
        let (column, label) = split(pair, table, &setting)?;
        let name = &table.names()[column];
        // A level of `g` is one of `factor(g)` too.
        let stands_for_it = |&other: &usize| {
            let call = Expression::parse(&table.names()[other]).ok();
            let source = call.and_then(|call| table.find(call.factor()?).ok());
            other == column || source == Some(column)
        };
        let names = predictors.iter().copied().filter(stands_for_it).map(|at| &table.names()[at]);
        let (factors, numeric): (Vec<_>, Vec<_>) =
            names.partition(|&name| columns[name].variable.levels.is_some());
        if factors.is_empty() && !numeric.is_empty() {
            let factor = request.syntax.of("factor");
            return Err(bad_input!(
                "\"{name}\" holds numbers, so it has no reference level; {factor} makes them categories"
            ));
        }
        if factors.is_empty() {
            let message = format!(
                "{setting} has no effect on \"{name}\", which is not a factor among the predictors"
            );
            notes.idle.push(("base", message));
        }
        for (name, values) in columns.iter_mut().filter(|(name, _)| factors.contains(name)) {
            let Some(levels) = &mut values.variable.levels else { continue };
            let level = typed_level(label, levels).ok_or_else(|| {
                let known = some_of(levels.iter());
                bad_input!("\"{label}\" cannot be the reference level of \"{name}\", which has {known} in the rows that are used")
            })?;
            if !settled.insert(name.clone()) && level != 0 {
                return Err(bad_input!(
                    "\"{name}\" is given two reference levels, \"{}\" and \"{label}\"; give one",
                    levels[0]
                ));
            }
            levels[..=level].rotate_right(1);
            let level = level as f64;
            values.values.mapv_inplace(|code| {
                if code == level { 0.0 } else { code + f64::from(code < level) }
            });
        }
    }
    Ok(())
}

/// The column and the label in `column=label`. Either may have an equals sign of its own.
fn split<'a>(pair: &'a str, table: &dyn DataTable, setting: &str) -> Result<(usize, &'a str)> {
    let mut splits = pair.match_indices('=').map(|(at, _)| {
        table
            .find(&pair[..at])
            .or_else(|_| table.find(pair[..at].trim()))
            .map(|column| (column, &pair[at + 1..]))
    });
    let invalid = || {
        bad_input!(
            "{setting} cannot be \"{pair}\": expected a column and its level, as in site=north"
        )
    };
    let first = splits.next().ok_or_else(invalid)?;
    first.or_else(|error| splits.flatten().next().ok_or(error))
}

//! Chooses the terms of a model, and reads the columns that they need.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::Notes;
use crate::error::{Result, bad_input};
use crate::request::Request;
use crate::table::{Column, DataTable, factors_of};
use crate::terms::sorted;

/// The columns that a request uses, each known by its position in the table.
pub struct ChosenColumns<'a> {
    pub response: Option<usize>,
    pub status: Option<usize>,
    /// Single variables come before products, as in R.
    pub terms: Vec<Vec<usize>>,
    pub columns: BTreeMap<usize, Column>,
    /// The cluster's column is apart from `columns`, as it is read as labels even if it is a predictor too.
    pub cluster: Option<(usize, Column)>,
    /// So is the column of the folds.
    pub folds: Option<(usize, Column)>,
    /// The columns of the strata are apart for the same reason.
    pub strata: Vec<(usize, Column)>,
    pub notes: Notes,
    table: &'a dyn DataTable,
    request: &'a Request,
    factors: Vec<usize>,
}

impl<'a> ChosenColumns<'a> {
    /// `extras` are numeric columns that are needed but are not predictors, such as an offset.
    pub fn new(table: &'a dyn DataTable, request: &'a Request, extras: &[usize]) -> Result<Self> {
        let find_all = |names: &[String]| -> Result<Vec<_>> {
            names.iter().map(|name| table.find(name)).collect()
        };
        let mut chosen = Self {
            response: request.response.as_deref().map(|name| table.find(name)).transpose()?,
            status: request.status.as_deref().map(|name| table.find(name)).transpose()?,
            strata: Vec::new(),
            terms: Vec::new(),
            columns: BTreeMap::new(),
            cluster: None,
            folds: None,
            notes: Notes::default(),
            factors: find_all(&request.factors)?,
            table,
            request,
        };
        if let Some(column) = chosen
            .status
            .filter(|&status| chosen.response == Some(status) || extras.contains(&status))
        {
            return Err(bad_input!(
                "\"{}\" is the status; it cannot have another part too",
                table.names()[column]
            ));
        }
        let excluded = find_all(&request.exclude)?;
        table.expect_numbers(&chosen.candidates(extras, &excluded));
        for column in chosen.outcomes() {
            chosen.columns.insert(column, chosen.read(column)?);
        }
        for &column in extras {
            chosen.columns.insert(column, Column::Numbers(table.numbers(column)?));
        }
        chosen.cluster =
            request.cluster.as_ref().map(|name| chosen.read_grouping(name)).transpose()?;
        chosen.folds =
            request.fold_id.as_ref().map(|name| chosen.read_grouping(name)).transpose()?;
        chosen.strata =
            request.strata.iter().map(|name| chosen.read_grouping(name)).collect::<Result<_>>()?;
        chosen.add_terms(&excluded)?;
        chosen.warn_of_unused_labels();
        Ok(chosen)
    }

    /// The columns that make up the response.
    fn outcomes(&self) -> Vec<usize> {
        self.response.into_iter().chain(self.status).collect()
    }

    /// The columns whose labels group the rows.
    pub fn groupings(&self) -> impl Iterator<Item = &(usize, Column)> {
        self.cluster.iter().chain(&self.folds).chain(&self.strata)
    }

    fn read_grouping(&mut self, name: &str) -> Result<(usize, Column)> {
        let column = self.table.find(name)?;
        if self.outcomes().contains(&column) {
            return Err(bad_input!("\"{name}\" is the response; it cannot have another part too"));
        }
        let mut labels = self.table.labels(column, self.request.match_case)?;
        self.notes.remarks.append(&mut labels.notes);
        Ok((column, Column::Labels(labels)))
    }

    /// The columns that the model may use, less those that it takes as labels.
    fn candidates(&self, extras: &[usize], excluded: &[usize]) -> Vec<usize> {
        let (table, request) = (self.table, self.request);
        let groupings = request.cluster.iter().chain(&request.fold_id).chain(&request.strata);
        let groupings = Vec::from_iter(groupings.filter_map(|name| table.find(name).ok()));
        let is_offered =
            |column: &usize| !groupings.contains(column) && !table.is_identifier(*column);
        let terms = request.predictors.iter().chain(&request.keep).flat_map(|name| match &**name {
            "." => (0..table.names().len()).filter(is_offered).collect(),
            _ => factors_of(table, name).unwrap_or_default(),
        });
        let others = terms.filter(|column| !excluded.contains(column)).chain(self.outcomes());
        others.filter(|column| !self.factors.contains(column)).chain(extras.to_vec()).collect()
    }

    fn add_terms(&mut self, excluded: &[usize]) -> Result<()> {
        let (table, request) = (self.table, self.request);
        let mut offered = BTreeSet::from_iter(self.groupings().map(|(column, _)| *column));
        let taken: BTreeSet<_> = self.columns.keys().chain(&offered).copied().collect();
        let mut parsed = Vec::new();
        let others = || (0..table.names().len()).filter(|column| !taken.contains(column));
        for name in request.predictors.iter().chain(&request.keep) {
            let term = (name != ".").then(|| factors_of(table, name)).transpose()?;
            if term.iter().flatten().any(|column| self.outcomes().contains(column)) {
                return Err(bad_input!("\"{name}\" cannot be a predictor: it uses the response"));
            }
            offered.extend(term.clone().unwrap_or_else(|| others().collect()));
            if !term.iter().flatten().any(|column| excluded.contains(column)) {
                for &column in term.iter().flatten() {
                    self.require(column)?;
                }
                parsed.push(term);
            }
        }
        for term in parsed {
            if let Some(term) = term {
                self.terms.push(term);
                continue;
            }
            for column in others().filter(|column| !excluded.contains(column)) {
                if self.columns.contains_key(&column) || self.offer(column)? {
                    self.terms.push(vec![column]);
                }
            }
        }
        let mut seen = BTreeSet::new();
        self.terms.retain(|term| seen.insert(sorted(term)));
        self.terms.sort_by_key(Vec::len);
        for &column in excluded.iter().filter(|column| !offered.contains(column)) {
            self.warn_no_effect("exclude", column, "is not among the predictors");
        }
        Ok(())
    }

    fn warn_of_unused_labels(&mut self) {
        let has_labels = |column: &Column| matches!(column, Column::Labels(_));
        for column in self.factors.clone() {
            let is_grouping = self.groupings().any(|(grouping, _)| *grouping == column);
            if !is_grouping && !self.columns.get(&column).is_some_and(has_labels) {
                self.warn_no_effect("factor", column, "is not among the predictors");
            }
        }
        if self.request.match_case
            && self.groupings().next().is_none()
            && !self.columns.values().any(has_labels)
        {
            let setting = self.request.syntax.of("match_case");
            let message =
                format!("{setting} has no effect, as no column of the model holds labels");
            self.notes.idle.push(("match_case", message));
        }
    }

    fn warn_no_effect(&mut self, setting: &'static str, column: usize, reason: &str) {
        let (spelt, name) = (self.request.syntax.of(setting), &self.table.names()[column]);
        let message = format!("{spelt} has no effect on \"{name}\", which {reason}");
        self.notes.idle.push((setting, message));
    }

    fn read(&self, column: usize) -> Result<Column> {
        if self.factors.contains(&column) {
            return self.table.labels(column, self.request.match_case).map(Column::Labels);
        }
        self.table.column(column, self.request.match_case)
    }

    /// The number of labels of a column that has too many to be a factor unasked.
    fn excess_labels(&self, column: usize, values: &Column) -> Option<usize> {
        let Column::Labels(factor) = values else { return None };
        let is_asked = self.factors.contains(&column) || self.table.is_categorical(column);
        (factor.looks_like_identifiers() && !is_asked).then_some(factor.levels.len())
    }

    /// Reads a column that the user named.
    fn require(&mut self, column: usize) -> Result<()> {
        if self.columns.contains_key(&column) {
            return Ok(());
        }
        let values = self.read(column)?;
        if let Some(count) = self.excess_labels(column, &values) {
            let (source, name) = (self.table.source(), &self.table.names()[column]);
            if let Some(description) = self.table.account_of_labels(column) {
                return Err(bad_input!("{source}: \"{name}\" {description}"));
            }
            return Err(bad_input!(
                "{source}: \"{name}\" has {count} different labels, like a column of identifiers; \
                 name it in {} to give each its own dummy",
                self.request.syntax.of("factor")
            ));
        }
        self.columns.insert(column, values);
        Ok(())
    }

    /// Reads a column that the user did not name, if it is fit to be a predictor.
    fn offer(&mut self, column: usize) -> Result<bool> {
        let (table, syntax) = (self.table, self.request.syntax);
        let (name, is_blank) = (&table.names()[column], table.is_blank(column));
        let remark = if name.is_empty() {
            (!is_blank).then(|| format!("column {} is left out: it has no name", column + 1))
        } else if is_blank {
            Some(format!("\"{name}\" is left out: it has no values"))
        } else if !self.factors.contains(&column) && table.is_identifier(column) {
            let setting = syntax.of("predictors");
            Some(format!("\"{name}\" is left out as identifiers; {setting} can name it"))
        } else {
            // Refuses a name that two columns share.
            table.find(name)?;
            let values = self.read(column)?;
            let Some(count) = self.excess_labels(column, &values) else {
                self.columns.insert(column, values);
                return Ok(true);
            };
            Some(match table.account_of_labels(column) {
                Some(description) => format!("\"{name}\" is left out: it {description}"),
                None => format!(
                    "\"{name}\" is left out as identifiers: it has {count} different labels; {} keeps it",
                    syntax.of("factor")
                ),
            })
        };
        self.notes.remarks.extend(remark);
        Ok(false)
    }

    /// Those of the chosen terms that `names` has, in its order but for single variables coming first.
    pub fn terms_among(&self, names: &[String]) -> Result<Vec<Vec<usize>>> {
        let chosen = BTreeSet::from_iter(self.terms.iter().map(|term| sorted(term)));
        let mut terms =
            names.iter().map(|name| factors_of(self.table, name)).collect::<Result<Vec<_>>>()?;
        terms.retain(|term| chosen.contains(&sorted(term)));
        terms.sort_by_key(Vec::len);
        Ok(terms)
    }
}

/// Whether an earlier one of `terms` holds all of term `index` but `column`. As in R, a factor needs a
/// dummy for its first level too when none does.
pub fn has_margin(terms: &[Vec<usize>], index: usize, column: usize) -> bool {
    let rest = || terms[index].iter().filter(|&&other| other != column);
    rest().next().is_none()
        || terms[..index].iter().any(|earlier| rest().all(|c| earlier.contains(c)))
}

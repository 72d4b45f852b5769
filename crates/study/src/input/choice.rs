//! Chooses the terms of a model, and reads the columns that they need.

use std::collections::{BTreeMap, BTreeSet};

use super::Result;
use super::column::Column;
use super::design::Request;
use super::frame::Frame;
use super::number::is_missing;
use crate::error::bad_input;

/// The columns that a request uses, each known by its position in the table.
pub struct Choice {
    pub response: Option<usize>,
    pub extras: Vec<usize>,
    /// Single variables come before products, as in R.
    pub terms: Vec<Vec<usize>>,
    pub columns: BTreeMap<usize, Column>,
    pub notes: Vec<String>,
    factors: Vec<usize>,
    match_case: bool,
}

impl Choice {
    pub fn new(frame: &Frame, request: &Request) -> Result<Self> {
        let find_all = |names: &[String]| -> Result<Vec<_>> {
            names.iter().map(|name| frame.find(name)).collect()
        };
        let mut choice = Self {
            response: request.response.as_deref().map(|name| frame.find(name)).transpose()?,
            extras: find_all(&request.extras)?,
            terms: Vec::new(),
            columns: BTreeMap::new(),
            notes: Vec::new(),
            factors: find_all(&request.factors)?,
            match_case: request.match_case,
        };
        if let Some(column) = choice.response {
            choice.columns.insert(column, choice.read(frame, column)?);
        }
        for &column in &choice.extras {
            choice.columns.insert(column, Column::Numbers(frame.numbers(column)?));
        }
        choice.add_terms(frame, &request.predictors, &find_all(&request.exclude)?)?;
        Ok(choice)
    }

    fn add_terms(&mut self, frame: &Frame, named: &[String], excluded: &[usize]) -> Result<()> {
        let taken: BTreeSet<_> = self.columns.keys().chain(excluded).copied().collect();
        let everything = [".".to_owned()];
        let named = if named.is_empty() { &everything } else { named };
        let mut parsed = Vec::new();
        for name in named {
            let term = (name != ".").then(|| frame.term(name)).transpose()?;
            if term.iter().flatten().any(|&column| Some(column) == self.response) {
                return Err(bad_input!("\"{name}\" cannot be a predictor: it uses the response"));
            }
            if !term.iter().flatten().any(|column| excluded.contains(column)) {
                term.iter().flatten().try_for_each(|&column| self.require(frame, column))?;
                parsed.push(term);
            }
        }
        for term in parsed {
            if let Some(term) = term {
                self.terms.push(term);
                continue;
            }
            for column in (0..frame.names().len()).filter(|column| !taken.contains(column)) {
                if self.columns.contains_key(&column) || self.offer(frame, column)? {
                    self.terms.push(vec![column]);
                }
            }
        }
        let mut seen = BTreeSet::new();
        self.terms.retain(|term| seen.insert(sorted(term)));
        self.terms.sort_by_key(Vec::len);
        Ok(())
    }

    fn read(&self, frame: &Frame, column: usize) -> Result<Column> {
        if self.factors.contains(&column) {
            return frame.factor(column, self.match_case).map(Column::Labels);
        }
        frame.column(column, self.match_case)
    }

    /// The number of labels of a column that has too many to be a factor unasked.
    fn excess_labels(&self, column: usize, values: &Column) -> Option<usize> {
        let Column::Labels(factor) = values else { return None };
        (factor.looks_like_identifiers() && !self.factors.contains(&column))
            .then_some(factor.levels.len())
    }

    /// Reads a column that the user named.
    fn require(&mut self, frame: &Frame, column: usize) -> Result<()> {
        if self.columns.contains_key(&column) {
            return Ok(());
        }
        let values = self.read(frame, column)?;
        if let Some(count) = self.excess_labels(column, &values) {
            let (source, name) = (&frame.source, &frame.names()[column]);
            return Err(bad_input!(
                "{source}: \"{name}\" has {count} different labels, like a column of identifiers; \
                 name it in --factor to give each its own dummy"
            ));
        }
        self.columns.insert(column, values);
        Ok(())
    }

    /// Reads a column that the user did not name, if it is fit to be a predictor.
    fn offer(&mut self, frame: &Frame, column: usize) -> Result<bool> {
        let name = &frame.names()[column];
        let is_blank = (0..frame.rows()).all(|row| is_missing(&frame.text(row, column)));
        let note = if name.is_empty() {
            (!is_blank).then(|| format!("column {} is left out: it has no name", column + 1))
        } else if is_blank {
            Some(format!("\"{name}\" is left out: it has no values"))
        } else if !self.factors.contains(&column) && frame.is_identifier(column) {
            Some(format!("\"{name}\" is left out as identifiers; --predictors can name it"))
        } else {
            // Refuses a name that two columns share.
            frame.find(name)?;
            let values = self.read(frame, column)?;
            let Some(count) = self.excess_labels(column, &values) else {
                self.columns.insert(column, values);
                return Ok(true);
            };
            Some(format!(
                "\"{name}\" is left out as identifiers: it has {count} different labels; --factor \
                 keeps it"
            ))
        };
        self.notes.extend(note);
        Ok(false)
    }

    /// Whether an earlier term holds all of term `index` but `column`. As in R, a factor needs a
    /// dummy for its first level too when none does.
    pub fn has_margin(&self, index: usize, column: usize) -> bool {
        let rest = || self.terms[index].iter().filter(|&&other| other != column);
        rest().next().is_none()
            || self.terms[..index].iter().any(|earlier| rest().all(|c| earlier.contains(c)))
    }
}

fn sorted(term: &[usize]) -> Vec<usize> {
    let mut term = term.to_vec();
    term.sort_unstable();
    term
}

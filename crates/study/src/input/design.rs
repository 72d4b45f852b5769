//! From a table and the names of terms to a model matrix of complete rows.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::{Array1, Array2};

use super::column::Column;
use super::frame::Frame;
use super::response::Response;
use super::terms::{Term, Values, Variable, model_matrix};
use super::{Result, counted, quoted, some_of};
use crate::error::bad_input;

/// Numbers outside this range, zero aside, would overflow or vanish when they are squared.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Which columns of a table play which part.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub response: Option<String>,
    /// Names, and products such as `a:b`. `.` stands for every column that has no other part and
    /// does not hold identifiers, and so does an empty list.
    pub predictors: Vec<String>,
    pub exclude: Vec<String>,
    /// Columns to take as labels whatever they hold.
    pub factors: Vec<String>,
    /// Numeric columns that are needed but are not predictors, such as weights.
    pub extras: Vec<String>,
    /// Whether labels that differ only in letter case are different levels.
    pub match_case: bool,
}

/// The data of a model, on their own scale.
pub struct Design {
    /// Column-major, without an intercept.
    pub x: Array2<f64>,
    /// The name of each column of `x`.
    pub names: Vec<String>,
    pub terms: Vec<Term>,
    /// For each column of `x`, its position in `terms`.
    pub term_of: Vec<usize>,
    pub response: Option<Response>,
    /// The request's extras, by the names that it gives them.
    pub extras: BTreeMap<String, Array1<f64>>,
    /// The rows of the table that are used.
    pub rows: Vec<usize>,
    pub dropped_rows: usize,
    /// What was skipped, dropped, merged or left out, for the user to read.
    pub notes: Vec<String>,
}

impl Design {
    pub fn build(frame: &Frame, request: &Request) -> Result<Self> {
        let find_all = |names: &[String]| -> Result<Vec<_>> {
            names.iter().map(|name| frame.find(name)).collect()
        };
        let response = request.response.as_deref().map(|name| frame.find(name)).transpose()?;
        let extras = find_all(&request.extras)?;
        let mut builder = Builder {
            frame,
            request,
            factors: find_all(&request.factors)?,
            columns: BTreeMap::new(),
            notes: frame.notes.clone(),
        };
        if let Some(column) = response {
            builder.columns.insert(column, frame.column(column, request.match_case)?);
        }
        for &column in &extras {
            builder.columns.insert(column, Column::Numbers(frame.numbers(column)?));
        }
        let terms = builder.terms(response, &find_all(&request.exclude)?)?;
        builder.finish(&terms, response, &extras)
    }
}

struct Builder<'a> {
    frame: &'a Frame,
    request: &'a Request,
    factors: Vec<usize>,
    /// The columns in use, by their position in the table.
    columns: BTreeMap<usize, Column>,
    notes: Vec<String>,
}

impl Builder<'_> {
    /// The terms, each as the positions of its variables in the table.
    fn terms(&mut self, response: Option<usize>, excluded: &[usize]) -> Result<Vec<Vec<usize>>> {
        let taken: Vec<_> = self.columns.keys().chain(excluded).copied().collect();
        let everything = [".".to_owned()];
        let named = &self.request.predictors;
        let mut terms = Vec::new();
        for name in if named.is_empty() { &everything } else { &named[..] } {
            if name.trim() == "." {
                for column in (0..self.frame.names().len()).filter(|c| !taken.contains(c)) {
                    terms.extend(self.offer(column)?.then(|| vec![column]));
                }
                continue;
            }
            let term = self.frame.term(name)?;
            if term.iter().any(|&column| Some(column) == response) {
                return Err(bad_input!("\"{name}\" cannot be a predictor: it uses the response"));
            }
            if !term.iter().any(|column| excluded.contains(column)) {
                term.iter().try_for_each(|&column| self.require(column))?;
                terms.push(term);
            }
        }
        let mut seen = BTreeSet::new();
        terms.retain(|term| {
            let mut sorted = term.clone();
            sorted.sort_unstable();
            seen.insert(sorted)
        });
        Ok(terms)
    }

    fn read(&self, column: usize) -> Result<Column> {
        if self.factors.contains(&column) {
            return self.frame.factor(column, self.request.match_case).map(Column::Labels);
        }
        self.frame.column(column, self.request.match_case)
    }

    /// Reads a column that the user named.
    fn require(&mut self, column: usize) -> Result<()> {
        if self.columns.contains_key(&column) {
            return Ok(());
        }
        let values = self.read(column)?;
        if let Column::Labels(factor) = &values
            && factor.looks_like_identifiers()
            && !self.factors.contains(&column)
        {
            return Err(bad_input!(
                "{}: \"{}\" has {} different labels, like a column of identifiers; name it in \
                 --factor to give each its own dummy",
                self.frame.source,
                self.frame.names()[column],
                factor.levels.len()
            ));
        }
        self.columns.insert(column, values);
        Ok(())
    }

    /// Reads a column that the user did not name, and says whether it is fit to be a predictor.
    fn offer(&mut self, column: usize) -> Result<bool> {
        let (frame, name) = (self.frame, &self.frame.names()[column]);
        let is_blank =
            (0..frame.rows()).all(|row| super::number::is_missing(&frame.text(row, column)));
        let by_request = self.factors.contains(&column) || self.columns.contains_key(&column);
        let note = if name.is_empty() {
            (!is_blank).then(|| format!("column {} is left out: it has no name", column + 1))
        } else if is_blank {
            Some(format!("\"{name}\" is left out: it has no values"))
        } else if !by_request && frame.is_identifier(column) {
            Some(format!("\"{name}\" is left out as identifiers; --predictors can name it"))
        } else {
            // Refuses a name that two columns share.
            frame.find(name)?;
            match self.read(column)? {
                Column::Labels(factor) if !by_request && factor.looks_like_identifiers() => {
                    Some(format!(
                        "\"{name}\" is left out as identifiers: it has {} different labels; \
                         --factor keeps it",
                        factor.levels.len()
                    ))
                }
                values => {
                    self.columns.insert(column, values);
                    return Ok(true);
                }
            }
        };
        self.notes.extend(note);
        Ok(false)
    }

    fn finish(
        mut self,
        terms: &[Vec<usize>],
        response: Option<usize>,
        extras: &[usize],
    ) -> Result<Design> {
        let frame = self.frame;
        let rows = self.complete_rows()?;
        let mut variables = BTreeMap::new();
        for (position, column) in std::mem::take(&mut self.columns) {
            let name = frame.names()[position].as_str();
            let column = self.restrict(position, column, &rows)?;
            variables.insert(name, column.into_variable(name));
        }
        let variable =
            |column: usize| -> &(Variable, Values) { &variables[frame.names()[column].as_str()] };
        let in_rows =
            |column| -> Array1<f64> { rows.iter().map(|&row| variable(column).1[row]).collect() };
        let terms =
            terms.iter().map(|term| Term(term.iter().map(|&c| variable(c).0.clone()).collect()));
        let (terms, constant): (Vec<_>, Vec<_>) = terms.partition(|term| term.width() > 0);
        for term in constant {
            self.notes.push(format!("\"{}\" is left out: it has only one level", term.label()));
        }
        let x = model_matrix(&terms, &rows, |name| &variables[name].1)?;
        let response =
            response.map(|c| Response::new(variable(c).0.clone(), in_rows(c), &frame.source));
        Ok(Design {
            x,
            names: terms.iter().flat_map(Term::column_names).collect(),
            term_of: (0..terms.len())
                .flat_map(|t| std::iter::repeat_n(t, terms[t].width()))
                .collect(),
            terms,
            response: response.transpose()?,
            extras: self
                .request
                .extras
                .iter()
                .cloned()
                .zip(extras.iter().map(|&c| in_rows(c)))
                .collect(),
            dropped_rows: frame.rows() - rows.len(),
            rows,
            notes: self.notes,
        })
    }

    fn complete_rows(&mut self) -> Result<Vec<usize>> {
        let gaps = self.columns.iter().map(|(&position, column)| {
            let missing = (0..self.frame.rows()).filter(|&row| match column {
                Column::Numbers(values) => values[row].is_nan(),
                Column::Labels(factor) => factor.codes[row].is_none(),
            });
            (self.frame.names()[position].as_str(), missing.collect())
        });
        let (rows, account) = complete_rows(self.frame, gaps);
        if let Some(account) = account {
            if rows.is_empty() {
                let source = &self.frame.source;
                return Err(bad_input!(
                    "{source}: no row is complete: {account}; --exclude leaves a column out"
                ));
            }
            self.notes.push(format!("dropped {account}"));
        }
        Ok(rows)
    }

    /// Checks a column in the rows that are used, and drops the levels that they lack.
    fn restrict(&mut self, position: usize, mut column: Column, rows: &[usize]) -> Result<Column> {
        match &mut column {
            Column::Numbers(values) => {
                let extreme =
                    |&&row: &&usize| values[row] != 0.0 && !MAGNITUDES.contains(&values[row].abs());
                let sizeable = rows.iter().any(|&row| values[row].abs() >= *MAGNITUDES.start());
                if let Some(&row) =
                    rows.iter().filter(extreme).find(|&&row| !sizeable || values[row].abs() > 1.0)
                {
                    let problem = "is outside 1e-100 to 1e100 in size; change the column's unit";
                    return Err(self.frame.fault(row, position, problem));
                }
            }
            Column::Labels(factor) => {
                factor.restrict_to(rows);
                self.notes.append(&mut factor.notes);
                let mut counts = vec![0; factor.levels.len()];
                rows.iter()
                    .filter_map(|&row| factor.codes[row])
                    .for_each(|c| counts[c as usize] += 1);
                let lone = rows.iter().filter_map(|&row| {
                    let code = factor.codes[row]
                        .map(|code| code as usize)
                        .filter(|&code| counts[code] == 1)?;
                    Some(format!(
                        "{} (line {})",
                        quoted(&factor.levels[code]),
                        self.frame.line(row)
                    ))
                });
                let (name, lone) = (&self.frame.names()[position], some_of(lone));
                if !lone.is_empty() {
                    self.notes.push(format!("\"{name}\" has levels with one row only: {lone}"));
                }
            }
        }
        Ok(column)
    }
}

/// The rows that no column lacks, given each column's name and gaps, and an account of the others.
pub fn complete_rows<'a>(
    frame: &Frame,
    gaps: impl Iterator<Item = (&'a str, Vec<usize>)>,
) -> (Vec<usize>, Option<String>) {
    let mut complete = vec![true; frame.rows()];
    let mut counts = Vec::new();
    for (name, missing) in gaps.filter(|(_, missing)| !missing.is_empty()) {
        missing.iter().for_each(|&row| complete[row] = false);
        counts.push(format!("{} in \"{name}\"", missing.len()));
    }
    let (rows, others): (Vec<_>, Vec<_>) = (0..frame.rows()).partition(|&row| complete[row]);
    let account = others.first().map(|&first| {
        format!(
            "{} of {} with a missing value ({}; the first on line {})",
            counted(others.len(), "row"),
            frame.rows(),
            some_of(counts),
            frame.line(first)
        )
    });
    (rows, account)
}

impl Frame {
    /// The columns whose product `name` is. A column may itself have a colon in its name.
    pub fn term(&self, name: &str) -> Result<Vec<usize>> {
        match self.position(name)? {
            Some(column) => Ok(vec![column]),
            None => name.split(':').map(|part| self.find(part.trim())).collect(),
        }
    }
}

//! Gives the columns their parts from a formula, for a front whose language has none of its own.

use std::collections::BTreeSet;

use super::options::Options;
use crate::error::{Error, Result, bad_input};
use crate::expression::Expression;
use crate::terms::sorted;
use crate::{Column, Columns, DataTable, Factor, Request, Value};

/// As many as a model matrix may have columns.
const MOST_TERMS: usize = 20_000;

/// Each term is the product of some variables, known by their columns.
type Terms = Vec<Vec<usize>>;

/// Sets what `formula` says in `options`, and returns `table` with the columns that it computes.
///
/// # Errors
/// If any part of it is not supported, or says what an option already does.
pub fn apply_formula(formula: &str, table: Columns, options: &mut Options) -> Result<Columns> {
    let invalid = |why: &str| bad_input!("the formula cannot be read: {why}");
    let whole = Expression::parse(formula).map_err(|why| invalid(&why))?;
    let (left, right) = match &whole {
        Expression::Chain(left, rest) if matches!(rest[..], [('~', _)]) => (left, &rest[0].1),
        _ => return Err(invalid("it needs one ~, as in y ~ a + b")),
    };
    let mut builder = TermBuilder { width: table.names().len(), taken: Vec::new(), table, options };
    builder.response(left)?;
    let (mut summands, mut plain) = (Vec::new(), Vec::new());
    flatten('+', right, &mut summands);
    for (operator, summand) in summands {
        if !builder.apply_special(operator, summand)? {
            plain.push((operator, summand));
        }
    }
    let terms = builder.sum(plain)?;
    if terms.is_empty() && builder.options.model.names("keep").is_empty() {
        return Err(bad_input!("the formula has no predictor"));
    }
    let mut names = terms.iter().map(|term| builder.name(term)).collect::<Result<Vec<_>>>()?;
    names.extend(builder.options.model.names("keep"));
    builder.give("predictors", Value::Names(names))?;
    Ok(builder.table)
}

/// The operands of a sum, each with its sign.
fn flatten<'a>(sign: char, sum: &'a Expression, summands: &mut Vec<(char, &'a Expression)>) {
    match sum {
        Expression::Chain(first, rest) if matches!(rest[0].0, '+' | '-') => {
            flatten(sign, first, summands);
            summands.extend(rest.iter().map(|(sign, summand)| (*sign, summand)));
        }
        Expression::Negative(inner) => summands.push(('-', inner)),
        _ => summands.push((sign, sum)),
    }
}

struct TermBuilder<'a> {
    table: Columns,
    options: &'a mut Options,
    /// The number of columns before any is computed.
    width: usize,
    /// The columns from which the response or another part is computed.
    taken: Vec<String>,
}

impl TermBuilder<'_> {
    fn give(&mut self, setting: &str, value: Value) -> Result<()> {
        if self.options.model.given(setting).is_some() {
            let setting = self.options.syntax.of(setting);
            return Err(bad_input!("{setting} is given twice: the formula sets it"));
        }
        self.options.set(setting, value)
    }

    /// The column that holds a variable, which is added if it is computed.
    fn column(&mut self, variable: &Expression) -> Result<usize> {
        let label = variable.label();
        if !matches!(variable, Expression::Name(_)) && self.table.position(&label)?.is_none() {
            let column = match variable.factor() {
                Some(name) => Column::Labels(self.table.labels(self.table.find(name)?, true)?),
                None => Column::Numbers(variable.values(&self.table)?),
            };
            self.table.push(&label, column)?;
            if variable.factor().is_some() {
                let factors = [self.options.model.names("factor"), vec![label.clone()]].concat();
                self.options.model.try_set("factor", Value::Names(factors))?;
            }
        }
        self.table.find(&label)
    }

    /// The name of the column for a part other than a predictor's.
    fn take(&mut self, variable: &Expression) -> Result<String> {
        self.taken.extend(variable.names().into_iter().map(str::to_owned));
        // Only a call is computed again for a prediction.
        let variable = match variable {
            Expression::Name(_) | Expression::Call(..) => variable,
            _ => &Expression::Call("I".into(), vec![variable.clone()]),
        };
        self.column(variable).map(|column| self.table.names()[column].clone())
    }

    fn assign(&mut self, setting: &str, variable: &Expression) -> Result<()> {
        let name = self.take(variable)?;
        self.give(setting, Value::Text(name))
    }

    fn response(&mut self, left: &Expression) -> Result<()> {
        let Expression::Call(function, arguments) = left else {
            return self.assign("response", left);
        };
        match (function.as_str(), &arguments[..]) {
            ("cbind", [successes, failures]) => {
                let trials =
                    Expression::Chain(Box::new(successes.clone()), vec![('+', failures.clone())]);
                self.assign("trials", &trials)?;
                self.assign("response", successes)
            }
            ("Surv", [entry @ .., time, status]) if entry.len() <= 1 => {
                if self.options.model.given("family").is_none() {
                    self.options.set("family", Value::Text("cox".into()))?;
                }
                if let [entry] = entry {
                    self.assign("entry", entry)?;
                }
                self.assign("status", status)?;
                self.assign("response", time)
            }
            _ => self.assign("response", left),
        }
    }

    /// Applies a summand that is no term, such as `offset(t)`, and returns whether it was one.
    fn apply_special(&mut self, sign: char, summand: &Expression) -> Result<bool> {
        match (sign, summand) {
            ('+', Expression::Number(1.0)) => {}
            ('+', Expression::Number(0.0)) | ('-', Expression::Number(1.0)) => {
                let syntax = self.options.syntax;
                return Err(bad_input!(
                    "a formula cannot remove the intercept; for a fit through the origin, give {} and {}",
                    syntax.with("intercept", "none"),
                    syntax.with("standardise", "false")
                ));
            }
            ('+', Expression::Call(function, arguments)) => {
                match (function.as_str(), &arguments[..]) {
                    ("offset" | "cluster", [variable]) => self.assign(function, variable)?,
                    ("strata", _) => {
                        let mut strata = self.options.model.names("strata");
                        for variable in arguments {
                            strata.push(self.take(variable)?);
                        }
                        self.options.set("strata", Value::Names(strata))?;
                    }
                    _ => return Ok(false),
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn sum(&mut self, summands: Vec<(char, &Expression)>) -> Result<Terms> {
        let mut sum = TermSet::default();
        for (sign, summand) in summands {
            let operand = self.terms(summand)?;
            if sign == '-' {
                sum.remove(&operand);
            } else {
                sum.add(operand)?;
            }
        }
        Ok(sum.terms)
    }

    /// The terms that `part` stands for, by the rules of R's `formula`.
    fn terms(&mut self, part: &Expression) -> Result<Terms> {
        let unsupported = || {
            bad_input!("{part} is not supported as a term of a formula; arithmetic goes inside I()")
        };
        match part {
            Expression::Name(name) if name == "." => self.others(),
            Expression::Name(_) | Expression::Call(..) => Ok(vec![vec![self.column(part)?]]),
            Expression::Brackets(inner) => {
                let mut summands = Vec::new();
                flatten('+', inner, &mut summands);
                self.sum(summands)
            }
            Expression::Chain(first, rest) => {
                rest.iter().try_fold(self.terms(first)?, |left, step| match step {
                    (':', right) => products(&left, &self.terms(right)?),
                    ('*', right) => crossed(left, self.terms(right)?),
                    ('^', Expression::Number(order @ 1.0..)) if order.fract() == 0.0 => {
                        let order = (*order as usize).min(left.len());
                        (1..order).try_fold(left.clone(), |terms, _| crossed(terms, left.clone()))
                    }
                    _ => Err(unsupported()),
                })
            }
            Expression::Number(_) | Expression::Negative(_) => Err(unsupported()),
        }
    }

    /// What `.` stands for: the columns that have no part, and are fit to be predictors.
    fn others(&mut self) -> Result<Terms> {
        let model = &self.options.model;
        let mut taken = [self.taken.clone(), model.names("strata")].concat();
        let parts = Request::SETTINGS.iter().filter(|setting| setting.names_a_column());
        for text in parts.filter_map(|setting| model.text(setting.name)) {
            if let (None, Ok(computed)) = (self.table.position(&text)?, Expression::parse(&text)) {
                taken.extend(computed.names().into_iter().map(str::to_owned));
            }
            taken.push(text);
        }
        let (factors, excluded) = (model.names("factor"), model.names("exclude"));
        let mut terms = Terms::new();
        for (column, name) in self.table.names()[..self.width].iter().enumerate() {
            let has_identifiers = || {
                !factors.contains(name)
                    && self.table.factor(column).is_some_and(Factor::looks_like_identifiers)
            };
            let why = match name {
                // The request leaves it out, and would otherwise say that `exclude` has no effect.
                _ if excluded.contains(name) => None,
                _ if taken.contains(name) => continue,
                _ if self.table.is_blank(column) => Some("it has no values".to_owned()),
                _ if has_identifiers() => Some(format!(
                    "its labels look like identifiers; {} keeps it",
                    self.options.syntax.of("factor")
                )),
                _ => None,
            };
            match why.map(|why| format!("\"{name}\" is left out: {why}")) {
                Some(remark) if self.options.remarks.contains(&remark) => {}
                Some(remark) => self.options.remarks.push(remark),
                None => terms.push(vec![column]),
            }
        }
        Ok(terms)
    }

    /// A term as a request names it.
    fn name(&self, term: &[usize]) -> Result<String> {
        let names: Vec<_> =
            term.iter().map(|&column| self.table.names()[column].as_str()).collect();
        let name = names.join(":");
        let is_unclear = names.iter().any(|part| part.contains(':') || part.trim() != *part)
            || self.table.position(&name)?.is_some();
        if term.len() > 1 && is_unclear || name == "." {
            return Err(bad_input!(
                "\"{name}\" is ambiguous as the name of a term; rename its columns"
            ));
        }
        Ok(name)
    }
}

fn too_many() -> Error {
    bad_input!("the formula has over 20,000 terms; use a part of it")
}

/// Distinct terms, in the order in which they came.
#[derive(Default)]
struct TermSet {
    terms: Terms,
    /// Each term's sorted columns, as `a:b` is `b:a`.
    seen: BTreeSet<Vec<usize>>,
}

impl TermSet {
    /// Fails at the first term past the limit, so that a vast expansion is never held in memory.
    fn add(&mut self, terms: impl IntoIterator<Item = Vec<usize>>) -> Result<()> {
        for term in terms {
            if self.seen.insert(sorted(&term)) {
                self.terms.push(term);
            }
            if self.terms.len() > MOST_TERMS {
                return Err(too_many());
            }
        }
        Ok(())
    }

    fn remove(&mut self, terms: &Terms) {
        for term in terms {
            self.seen.remove(&sorted(term));
        }
        self.terms.retain(|term| self.seen.contains(&sorted(term)));
    }
}

fn distinct(terms: impl IntoIterator<Item = Vec<usize>>) -> Result<Terms> {
    let mut set = TermSet::default();
    set.add(terms)?;
    Ok(set.terms)
}

/// `left:right`. A variable's product with itself is the variable.
fn products(left: &Terms, right: &Terms) -> Result<Terms> {
    if left.len() * right.len() > 50 * MOST_TERMS {
        return Err(too_many());
    }
    let product = |a: &Vec<usize>, b: &Vec<usize>| {
        a.iter().chain(b.iter().filter(|column| !a.contains(column))).copied().collect()
    };
    distinct(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))))
}

/// `left * right`.
fn crossed(left: Terms, right: Terms) -> Result<Terms> {
    let products = products(&left, &right)?;
    distinct(left.into_iter().chain(right).chain(products))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Syntax;

    /// The predictors of `y ~ right`, in a table of the columns x1 to x`width`.
    fn predictors(right: &str, width: usize) -> Result<Vec<String>> {
        let mut table = Columns::new("frame").with_numbers("y", [0.0, 1.0])?;
        for column in 1..=width {
            table = table.with_numbers(&format!("x{column}"), [1.0, 2.0])?;
        }
        let mut options = Options::new(Syntax::default());
        apply_formula(&format!("y ~ {right}"), table, &mut options)?;
        Ok(options.model.names("predictors"))
    }

    #[test]
    fn an_expansion_stops_at_the_first_term_past_the_limit() {
        let mut drawn = 0;
        assert!(distinct((0..10 * MOST_TERMS).map(|j| vec![j]).inspect(|_| drawn += 1)).is_err());
        assert_eq!(drawn, MOST_TERMS + 1);
    }

    #[test]
    fn a_vast_formula_is_refused() {
        let crossed = Vec::from_iter((1..=60).map(|j| format!("x{j}"))).join(" * ");
        for right in [".^10", ".^1000000000", "(.^2)^3", ".:.:.", "x1 + .^4 - .^4", &crossed] {
            let refusal = predictors(right, 60).map_err(|error| error.to_string());
            assert!(refusal.is_err_and(|why| why.contains("over 20,000 terms")), "{right}");
        }
    }

    #[test]
    fn repeated_terms_count_once() -> Result<()> {
        assert_eq!(predictors(".^10", 5)?.len(), 31);
        assert_eq!(predictors(&[".^2"; 12].join(" + "), 60)?.len(), 60 * 61 / 2);
        assert_eq!(predictors("x1 * x2 - x2:x1 - x1 + x1", 2)?, ["x2", "x1"]);
        Ok(())
    }
}

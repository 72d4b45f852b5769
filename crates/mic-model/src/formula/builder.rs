//! Gives the columns their parts from a formula.

use mic_core::{Ability, Family};

use super::computed::{Computed, Origin};
use super::reference;
use super::term_set::{TermSet, Terms, crossed, products};
use crate::basis::BasisCall;
use crate::error::{Result, bad_input};
use crate::expression::Expression;
use crate::request::Request;
use crate::table::{Column, DataTable, factors_of};
use crate::terms::sorted;

/// The table with the columns that the request's formula computes, and the request with what that formula says.
///
/// # Errors
/// If any part of it is not supported, or says what a setting already does.
pub fn apply<'a>(table: &'a dyn DataTable, request: &Request) -> Result<(Computed<'a>, Request)> {
    let mut builder =
        TermBuilder { table: Computed::new(table), request: request.clone(), taken: Vec::new() };
    if let Some(formula) = builder.request.formula.take() {
        builder.read(&formula)?;
    }
    Ok((builder.table, builder.request))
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
    table: Computed<'a>,
    request: Request,
    /// The columns from which the response or another part is computed.
    taken: Vec<String>,
}

impl TermBuilder<'_> {
    fn read(&mut self, formula: &str) -> Result<()> {
        let invalid = |why: &str| bad_input!("the formula cannot be read: {why}");
        let whole = Expression::parse(formula).map_err(|why| invalid(&why))?;
        let (left, right) = match &whole {
            Expression::Chain(left, rest) if matches!(rest[..], [('~', _)]) => (left, &rest[0].1),
            _ => return Err(invalid("it needs one ~, as in y ~ a + b")),
        };
        let sides = match right {
            Expression::Chain(counts, rest) if rest[0].0 == '|' => match &rest[..] {
                [(_, zeros)] => vec![&**counts, zeros],
                _ => return Err(invalid("it can have one |, as in y ~ a + b | c")),
            },
            _ => vec![right],
        };
        if self.request.predictors != ["."] {
            return Err(self.given_twice("predictors"));
        }
        self.response(left)?;
        if sides.len() > 1 {
            self.require_two_parts()?;
        }
        let mut parts = Vec::new();
        for (index, side) in sides.into_iter().enumerate() {
            let (mut summands, mut plain) = (Vec::new(), Vec::new());
            flatten('+', side, &mut summands);
            for (operator, summand) in summands {
                if !self.apply_special(operator, summand, index > 0)? {
                    plain.push((operator, summand));
                }
            }
            parts.push(self.sum(plain)?);
        }
        self.add_kept(&mut parts)?;
        let parts = parts.iter().map(|terms| self.names(terms)).collect::<Result<Vec<_>>>()?;
        self.request.predictors = parts.concat();
        if self.request.predictors.is_empty() {
            return Err(bad_input!("the formula has no predictor"));
        }
        self.request.parts = (parts.len() > 1).then_some(parts);
        Ok(())
    }

    fn require_two_parts(&mut self) -> Result<()> {
        let family = *self.request.family.get_or_insert(Family::ZeroInflatedPoisson);
        if family.has(Ability::OnePredictor) {
            return Err(bad_input!(
                "the terms after | are for the zeros of a zero-inflated model, and this one is {family}; give {}, or \
                 take them out",
                self.request.syntax.with("family", Family::ZeroInflatedPoisson.name())
            ));
        }
        Ok(())
    }

    /// Reads the kept terms as the formula's own are read. One that no part has joins them all.
    fn add_kept(&mut self, parts: &mut [Terms]) -> Result<()> {
        let mut kept = Terms::new();
        for name in self.request.keep.clone() {
            match (factors_of(&self.table, &name), Expression::parse(&name)) {
                (Err(_), Ok(terms)) => {
                    kept.extend(self.terms(&Expression::Brackets(Box::new(terms)))?)
                }
                (columns, _) => kept.push(columns?),
            }
        }
        for term in &kept {
            if parts.iter().flatten().all(|other| sorted(other) != sorted(term)) {
                parts.iter_mut().for_each(|terms| terms.push(term.clone()));
            }
        }
        self.request.keep = self.names(&kept)?;
        Ok(())
    }

    fn given_twice(&self, setting: &str) -> crate::error::Error {
        bad_input!("{} is given twice: the formula sets it", self.request.syntax.of(setting))
    }

    /// The column that holds a variable, which is added if it is computed.
    fn column(&mut self, variable: &Expression) -> Result<usize> {
        let (label, table) = (variable.label(), self.table.table);
        if matches!(variable, Expression::Name(_)) || self.table.position(&label)?.is_some() {
            return self.table.find(&label);
        }
        let origin = match variable.factor() {
            Some(name) => {
                self.request.factors.push(label.clone());
                Origin::Copy(table.find(name)?)
            }
            None => self.origin(variable)?,
        };
        Ok(self.table.add(label, origin))
    }

    fn origin(&self, variable: &Expression) -> Result<Origin> {
        let table = self.table.table;
        if let Expression::Name(name) = variable {
            return table.find(name).map(Origin::Copy);
        }
        variable.check()?;
        let sources = variable.names().into_iter().map(|name| table.find(name));
        Ok(Origin::Numbers(variable.clone(), sources.collect::<Result<_>>()?))
    }

    /// As [`Self::column`], for a variable of a term, which may be a spline or name its reference level.
    fn predictor(&mut self, variable: &Expression) -> Result<usize> {
        let label = variable.label();
        if let Some(column) = self.table.position(&label)? {
            return Ok(column);
        }
        if let Some((factor, level)) = reference::read(variable)? {
            let column = self.column(&factor)?;
            let name = self.table.names()[column].clone();
            self.request.base.push(format!("{name}={level}"));
            self.request.factors.push(name);
            return Ok(column);
        }
        let Some(call) = BasisCall::read(variable)? else { return self.column(variable) };
        let origin = self.origin(&call.variable)?;
        self.request.bases.insert(label.clone(), call);
        Ok(self.table.add(label, origin))
    }

    /// The name of the column for a part other than a predictor's.
    fn take(&mut self, variable: &Expression) -> Result<String> {
        self.taken.extend(variable.names().into_iter().map(str::to_owned));
        self.column(&variable.as_variable()).map(|column| self.table.names()[column].clone())
    }

    fn assign(
        &mut self,
        setting: &str,
        variable: &Expression,
        field: fn(&mut Request) -> &mut Option<String>,
    ) -> Result<()> {
        let name = self.take(variable)?;
        field(&mut self.request).replace(name).map_or(Ok(()), |_| Err(self.given_twice(setting)))
    }

    fn response(&mut self, left: &Expression) -> Result<()> {
        let response = match left {
            Expression::Call(function, arguments) => match (function.as_str(), &arguments[..]) {
                ("cbind", [successes, failures]) => {
                    let trials = Expression::Chain(
                        Box::new(successes.clone()),
                        vec![('+', failures.clone())],
                    );
                    self.assign("trials", &trials, |request| &mut request.trials)?;
                    successes
                }
                ("Surv", [entry @ .., time, status]) if entry.len() <= 1 => {
                    self.request.family.get_or_insert(Family::Cox);
                    if let [entry] = entry {
                        self.assign("entry", entry, |request| &mut request.entry)?;
                    }
                    let setting =
                        if self.request.censored.is_some() { "censored" } else { "status" };
                    self.assign(setting, status, |request| &mut request.status)?;
                    time
                }
                _ => left,
            },
            _ => left,
        };
        self.assign("response", response, |request| &mut request.response)
    }

    /// Applies a summand that is no term, such as `offset(t)`, and returns whether it was one.
    fn apply_special(
        &mut self,
        sign: char,
        summand: &Expression,
        is_for_zeros: bool,
    ) -> Result<bool> {
        match (sign, summand) {
            ('+', Expression::Number(1.0)) => {}
            ('+', Expression::Number(0.0)) | ('-', Expression::Number(1.0)) => {
                let syntax = self.request.syntax;
                return Err(bad_input!(
                    "a formula cannot remove the intercept; for a fit through the origin, give {} and {}",
                    syntax.with("intercept", "none"),
                    syntax.with("standardise", "false")
                ));
            }
            ('+', Expression::Call(function, arguments)) => {
                match (function.as_str(), &arguments[..]) {
                    ("offset" | "cluster" | "strata", _) if is_for_zeros => {
                        return Err(bad_input!(
                            "{summand} is not supported after the | of a formula"
                        ));
                    }
                    ("offset", [variable]) => {
                        self.assign(function, variable, |request| &mut request.offset)?
                    }
                    ("cluster", [variable]) => {
                        self.assign(function, variable, |request| &mut request.cluster)?
                    }
                    ("strata", _) => {
                        for variable in arguments {
                            let name = self.take(variable)?;
                            self.request.strata.push(name);
                        }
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
            Expression::Name(_) | Expression::Call(..) => Ok(vec![vec![self.predictor(part)?]]),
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
            _ => Err(unsupported()),
        }
    }

    /// What `.` stands for: the columns that have no part, and are fit to be predictors.
    fn others(&mut self) -> Result<Terms> {
        let (request, table) = (&self.request, self.table.table);
        let Request {
            response,
            status,
            entry,
            offset,
            weights,
            cluster,
            trials,
            fold_id,
            strata,
            ..
        } = request;
        let mut taken = self.taken.clone();
        for text in [response, status, entry, offset, weights, cluster, trials, fold_id]
            .into_iter()
            .flatten()
            .chain(strata)
        {
            if let (None, Ok(computed)) = (table.position(text)?, Expression::parse(text)) {
                taken.extend(computed.names().into_iter().map(str::to_owned));
            }
            taken.push(text.clone());
        }
        let positions = |names: &[String]| {
            Vec::from_iter(names.iter().filter_map(|name| table.find(name).ok()))
        };
        let (taken, factors, excluded) =
            (positions(&taken), positions(&request.factors), positions(&request.exclude));
        let mut terms = Terms::new();
        for (column, name) in table.names().iter().enumerate() {
            let remark = match name.as_str() {
                // The request leaves it out, and would otherwise say that `exclude` has no effect.
                _ if excluded.contains(&column) => None,
                _ if taken.contains(&column) => continue,
                "" if table.is_blank(column) => continue,
                "" => Some(format!("column {} is left out: it has no name", column + 1)),
                _ => self
                    .why_unfit(column, factors.contains(&column))
                    .map(|why| format!("\"{name}\" is left out: {why}")),
            };
            match remark {
                Some(remark) if self.request.remarks.contains(&remark) => {}
                Some(remark) => self.request.remarks.push(remark),
                None => terms.push(vec![column]),
            }
        }
        Ok(terms)
    }

    /// Why a column is no predictor unless it is named. One that cannot be read is refused later, if it is still used.
    fn why_unfit(&self, column: usize, is_factor: bool) -> Option<String> {
        let table = self.table.table;
        if table.is_blank(column) {
            return Some("it has no values".to_owned());
        }
        if is_factor || table.is_categorical(column) {
            return None;
        }
        if table.is_identifier(column) {
            return Some("it holds identifiers; the formula can name it".to_owned());
        }
        let Ok(Column::Labels(labels)) = table.column(column, self.request.match_case) else {
            return None;
        };
        labels.looks_like_identifiers().then(|| match table.account_of_labels(column) {
            Some(description) => format!("it {description}"),
            None => format!(
                "its labels look like identifiers; {} keeps it",
                self.request.syntax.of("factor")
            ),
        })
    }

    fn names(&self, terms: &Terms) -> Result<Vec<String>> {
        terms.iter().map(|term| self.name(term)).collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Columns, Settings, Syntax, Value};

    /// The predictors of `y ~ right`, in a table of the columns x1 to x`width`.
    fn predictors(right: &str, width: usize) -> Result<Vec<String>> {
        let mut table = Columns::new("frame").with_numbers("y", [0.0, 1.0])?;
        for column in 1..=width {
            table = table.with_numbers(&format!("x{column}"), [1.0, 2.0])?;
        }
        let mut settings = Settings::new(Request::SETTINGS);
        settings.try_set("formula", Value::Text(format!("y ~ {right}")))?;
        Ok(apply(&table, &Request::new(&settings, Syntax::KEYS))?.1.predictors)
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

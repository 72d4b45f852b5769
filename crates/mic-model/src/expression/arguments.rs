//! Matches a call's arguments to its function's parameters.

use super::parse::Expression;
use crate::error::{Error, Result, bad_input};
use crate::table::Columns;

/// The arguments of a call, by the names of their parameters.
pub struct Arguments<'a> {
    call: &'a Expression,
    given: Vec<(&'a str, &'a Expression)>,
}

impl<'a> Arguments<'a> {
    /// As in R, the arguments without a name take in turn the `parameters` that no other has named.
    pub fn of(call: &'a Expression, parameters: &[&'a str]) -> Result<Self> {
        let (mut free, mut given, mut unnamed) = (parameters.to_vec(), Vec::new(), Vec::new());
        let invalid =
            |problem: &str| bad_input!("{call} {problem}; it takes {}", parameters.join(", "));
        let arguments =
            if let Expression::Call(_, arguments) = call { &arguments[..] } else { &[] };
        for argument in arguments {
            let Expression::Named(name, value) = argument else {
                unnamed.push(argument);
                continue;
            };
            let Some(place) = free.iter().position(|parameter| parameter == name) else {
                let is_known = parameters.contains(&name.as_str());
                return Err(invalid(&if is_known {
                    format!("has {name} twice")
                } else {
                    format!("has no argument {name}")
                }));
            };
            given.push((free.remove(place), &**value));
        }
        if unnamed.len() > free.len() {
            return Err(invalid("has too many arguments"));
        }
        given.extend(free.into_iter().zip(unnamed));
        Ok(Self { call, given })
    }

    /// An error about one argument.
    pub fn fault(&self, parameter: &str, problem: &str) -> Error {
        bad_input!("{}: {parameter} {problem}", self.call)
    }

    /// An argument, unless it is left out or is R's or Python's word for nothing.
    pub fn get(&self, parameter: &str) -> Option<&'a Expression> {
        let (_, value) = self.given.iter().find(|(name, _)| *name == parameter)?;
        let is_nothing =
            matches!(value, Expression::Name(name) if name == "NULL" || name == "None");
        (!is_nothing).then_some(value)
    }

    pub fn required(&self, parameter: &str) -> Result<&'a Expression> {
        self.get(parameter).ok_or_else(|| self.fault(parameter, "is needed"))
    }

    /// A truth value, which is false unless it is given.
    pub fn flag(&self, parameter: &str) -> Result<bool> {
        match self.get(parameter).map(Expression::label).as_deref() {
            Some("TRUE" | "True" | "true" | "T") => Ok(true),
            Some("FALSE" | "False" | "false" | "F") | None => Ok(false),
            Some(_) => Err(self.fault(parameter, "must be TRUE or FALSE")),
        }
    }

    /// A whole number from 1 to `most`.
    pub fn count(&self, parameter: &str, most: usize) -> Result<Option<usize>> {
        match self.get(parameter) {
            None => Ok(None),
            Some(&Expression::Number(count @ 1.0..))
                if count.fract() == 0.0 && count <= most as f64 =>
            {
                Ok(Some(count as usize))
            }
            Some(_) => {
                Err(self.fault(parameter, &format!("must be a whole number from 1 to {most}")))
            }
        }
    }

    /// One number or a list of them. Each may be computed, but not from a column.
    pub fn numbers(&self, parameter: &str) -> Result<Option<Vec<f64>>> {
        let items = match self.get(parameter) {
            None => return Ok(None),
            Some(Expression::Call(function, items)) if function == "c" => &items[..],
            Some(one) => std::slice::from_ref(one),
        };
        let one_row = Columns::new("").with_numbers("", [f64::NAN])?;
        let number = |item: &Expression| {
            let value = item.values(&one_row).ok().and_then(|values| values.first().copied());
            value
                .filter(|value| value.is_finite())
                .ok_or_else(|| self.fault(parameter, "must be numbers, as in c(20, 50)"))
        };
        items.iter().map(number).collect::<Result<_>>().map(Some)
    }
}

//! The values of an expression in the rows of a table.

use super::parse::Expression;
use crate::error::{Result, bad_input};
use crate::table::DataTable;

type Function = fn(f64) -> f64;

/// Each means what it does in R.
const FUNCTIONS: &[(&str, Function)] = &[
    ("I", |value| value),
    ("abs", f64::abs),
    ("exp", libm::exp),
    ("log", libm::log),
    ("log10", libm::log10),
    ("log1p", libm::log1p),
    ("log2", libm::log2),
    ("sqrt", f64::sqrt),
];

/// The functions that take a column as categories.
const FACTORS: [&str; 3] = ["C", "factor", "as.factor"];

/// The expression that `name` is, unless the table has such a column.
fn computed(table: &dyn DataTable, name: &str) -> Result<Option<Expression>> {
    let parsed = table.position(name)?.is_none().then(|| Expression::parse(name).ok());
    Ok(parsed.flatten())
}

/// The numbers in the column called `name`, or else those of the expression that it is. A bare `a-b`
/// is taken for a name, as a file's column may well have it.
pub fn numbers(table: &dyn DataTable, name: &str) -> Result<Vec<f64>> {
    match computed(table, name)? {
        Some(call @ Expression::Call(..)) if call.function().is_some() => call.values(table),
        _ => table.numbers(table.find(name)?),
    }
}

/// The column called `name`, or else `g` if the name is `factor(g)`.
pub fn factor_column(table: &dyn DataTable, name: &str) -> Result<usize> {
    let expression = computed(table, name)?;
    table.find(expression.as_ref().and_then(Expression::factor).unwrap_or(name))
}

impl Expression {
    /// The column that it takes as categories, if it does.
    pub fn factor(&self) -> Option<&str> {
        match self {
            Self::Call(function, arguments) if FACTORS.contains(&function.as_str()) => {
                match &arguments[..] {
                    [Self::Name(name)] => Some(name),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn function(&self) -> Option<(Function, &Self)> {
        let Self::Call(name, arguments) = self else { return None };
        let [argument] = &arguments[..] else { return None };
        FUNCTIONS.iter().find(|(known, _)| known == name).map(|(_, function)| (*function, argument))
    }

    /// Refuses a function that it could not compute, before any column is looked for.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Number(_) | Self::Name(_) => Ok(()),
            Self::Text(_) | Self::Named(..) => Err(self.unsupported()),
            Self::Call(..) => self.function().ok_or_else(|| self.unsupported())?.1.check(),
            Self::Brackets(inner) | Self::Negative(inner) => inner.check(),
            Self::Chain(first, rest) => {
                rest.iter().map(|(_, operand)| operand).chain([&**first]).try_for_each(Self::check)
            }
        }
    }

    /// Its value in every row. That is NaN only where a value that it needs is missing.
    pub fn values(&self, table: &dyn DataTable) -> Result<Vec<f64>> {
        // NaN would pass for a missing value, and cost the row without a word.
        let checked = |row: usize, inputs: [f64; 2], value: f64| match value {
            _ if inputs.iter().any(|input| input.is_nan()) => Ok(f64::NAN),
            _ if value.is_finite() => Ok(value),
            _ => Err(bad_input!(
                "{}, {}: {self} is not a finite number",
                table.source(),
                table.place(row)
            )),
        };
        let apply = |function: Function, argument: &Self| {
            let values = argument.values(table)?.into_iter().enumerate();
            values.map(|(row, value)| checked(row, [value; 2], function(value))).collect()
        };
        match self {
            Self::Number(number) => Ok(vec![*number; table.rows()]),
            Self::Name(name) => table.numbers(table.find(name)?),
            Self::Text(_) | Self::Named(..) => Err(self.unsupported()),
            Self::Brackets(inner) => inner.values(table),
            Self::Negative(inner) => apply(|value| -value, inner),
            Self::Call(..) => {
                let (function, argument) = self.function().ok_or_else(|| self.unsupported())?;
                apply(function, argument)
            }
            Self::Chain(first, rest) => {
                rest.iter().try_fold(first.values(table)?, |left, (operator, right)| {
                    let operation: fn(f64, f64) -> f64 = match operator {
                        '+' => |a, b| a + b,
                        '-' => |a, b| a - b,
                        '*' => |a, b| a * b,
                        '/' => |a, b| a / b,
                        '^' => |a, b| if b == 2.0 { a * a } else { libm::pow(a, b) },
                        _ => return Err(self.unsupported()),
                    };
                    let pairs = left.into_iter().zip(right.values(table)?).enumerate();
                    pairs.map(|(row, (a, b))| checked(row, [a, b], operation(a, b))).collect()
                })
            }
        }
    }

    fn unsupported(&self) -> crate::error::Error {
        let functions: Vec<_> = FUNCTIONS.iter().map(|(name, _)| *name).collect();
        bad_input!(
            "{self} is not supported; a value can be computed with +, -, *, /, ^ and the functions {} \
             of one argument, or be added to the data as a column, and a term can be poly, ns, bs, factor or relevel \
             of one",
            functions.join(", ")
        )
    }
}

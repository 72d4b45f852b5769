//! Formulas, and columns that are computed from others, such as `log(dose)`.
//!
//! A computed variable is saved under its expression, as R writes it. So a model from R or Python
//! predicts from the plain columns in any front.

mod arguments;
mod evaluate;
mod parse;

pub(crate) use arguments::Arguments;
pub(crate) use evaluate::{factor_column, numbers};
pub(crate) use parse::Expression;

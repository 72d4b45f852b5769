//! The formula language of every front that has none of its own.
//!
//! A formula only says what a request's settings could, and adds columns such as `log(dose)` to the table.

mod builder;
mod computed;
mod reference;
mod term_set;

pub(crate) use builder::apply;

//! Polynomials and splines: the several columns that a term such as `ns(age, 4)` makes of one.
//!
//! A [`BasisCall`] is what a formula asks for. The data turn it into a [`Basis`], which is saved with the model.

mod call;
mod functions;
mod polynomial;
mod spline;

pub use call::BasisCall;
pub use functions::Basis;

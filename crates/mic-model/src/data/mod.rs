//! A table that is ready for any method, and a method's fit of it.

mod aliasing;
mod fit;
mod fitting;
mod prepared;
mod response;

pub use fit::Fit;
pub use fitting::Control;
pub use prepared::Data;

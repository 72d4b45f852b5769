//! Fits on a boundary, where some mean is at the end of its range.
//!
//! Under the log link a probability reaches 1 at η = 0, and a success has a finite deviance there. The same holds for a
//! count of 0 under the identity link. So the likelihood can be greatest on that boundary, and a solver that only halves
//! its steps comes to rest where it first meets it. Near a boundary, a Newton step is therefore the one that minimises
//! the quadratic model subject to every mean staying in range.

mod edges;
mod step;

pub(crate) use self::edges::{Edge, Edges};
pub use self::step::{Boundary, Multiplier};

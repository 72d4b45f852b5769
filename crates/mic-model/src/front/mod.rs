//! What `study fit` and the packages for Python and R have in common, so that they cannot disagree.
//!
//! [`Options`] give a request and the [`Chosen`] methods, whose fits have a [`summary()`].

mod chosen;
mod options;
mod summary;

pub use chosen::Chosen;
pub use options::Options;
pub use summary::summary;

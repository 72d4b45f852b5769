//! What `study fit` and the packages for Python and R have in common, so that they cannot disagree.
//!
//! [`Options`] give a request and the [`Chosen`] methods, whose fits have a [`summary()`] and some
//! [`Sheet`]s. A front inside an interpreter does all of that with [`analyse`].

mod arguments;
mod chosen;
mod options;
mod outcome;
mod predict;
mod sheets;
mod summary;
mod threads;

pub use chosen::Chosen;
pub use options::{Options, apply_formula};
pub use outcome::{analyse, open};
pub use predict::{predict, predict_with, saved_fit};
pub use sheets::{Sheet, number};
pub use summary::summary;

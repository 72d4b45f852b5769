//! The one registry of methods.
//!
//! A new method is a file here that defines `KIND`, and a line in the list below.

mod folds;
mod kind;
mod method;
mod path;
mod selection;
mod selective;
mod size;

pub use kind::{Kind, Randomness};
pub use method::Method;
pub(crate) use method::refuse_unknown;

macro_rules! register {
    ($($module:ident,)*) => {
        $(mod $module;)*

        /// Every kind of method.
        pub static KINDS: &[&Kind] = &[$(&$module::KIND),*];
    };
}

register! {
    mic,
    oracle,
    full,
    best_subset,
    stepwise,
    lasso,
    scad,
    mcp,
    ridge,
    elastic_net,
    adaptive_lasso,
    relaxed_lasso,
}

impl Kind {
    /// The kind with this [name](Self::name) or [short name](Self::short_name), in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let is_it = |kind: &&Self| {
            [kind.name, kind.short_name].iter().any(|known| known.eq_ignore_ascii_case(name.trim()))
        };
        KINDS.iter().copied().find(is_it)
    }
}

//! The named blocks that a model's parameters fall into.

use std::ops::Range;

/// Some parameters of a [`Likelihood`](crate::Likelihood) that play one role, such as its slopes or its scale.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// What it is called.
    pub name: String,
    /// The likelihood's columns that hold it.
    pub columns: Range<usize>,
    /// Whether a method selects among its columns. Otherwise they are in every model, unpenalised.
    pub is_selected: bool,
}

impl Block {
    /// A block that is selected among. A parameter that is left out is 0.
    pub fn selected(name: impl Into<String>, columns: Range<usize>) -> Self {
        Self { name: name.into(), columns, is_selected: true }
    }

    /// A block that is in every model.
    pub fn kept(name: impl Into<String>, columns: Range<usize>) -> Self {
        Self { name: name.into(), columns, is_selected: false }
    }
}

//! A subset for each size, and the choice of one.

mod choice;
mod fit;
mod table;

pub use choice::{SizeRule, choose};
pub use fit::{SizeFit, conclude};
pub use table::{Search, Sizes, Subset};

//! Text and numbers as people read them, in any format.

pub mod number;

pub use mic_model::text::printable;

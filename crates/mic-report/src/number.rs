//! Numbers as people read them. None is ever shown as a negative zero.

pub use mic_model::text::{exact, fixed};

/// A share as a percentage, with the digits that it needs.
pub fn percent(share: f64) -> String {
    format!("{}%", exact((share * 1e10).round() / 1e8))
}

/// `index` in subscript digits, as in `γ₁₂`.
pub fn subscript(index: usize) -> String {
    let lower = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
    index.to_string().chars().filter_map(lower).collect()
}

/// A whole number in superscript digits, as in `10⁻⁷`.
pub fn superscript(number: impl ToString) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize));
    number.to_string().chars().map(|c| raise(c).unwrap_or('⁻')).collect()
}

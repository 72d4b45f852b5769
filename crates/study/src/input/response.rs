//! The response: numbers, or two labels.

use ndarray::Array1;

use super::terms::{Variable, position_of};
use super::{Result, some_of};
use crate::error::bad_input;

/// The response in the rows that are used.
pub struct Response {
    pub name: String,
    /// The numbers as they are in the file; for labels, 0 and 1 in sorted order.
    pub values: Array1<f64>,
    /// The two values, in sorted order, of a response that has exactly two.
    pub classes: Option<[String; 2]>,
    /// Whether the file has labels and not numbers.
    pub is_text: bool,
}

impl Response {
    pub(super) fn new(variable: Variable, values: Array1<f64>, source: &str) -> Result<Self> {
        let Variable { name, levels, .. } = variable;
        let is_text = levels.is_some();
        let levels =
            levels.unwrap_or_else(|| super::factor::Factor::of_numbers(&values.to_vec()).levels);
        if is_text && levels.len() > 2 {
            return Err(bad_input!(
                "{source}: the response \"{name}\" has {} labels ({}); it must hold numbers, or \
                 two labels",
                levels.len(),
                some_of(&levels)
            ));
        }
        Ok(Self { name, values, classes: levels.try_into().ok(), is_text })
    }

    /// Which of the two classes `label` names.
    pub fn class_of(&self, label: &str) -> Option<usize> {
        let classes = self.classes.as_ref()?;
        let as_number = || position_of(&label.parse::<f64>().ok()?.to_string(), classes);
        position_of(label, classes).or_else(as_number)
    }
}

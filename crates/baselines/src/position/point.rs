//! What a fitted subset must know to move one term at a time.

/// Some terms with their ML fit.
#[derive(Debug, Clone, Default)]
pub struct Point {
    /// The fixed terms come first.
    pub terms: Vec<usize>,
    /// For the terms' columns, in their order.
    pub beta: Vec<f64>,
    pub deviance: f64,
}

pub trait Position {
    fn point(&self) -> &Point;

    /// The deviance if `term` entered, or any number from `ceiling` up if it would be no less.
    fn with(&mut self, term: usize, ceiling: f64) -> f64;

    /// The same if the term at this `place` of the point left.
    fn without(&mut self, place: usize, ceiling: f64) -> f64;

    /// A term to leave and one to enter that leave a deviance under `ceiling`. The second has at most `room`
    /// columns more than the first.
    fn swap(&mut self, ceiling: f64, room: usize) -> Option<(usize, usize)>;

    /// Takes the `leaving` terms out, and then the `entering` ones in.
    fn change(&mut self, leaving: &[usize], entering: &[usize]);

    /// Whether any fit failed to converge.
    fn has_stalled(&self) -> bool;
}

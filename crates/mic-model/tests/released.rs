//! The released names of the items that have since been renamed. They must go on compiling.

use mic_model::{Caution, Column, DataTable, Factor, Fit, Result, Spelling, Syntax, show};

/// A table written against the released trait, which warns under the former name.
struct Suspect;

impl DataTable for Suspect {
    fn source(&self) -> &str {
        "suspect"
    }
    fn names(&self) -> &[String] {
        &[]
    }
    fn rows(&self) -> usize {
        0
    }
    fn cell(&self, _: usize, _: usize) -> String {
        String::new()
    }
    fn column(&self, column: usize, _: bool) -> Result<Column> {
        self.numbers(column).map(Column::Numbers)
    }
    fn numbers(&self, _: usize) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
    fn labels(&self, _: usize, _: bool) -> Result<Factor> {
        Ok(Factor::of_numbers(&[]))
    }
    fn is_blank(&self, _: usize) -> bool {
        true
    }
    fn doubt_about(&self, _: usize, _: &[f64]) -> Option<String> {
        Some("suspect".into())
    }
}

#[test]
fn the_released_names_stand_for_the_new_ones() {
    let _: fn(Fit) -> Vec<Caution> = |fit| fit.warnings;
    let _: Syntax = Spelling::KEYS;
    let _: show::Heading = show::Column { header: "β".into(), ..show::Column::number("") };
    assert_eq!(Suspect.warning_about(0, &[]).as_deref(), Some("suspect"));
}

//! Paired differences from the reference method.

use super::definition::{Definition, Range, Source};
use super::selection;
use crate::plan::Topic;

const fn of(measure: Definition, name: &'static str, title: &'static str) -> Definition {
    let Source::Whole(value) = measure.source else {
        panic!("a measure of the whole fit is needed")
    };
    let (topics, range) = (&[Topic::Differences], Range::Signed);
    Definition { name, title, topics, range, source: Source::Difference(value), ..measure }
}

pub const ME: Definition = of(selection::ME, "diffME", "Difference in model error");
pub const SIZE: Definition = of(selection::SIZE, "diffSize", "Difference in model size");
pub const FP: Definition = of(selection::FP, "diffFP", "Difference in false positives");
pub const FN: Definition = of(selection::FN, "diffFN", "Difference in false negatives");
pub const C: Definition = of(selection::C, "diffC", "Difference in correct selections");
pub const TPR: Definition = of(selection::TPR, "diffTPR", "Difference in true-positive rate");
pub const FDR: Definition = of(selection::FDR, "diffFDR", "Difference in false-discovery rate");

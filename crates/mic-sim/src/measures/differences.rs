//! Paired differences from the reference method.

use super::selection;
use super::spec::{MetricSpec, Range, Source};
use super::table_kind::TableKind;

const fn of(measure: MetricSpec, name: &'static str, title: &'static str) -> MetricSpec {
    let Source::Whole(value) = measure.source else {
        panic!("a measure of the whole fit is needed")
    };
    let (tables, range) = (&[TableKind::Differences], Range::Signed);
    MetricSpec { name, title, tables, range, source: Source::Difference(value), ..measure }
}

pub const ME: MetricSpec = of(selection::ME, "diffME", "Difference in model error");
pub const SIZE: MetricSpec = of(selection::SIZE, "diffSize", "Difference in model size");
pub const FP: MetricSpec = of(selection::FP, "diffFP", "Difference in false positives");
pub const FN: MetricSpec = of(selection::FN, "diffFN", "Difference in false negatives");
pub const C: MetricSpec = of(selection::C, "diffC", "Difference in correct selections");
pub const TPR: MetricSpec = of(selection::TPR, "diffTPR", "Difference in true-positive rate");
pub const FDR: MetricSpec = of(selection::FDR, "diffFDR", "Difference in false-discovery rate");

//! The title of each table of a simulation, and the key to its columns.

use super::pivot::{self, Entry};
use crate::export::Table;
use crate::number;
use mic_sim::plan::TableKind;
use mic_sim::summary::test_size;

/// The table of `entries` with its title and key, for a study whose intervals have this `level`.
pub fn table(kind: TableKind, level: f64, entries: impl IntoIterator<Item = Entry>) -> Table {
    let (title, key) = match kind {
        TableKind::Selection => (
            "Selection and model error",
            "ME: model error on a test sample. Size: variables selected. FP and FN: false \
             positives and false negatives. C: share of replicates that select the true model.",
        ),
        TableKind::Discovery => (
            "True-positive and false-discovery rates",
            "TPR: share of the signals that are selected. FDR: share of the selected variables \
             that are noise, which is 0 if none is selected.",
        ),
        TableKind::Accuracy => (
            "Accuracy",
            "RelativeRisk: the squared error of the linear predictor, over its variance. RTE: test error over \
             the noise's variance. PVE: share of the variance explained. MRME: median of the model error over \
             the full fit's. L2: distance from the true slopes. F1, MCC and FPR compare the selected variables \
             with the signals.",
        ),
        TableKind::Differences => (
            "Paired differences",
            "Each method's value less the reference's, over the replicates that both fitted.",
        ),
        TableKind::Estimation => (
            "Estimates of the nonzero coefficients",
            "Coverage is that of the {level} interval. A coefficient that is left out counts as an \
             estimate of 0, and as not covered.",
        ),
        TableKind::StandardErrors => (
            "Standard errors of the nonzero coefficients",
            "MAD: median absolute deviation of the estimates, times 1.4826. Median SE and MAD SE \
             are over the replicates that select the coefficient. Coverage is that of the {level} \
             interval, and a coefficient that is left out counts as not covered.",
        ),
        TableKind::Performance => (
            "Performance for every coefficient",
            "The measures of Morris, White and Crowther (2019), for {level} intervals. A coefficient that \
             is left out counts as an estimate of 0, whose interval is 0 alone. ModSE and CondEmpSE, \
             the standard deviation of the estimates, are over the replicates that give a standard \
             error. The error of ModSE is its excess over CondEmpSE.",
        ),
        TableKind::Intervals => (
            "Coverage and width of the intervals",
            "The interval for γ is judged in every replicate, and the others in those that select the \
             variable. Naive: the Wald interval in the selected model. Full model: that in the model \
             with every variable. Selective: the one that allows for the selection. All are at {level}.",
        ),
        TableKind::Frequencies => (
            "How often each variable is selected",
            "The share of replicates with a nonzero coefficient.",
        ),
        TableKind::Tests => (
            "Size and power of the tests",
            "The share of replicates that reject at the {size} level. MIC tests γ, and the other \
             methods β. A variable that best subset leaves out is not rejected, nor is one \
             in a fit that has no test (the warning no-test).",
        ),
        TableKind::Times | TableKind::Coefficients => (
            "Time of one fit, in milliseconds",
            "Mean elapsed time, with its standard error. It depends on the machine and its load.",
        ),
        _ => ("Supplied measures", "The mean over the fits in which each is defined."),
    };
    let key = key.replace("{level}", &number::percent(level));
    let key = key.replace("{size}", &number::percent(test_size(level)));
    Table { title: title.to_owned(), panels: pivot::panels(entries), notes: vec![key] }
}

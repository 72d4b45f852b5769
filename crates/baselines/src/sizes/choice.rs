//! The rules that choose a size.

use std::collections::BTreeSet;

use mic_engine::error::{require, require_length};
use mic_engine::{CheckedSample, Error, Result, Sample, Selection, Warning};
use ndarray::Array1;

use super::fit::{SizeFit, conclude};
use super::table::{Search, Sizes, Subset};
use crate::held_out::largest_eta;

/// How to set the number of selected columns, in place of a criterion. Kept columns and an unpenalised
/// intercept do not count. Of sizes that tie, the smallest is chosen.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
// A rule is passed once to a fit, and a box would cost it its `Copy`.
#[allow(clippy::large_enum_variant)]
pub enum SizeRule<'a> {
    /// This size, whatever `max_size` is.
    Fixed(usize),
    /// The least deviance on these other rows.
    Validation(Sample<'a>),
    /// The least held-out deviance, given a fold label for each row. Each fold has a search of its own.
    CvMin(&'a [usize]),
    /// The smallest size whose held-out deviance is within one standard error of the least.
    CvOneSe(&'a [usize]),
}

type Searcher<'a> = &'a dyn Fn(Search<'_>) -> Result<Sizes>;

/// Searches `sample`, and fits the size that `rule` chooses.
pub fn choose(
    selection: &Selection,
    sample: &Sample<'_>,
    rule: SizeRule<'_>,
    searcher: Searcher<'_>,
) -> Result<SizeFit> {
    let mut selection = selection.clone();
    let fixed = if let SizeRule::Fixed(size) = rule { Some(size) } else { None };
    selection.max_size = fixed.or(selection.max_size);
    let (data, candidates) = selection.apply(sample)?;
    let smallest = fixed.unwrap_or(0);
    let search = Search { data: &data, candidates: &candidates, smallest, among: 1 };
    let largest = search.largest();
    require(smallest <= largest, "size", format_args!("at most {largest} for these data"))?;
    let mut sizes = searcher(search)?;
    let subsets = search.subsets(&sizes);

    let (mut held_out, mut margin, mut skipped) = (Vec::new(), 0.0, 0);
    match rule {
        SizeRule::Fixed(_) => {}
        SizeRule::Validation(rows) => held_out = Fold::new(&data, &rows, &subsets, None)?.means,
        SizeRule::CvMin(labels) | SizeRule::CvOneSe(labels) => {
            require_length("fold labels", labels.len(), data.rows())?;
            selection.max_size = Some(largest);
            let folds;
            (folds, skipped) = cross_validate(&selection, sample, labels, searcher, &mut sizes)?;
            held_out = (0..=largest).map(|size| average(&folds, |fold| fold.at(size))).collect();
            if matches!(rule, SizeRule::CvOneSe(_)) {
                let best = first_within(&held_out, 0.0);
                let gap = |fold: &Fold| fold.at(best) - held_out[best];
                let variance = average(&folds, |fold| gap(fold) * gap(fold));
                margin = (variance / (folds.len() - 1) as f64).sqrt();
            }
        }
    }
    let size = fixed.unwrap_or_else(|| first_within(&held_out, margin));
    let (refit, mut warnings) =
        conclude((&data, sample), &candidates, &sizes.points[size].terms, sizes.stalled);
    warnings.retain(|warning| fixed.is_none() || !matches!(warning, Warning::SizeLimit(_)));
    warnings.extend((skipped > 0).then_some(Warning::FoldsSkipped(skipped)));
    warnings.extend(sizes.unfinished.then_some(Warning::NotProven));
    Ok(SizeFit { refit, warnings, size, subsets, held_out })
}

/// The first of `values` that is within `margin` of the least, or differs from it only by rounding.
fn first_within(values: &[f64], margin: f64) -> usize {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    values.iter().position(|&value| value <= least * (1.0 + 1e-12) + margin).unwrap_or(0)
}

/// Some held-out rows: their weight, and their mean deviance at each size.
struct Fold {
    weight: f64,
    means: Vec<f64>,
}

impl Fold {
    /// Held-out `rows` that belong to a whole sample come with that and its training part, `within`. Where the
    /// deviance is no sum over rows, theirs is the difference of those two (Verweij and van Houwelingen 1993).
    fn new(
        training: &CheckedSample,
        rows: &Sample<'_>,
        subsets: &[Subset],
        within: Option<(&Sample<'_>, &Sample<'_>)>,
    ) -> Result<Self> {
        let (family, range) =
            (training.family(), training.response.held_out_range(largest_eta(training)));
        let on = |rows: &Sample<'_>| {
            mic_engine::deviances(family, rows, subsets.iter().map(|subset| &subset.model), range)
        };
        let (mut deviances, weight) = on(rows)?;
        if let Some((whole, part)) = within.filter(|_| !family.sums_over_rows()) {
            let differences =
                on(whole)?.0.into_iter().zip(on(part)?.0).map(|(whole, part)| whole - part);
            deviances =
                differences.map(|gap| if gap.is_nan() { f64::INFINITY } else { gap }).collect();
        }
        require(weight > 0.0, "validation", "one row or more, with a positive weight")?;
        Ok(Self { weight, means: deviances.into_iter().map(|sum| sum / weight).collect() })
    }

    /// A fold whose training rows allow fewer columns than `size` uses all that they allow.
    fn at(&self, size: usize) -> f64 {
        self.means[size.min(self.means.len() - 1)]
    }
}

fn average(folds: &[Fold], value: impl Fn(&Fold) -> f64) -> f64 {
    let total: f64 = folds.iter().map(|fold| fold.weight).sum();
    folds.iter().map(|fold| fold.weight * value(fold)).sum::<f64>() / total
}

/// The folds, and how many could not be fitted. What went wrong in their searches is added to `whole`.
fn cross_validate(
    selection: &Selection,
    sample: &Sample<'_>,
    labels: &[usize],
    searcher: Searcher<'_>,
    whole: &mut Sizes,
) -> Result<(Vec<Fold>, usize)> {
    let (distinct, mut folds, mut skipped) = (BTreeSet::from_iter(labels), Vec::new(), 0);
    for &label in &distinct {
        let [training, held_out] = [false, true].map(|is_held| {
            Array1::from_shape_fn(labels.len(), |row| {
                if (labels[row] == *label) == is_held { sample.weight_at(row) } else { 0.0 }
            })
        });
        if (0..labels.len()).all(|row| held_out[row] * sample.trials_at(row) == 0.0) {
            continue;
        }
        let training = sample.weights(training.view());
        let Ok((data, candidates)) = selection.apply(&training) else {
            skipped += 1;
            continue;
        };
        let search =
            Search { data: &data, candidates: &candidates, smallest: 0, among: distinct.len() };
        let sizes = searcher(search)?;
        whole.unfinished |= sizes.unfinished;
        whole.stalled |= sizes.stalled;
        let rows = sample.weights(held_out.view());
        folds.push(Fold::new(&data, &rows, &search.subsets(&sizes), Some((sample, &training)))?);
    }
    if folds.len() < 2 {
        return Err(Error::Unsupported(
            "too few folds can be fitted to cross-validate; use more rows, or a criterion",
        ));
    }
    Ok((folds, skipped))
}

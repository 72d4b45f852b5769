//! Linear predictors that have terms of their own, as `y ~ x | z` gives a zero-inflated model.

use mic_core::{Intercept, Layout};
use ndarray::s;

use super::aliasing::UsableColumns;
use super::prepared::Data;
use super::structure::Rules;
use crate::error::Result;

impl Data {
    /// The place in `terms` of column `j`'s term, in whichever linear predictor. An intercept's is past their end.
    pub(super) fn place_of_term(&self, j: usize) -> usize {
        self.term_of[j] % (self.terms.len() + 1)
    }

    /// The columns of each linear predictor's own terms, in ascending order, among those that offer every term to
    /// each. It is `None` if they do not have their own.
    pub(super) fn offered_columns(&self) -> Option<(Vec<usize>, Layout)> {
        let parts = self.parts.as_ref()?;
        let mut starts = vec![0];
        for (place, term) in self.terms.iter().enumerate() {
            starts.push(starts[place] + term.width());
        }
        let (whole, mut columns) =
            (Layout::new(self.family(), starts[self.terms.len()]), Vec::new());
        for (predictor, places) in whole.predictors().zip(parts) {
            columns.extend(predictor.intercept);
            let slopes = places.iter().flat_map(|&place| starts[place]..starts[place + 1]);
            columns.extend(slopes.map(|j| predictor.slopes.start + j));
        }
        let layout = whole.restricted_to(&columns);
        Some((columns, layout))
    }

    /// Forgets the columns that are not [offered](Self::offered_columns), before the model matrix is made.
    pub(super) fn keep_offered(&mut self) {
        let Some((columns, layout)) = self.offered_columns() else { return };
        self.names = columns.iter().map(|&j| self.names[j].clone()).collect();
        self.term_of = columns.iter().map(|&j| self.term_of[j]).collect();
        self.keep = (0..columns.len()).filter(|&k| self.keep.contains(&columns[k])).collect();
        self.structure.restrict_to(&columns);
        self.scales.truncate(columns.len());
        self.own_layout = Some(layout);
    }

    /// As [`Self::reduce`], for each linear predictor by itself.
    pub(super) fn reduce_each(
        &self,
        keep: &[usize],
        intercept: Intercept,
        rules: Rules,
    ) -> Result<UsableColumns> {
        let mut all = UsableColumns::default();
        for predictor in self.layout().predictors() {
            let (start, slopes) = (predictor.slopes.start, predictor.slopes);
            let kept =
                Vec::from_iter(keep.iter().filter(|j| slopes.contains(j)).map(|j| j - start));
            let usable = if slopes.is_empty() {
                UsableColumns::default()
            } else {
                let x = std::borrow::Cow::Owned(self.x.slice(s![.., slopes]).to_owned());
                self.reduce_part(x, start, &kept, intercept, rules)?
            };
            let in_place = |columns: Vec<usize>| {
                predictor.intercept.into_iter().chain(columns.into_iter().map(|j| start + j))
            };
            all.distinct.extend(in_place(usable.distinct));
            all.independent.extend(in_place(usable.independent));
            all.has_copies |= usable.has_copies;
            all.remarks.extend(usable.remarks);
        }
        if all.distinct.iter().all(|&j| self.layout().is_intercept(j)) {
            all.distinct.clear();
        }
        Ok(all)
    }
}

//! The whole terms and the hierarchy that the methods must respect in some data.

use std::collections::BTreeSet;

use super::fit::Fit;
use super::prepared::Data;
use super::structure::{Rules, Structure, WrittenTerm};
use crate::error::Result;
use crate::text::some_of;

impl Data {
    /// The terms of which `fit` selects any column, as the user wrote them: `region`, `treated:male`.
    pub fn selected_terms(&self, fit: &Fit) -> Vec<&str> {
        let selected = BTreeSet::from_iter(fit.selected());
        let is_in = |term: &&WrittenTerm| term.columns.iter().any(|j| selected.contains(j));
        self.structure.terms.iter().filter(is_in).map(|term| term.label.as_str()).collect()
    }

    /// Whether MIC, best subset and stepwise take the several columns of some term together.
    pub fn keeps_terms_whole(&self) -> bool {
        !self.request.split_terms && self.structure.terms.iter().any(|term| term.columns.len() > 1)
    }

    /// Whether they take some product only with its parts.
    pub fn has_hierarchy(&self) -> bool {
        self.request.is_hierarchical && !self.structure.pairs.is_empty()
    }

    /// The rules of the methods that select subsets.
    pub(super) fn subset_rules(&self) -> Rules {
        Rules { whole_terms: self.keeps_terms_whole(), hierarchy: self.has_hierarchy() }
    }

    /// The rules of every other method.
    pub(super) fn usual_rules(&self) -> Rules {
        Rules { whole_terms: self.request.grouped, hierarchy: false }
    }

    /// For each column, whether the `rules` bind it to another. A copy of it then cannot stand in for it.
    pub(super) fn bound_columns(&self, rules: Rules) -> Vec<bool> {
        let (Structure { terms, pairs }, mut is_bound) = (&self.structure, vec![false; self.p()]);
        let groups = terms.iter().filter(|term| rules.whole_terms && term.columns.len() > 1);
        let related =
            pairs.iter().filter(|_| rules.hierarchy).flat_map(|&(a, b)| [&terms[a], &terms[b]]);
        groups.chain(related).flat_map(|term| &term.columns).for_each(|&j| is_bound[j] = true);
        is_bound
    }

    /// The further columns that a model with the `kept` ones must have as their parts.
    pub(super) fn parts_of(&self, kept: &[usize], rules: Rules) -> BTreeSet<usize> {
        let mut requirements = self.structure.requirements(rules);
        requirements.retain(|(product, _)| product.iter().any(|j| kept.contains(j)));
        requirements.into_iter().flat_map(|(_, part)| part).filter(|j| !kept.contains(j)).collect()
    }

    /// Pairs of the places of a product and a part among some `columns`, which are in ascending order.
    pub(super) fn hierarchy_among(&self, columns: &[usize], rules: Rules) -> Vec<(usize, usize)> {
        let place = |j: &usize| columns.binary_search(j).ok();
        let mut pairs = Vec::new();
        for (product, part) in self.structure.requirements(rules) {
            if let Some(product) = product.iter().find_map(place) {
                pairs.extend(part.iter().filter_map(place).map(|part| (product, part)));
            }
        }
        pairs
    }

    /// Notes the copies that a selection takes after all, and the parts that it keeps.
    pub(super) fn note_rules(&mut self) -> Result<()> {
        let rules = self.subset_rules();
        let named = |columns: Vec<usize>| {
            (!columns.is_empty())
                .then(|| some_of(columns.iter().map(|&j| format!("\"{}\"", self.names[j]))))
        };
        let mut copies = Vec::new();
        if self.columns.has_copies && rules != self.usual_rules() {
            copies = self.reduce(&self.keep, self.intercept(), rules)?.distinct;
            copies.retain(|j| !self.columns.distinct.contains(j));
        }
        let parts = named(self.parts_of(&self.keep, rules).into_iter().collect());
        let who = "MIC, best subset and stepwise";
        let remarks = [
            named(copies).map(|names| {
                format!("{who} may still take {names}, since no copy stands in within a term or a product")
            }),
            parts.map(|names| format!("{who} keep the parts of a kept product too: {names}")),
        ];
        self.notes.remarks.extend(remarks.into_iter().flatten());
        Ok(())
    }
}

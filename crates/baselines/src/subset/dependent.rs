//! Best subset among terms that are linearly dependent.
//!
//! A circuit is a least set of dependent columns, such as a total and its parts. No subset worth having
//! holds all of one. So the search branches on which member is the first to be left out, until the terms
//! that remain are independent, and hands those to the [`tree`].
//!
//! Groups can overlap without either being of no use. They may then be held together, and pay once for
//! what they share.

use std::borrow::Cow;
use std::ops::ControlFlow;

use mic_core::search_support;
use mic_engine::{Candidates, Dependence, Ending, Likelihood, Newton};

use super::incumbent::Incumbent;
use super::tree;

struct Branching<'a, 't> {
    likelihood: &'a dyn Likelihood,
    dependence: &'a Dependence,
    incumbent: &'a mut Incumbent<'t>,
    /// No subset has a lower deviance.
    floor: f64,
    rank: usize,
}

pub fn search(
    likelihood: &dyn Likelihood,
    (candidates, dependence): (&Candidates, &Dependence),
    incumbent: &mut Incumbent<'_>,
) -> ControlFlow<()> {
    let (mut newton, basis) = (Newton::new(likelihood), candidates.basis(&[]));
    incumbent.try_subset(&mut newton, &search_support(likelihood, candidates));
    incumbent.stalled |= newton.fit_afresh(&basis).1 == Ending::Stalled;
    let (fixed, free) = (0..candidates.fixed, candidates.fixed..candidates.terms.len());
    let mut branching =
        Branching { likelihood, dependence, incumbent, floor: newton.bound, rank: basis.len() };
    let flow = branching.visit(candidates, (fixed.collect(), free.collect()), 0.0);
    incumbent.rebate = 0.0;
    incumbent.prefer_earlier();
    flow
}

impl Branching<'_, '_> {
    /// Searches the subsets that hold every `committed` term and any of the `free` ones. The committed terms
    /// have lost columns that were worth `rebate`.
    fn visit(
        &mut self,
        candidates: &Candidates,
        (mut committed, mut free): (Vec<usize>, Vec<usize>),
        mut rebate: f64,
    ) -> ControlFlow<()> {
        let mut candidates = Cow::Borrowed(candidates);
        while let Some(members) = self.circuit(&candidates, &committed) {
            let members = members.into_iter().filter(|&(t, _)| t >= candidates.fixed);
            let members: Vec<_> = members.collect();
            let price = |&(_, j): &(usize, usize)| candidates.price_of(j);
            let dearest = members.iter().max_by(|a, b| price(a).total_cmp(&price(b)));
            // The same model, without a term that adds nothing, is in another branch.
            let is_idle = members.iter().any(|&(t, _)| candidates.terms[t].columns.len() == 1);
            let Some(&(term, column)) = dearest.filter(|_| !is_idle) else {
                return ControlFlow::Continue(());
            };
            rebate += candidates.price_of(column);
            candidates.to_mut().terms[term].columns.retain(|&j| j != column);
        }
        self.incumbent.rebate = rebate;
        if self.floor >= self.incumbent.ceiling(self.incumbent.price_of(&committed))
            || candidates.width(&committed) > candidates.max_columns
        {
            return ControlFlow::Continue(());
        }
        // Finding a circuit takes as long as this many of the tree's nodes.
        (0..self.rank).try_for_each(|_| self.incumbent.spend())?;
        let terms = [&committed[..], &free].concat();
        let Some(members) = self.circuit(&candidates, &terms) else {
            return tree::search_among(
                self.likelihood,
                &candidates,
                self.incumbent,
                (&terms, committed.len()),
            );
        };
        for (term, _) in members {
            if let Some(place) = free.iter().position(|&t| t == term) {
                free.remove(place);
                self.visit(&candidates, (committed.clone(), free.clone()), rebate)?;
                committed.push(term);
            }
        }
        self.visit(&candidates, (committed, free), rebate)
    }

    /// The first circuit among some terms: each member's term and column.
    fn circuit(&self, candidates: &Candidates, terms: &[usize]) -> Option<Vec<(usize, usize)>> {
        let circuit = self.dependence.circuit(&candidates.columns(terms.iter().copied()))?;
        let owner =
            |j: usize| terms.iter().copied().find(|&t| candidates.terms[t].columns.contains(&j));
        circuit.into_iter().map(|(j, _)| Some((owner(j)?, j))).collect()
    }
}

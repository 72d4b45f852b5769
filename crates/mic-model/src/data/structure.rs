//! Which columns make up each term, and which terms are parts of which products.
//!
//! A term is a part of another if the other has all of its variables, and more. Only a term that is offered can be a
//! part, as in R's `step`. Each linear predictor has a hierarchy of its own.

use std::collections::BTreeMap;

use mic_core::{Family, Layout};

use crate::request::Request;
use crate::terms::Term;

/// What a method must respect among the columns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rules {
    /// Whether the columns of a term enter and leave together.
    pub whole_terms: bool,
    /// Whether a product needs its parts.
    pub hierarchy: bool,
}

/// The terms of a model as the user wrote them.
#[derive(Debug, Clone, Default)]
pub struct Structure {
    pub terms: Vec<WrittenTerm>,
    /// Pairs of the places in `terms` of a product and a part.
    pub pairs: Vec<(usize, usize)>,
}

#[derive(Debug, Clone)]
pub struct WrittenTerm {
    pub label: String,
    /// Each variable with its number of columns in this term, if that is known. The first changes fastest.
    variables: Vec<(String, Option<usize>)>,
    pub columns: Vec<usize>,
}

impl WrittenTerm {
    fn has(&self, variable: &str) -> bool {
        self.variables.iter().any(|(name, _)| name == variable)
    }

    /// Which of the columns of `variable` is a factor of this term's `k`th, and how many there are.
    fn factor(&self, mut k: usize, variable: &str) -> Option<(usize, usize)> {
        for (name, width) in &self.variables {
            let width = (*width)?;
            if name == variable {
                return Some((k % width, width));
            }
            k /= width;
        }
        None
    }

    /// The columns of a `part` that this product's `k`th column is a multiple of. Where the two code a variable
    /// differently, that is taken to be all of the variable's.
    fn columns_within(&self, k: usize, part: &Self) -> Vec<usize> {
        let matches = |&place: &usize| {
            part.variables.iter().all(|(name, _)| {
                match (self.factor(k, name), part.factor(place, name)) {
                    (Some((ours, width)), Some((theirs, other))) if width == other => {
                        ours == theirs
                    }
                    _ => true,
                }
            })
        };
        (0..part.columns.len()).filter(matches).map(|place| part.columns[place]).collect()
    }
}

impl Structure {
    /// Of the `terms` that `request` gave, in each linear predictor of the `family`.
    pub fn new(terms: &[Term], request: &Request, family: Family) -> Self {
        let layout = Layout::new(family, terms.iter().map(Term::width).sum());
        let first = written_terms(terms, request);
        let (pairs, mut all) = (products_and_parts(&first), Self::default());
        for predictor in layout.predictors() {
            let start = all.terms.len();
            all.pairs.extend(pairs.iter().map(|(product, part)| (start + product, start + part)));
            all.terms.extend(first.iter().map(|term| WrittenTerm {
                label: format!("{}{}", predictor.prefix, term.label),
                variables: term.variables.clone(),
                columns: term.columns.iter().map(|j| predictor.slopes.start + j).collect(),
            }));
        }
        all
    }

    /// Keeps only these `columns`, which are in ascending order, and counts them afresh. A term has all of its own
    /// among them, or none.
    pub fn restrict_to(&mut self, columns: &[usize]) {
        for term in &mut self.terms {
            term.columns =
                term.columns.iter().filter_map(|j| columns.binary_search(j).ok()).collect();
        }
        let is_offered = |place: usize| !self.terms[place].columns.is_empty();
        self.pairs.retain(|&(product, part)| is_offered(product) && is_offered(part));
    }

    /// What the `rules` require, as pairs of sets of columns: a model with any of the first has all of the second.
    pub fn requirements(&self, rules: Rules) -> Vec<(&[usize], Vec<usize>)> {
        let mut requirements = Vec::new();
        for &(product, part) in self.pairs.iter().filter(|_| rules.hierarchy) {
            let (product, part) = (&self.terms[product], &self.terms[part]);
            if rules.whole_terms {
                requirements.push((&product.columns[..], part.columns.clone()));
            } else {
                let each = product.columns.chunks(1).enumerate();
                requirements
                    .extend(each.map(|(k, column)| (column, product.columns_within(k, part))));
            }
        }
        requirements
    }
}

/// The terms of one linear predictor, with those of a bundle as one.
fn written_terms(terms: &[Term], request: &Request) -> Vec<WrittenTerm> {
    let coded = request.coded_terms.iter().filter_map(|term| Some((term.columns.first()?, term)));
    let coded = BTreeMap::from_iter(coded);
    let (mut written, mut width) = (BTreeMap::<usize, WrittenTerm>::new(), 0);
    for (term, leader) in terms.iter().zip(request.leaders(terms)) {
        let own = written.entry(leader).or_insert_with(|| match coded.get(&term.label()) {
            Some(coded) => WrittenTerm {
                label: coded.label.clone(),
                variables: coded.variables.iter().map(|name| (name.clone(), None)).collect(),
                columns: Vec::new(),
            },
            None => {
                let alone = term.0.iter().map(|variable| Term(vec![variable.clone()]));
                let variables = alone.map(|alone| (alone.label(), Some(alone.width()))).collect();
                WrittenTerm { label: term.label(), variables, columns: Vec::new() }
            }
        });
        own.columns.extend(width..width + term.width());
        width += term.width();
    }
    let mut written = Vec::from_iter(written.into_values());
    // A variable of a coded product has the columns of its own term, if those account for the product's.
    let singles = written.iter().filter(|term| term.variables.len() == 1);
    let widths =
        BTreeMap::from_iter(singles.map(|term| (term.variables[0].0.clone(), term.columns.len())));
    for term in &mut written {
        let known: Option<Vec<_>> = term
            .variables
            .iter()
            .map(|(name, width)| width.or(widths.get(name).copied()))
            .collect();
        let total = |known: &[usize]| known.iter().copied().fold(1, usize::saturating_mul);
        let known = known.filter(|known| total(known) == term.columns.len());
        for (k, (_, width)) in term.variables.iter_mut().enumerate() {
            *width = known.as_ref().map(|known| known[k]);
        }
    }
    written
}

/// Pairs of the places of a product and a part.
fn products_and_parts(terms: &[WrittenTerm]) -> Vec<(usize, usize)> {
    let mut starting_with = BTreeMap::<&str, Vec<usize>>::new();
    for (place, term) in terms.iter().enumerate() {
        if let Some((first, _)) = term.variables.first() {
            starting_with.entry(first).or_default().push(place);
        }
    }
    let mut pairs = Vec::new();
    for (place, product) in terms.iter().enumerate() {
        let is_part = |&&part: &&usize| {
            let variables = &terms[part].variables;
            variables.len() < product.variables.len()
                && variables.iter().all(|(name, _)| product.has(name))
        };
        let related = product.variables.iter().filter_map(|(name, _)| starting_with.get(&**name));
        pairs.extend(related.flatten().filter(is_part).map(|&part| (place, part)));
    }
    pairs
}

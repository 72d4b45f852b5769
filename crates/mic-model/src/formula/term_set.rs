//! Sums and products of terms.

use std::collections::BTreeSet;

use crate::error::{Error, Result, bad_input};
use crate::terms::sorted;

/// As many as a model matrix may have columns.
const MOST_TERMS: usize = 20_000;

/// Each term is the product of some variables, known by their columns.
pub type Terms = Vec<Vec<usize>>;

fn too_many() -> Error {
    bad_input!("the formula has over 20,000 terms; use a part of it")
}

/// Distinct terms, in the order in which they came.
#[derive(Default)]
pub struct TermSet {
    pub terms: Terms,
    /// Each term's sorted columns, as `a:b` is `b:a`.
    seen: BTreeSet<Vec<usize>>,
}

impl TermSet {
    /// Fails at the first term past the limit, so that a vast expansion is never held in memory.
    pub fn add(&mut self, terms: impl IntoIterator<Item = Vec<usize>>) -> Result<()> {
        for term in terms {
            if self.seen.insert(sorted(&term)) {
                self.terms.push(term);
            }
            if self.terms.len() > MOST_TERMS {
                return Err(too_many());
            }
        }
        Ok(())
    }

    pub fn remove(&mut self, terms: &Terms) {
        for term in terms {
            self.seen.remove(&sorted(term));
        }
        self.terms.retain(|term| self.seen.contains(&sorted(term)));
    }
}

fn distinct(terms: impl IntoIterator<Item = Vec<usize>>) -> Result<Terms> {
    let mut set = TermSet::default();
    set.add(terms)?;
    Ok(set.terms)
}

/// `left:right`. A variable's product with itself is the variable.
pub fn products(left: &Terms, right: &Terms) -> Result<Terms> {
    if left.len() * right.len() > 50 * MOST_TERMS {
        return Err(too_many());
    }
    let product = |a: &Vec<usize>, b: &Vec<usize>| {
        a.iter().chain(b.iter().filter(|column| !a.contains(column))).copied().collect()
    };
    distinct(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))))
}

/// `left * right`.
pub fn crossed(left: Terms, right: Terms) -> Result<Terms> {
    let products = products(&left, &right)?;
    distinct(left.into_iter().chain(right).chain(products))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_expansion_stops_at_the_first_term_past_the_limit() {
        let mut drawn = 0;
        assert!(distinct((0..10 * MOST_TERMS).map(|j| vec![j]).inspect(|_| drawn += 1)).is_err());
        assert_eq!(drawn, MOST_TERMS + 1);
    }
}

//! Branch and bound on the tree that drops one term at a time (Gatu and Kontoghiorghes 2006).
//!
//! A node is a fit with some terms still free to leave, sorted from most to least useful. Its ith
//! child drops the ith of them and commits to those before it, so every subset appears once. Dropping
//! never lowers the deviance, so nothing under a child beats its deviance plus the committed prices.
//!
//! Under a hierarchy, parts are sorted before their products, so that a child that commits to a product has paid for
//! its parts. A product that has lost a part is sorted first, and the node's only child drops it.
//!
//! A least-squares child is a downdate of its parent. Any other is fitted from its parent's quadratic
//! model, and only until Newton's lower bound on its deviance prunes it, or shows that it cannot be.

use std::ops::{ControlFlow, Range};

use mic_core::search_support;
use mic_engine::math::Square;
use mic_engine::{Candidates, Ending, Geometry, Likelihood, Newton, eliminate};

use super::incumbent::Incumbent;

/// Over this relative pivot, least-squares fits can be downdated instead of refitted.
const WELL_CONDITIONED: f64 = 1e-6;

/// From this many terms on, a thorough first guess pays for itself.
const MANY: usize = 24;

/// A node that cannot be pruned or be the best needs its deviance only to within this.
const LOOSE: f64 = 0.5;

#[derive(Default)]
struct Node {
    /// The free terms' columns and then, unless fits are downdated, the committed ones.
    columns: Vec<usize>,
    beta: Vec<f64>,
    inverse: Square,
    free: Vec<FreeTerm>,
    /// A lower bound on the deviance.
    bound: f64,
    /// Whether the fit is near enough to a finite maximum to start others from.
    regular: bool,
    committed: Total,
}

#[derive(Clone)]
struct FreeTerm {
    term: usize,
    span: Range<usize>,
    price: f64,
    /// The rise in deviance if it leaves: exact for least squares, and Wald's otherwise.
    rise: f64,
    /// What it is sorted by: the rise for each column, with that of the products that would leave with it.
    usefulness: f64,
    /// What is committed to in the child that drops it.
    before: Total,
}

/// The price and the columns of some terms.
#[derive(Clone, Copy, Default)]
struct Total {
    price: f64,
    size: usize,
}

struct Tree<'a, 't> {
    candidates: &'a Candidates,
    incumbent: &'a mut Incumbent<'t>,
    newton: Newton<'a>,
    downdate: bool,
    /// [`LOOSE`], or 0 if one step gives the exact deviance.
    loose: f64,
    dropped: Vec<usize>,
    /// Nodes whose memory can be used again.
    spare: Vec<Node>,
    positions: Vec<usize>,
    /// For each term, the usefulness of its free products.
    credits: Vec<f64>,
}

pub fn search(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    incumbent: &mut Incumbent<'_>,
) -> ControlFlow<()> {
    let all = Vec::from_iter(0..candidates.terms.len());
    search_among(likelihood, candidates, incumbent, (&all, candidates.fixed))
}

/// Searches the subsets of some independent `terms` that hold the first `committed` of them.
pub fn search_among(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    incumbent: &mut Incumbent<'_>,
    (terms, committed): (&[usize], usize),
) -> ControlFlow<()> {
    let (mut newton, columns) =
        (Newton::new(likelihood), candidates.columns(terms.iter().copied()));
    let (beta, ending) = newton.fit_afresh(&columns);
    incumbent.stalled |= ending == Ending::Stalled;
    let quadratic = likelihood.geometry() == Geometry::Quadratic;
    let downdate = quadratic && newton.smallest_pivot > WELL_CONDITIONED;
    let free = terms.iter().copied().zip(candidates.spans(terms)).skip(committed);
    let mut root = Node {
        columns,
        beta,
        inverse: newton.inverse.clone(),
        free: free
            .map(|(term, (t, span))| FreeTerm {
                term,
                span,
                price: t.price,
                rise: 0.0,
                usefulness: 0.0,
                before: Total::default(),
            })
            .collect(),
        bound: newton.bound,
        regular: ending == Ending::Converged,
        committed: Total {
            price: incumbent.price_of(&terms[..committed]),
            size: candidates.width(&terms[..committed]),
        },
    };

    let deviance = newton.deviance;
    // A search among dependent terms has made its guess already.
    if candidates.dependence.is_none() {
        let guess = if root.free.len() >= MANY {
            search_support(likelihood, candidates)
        } else {
            eliminate(
                candidates,
                terms,
                likelihood.loss(),
                (root.beta.clone(), root.inverse.clone(), deviance),
                |_| 1.0,
            )
            .0
        };
        incumbent.try_subset(&mut newton, &guess);
    }
    let dropped = (0..candidates.terms.len()).filter(|t| !terms.contains(t)).collect();
    let (spare, positions, credits) = Default::default();
    incumbent.spend()?;
    let loose = if quadratic { 0.0 } else { LOOSE };
    Tree { candidates, incumbent, newton, downdate, loose, dropped, spare, positions, credits }
        .visit(&mut root, deviance)
}

impl Tree<'_, '_> {
    fn visit(&mut self, node: &mut Node, deviance: f64) -> ControlFlow<()> {
        node.measure_free_terms();
        if self.candidates.has_hierarchy() {
            self.weigh_hierarchy(node);
        }
        let whole = node.rank_free_terms();
        if whole.size <= self.candidates.max_columns
            && deviance < self.incumbent.ceiling(whole.price)
        {
            let terms = (0..self.candidates.terms.len()).filter(|t| !self.dropped.contains(t));
            let terms = Vec::from_iter(terms);
            if self.candidates.allows_if_independent(&terms) {
                self.incumbent.accept(terms, deviance);
            }
        }
        // Children commit to more and more, so once the node's own deviance rules one out, it rules
        // out all later ones.
        let open = node.free.partition_point(|free| {
            free.before.size <= self.candidates.max_columns
                && node.bound < self.incumbent.ceiling(free.before.price)
        });
        let has_orphan = node.free.first().is_some_and(|free| self.is_orphan(free.term));
        let open = if has_orphan { open.min(1) } else { open };
        let mut child = self.spare.pop().unwrap_or_default();
        for i in (0..open).rev() {
            let FreeTerm { term, rise, before, .. } = node.free[i];
            let ceiling = self.incumbent.ceiling(before.price);
            if node.bound + if self.downdate { rise } else { 0.0 } >= ceiling {
                continue;
            }
            self.incumbent.spend()?;
            self.derive(node, i, &mut child);
            let deviance = if self.downdate {
                child.bound = node.bound + rise;
                deviance + rise
            } else {
                self.refit(&mut child, node.regular, ceiling, whole.price - node.free[i].price)
            };
            if child.bound < ceiling {
                self.dropped.push(term);
                self.visit(&mut child, deviance)?;
                self.dropped.pop();
            }
        }
        self.spare.push(child);
        ControlFlow::Continue(())
    }

    /// Whether a part of `term` has been dropped.
    fn is_orphan(&self, term: usize) -> bool {
        self.candidates.has_hierarchy()
            && self.candidates.parts(term).any(|part| self.dropped.contains(&part))
    }

    /// Makes each part at least as useful as its products, and a product that has lost a part the most useful of all.
    fn weigh_hierarchy(&mut self, node: &mut Node) {
        self.credits.clear();
        self.credits.resize(self.candidates.terms.len(), 0.0);
        for free in &node.free {
            self.candidates.parts(free.term).for_each(|part| self.credits[part] += free.usefulness);
        }
        for free in &mut node.free {
            free.usefulness +=
                if self.is_orphan(free.term) { f64::INFINITY } else { self.credits[free.term] };
        }
    }

    /// Sets up the ith child, with the fit that the parent's quadratic model gives it.
    fn derive(&mut self, parent: &Node, i: usize, child: &mut Node) {
        let (positions, leaving) = (&mut self.positions, &parent.free[i]);
        positions.clear();
        child.free.clear();
        for free in &parent.free[i + 1..] {
            let span = positions.len()..positions.len() + free.span.len();
            positions.extend(free.span.clone());
            child.free.push(FreeTerm { span, ..*free });
        }
        if !self.downdate {
            let open = |at: &usize| parent.free[i..].iter().any(|free| free.span.contains(at));
            positions.extend((0..parent.columns.len()).filter(|at| !open(at)));
        }
        child.columns.clear();
        child.columns.extend(positions.iter().map(|&at| parent.columns[at]));
        child.committed = leaving.before;

        positions.extend(leaving.span.clone());
        child.beta.clear();
        child.beta.extend(positions.iter().map(|&at| parent.beta[at]));
        child.inverse.select(&parent.inverse, positions);
        (child.columns.len()..positions.len())
            .for_each(|k| child.inverse.drop_from_fit(k, &mut child.beta));
        child.beta.truncate(child.columns.len());
    }

    /// Fits a child as far as the search needs, and returns its deviance.
    fn refit(&mut self, child: &mut Node, warm: bool, ceiling: f64, price: f64) -> f64 {
        let as_best = self.incumbent.ceiling(price);
        let loose = self.loose;
        let enough = |bound: f64, deviance: f64| {
            bound >= ceiling || (bound >= as_best && deviance < ceiling && deviance - bound < loose)
        };
        let newton = &mut self.newton;
        let ending = newton.fit_or_restart(&child.columns, (&mut child.beta, warm), enough);
        self.incumbent.stalled |= ending == Ending::Stalled;
        std::mem::swap(&mut child.inverse, &mut newton.inverse);
        child.bound = newton.bound;
        child.regular = ending != Ending::Separated && newton.bound > 0.0;
        newton.deviance
    }
}

impl Node {
    fn measure_free_terms(&mut self) {
        for free in &mut self.free {
            free.rise = self.inverse.cost_of_dropping(free.span.clone(), &self.beta);
            free.usefulness =
                if free.span.len() == 1 { free.rise } else { free.rise / free.span.len() as f64 };
        }
    }

    /// Sorts the free terms by their usefulness, and returns the total of all terms.
    fn rank_free_terms(&mut self) -> Total {
        self.free.sort_by(|a, b| b.usefulness.total_cmp(&a.usefulness));
        self.free.iter_mut().fold(self.committed, |before, free| {
            free.before = before;
            Total { price: before.price + free.price, size: before.size + free.span.len() }
        })
    }
}

#[cfg(test)]
mod tests {
    use testkit::Cox;

    use super::*;

    #[test]
    fn both_searches_equal_brute_force_on_a_likelihood_that_is_no_glm() {
        for seed in 0..20 {
            let (cox, candidates) = Cox::random(seed);
            let expected = cox.best_subset(&candidates);
            let mut incumbent = Incumbent::new(&cox, &candidates, 100, None);
            assert!(search(&cox, &candidates, &mut incumbent).is_continue());
            assert_eq!(incumbent.terms(), expected, "{seed}");
            assert_eq!(search_support(&cox, &candidates), expected, "{seed}");
        }
    }
}

//! Sums over the risk sets, when the risks are too far apart to share a scale.
//!
//! One outlying row can have e¹⁰⁰⁰ times the risk of the others. Running sums then lose the sets that it is not in. Here
//! each set has its own scale, its largest η, and nothing is ever subtracted. The sets are the leaves of a binary tree,
//! and a row is held by the O(log n) nodes that cover its run of sets.

use super::risk_sets::RiskSets;

/// Node 1 is the root, node i has the parent i/2, and set k is node `leaves` + k.
#[derive(Debug, Clone)]
pub struct Tree {
    leaves: usize,
    /// By node: the largest η that it or any ancestor holds.
    shifts: Vec<f64>,
    /// By node: what turns its parent's scale into its own. It is 1 at most.
    factors: Vec<f64>,
    /// Each row with each node that holds it, and e^η on that node's scale.
    holdings: Vec<(usize, usize, f64)>,
}

impl Tree {
    pub fn new(at_risk: &RiskSets, eta: &[f64]) -> Self {
        let (leaves, mut holdings) = (at_risk.sets.len(), Vec::new());
        for member in &at_risk.members {
            let (mut start, mut end) = (leaves + member.sets.start, leaves + member.sets.end);
            while start < end {
                if start % 2 == 1 {
                    holdings.push((member.row, start, 0.0));
                }
                if end % 2 == 1 {
                    holdings.push((member.row, end - 1, 0.0));
                }
                (start, end) = (start.div_ceil(2), end / 2);
            }
        }
        let (mut shifts, mut factors) = (vec![f64::MIN; 2 * leaves], vec![0.0; 2 * leaves]);
        for &(row, node, _) in &holdings {
            shifts[node] = shifts[node].max(eta[row]);
        }
        for node in 2..2 * leaves {
            shifts[node] = shifts[node].max(shifts[node / 2]);
            factors[node] = libm::exp(shifts[node / 2] - shifts[node]);
        }
        for (row, node, risk) in &mut holdings {
            *risk = libm::exp(eta[*row] - shifts[*node]);
        }
        Self { leaves, shifts, factors, holdings }
    }

    /// The largest η in a set.
    pub fn shift(&self, set: usize) -> f64 {
        self.shifts[self.leaves + set]
    }

    /// For each set, the sum over its rows of `value` times e^η on the set's scale.
    pub fn sum_by_set(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        let mut sums = vec![0.0; 2 * self.leaves];
        for &(row, node, risk) in &self.holdings {
            sums[node] += risk * value(row);
        }
        for node in 2..2 * self.leaves {
            sums[node] += self.factors[node] * sums[node / 2];
        }
        out[..self.leaves].copy_from_slice(&sums[self.leaves..]);
    }

    /// For each row, the sum over its sets of `value` times its e^η on the set's scale.
    pub fn sum_by_row(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        let mut sums = vec![0.0; self.leaves];
        sums.extend((0..self.leaves).map(value));
        for node in (2..2 * self.leaves).rev() {
            sums[node / 2] += self.factors[node] * sums[node];
        }
        out.fill(0.0);
        for &(row, node, risk) in &self.holdings {
            out[row] += risk * sums[node];
        }
    }
}

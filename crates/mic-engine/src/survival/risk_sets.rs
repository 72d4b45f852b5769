//! The rows at risk at each event time.

use std::ops::Range;

use super::follow_up::FollowUp;
use super::sums::{Sum, Twofold};
use crate::error::{Error, Result};
use crate::math::vector::{Vector, largest};
use crate::ties::Ties;

/// What is left of a column, as a share of its size, when it is constant in every risk set.
const ROUNDING: f64 = 1e-12;

/// Exact ties may need this many numbers, for the time and the memory that they take.
const MOST_EXACT_WORK: f64 = 5e7;

/// One event time in one stratum.
#[derive(Debug, Clone)]
pub struct Set {
    pub stratum: usize,
    pub time: f64,
    /// The total weight of its events.
    pub weight: f64,
    /// In how many steps they leave: their number under Efron's rule, and otherwise 1.
    pub steps: usize,
    /// Whether it has several events under the exact rule. Its term of the likelihood is then no sum over steps.
    pub is_exact: bool,
}

/// A row that is at risk in some sets. If it has an event, that is in the first.
#[derive(Debug, Clone)]
pub struct Member {
    pub row: usize,
    pub sets: Range<usize>,
    pub block: usize,
}

/// A set with several events under the exact rule.
#[derive(Debug, Clone)]
pub struct ExactSet {
    pub set: usize,
    pub events: usize,
    /// Its rows, each as often as it stands for an observation.
    pub rows: Vec<usize>,
}

/// The sets, by stratum and from the latest time to the earliest, so that each row is in a run of them.
#[derive(Debug, Clone)]
pub struct RiskSets {
    pub follow_up: FollowUp,
    pub sets: Vec<Set>,
    /// Their weights, side by side.
    pub set_weights: Vector,
    /// The runs of sets that share no row with other runs.
    pub blocks: Vec<Range<usize>>,
    pub members: Vec<Member>,
    /// The members with an event, and those among them whose set has several steps.
    pub events: Vec<Member>,
    pub tied: Vec<Member>,
    /// The members that enter after their block's earliest time.
    late: Vec<Member>,
    /// The sets that are [exact](Set::is_exact).
    pub exact: Vec<ExactSet>,
    /// The least upper bound of the log partial likelihood.
    pub saturated: f64,
}

impl RiskSets {
    /// Of rows with these `times` and `weights`, which stand for `counts` observations.
    pub fn new(
        follow_up: FollowUp,
        ties: Ties,
        times: &[f64],
        weights: &[f64],
        counts: &[f64],
    ) -> Self {
        let FollowUp { events, entry, strata } = &follow_up;
        let used = || (0..events.len()).filter(|&row| weights[row] > 0.0);
        let mut order: Vec<_> = used().filter(|&row| events[row]).collect();
        order.sort_by(|&a, &b| strata[a].cmp(&strata[b]).then(times[b].total_cmp(&times[a])));
        let count = |rows: &[usize]| rows.iter().map(|&row| counts[row] as usize).sum::<usize>();
        let set = |rows: &[usize]| Set {
            stratum: strata[rows[0]],
            time: times[rows[0]],
            weight: rows.iter().map(|&row| weights[row]).sum(),
            steps: if ties == Ties::Efron { count(rows).max(1) } else { 1 },
            is_exact: ties == Ties::Exact && count(rows) > 1,
        };
        let sets: Vec<_> = order
            .chunk_by(|&a, &b| (strata[a], times[a]) == (strata[b], times[b]))
            .map(set)
            .collect();

        let member = |row: usize| {
            let after = |time: f64| {
                sets.partition_point(|set| {
                    set.stratum < strata[row] || set.stratum == strata[row] && set.time > time
                })
            };
            Member { row, sets: after(times[row])..after(entry[row]), block: 0 }
        };
        let mut members: Vec<_> =
            used().map(member).filter(|member| !member.sets.is_empty()).collect();
        let blocks = blocks(&members, sets.len());
        for member in &mut members {
            member.block = blocks.partition_point(|block| block.end <= member.sets.start);
        }
        let those = |wanted: &dyn Fn(&Member) -> bool| {
            members.iter().filter(|member| wanted(member)).cloned().collect()
        };
        let mut at_risk = Self {
            events: those(&|member| events[member.row]),
            tied: those(&|member| events[member.row] && sets[member.sets.start].steps > 1),
            late: those(&|member| member.sets.end < blocks[member.block].end),
            exact: Vec::new(),
            saturated: sets.iter().map(Set::saturated).sum(),
            set_weights: Vector::collect(sets.iter().map(|set| set.weight)),
            follow_up,
            sets,
            blocks,
            members,
        };
        if ties == Ties::Exact && at_risk.check_work(weights).is_ok() {
            at_risk.exact = at_risk.exact_sets(counts);
        }
        at_risk
    }

    /// Refuses exact ties that would take too long, and whose rows were therefore not listed. A subset of rows that
    /// pass this check passes it too.
    pub fn check_work(&self, weights: &[f64]) -> Result<()> {
        let mut sizes = vec![0.0; self.sets.len()];
        self.sum_by_set(|row| weights[row], &mut sizes);
        let exact = self.sets.iter().zip(sizes).filter(|(set, _)| set.is_exact);
        if exact.map(|(set, size)| set.weight * size).sum::<f64>() > MOST_EXACT_WORK {
            return Err(Error::Unsupported(
                "exact ties would take too long, as the tied events times the rows at risk come to over 5e7; use \
                 Efron's",
            ));
        }
        Ok(())
    }

    fn exact_sets(&self, counts: &[f64]) -> Vec<ExactSet> {
        let sets = self.sets.iter().enumerate().filter(|(_, set)| set.is_exact);
        let mut all = Vec::from_iter(sets.map(|(k, set)| ExactSet {
            set: k,
            events: set.weight.round() as usize,
            rows: Vec::new(),
        }));
        for &Member { row, ref sets, .. } in &self.members {
            let first = all.partition_point(|exact| exact.set < sets.start);
            for exact in all[first..].iter_mut().take_while(|exact| exact.set < sets.end) {
                exact.rows.extend(std::iter::repeat_n(row, counts[row] as usize));
            }
        }
        all
    }

    /// Whether rows enter late, so that sums over the sets involve subtraction.
    pub fn is_truncated(&self) -> bool {
        !self.late.is_empty()
    }

    /// For each set, the sum of `value` over its rows.
    pub fn sum_by_set(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        if self.is_truncated() {
            let mut sums = vec![Twofold::default(); self.sets.len()];
            self.accumulate(value, &mut sums);
            out.iter_mut().zip(sums).for_each(|(out, sum)| *out = sum.value());
        } else {
            out[..self.sets.len()].fill(0.0);
            self.accumulate(value, out);
        }
    }

    fn accumulate<S: Sum>(&self, value: impl Fn(usize) -> f64, sums: &mut [S]) {
        for Member { row, sets, .. } in &self.members {
            sums[sets.start] = sums[sets.start].plus(S::of(value(*row)));
        }
        for Member { row, sets, .. } in &self.late {
            sums[sets.end] = sums[sets.end].minus(S::of(value(*row)));
        }
        for block in &self.blocks {
            let mut total = S::default();
            for sum in &mut sums[block.clone()] {
                total = total.plus(*sum);
                *sum = total;
            }
        }
    }

    /// For each member, the sum of `value` over its sets. Other rows are left as they are.
    pub fn sum_by_row(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        if self.is_truncated() {
            self.spread::<Twofold>(value, out)
        } else {
            self.spread::<f64>(value, out)
        }
    }

    fn spread<S: Sum>(&self, value: impl Fn(usize) -> f64, out: &mut [f64]) {
        let mut sums = vec![S::default(); self.sets.len()];
        for block in &self.blocks {
            let mut total = S::default();
            for k in block.clone().rev() {
                total = total.plus(S::of(value(k)));
                sums[k] = total;
            }
        }
        self.members.iter().for_each(|member| out[member.row] = sums[member.sets.start].value());
        for Member { row, sets, .. } in &self.late {
            out[*row] = sums[sets.start].minus(sums[sets.end]).value();
        }
    }

    /// Writes the part of a `column` that the likelihood depends on: its differences within each block.
    pub fn contrast(&self, column: &[f64], out: &mut [f64]) {
        let mut sums = vec![(0.0, 0.0); self.blocks.len()];
        for &Member { row, block, .. } in &self.members {
            sums[block] = (sums[block].0 + column[row], sums[block].1 + 1.0);
        }
        out.fill(0.0);
        for &Member { row, block, .. } in &self.members {
            out[row] = column[row] - sums[block].0 / sums[block].1;
        }
        // Where every row has the event, the exact rule has nothing to choose.
        for exact in self.exact.iter().filter(|exact| exact.rows.len() == exact.events) {
            let block = self.blocks.partition_point(|block| block.end <= exact.set);
            if self.blocks[block].len() == 1 {
                exact.rows.iter().for_each(|&row| out[row] = 0.0);
            }
        }
        if largest(out) <= ROUNDING * largest(column) {
            out.fill(0.0);
        }
    }
}

impl Set {
    /// Its term of the log partial likelihood when its events have all the risk.
    fn saturated(&self) -> f64 {
        if self.is_exact {
            return 0.0;
        }
        let steps = self.steps as f64;
        -self.weight * (libm::log(self.weight / steps) + libm::lgamma(steps + 1.0) / steps)
    }
}

fn blocks(members: &[Member], count: usize) -> Vec<Range<usize>> {
    let mut reach = vec![0; count];
    members.iter().for_each(|member| {
        reach[member.sets.start] = member.sets.end.max(reach[member.sets.start])
    });
    let mut blocks = Vec::<Range<usize>>::new();
    for (k, end) in reach.into_iter().enumerate() {
        match blocks.last_mut().filter(|block| k < block.end) {
            Some(block) => block.end = block.end.max(end),
            None => blocks.push(k..end),
        }
    }
    blocks
}

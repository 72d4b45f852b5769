//! The rows at risk at each event time.

use std::ops::Range;

use super::follow_up::FollowUp;
use super::sums::{Sum, Twofold};
use crate::math::vector::{Vector, largest};
use crate::ties::Ties;

/// What is left of a column, as a share of its size, when it is constant in every risk set.
const ROUNDING: f64 = 1e-12;

/// One event time in one stratum.
#[derive(Debug, Clone)]
pub struct Set {
    pub stratum: usize,
    pub time: f64,
    /// The total weight of its events.
    pub weight: f64,
    /// In how many steps they leave: their number under Efron's rule, and 1 under Breslow's.
    pub steps: usize,
}

/// A row that is at risk in some sets. If it has an event, that is in the first.
#[derive(Debug, Clone)]
pub struct Member {
    pub row: usize,
    pub sets: Range<usize>,
    pub block: usize,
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
        let set = |rows: &[usize]| Set {
            stratum: strata[rows[0]],
            time: times[rows[0]],
            weight: rows.iter().map(|&row| weights[row]).sum(),
            steps: match ties {
                Ties::Efron => rows.iter().map(|&row| counts[row] as usize).sum::<usize>().max(1),
                Ties::Breslow => 1,
            },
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
        Self {
            events: those(&|member| events[member.row]),
            tied: those(&|member| events[member.row] && sets[member.sets.start].steps > 1),
            late: those(&|member| member.sets.end < blocks[member.block].end),
            saturated: sets.iter().map(Set::saturated).sum(),
            set_weights: Vector::collect(sets.iter().map(|set| set.weight)),
            follow_up,
            sets,
            blocks,
            members,
        }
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
        if largest(out) <= ROUNDING * largest(column) {
            out.fill(0.0);
        }
    }
}

impl Set {
    /// Its term of the log partial likelihood when its events have all the risk.
    fn saturated(&self) -> f64 {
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

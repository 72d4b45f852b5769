//! The inverse of a matrix that gains and loses a row and a column at a time.

use super::lanes::{Block, Isa, LANES, blocks, blocks_mut, vectorise};
use super::square::SINGULAR;
use super::vector::{Vector, dot, padded};

/// Terms are stored, and applied, this many at a time.
const GROUP: usize = 4;

/// A⁻¹ as a sum of terms c·u·vᵀ, one for each change to A. A change then costs what a solution does.
///
/// Each row and column that joins takes the next *slot* in the vectors that are passed here. The slot of one that
/// has left is not used again, and holds 0 in every solution.
#[derive(Debug, Default)]
pub struct Inverse {
    symmetric: bool,
    slots: usize,
    terms: usize,
    groups: Vec<Group>,
    /// The u and, unless A is symmetric, the v. A group holds the first block of each term, then the second…
    sides: [Vector; 2],
    /// The next term's u and v.
    next: [Vector; 2],
    unit: Vector,
}

#[derive(Debug, Clone, Copy)]
struct Group {
    /// Where its blocks start, and how many each term has.
    start: usize,
    length: usize,
    multipliers: [f64; GROUP],
}

impl Inverse {
    /// Becomes that of a matrix with no rows.
    pub fn reset(&mut self, symmetric: bool) {
        (self.symmetric, self.slots, self.terms) = (symmetric, 0, 0);
        self.groups.clear();
    }

    /// The number of slots so far.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The number of changes so far.
    pub fn terms(&self) -> usize {
        self.terms
    }

    /// The length that every vector passed here must have, at least.
    pub fn room(&self) -> usize {
        padded(self.slots + GROUP)
    }

    /// out ← A⁻¹·b.
    pub fn solve(&self, b: &[f64], out: &mut [f64]) {
        let sides = [&*self.sides[0], &*self.sides[usize::from(!self.symmetric)]];
        apply(&self.groups, sides, b, &mut out[..self.room()]);
    }

    /// Gives A a last `column` and `row`, which meet at `corner`. If the pivot is under [`SINGULAR`] of that, it
    /// changes nothing and returns `false`. So a symmetric A stays positive definite.
    pub fn push(&mut self, column: &[f64], row: &[f64], corner: f64) -> bool {
        self.solve_next(column, row);
        let room = self.room();
        let pivot = corner - dot(&row[..room], &self.next[0][..room]);
        let is_stable = corner > 1e-280 && pivot >= SINGULAR * corner;
        if is_stable {
            self.next.iter_mut().for_each(|next| next[self.slots] = -1.0);
            self.add_term(1.0 / pivot);
            self.slots += 1;
        }
        is_stable
    }

    /// Takes a row and its column out of A. Returns `false`, and changes nothing, if their pivot is not positive.
    pub fn remove(&mut self, slot: usize) -> bool {
        let mut unit = std::mem::take(&mut self.unit);
        unit.grow(self.room());
        unit[slot] = 1.0;
        self.solve_next(&unit, &unit);
        unit[slot] = 0.0;
        self.unit = unit;
        let is_stable = self.next[0][slot] > 0.0;
        if is_stable {
            self.add_term(-1.0 / self.next[0][slot]);
            // The terms now cancel in this row and column, but for rounding.
            for side in &mut self.sides[..2 - usize::from(self.symmetric)] {
                for group in self.groups.iter().filter(|group| slot / LANES < group.length) {
                    let stored =
                        &mut blocks_mut(side)[group.start + slot / LANES * GROUP..][..GROUP];
                    stored.iter_mut().for_each(|block| block[slot % LANES] = 0.0);
                }
            }
        }
        is_stable
    }

    /// Sets the next u to A⁻¹·`column`, and the next v to A⁻ᵀ·`row`.
    fn solve_next(&mut self, column: &[f64], row: &[f64]) {
        let room = self.room();
        self.next.iter_mut().for_each(|next| next.grow(room));
        let ([u, v], [left, right]) = (&mut self.next, &self.sides);
        if self.symmetric {
            apply(&self.groups, [left, left], column, &mut u[..room]);
        } else {
            apply(&self.groups, [left, right], column, &mut u[..room]);
            apply(&self.groups, [right, left], row, &mut v[..room]);
        }
    }

    fn add_term(&mut self, multiplier: f64) {
        let (index, place) = (self.terms / GROUP, self.terms % GROUP);
        if place == 0 {
            let start = self.groups.last().map_or(0, |last| last.start + GROUP * last.length);
            let length = self.room() / LANES;
            self.groups.push(Group { start, length, multipliers: [0.0; GROUP] });
        }
        let group = &mut self.groups[index];
        group.multipliers[place] = multiplier;
        let end = group.start + GROUP * group.length;
        for (side, next) in
            self.sides.iter_mut().zip(&self.next).take(2 - usize::from(self.symmetric))
        {
            side.grow(end * LANES);
            let stored = &mut blocks_mut(side)[group.start..end];
            if place == 0 {
                stored.fill([0.0; LANES]);
            }
            for (blocks, next) in stored.as_chunks_mut::<GROUP>().0.iter_mut().zip(blocks(next)) {
                blocks[place] = *next;
            }
        }
        self.terms += 1;
    }
}

/// out ← Σ c·u·(vᵀb).
fn apply(groups: &[Group], [u, v]: [&[f64]; 2], b: &[f64], out: &mut [f64]) {
    let (b, out) = (blocks(&b[..out.len()]), blocks_mut(out));
    vectorise!(|isa| {
        for out in out.iter_mut() {
            *out = isa.splat(0.0).store();
        }
        for group in groups {
            let span = group.start..group.start + GROUP * group.length;
            let (u, v) = (&blocks(u)[span.clone()], &blocks(v)[span]);
            apply_group(isa, group.multipliers, [u.as_chunks().0, v.as_chunks().0], b, out);
        }
    });
}

#[inline(always)]
fn apply_group<I: Isa>(
    isa: I,
    mut multipliers: [f64; GROUP],
    [u, v]: [&[[Block; GROUP]]; 2],
    b: &[Block],
    out: &mut [Block],
) {
    let mut sums = [isa.splat(0.0); GROUP];
    for (v, b) in v.iter().zip(b) {
        for (sum, v) in sums.iter_mut().zip(v) {
            *sum = *sum + isa.load(v) * isa.load(b);
        }
    }
    for (multiplier, sum) in multipliers.iter_mut().zip(sums) {
        *multiplier *= sum.total();
    }
    let [c, d, e, f] = multipliers;
    for (out, u) in out.iter_mut().zip(u) {
        let first = isa.load(&u[0]) * c + isa.load(&u[1]) * d;
        *out = (isa.load(out) + (first + (isa.load(&u[2]) * e + isa.load(&u[3]) * f))).store();
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    const ORDER: usize = 30;

    /// The entries at the slots' indices, with 0 for one that has left.
    fn by_slot(slots: &[Option<usize>], entry: impl Fn(usize) -> f64) -> Vector {
        let mut vector = Vector::collect(slots.iter().map(|slot| slot.map_or(0.0, &entry)));
        vector.grow(slots.len() + GROUP);
        vector
    }

    #[test]
    fn it_solves_the_system_after_any_additions_and_removals() {
        let (mut rng, mut inverse) = (ChaCha8Rng::seed_from_u64(1), Inverse::default());
        for symmetric in [true, false, true] {
            let noise = Vec::from_iter((0..ORDER * ORDER).map(|_| rng.random_range(-1.0..1.0)));
            let entry = |i: usize, j: usize| {
                let (i, j) = if symmetric && i < j { (j, i) } else { (i, j) };
                noise[i * ORDER + j] + if i == j { 9.0 } else { 0.0 }
            };
            let mut slots = Vec::new();
            inverse.reset(symmetric);
            for _ in 0..120 {
                let k = rng.random_range(0..ORDER);
                if let Some(slot) = slots.iter().position(|&held| held == Some(k)) {
                    assert!(inverse.remove(slot));
                    slots[slot] = None;
                } else {
                    let column = by_slot(&slots, |i| entry(i, k));
                    assert!(inverse.push(&column, &by_slot(&slots, |j| entry(k, j)), entry(k, k)));
                    slots.push(Some(k));
                }
                let mut solution = Vector::zeros(inverse.room());
                inverse.solve(&by_slot(&slots, |i| noise[i]), &mut solution);
                for &i in slots.iter().flatten() {
                    let product = dot(&by_slot(&slots, |j| entry(i, j)), &solution);
                    assert!((product - noise[i]).abs() < 1e-12, "{symmetric}");
                }
            }
        }
    }

    #[test]
    fn it_refuses_a_row_that_would_make_it_singular_or_indefinite() {
        let (mut inverse, mut column) = (Inverse::default(), Vector::zeros(LANES));
        inverse.reset(true);
        assert!(inverse.push(&column, &column, 4.0));
        column[0] = 2.0;
        let accepted = [0.5, 1.0, 1.5].map(|corner| inverse.push(&column, &column, corner));
        assert_eq!((accepted, inverse.slots()), ([false, false, true], 2));
    }
}

//! Which coefficients are nonzero and which piece of the penalty each lies on, with the inverse of the linear
//! system that holds while neither changes.

use mic_engine::math::{Inverse, Vector};

use super::penalty::{Piece, Pieces};
use super::quadratic::Quadratic;

/// The code of a position that is not penalised.
const FIXED: u8 = u8::MAX;

/// Up to this size, a system that moves with the scales is inverted afresh at each change.
const SMALL: usize = 16;

/// A nonzero coefficient.
#[derive(Debug, Clone, Copy)]
pub struct Member {
    pub position: usize,
    pub piece: Piece,
    slot: usize,
}

#[derive(Debug, Default)]
pub struct Pattern {
    /// Those that the inverse covers.
    pub members: Vec<Member>,
    /// For each position, 0 for a zero, or 1 more than the index of its piece: as it is, and in `members`.
    codes: Vec<u8>,
    covered: Vec<u8>,
    inverse: Inverse,
    /// By slot of the inverse.
    column: Vector,
    row: Vector,
}

impl Pattern {
    /// Drops the inverse.
    pub fn forget(&mut self) {
        self.members.clear();
        self.covered.fill(0);
    }

    /// Whether members have left the inverse, which can cost it digits.
    pub fn is_downdated(&self) -> bool {
        self.inverse.terms() > self.members.len()
    }

    /// Finds the pattern at the model's coefficients. Returns at how many positions the inverse differs from it.
    pub fn locate(&mut self, model: &Quadratic, pieces: &Pieces, lambda: f64) -> usize {
        self.codes.resize(model.beta.len(), FIXED);
        self.covered.resize(model.beta.len(), 0);
        let positions = self.codes.iter_mut().zip(&model.beta).zip(model.scales.iter());
        for ((code, beta), v) in positions.skip(model.fixed) {
            *code = u8::from(*beta != 0.0) * (1 + pieces.locate(v * beta.abs(), lambda) as u8);
        }
        self.codes.iter().zip(&self.covered).filter(|(code, covered)| code != covered).count()
    }

    /// Brings the inverse to the pattern last located. Returns `false` if the model is not convex there.
    pub fn invert(&mut self, model: &Quadratic, pieces: &Pieces) -> bool {
        let (size, moving) = (self.members.len(), model.scale_slopes.is_some());
        let has_left =
            |member: &Member| self.codes[member.position] != self.covered[member.position];
        let leaving = self.members.iter().filter(|member| has_left(member)).count();
        let is_worn = 2 * (self.inverse.terms() + 2 * leaving) > 3 * size;
        if is_worn || (moving && size <= SMALL) || (leaving > 0 && !self.remove_leavers()) {
            self.forget();
        }
        if self.members.is_empty() {
            self.inverse.reset(!moving);
        }
        (0..self.codes.len())
            .all(|j| self.codes[j] == self.covered[j] || self.add(j, model, pieces))
    }

    fn remove_leavers(&mut self) -> bool {
        let mut is_stable = true;
        self.members.retain(|&Member { position, slot, .. }| {
            let stays = self.codes[position] == self.covered[position];
            if !stays {
                is_stable = is_stable && self.inverse.remove(slot);
                self.covered[position] = 0;
            }
            stays
        });
        is_stable
    }

    /// Row j of the system is the derivative of minus the penalised score of position j.
    fn add(&mut self, j: usize, model: &Quadratic, pieces: &Pieces) -> bool {
        let piece = match self.codes[j] {
            FIXED => Piece::FREE,
            code => *pieces.get(usize::from(code) - 1),
        };
        let (information, room) = (model.information.row(j), self.inverse.room());
        let ridge = if j >= model.fixed { model.ridge } else { 0.0 };
        let mut corner = information[j] - piece.decline * model.scales[j] + ridge;
        self.column.grow(room);
        let column = &mut self.column[..room];
        column.fill(0.0);
        self.members.iter().for_each(|member| column[member.slot] = information[member.position]);
        let is_added = if let Some(slopes) = &model.scale_slopes {
            self.row.grow(room);
            let (row, pull) = (&mut self.row[..room], piece.decline * model.beta[j]);
            row.copy_from_slice(column);
            for &Member { position: k, piece, slot } in &self.members {
                column[slot] -= piece.decline * model.beta[k] * slopes[(j, k)];
                row[slot] -= pull * slopes[(k, j)];
            }
            corner -= pull * slopes[(j, j)];
            self.inverse.push(column, row, corner)
        } else {
            self.inverse.push(column, column, corner)
        };
        if is_added {
            self.members.push(Member { position: j, piece, slot: self.inverse.slots() - 1 });
            self.covered[j] = self.codes[j];
        }
        is_added
    }

    /// Solves the system whose right side has a `value` for each member, and writes the solution by member.
    pub fn solve(&mut self, value: impl Fn(&Member) -> f64, out: &mut [f64]) {
        let room = self.inverse.room();
        self.column.grow(room);
        self.row.grow(room);
        let (side, solution) = (&mut self.column[..room], &mut self.row[..room]);
        side.fill(0.0);
        self.members.iter().for_each(|member| side[member.slot] = value(member));
        self.inverse.solve(side, solution);
        out.iter_mut().zip(&self.members).for_each(|(out, member)| *out = solution[member.slot]);
    }
}

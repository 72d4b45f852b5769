//! The heavy-tailed moves of annealing, drawn in batches.
//!
//! A move is σ(T)·x/|y|^((q_v − 1)/(3 − q_v)), with x and y standard normal.

use std::f64::consts::PI;

use libm::{pow, tgamma};
use mic_engine::math::elementary::{exp, ln};
use mic_engine::math::lanes::{Isa, LANES, blocks, blocks_mut, vectorise};
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

use super::constants::{BOUND, VISITING as Q};

const BATCH: usize = 64 * LANES;
const TAIL: f64 = (Q - 1.0) / (3.0 - Q);

/// A move longer than this would lose its digits in wrapping round the box.
const LONGEST: f64 = 1e8;

#[derive(Debug)]
pub struct Visits {
    rng: ChaCha8Rng,
    /// Moves at σ = 1, and for each a uniform draw to use if it is too long.
    moves: [f64; BATCH],
    spares: [f64; BATCH],
    used: usize,
    /// σ(1).
    unit_scale: f64,
    scale: f64,
}

impl Visits {
    pub fn new(seed: u64) -> Self {
        let spread = PI.sqrt() * pow(Q - 1.0, 4.0 - Q)
            / (pow(2.0, (2.0 - Q) / (Q - 1.0)) * (3.0 - Q) * tgamma(1.0 / (Q - 1.0) - 0.5));
        let (rng, unit_scale) = (ChaCha8Rng::seed_from_u64(seed), pow(spread, TAIL));
        Self { rng, moves: [0.0; BATCH], spares: [0.0; BATCH], used: BATCH, unit_scale, scale: 0.0 }
    }

    /// σ(T) = σ(1)·T^(1/(3 − q_v)).
    pub fn set_temperature(&mut self, temperature: f64) {
        self.scale = self.unit_scale * libm::exp(libm::log(temperature) / (3.0 - Q));
    }

    /// A move from `from`, wrapped round the box.
    #[inline]
    pub fn propose(&mut self, from: f64) -> f64 {
        /// Adding and subtracting this rounds to an integer.
        const ROUND: f64 = 6_755_399_441_055_744.0;
        if self.used >= BATCH {
            self.refill();
        }
        let length = self.scale * self.moves[self.used];
        let moved = from + if length.abs() < LONGEST { length } else { self.spares[self.used] };
        self.used += 1;
        moved - 2.0 * BOUND * ((moved * (0.5 / BOUND) + ROUND) - ROUND)
    }

    /// Marsaglia's polar method: (x, y) = (u, v)·√(−2·ln s/s), for (u, v) in the disc and s = u² + v².
    #[inline(never)]
    fn refill(&mut self) {
        let (mut u, mut v, mut filled) = ([0.0; BATCH], [0.0; BATCH], 0);
        let centred = |bits: u64| (f64::from(bits as i32) + 0.5) / f64::from(1_u32 << 31);
        while filled < BATCH {
            let bits = self.rng.next_u64();
            (u[filled], v[filled]) = (centred(bits), centred(bits >> 32));
            // The low bits are as good as independent of the high ones, which set the length.
            self.spares[filled] = BOUND * centred(bits << 16 & 0xFFFF_0000 | bits >> 32 & 0xFFFF);
            filled += usize::from(u[filled] * u[filled] + v[filled] * v[filled] < 1.0);
        }
        vectorise!(|isa| {
            for ((out, u), v) in
                blocks_mut(&mut self.moves).iter_mut().zip(blocks(&u)).zip(blocks(&v))
            {
                let (u, v) = (isa.load(u), isa.load(v));
                let s = u * u + v * v;
                let factor = (ln(s) * -2.0 / s).sqrt();
                *out = (u * factor * exp(ln(v.abs() * factor) * -TAIL)).store();
            }
        });
        self.used = 0;
    }
}

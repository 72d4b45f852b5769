//! The random number generators from which one sample is drawn.

use mic_engine::random::Random;

/// What a generator is wanted for.
#[derive(Clone, Copy)]
pub enum Part {
    /// The choice of rows of real data.
    Rows,
    Column(usize),
    Response(usize),
}

/// One generator for a whole sample or, with common draws, one for each part of it. A smaller sample
/// then has the first rows and columns of a larger one.
pub struct Streams {
    random: Random,
    common: Option<[u8; 32]>,
}

impl Streams {
    pub fn new(key: [u8; 32], is_common: bool) -> Self {
        Self { random: Random::new(key), common: is_common.then_some(key) }
    }

    pub fn of(&mut self, part: Part) -> &mut Random {
        if let Some(mut key) = self.common {
            let number = match part {
                Part::Rows => 0,
                Part::Column(column) => 2 * column as u64 + 1,
                Part::Response(row) => 2 * row as u64 + 2,
            };
            key.iter_mut().zip(number.to_le_bytes()).for_each(|(byte, digit)| *byte ^= digit);
            self.random = Random::new(key);
        }
        &mut self.random
    }
}

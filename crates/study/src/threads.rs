//! The flag `--threads`.

use std::num::NonZeroUsize;

use mic_sim::config::limits;

/// Reads the flag's value.
pub fn parse(text: &str) -> Result<usize, String> {
    let count: NonZeroUsize = text.parse().map_err(|_| "give a whole number of 1 or more")?;
    limits::THREADS.check(count.get()).map(|()| count.get())
}

//! Time that stands still while the program is suspended, as a scheduler or Ctrl-Z may do.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// During a run the clock is read at every tick, so after a longer gap the program was not running.
const LONGEST_GAP: Duration = Duration::from_millis(400);

/// When the clock was last read, and what it showed.
static CLOCK: LazyLock<Mutex<(Instant, Duration)>> =
    LazyLock::new(|| Mutex::new((Instant::now(), Duration::ZERO)));

fn now() -> Duration {
    let (read, shown) = &mut *CLOCK.lock().unwrap_or_else(PoisonError::into_inner);
    let before = std::mem::replace(read, Instant::now());
    let gap = *read - before;
    *shown += if gap > LONGEST_GAP { TICK } else { gap };
    *shown
}

/// Keeps the clock going until the value that is returned is dropped.
pub fn keep_going() -> std::io::Result<impl Sized> {
    let (guard, dropped) = mpsc::channel::<()>();
    thread::Builder::new().spawn(move || {
        while dropped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            now();
        }
    })?;
    Ok(guard)
}

/// Measures the time for which the program has been running.
pub struct Stopwatch(Duration);

impl Stopwatch {
    pub fn start() -> Self {
        Self(now())
    }

    pub fn elapsed(&self) -> Duration {
        now() - self.0
    }
}

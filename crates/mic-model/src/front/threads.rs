//! Fits on other threads, so that an interpreter's own can watch for an interrupt.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{mem, process};

use mic_engine::interrupt::Interrupt;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

const STACK_BYTES: usize = 8 << 20;
const BETWEEN_POLLS: Duration = Duration::from_millis(50);

/// Threads that do one analysis at a time.
struct Pool {
    threads: ThreadPool,
    wanted: Option<usize>,
    process: u32,
}

/// Starting a thread for each core can cost more than a small fit, so a pool is kept for the next.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

impl Pool {
    /// The idle pool if it suits, or else a new one. Nothing waits for the lock, as a forked process
    /// may have inherited it held.
    fn take(wanted: Option<usize>) -> Result<Self> {
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            // A forked process has the pool without its threads.
            Some(pool) if pool.process != process::id() => mem::forget(pool),
            Some(pool) if pool.wanted == wanted => return Ok(pool),
            _ => {}
        }
        let threads = ThreadPoolBuilder::new()
            .num_threads(wanted.unwrap_or(0))
            .thread_name(|_| "micglm".into())
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| {
                Error::Fit(format!("cannot start a thread ({error}); ask for fewer"))
            })?;
        Ok(Self { threads, wanted, process: process::id() })
    }
}

/// Does `work` on so many `threads`, and meanwhile asks `is_interrupted` on this one. After an
/// interrupt it returns at once, and the work ends at its next check.
pub(super) fn run<T: Send + 'static>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
    mut is_interrupted: impl FnMut() -> bool,
) -> Result<T> {
    let (pool, (sender, receiver)) = (Pool::take(threads)?, mpsc::channel());
    let token = Interrupt::default();
    let shared = token.clone();
    pool.threads.spawn(move || {
        let work = || shared.run(work).unwrap_or(Err(Error::Cancelled));
        // The send fails if the work was interrupted, as nobody listens any more.
        drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work))));
    });
    let outcome = loop {
        match receiver.recv_timeout(BETWEEN_POLLS) {
            Ok(outcome) => break outcome,
            Err(_) if is_interrupted() => {
                token.raise();
                return Err(Error::Cancelled);
            }
            Err(_) => {}
        }
    };
    if let Ok(mut idle) = IDLE.try_lock() {
        *idle = Some(pool);
    }
    outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Error::Fit(format!("an internal error stopped the fit ({cause}); please report it")))
    })
}

//! Calls a role so that a panic in it costs one fit alone.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use mic_engine::interrupt::Interrupt;

use crate::roles::{Failure, FailureKind};

/// A thread that fits gets as much stack as the main thread has, since some searches recurse.
pub const STACK_BYTES: usize = 8 << 20;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would be recorded as a failed fit. Rust prints every panic unless
/// the program has a hook of its own, and such a hook can ask this to stay quiet.
pub fn is_catching_panics() -> bool {
    IS_CATCHING.get()
}

/// Makes a failure of a panic in `work`, which belongs to the role called `who`. A cancellation passes.
pub fn guarded<T>(who: &str, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let outer = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(outer);
    result.unwrap_or_else(|payload| {
        if payload.is::<Interrupt>() {
            panic::resume_unwind(payload);
        }
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::new(FailureKind::Panic, format!("{who} panicked: {message}")))
    })
}

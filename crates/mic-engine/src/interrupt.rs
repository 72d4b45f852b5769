//! Stops the work of some threads from outside.
//!
//! Every long loop calls [`check`], which unwinds. A solver therefore needs no way out of its own.

use std::cell::OnceCell;
use std::panic;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static HEEDED: OnceCell<Interrupt> = const { OnceCell::new() };
}

/// A signal to stop, which its clones share. It is the payload with which [`check`] unwinds.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes it the one that this thread heeds for the rest of its life, unless it has one.
    pub fn heed(&self) {
        HEEDED.with(|heeded| {
            heeded.get_or_init(|| self.clone());
        });
    }

    /// Stops every thread that heeds it, at its next [`check`].
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }
}

/// Unwinds, with no message, if the interrupt that this thread heeds has been raised.
pub fn check() {
    HEEDED.with(|heeded| {
        if let Some(interrupt) = heeded.get().filter(|interrupt| interrupt.0.load(Relaxed)) {
            panic::resume_unwind(Box::new(interrupt.clone()));
        }
    });
}

//! The one way to cancel work: a token that long loops check.
//!
//! Every long loop calls [`check`], which unwinds if the thread's token has been raised. A solver
//! therefore needs no way out of its own. [`Interrupt::run`] gives a thread its token, and catches
//! the unwinding.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// A cancellation token, which its clones share. It is the payload with which [`check`] unwinds.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Cancels all the work that runs under this token, at its next [`check`].
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether it has been raised.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Does `work` on this thread under this token, and gives `None` if it was cancelled.
    ///
    /// The token does not follow `work` to other threads. A parallel loop passes it on: it takes
    /// [`Self::current`], and runs each item under that.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let outer = CURRENT.replace(Some(self.clone()));
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        CURRENT.set(outer);
        match result {
            Ok(value) => Some(value),
            Err(payload) if payload.is::<Self>() => None,
            Err(payload) => panic::resume_unwind(payload),
        }
    }

    /// The token that this thread is working under, or else a new one.
    pub fn current() -> Self {
        CURRENT.with_borrow(Option::clone).unwrap_or_default()
    }

    /// Makes it this thread's token for the rest of the thread's life, unless it has one.
    #[doc(hidden)]
    pub fn heed(&self) {
        CURRENT.with_borrow_mut(|current| {
            current.get_or_insert_with(|| self.clone());
        });
    }
}

/// A token that is raised by setting `flag`, as a signal handler can.
impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// Unwinds, with no message, if this thread's token has been raised.
#[inline]
pub fn check() {
    if CURRENT.with_borrow(|token| token.as_ref().is_some_and(Interrupt::is_raised)) {
        unwind();
    }
}

#[cold]
fn unwind() -> ! {
    panic::resume_unwind(Box::new(Interrupt::current()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_cancels_only_the_work_that_runs_under_it() {
        let (raised, other) = (Interrupt::default(), Interrupt::default());
        raised.raise();
        let mut inner = None;
        let outer = raised.run(|| {
            inner = other.run(check);
            check();
        });
        assert_eq!((outer, inner), (None, Some(())));
        assert!(!Interrupt::current().is_raised());
    }
}

//! What a run tells its caller as it goes.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Output is cut off here, so that a worker that prints without end cannot fill a log's disk.
const MOST_LINES: usize = 10_000;
const LONGEST_LINE: usize = 2_000;

/// Something that has happened in a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A round of replicates begins. There is only one, unless the config has `precision`.
    Round {
        /// The replicates that are stored already.
        done: usize,
        /// The replicates that the round asks for, over all cells.
        total: usize,
    },
    /// Comes some twenty times a second, even if nothing has finished since the last one. An
    /// interpreter can use it to look for Ctrl-C.
    Progress {
        /// The replicates of this round that are finished.
        done: usize,
    },
    /// A line that a method printed.
    Output(String),
    /// Something that the user should know. It comes once in a run.
    Note(String),
    /// The token has been raised, and the finished replicates are safe on the disk. The run returns
    /// as soon as the fits in hand have stopped.
    Cancelled,
}

/// Passes events on from any thread.
#[derive(Clone)]
pub struct Notifier {
    send: Arc<dyn Fn(Event) + Send + Sync>,
    lines: Arc<AtomicUsize>,
    notes: Arc<Mutex<BTreeSet<String>>>,
}

impl Notifier {
    pub fn new(send: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { send: Arc::new(send), lines: Arc::default(), notes: Arc::default() }
    }

    pub fn send(&self, event: Event) {
        (self.send)(event);
    }

    pub fn output(&self, line: &str) {
        if self.lines.fetch_add(1, Relaxed) < MOST_LINES {
            self.send(Event::Output(line.chars().take(LONGEST_LINE).collect()));
        } else {
            self.note(format!(
                "the workers have printed {MOST_LINES} lines, and the rest are not shown"
            ));
        }
    }

    pub fn note(&self, note: String) {
        if self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note.clone()) {
            self.send(Event::Note(note));
        }
    }
}

//! Shows that `study fit` is at work, once it has taken two seconds.
//!
//! A thread of its own keeps the time, so a stage need report nothing. One that counts its work
//! has the count shown too. A terminal gets a bar, and anything else gets a line now and then.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use mic_model::{Monitor, Progress};

use crate::console;

const TICK: Duration = Duration::from_millis(100);
/// Work that ends sooner than this is not worth a word.
const FIRST_SILENCE: Duration = Duration::from_secs(2);
/// The gap between two lines doubles until it is this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
/// Selective intervals that will take longer than this get a note on how to skip them.
const SLOW_INTERVALS: Duration = Duration::from_secs(10);

/// The progress of one command, through all of its stages.
pub struct Meter(Arc<Mutex<State>>);

struct State {
    started: Instant,
    /// How long after the start the next line is due.
    next_line: Duration,
    task: Option<Task>,
    bar: Option<ProgressBar>,
}

/// A part of a stage that counts its work.
struct Task {
    progress: Progress,
    started: Instant,
    /// Whether it has reported since the last line. If not, it may have ended.
    is_active: bool,
    tenths_shown: u64,
    is_called_slow: bool,
}

impl Meter {
    pub fn start() -> Self {
        let state =
            State { started: Instant::now(), next_line: FIRST_SILENCE, task: None, bar: None };
        Self(Arc::new(Mutex::new(state)))
    }

    /// Does `work`, which `stage` describes as in "Fitting MIC". Any bar is gone when it returns.
    pub fn during<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T {
        let result = thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            // If no thread can be started, the work is done in silence.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    lock(&self.0).tick(stage);
                }
            });
            work()
        });
        let mut state = lock(&self.0);
        (state.task, state.bar) = (None, None);
        result
    }

    /// Hears the counts of a fit.
    pub fn monitor(&self) -> Monitor {
        let state = Arc::clone(&self.0);
        Monitor::new(move |progress| {
            lock(&state).hear(progress);
            ControlFlow::Continue(())
        })
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn tick(&mut self, stage: &str) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_line {
            return;
        }
        if console::is_terminal() {
            let bar = self.bar.get_or_insert_with(|| console::transient_bar(elapsed));
            console::draw(bar, stage, self.task.as_ref().map(|task| task.progress));
            return;
        }
        self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
        let mut line = format!("{stage}, {} s gone", elapsed.as_secs());
        if let Some(task) = self.task.as_mut().filter(|task| task.is_active) {
            task.is_active = false;
            line = format!("{line}. {}", count(task.progress));
        }
        console::note(line);
    }

    fn hear(&mut self, progress: Progress) {
        self.task.take_if(|task| task.progress.task != progress.task);
        let task = self.task.get_or_insert_with(|| Task::new(progress));
        (task.progress, task.is_active) = (progress, true);
        if progress.task == Progress::SELECTIVE && !task.is_called_slow {
            if task.least_seconds() < SLOW_INTERVALS.as_secs_f64() {
                return;
            }
            task.is_called_slow = true;
            // The next tick draws the bar again, under the note.
            self.bar = None;
            console::remark(
                "the selective intervals will take over ten seconds; --no-selective skips them",
            );
        }
        let tenths = progress.done.saturating_mul(10) / progress.most.max(1);
        if tenths > task.tenths_shown && !console::is_terminal() {
            task.tenths_shown = tenths;
            console::note(count(progress));
        }
    }
}

impl Task {
    fn new(progress: Progress) -> Self {
        let started = Instant::now();
        Self { progress, started, is_active: true, tenths_shown: 0, is_called_slow: false }
    }

    /// How long the whole task will take, even if the items in hand were done now.
    fn least_seconds(&self) -> f64 {
        let begun = self.progress.done + rayon::current_num_threads() as u64;
        self.started.elapsed().as_secs_f64() * (self.progress.most as f64 / begun as f64).max(1.0)
    }
}

fn count(Progress { task, unit, done, most, .. }: Progress) -> String {
    format!("{task}: {done} of at most {most} {unit}")
}

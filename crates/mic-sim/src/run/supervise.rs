//! Waits on the caller's thread for a run's fits, while it passes events on and syncs the records.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{panic, thread};

use mic_engine::interrupt::Interrupt;
use rayon::{ThreadPool, Yield};

use super::runner::Runner;
use crate::clock;
use crate::error::{Context, Error, Result};
use crate::event::{Event, Notifier};
use crate::store::Store;

const TICK: Duration = Duration::from_millis(50);
/// A power cut loses at most this much finished work.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

/// Does `work` on another thread, and returns when it has ended and `store` is synced.
pub fn supervise<T: Send>(
    store: &dyn Store,
    pool: &ThreadPool,
    cancel: &Interrupt,
    on_event: &mut dyn FnMut(Event),
    work: &(dyn Fn(&Runner) -> Result<T> + Sync),
) -> Result<T> {
    let no_thread = || "cannot start a thread".to_owned();
    let _clock = clock::keep_going().context(no_thread)?;
    // `None` says that the work has ended.
    let (sender, events) = mpsc::channel();
    let to_caller = sender.clone();
    let notifier = Notifier::new(move |event| drop(to_caller.send(Some(event))));
    let runner = Runner::new(store, pool, cancel, notifier);
    let work = || {
        let result = work(&runner);
        drop(sender.send(None));
        result
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, work).context(no_thread)?;
        // If `on_event` panics, the scope must not wait for the whole study.
        let _stop = OnDrop(|| runner.is_stopped.store(true, SeqCst));
        let (mut syncing, mut synced, mut ticked) = (Ok(()), Instant::now(), Instant::now());
        let mut is_cancelled = false;
        loop {
            // A caller that is itself one of the pool's threads must do that thread's work.
            let is_busy = pool.yield_now() == Some(Yield::Executed);
            // A thread that has panicked sends no word of its end.
            let has_finished = worker.is_finished();
            let has_ended = match events.recv_timeout(if is_busy { Duration::ZERO } else { TICK }) {
                Ok(Some(event)) => {
                    on_event(event);
                    false
                }
                Ok(None) => true,
                Err(_) => has_finished,
            };
            if has_ended || ticked.elapsed() >= TICK {
                on_event(Event::Progress { done: runner.done.load(SeqCst) });
                ticked = Instant::now();
            }
            let is_news = !is_cancelled && cancel.is_raised();
            if has_ended || is_news || synced.elapsed() > SYNC_INTERVAL {
                syncing = syncing.and_then(|()| store.sync());
                runner.is_stopped.fetch_or(syncing.is_err(), SeqCst);
                synced = Instant::now();
            }
            if is_news && syncing.is_ok() {
                on_event(Event::Cancelled);
            }
            is_cancelled |= is_news;
            if has_ended {
                break;
            }
        }
        let result = worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        syncing.and(if is_cancelled { Err(Error::Cancelled) } else { result })
    })
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

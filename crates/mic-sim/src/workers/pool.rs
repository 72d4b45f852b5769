//! The running workers of one program. It starts them, and tells a program that cannot be run from
//! a fit that fails.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::output;
use super::program::Program;
use super::reply::{self, Reply};
use super::request::Request;
use super::worker::Worker;
use crate::clock::Stopwatch;
use crate::event::Notifier;
use crate::roles::{Failure, FailureKind, FittedModel};

/// How many times in a row a program must end unasked to be given up.
const ATTEMPTS: usize = 3;
const LONGEST_START_UP: Duration = Duration::from_secs(60);

pub struct Pool {
    pub program: Program,
    idle: Mutex<Vec<Worker>>,
    /// Whether any worker has got past its start-up.
    has_started: AtomicBool,
}

impl Pool {
    pub fn new(program: Program) -> Self {
        Self { program, idle: Mutex::default(), has_started: AtomicBool::new(false) }
    }

    /// Has an idle worker answer `request`, or else a new one.
    pub fn ask(
        &self,
        request: &Request,
        timeout: Duration,
        notifier: &Notifier,
    ) -> Result<FittedModel, Failure> {
        let mut idle = self.idle().pop();
        idle.take_if(|worker| worker.has_ended());
        let (is_new, started) = (idle.is_none(), Stopwatch::start());
        let mut worker = idle.map_or_else(|| self.start(notifier), Ok)?;
        let answer = worker.exchange(request.line()?, request.id, timeout, notifier);
        if is_new {
            // The script may have been edited while the worker was loading it.
            self.check_files()?;
        }
        if !answer.as_ref().is_err_and(Failure::is_lost) {
            self.has_started.store(true, Relaxed);
        } else if worker.has_ended() {
            self.check_start_up(started.elapsed(), notifier)?;
        }
        let object = match answer {
            Ok(object) if output::answers(&object, request.id) => object,
            // Such a worker may be out of step, and would pair later replies with the wrong data.
            Ok(_) => {
                let failure = output::invalid("it must repeat the request's `id`");
                return Err(Failure { stderr: worker.kill(), ..failure });
            }
            Err(failure) => return Err(Failure { stderr: worker.kill(), ..failure }),
        };
        let result = match reply::read(&object, request.p) {
            Ok(Reply::Fitted(model, not_finite)) => {
                let Program { name, arguments, .. } = &self.program;
                for key in not_finite {
                    let words = [std::slice::from_ref(name), arguments].concat().join(" ");
                    notifier.note(format!(
                        "`{words}` gave NA, NaN or Inf in `{key}`, which counts as missing"
                    ));
                }
                Ok(*model)
            }
            Ok(Reply::Refused(cause)) => Err(cause.into()),
            Err(why) => Err(output::invalid(&why)),
        };
        let result =
            result.map_err(|failure| Failure { stderr: worker.stderr_so_far(), ..failure });
        self.idle().push(worker);
        result
    }

    /// Ends the idle workers. Each gets a moment to tidy up, and they take it at the same time.
    pub fn end_workers(&self) {
        let workers = std::mem::take(&mut *self.idle());
        thread::scope(|scope| {
            for worker in workers {
                // If no thread can be started, the worker is dropped on this one.
                let _ = thread::Builder::new().spawn_scoped(scope, || drop(worker));
            }
        });
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start(&self, notifier: &Notifier) -> Result<Worker, Failure> {
        self.check_files()?;
        Worker::start(&self.program, notifier).map_err(|why| Failure::new(FailureKind::Setup, why))
    }

    /// Refuses to go on if a file of the command is no longer what the method's id stands for.
    fn check_files(&self) -> Result<(), Failure> {
        let Some(name) = self.program.changed_file() else { return Ok(()) };
        let cause = format!(
            "{name} has changed during the run: undo the change to resume, or discard its \
             method's fits with --redo"
        );
        Err(Failure::new(FailureKind::Setup, cause))
    }

    /// A worker has ended without a reply, after `lifetime`. If further ones end though they are
    /// sent nothing, the data cannot be the cause.
    fn check_start_up(&self, lifetime: Duration, notifier: &Notifier) -> Result<(), Failure> {
        let patience = (2 * lifetime + Duration::from_secs(1)).min(LONGEST_START_UP);
        let mut stderr = String::new();
        for _ in 0..ATTEMPTS {
            if self.has_started.load(Relaxed) {
                return Ok(());
            }
            let mut worker = self.start(notifier)?;
            if !worker.ends_within(patience) {
                self.has_started.store(true, Relaxed);
                return Ok(());
            }
            stderr = worker.kill();
        }
        let cause = format!(
            "the worker cannot start: it ended {ATTEMPTS} times in a row before any request. \
             Install what it lacks, and run the same command"
        );
        Err(Failure { stderr, ..Failure::new(FailureKind::Setup, cause) })
    }
}

//! The workers of one thread.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use mic_model::Problem;

use super::clock::Stopwatch;
use super::reply::{self, Reply};
use super::request::Request;
use super::worker::{Silence, Worker};
use super::{output, start};
use crate::console;
use crate::plan::{Command, Program};
use crate::record::{Estimate, Failure};

/// The workers that one thread has running. Methods that differ only in their options share one.
/// Dropping this ends them.
#[derive(Default)]
pub struct Workers(BTreeMap<Program, Worker>);

impl Workers {
    /// Has `command` fit `problem`, with `seed` for its own randomness.
    pub fn fit(
        &mut self,
        command: &Command,
        problem: &Problem,
        seed: u64,
    ) -> Result<Estimate, Failure> {
        let program = &command.program;
        let mut idle = self.0.remove(program);
        idle.take_if(|worker| worker.has_ended());
        let (is_new, started) = (idle.is_none(), Stopwatch::start());
        let mut worker = idle.map_or_else(|| start::start(program), Ok)?;
        let request = Request::new(problem, command, seed);
        let answer = worker.exchange(request.line()?, request.id, command.timeout);
        if is_new {
            // The script may have been edited while the worker was loading it.
            start::check_files(program)?;
        }
        match &answer {
            Err(Silence::Lost(_)) if worker.has_ended() => {
                start::check_start_up(program, started.elapsed())?;
            }
            Err(Silence::Lost(_)) => {}
            _ => start::mark_as_starting(program),
        }
        let failure = |cause, stderr| Failure { cause, stderr, is_fatal: false };
        let invalid = |why| format!("the worker's reply is not valid: {why}");
        let object = match answer {
            Ok(object) if output::answers(&object, request.id) => object,
            // Such a worker may be out of step, and would pair later replies with the wrong data.
            Ok(_) => {
                let cause = invalid("it must repeat the request's `id`".into());
                return Err(failure(cause, worker.kill()));
            }
            Err(Silence::Garbled(why)) => return Err(failure(invalid(why), worker.kill())),
            Err(Silence::Lost(cause)) => return Err(failure(cause, worker.kill())),
        };
        let result = match reply::read(&object, problem.x.ncols()) {
            Ok(Reply::Fitted(estimate, not_finite)) => {
                not_finite.into_iter().for_each(|key| note_not_finite(program, key));
                Ok(*estimate)
            }
            Ok(Reply::Refused(cause)) => Err(failure(cause, worker.stderr_so_far())),
            Err(why) => Err(failure(invalid(why), worker.stderr_so_far())),
        };
        self.0.insert(program.clone(), worker);
        result
    }
}

/// Says so once in a run.
fn note_not_finite(program: &Program, key: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let words = [std::slice::from_ref(&program.name), &program.arguments].concat().join(" ");
    let message = format!("`{words}` gave NA, NaN or Inf in `{key}`, which counts as missing");
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(message.clone()) {
        console::remark(message);
    }
}

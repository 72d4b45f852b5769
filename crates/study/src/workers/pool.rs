//! The workers of one thread.

use std::collections::BTreeMap;
use std::time::Instant;

use mic_model::Problem;

use super::protocol::{Reply, Request};
use super::start;
use super::worker::Worker;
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
        // A worker goes back among the living only once it has given a well-formed reply.
        let idle = self.0.remove(program).filter(Worker::is_idle);
        let (is_new, started) = (idle.is_none(), Instant::now());
        let mut worker = idle.map_or_else(|| start::start(program), Ok)?;
        let request = Request::new(problem, command.folds, seed, &command.options);
        let line = worker.exchange(request.line()?, command.timeout);
        if is_new {
            // The script may have been edited while the worker was loading it.
            start::check_files(program)?;
        }
        match &line {
            Ok(_) => start::mark_as_starting(program),
            Err(_) if worker.has_ended() => start::check_start_up(program, started.elapsed())?,
            Err(_) => {}
        }
        let failure = |cause, stderr| Failure { cause, stderr, is_fatal: false };
        match line.and_then(|line| request.read_reply(&line)) {
            Ok(reply) => {
                let result = match reply {
                    Reply::Fitted(estimate) => Ok(estimate),
                    Reply::Refused(cause) => Err(failure(cause, worker.stderr_so_far())),
                };
                self.0.insert(program.clone(), worker);
                result
            }
            Err(cause) => Err(failure(cause, worker.kill())),
        }
    }
}

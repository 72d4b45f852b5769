//! Starts workers, and tells a program that cannot be run from a fit that fails.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::worker::Worker;
use crate::config::Files;
use crate::plan::Program;
use crate::record::Failure;

/// How many times in a row a program must end unasked to be given up.
const ATTEMPTS: usize = 3;
const LONGEST_START_UP: Duration = Duration::from_secs(60);

/// The programs that have got past their start-up in this run, on any thread.
fn starting() -> MutexGuard<'static, BTreeSet<Program>> {
    static STARTING: Mutex<BTreeSet<Program>> = Mutex::new(BTreeSet::new());
    STARTING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn fatal(cause: String) -> Failure {
    Failure { is_fatal: true, ..cause.into() }
}

pub fn start(program: &Program) -> Result<Worker, Failure> {
    check_files(program)?;
    Worker::start(program).map_err(fatal)
}

/// Refuses to go on if a file of the command is no longer what the method's id stands for.
pub fn check_files(program: &Program) -> Result<(), Failure> {
    let disk = Files::on_disk();
    let differs = |(name, digest): &&(String, String)| {
        disk.digest(&program.folder.join(name)).as_ref() != Some(digest)
    };
    program.files.iter().find(differs).map_or(Ok(()), |(name, _)| {
        Err(fatal(format!(
            "{name} has changed during the run: undo the change to resume, or discard its \
             method's fits with --redo"
        )))
    })
}

pub fn mark_as_starting(program: &Program) {
    let mut starting = starting();
    if !starting.contains(program) {
        starting.insert(program.clone());
    }
}

/// A worker has ended without a reply, after `lifetime`. If further ones end though they are
/// sent nothing, the data cannot be the cause.
pub fn check_start_up(program: &Program, lifetime: Duration) -> Result<(), Failure> {
    let patience = (2 * lifetime + Duration::from_secs(1)).min(LONGEST_START_UP);
    let mut stderr = String::new();
    for _ in 0..ATTEMPTS {
        if starting().contains(program) {
            return Ok(());
        }
        let mut worker = start(program)?;
        if !worker.ends_within(patience) {
            mark_as_starting(program);
            return Ok(());
        }
        stderr = worker.kill();
    }
    let cause = format!(
        "the worker cannot start: it ended {ATTEMPTS} times in a row before any request. \
             Install what it lacks, and run the same command"
    );
    Err(Failure { stderr, ..fatal(cause) })
}

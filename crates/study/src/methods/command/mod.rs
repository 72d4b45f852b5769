//! `kind = "command"`: a method in any language, as a program that answers lines of JSON.

mod process;
mod protocol;
mod start;
mod worker;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Map, Value};

use self::protocol::{Reply, Request};
use self::worker::Worker;
use super::{Estimate, Failure, Fitter, Problem, Procedure, Settings};
use crate::config::Keys;
use crate::error::BadInput;

const TIMEOUT_SECONDS: f64 = 600.0;
/// An argument that ends so is plainly meant to be a file.
const SCRIPT_ENDINGS: [&str; 5] = [".R", ".r", ".py", ".jl", ".sh"];

/// The workers that one thread has running. Methods that differ only in their options share one.
pub type Workers = BTreeMap<Program, Worker>;

/// A program, its arguments, and the folder that it runs in.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Program {
    name: String,
    arguments: Vec<String>,
    folder: PathBuf,
    /// The words of the command that are files, each with its digest when the plan was made.
    files: Vec<(String, String)>,
}

#[derive(Debug)]
struct Command {
    program: Program,
    timeout: Duration,
    folds: usize,
    options: Map<String, Value>,
}

pub fn read(settings: &mut Settings) -> Result<Arc<dyn Procedure>, BadInput> {
    let command = Command {
        program: read_program(settings)?,
        timeout: read_timeout(settings)?,
        folds: settings.folds()?,
        options: read_options(settings)?,
    };
    settings.predict()?;
    Ok(Arc::new(command))
}

fn read_program(settings: &mut Settings) -> Result<Program, BadInput> {
    let words = settings.keys.required("command", Keys::texts)?;
    let Some((name, arguments)) = words.split_first().filter(|(name, _)| !name.is_empty()) else {
        let message = "`command` must name a program, as in [\"Rscript\", \"worker.R\"]";
        return Err(settings.keys.error("command", message));
    };
    settings.definition.set("command", Value::from(words.clone()));
    // An edited script is another method, whose fits must not be mixed with the old one's.
    let mut files = Vec::new();
    for word in &words {
        if let Some(digest) = settings.keys.file_digest(word) {
            settings.notes.set(&format!("the digest of {word}"), &digest);
            files.push((word.clone(), digest));
        }
    }
    if let Some(script) = arguments.first().filter(|word| looks_like_a_script(word))
        && settings.keys.file_digest(script).is_none()
    {
        let message = format!("there is no file {script}: its path is relative to the config");
        return Err(settings.keys.error("command", message));
    }
    let folder = Path::new(".").join(settings.keys.folder());
    Ok(Program { name: name.clone(), arguments: arguments.to_vec(), folder, files })
}

fn looks_like_a_script(word: &str) -> bool {
    !word.contains([' ', '=']) && SCRIPT_ENDINGS.iter().any(|ending| word.ends_with(ending))
}

fn read_options(settings: &mut Settings) -> Result<Map<String, Value>, BadInput> {
    let options = settings.keys.options("options")?.unwrap_or_default();
    for (key, value) in &options {
        settings.definition.set(&format!("options.{key}"), value);
    }
    Ok(options)
}

fn read_timeout(settings: &mut Settings) -> Result<Duration, BadInput> {
    let seconds = settings.keys.number("timeout")?.unwrap_or(TIMEOUT_SECONDS);
    if seconds != TIMEOUT_SECONDS {
        settings.notes.set("timeout", seconds);
    }
    let timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
    timeout.ok_or_else(|| settings.keys.error("timeout", "`timeout` takes seconds, more than 0"))
}

impl Procedure for Command {
    fn fit(&self, problem: &Problem, seed: u64, fitter: &mut Fitter) -> Result<Estimate, Failure> {
        // A worker goes back among the living only once it has given a well-formed reply.
        let idle = fitter.workers.remove(&self.program).filter(Worker::is_idle);
        let (is_new, started) = (idle.is_none(), Instant::now());
        let mut worker = idle.map_or_else(|| self.program.start(), Ok)?;
        let request = Request::new(problem, self.folds, seed, &self.options);
        let line = worker.exchange(request.line()?, self.timeout);
        if is_new {
            // The script may have been edited while the worker was loading it.
            self.program.check_files()?;
        }
        match &line {
            Ok(_) => self.program.mark_as_starting(),
            Err(_) if worker.has_ended() => self.program.check_start_up(started.elapsed())?,
            Err(_) => {}
        }
        let failure = |cause, stderr| Failure { cause, stderr, is_fatal: false };
        match line.and_then(|line| request.read_reply(&line)) {
            Ok(reply) => {
                let result = match reply {
                    Reply::Fitted(estimate) => Ok(estimate),
                    Reply::Refused(cause) => Err(failure(cause, worker.stderr_so_far())),
                };
                fitter.workers.insert(self.program.clone(), worker);
                result
            }
            Err(cause) => Err(failure(cause, worker.kill())),
        }
    }

    fn ready(&self) -> Result<(), String> {
        self.program.locate().map(drop)
    }
}

impl Program {
    /// The executable: relative to the config if its name has a folder, and else on the PATH.
    fn locate(&self) -> Result<PathBuf, String> {
        let name = &self.name;
        let (places, advice) = if name.contains(std::path::is_separator) {
            (vec![self.folder.clone()], "its path is relative to the config")
        } else {
            let path = std::env::var_os("PATH").unwrap_or_default();
            (std::env::split_paths(&path).collect(), "install it, or give its path")
        };
        let advice = if name.contains(' ') {
            "no shell reads `command`, so list the program and each argument apart"
        } else {
            advice
        };
        let suffixed = format!("{name}{}", std::env::consts::EXE_SUFFIX);
        let mut candidates =
            places.iter().flat_map(|place| [name, &suffixed].map(|n| place.join(n)));
        let found = candidates.find(|path| process::is_executable(path));
        found
            .and_then(|path| std::path::absolute(path).ok())
            .ok_or_else(|| format!("there is no executable program `{name}`: {advice}"))
    }
}

//! `kind = "command"`: a method in any language, as a program that answers lines of JSON.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Map, Value};

use super::Result;
use super::definition::Definition;
use crate::config::Keys;

const FOLDS: usize = 10;
const TIMEOUT_SECONDS: f64 = 600.0;
/// An argument that ends so is plainly meant to be a file.
const SCRIPT_ENDINGS: [&str; 5] = [".R", ".r", ".py", ".jl", ".sh"];

/// A program, its arguments, and the folder that it runs in.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Program {
    pub name: String,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    /// The words of the command that are files, each with its digest when the plan was made.
    pub files: Vec<(String, String)>,
}

/// A program with its settings.
#[derive(Debug, Clone)]
pub struct Command {
    pub program: Program,
    pub timeout: Duration,
    pub folds: usize,
    /// The level at which a worker is to give its own limits.
    pub level: f64,
    pub options: Map<String, Value>,
}

/// Reads the keys of a command. Those that decide its random stream go in `definition`, and those
/// that only bear on its records in `notes`.
pub fn read(
    keys: &mut Keys,
    definition: &mut Definition,
    notes: &mut Definition,
) -> Result<Command> {
    Ok(Command {
        program: read_program(keys, definition, notes)?,
        timeout: read_timeout(keys)?,
        level: mic_model::LEVEL,
        folds: read_folds(keys, definition)?,
        options: read_options(keys, definition)?,
    })
}

fn read_folds(keys: &mut Keys, definition: &mut Definition) -> Result<usize> {
    let folds = keys.count("folds")?.unwrap_or(FOLDS);
    if folds < 2 {
        return Err(keys.error("folds", "`folds` must be 2 or more"));
    }
    if folds != FOLDS {
        definition.set("folds", folds);
    }
    Ok(folds)
}

fn read_program(
    keys: &mut Keys,
    definition: &mut Definition,
    notes: &mut Definition,
) -> Result<Program> {
    let words = keys.required("command", Keys::texts)?;
    let Some((name, arguments)) = words.split_first().filter(|(name, _)| !name.is_empty()) else {
        let message = "`command` must name a program, as in [\"Rscript\", \"worker.R\"]";
        return Err(keys.error("command", message));
    };
    definition.set("command", Value::from(words.clone()));
    // An edited script is another method, whose fits must not be mixed with the old one's.
    let mut files = Vec::new();
    for word in &words {
        if let Some(digest) = keys.file_digest(word) {
            notes.set(&format!("the digest of {word}"), &digest);
            files.push((word.clone(), digest));
        }
    }
    if let Some(script) = arguments.first().filter(|word| looks_like_a_script(word))
        && keys.file_digest(script).is_none()
    {
        let message = format!("there is no file {script}: its path is relative to the config");
        return Err(keys.error("command", message));
    }
    let folder = Path::new(".").join(keys.folder());
    Ok(Program { name: name.clone(), arguments: arguments.to_vec(), folder, files })
}

fn looks_like_a_script(word: &str) -> bool {
    !word.contains([' ', '=']) && SCRIPT_ENDINGS.iter().any(|ending| word.ends_with(ending))
}

fn read_options(keys: &mut Keys, definition: &mut Definition) -> Result<Map<String, Value>> {
    let options = keys.options("options")?.unwrap_or_default();
    for (key, value) in &options {
        definition.set(&format!("options.{key}"), value);
    }
    Ok(options)
}

/// It is no part of the definition, so that the fits that it cost can be given a longer one.
fn read_timeout(keys: &mut Keys) -> Result<Duration> {
    let seconds = keys.number("timeout")?.unwrap_or(TIMEOUT_SECONDS);
    let timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
    timeout.ok_or_else(|| keys.error("timeout", "`timeout` takes seconds, more than 0"))
}

impl Program {
    /// The executable: relative to the config if its name has a folder, and else on the PATH.
    pub fn locate(&self) -> std::result::Result<PathBuf, String> {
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
        let found = candidates.find(|path| is_executable(path));
        found
            .and_then(|path| std::path::absolute(path).ok())
            .ok_or_else(|| format!("there is no executable program `{name}`: {advice}"))
    }
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.is_file()
}

//! The program that a `command` runs.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::config::{Definition, Files, Keys, Result};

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

/// Reads `command`. Its words go in `definition`, and the digests of its files in `details`.
pub fn read(
    keys: &mut Keys,
    definition: &mut Definition,
    details: &mut Definition,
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
            details.set(&format!("the digest of {word}"), &digest);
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

impl Program {
    /// The first of its files that is no longer what the plan's digest stands for.
    pub fn changed_file(&self) -> Option<&str> {
        let disk = Files::on_disk();
        let differs = |(name, digest): &&(String, String)| {
            disk.digest(&self.folder.join(name)).as_ref() != Some(digest)
        };
        self.files.iter().find(differs).map(|(name, _)| name.as_str())
    }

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

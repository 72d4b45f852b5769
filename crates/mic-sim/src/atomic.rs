//! Replaces a file so that a reader, or a crash, finds the old contents or the new and never a mix.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::error::{Context, Result};

/// How a file's name ends until it is put in place, which no user would choose.
const PARTIAL: &str = ".study-partial";
/// How often a write is tried while another writer of the same file keeps tidying it away.
const ATTEMPTS: usize = 20;

/// Writes `contents` to `path`, creating its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let fill = |partial: &Path| {
        let mut file = File::create(partial)?;
        file.write_all(contents.as_ref()).map(|()| file)
    };
    let attempt = |_| {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        replace(path, fill).map(drop)
    };
    let is_settled =
        |result: &io::Result<()>| !matches!(result, Err(e) if e.kind() == ErrorKind::NotFound);
    let result = (0..ATTEMPTS).map(attempt).find(is_settled);
    let result = result.unwrap_or_else(|| Err(ErrorKind::NotFound.into()));
    result.context(|| format!("cannot write {}", path.display()))
}

/// Puts in place of `path` the file that `fill` makes at the path that it is given. That is this
/// writer's alone, in case a lock has let another in.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&Path) -> io::Result<File>,
) -> io::Result<File> {
    let unique = RandomState::new().hash_one(path);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!(".{name}.{unique:016x}{PARTIAL}"));
    let placed = fill(&partial).and_then(|file| {
        file.sync_data()?;
        fs::rename(&partial, path).map(|()| file)
    });
    remove_partials(path);
    placed
}

/// Removes what killed runs have left of their attempts to write `path`.
pub(crate) fn remove_partials(path: &Path) {
    let folder = Path::new(".").join(path).with_file_name("");
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    remove_partials_where(&folder, |target| target == file);
}

/// Removes what killed runs have left of their attempts to write any file in `folder`.
pub(crate) fn remove_all_partials(folder: &Path) {
    remove_partials_where(folder, |_| true);
}

fn remove_partials_where(folder: &Path, is_target: impl Fn(&str) -> bool) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().and_then(target_of).is_some_and(&is_target) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// The name that a partial file was to have, or `None` if `name` is not that of a partial file.
fn target_of(name: &str) -> Option<&str> {
    let (target, unique) = name.strip_prefix('.')?.strip_suffix(PARTIAL)?.rsplit_once('.')?;
    u64::from_str_radix(unique, 16).is_ok().then_some(target)
}

/// Whether anything has this name, a link that leads nowhere included.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// As [`write()`], but a link, a pipe or a device that the user has named is written through.
pub fn write_through(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    if path.symlink_metadata().is_ok_and(|target| !target.is_file()) {
        return fs::write(path, contents).context(|| format!("cannot write {}", path.display()));
    }
    write(path, contents)
}

//! Replaces a file so that a reader, or a crash, finds the old contents or the new and never a mix.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;

/// Writes `contents` to `path`, creating its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let partial = partial(path);
    replace(path, &partial, contents.as_ref())
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Where `path` is written before it is put in place. The name is fixed, so that the next run reuses
/// whatever a killed run left behind, and is one that no user would choose.
pub fn partial(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!(".{name}.study-partial"))
}

/// Whether anything has this name, a link that leads nowhere included.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// As [`write()`], but a link, a pipe or a device that the user has named is written through.
pub fn write_through(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    if path.symlink_metadata().is_ok_and(|target| !target.is_file()) {
        return fs::write(path, contents)
            .with_context(|| format!("cannot write {}", path.display()));
    }
    write(path, contents)
}

fn replace(path: &Path, partial: &Path, contents: &[u8]) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    let mut file = File::create(partial)?;
    file.write_all(contents)?;
    file.sync_data()?;
    fs::rename(partial, path)
}

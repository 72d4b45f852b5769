//! Replaces a file so that a reader, or a crash, finds the old contents or the new and never a mix.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;

/// Writes `contents` to `path`, creating its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    // A fixed name, so that the next run reuses whatever a killed run left behind.
    let mut partial = path.as_os_str().to_owned();
    partial.push(".partial");
    replace(path, Path::new(&partial), contents.as_ref())
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .with_context(|| format!("cannot write {}", path.display()))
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

//! `study init`: writes out the shipped configs.

use std::fs;
use std::path::Path;

use include_dir::{Dir, DirEntry, File, include_dir};

use crate::console;
use crate::error::bad_input;
use mic_model::text::counted;
use mic_sim::atomic;

// The build script finds the folder.
static CONFIGS: Dir = include_dir!("$STUDY_CONFIGS");

/// Writes every shipped config into `folder`. A file that is already there is never replaced.
pub fn write(folder: &Path) -> anyhow::Result<()> {
    if folder.exists() && !folder.is_dir() {
        return Err(bad_input!("{} is a file; name a folder", folder.display()).into());
    }
    let mut written = 0;
    for file in files(&CONFIGS) {
        let path = folder.join(file.path());
        if !atomic::is_taken(&path) {
            atomic::write(&path, file.contents())?;
            written += 1;
        } else if fs::read(&path).ok().as_deref() != Some(file.contents()) {
            let path = path.display();
            console::note(format_args!("kept {path}, which differs from the shipped file"));
        }
    }
    let (count, first) = (counted(written, "file"), folder.join("table1.toml"));
    console::print(&format!(
        "Wrote {count} to {}. Try: study {}\n",
        folder.display(),
        first.display()
    ))
}

fn files<'a>(folder: &'a Dir<'a>) -> Vec<&'a File<'a>> {
    let within = |entry: &'a DirEntry<'a>| match entry {
        DirEntry::Dir(cache) if cache.path().ends_with("__pycache__") => Vec::new(),
        DirEntry::Dir(inner) => files(inner),
        DirEntry::File(file) => vec![file],
    };
    folder.entries().iter().flat_map(within).collect()
}

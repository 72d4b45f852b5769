//! The data files that a config names.

use std::path::Path;

use mic_model::{Notes, Settings, Syntax};

use super::Result;
use super::keys::Keys;
use mic_read::{Frame, ReadOptions};

/// The keys that say how the file of this table is read. Advice on the file will use `syntax`.
pub fn options(keys: &mut Keys, syntax: Syntax) -> Result<ReadOptions> {
    Ok(ReadOptions::new(&keys.settings(Settings::new(ReadOptions::SETTINGS))?, syntax))
}

/// Declares that those keys have no effect, as the table names no file.
pub fn options_only_with(keys: &mut Keys, needs: &'static str) {
    ReadOptions::SETTINGS.iter().for_each(|setting| keys.only_with(needs, &[setting.name]));
}

/// What `parse` makes of the bytes of the file at `path`, with any error placed at the line of `key`.
pub fn read<T>(
    keys: &Keys,
    key: &str,
    path: &Path,
    parse: impl FnOnce(&[u8]) -> mic_model::Result<T>,
) -> Result<T> {
    let unreadable = |cause| keys.error(key, format!("cannot read {}: {cause}", path.display()));
    parse(&keys.read(path).map_err(unreadable)?).map_err(|why| keys.error(key, why))
}

/// What `make` makes of the table in the file at `path`, with any error placed as by [`read`].
pub fn table<T>(
    keys: &Keys,
    key: &str,
    path: &Path,
    options: &ReadOptions,
    make: impl FnOnce(Frame) -> mic_model::Result<T>,
) -> Result<T> {
    let frame = read(keys, key, path, |bytes| Frame::from_bytes(path, bytes, options))?;
    if let Some((idle, message)) = frame.idle_option() {
        return Err(keys.error(idle, format!("{message}: remove it")));
    }
    make(frame).map_err(|why| keys.error(key, why))
}

/// Refuses a key that had no effect on the file at `path`, and adds the other notes to `notes`.
pub fn check_notes(keys: &Keys, found: &Notes, path: &Path, notes: &mut Vec<String>) -> Result<()> {
    if let Some((idle, message)) = found.idle.first() {
        return Err(keys.error(idle, format!("{message}: remove it")));
    }
    let all = found.remarks.iter().chain(&found.warnings);
    notes.extend(all.map(|note| format!("{}: {note}", path.display())));
    Ok(())
}

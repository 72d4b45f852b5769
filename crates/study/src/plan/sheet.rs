//! The data files that a config names.

use std::path::Path;

use super::Result;
use crate::config::Keys;
use crate::error::BadInput;
use crate::input::{Design, Frame, Request};

/// What `parse` makes of the file at `path`, with any error placed at the line of `key`.
pub fn read<T>(
    keys: &Keys,
    key: &str,
    path: &Path,
    parse: impl FnOnce(&Path, &[u8]) -> Result<T>,
) -> Result<T> {
    let unreadable = |cause| keys.error(key, format!("cannot read {}: {cause}", path.display()));
    parse(path, &keys.read(path).map_err(unreadable)?).map_err(|BadInput(why)| keys.error(key, why))
}

/// The model matrix that `request` asks of the file at `path`. What the reader skipped or dropped
/// is added to `remarks`.
pub fn design(
    keys: &Keys,
    key: &str,
    path: &Path,
    request: &Request,
    remarks: &mut Vec<String>,
) -> Result<Design> {
    let build =
        |path: &Path, bytes: &[u8]| Design::build(&Frame::from_bytes(path, bytes)?, request);
    let design = read(keys, key, path, build)?;
    if design.x.ncols() == 0 {
        return Err(keys.error(key, format!("{} has no predictor", path.display())));
    }
    remarks.extend(design.notes.iter().map(|note| format!("{}: {note}", path.display())));
    Ok(design)
}

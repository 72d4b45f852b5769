//! Reads a manifest of any released format as one of today's.

use std::io::ErrorKind;
use std::path::Path;

use serde::Deserialize;

use super::manifest::{FORMAT, Manifest};
use super::{MANIFEST, format1};
use crate::error::{Context, Result, bad_input, bail};

/// The manifest in `folder`, if there is one.
pub fn manifest(folder: &Path) -> Result<Option<Manifest>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let path = folder.join(MANIFEST);
    let bytes = match std::fs::read(&path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        bytes => bytes.context(|| format!("cannot read {}", path.display()))?,
    };
    let path = path.display();
    if let Ok(Version { format }) = serde_json::from_slice(&bytes)
        && format > FORMAT
    {
        bail!(bad_input!(
            "{path} has format {format}, and this program reads up to format {FORMAT}: use a \
                 newer release, or another --out"
        ));
    }
    let manifest: Manifest = serde_json::from_slice(&bytes).map_err(|error| {
        bad_input!(
            "{path} is damaged, or is not this program's ({error}): move it away, or choose \
                 another --out"
        )
    })?;
    Ok(Some(if manifest.format == 1 { format1::migrate(manifest, folder) } else { manifest }))
}

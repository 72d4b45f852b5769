//! The files that a plan is made from, each read once and kept.
//!
//! A shard's folder carries them, so that `study merge` needs nothing but the shards.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

/// Reads from the disk, or from a snapshot once deserialised.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Files {
    kept: RefCell<BTreeMap<String, Contents>>,
    #[serde(skip)]
    from_disk: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Contents {
    Text(String),
    Bytes(Vec<u8>),
}

impl Files {
    pub fn on_disk() -> Rc<Self> {
        Rc::new(Self { from_disk: true, ..Self::default() })
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let key = tidy(path).to_string_lossy().into_owned();
        match self.kept.borrow().get(&key) {
            Some(Contents::Text(text)) => return Ok(text.clone().into_bytes()),
            Some(Contents::Bytes(bytes)) => return Ok(bytes.clone()),
            None if !self.from_disk => return Err(io::ErrorKind::NotFound.into()),
            None => {}
        }
        let bytes = read_limited(path)?;
        let contents = String::from_utf8(bytes.clone())
            .map_or_else(|error| Contents::Bytes(error.into_bytes()), Contents::Text);
        self.kept.borrow_mut().insert(key, contents);
        Ok(bytes)
    }
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    use std::io::Read;
    let limit = super::limits::FILE_BYTES;
    let file = std::fs::File::open(path)?;
    let stated = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    limit.check(stated).map_err(io::Error::other)?;
    // A pipe or a device states no length.
    let mut bytes = Vec::new();
    file.take(limit.most as u64 + 1).read_to_end(&mut bytes)?;
    limit.check(bytes.len()).map_err(io::Error::other)?;
    Ok(bytes)
}

/// `path` without its `.` components.
pub fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != std::path::Component::CurDir).collect()
}

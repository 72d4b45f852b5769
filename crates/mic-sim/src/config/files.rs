//! The files that a plan is made from, each read once and kept.
//!
//! A shard's folder carries them, so that `study merge` needs nothing but the shards.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};

/// Reads from the disk, or from a snapshot once deserialised. Clones share what they keep.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "Snapshot", into = "Snapshot")]
pub struct Files {
    kept: Arc<Mutex<Snapshot>>,
    from_disk: bool,
}

/// How the key of a file begins, if only its digest is kept.
const DIGEST: &str = "sha256:";

type Snapshot = BTreeMap<String, Contents>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Contents {
    Text(String),
    Bytes(Vec<u8>),
}

impl Files {
    pub fn on_disk() -> Self {
        Self { kept: Arc::default(), from_disk: true }
    }

    /// Reads `text` in place of the file at `path`.
    pub fn with_text(self, path: &Path, text: &str) -> Self {
        self.kept().insert(self.key(path), Contents::Text(text.to_owned()));
        self
    }

    fn kept(&self) -> MutexGuard<'_, Snapshot> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `path` as this system reads it, though a snapshot may have come from Windows.
    pub fn native(&self, path: &Path) -> PathBuf {
        if self.from_disk { path.into() } else { from_any_system(&path.to_string_lossy()).into() }
    }

    fn key(&self, path: &Path) -> String {
        slashed(&tidy(&self.native(path)))
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let key = self.key(path);
        match self.kept().get(&key) {
            Some(Contents::Text(text)) => return Ok(text.clone().into_bytes()),
            Some(Contents::Bytes(bytes)) => return Ok(bytes.clone()),
            None if !self.from_disk => return Err(io::ErrorKind::NotFound.into()),
            None => {}
        }
        let bytes = read_limited(path)?;
        let contents = String::from_utf8(bytes.clone())
            .map_or_else(|error| Contents::Bytes(error.into_bytes()), Contents::Text);
        self.kept().insert(key, contents);
        Ok(bytes)
    }

    /// The digest of the file at `path`, if there is one. The digest alone is kept.
    pub fn digest(&self, path: &Path) -> Option<String> {
        let key = format!("{DIGEST}{}", self.key(path));
        let mut kept = self.kept();
        if self.from_disk && !kept.contains_key(&key) && path.is_file() {
            kept.insert(key.clone(), Contents::Text(sha256(&std::fs::read(path).ok()?)));
        }
        match kept.get(&key)? {
            Contents::Text(digest) => Some(digest.clone()),
            Contents::Bytes(_) => None,
        }
    }
}

/// The SHA-256 digest of `bytes`, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl From<Snapshot> for Files {
    fn from(snapshot: Snapshot) -> Self {
        let files = Self { kept: Arc::default(), from_disk: false };
        let key = |stored: &str| match stored.strip_prefix(DIGEST) {
            Some(path) => format!("{DIGEST}{}", files.key(path.as_ref())),
            None => files.key(stored.as_ref()),
        };
        let kept = snapshot.into_iter().map(|(path, contents)| (key(&path), contents)).collect();
        *files.kept() = kept;
        files
    }
}

impl From<Files> for Snapshot {
    fn from(files: Files) -> Self {
        files.kept().clone()
    }
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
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

/// The path with `/` between its parts, which every system reads.
fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Stores a path so that any system can read it.
pub fn with_slashes<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&slashed(path))
}

/// Reads `path` as Windows does, where joining a path that has a drive to another gives that path.
fn from_any_system(path: &str) -> String {
    let path = path.replace('\\', "/");
    let is_drive =
        |part: &&str| matches!(part.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic());
    let parts = Vec::from_iter(path.split('/'));
    parts[parts.iter().rposition(is_drive).unwrap_or(0)..].join("/")
}

/// `path` without its `.` components.
pub fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != std::path::Component::CurDir).collect()
}

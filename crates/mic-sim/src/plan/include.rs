//! Follows `include` from one config to the others.

use std::path::{Component, Path, PathBuf};

use super::loader::Loader;
use super::part::Part;
use super::sources::Sources;
use crate::config::Keys;
use crate::config::Result;
use crate::error::{BadInput, bad_input};
use crate::roles::Roles;

/// The configs that `sources` leads to, each once and after those that it includes.
pub fn parts(sources: &Sources, roles: &Roles) -> Result<Vec<Part>> {
    let (names, pools) = Default::default();
    let loader = Loader { overrides: &sources.overrides, roles, names, pools };
    let mut walk = Walk { sources, open: vec![], done: vec![], loader, parts: vec![] };
    walk.visit(&sources.config, &|message| bad_input!("{message}"))?;
    Ok(walk.parts)
}

/// Deeper than this, the configs must be including each other through a link.
const DEEPEST: usize = 16;

struct Walk<'a> {
    sources: &'a Sources,
    /// The configs whose includes are being read.
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
    loader: Loader<'a>,
    parts: Vec<Part>,
}

impl Walk<'_> {
    /// `blame` places an error at the line that asked for this config.
    fn visit(&mut self, path: &Path, blame: &dyn Fn(String) -> BadInput) -> Result<()> {
        let (identity, shown) = (without_detours(path), path.display());
        if self.open.contains(&identity) || self.open.len() > DEEPEST {
            return Err(blame(format!("{shown} includes itself: break the circle")));
        }
        if self.done.contains(&identity) {
            return Ok(());
        }
        let files = &self.sources.files;
        let bytes = files
            .read(path)
            .map_err(|cause| blame(format!("cannot read the config {shown}: {cause}")))?;
        let mut keys = Keys::parse(files.clone(), path, &mic_read::decode(path, &bytes)?)?;

        self.open.push(identity);
        for included in keys.texts("include")?.unwrap_or_default() {
            self.visit(&keys.folder().join(included), &|message| keys.error("include", message))?;
        }
        self.done.extend(self.open.pop());
        self.parts.push(Part::read(keys, &mut self.loader)?);
        Ok(())
    }
}

/// `a/./b/../c` as `a/c`. The disk is not asked, since a merge has none of the files.
fn without_detours(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if direct.file_name().is_some() => drop(direct.pop()),
            _ => direct.push(part),
        }
    }
    direct
}

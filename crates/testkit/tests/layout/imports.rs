//! Reads which module of a crate uses which.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A module or an item, from the root of its crate.
pub type Place = Vec<String>;

/// The source files of a crate, by module.
pub struct Crate(pub BTreeMap<Place, String>);

impl Crate {
    pub fn named(name: &str) -> Self {
        let mut files = BTreeMap::new();
        gather(&testkit::root().join("crates").join(name).join("src"), &[], &mut files);
        Self(files)
    }

    /// Every pair of modules of which the first names an item of the second. An item that is
    /// re-exported counts where it is defined.
    pub fn uses(&self) -> BTreeSet<(Place, Place)> {
        let (mut named, mut aliases) = (Vec::new(), BTreeMap::new());
        for (module, source) in &self.0 {
            let mut paths = Vec::new();
            self.scan(source.parse().unwrap(), module, &mut paths);
            for (path, is_import) in paths {
                if is_import {
                    aliases.insert([&module[..], &path[path.len() - 1..]].concat(), path.clone());
                }
                named.push((module.clone(), path));
            }
        }
        named.into_iter().map(|(from, path)| (from, self.home(path, &aliases))).collect()
    }

    /// The module that defines what `path` names.
    fn home(&self, mut path: Place, aliases: &BTreeMap<Place, Place>) -> Place {
        let mut seen = BTreeSet::new();
        loop {
            let depth = (0..=path.len()).rfind(|&k| self.0.contains_key(&path[..k])).unwrap();
            match path.get(..=depth).and_then(|item| aliases.get(item)) {
                Some(original) if seen.insert(original) => path = original.clone(),
                _ => return path[..depth].to_vec(),
            }
        }
    }

    /// Collects the paths into this crate, each with whether it follows `use`.
    fn scan(&self, tokens: TokenStream, module: &Place, paths: &mut Vec<(Place, bool)>) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            let before = |steps: usize| at.checked_sub(steps).map(|k| tokens[k].to_string());
            let inside = |name: String| [&module[..], &[name]].concat();
            match token {
                TokenTree::Group(group) if before(2).as_deref() == Some("mod") => {
                    self.scan(group.stream(), &inside(before(1).unwrap()), paths);
                }
                _ if follows_separator(&tokens[..at]) => {}
                TokenTree::Group(group) => self.scan(group.stream(), module, paths),
                TokenTree::Ident(name) if starts_with_separator(&tokens[at + 1..]) => {
                    let is_local = ["crate", "super", "self"].iter().any(|start| name == start)
                        || self.0.contains_key(&inside(name.to_string()));
                    let is_import = before(1).as_deref() == Some("use");
                    let found = expand(module.clone(), &tokens[at..]).into_iter();
                    paths.extend(
                        found.filter(|p| is_local && !p.is_empty()).map(|p| (p, is_import)),
                    );
                }
                _ => {}
            }
        }
    }
}

fn is_colon(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == ':')
}

fn starts_with_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [a, b, ..] if is_colon(a) && is_colon(b))
}

fn follows_separator(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [.., a, b] if is_colon(a) && is_colon(b))
}

/// The paths that a tree such as `super::{a, b::{c, d}}` names from `place`.
fn expand(mut place: Place, tokens: &[TokenTree]) -> Vec<Place> {
    match tokens.first() {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
            let inner: Vec<_> = group.stream().into_iter().collect();
            let items =
                inner.split(|token| token.to_string() == ",").filter(|item| !item.is_empty());
            return items.flat_map(|item| expand(place.clone(), item)).collect();
        }
        Some(TokenTree::Ident(name)) if name == "crate" => place.clear(),
        Some(TokenTree::Ident(name)) if name == "super" => drop(place.pop()),
        Some(TokenTree::Ident(name)) if name == "self" => {}
        Some(TokenTree::Ident(name)) => place.push(name.to_string()),
        _ => return vec![place],
    }
    if starts_with_separator(&tokens[1..]) { expand(place, &tokens[3..]) } else { vec![place] }
}

fn gather(folder: &Path, module: &[String], files: &mut BTreeMap<Place, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_own = ["lib", "mod"].contains(&stem.as_str());
        let place = if is_own { module.to_vec() } else { [module, &[stem]].concat() };
        if path.is_dir() {
            gather(&path, &place, files);
        } else if path.extension().is_some_and(|e| e == "rs") && !path.ends_with("main.rs") {
            files.insert(place, fs::read_to_string(&path).unwrap());
        }
    }
}

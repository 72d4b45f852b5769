//! The flags about a file, and their place in a saved model.

use std::path::Path;

use crate::console;
use mic_model::{Settings, Value};
use serde_json::{Map, json};

use super::flags::{FileFlags, Given, SYNTAX};
use mic_read::{Frame, ReadOptions};

/// The key in a saved model.
const KEY: &str = "reading";
/// The options that are about one file, and not about what its values mean.
const LAYOUT: [&str; 4] = ["delimiter", "decimal", "header_line", "sheet"];

/// Reads a data file, and warns of a flag that has no effect on its format.
pub fn read(path: &Path, flags: &Given<FileFlags>) -> mic_model::Result<Frame> {
    let frame = Frame::read(path, &flags.options())?;
    if let Some((_, message)) = frame.idle_option() {
        console::warn(message);
    }
    Ok(frame)
}

/// The names in comma-separated lists. A column may itself have a comma in its name.
pub fn listed(frame: &Frame, lists: &[String]) -> Vec<String> {
    let names = lists.iter().flat_map(|list| match frame.position(list) {
        Ok(Some(_)) => vec![list.as_str()],
        _ => list.split(',').collect(),
    });
    names.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// As [`listed`], for the terms of a formula, which may have commas between their brackets.
pub fn terms(frame: &Frame, lists: &[String]) -> Vec<String> {
    rejoined(listed(frame, lists), |last, _| last.matches('(').count() > last.matches(')').count())
}

/// The pairs such as `site=north` in comma-separated lists. A level may itself have a comma.
pub fn pairs(lists: &[String]) -> Vec<String> {
    let split = |list: &String| {
        let pieces = list.split(',').map(str::to_owned);
        rejoined(pieces, |last, piece| !last.contains('=') || !piece.contains('='))
    };
    lists.iter().flat_map(split).collect()
}

/// Puts back the comma before each piece that `continues` the last.
fn rejoined(
    pieces: impl IntoIterator<Item = String>,
    continues: fn(&str, &str) -> bool,
) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for piece in pieces {
        match items.last_mut() {
            Some(last) if continues(last, &piece) => *last = format!("{last},{piece}"),
            _ => items.push(piece),
        }
    }
    items
}

/// Adds the flags that were given, as they were typed, to a saved model.
pub fn save_flags(model: &mut serde_json::Value, flags: &Given<FileFlags>) {
    let typed = |value: &Value| match value {
        Value::Names(lists) => lists.join(","),
        other => other.to_string(),
    };
    if !flags.0.is_empty() {
        let all = flags.0.iter().map(|(name, value)| ((*name).to_owned(), json!(typed(value))));
        model[KEY] = Map::from_iter(all).into();
    }
}

/// The flags about a file that a saved model holds. Those of the new command line override them.
pub struct SavedOptions<'a> {
    model: serde_json::Value,
    flags: &'a Given<FileFlags>,
}

impl<'a> SavedOptions<'a> {
    pub fn new(json: &str, flags: &'a Given<FileFlags>) -> Self {
        Self { model: serde_json::from_str(json).unwrap_or_default(), flags }
    }

    /// Each option that no flag overrides: its name, its text and its value.
    fn each(&self) -> impl Iterator<Item = (&'static str, &str, Value)> {
        ReadOptions::SETTINGS.iter().filter_map(|setting| {
            let is_overridden = self.flags.has(setting.name);
            let text = self.model[KEY][setting.name].as_str().filter(|_| !is_overridden)?;
            Some((setting.name, text, setting.takes.parse(text).ok()?))
        })
    }

    pub fn has_layout(&self) -> bool {
        self.each().any(|(name, ..)| LAYOUT.contains(&name))
    }

    /// The options to read with, and a remark on those that come from the model.
    pub fn in_full(&self) -> (ReadOptions, Option<String>) {
        self.without(&[])
    }

    pub fn without_layout(&self) -> (ReadOptions, Option<String>) {
        self.without(&LAYOUT)
    }

    fn without(&self, names: &[&str]) -> (ReadOptions, Option<String>) {
        let (mut settings, mut flags) = (Settings::new(ReadOptions::SETTINGS), Vec::new());
        for (name, text, value) in self.each().filter(|(name, ..)| !names.contains(name)) {
            settings.set(name, value);
            flags.push(SYNTAX.with(name, text));
        }
        let remark = format!("the file is read as the model's own was, with {}", flags.join(" "));
        (self.flags.options_over(settings), (!flags.is_empty()).then_some(remark))
    }

    /// Whether a table has any of the model's predictors, and so had its header in the right place.
    pub fn knows_names_of(&self, frame: &Frame) -> bool {
        let terms = self.model["terms"].as_array().into_iter().flatten();
        let mut names =
            terms.filter_map(|term| term[0]["basis"]["of"].as_str().or(term[0]["name"].as_str()));
        names.any(|name| matches!(frame.position(name), Ok(Some(_))))
    }
}

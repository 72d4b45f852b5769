//! Typed access to the keys of one TOML table, with errors that name the file and the line.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use mic_model::text::nearest;
use serde_json::Map;

use super::Result;
use super::axis::{Axis, AxisValue, word};
use super::files::{self, Files};
use super::grid::{self, Grid};
use super::homes;
use super::value::{self, Node, Value};
use crate::error::{BadInput, bad_input};

/// One table of a config.
///
/// A getter returns `None` for an absent key, and marks the key as known. Inside [`Keys::grid`],
/// `number`, `count`, `choice` and `parsed` take a list as a grid axis.
#[derive(Clone, Debug)]
pub struct Keys {
    files: Files,
    file: Rc<Path>,
    /// The name in its heading, or nothing for the top of a config.
    table: &'static str,
    line: usize,
    entries: Vec<(String, Node)>,
    known: Vec<&'static str>,
    /// Keys that were passed over, each with the words that follow "has no effect".
    idle: Vec<(&'static str, String)>,
    /// Present inside [`Keys::grid`].
    grid: Option<Grid>,
}

impl Keys {
    /// The top-level table of `text`, which was read from `file`.
    pub fn parse(files: Files, file: &Path, text: &str) -> Result<Self> {
        let entries = value::parse(text).map_err(|error| {
            bad_input!("{}:{}: not valid TOML: {}", file.display(), error.line, error.message)
        })?;
        let (file, (known, idle)) = (files.native(file).into(), Default::default());
        Ok(Self { files, file, table: "", line: 1, entries, known, idle, grid: None })
    }

    /// Calls `read` once for each crossing of the lists that it meets, then rejects unknown keys.
    /// The axis that is read first varies slowest.
    pub fn grid<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<(T, Vec<Axis>)>> {
        let mut points = Vec::new();
        let paired = self.texts("paired")?;
        self.grid = Some(Grid::new(paired.clone().unwrap_or_default()));
        while self.grid.is_some() {
            let point = read(self)?;
            points.push((point, self.grid.iter().flat_map(Grid::axes).collect()));
            self.grid = self.grid.take().and_then(Grid::next);
        }
        self.finish()?;
        let axes = points.iter().map(|(_, axes): &(T, Vec<Axis>)| &axes[..]);
        let checked = paired.map_or(Ok(()), |paired| grid::check_paired(&paired, axes));
        checked.map(|()| points).map_err(|message| self.error("paired", message))
    }

    /// If `key` holds a table, makes a key `key.name` of each of its entries, and returns true.
    pub fn open(&mut self, key: &'static str) -> bool {
        let Some(Value::Table(entries)) = self.find(key).map(|node| node.value.clone()) else {
            return false;
        };
        if !self.known.contains(&key) {
            self.known.push(key);
            self.entries
                .extend(entries.into_iter().map(|(name, node)| (format!("{key}.{name}"), node)));
        }
        true
    }

    /// Rejects the first key that no getter has asked for.
    pub fn finish(&self) -> Result<()> {
        let Some(key) = self.unasked().next() else { return Ok(()) };
        if let Some((_, why)) = self.idle.iter().find(|(idle, _)| *idle == key) {
            return Err(self.error(key, format!("`{key}` has no effect {why}: remove it")));
        }
        if let Some(why) = homes::why_misplaced(key, self.table) {
            return Err(self.error(key, why));
        }
        let idle = self.idle.iter().map(|(key, _)| key);
        Err(self.unknown(key, nearest(key, self.known.iter().chain(idle).copied())))
    }

    /// Declares keys that are read only with `needs`, such as `solver = "anneal"`, so that `finish`
    /// can say so if no point of the grid reads them.
    pub fn only_with(&mut self, needs: &'static str, keys: &[&'static str]) {
        keys.iter().for_each(|key| self.pass_over(key, format!("without {needs}")));
    }

    /// As [`Self::only_with`], for a key that has no effect for the reason `why`.
    pub fn pass_over(&mut self, key: &'static str, why: String) {
        if self.idle.iter().all(|(idle, _)| *idle != key) {
            self.idle.push((key, why));
        }
    }

    /// A finite number.
    pub fn number(&mut self, key: &'static str) -> Result<Option<f64>> {
        self.point(key)?.map(|node| self.expect(key, &node, "a number", Value::number)).transpose()
    }

    /// A number from `least` to `most`.
    pub fn within(&mut self, key: &'static str, least: f64, most: f64) -> Result<Option<f64>> {
        match self.number(key)? {
            Some(value) if !(least..=most).contains(&value) => {
                Err(self
                    .error(key, format!("`{key}` must be from {least} to {most:e}, not {value}")))
            }
            value => Ok(value),
        }
    }

    /// A number above zero.
    pub fn positive(&mut self, key: &'static str) -> Result<Option<f64>> {
        match self.number(key)? {
            Some(value) if value <= 0.0 => {
                Err(self.error(key, format!("`{key}` must be above 0, not {value}")))
            }
            value => Ok(value),
        }
    }

    /// A whole number of 0 or more, as any unsigned type.
    pub fn count<T: TryFrom<u64>>(&mut self, key: &'static str) -> Result<Option<T>> {
        let whole = |value: &Value| value.whole()?.try_into().ok();
        let Some(node) = self.point(key)? else { return Ok(None) };
        let is_huge = node.value.number().is_some_and(|number| number > f64::from(u32::MAX));
        let wanted = if is_huge { "a smaller number" } else { "a whole number of 0 or more" };
        self.expect(key, &node, wanted, whole).map(Some)
    }

    /// One of the named `options`, in any letter case, with `_` or a space for `-`.
    pub fn choice<'a, T: Clone>(
        &mut self,
        key: &'static str,
        options: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Result<Option<T>> {
        let node = self.point(key)?;
        node.map(|node| self.choose(key, &node, &options.into_iter().collect::<Vec<_>>()))
            .transpose()
    }

    /// A word or a number, which `parse` gets as lower-case text: `"bic"` or `2.5`, `"n"` or `10`.
    pub fn parsed<T, E: Display>(
        &mut self,
        key: &'static str,
        parse: impl FnOnce(&str) -> std::result::Result<T, E>,
    ) -> Result<Option<T>> {
        let Some(node) = self.point(key)? else { return Ok(None) };
        let text = self.expect(key, &node, "a word or a number", AxisValue::of)?.to_string();
        parse(&text).map(Some).map_err(|cause| self.at(node.line, format!("`{key}`: {cause}")))
    }

    /// `true` or `false`.
    pub fn flag(&mut self, key: &'static str) -> Result<Option<bool>> {
        self.single(key, "true or false", |value| match value {
            Value::Flag(flag) => Some(*flag),
            _ => value.text()?.to_lowercase().parse().ok(),
        })
    }

    /// Text, as typed.
    pub fn text(&mut self, key: &'static str) -> Result<Option<String>> {
        self.single(key, "text in quotes", |value| value.text().map(str::to_owned))
    }

    /// A cell of a data file: text, a number, or true or false.
    pub fn label(&mut self, key: &'static str) -> Result<Option<String>> {
        self.single(key, "a label or a number", as_label)
    }

    /// A list of such cells that is one value, not a grid axis.
    pub fn labels(&mut self, key: &'static str) -> Result<Option<Vec<String>>> {
        self.list(key, "a label or a number", as_label)
    }

    /// A path, which is relative to the config.
    pub fn path(&mut self, key: &'static str) -> Result<Option<PathBuf>> {
        Ok(self.text(key)?.map(|path| files::tidy(&self.folder().join(path))))
    }

    /// The bytes of a file, which become part of the plan's sources.
    pub fn read(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        self.files.read(path)
    }

    /// The digest of the file beside the config that `name` names, if it names one.
    pub fn file_digest(&self, name: &str) -> Option<String> {
        self.files.digest(&self.folder().join(name))
    }

    /// A table of anything, for another program. A list in it is a grid axis, named `key.name`.
    pub fn options(&mut self, key: &'static str) -> Result<Option<Map<String, serde_json::Value>>> {
        let Some(node) = self.node(key) else { return Ok(None) };
        let Value::Table(entries) = node.value else {
            return Err(self.error(key, format!("`{key}` takes a table, as in {{ alpha = 0.5 }}")));
        };
        let option = |(name, node): (String, Node)| {
            let (axis, line) = (format!("{key}.{name}"), node.line);
            let refusal = self.at(line, format!(
                "`{axis}` has inf or nan, which JSON cannot carry: give a large number, or the text \"Inf\""
            ));
            if node.value.json().is_none() {
                return Err(refusal);
            }
            let value = self.element(&axis, node)?.value.json().ok_or(refusal)?;
            Ok((name, value))
        };
        entries.into_iter().map(option).collect::<Result<_>>().map(Some)
    }

    /// A list of texts. One text stands for a list of one.
    pub fn texts(&mut self, key: &'static str) -> Result<Option<Vec<String>>> {
        self.list(key, "text in quotes", |value| value.text().map(str::to_owned))
    }

    /// A list of numbers that is one value, not a grid axis.
    pub fn numbers(&mut self, key: &'static str) -> Result<Option<Vec<f64>>> {
        self.list(key, "a number", Value::number)
    }

    /// A list of numbers. A list of such lists is a grid axis.
    pub fn vector(&mut self, key: &'static str) -> Result<Option<Vec<f64>>> {
        let is_list = |item: &Node| matches!(item.value, Value::List(_));
        if !self.find(key).is_some_and(|node| node.items().iter().any(is_list)) {
            return self.numbers(key);
        }
        let node = self.point(key)?;
        node.map(|node| self.expect(key, &node, "lists of numbers", |v| v.each(Value::number)))
            .transpose()
    }

    /// A list of columns, which the user counts from 1 and the result from 0.
    pub fn columns(&mut self, key: &'static str) -> Result<Option<Vec<usize>>> {
        self.list(key, "a column number, counted from 1", Value::column)
    }

    /// A list of the named `options`.
    pub fn choices<T: Clone>(
        &mut self,
        key: &'static str,
        options: &[(&'static str, T)],
    ) -> Result<Option<Vec<T>>> {
        let node = self.node(key);
        node.map(|node| node.items().iter().map(|item| self.choose(key, item, options)).collect())
            .transpose()
    }

    /// A list whose elements `convert` understands. `wanted` describes one element.
    pub fn list<T>(
        &mut self,
        key: &'static str,
        wanted: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<Option<Vec<T>>> {
        let Some(node) = self.node(key) else { return Ok(None) };
        let list = node.items().iter().map(|item| self.expect(key, item, wanted, &convert));
        list.collect::<Result<_>>().map(Some)
    }

    /// The tables headed `[[key]]`.
    pub fn tables(&mut self, key: &'static str) -> Result<Vec<Self>> {
        let Some(node) = self.node(key) else { return Ok(Vec::new()) };
        let table = |item: &Node| match &item.value {
            Value::Table(entries) => Ok(Self {
                files: self.files.clone(),
                file: self.file.clone(),
                table: key,
                line: item.line,
                entries: entries.clone(),
                known: Vec::new(),
                idle: Vec::new(),
                grid: None,
            }),
            _ => Err(self.at(item.line, format!("`{key}` must be a table headed [[{key}]]"))),
        };
        node.items().iter().map(table).collect()
    }

    /// The value that the getter `get` finds at `key`, which must be there:
    /// `keys.required("name", Keys::text)`.
    pub fn required<T>(
        &mut self,
        key: &'static str,
        get: impl FnOnce(&mut Self, &'static str) -> Result<Option<T>>,
    ) -> Result<T> {
        get(self, key)?.ok_or_else(|| self.missing(key))
    }

    /// The error for a `key` that must be there and is not, unless misspelt.
    pub fn missing(&self, key: &str) -> BadInput {
        let slips = key.len().min(6) / 3;
        let is_slip = |typed: &&str| strsim::osa_distance(&typed.to_lowercase(), key) <= slips;
        match self.unasked().find(is_slip) {
            Some(typed) => self.unknown(typed, Some(key)),
            None => self.at(self.line, format!("`{key}` is missing: add it to this table")),
        }
    }

    /// Whether the table has `key`. This does not mark it as known.
    pub fn has(&self, key: &str) -> bool {
        self.find(key).is_some()
    }

    /// An error at the line of `key`, or of the table's heading if the key is absent.
    pub fn error(&self, key: &str, message: impl Display) -> BadInput {
        self.at(self.find(key).map_or(self.line, |node| node.line), message)
    }

    /// The config that this table is in.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The folder of the config, against which its paths are resolved.
    pub fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(Path::new(""))
    }

    fn at(&self, line: usize, message: impl Display) -> BadInput {
        bad_input!("{}:{line}: {message}", self.file.display())
    }

    fn find(&self, key: &str) -> Option<&Node> {
        self.entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
    }

    fn node(&mut self, key: &'static str) -> Option<Node> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.find(key).cloned()
    }

    fn unasked(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(key, _)| key.as_str()).filter(|key| !self.known.contains(key))
    }

    fn unknown(&self, key: &str, suggestion: Option<&str>) -> BadInput {
        let way_out = match suggestion {
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("the keys here are {}", self.known.join(", ")),
        };
        self.error(key, format!("unknown key `{key}`: {way_out}"))
    }

    fn single<T>(
        &mut self,
        key: &'static str,
        wanted: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<Option<T>> {
        self.node(key).map(|node| self.expect(key, &node, wanted, convert)).transpose()
    }

    fn expect<T>(
        &self,
        key: &str,
        node: &Node,
        wanted: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<T> {
        convert(&node.value).ok_or_else(|| {
            self.at(node.line, format!("`{key}` takes {wanted}, not {}", node.value))
        })
    }

    fn choose<T: Clone>(&self, key: &str, node: &Node, options: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
        self.expect(key, node, &format!("one of \"{}\"", names.join("\", \"")), |value| {
            let typed = word(value.text()?);
            options.iter().find(|(name, _)| word(name) == typed).map(|(_, option)| option.clone())
        })
    }

    /// The value of `key` in this pass over the grid.
    fn point(&mut self, key: &'static str) -> Result<Option<Node>> {
        self.node(key).map(|node| self.element(key, node)).transpose()
    }

    fn element(&mut self, axis: &str, node: Node) -> Result<Node> {
        match (&node.value, &mut self.grid) {
            (Value::List(items), Some(grid)) => {
                grid.element(axis, items).map_err(|message| self.at(node.line, message))
            }
            _ => Ok(node),
        }
    }
}

fn as_label(value: &Value) -> Option<String> {
    match value {
        Value::Flag(flag) => Some(flag.to_string()),
        _ => value.text().map(str::to_owned).or(value.number().map(|n| n.to_string())),
    }
}

//! A setting is declared once. Its config key, its flag and its argument all come from that.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, bad_input};
use crate::syntax::Syntax;
use crate::text::nearest;

/// The declaration of a setting. Its range is the estimator's, which [`Method::new`] applies.
///
/// [`Method::new`]: crate::Method::new
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, in lower case with underscores.
    pub name: &'static str,
    /// Its name where the settings of all kinds stand side by side, as flags do. That is [`Self::name`],
    /// unless another kind means something else by it.
    pub flag: &'static str,
    /// Its type.
    pub takes: Takes,
    /// What stands for its value in a usage line, such as `K`.
    pub placeholder: &'static str,
    /// One line of help, without the default.
    pub help: &'static str,
    /// Its value unless it is given, as it would be typed, or else a description of what happens.
    pub default: Option<&'static str>,
    default_kind: DefaultKind,
    condition: Condition,
}

/// When a setting has an effect.
#[derive(Debug, Clone, Copy)]
enum Condition {
    Always,
    /// When this other setting has one of these values.
    With(&'static str, &'static [&'static str]),
    /// When this other setting is not given.
    Without(&'static str),
}

/// How to take [`Setting::default`].
#[derive(Debug, Clone, Copy)]
enum DefaultKind {
    Value,
    Description,
    /// A description of a value that follows from the numbers of rows and columns.
    BySize(fn(usize, usize) -> Value),
}

/// The type of a setting.
#[derive(Debug, Clone, Copy)]
pub enum Takes {
    /// [`Value::Flag`].
    Flag,
    /// [`Value::Count`].
    Count,
    /// [`Value::Number`].
    Number,
    /// [`Value::Numbers`].
    Numbers,
    /// [`Value::Text`] that is one of these words.
    Word(fn() -> Vec<&'static str>),
    /// [`Value::Number`], or [`Value::Text`] that is one of these words.
    NumberOr(&'static [&'static str]),
    /// [`Value::Text`], as it is typed.
    Text,
    /// [`Value::Text`] that is a cell of a table, and so may be given as a number.
    Label,
    /// [`Value::Names`].
    Names,
    /// [`Value::Columns`].
    Columns,
    /// [`Value::Text`] that names another method, whose fit the front supplies.
    Method,
}

/// The value of a setting.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Count(u64),
    /// A number.
    Number(f64),
    /// A list of numbers.
    Numbers(Vec<f64>),
    /// A word, a name or a label.
    Text(String),
    /// Names of columns or of terms.
    Names(Vec<String>),
    /// Columns of the model matrix, from 0 and in order.
    Columns(Vec<usize>),
}

impl Setting {
    /// A setting without a default.
    pub const fn new(
        name: &'static str,
        takes: Takes,
        placeholder: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            flag: name,
            takes,
            placeholder,
            help,
            default: None,
            default_kind: DefaultKind::Value,
            condition: Condition::Always,
        }
    }

    /// Makes `value` its default.
    pub const fn or(self, value: &'static str) -> Self {
        Self { default: Some(value), default_kind: DefaultKind::Value, ..self }
    }

    /// Gives it a default that is worked out from the data, as `description` says.
    pub const fn or_else(self, description: &'static str) -> Self {
        Self { default: Some(description), default_kind: DefaultKind::Description, ..self }
    }

    /// Gives it a default that `value` computes from n and p.
    pub(crate) const fn or_by_size(
        self,
        description: &'static str,
        value: fn(usize, usize) -> Value,
    ) -> Self {
        Self { default: Some(description), default_kind: DefaultKind::BySize(value), ..self }
    }

    /// Gives it a [flag](Self::flag) that is not its name.
    pub(crate) const fn flagged(self, flag: &'static str) -> Self {
        Self { flag, ..self }
    }

    /// Declares that it has no effect unless the setting `other` is one of `values`.
    pub(crate) const fn only_with(
        self,
        other: &'static str,
        values: &'static [&'static str],
    ) -> Self {
        Self { condition: Condition::With(other, values), ..self }
    }

    /// Declares that it has no effect if the setting `other` is given.
    pub(crate) const fn unless(self, other: &'static str) -> Self {
        Self { condition: Condition::Without(other), ..self }
    }

    /// The default, if it is the same for all data.
    pub fn default_value(&self) -> Option<Value> {
        let text = self.default.filter(|_| matches!(self.default_kind, DefaultKind::Value))?;
        self.takes.parse(text).ok()
    }

    /// The default for `n` rows and `p` columns, if it depends on those and on nothing else.
    pub fn default_by_size(&self, n: usize, p: usize) -> Option<Value> {
        if let DefaultKind::BySize(value) = self.default_kind { Some(value(n, p)) } else { None }
    }
}

impl Takes {
    /// Reads a value as a command line has it. Lists have commas, and columns count from 1.
    ///
    /// # Errors
    /// What was expected.
    pub fn parse(self, text: &str) -> Result<Value, String> {
        let word = |words: &[&str]| {
            let typed = text.trim().to_lowercase().replace(['_', ' '], "-");
            words.contains(&typed.as_str()).then_some(Value::Text(typed))
        };
        // Adding 0 turns −0 into 0.
        let number = |text: &str| text.trim().parse::<f64>().ok().map(|number| number + 0.0);
        let column = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1);
        let items = || text.split(',');
        let (value, wanted) = match self {
            Self::Flag => {
                (text.to_lowercase().parse().ok().map(Value::Flag), "true or false".into())
            }
            Self::Count => (text.trim().parse().ok().map(Value::Count), "a whole number".into()),
            Self::Number => (number(text).map(Value::Number), "a number".into()),
            Self::Numbers => {
                let numbers = items().map(number).collect::<Option<_>>();
                (numbers.map(Value::Numbers), "numbers, with commas between".into())
            }
            Self::Word(words) => (word(&words()), format!("one of {}", words().join(", "))),
            Self::NumberOr(words) => {
                let value = word(words).or(number(text).map(Value::Number));
                (value, format!("a positive number, or {}", words.join(", ")))
            }
            Self::Text | Self::Label | Self::Method => return Ok(Value::Text(text.to_owned())),
            Self::Names => return Ok(Value::Names(items().map(str::to_owned).collect())),
            Self::Columns => {
                let columns = items().map(column).collect::<Option<_>>();
                (columns.map(Value::columns), "column numbers, counted from 1".into())
            }
        };
        value.ok_or_else(|| format!("expected {wanted}"))
    }
}

impl Value {
    /// A set of columns.
    pub fn columns(mut columns: Vec<usize>) -> Self {
        columns.sort_unstable();
        columns.dedup();
        Self::Columns(columns)
    }
}

/// The one way to write the value, with columns counted from 1.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let items: Vec<String> = match self {
            Self::Flag(flag) => return flag.fmt(out),
            Self::Count(count) => return count.fmt(out),
            Self::Number(number) => return number.fmt(out),
            Self::Text(text) => return text.fmt(out),
            Self::Numbers(numbers) => numbers.iter().map(f64::to_string).collect(),
            Self::Names(names) => names.clone(),
            Self::Columns(columns) => columns.iter().map(|j| (j + 1).to_string()).collect(),
        };
        write!(out, "[{}]", items.join(", "))
    }
}

/// Some declared settings, and the values that were given for them.
#[derive(Debug, Clone)]
pub struct Settings {
    declared: Vec<&'static Setting>,
    given: BTreeMap<&'static str, Value>,
    /// The names that [`Self::set`] was given and that are not among `declared`.
    pub(crate) undeclared: Vec<String>,
    /// The names that may be read, in a copy from [`Self::with_checked_reads`].
    may_read: Option<fn(&str) -> bool>,
}

/// The error for a `name` that is not one of the `known` settings, with the nearest of those.
pub(crate) fn no_such_setting<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a Setting>,
    syntax: Syntax,
) -> Error {
    let guess = nearest(name, known.into_iter().map(|setting| setting.name));
    let guess = guess.map(|near| format!(" (did you mean {}?)", syntax.of(near)));
    bad_input!("there is no setting {}{}", syntax.of(name), guess.unwrap_or_default())
}

impl Settings {
    /// The `declared` settings, each at its default.
    pub fn new(declared: impl IntoIterator<Item = &'static Setting>) -> Self {
        let declared = declared.into_iter().collect();
        Self { declared, given: BTreeMap::new(), undeclared: Vec::new(), may_read: None }
    }

    /// The declarations, in order.
    pub fn declared(&self) -> &[&'static Setting] {
        &self.declared
    }

    /// The declaration of `name`.
    pub fn find(&self, name: &str) -> Option<&'static Setting> {
        self.declared.iter().copied().find(|setting| setting.name == name)
    }

    /// The declaration with this [flag](Setting::flag).
    pub fn of_flag(&self, flag: &str) -> Option<&'static Setting> {
        self.declared.iter().copied().find(|setting| setting.flag == flag)
    }

    /// Gives `name` a value, if it is declared.
    ///
    /// A name that only another kind of method or a request declares is passed over, so that one list of values
    /// can serve several. Any other name is an error of [`Method::new`](crate::Method::new) or
    /// [`Data::new`](crate::Data::new). [`Self::try_set`] refuses both at once.
    pub fn set(&mut self, name: &str, value: Value) {
        if self.try_set(name, value).is_err() {
            self.undeclared.push(name.to_owned());
        }
    }

    /// Gives `name` a value.
    ///
    /// # Errors
    /// If it is not declared. The message gives the nearest name that is.
    pub fn try_set(&mut self, name: &str, value: Value) -> Result<(), Error> {
        let unknown = || no_such_setting(name, self.declared.iter().copied(), Syntax::KEYS);
        self.given.insert(self.find(name).ok_or_else(unknown)?.name, value);
        Ok(())
    }

    /// The settings as this crate reads them: in a debug build, it is a panic to read a name that fails
    /// `may_read`. A misspelt name would otherwise read as a setting that was not given.
    pub(crate) fn with_checked_reads(&self, may_read: fn(&str) -> bool) -> Cow<'_, Self> {
        if cfg!(debug_assertions) {
            Cow::Owned(Self { may_read: Some(may_read), ..self.clone() })
        } else {
            Cow::Borrowed(self)
        }
    }

    /// Sets those of `values` whose [flags](Setting::flag) it declares, and passes over the others.
    #[must_use]
    pub fn with_flags(mut self, values: &[(&str, Value)]) -> Self {
        for (flag, value) in values {
            if let Some(setting) = self.of_flag(flag) {
                self.given.insert(setting.name, value.clone());
            }
        }
        self
    }

    /// The value that was given.
    pub fn given(&self, name: &str) -> Option<&Value> {
        debug_assert!(self.may_read.is_none_or(|may_read| may_read(name)), "no setting {name}");
        self.given.get(name)
    }

    /// The value that was given, or else the default, if that is the same for all data.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.given(name).cloned().or_else(|| self.find(name)?.default_value())
    }

    /// If `setting` has no effect beside the others' values, why: words to follow "has no effect".
    pub fn why_idle(&self, setting: &Setting, syntax: Syntax) -> Option<String> {
        match setting.condition {
            Condition::Always => None,
            Condition::With(other, values) => {
                let declared = self.find(other);
                if let Some(why) = declared.and_then(|other| self.why_idle(other, syntax)) {
                    return Some(why);
                }
                let is_met = self.text(other).is_some_and(|value| values.contains(&value.as_str()));
                let other =
                    declared.filter(|_| syntax.has_flags).map_or(other, |setting| setting.flag);
                let ways = values.iter().map(|value| syntax.with(other, value));
                (!is_met).then(|| format!("without {}", ways.collect::<Vec<_>>().join(" or ")))
            }
            Condition::Without(other) => {
                self.given(other).map(|_| format!("beside {}", syntax.of(other)))
            }
        }
    }

    /// The value as a flag, which is off unless it is set.
    pub fn flag(&self, name: &str) -> bool {
        self.get(name) == Some(Value::Flag(true))
    }

    /// The value as a whole number. One too large for `T` counts as `most`.
    pub fn count<T: TryFrom<u64>>(&self, name: &str, most: T) -> Option<T> {
        let Value::Count(count) = self.get(name)? else { return None };
        Some(count.try_into().unwrap_or(most))
    }

    /// The value, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        if let Value::Number(number) = self.get(name)? { Some(number) } else { None }
    }

    /// The value, if it is text.
    pub fn text(&self, name: &str) -> Option<String> {
        if let Value::Text(text) = self.get(name)? { Some(text) } else { None }
    }

    /// The value as a type that reads its own words.
    pub fn parsed<T: FromStr>(&self, name: &str) -> Option<T> {
        self.text(name)?.parse().ok()
    }

    /// The names in the value.
    pub fn names(&self, name: &str) -> Vec<String> {
        if let Some(Value::Names(names)) = self.get(name) { names } else { Vec::new() }
    }

    /// The columns in the value.
    pub fn columns(&self, name: &str) -> Vec<usize> {
        if let Some(Value::Columns(columns)) = self.get(name) { columns } else { Vec::new() }
    }
}

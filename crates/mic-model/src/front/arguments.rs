//! Options as the named arguments of a function.

use super::options::Options;
use crate::error::{Result, bad_input};
use crate::text::{exact, nearest};
use crate::{Setting, Takes, Value};

/// The options that are no setting of the model or of a method.
const GENERAL: &[Setting] = &[
    Setting::new("method", Takes::Names, "LIST", "The methods to set side by side").or("mic"),
    Setting::new(
        "seed",
        Takes::Count,
        "S",
        "The seed of the folds, of annealing and of the resamples",
    )
    .or("1"),
    Setting::new("bootstrap", Takes::Count, "B", "Repeat each method on so many resamples"),
    Setting::new("selective", Takes::Flag, "BOOL", "Give intervals that allow for the selection")
        .or("true"),
    Setting::new("level", Takes::Number, "SHARE", "The level of every interval").or("0.95"),
    Setting::new("threads", Takes::Count, "N", "Threads to use, which changes no number")
        .or_else("one for each core"),
];

/// Up to here a double holds every whole number.
const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

impl Options {
    /// The most resamples of a bootstrap.
    pub const MOST_RESAMPLES: u32 = 1_000_000;
    /// The most threads.
    pub const MOST_THREADS: usize = 1_024;

    /// Every option, with its help. An argument's name is its [flag](Setting::flag).
    pub fn arguments() -> Vec<(&'static Setting, String)> {
        let help = |setting: &Setting| match setting.name {
            "method" => format!("{}: {} [default: mic]", setting.help, Self::kind_names()),
            _ => setting.full_help(),
        };
        let general = GENERAL.iter().map(|setting| (setting, help(setting)));
        general.chain(Self::model_settings()).chain(Self::method_settings()).collect()
    }

    /// Sets the option called `name`. `value` may be of any type that plainly stands for the option's
    /// own, as 5.0 does for a count, and one name for a list.
    ///
    /// # Errors
    /// If there is no such option, or the value does not suit it.
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        let spelt = self.syntax.of(name);
        let of_methods = || Self::kinds().find_map(|kind| kind.settings().of_flag(name));
        let of_model = self.model.find(name);
        let setting =
            GENERAL.iter().find(|setting| setting.name == name).or(of_model).or_else(of_methods);
        let setting = setting.ok_or_else(|| {
            let all = Self::arguments();
            let guess = nearest(name, all.iter().map(|(setting, _)| setting.flag));
            let guess = guess.map(|near| format!(" (did you mean {}?)", self.syntax.of(near)));
            bad_input!("there is no option {spelt}{}", guess.unwrap_or_default())
        })?;
        let invalid = |why: String| bad_input!("{spelt} cannot be {value}: {why}");
        let within = |count: u64, most: usize| match usize::try_from(count) {
            Ok(count @ 1..) if count <= most => Ok(Some(count)),
            _ => Err(invalid(format!("expected a whole number from 1 to {most}"))),
        };
        match (name, convert(&value, setting.takes).map_err(invalid)?) {
            ("method", Value::Names(names)) if names.is_empty() => {
                return Err(invalid("expected at least one method".into()));
            }
            ("method", Value::Names(names)) => {
                let names = names.iter().flat_map(|list| list.split(','));
                self.methods =
                    names.map(|name| Self::kind(name).map_err(invalid)).collect::<Result<_>>()?;
            }
            ("seed", Value::Count(seed)) => self.seed = Some(seed),
            ("bootstrap", Value::Count(count)) => {
                self.bootstrap = within(count, Self::MOST_RESAMPLES as usize)?
            }
            ("threads", Value::Count(count)) => self.threads = within(count, Self::MOST_THREADS)?,
            ("selective", Value::Flag(is_wanted)) => {
                self.selective = is_wanted.then_some(self.level)
            }
            ("level", Value::Number(level)) if level > 0.0 && level < 1.0 => {
                (self.level, self.selective) = (level, self.selective.map(|_| level));
            }
            ("level", _) => {
                return Err(invalid("expected a share between 0 and 1, such as 0.9".into()));
            }
            (_, value) if of_model.is_some() => self.model.try_set(name, value)?,
            (_, value) => {
                self.settings.retain(|(flag, _)| *flag != name);
                self.settings.push((setting.flag, value));
            }
        }
        Ok(())
    }
}

impl Setting {
    /// Whether its value is the name of a column that has some part in the model.
    pub fn names_a_column(&self) -> bool {
        matches!(self.takes, Takes::Text) && self.placeholder == "COL"
    }
}

/// `value` as the type that a setting takes, or else what was expected.
fn convert(value: &Value, takes: Takes) -> std::result::Result<Value, String> {
    match (takes, value) {
        (Takes::Names, Value::Names(_)) => Ok(value.clone()),
        (Takes::Names, Value::Text(name)) => Ok(Value::Names(vec![name.clone()])),
        (Takes::Names, _) => Err("expected names".into()),
        (Takes::Text | Takes::Method, Value::Text(_)) => Ok(value.clone()),
        (Takes::Text | Takes::Method, _) => Err("expected a name".into()),
        (Takes::Label, Value::Names(_) | Value::Numbers(_)) => Err("expected one label".into()),
        (Takes::Count, Value::Number(number)) if *number > LARGEST_WHOLE => {
            Err("it is too large".into())
        }
        (Takes::Numbers | Takes::Columns, Value::Numbers(numbers)) => {
            takes.parse(&Vec::from_iter(numbers.iter().map(|&number| exact(number))).join(","))
        }
        _ => takes.parse(&value.to_string()),
    }
}

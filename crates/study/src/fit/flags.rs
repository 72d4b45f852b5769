//! Makes the flags of `study fit` and `study predict` from the declared settings.

use std::marker::PhantomData;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use mic_model::front::Options;
use mic_model::{Setting, Settings, Syntax, Takes, Value};

use mic_read::ReadOptions;

/// Writes a setting as its flag, as in `--max-size` and `--criterion ebic`.
pub const SYNTAX: Syntax = Syntax::new(|name, value| {
    let flag = format!("--{}", name.replace('_', "-"));
    match value {
        Some("false") if name == "selective" => "--no-selective".to_owned(),
        None | Some("true") => flag,
        Some(value) if value.contains(['(', ' ', '#', '!', '?']) => {
            // Between double quotes, an interactive shell takes `!` for its history.
            let quote = if value.contains('!') { '\'' } else { '"' };
            format!("{flag} {quote}{value}{quote}")
        }
        Some(value) => format!("{flag} {value}"),
    }
})
.with_flags();

/// Some settings under one heading of the help.
pub trait Group {
    const HEADING: &str;

    /// Each setting once, with its help.
    fn settings() -> Vec<(&'static Setting, String)>;
}

#[derive(Debug)]
pub struct ModelFlags;
#[derive(Debug)]
pub struct MethodFlags;
#[derive(Debug)]
pub struct FileFlags;

impl Group for ModelFlags {
    const HEADING: &str = "The model";

    fn settings() -> Vec<(&'static Setting, String)> {
        Options::model_settings()
    }
}

impl Group for FileFlags {
    const HEADING: &str = "Reading the file";

    fn settings() -> Vec<(&'static Setting, String)> {
        ReadOptions::SETTINGS.iter().map(|setting| (setting, setting.full_help())).collect()
    }
}

impl Group for MethodFlags {
    const HEADING: &str = "The methods";

    fn settings() -> Vec<(&'static Setting, String)> {
        Options::method_settings()
    }
}

/// The flags of a group that were given. A list of names is still as it was typed, commas and all.
#[derive(Debug)]
pub struct Given<G>(pub Vec<(&'static str, Value)>, PhantomData<G>);

impl<G> Given<G> {
    /// Whether the setting of this name was given.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(given, _)| *given == name)
    }

    /// `settings` with those of these values that it declares.
    pub fn apply(&self, settings: Settings) -> Settings {
        settings.with_flags(&self.0)
    }
}

impl Given<FileFlags> {
    pub fn options(&self) -> ReadOptions {
        self.options_over(Settings::new(ReadOptions::SETTINGS))
    }

    /// The options of these flags, and of `others` where no flag is given.
    pub fn options_over(&self, others: Settings) -> ReadOptions {
        let mut options = ReadOptions::new(&self.apply(others), SYNTAX);
        options.na = options.na.iter().flat_map(|list| list.split(',')).map(Into::into).collect();
        options
    }
}

/// A flag that is off by default takes no value.
fn is_switch(setting: &Setting) -> bool {
    matches!(setting.takes, Takes::Flag) && setting.default.is_none()
}

fn argument(setting: &'static Setting) -> Arg {
    let argument = Arg::new(setting.flag).long(setting.flag.replace('_', "-"));
    if is_switch(setting) {
        return argument.action(ArgAction::SetTrue);
    }
    let argument = argument.value_name(setting.placeholder).allow_negative_numbers(true);
    match setting.takes {
        // The labels of missing values may begin with a hyphen, as in `--na -999,-99`.
        Takes::Names => {
            argument.action(ArgAction::Append).allow_hyphen_values(setting.name == "na")
        }
        takes => argument.value_parser(move |text: &str| takes.parse(text)),
    }
}

impl<G: Group> Args for Given<G> {
    fn augment_args(command: Command) -> Command {
        let described = |(setting, help): (&'static Setting, String)| {
            let argument = argument(setting).help(help).help_heading(G::HEADING);
            if setting.name == "response" {
                argument.required_unless_present("formula")
            } else {
                argument
            }
        };
        command.args(G::settings().into_iter().map(described))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: Group> FromArgMatches for Given<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value = |setting: &Setting| match setting.takes {
            _ if is_switch(setting) => matches.get_flag(setting.flag).then_some(Value::Flag(true)),
            Takes::Names => Some(Value::Names(matches.get_many(setting.flag)?.cloned().collect())),
            _ => matches.get_one(setting.flag).cloned(),
        };
        let given = G::settings()
            .into_iter()
            .filter_map(|(setting, _)| Some((setting.flag, value(setting)?)));
        Ok(Self(given.collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

//! Makes the flags of `study fit` and `study predict` from the declared settings.

use std::marker::PhantomData;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use mic_model::{KINDS, Request, Setting, Settings, Spelling, Takes, Value};

use crate::read::ReadOptions;

/// As in `--max-size` and `--criterion ebic`.
pub const SPELLING: Spelling = Spelling::new(|name, value| {
    let flag = format!("--{}", name.replace('_', "-"));
    match value {
        None | Some("true") => flag,
        Some(value) if value.contains(['(', ' ']) => format!("{flag} \"{value}\""),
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
pub struct OfModel;
#[derive(Debug)]
pub struct OfMethods;
#[derive(Debug)]
pub struct OfFile;

impl Group for OfModel {
    const HEADING: &str = "The model";

    fn settings() -> Vec<(&'static Setting, String)> {
        Request::SETTINGS.iter().map(|setting| (setting, help(&[("", setting)]))).collect()
    }
}

impl Group for OfFile {
    const HEADING: &str = "Reading the file";

    fn settings() -> Vec<(&'static Setting, String)> {
        ReadOptions::SETTINGS.iter().map(|setting| (setting, help(&[("", setting)]))).collect()
    }
}

impl Group for OfMethods {
    const HEADING: &str = "The methods";

    /// A setting that the model has too, such as `keep`, is given once for all methods, there.
    fn settings() -> Vec<(&'static Setting, String)> {
        let mut seen: Vec<_> = Request::SETTINGS.iter().map(|setting| setting.name).collect();
        let mut settings = Vec::new();
        for setting in KINDS.iter().flat_map(|kind| kind.settings().declared().to_vec()) {
            if !seen.contains(&setting.flag) {
                seen.push(setting.flag);
                let own = KINDS
                    .iter()
                    .filter_map(|k| Some((k.short_name, k.settings().of_flag(setting.flag)?)));
                let own: Vec<_> = own.collect();
                let kinds: Vec<_> = own.iter().map(|(kind, _)| *kind).collect();
                settings.push((setting, format!("{}: {}", kinds.join(", "), help(&own))));
            }
        }
        settings
    }
}

/// The help of a setting, given each kind's declaration of it.
fn help(declarations: &[(&str, &Setting)]) -> String {
    let Some((_, setting)) = declarations.first() else { return String::new() };
    let words = match setting.takes {
        Takes::Word(words) => format!(": {}", words().join(", ")),
        Takes::NumberOr(words) => format!(": {}, or a number", words.join(", ")),
        _ => String::new(),
    };
    let alike: Vec<_> = declarations.chunk_by(|a, b| a.1.default == b.1.default).collect();
    let defaults = alike.iter().filter_map(|alike_ones| {
        let default = alike_ones[0].1.default?;
        let kinds: Vec<_> = alike_ones.iter().map(|(kind, _)| *kind).collect();
        Some(if alike.len() > 1 {
            format!("{}: {default}", kinds.join(", "))
        } else {
            default.to_owned()
        })
    });
    let defaults = defaults.collect::<Vec<_>>().join("; ");
    let default = if defaults.is_empty() { defaults } else { format!(" [default: {defaults}]") };
    format!("{}{words}{default}", setting.help)
}

/// The flags of a group that were given. A list of names is still as it was typed, commas and all.
#[derive(Debug)]
pub struct Given<G>(pub Vec<(&'static str, Value)>, PhantomData<G>);

impl<G> Given<G> {
    /// `settings` with those of these values that it declares.
    pub fn apply(&self, mut settings: Settings) -> Settings {
        for (flag, value) in &self.0 {
            if let Some(setting) = settings.of_flag(flag) {
                settings.set(setting.name, value.clone());
            }
        }
        settings
    }
}

impl Given<OfFile> {
    pub fn options(&self) -> ReadOptions {
        ReadOptions::new(&self.apply(Settings::new(ReadOptions::SETTINGS)), SPELLING)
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
        Takes::Names => argument.action(ArgAction::Append),
        takes => argument.value_parser(move |text: &str| takes.parse(text)),
    }
}

impl<G: Group> Args for Given<G> {
    fn augment_args(command: Command) -> Command {
        let described = |(setting, help): (&'static Setting, String)| {
            argument(setting)
                .help(help)
                .help_heading(G::HEADING)
                .required(setting.name == "response")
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
        let given = G::settings().into_iter().filter_map(|(own, _)| Some((own.flag, value(own)?)));
        Ok(Self(given.collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

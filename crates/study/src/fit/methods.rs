//! The methods of `--method`, set up from the flags.

use mic_model::{Control, Data, Fit, KINDS, Kind, Method, Randomness, Setting, Streams, Value};

use super::args::{self, FitArgs};
use super::flags::SPELLING;
use crate::console;
use crate::error::{BadInput, bad_input};

/// A method, and the one that it starts from.
pub struct Chosen {
    method: Method,
    start: Option<Method>,
}

/// The methods in the order given, each once. A bad setting is refused, and one that has no effect
/// gets a warning.
pub fn choose(args: &FitArgs) -> Result<Vec<Chosen>, BadInput> {
    // A value out of range is a slip even if no method would use it.
    for kind in KINDS {
        let settings = kind.settings();
        let is_unused =
            |name: &str| args.method.iter().all(|own| own.settings().of_flag(name).is_none());
        for (name, value) in args.settings.0.iter().filter(|(name, _)| is_unused(name)) {
            let Some(setting) = settings.of_flag(name) else { continue };
            let mut alone = settings.clone();
            alone.set(setting.name, value.clone());
            Method::new(kind, alone, SPELLING)?;
        }
    }
    let mut chosen: Vec<Chosen> = Vec::new();
    for &kind in &args.method {
        if chosen.iter().all(|earlier| earlier.method.kind().name != kind.name) {
            let method = set_up(kind, args)?;
            let start = method.start().map(|name| start(&name, args)).transpose()?;
            chosen.push(Chosen { method, start });
        }
    }
    let all: Vec<_> = chosen.iter().flat_map(|own| own.start.iter().chain([&own.method])).collect();
    if has_model_flag(args, "grouped") && !all.iter().any(|method| method.kind().selects_groups) {
        let able = names(KINDS.iter().copied().filter(|kind| kind.selects_groups));
        return Err(bad_input!("--grouped applies to {able}, and --method has none of them"));
    }
    warn_of_idle_flags(&all, args);
    Ok(chosen)
}

/// A method of this kind, with the flags that have an effect on it.
fn set_up(kind: &'static Kind, args: &FitArgs) -> Result<Method, BadInput> {
    let given = args.settings.apply(kind.settings());
    Method::new(kind, given.clone(), SPELLING)?;
    let mut settings = kind.settings();
    for setting in given.declared().iter().filter(|own| given.why_idle(own, SPELLING).is_none()) {
        given
            .given(setting.name)
            .into_iter()
            .for_each(|value| settings.set(setting.name, value.clone()));
    }
    // A path takes no intercept from the data's request, so the flag is given to it as its own.
    if let Some(value) = intercept(args)
        && settings.find("intercept").is_some_and(|own| accepts(own, value))
    {
        settings.set("intercept", value.clone());
    }
    Ok(Method::new(kind, settings, SPELLING)?)
}

fn intercept(args: &FitArgs) -> Option<&Value> {
    args.model.0.iter().find(|(name, _)| *name == "intercept").map(|(_, value)| value)
}

fn accepts(setting: &Setting, value: &Value) -> bool {
    setting.takes.parse(&value.to_string()).is_ok()
}

fn start(name: &str, args: &FitArgs) -> Result<Method, BadInput> {
    let method = set_up(args::kind(name).map_err(|why| bad_input!("--start: {why}"))?, args)?;
    if method.start().is_some() {
        return Err(bad_input!("--start: {name} cannot start from itself; name another method"));
    }
    Ok(method)
}

fn has_model_flag(args: &FitArgs, name: &str) -> bool {
    args.model.0.iter().any(|(own, _)| *own == name)
}

fn names(kinds: impl Iterator<Item = &'static Kind>) -> String {
    kinds
        .filter(|kind| !kind.needs_truth)
        .map(|kind| kind.short_name)
        .collect::<Vec<_>>()
        .join(", ")
}

fn warn_of_idle_flags(methods: &[&Method], args: &FitArgs) {
    let flags = args.settings.0.iter().map(|(name, _)| *name);
    for name in flags.chain(has_model_flag(args, "intercept").then_some("intercept")) {
        let applies = |own: &&Setting| {
            name != "intercept" || intercept(args).is_some_and(|value| accepts(own, value))
        };
        // For each method that has the setting, why it has no effect there.
        let reasons = methods.iter().filter_map(|method| {
            let settings = args.settings.apply(method.kind().settings());
            Some(settings.why_idle(settings.of_flag(name).filter(applies)?, SPELLING))
        });
        let Some(reasons) = reasons.collect::<Option<Vec<_>>>() else { continue };
        let why = reasons.into_iter().next().unwrap_or_else(|| {
            let able = KINDS
                .iter()
                .copied()
                .filter(|kind| kind.settings().of_flag(name).filter(applies).is_some());
            format!("on these methods; it is for {}", names(able))
        });
        console::warn(format_args!("{} has no effect {why}", SPELLING.of(name)));
    }
    let is_random =
        args.bootstrap.is_some() || methods.iter().any(|own| own.randomness() != Randomness::None);
    if args.seed.is_some() && !is_random {
        console::warn("--seed has no effect, as these methods draw nothing at random");
    }
    if args.no_selective && !methods.iter().any(|method| method.kind().has_selective) {
        let able = names(KINDS.iter().copied().filter(|kind| kind.has_selective));
        console::warn(format_args!(
            "--no-selective has no effect on these methods; it is for {able}"
        ));
    }
}

impl Chosen {
    pub fn fit(&self, data: &Data, args: &FitArgs) -> Result<Fit, BadInput> {
        let (method, start) = (&self.method, self.start.as_ref());
        let mut control = Control::default();
        control.streams = args.seed.map(Streams::Seed).unwrap_or_default();
        control.monitor = Some(console::monitor());
        control.selective.take_if(|_| args.no_selective);
        let fit = data.fit_from(method, start, &control).and_then(|mut fit| {
            let resample = |count| data.bootstrap(method, start, count as usize, &control);
            fit.stability = args.bootstrap.map(resample).transpose()?;
            Ok(fit)
        });
        let (source, name) = (data.source(), method.kind().short_name);
        fit.map_err(|error| bad_input!("{source}: cannot fit {name}: {error}"))
    }
}

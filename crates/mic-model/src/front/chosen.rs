//! The methods that the options ask for.

use super::options::{Options, names};
use crate::error::{Error, Result, bad_input};
use crate::text::counted;
use crate::{
    Control, Data, Fit, FitWarning, KINDS, Kind, Method, Monitor, Randomness, Setting, Streams,
    Value,
};

/// A method, and the one that it starts from.
#[derive(Debug, Clone)]
pub struct Chosen {
    method: Method,
    start: Option<Method>,
}

impl Chosen {
    /// The methods in the order given, each once, and a warning for each option that has no effect.
    ///
    /// # Errors
    /// If a setting is out of its range, even one that no method would use.
    pub fn all(options: &Options) -> Result<(Vec<Self>, Vec<String>)> {
        check_unused(options)?;
        let mut chosen: Vec<Self> = Vec::new();
        for &kind in &options.methods {
            if chosen.iter().all(|earlier| earlier.method.kind().name != kind.name) {
                let method = set_up(kind, options)?;
                let start = method.start().map(|name| start(&name, options)).transpose()?;
                chosen.push(Self { method, start });
            }
        }
        let all: Vec<_> =
            chosen.iter().flat_map(|chosen| chosen.start.iter().chain([&chosen.method])).collect();
        if options.model.flag("grouped") && !all.iter().any(|method| method.kind().takes_groups()) {
            let able = names(Options::kinds().filter(|kind| kind.takes_groups()));
            let [grouped, method] = ["grouped", "method"].map(|name| options.syntax.of(name));
            return Err(bad_input!("{grouped} applies to {able}, and {method} has none of them"));
        }
        let idle = idle_options(&all, options);
        Ok((chosen, idle))
    }

    /// The fit, with any bootstrap, and the warnings to give of it. Each message names the method.
    ///
    /// # Errors
    /// If the method cannot fit these data, or the fit is [cancelled](Error::Cancelled).
    pub fn fit(
        &self,
        data: &Data,
        options: &Options,
        monitor: Option<Monitor>,
    ) -> Result<(Fit, Vec<FitWarning>)> {
        let (method, start) = (&self.method, self.start.as_ref());
        let streams = options.seed.map(Streams::Seed).unwrap_or_default();
        let control = Control {
            streams,
            monitor,
            selective: options.selective,
            level: options.level,
            ..Control::default()
        };
        let fit = data.fit_from(method, start, &control).and_then(|mut fit| {
            let resample = |count| data.bootstrap(method, start, count, &control);
            fit.stability = options.bootstrap.map(resample).transpose()?;
            Ok(fit)
        });
        let (source, name) = (data.source(), method.kind().short_name);
        let fit = fit.map_err(|error| match error {
            Error::Cancelled => error,
            _ => Error::Fit(format!("{source}: cannot fit {name}: {error}")),
        })?;
        let mut warnings = fit.warnings.clone();
        if let Some(failed @ 1..) = fit.stability.as_ref().map(|stability| stability.failed) {
            let failed = counted(failed, "resample");
            let message = format!("{failed} could not be fitted, and so count in no share");
            warnings.push(FitWarning { name: "failed-resamples", message });
        }
        for warning in &mut warnings {
            warning.message = format!("{}: {}", fit.kind.label, warning.message);
        }
        Ok((fit, warnings))
    }
}

/// A value out of range is a slip even if no method would use it.
fn check_unused(options: &Options) -> Result<()> {
    let is_unused =
        |name| options.methods.iter().all(|kind| kind.settings().of_flag(name).is_none());
    for kind in KINDS {
        for (name, value) in options.settings.iter().filter(|(name, _)| is_unused(name)) {
            let mut alone = kind.settings();
            let Some(setting) = alone.of_flag(name) else { continue };
            alone.try_set(setting.name, value.clone())?;
            Method::new(kind, alone, options.syntax)?;
        }
    }
    Ok(())
}

/// A method of this kind, with the settings that have an effect on it.
fn set_up(kind: &'static Kind, options: &Options) -> Result<Method> {
    let (given, syntax) = (kind.settings().with_flags(&options.settings), options.syntax);
    Method::new(kind, given.clone(), syntax)?;
    let mut settings = kind.settings();
    for setting in given.declared() {
        if let Some(value) = given.given(setting.name)
            && given.why_idle(setting, syntax).is_none()
        {
            settings.try_set(setting.name, value.clone())?;
        }
    }
    // A path takes no intercept from the data's request, so it is given the setting as its own.
    if let Some(value) = options.model.given("intercept")
        && settings.find("intercept").is_some_and(|setting| accepts(setting, value))
    {
        settings.try_set("intercept", value.clone())?;
    }
    Method::new(kind, settings, syntax)
}

fn accepts(setting: &Setting, value: &Value) -> bool {
    setting.takes.parse(&value.to_string()).is_ok()
}

fn start(name: &str, options: &Options) -> Result<Method> {
    let setting = options.syntax.of("start");
    let method =
        set_up(Options::kind(name).map_err(|why| bad_input!("{setting}: {why}"))?, options)?;
    if method.start().is_some() {
        return Err(bad_input!("{setting}: {name} cannot start from itself; name another method"));
    }
    Ok(method)
}

/// The warnings about the data's own folds and penalty factors, which only some methods use.
fn idle_tuning(methods: &[&Method], options: &Options) -> Vec<String> {
    let is_given = |name| options.model.given(name).is_some();
    let [folds, fold_id, factor] =
        ["folds", "fold_id", "penalty_factor"].map(|name| options.syntax.of(name));
    let has_path = |kind: &Kind| kind.settings().find("lambdas").is_some();
    let mut warnings = Vec::new();
    if is_given("fold_id") {
        if methods.iter().all(|method| method.randomness() != Randomness::Folds) {
            warnings
                .push(format!("{fold_id} has no effect, as none of these methods cross-validates"));
        } else if options.settings.iter().any(|(name, _)| *name == "folds") {
            warnings.push(format!("{folds} has no effect beside {fold_id}"));
        }
    }
    if is_given("penalty_factor") && !methods.iter().any(|method| has_path(method.kind())) {
        let able = names(Options::kinds().filter(|kind| has_path(kind)));
        warnings.push(format!("{factor} has no effect on these methods; it is for {able}"));
    }
    warnings
}

fn idle_options(methods: &[&Method], options: &Options) -> Vec<String> {
    let (syntax, intercept) = (options.syntax, options.model.given("intercept"));
    let mut warnings = Vec::new();
    let given = options.settings.iter().map(|(name, _)| *name);
    for name in given.chain(intercept.map(|_| "intercept")) {
        let applies = |setting: &&Setting| {
            name != "intercept" || intercept.is_some_and(|value| accepts(setting, value))
        };
        // For each method that has the setting, why it has no effect there.
        let reasons = methods.iter().filter_map(|method| {
            let settings = method.kind().settings().with_flags(&options.settings);
            Some(settings.why_idle(settings.of_flag(name).filter(applies)?, syntax))
        });
        let Some(reasons) = reasons.collect::<Option<Vec<_>>>() else { continue };
        let why = reasons.into_iter().next().unwrap_or_else(|| {
            let able = Options::kinds()
                .filter(|kind| kind.settings().of_flag(name).filter(applies).is_some());
            format!("on these methods; it is for {}", names(able))
        });
        warnings.push(format!("{} has no effect {why}", syntax.of(name)));
    }
    for name in ["split_terms", "hierarchy"] {
        let is_given = options.model.given(name).is_some_and(|value| *value != Value::Flag(false));
        let binds_groups = name == "hierarchy" && options.model.flag("grouped");
        let heeds = |kind: &Kind| kind.selects_subsets || (binds_groups && kind.has_group_penalty);
        if is_given && !methods.iter().any(|method| heeds(method.kind())) {
            let able = names(Options::kinds().filter(|kind| kind.selects_subsets));
            warnings.push(format!(
                "{} has no effect on these methods; it is for {able}",
                syntax.of(name)
            ));
        }
    }
    warnings.extend(idle_tuning(methods, options));
    let has_folds = options.model.given("fold_id").is_some();
    let draws = |method: &&Method| match method.randomness() {
        Randomness::Folds => !has_folds,
        other => other != Randomness::None,
    };
    let is_random = options.bootstrap.is_some() || methods.iter().any(draws);
    if options.seed.is_some() && !is_random {
        let seed = syntax.of("seed");
        warnings.push(format!("{seed} has no effect, as these methods draw nothing at random"));
    }
    if options.selective.is_none() && !methods.iter().any(|method| method.kind().has_selective) {
        let able = names(Options::kinds().filter(|kind| kind.has_selective));
        let option = syntax.with("selective", "false");
        warnings.push(format!("{option} has no effect on these methods; it is for {able}"));
    }
    warnings
}

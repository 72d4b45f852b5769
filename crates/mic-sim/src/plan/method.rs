//! Reads a `[[method]]` table: what is fitted, and the definition that its fits are stored under.

use std::collections::BTreeSet;
use std::sync::Arc;

use mic_model::text::nearest;
use mic_model::{KINDS, Kind, Setting, Streams, Syntax, Takes, Value};

use super::adjustment::Adjustment;
use super::loader::Loader;
use super::outline::MethodOutline;
use super::scoring::{self, PlannedMeasure};
use crate::config::{Definition, FORMER_DEFAULTS, Id, Keys, OPEN_END, Result, word};
use crate::event::Notifier;
use crate::roles::{FitRequest, Method, Options, Roles};
use crate::workers::Command;

const COMMAND: &str = "command";

/// One point of a method's grid.
#[derive(Clone)]
pub struct PlannedMethod {
    pub outline: MethodOutline,
    pub role: Arc<dyn Method>,
    pub origin: Origin,
    pub options: Options,
    /// The earlier method whose fit it starts from.
    pub start: Option<Arc<Self>>,
    pub adjustment: Adjustment,
    /// False if its fits are to be scored with the slopes alone.
    pub predicts_with_intercept: bool,
    pub measures: Arc<[PlannedMeasure]>,
    /// The level of the intervals that its records hold, if a report cannot work those out.
    level: Option<f64>,
    pub definition: Definition,
    /// What its fits are stored under.
    pub id: Id,
    /// Keys the method's own randomness. Unlike `id`, it leaves out what bears on the record
    /// alone, such as the text of a script.
    stream: Id,
    /// What its measures add to its id.
    tags: BTreeSet<String>,
}

/// Where a method comes from, which decides what can be checked before it runs.
#[derive(Clone)]
pub enum Origin {
    BuiltIn(Arc<mic_model::Method>),
    Command(Arc<Command>),
    Supplied,
}

/// What `kind` may name.
#[derive(Clone, Copy)]
enum Choice<'a> {
    BuiltIn(&'static Kind),
    Command,
    Supplied(&'a str, &'a Arc<dyn Method>),
}

impl PlannedMethod {
    /// Reads `kind` and that kind's keys. A method may start from one of `earlier`.
    pub fn read(
        keys: &mut Keys,
        name: &str,
        earlier: &[Self],
        loader: &mut Loader,
    ) -> Result<Self> {
        let (mut definition, mut details) = (Definition::default(), Definition::default());
        let (mut start, mut adjustment, mut has_predict) = (None, Adjustment::default(), true);
        let (kind, role, origin): (_, Arc<dyn Method>, _) = match read_kind(keys, loader.roles)? {
            Choice::BuiltIn(kind) => {
                let method;
                (method, start) = built_in(kind, keys, earlier, &mut definition, &mut details)?;
                // A path can be scored without its intercept, as can a method that cannot be told to fit none.
                let settings = method.settings();
                has_predict =
                    settings.find("lambdas").is_some() || settings.find("intercept").is_none();
                (kind.name, method.clone(), Origin::BuiltIn(method))
            }
            Choice::Command => {
                let command = Arc::new(Command::read(
                    keys,
                    &mut definition,
                    &mut details,
                    &mut loader.pools,
                )?);
                (COMMAND, command.clone(), Origin::Command(command))
            }
            Choice::Supplied(kind, role) => (kind, role.clone(), Origin::Supplied),
        };
        let options = match origin {
            Origin::BuiltIn(_) => Options::new(),
            _ => keys.defined_options(&mut definition)?,
        };
        // A worker is sent no weights or clusters.
        if !matches!(origin, Origin::Command(_)) {
            adjustment = Adjustment::read(keys, &mut definition)?;
        }
        if start.as_ref().is_some_and(|start| start.adjustment != adjustment) {
            let message =
                "the method to start from must have the same `family`, `sandwich` and `weights_as`";
            return Err(keys.error("start", message));
        }
        let slopes_alone = has_predict
            && keys.choice("predict", [("fit", false), ("slopes", true)])? == Some(true);
        if slopes_alone {
            details.set("predict", "slopes");
        }
        details.set_version(role.version());
        definition.set("kind", kind);
        let stream = definition.id();
        definition.extend(details);
        Ok(Self {
            outline: MethodOutline {
                name: name.to_owned(),
                axes: Vec::new(),
                kind: kind.to_owned(),
            },
            role,
            origin,
            options,
            start,
            adjustment,
            predicts_with_intercept: !slopes_alone,
            measures: Arc::default(),
            level: None,
            id: definition.id(),
            definition,
            stream,
            tags: BTreeSet::new(),
        })
    }

    /// Settles what its records hold: the scores of `measures`, and any intervals at this `level`.
    pub fn record(&mut self, measures: Arc<[PlannedMeasure]>, has_intervals: bool, level: f64) {
        let depends_on_level = match &self.origin {
            Origin::BuiltIn(method) => has_intervals && method.kind().has_selective,
            _ => level != mic_model::LEVEL,
        };
        self.level = depends_on_level.then_some(level);
        (self.tags, self.measures) = (scoring::tags(&measures), measures);
        self.id = self.id_of(&self.definition);
    }

    /// What its fits would be stored under, if it had this `definition`.
    pub fn id_of(&self, definition: &Definition) -> Id {
        let mut id = definition.id();
        if let Some(level) = self.level {
            id = Id::of([id.bytes(), level.to_le_bytes()]);
        }
        for tag in &self.tags {
            id = Id::of([&id.bytes()[..], tag.as_bytes()]);
        }
        id
    }

    /// The method's randomness on a data set whose own seed is `seed`.
    pub fn streams(&self, seed: u64) -> Streams {
        let seed = &seed.to_le_bytes()[..];
        Streams::Separate {
            folds: Id::of([seed, b"folds"]).0,
            method: Id::of([seed, b"method", &self.stream.bytes()]).0,
        }
    }

    /// What it is told besides a data set whose own seed is `seed`.
    pub fn request<'a>(&'a self, seed: u64, notifier: &'a Notifier) -> FitRequest<'a> {
        let (seed, level) = (self.streams(seed).seed(), self.level.unwrap_or(mic_model::LEVEL));
        FitRequest { options: &self.options, seed, level, notifier }
    }

    /// The level at which it is to give selective intervals, if it has them and they are wanted.
    pub fn selective(&self) -> Option<f64> {
        self.level.filter(|_| self.is_built_in())
    }

    /// This method, then the one that it starts from, and so on.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |method| method.start.as_deref())
    }

    /// Whether it, or a method that it starts from, is tuned on a validation set.
    pub fn needs_validation(&self) -> bool {
        self.chain().any(|method| method.role.needs_validation())
    }

    /// The command that it runs, or that a method that it starts from does.
    pub fn command(&self) -> Option<&Command> {
        self.chain().find_map(|method| match &method.origin {
            Origin::Command(command) => Some(&**command),
            _ => None,
        })
    }

    /// Fails if it runs a program that this machine does not have.
    pub fn check_installed(&self) -> std::result::Result<(), String> {
        self.command().map_or(Ok(()), Command::check_installed)
    }

    pub fn is_built_in(&self) -> bool {
        matches!(self.origin, Origin::BuiltIn(_))
    }
}

fn read_kind<'a>(keys: &mut Keys, roles: &'a Roles) -> Result<Choice<'a>> {
    let mut kinds: Vec<_> = KINDS.iter().map(|&kind| (kind.name, Choice::BuiltIn(kind))).collect();
    kinds.push((COMMAND, Choice::Command));
    let shorter = KINDS.iter().filter(|kind| kind.short_name != kind.name);
    kinds.extend(shorter.map(|&kind| (kind.short_name, Choice::BuiltIn(kind))));
    for (name, role) in &roles.methods {
        if kinds.iter().any(|(taken, _)| word(taken) == word(name)) {
            let message = format!(
                "a method is supplied as {name:?}, which is another kind's name: choose another"
            );
            return Err(keys.error("kind", message));
        }
        kinds.push((name, Choice::Supplied(name, role)));
    }
    keys.required("kind", |keys, key| keys.choice(key, kinds))
}

fn built_in(
    kind: &'static Kind,
    keys: &mut Keys,
    earlier: &[PlannedMethod],
    definition: &mut Definition,
    details: &mut Definition,
) -> Result<(Arc<mic_model::Method>, Option<Arc<PlannedMethod>>)> {
    let settings = keys.settings(kind.settings())?;
    let mut start = None;
    for setting in settings.declared() {
        let Some(value) = &settings.get(setting.name) else { continue };
        if matches!(setting.takes, Takes::Method) {
            let other = find_earlier(keys, setting.name, &value.to_string(), earlier)?;
            definition.set(setting.name, other.stream);
            details.set(setting.name, format_args!("({})", other.definition));
            start = Some(Arc::new(other.clone()));
        } else if !is_implied(setting, value) {
            definition.set(setting.name, value);
        }
    }
    let (end, open) = OPEN_END;
    if settings.find(end).is_some() && settings.given(end).or(settings.given("lambdas")).is_none() {
        definition.set(end, open);
    }
    let method =
        mic_model::Method::new(kind, settings, Syntax::KEYS).map_err(|error| match error {
            mic_model::Error::Setting { name, .. } => keys.error(name, error),
            _ => keys.error("kind", error),
        })?;
    Ok((Arc::new(method), start))
}

/// Whether a definition leaves this value out.
fn is_implied(setting: &Setting, value: &Value) -> bool {
    if let Some((_, former)) = FORMER_DEFAULTS.iter().find(|(key, _)| *key == setting.name) {
        return value.to_string() == *former;
    }
    setting.default_value().as_ref() == Some(value) || *value == Value::Columns(Vec::new())
}

fn find_earlier<'a>(
    keys: &Keys,
    key: &str,
    name: &str,
    earlier: &'a [PlannedMethod],
) -> Result<&'a PlannedMethod> {
    let found: Vec<_> = earlier.iter().filter(|method| method.outline.name == name).collect();
    let problem = match found[..] {
        [only] => return Ok(only),
        [] => match nearest(name, earlier.iter().map(|method| method.outline.name.as_str())) {
            Some(near) => format!("is not a method above this one: did you mean \"{near}\"?"),
            None => "is not a method above this one: define it first".into(),
        },
        _ => "is a grid of methods: name one that has no list".into(),
    };
    Err(keys.error(key, format!("`{key}`: \"{name}\" {problem}")))
}

#[cfg(test)]
mod tests {
    use super::PlannedMethod;
    use crate::Plan;

    fn method(keys: &str) -> PlannedMethod {
        let scenario = "scenario = [{ name = 'A', family = 'gaussian', n = 9, p = 5, beta = [1] }]";
        let config = format!("{scenario}\n[[method]]\nname = 'M'\n{keys}");
        Plan::parse(&config, &Default::default()).unwrap().parts[0].methods[0].clone()
    }

    #[test]
    fn a_key_at_its_default_leaves_the_definition_alone() {
        let plain = method("kind = 'mic'");
        assert_eq!(plain.definition.to_string(), "a = auto, kind = mic");
        assert_eq!(method("kind = 'mic'\na = 'n'").definition.to_string(), "kind = mic");
        let defaults = "a = 'auto'\npower = 1.0\ndent = 'TANH'\nsolver = 'search'\nkeep = []";
        assert_eq!(
            method(&format!("kind = 'MIC'\nintercept = 'unpenalised'\n{defaults}")).id,
            plain.id
        );
        let tuned = method("power = 3\nkeep = [4, 2]\nkind = 'mic'\na = 10.0");
        assert_eq!(tuned.definition.to_string(), "a = 10, keep = [2, 4], kind = mic, power = 3");
    }

    #[test]
    fn every_setting_is_part_of_the_definition() {
        let settings = [
            (
                "mic",
                "a = 5|power = 2|dent = 'mollifier'|criterion = 'aic'|criterion = 3|keep = [1]",
            ),
            ("mic", "intercept = 'none'|intercept = 'penalised'|max_size = 2|solver = 'anneal'"),
            ("mic", "solver = 'anneal'\niterations = 5|solver = 'local'|"),
            (
                "best-subset",
                "criterion = 'ebic'|intercept = 'none'|keep = 1|max_size = 2|node_budget = 9|",
            ),
            (
                "scad",
                "concavity = 4|tuning = 'bic'|folds = 5|path_length = 9|min_ratio = 0.1|keep = 1",
            ),
            ("scad", "lambdas = [2, 1]|tolerance = 1e-9|predict = 'slopes'|"),
            ("lasso", "intercept = 'none'|tuning = 'ebic'|tuning = 'ebic'\nebic_gamma = 0.5|"),
            ("elastic-net", "alpha = 0.2|predict = 'slopes'|"),
            ("adaptive-lasso", "exponent = 2|"),
            ("relaxed-lasso", "blends = 10|tuning = 'validation'|"),
            ("command", "command = 'a'|command = ['a', 'b']|command = 'a'\noptions = { k = 1 }"),
            ("command", "command = 'a'\nfolds = 3"),
        ];
        let mut seen = std::collections::BTreeSet::new();
        for (kind, list) in settings {
            for setting in list.split('|') {
                assert!(
                    seen.insert(method(&format!("kind = '{kind}'\n{setting}")).id),
                    "{setting}"
                );
            }
        }
    }

    #[test]
    fn a_timeout_does_not_change_a_workers_seeds() {
        let stream = |extra| method(&format!("kind = 'command'\ncommand = 'a'\n{extra}")).stream;
        assert_eq!(stream("timeout = 5"), stream(""));
        assert_ne!(stream("options = { k = 1 }"), stream(""));
    }
}

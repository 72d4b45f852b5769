//! A `[[method]]` table without its name: what is fitted, and the definition that it is stored under.

use std::sync::Arc;

use mic_model::text::nearest;
use mic_model::{KINDS, Kind, Randomness, Setting, Spelling, Streams, Takes, Value};

use super::Result;
use super::command::{self, Command};
use super::definition::{Definition, FORMER_DEFAULTS, Id, OPEN_END};
use super::remedy::Remedy;
use super::topic::Topic;
use crate::config::{Axis, Keys};

const COMMAND: &str = "command";
/// Folders of format 1 have these settings in a definition even at their default.
const ONCE_WRITTEN_OUT: [&str; 1] = ["tolerance"];

/// One point of a method's grid.
#[derive(Debug, Clone)]
pub struct NamedMethod {
    pub name: String,
    pub axes: Vec<Axis>,
    pub recipe: Recipe,
}

/// A method as a config defines it.
#[derive(Debug, Clone)]
pub struct Recipe {
    procedure: Arc<Procedure>,
    definition: Definition,
    id: Id,
    /// Keys the method's own randomness. Unlike `id`, it leaves out what bears on the record
    /// alone, such as the text of a script.
    stream: Id,
    predicts_with_intercept: bool,
    remedy: Remedy,
    /// The level of the intervals that its records hold, if a report cannot work those out.
    level: Option<f64>,
    /// Whether its records have the scores of the `accuracy` table.
    has_accuracy: bool,
}

/// What does the fitting.
#[derive(Debug)]
pub enum Procedure {
    BuiltIn { method: mic_model::Method, start: Option<Recipe> },
    Command(Command),
}

impl Recipe {
    /// Reads `kind` and that kind's keys. A method may start from one of `earlier`.
    pub fn read(keys: &mut Keys, earlier: &[NamedMethod]) -> Result<Self> {
        let mut kinds: Vec<_> = KINDS.iter().map(|&kind| (kind.name, Some(kind))).collect();
        kinds.push((COMMAND, None));
        let shorter = KINDS.iter().filter(|kind| kind.short_name != kind.name);
        kinds.extend(shorter.map(|&kind| (kind.short_name, Some(kind))));
        let kind = keys.required("kind", |keys, key| keys.choice(key, kinds))?;

        let (mut definition, mut notes) = Default::default();
        let procedure = match kind {
            Some(kind) => built_in(kind, keys, earlier, &mut definition, &mut notes)?,
            None => Procedure::Command(command::read(keys, &mut definition, &mut notes)?),
        };
        let mut remedy = Remedy::default();
        if let Procedure::BuiltIn { start, .. } = &procedure {
            remedy = Remedy::read(keys, &mut definition)?;
            if start.as_ref().is_some_and(|start| start.remedy != remedy) {
                let message = "the method to start from must have the same `family`, `sandwich` and `weights_as`";
                return Err(keys.error("start", message));
            }
        }
        // A path can be scored without its intercept, as can a method that cannot be told to fit none.
        let has_predict = kind.map(Kind::settings).is_none_or(|settings| {
            settings.find("lambdas").is_some() || settings.find("intercept").is_none()
        });
        let slopes_alone = has_predict
            && keys.choice("predict", [("fit", false), ("slopes", true)])? == Some(true);
        if slopes_alone {
            notes.set("predict", "slopes");
        }
        definition.set("kind", kind.map_or(COMMAND, |kind| kind.name));
        let stream = definition.id();
        definition.extend(notes);
        Ok(Self {
            procedure: Arc::new(procedure),
            id: definition.id(),
            definition,
            stream,
            predicts_with_intercept: !slopes_alone,
            remedy,
            level: None,
            has_accuracy: false,
        })
    }

    /// The same method in a study with these tables, whose intervals have this `level`.
    pub fn for_tables(mut self, topics: &[Topic], level: f64) -> Self {
        let intervals = topics.contains(&Topic::Intervals);
        self.has_accuracy = topics.contains(&Topic::Accuracy);
        match self.procedure() {
            Procedure::Command(command) if level != command.level => {
                self.procedure = Arc::new(Procedure::Command(Command { level, ..command.clone() }));
                self.level = Some(level);
            }
            Procedure::BuiltIn { method, .. } if intervals && method.kind().has_selective => {
                self.level = Some(level);
            }
            _ => {}
        }
        Self { id: self.id_of(&self.definition), ..self }
    }

    /// The level at which a built-in method is to give selective intervals.
    pub fn selective(&self) -> Option<f64> {
        self.level
    }

    /// What its fits would be stored under, if it had this `definition`.
    pub fn id_of(&self, definition: &Definition) -> Id {
        let id = definition.id();
        let id = self.level.map_or(id, |level| Id::of([id.bytes(), level.to_le_bytes()]));
        if self.has_accuracy { Id::of([id.bytes(), *b"accuracy"]) } else { id }
    }

    pub fn has_accuracy(&self) -> bool {
        self.has_accuracy
    }

    /// Whether it, or a method that it starts from, is tuned on a validation set.
    pub fn needs_validation(&self) -> bool {
        self.chain().any(
            |own| matches!(own, Procedure::BuiltIn { method, .. } if method.needs_validation()),
        )
    }

    pub fn procedure(&self) -> &Procedure {
        &self.procedure
    }

    pub fn kind(&self) -> &'static str {
        match self.procedure() {
            Procedure::BuiltIn { method, .. } => method.kind().name,
            Procedure::Command(_) => COMMAND,
        }
    }

    pub fn definition(&self) -> &Definition {
        &self.definition
    }

    /// What the method's fits are stored under.
    pub fn id(&self) -> Id {
        self.id
    }

    /// How it allows for a scenario's departures from its family.
    pub fn remedy(&self) -> Remedy {
        self.remedy
    }

    /// False if model error is to be measured with the slopes alone.
    pub fn predicts_with_intercept(&self) -> bool {
        self.predicts_with_intercept
    }

    /// The method's randomness on a data set whose own seed is `seed`.
    pub fn streams(&self, seed: u64) -> Streams {
        let seed = &seed.to_le_bytes()[..];
        Streams::Separate {
            folds: Id::of([seed, b"folds"]).0,
            method: Id::of([seed, b"method", &self.stream.bytes()]).0,
        }
    }

    /// This recipe, then the one that it starts from, and so on.
    pub fn chain(&self) -> impl Iterator<Item = &Procedure> {
        std::iter::successors(Some(self.procedure()), |procedure| match procedure {
            Procedure::BuiltIn { start, .. } => start.as_ref().map(Self::procedure),
            Procedure::Command(_) => None,
        })
    }

    /// Whether the settings suit data with `p` columns.
    pub fn check(&self, p: usize) -> mic_model::Result<()> {
        match self.procedure() {
            Procedure::BuiltIn { method, .. } => method.check_width(p),
            Procedure::Command(_) => Ok(()),
        }
    }

    /// Whether this machine has the program that the method runs, if it runs one.
    pub fn ready(&self) -> std::result::Result<(), String> {
        self.chain().try_for_each(|procedure| match procedure {
            Procedure::BuiltIn { .. } => Ok(()),
            Procedure::Command(command) => command.program.locate().map(drop),
        })
    }

    /// Its definition, then the others that give the same fits of `n` rows and `p` columns, since
    /// they differ only in whether a default is written out.
    pub fn equivalents(&self, n: usize, p: usize) -> Vec<Definition> {
        let mut all = vec![self.definition.clone()];
        let Procedure::BuiltIn { method, start } = self.procedure() else { return all };
        // Its stream is keyed on the definition, so another would give other draws.
        if method.randomness() == Randomness::Own {
            return all;
        }
        let settings = method.settings();
        for setting in settings.declared() {
            let written_out =
                setting.default_value().filter(|_| ONCE_WRITTEN_OUT.contains(&setting.name));
            let Some(default) = setting.default_by_size(n, p).or(written_out) else { continue };
            if settings.get(setting.name).is_none_or(|value| value == default) {
                all.extend(all.clone().into_iter().map(|own| own.toggled(setting.name, &default)));
            }
        }
        // Earlier releases ended every path here, and left that out of the definition.
        let former = if p >= n { 0.05 } else { 0.001 };
        if settings.number(OPEN_END.0) == Some(former) {
            all.extend(all.clone().into_iter().map(|own| own.toggled(OPEN_END.0, former)));
        }
        let own = all.clone();
        for other in start.iter().flat_map(|start| start.equivalents(n, p)).skip(1) {
            all.extend(own.iter().cloned().map(|mut definition| {
                definition.set("start", format_args!("({other})"));
                definition
            }));
        }
        all
    }
}

fn built_in(
    kind: &'static Kind,
    keys: &mut Keys,
    earlier: &[NamedMethod],
    definition: &mut Definition,
    notes: &mut Definition,
) -> Result<Procedure> {
    let settings = keys.settings(kind.settings())?;
    let mut start = None;
    for setting in settings.declared() {
        let Some(value) = &settings.get(setting.name) else { continue };
        if matches!(setting.takes, Takes::Method) {
            let recipe = find_earlier(keys, setting.name, &value.to_string(), earlier)?;
            definition.set(setting.name, recipe.stream);
            notes.set(setting.name, format_args!("({})", recipe.definition));
            start = Some(recipe.clone());
        } else if !is_implied(setting, value) {
            definition.set(setting.name, value);
        }
    }
    let (end, open) = OPEN_END;
    if settings.find(end).is_some() && settings.given(end).or(settings.given("lambdas")).is_none() {
        definition.set(end, open);
    }
    let method =
        mic_model::Method::new(kind, settings, Spelling::KEYS).map_err(|error| match error {
            mic_model::Error::Setting { name, .. } => keys.error(name, error),
            _ => keys.error("kind", error),
        })?;
    Ok(Procedure::BuiltIn { method, start })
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
    earlier: &'a [NamedMethod],
) -> Result<&'a Recipe> {
    let found: Vec<_> = earlier.iter().filter(|method| method.name == name).collect();
    let problem = match found[..] {
        [only] => return Ok(&only.recipe),
        [] => match nearest(name, earlier.iter().map(|method| method.name.as_str())) {
            Some(near) => format!("is not a method above this one: did you mean \"{near}\"?"),
            None => "is not a method above this one: define it first".into(),
        },
        _ => "is a grid of methods: name one that has no list".into(),
    };
    Err(keys.error(key, format!("`{key}`: \"{name}\" {problem}")))
}

/// The recipe of a `[[method]]` table with these keys.
#[cfg(test)]
pub fn recipe(table: &str) -> Recipe {
    let mut keys =
        Keys::parse(crate::config::Files::on_disk(), "test.toml".as_ref(), table).unwrap();
    let recipe = Recipe::read(&mut keys, &[]).unwrap();
    keys.finish().unwrap();
    recipe
}

#[cfg(test)]
mod tests {
    use super::recipe;

    #[test]
    fn a_key_at_its_default_leaves_the_definition_alone() {
        let plain = recipe("kind = 'mic'");
        assert_eq!(plain.definition().to_string(), "a = auto, kind = mic");
        assert_eq!(recipe("kind = 'mic'\na = 'n'").definition().to_string(), "kind = mic");
        let defaults = "a = 'auto'\npower = 1.0\ndent = 'TANH'\nsolver = 'search'\nkeep = []";
        assert_eq!(
            recipe(&format!("kind = 'MIC'\nintercept = 'unpenalised'\n{defaults}")).id,
            plain.id
        );
        let tuned = recipe("power = 3\nkeep = [4, 2]\nkind = 'mic'\na = 10.0");
        assert_eq!(tuned.definition().to_string(), "a = 10, keep = [2, 4], kind = mic, power = 3");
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
                    seen.insert(recipe(&format!("kind = '{kind}'\n{setting}")).id),
                    "{setting}"
                );
            }
        }
    }

    #[test]
    fn a_timeout_does_not_change_a_workers_seeds() {
        let stream = |extra| recipe(&format!("kind = 'command'\ncommand = 'a'\n{extra}")).stream;
        assert_eq!(stream("timeout = 5"), stream(""));
        assert_ne!(stream("options = { k = 1 }"), stream(""));
    }
}

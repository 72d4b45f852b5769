//! All that a user asks of one analysis.

use mic_core::Intercept;

use crate::{
    CodedTerm, Columns, Data, KINDS, Kind, LEVEL, Request, Setting, Settings, Syntax, Takes, Value,
};

/// The options of `study fit`, less those for files.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The methods to set side by side.
    pub methods: Vec<&'static Kind>,
    /// Values for [`Request::SETTINGS`].
    pub model: Settings,
    /// Values for [`Self::method_settings`], each by its [flag](Setting::flag).
    pub settings: Vec<(&'static str, Value)>,
    /// The seed of the folds, of annealing and of the resamples.
    pub seed: Option<u64>,
    /// The number of resamples.
    pub bootstrap: Option<usize>,
    /// The level of the selective intervals, and with them of all others. `None` skips them.
    pub selective: Option<f64>,
    /// The level that [`Self::set`] was given, which holds without selective intervals too.
    pub(super) level: f64,
    /// Sets of predictors that are one term, as the columns of a polynomial are.
    pub bundles: Vec<Vec<String>>,
    /// The terms that the caller has coded itself. Each is a bundle that knows its name and its parts.
    pub coded_terms: Vec<CodedTerm>,
    /// The number of threads for [`analyse`](super::analyse). `None` is one for each core.
    pub(super) threads: Option<usize>,
    pub(super) syntax: Syntax,
}

impl Options {
    /// The defaults. Messages about them will use `syntax`.
    pub fn new(syntax: Syntax) -> Self {
        Self {
            methods: Vec::from_iter(Kind::named("mic")),
            model: Settings::new(Request::SETTINGS),
            settings: Vec::new(),
            seed: None,
            bootstrap: None,
            selective: Some(LEVEL),
            level: LEVEL,
            bundles: Vec::new(),
            coded_terms: Vec::new(),
            threads: None,
            syntax,
        }
    }

    /// The kinds of method that can fit real data.
    pub fn kinds() -> impl Iterator<Item = &'static Kind> {
        KINDS.iter().copied().filter(|kind| !kind.needs_truth)
    }

    /// The names of [`Self::kinds`], for a message.
    pub fn kind_names() -> String {
        names(Self::kinds())
    }

    /// The one of [`Self::kinds`] that is called `name`.
    ///
    /// # Errors
    /// What was expected.
    pub fn kind(name: &str) -> Result<&'static Kind, String> {
        let kind = Kind::named(name).filter(|kind| !kind.needs_truth);
        kind.ok_or_else(|| format!("expected one of {}", Self::kind_names()))
    }

    /// Each setting of the model, with its help.
    pub fn model_settings() -> Vec<(&'static Setting, String)> {
        Request::SETTINGS.iter().map(|setting| (setting, setting.full_help())).collect()
    }

    /// Each setting of the methods once, with its help. One that the model has too, such as `keep`, is
    /// given once for all methods, there.
    pub fn method_settings() -> Vec<(&'static Setting, String)> {
        let mut seen: Vec<_> = Request::SETTINGS.iter().map(|setting| setting.name).collect();
        let mut settings = Vec::new();
        for setting in KINDS.iter().flat_map(|kind| kind.settings().declared().to_vec()) {
            if !seen.contains(&setting.flag) {
                seen.push(setting.flag);
                let declared_by =
                    |kind: &&Kind| Some((kind.short_name, kind.settings().of_flag(setting.flag)?));
                let declarations: Vec<_> = KINDS.iter().filter_map(declared_by).collect();
                let kinds: Vec<_> = declarations.iter().map(|(kind, _)| *kind).collect();
                settings.push((setting, format!("{}: {}", kinds.join(", "), help(&declarations))));
            }
        }
        settings
    }

    /// The parts that the columns play.
    pub fn request(&self) -> Request {
        let (bundles, coded_terms) = (self.bundles.clone(), self.coded_terms.clone());
        Request { bundles, coded_terms, ..Request::new(&self.model, self.syntax) }
    }

    /// What to know of how `data` were prepared from [`Self::request`].
    pub fn remarks(&self, data: &Data) -> Vec<String> {
        let mut remarks = data.notes().remarks.clone();
        let is_set = self.model.given("intercept").is_some();
        if is_set && data.intercept() != Intercept::Unpenalised && data.is_standardised() {
            remarks.push(format!(
                "{} is that of the centred data, so the model still has one in the data's own units; \
                 for a fit through the origin, add {}",
                self.syntax.of("intercept"),
                self.syntax.with("standardise", "false")
            ));
        }
        remarks
    }
}

/// Gives `options` a formula, as its setting `formula` does, once that is seen to suit `table`.
///
/// # Errors
/// If any part of it is not supported, or says what an option already does.
pub fn apply_formula(
    formula: &str,
    table: Columns,
    options: &mut Options,
) -> crate::Result<Columns> {
    options.model.try_set("formula", Value::Text(formula.to_owned()))?;
    crate::formula::apply(&table, &options.request())?;
    Ok(table)
}

pub(super) fn names(kinds: impl Iterator<Item = &'static Kind>) -> String {
    kinds.map(|kind| kind.short_name).collect::<Vec<_>>().join(", ")
}

impl Setting {
    /// Its help, with its words and its default.
    pub fn full_help(&self) -> String {
        help(&[("", self)])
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

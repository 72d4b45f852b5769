//! Which columns of a table play which part.

use std::collections::BTreeMap;

use mic_core::{Family, Intercept, Weighting};

use crate::settings::{Setting, Settings, Takes};
use crate::spelling::Spelling;
use crate::terms::Term;

/// The parts that a table's columns play in a model, and how they are prepared.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) response: Option<String>,
    pub(crate) family: Option<Family>,
    pub(crate) event: Option<String>,
    /// Names, and products such as `a:b`. `.` stands for every column that has no other part and
    /// does not hold identifiers.
    pub(crate) predictors: Vec<String>,
    pub(crate) exclude: Vec<String>,
    pub(crate) factors: Vec<String>,
    pub(crate) keep: Vec<String>,
    pub(crate) offset: Option<String>,
    pub(crate) weights: Option<String>,
    pub(crate) weighting: Option<Weighting>,
    pub(crate) cluster: Option<String>,
    pub(crate) trials: Option<String>,
    pub(crate) match_case: bool,
    pub(crate) grouped: bool,
    pub(crate) standardise: bool,
    pub(crate) intercept: Intercept,
    /// Sets of terms that count as one, as the columns of a polynomial do.
    pub(crate) bundles: Vec<Vec<String>>,
    pub(crate) spelling: Spelling,
}

const fn column(name: &'static str, help: &'static str) -> Setting {
    Setting::new(name, Takes::Text, "COL", help)
}

/// Both a request and a method have it: the method's own comes first.
pub(crate) const INTERCEPT: Setting = Setting::new(
    "intercept",
    Takes::Word(|| Intercept::ALL.iter().map(|intercept| intercept.name()).collect()),
    "WORD",
    "The intercept of the standardised data",
)
.or("unpenalised");

impl Request {
    /// What a request is made from.
    pub const SETTINGS: &[Setting] = &[
        column("response", "The column to explain"),
        Setting::new(
            "family",
            Takes::Word(|| Family::ALL.iter().map(|family| family.name()).collect()),
            "FAMILY",
            "The distribution of the response",
        )
        .or_else("binomial for two values, else gaussian"),
        Setting::new(
            "event",
            Takes::Label,
            "LABEL",
            "Which of the response's two values is the event",
        )
        .or_else("the later in sorted order"),
        Setting::new(
            "predictors",
            Takes::Names,
            "TERMS",
            "Columns, and products such as a:b; \".\" is every other column",
        )
        .or("."),
        Setting::new("exclude", Takes::Names, "COLS", "Columns to leave out"),
        Setting::new(
            "factor",
            Takes::Names,
            "COLS",
            "Columns to take as categories, whatever they hold",
        ),
        Setting::new("keep", Takes::Names, "TERMS", "Terms that every model keeps, unpenalised"),
        column("offset", "A column to add to the linear predictor, or its logarithm: \"log(COL)\""),
        column("weights", "A column of weights"),
        Setting::new(
            "weights_as",
            Takes::Word(|| Weighting::ALL.iter().map(|weighting| weighting.name()).collect()),
            "WORD",
            "What a weight is: a precision as in R's glm, a number of like rows, or a survey's weight",
        )
        .or_else("prior"),
        column("cluster", "A column whose values mark the rows that belong together"),
        column("trials", "A column of binomial trials; the response then counts successes"),
        Setting::new(
            "match_case",
            Takes::Flag,
            "",
            "Take labels that differ only in letter case, such as Aa and aa, as different levels",
        ),
        Setting::new("grouped", Takes::Flag, "", "A factor's dummies enter or leave together"),
        Setting::new(
            "standardise",
            Takes::Flag,
            "BOOL",
            "Fit on columns, and a Gaussian response, of mean 0 and standard deviation 1",
        )
        .or("true"),
        INTERCEPT,
    ];

    /// From values for some of [`Self::SETTINGS`]. Messages about it will use `spelling`.
    pub fn new(settings: &Settings, spelling: Spelling) -> Self {
        let mut predictors = settings.names("predictors");
        if predictors.is_empty() {
            predictors.push(".".to_owned());
        }
        Self {
            response: settings.text("response"),
            family: settings.parsed("family"),
            event: settings.text("event"),
            predictors,
            exclude: settings.names("exclude"),
            factors: settings.names("factor"),
            keep: settings.names("keep"),
            offset: settings.text("offset"),
            weights: settings.text("weights"),
            weighting: settings.parsed("weights_as"),
            cluster: settings.text("cluster"),
            trials: settings.text("trials"),
            match_case: settings.flag("match_case"),
            grouped: settings.flag("grouped"),
            standardise: settings.flag("standardise"),
            intercept: settings.parsed("intercept").unwrap_or_default(),
            bundles: Vec::new(),
            spelling,
        }
    }

    /// For each of `terms`, the place of the first in its bundle, or else its own.
    pub(crate) fn leaders(&self, terms: &[Term]) -> Vec<usize> {
        let bundles = self.bundles.iter().enumerate();
        let bundle_of: BTreeMap<_, _> =
            bundles.flat_map(|(at, names)| names.iter().map(move |name| (name, at))).collect();
        let mut firsts = BTreeMap::new();
        let leader = |(index, term): (usize, &Term)| match bundle_of.get(&term.label()) {
            Some(bundle) => *firsts.entry(bundle).or_insert(index),
            None => index,
        };
        terms.iter().enumerate().map(leader).collect()
    }

    /// What the weights mean.
    pub(crate) fn weighting(&self) -> Weighting {
        self.weighting.filter(|_| self.weights.is_some()).unwrap_or_default()
    }

    /// The columns in which a zero means that the row does not count.
    pub(crate) fn multipliers(&self) -> impl Iterator<Item = &String> {
        self.weights.iter().chain(&self.trials)
    }
}

//! Which columns of a table play which part.

use std::collections::BTreeMap;

use mic_core::{Ability, Family, Intercept, Link, Ties, Weighting};

use crate::basis::BasisCall;
use crate::error::{Result, bad_input};
use crate::settings::{Setting, Settings, Takes};
use crate::syntax::Syntax;
use crate::terms::Term;
use crate::text::some_of;

/// The parts that a table's columns play in a model, and how they are prepared.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) formula: Option<String>,
    /// The polynomials and splines of the formula, by the names of their columns.
    pub(crate) bases: BTreeMap<String, BasisCall>,
    /// The predictors of each linear predictor, if the formula gives each its own.
    pub(crate) parts: Option<Vec<Vec<String>>>,
    /// What the formula has left out.
    pub(crate) remarks: Vec<String>,
    /// Reference levels, each as `column=level`.
    pub(crate) base: Vec<String>,
    pub(crate) response: Option<String>,
    pub(crate) family: Option<Family>,
    pub(crate) link: Option<Link>,
    pub(crate) event: Option<String>,
    pub(crate) status: Option<String>,
    /// The column that was named as `censored`, which is then the `status` too.
    pub(crate) censored: Option<String>,
    /// Whether a column was named as `status`.
    pub(crate) has_status: bool,
    pub(crate) entry: Option<String>,
    pub(crate) strata: Vec<String>,
    pub(crate) ties: Option<Ties>,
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
    pub(crate) fold_id: Option<String>,
    /// Terms with their penalty factors, such as `age=0.5`.
    pub(crate) penalty_factors: Vec<String>,
    pub(crate) match_case: bool,
    pub(crate) grouped: bool,
    /// Whether a subset selection takes each column by itself.
    pub(crate) split_terms: bool,
    /// Whether a subset selection takes a product only with its parts.
    pub(crate) is_hierarchical: bool,
    pub(crate) standardise: bool,
    pub(crate) intercept: Intercept,
    /// Sets of terms that count as one, as the columns of a polynomial do.
    pub(crate) bundles: Vec<Vec<String>>,
    /// The terms that the caller has coded itself.
    pub(crate) coded_terms: Vec<CodedTerm>,
    pub(crate) syntax: Syntax,
    /// The names that its settings were given and do not declare.
    pub(crate) undeclared: Vec<String>,
}

/// A term that the caller has turned into columns of the table, as R's `model.matrix` does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CodedTerm {
    /// The term as the user wrote it, such as `poly(age, 2):sex`.
    pub label: String,
    /// The variables that it is the product of. The first one's columns change fastest.
    pub variables: Vec<String>,
    /// The predictors that hold its columns.
    pub columns: Vec<String>,
}

impl CodedTerm {
    /// The term of this `label`, which is the product of the `variables` and has these `columns`.
    pub fn new(label: String, variables: Vec<String>, columns: Vec<String>) -> Self {
        Self { label, variables, columns }
    }
}

const fn column(name: &'static str, help: &'static str) -> Setting {
    Setting::new(name, Takes::Text, "COL", help)
}

/// Both a request and a method have this setting, and the method's value overrides the request's.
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
        column("response", "The column to explain; in a Cox model, the time"),
        Setting::new("formula", Takes::Text, "FORMULA", "In place of the response and the predictors, as in \"y ~ ns(age, 4) + log(dose) * sex\""),
        Setting::new(
            "family",
            Takes::Word(|| Family::ALL.iter().map(|family| family.name()).collect()),
            "FAMILY",
            "The distribution of the response",
        )
        .or_else("cox with a status, binomial for two values, else gaussian"),
        Setting::new(
            "link",
            Takes::Word(|| Link::ALL.iter().map(|link| link.name()).collect()),
            "LINK",
            "The function of the mean that is linear in the terms",
        )
        .or_else("identity for gaussian, logit for binomial, else log"),
        Setting::new(
            "event",
            Takes::Label,
            "LABEL",
            "Which value of a binary response, or of the status, is the event",
        )
        .or_else("the later in sorted order"),
        column("status", "Cox: a column that tells events from censored times"),
        column("censored", "Cox: in place of the status, a column in which 1 means censored"),
        column("entry", "Cox: a column of the times at which the rows came to be at risk"),
        Setting::new("strata", Takes::Names, "COLS", "Cox: columns whose groups have baseline hazards of their own"),
        Setting::new(
            "ties",
            Takes::Word(|| Ties::ALL.iter().map(|ties| ties.name()).collect()),
            "WORD",
            "Cox: the rule for events at the same time",
        )
        .or_else("efron"),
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
        Setting::new("base", Takes::Names, "COL=LEVEL", "Reference levels of factors").or_else("each one's first"),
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
        column("fold_id", "A column of each row's fold in cross-validation, in place of random folds"),
        Setting::new("penalty_factor", Takes::Names, "TERM=F,…", "Paths: what λ is multiplied by for a term; 0 leaves it unpenalised")
            .or_else("1 for each term"),
        Setting::new(
            "match_case",
            Takes::Flag,
            "",
            "Take labels that differ only in letter case, such as Aa and aa, as different levels",
        ),
        Setting::new("grouped", Takes::Flag, "", "A factor's dummies enter or leave together"),
        Setting::new(
            "split_terms",
            Takes::Flag,
            "",
            "mic, bic, stepwise: select each column of a factor or a spline by itself",
        ),
        Setting::new(
            "hierarchy",
            Takes::Word(|| vec!["strong", "none"]),
            "WORD",
            "mic, bic, stepwise: whether a product is selected only with its parts",
        )
        .or("strong"),
        Setting::new(
            "standardise",
            Takes::Flag,
            "BOOL",
            "Fit on columns, and a Gaussian response, of mean 0 and standard deviation 1",
        )
        .or("true"),
        INTERCEPT,
    ];

    /// A request with values for some of [`Self::SETTINGS`]. Messages about it will use `syntax`.
    pub fn new(settings: &Settings, syntax: Syntax) -> Self {
        let settings =
            settings.with_checked_reads(|name| Self::SETTINGS.iter().any(|s| s.name == name));
        let mut predictors = settings.names("predictors");
        if predictors.is_empty() {
            predictors.push(".".to_owned());
        }
        let status = settings.text("status").or(settings.text("censored"));
        Self {
            formula: settings.text("formula"),
            bases: BTreeMap::new(),
            parts: None,
            remarks: Vec::new(),
            base: settings.names("base"),
            response: settings.text("response"),
            family: settings.parsed("family").or(status.as_ref().map(|_| Family::Cox)),
            link: settings.parsed("link"),
            event: settings.text("event"),
            censored: settings.text("censored"),
            has_status: settings.text("status").is_some(),
            status,
            entry: settings.text("entry"),
            strata: settings.names("strata"),
            ties: settings.parsed("ties"),
            predictors,
            exclude: settings.names("exclude"),
            factors: settings.names("factor"),
            keep: settings.names("keep"),
            offset: settings.text("offset"),
            weights: settings.text("weights"),
            weighting: settings.parsed("weights_as"),
            cluster: settings.text("cluster"),
            trials: settings.text("trials"),
            fold_id: settings.text("fold_id"),
            penalty_factors: settings.names("penalty_factor"),
            match_case: settings.flag("match_case"),
            grouped: settings.flag("grouped"),
            split_terms: settings.flag("split_terms"),
            is_hierarchical: settings.text("hierarchy").is_none_or(|word| word != "none"),
            standardise: settings.flag("standardise"),
            intercept: settings.parsed("intercept").unwrap_or_default(),
            bundles: Vec::new(),
            coded_terms: Vec::new(),
            undeclared: settings.undeclared.clone(),
            syntax,
        }
    }

    /// For each of `terms`, the place of the first in its bundle, or else its own.
    pub(crate) fn leaders(&self, terms: &[Term]) -> Vec<usize> {
        let coded = self.coded_terms.iter().map(|term| &term.columns);
        let bundles = self.bundles.iter().chain(coded).enumerate();
        let bundle_of: BTreeMap<_, _> =
            bundles.flat_map(|(at, names)| names.iter().map(move |name| (name, at))).collect();
        let mut firsts = BTreeMap::new();
        let leader = |(index, term): (usize, &Term)| match bundle_of.get(&term.label()) {
            Some(bundle) => *firsts.entry(bundle).or_insert(index),
            None => index,
        };
        terms.iter().enumerate().map(leader).collect()
    }

    /// Whether a family was asked for that has this ability.
    pub(crate) fn family_has(&self, ability: Ability) -> bool {
        self.family.is_some_and(|family| family.has(ability))
    }

    /// Refuses the settings that the family has no use for, or cannot do without.
    pub(crate) fn check(&self) -> Result<()> {
        let (of, cox) =
            (|name| self.syntax.of(name), self.syntax.with("family", Family::Cox.name()));
        let given = [
            ("censored", self.censored.is_some()),
            ("status", self.status.is_some()),
            ("entry", self.entry.is_some()),
            ("strata", !self.strata.is_empty()),
            ("ties", self.ties.is_some()),
        ];
        for (name, is_given) in given {
            if is_given && !self.family_has(Ability::Survival) {
                return Err(bad_input!("{} is for {cox}", of(name)));
            }
        }
        if self.grouped && self.split_terms {
            let (grouped, split) = (of("grouped"), of("split_terms"));
            return Err(bad_input!("{split} contradicts {grouped}; give only one of them"));
        }
        if self.censored.is_some() && self.has_status {
            let (status, censored) = (of("status"), of("censored"));
            return Err(bad_input!("{censored} is in place of {status}; give only one of them"));
        }
        if self.family_has(Ability::Survival) && self.status.is_none() {
            return Err(bad_input!(
                "{cox} needs {}, the column that tells events from censored times; if none is censored, \
                 give a column of ones",
                of("status")
            ));
        }
        Ok(())
    }

    /// The `named` family, with the link and the ties that are asked for.
    pub(crate) fn variant_of(&self, named: Family) -> Result<Family> {
        let family = self.ties.and_then(|ties| named.with_ties(ties)).unwrap_or(named);
        let Some(link) = self.link else { return Ok(family) };
        family.with_link(link).ok_or_else(|| {
            let (given, known) = (self.syntax.with("link", link.name()), some_of(family.links()));
            bad_input!("{given} does not suit the {family} family, which takes {known}")
        })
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

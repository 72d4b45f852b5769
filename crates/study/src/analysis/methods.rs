//! The methods of `--method`, set up from the flags.

use baselines::{BestSubset, Penalised, Penalty, Tuning};
use clap::ValueEnum;
use mic_core::{Criterion, Error, Estimator, Family, Fitted, Glm, Mic, MicFit, Result, Warning};

use super::args::Settings;
use super::estimates::{Detail, Fit, Selection, rescaled};
use super::problem::Problem;
use super::progress::SearchProgress;
use crate::error::{BadInput, bad_input};
use crate::input::some_of;
use crate::text::number;

/// A way to choose and estimate coefficients.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Method {
    Mic,
    #[value(alias = "best-subset")]
    Bic,
    Lasso,
    Scad,
    Mcp,
    Full,
}

/// Refuses a bad setting before any file is read.
pub fn check(methods: &[Method], settings: &Settings) -> std::result::Result<(), BadInput> {
    if settings.grouped && !methods.iter().any(|m| matches!(m, Method::Mic | Method::Bic)) {
        return Err(bad_input!("--grouped applies to mic and bic, and --method has neither"));
    }
    let any = Family::Gaussian;
    let checks = mic(any, settings).check().and(best_subset(any, settings).check());
    checks.and(penalised(any, Penalty::Lasso, settings).check()).map_err(|e| BadInput(in_flags(&e)))
}

/// A library's error, with a setting under the name of its flag.
fn in_flags(error: &Error) -> String {
    match error {
        Error::InvalidParameter { name, requirement, .. } => {
            let flag = if *name == "sharpness" { "a" } else { name };
            format!("--{} must be {requirement}", flag.replace('_', "-"))
        }
        _ => error.to_string(),
    }
}

impl Method {
    /// As `--method` and the JSON spell it.
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// As a table shows it.
    pub fn label(self) -> String {
        match self {
            Self::Bic => "Best subset".to_owned(),
            Self::Full => "Full".to_owned(),
            _ => self.name().to_uppercase(),
        }
    }

    pub fn fit(self, problem: &Problem, settings: &Settings) -> std::result::Result<Fit, BadInput> {
        let fit = match self {
            Self::Mic => fit_mic(problem, settings),
            Self::Bic => fit_best_subset(problem, settings),
            Self::Lasso => fit_penalised(self, Penalty::Lasso, problem, settings),
            Self::Scad => fit_penalised(self, Penalty::SCAD, problem, settings),
            Self::Mcp => fit_penalised(self, Penalty::MCP, problem, settings),
            Self::Full => fit_full(problem),
        };
        let (source, name) = (&problem.source, self.name());
        let mut fit =
            fit.map_err(|error| bad_input!("{source}: cannot fit {name}: {}", in_flags(&error)))?;
        if let Some(message) = problem.doubt_about_offset() {
            fit.warn("wide-offset", message);
        }
        if let Some(message) = overfit(&fit, problem, settings) {
            fit.warn("many-selected", message);
        }
        Ok(fit)
    }
}

/// As a model's size nears n its deviance falls faster than BIC's or AIC's penalty rises, so with
/// enough candidates their minimum is a model of noise.
fn overfit(fit: &Fit, problem: &Problem, settings: &Settings) -> Option<String> {
    let (n, p) = (problem.n(), problem.p());
    let chosen = fit.selected().into_iter().filter(|&j| !problem.columns[j].keep).count();
    let is_lenient = matches!(fit.method, Method::Mic | Method::Bic)
        && matches!(criterion(problem, settings), Criterion::Bic | Criterion::Aic);
    (is_lenient && 3 * chosen > n && 2 * p > n).then(|| {
        format!(
            "{chosen} of {p} columns are selected from only {n} rows, where BIC and AIC let in \
             noise; --criterion ebic charges more for each"
        )
    })
}

fn mic(family: Family, settings: &Settings) -> Mic {
    let mut mic =
        Mic::new(family).power(settings.power).solver(settings.solver).seed(settings.seed);
    if let Some(a) = settings.a.0 {
        mic = mic.sharpness(a);
    }
    mic
}

fn best_subset(family: Family, settings: &Settings) -> BestSubset {
    let mut search = BestSubset::new(family);
    if let Some(budget) = settings.node_budget {
        search = search.node_budget(budget);
    }
    search
}

fn penalised(family: Family, penalty: Penalty, settings: &Settings) -> Penalised {
    Penalised::new(family, penalty)
        .tuning(settings.tuning)
        .folds(settings.folds)
        .seed(settings.seed)
}

fn criterion(problem: &Problem, settings: &Settings) -> Criterion {
    settings.criterion.unwrap_or(Criterion::default_for(problem.n(), problem.p()))
}

fn selection(objective: f64, problem: &Problem, settings: &Settings) -> Selection {
    let criterion = criterion(problem, settings);
    let penalty = criterion.penalty(problem.n(), problem.p());
    Selection { criterion, penalty, objective, grouped: settings.grouped }
}

/// One label for each column: its term's.
fn groups(problem: &Problem) -> Vec<usize> {
    problem.columns.iter().map(|column| column.term).collect()
}

fn fit_mic(problem: &Problem, settings: &Settings) -> Result<Fit> {
    let mut mic = mic(problem.outcome.family, settings)
        .criterion(criterion(problem, settings))
        .keep(problem.kept());
    if settings.grouped {
        mic = mic.groups(groups(problem));
    }
    let fitted = mic.fit_sample(&problem.sample())?;
    let mut fit = Fit::new(Method::Mic, &fitted, problem)?;
    fit = fit.with_errors(fitted.inference(), fitted.covariance(), problem);
    let gamma = fitted.gamma_inference().map(|inference| rescaled(inference, problem));
    if gamma.is_none() {
        let cause = why_no_test(&fitted, problem);
        fit.warn("no-gamma-test", format!("the test on γ is unavailable, as {cause}"));
    }
    if let Some(message) = cheap_terms(&fitted, problem, settings.power) {
        fit.warn("partial-penalty", message);
    }
    let (sharpness, power, solver) = (fitted.sharpness(), settings.power, settings.solver);
    let description = format!("a = {}, power {power}, solver {solver}", number::exact(sharpness));
    let selection = selection(fitted.objective(), problem, settings);
    Ok(Fit { detail: Detail::Mic { gamma, sharpness, selection, description }, ..fit })
}

fn why_no_test(fitted: &MicFit, problem: &Problem) -> String {
    match (problem.n(), problem.p()) {
        (n, p) if p + 1 >= n => format!("{n} rows are too few for the full model's {p} columns"),
        _ if fitted.warnings().contains(&Warning::PerfectFit) => "the fit is perfect".to_owned(),
        _ => "the full model's information matrix is singular".to_owned(),
    }
}

/// A coefficient well under 1/√a pays only the share w(γ) of λ₀. When a Gaussian response has little
/// noise, even a spurious term is that small and yet lowers ln RSS enough to be selected.
fn cheap_terms(fitted: &MicFit, problem: &Problem, power: u32) -> Option<String> {
    let share =
        |j: usize| libm::pow(fitted.coefficients()[j] / fitted.gamma()[j], 1.0 / f64::from(power));
    let cheap = fitted.support().into_iter().filter(|&j| share(j) < 0.5);
    let names = some_of(cheap.map(|j| problem.name(j)));
    (!names.is_empty()).then(|| {
        format!(
            "some terms are so small that they pay under half of the penalty, and may be noise \
             ({names}); a larger --a, or --method bic, charges them in full"
        )
    })
}

fn fit_best_subset(problem: &Problem, settings: &Settings) -> Result<Fit> {
    let progress = SearchProgress::new();
    let mut search = best_subset(problem.outcome.family, settings)
        .criterion(criterion(problem, settings))
        .keep(problem.kept())
        .progress(move |now| progress.show(now.nodes, now.budget));
    if settings.grouped {
        search = search.groups(groups(problem));
    }
    let fitted = search.fit_sample(&problem.sample())?;
    let (refit, proven) = (fitted.refit(), fitted.is_proven());
    let fit = Fit::new(Method::Bic, &fitted, problem)?;
    let selection = selection(fitted.objective(), problem, settings);
    let fit = Fit { detail: Detail::BestSubset { proven, selection }, ..fit };
    Ok(fit.with_errors(refit.inference(), refit.covariance(), problem))
}

fn fit_penalised(
    method: Method,
    penalty: Penalty,
    problem: &Problem,
    settings: &Settings,
) -> Result<Fit> {
    let folds = settings.folds.min(problem.n());
    let path =
        penalised(problem.outcome.family, penalty, settings).folds(folds).keep(problem.kept());
    let fitted = path.fit_sample(&problem.sample())?;
    let mut fit = Fit::new(method, &fitted, problem)?;
    if settings.grouped && groups(problem).windows(2).any(|pair| pair[0] == pair[1]) {
        fit.warn("not-grouped", "--grouped does not apply, so dummies are selected one by one");
    }
    let validation = format!("{folds}-fold cross-validation (seed {})", settings.seed);
    let rule = match settings.tuning {
        Tuning::Bic => "BIC".to_owned(),
        Tuning::CvOneSe => format!("{validation} and the one-standard-error rule"),
        _ => validation,
    };
    let description = format!("λ = {}, by {rule}", number::significant(fitted.lambda(), 4));
    Ok(Fit { detail: Detail::Penalised { fit: Box::new(fitted), description }, ..fit })
}

fn fit_full(problem: &Problem) -> Result<Fit> {
    if problem.p() >= problem.n() {
        return Err(Error::Unsupported(
            "it has more coefficients than there are rows; take it out of --method",
        ));
    }
    let fitted = Glm::new(problem.outcome.family).fit_sample(&problem.sample())?;
    let fit = Fit::new(Method::Full, &fitted, problem)?;
    Ok(fit.with_errors(fitted.inference(), fitted.covariance(), problem))
}

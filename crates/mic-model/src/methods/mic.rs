//! MIC. Its test is the one on γ.

use mic_core::{
    Ability, Dent, Estimator, Family, Fitted, Mic, MicFit, Model, Result, Sharpness, Solver,
    Warning,
};
use serde_json::json;

use super::kind::{Kind, Randomness};
use super::selection::{self, CRITERION, IGNORES_SELECTION, KEEP, MAX_SIZE};
use super::selective;
use crate::estimate::{Estimate, Report, Tests};
use crate::problem::{Problem, ReportContext};
use crate::request::INTERCEPT;
use crate::settings::{Setting, Settings, Takes};
use crate::text::{exact, significant, some_of};

pub static KIND: Kind = Kind {
    selects_groups: true,
    selects_subsets: true,
    has_selective: true,
    settings: &[SETTINGS],
    check: |settings| estimator(settings, Family::Gaussian)?.check(),
    randomness: |settings| match settings.parsed("solver") {
        Some(Solver::Anneal) => Randomness::Own,
        _ => Randomness::None,
    },
    ..Kind::new("mic", "MIC", fit)
};

const SETTINGS: &[Setting] = &[
    Setting::new(
        "solver",
        Takes::Word(|| Solver::ALL.iter().map(|solver| solver.name()).collect()),
        "SOLVER",
        "How the objective is minimised",
    )
    .or("search"),
    Setting::new("a", Takes::NumberOr(&["auto", "n"]), "A", "The sharpness of the dent tanh(a·γ²)")
        .or("auto"),
    Setting::new("power", Takes::Count, "K", "The power k in β = γ·w(γ)^k").or("1"),
    Setting::new(
        "dent",
        Takes::Word(|| Dent::SMOOTH.iter().map(|dent| dent.name()).collect()),
        "DENT",
        "The dent w",
    )
    .or("tanh"),
    CRITERION,
    INTERCEPT,
    KEEP,
    Setting::new("iterations", Takes::Count, "N", "The length of annealing")
        .or("1000")
        .only_with("solver", &["anneal"]),
    Setting::new(
        "start",
        Takes::Method,
        "METHOD",
        "The method whose fit the local solver starts from",
    )
    .or_else("the maximum likelihood fit")
    .only_with("solver", &["local"]),
    MAX_SIZE,
];

fn sharpness(settings: &Settings) -> Result<Sharpness> {
    match settings.number("a") {
        Some(a) => Ok(Sharpness::Fixed(a)),
        None => settings.text("a").map_or(Ok(Sharpness::Auto), |word| word.parse()),
    }
}

fn estimator(settings: &Settings, family: Family) -> Result<Mic> {
    let mut mic = Mic::new(family).sharpness_rule(sharpness(settings)?);
    if let Some(solver) = settings.parsed("solver") {
        mic = mic.solver(solver);
    }
    if let Some(power) = settings.count("power", u32::MAX) {
        mic = mic.power(power);
    }
    if let Some(dent) = settings.parsed("dent") {
        mic = mic.dent(dent);
    }
    if let Some(criterion) = selection::criterion(settings)? {
        mic = mic.criterion(criterion);
    }
    if let Some(iterations) = settings.count("iterations", usize::MAX) {
        mic = mic.iterations(iterations);
    }
    if let Some(size) = settings.count("max_size", usize::MAX) {
        mic = mic.max_size(size);
    }
    Ok(mic)
}

fn fit(settings: &Settings, problem: &Problem) -> Result<Estimate> {
    let mut mic = estimator(settings, problem.family)?
        .intercept(problem.intercept)
        .hierarchy(problem.hierarchy.iter().copied())
        .invariant(problem.is_invariant)
        .keep(problem.keep.iter().copied())
        .by_relevance(problem.order_by_relevance)
        .seed(problem.streams.seed());
    if let Some(groups) = problem.groups {
        mic = mic.groups(groups.iter().copied());
    }
    if let Some(start) = &problem.start {
        let intercept = if problem.has_intercept() { start.intercept() } else { 0.0 };
        mic = mic.start(Model::new(problem.family, intercept, start.coefficients().to_owned()));
    }
    let fit = mic.fit_sample(&problem.sample())?;

    let mut estimate = Estimate::of(&fit, problem.has_intercept());
    estimate.objective = Some(fit.objective());
    estimate.sharpness = (sharpness(settings)? == Sharpness::Auto).then(|| fit.sharpness());
    if let Some(intercept) = &mut estimate.intercept {
        intercept.gamma = Some(fit.intercept_gamma());
    }
    for (slope, &gamma) in estimate.slopes.iter_mut().zip(fit.gamma()) {
        slope.gamma = Some(gamma);
    }
    estimate.annotate(fit.inference(), |coefficient| &mut coefficient.wald);
    estimate.tests = Tests::Unavailable;
    if let Some(inference) = fit.gamma_inference() {
        estimate.annotate(inference, |coefficient| &mut coefficient.gamma_wald);
        estimate.tests = Tests::Gamma;
    }
    if let Some(context) = &problem.report_context {
        estimate.report = report(&fit, &estimate, settings, problem, context)?;
    }
    selective::add(&mut estimate, problem, || mic.selective(&problem.sample(), &fit));
    Ok(estimate)
}

fn report(
    fit: &MicFit,
    estimate: &Estimate,
    settings: &Settings,
    problem: &Problem,
    context: &ReportContext,
) -> Result<Report> {
    let (mut report, criterion) = selection::report(estimate, settings, problem, context)?;
    report.facts.push(("a", json!(fit.sharpness())));
    report.covariance = fit.covariance();
    if estimate.tests != Tests::Gamma {
        let cause = why_no_test(fit, problem);
        report.warn("no-gamma-test", format!("the test on γ is unavailable, as {cause}"));
    }
    let power = settings.count("power", u32::MAX).unwrap_or(1);
    if let Some(message) = cheap_terms(fit, power, context) {
        report.warn("partial-penalty", message);
    }
    let word = |name| settings.text(name).unwrap_or_default();
    let dent = settings.given("dent").map(|dent| format!(", dent {dent}")).unwrap_or_default();
    let a = estimate
        .sharpness
        .map_or_else(|| exact(fit.sharpness()), |a| format!("{} (auto)", significant(a, 4)));
    report.description = Some(format!(
        "{criterion}, a = {a}, power {power}{dent}, solver {}{}. {IGNORES_SELECTION}.",
        word("solver"),
        context.scale
    ));
    Ok(report)
}

fn why_no_test(fit: &MicFit, problem: &Problem) -> String {
    match (problem.units().map_or(0, |units| units.informative()), problem.p()) {
        (n, p) if p >= n && problem.family.has(Ability::Survival) => {
            format!("{n} events are too few for the full model's {p} columns")
        }
        (n, p) if p + 1 >= n => format!("{n} rows are too few for the full model's {p} columns"),
        _ if fit.warnings().contains(&Warning::PerfectFit) => "the fit is perfect".to_owned(),
        _ => "the full model's information matrix is singular".to_owned(),
    }
}

/// A coefficient well under 1/√a pays only the share w(γ) of λ₀. When a Gaussian response has little
/// noise, even a spurious term is that small and yet lowers ln RSS enough to be selected.
fn cheap_terms(fit: &MicFit, power: u32, context: &ReportContext) -> Option<String> {
    let share =
        |j: usize| libm::pow(fit.coefficients()[j] / fit.gamma()[j], 1.0 / f64::from(power));
    let cheap = fit.support().into_iter().filter(|&j| share(j) < 0.5);
    let names = some_of(cheap.map(|j| context.names[j]));
    (!names.is_empty()).then(|| {
        format!(
            "some terms are so small that they pay under half of the penalty, and may be noise \
             ({names}); a larger {}, or {}, charges them in full",
            context.syntax.of("a"),
            context.syntax.with("method", "bic")
        )
    })
}

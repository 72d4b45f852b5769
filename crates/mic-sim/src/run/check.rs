//! Checks what a generator has drawn. A wrong shape stops the run, and a wrong number costs the replicate.

use mic_core::{Ability, Family, Layout};

use crate::roles::{DrawRequest, Failure, FailureKind, Replicate, SimulatedData};

pub fn replicate(replicate: &Replicate, request: &DrawRequest) -> Result<(), Failure> {
    let Replicate { training, truth, test, groups } = replicate;
    let p = training.x.ncols();
    if p == 0 || test.as_ref().is_some_and(|test| test.x.nrows() == 0) {
        return Err(Failure::new(
            FailureKind::Setup,
            "the generator drew no columns, or an empty test sample",
        ));
    }
    sample(training, request.family, request.n, p)?;
    count(
        "true slopes",
        Some(truth.count()),
        p * Layout::new(request.family, p).predictors().count(),
    )?;
    count("labels of groups", groups.as_ref().map(Vec::len), p)?;
    if let Some(test) = test {
        count("columns in the test sample", Some(test.x.ncols()), p)?;
        count("means in the test sample", Some(test.mean.len()), test.x.nrows())?;
    }
    if truth.signals().iter().any(|(_, slope)| !slope.is_finite()) || truth.intercept.is_nan() {
        return Err(Failure::new(FailureKind::Invalid, "a true coefficient is not finite"));
    }
    Ok(())
}

pub fn validation(
    data: &SimulatedData,
    replicate: &Replicate,
    request: &DrawRequest,
) -> Result<(), Failure> {
    /// Fewer rows can be drawn twice by chance.
    const FEWEST_ROWS: usize = 10;
    let training = &replicate.training;
    if data.y.len() >= FEWEST_ROWS && data.y == training.y && data.x == training.x {
        let cause = "the generator drew the training rows again for validation: give it a `draw_validation`";
        return Err(Failure::new(FailureKind::Setup, cause));
    }
    sample(data, request.family, request.validation_size, training.x.ncols())
}

/// Refuses a response that is not finite.
pub fn response(family: Family, data: &SimulatedData) -> Result<(), Failure> {
    if data.y.iter().all(|y| y.is_finite()) {
        return Ok(());
    }
    let fault = if family.is_bounded() { "mean is out of range" } else { "response overflows" };
    Err(Failure::new(FailureKind::Invalid, format!("the simulated {fault}: make `beta` smaller")))
}

fn sample(data: &SimulatedData, family: Family, n: usize, p: usize) -> Result<(), Failure> {
    count("rows", Some(data.x.nrows()), n)?;
    count("columns", Some(data.x.ncols()), p)?;
    count("responses", Some(data.y.len()), n)?;
    let statuses = data.status.as_ref().map_or(0, Vec::len);
    count("values of `status`", Some(statuses), if family.has(Ability::Survival) { n } else { 0 })?;
    count("labels of clusters", data.clusters.as_ref().map(Vec::len), n)?;
    count("weights", data.weights.as_ref().map(|weights| weights.len()), n)
}

fn count(what: &str, found: Option<usize>, wanted: usize) -> Result<(), Failure> {
    match found {
        Some(found) if found != wanted => Err(Failure::new(
            FailureKind::Setup,
            format!("the generator drew {found} {what} instead of {wanted}"),
        )),
        _ => Ok(()),
    }
}

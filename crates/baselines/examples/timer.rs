//! Our side of `scripts/benchmark.sh`: times one method on each data set in a file.
//!
//! `timer METHOD FAMILY FILE N P`. The file holds little-endian doubles: for each data set, the
//! columns of X and then y, in which a censored time is negative. Each output line holds the seconds for one
//! fit, and then its answer.

use std::time::{Duration, Instant};
use std::{env, fs};

use baselines::{
    BestSubset, Criterion, Estimator, Family, Fitted, Intercept, Penalised, Penalty, Sample, Tuning,
};
use mic_core::{Mic, Model, Solver};
use ndarray::{ArrayView1, ArrayView2, ShapeBuilder};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A quick fit is repeated for this long, and its mean time is reported.
const LONG_ENOUGH: Duration = Duration::from_millis(20);

fn main() -> Result<()> {
    let [_, method, family, file, n, p] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: timer METHOD FAMILY FILE N P".into());
    };
    let (family, n, p): (Family, usize, usize) = (family.parse()?, n.parse()?, p.parse()?);
    let values: Vec<_> =
        fs::read(file)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    for (index, set) in values.chunks_exact(n * (p + 1)).enumerate() {
        let (x, y) = (ArrayView2::from_shape((n, p).f(), set)?, ArrayView1::from(&set[n * p..]));
        let (times, status) = (y.abs(), Vec::from_iter(y.iter().map(|&time| time > 0.0)));
        let sample = match family.has(mic_core::Ability::Survival) {
            true => Sample::new(x.view(), times.view()).status(&status),
            false => Sample::new(x.view(), y.view()),
        };
        if index == 0 {
            fit(method, family, &sample, (n, p))?;
        }
        let (start, mut repeats, mut answer) = (Instant::now(), 0, Vec::new());
        while repeats == 0 || start.elapsed() < LONG_ENOUGH {
            (repeats, answer) = (repeats + 1, fit(method, family, &sample, (n, p))?);
        }
        answer.insert(0, start.elapsed().as_secs_f64() / f64::from(repeats));
        println!(
            "{}",
            answer.iter().map(|value| format!("{value:e}")).collect::<Vec<_>>().join(" ")
        );
    }
    Ok(())
}

/// λ or the objective, then the intercept and the coefficients; for a path, that at each λ.
fn fit(method: &str, family: Family, sample: &Sample, (n, p): (usize, usize)) -> Result<Vec<f64>> {
    let row = |first: f64, model: &Model| {
        Vec::from_iter(
            [first, model.intercept()].into_iter().chain(model.coefficients().iter().copied()),
        )
    };
    let mic =
        |settings: Mic| settings.fit_sample(sample).map(|fit| row(fit.objective(), fit.model()));
    let paper = Mic::new(family).intercept(Intercept::Absent).sharpness(10.0).power(3);
    Ok(match method {
        "cv-lasso" => {
            let folds = (0..n).map(|i| i % 10);
            let lasso = Penalised::new(family, Penalty::Lasso).fold_labels(folds);
            // On wide data the default leaves a little more error than glmnet's does.
            let fit = if p >= n { lasso.tolerance(1e-4) } else { lasso }.fit_sample(sample)?;
            row(fit.lambda(), fit.model())
        }
        "cv-scad" | "cv-mcp" => {
            let penalty = if method == "cv-scad" { Penalty::SCAD } else { Penalty::MCP };
            let folds = (0..n).map(|i| i % 10);
            let fit = Penalised::new(family, penalty).fold_labels(folds).fit_sample(sample)?;
            row(fit.lambda(), fit.model())
        }
        "scad-path" | "mcp-path" => {
            let penalty = if method == "scad-path" { Penalty::SCAD } else { Penalty::MCP };
            let fit = Penalised::new(family, penalty).tuning(Tuning::Bic).fit_sample(sample)?;
            let steps = fit.path().lambdas().iter().enumerate();
            let rows =
                steps.filter_map(|(step, &lambda)| Some(row(lambda, &fit.path().model(step)?)));
            rows.flatten().collect()
        }
        "best-subset" => {
            let fit = BestSubset::new(family).fit_sample(sample)?;
            row(fit.objective(), fit.model())
        }
        "mic-paper" => mic(paper)?,
        "mic-anneal" => mic(paper.solver(Solver::Anneal))?,
        "mic" => mic(Mic::new(family))?,
        "mic-ebic" => mic(Mic::new(family).criterion(Criterion::Ebic))?,
        _ => return Err(format!("no method is called {method}").into()),
    })
}

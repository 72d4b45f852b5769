//! MIC and best subset on a likelihood that the libraries do not have: regression with t errors.
//!
//! Run it with `cargo run -p baselines --example own_likelihood`.

mod student;

use baselines::BestSubset;
use mic_core::Mic;
use mic_engine::random::Random;
use ndarray::{Array1, Array2};
use student::StudentRegression;

fn main() -> mic_core::Result<()> {
    // Of eight predictors the first and the fourth matter, and the errors have heavy tails.
    let (n, mut random) = (100, Random::new([1; 32]));
    let x = Array2::from_shape_fn((n, 9), |(_, j)| if j == 0 { 1.0 } else { random.normal() });
    let y =
        Array1::from_shape_fn(n, |i| 2.0 + x[(i, 1)] - 0.5 * x[(i, 4)] + 0.5 * random.student(3.0));
    let model = StudentRegression::new(x, y);

    let mic = Mic::default().fit_likelihood(&model, n)?;
    let subset = BestSubset::default().fit_likelihood(&model, n)?;
    for (method, fit) in [("MIC", mic), ("Best subset", subset)] {
        println!("{method} selects columns {:?}, at a BIC of {:.3}", fit.support, fit.objective);
        for block in &fit.blocks {
            println!(
                "  {}: {:.3}",
                block.name,
                fit.coefficients.slice(ndarray::s![block.columns.clone()])
            );
        }
        for warning in &fit.warnings {
            println!("  Warning: {warning}");
        }
    }
    Ok(())
}

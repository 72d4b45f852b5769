//! No bound inside a solver decides a fit in silence.

use baselines::{BestSubset, Estimator, Family, Fitted, Penalised, Penalty, Sample, Warning};
use mic_core::{Mic, Solver};
use ndarray::Array1;
use testkit::Design;

fn counts(intercept: f64, seed: u64) -> testkit::Case {
    let design = Design { beta: vec![0.5, 0.0, 0.0], ..Design::paper(Family::Poisson, 150) };
    design.draw_around(intercept, seed)
}

#[test]
fn annealing_reaches_any_unpenalised_intercept() {
    for (seed, exposure) in (0..).zip([-25.0, -9.0, 10.9, 11.0, 11.1, 12.5, 40.0]) {
        let mut case = counts(1.0, seed);
        case.offset.fill(exposure);
        let best = BestSubset::new(case.family).fit_sample(&case.sample()).unwrap();
        let fit = Mic::new(case.family).solver(Solver::Anneal).fit_sample(&case.sample()).unwrap();
        assert_eq!(fit.warnings(), [], "{exposure}");
        assert!((fit.coefficients()[0] - best.coefficients()[0]).abs() < 0.05, "{exposure}");
        assert!((fit.intercept() - best.intercept()).abs() < 0.05, "{exposure}");
    }
}

#[test]
fn annealing_says_when_its_box_hides_a_term() {
    let mut case = counts(1.0, 1);
    case.x.column_mut(0).mapv_inplace(|x| x * 1e-5);
    let anneal = Mic::new(case.family).solver(Solver::Anneal).sharpness(100.0);
    let fit = anneal.fit_sample(&case.sample()).unwrap();
    assert_eq!((fit.coefficients()[0], fit.warnings()), (0.0, &[Warning::AtBound][..]));
}

/// The risks are about 10⁻⁷, far under the usual bound on a held-out probability.
#[test]
fn cross_validation_tells_very_small_risks_apart() {
    let (case, trials) = (counts(3.0, 2), Array1::from_elem(150, 2e8));
    let sample = Sample::new(case.x.view(), case.y.view()).trials(trials.view());
    let fit = Penalised::new(Family::Binomial, Penalty::Lasso).fit_sample(&sample).unwrap();
    assert!((fit.coefficients()[0] - 0.5).abs() < 0.08, "{}", fit.coefficients());
}

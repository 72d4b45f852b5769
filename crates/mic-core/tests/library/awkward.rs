//! Awkward data and bad settings give a finite fit with a warning, or an error.

use mic_core::{
    Criterion, Dent, Error, Estimator, Family, Fitted, Glm, Mic, Model, Sample, Solver, Warning,
};
use ndarray::{Array2, array};
use testkit::{Case, Design};

#[test]
fn degenerate_data_never_give_nan_or_a_panic() {
    let mut fitted = [0; 4];
    for seed in 0..3000 {
        let case = Case::degenerate(seed);
        let mut check = |method: usize, fit: Result<(Model, f64), Error>| match fit {
            Ok((model, summary)) => {
                let means = model.predict(case.x.view()).unwrap();
                let finite = summary.is_finite() && means.iter().all(|mean| mean.is_finite());
                assert!(finite, "{seed}: {model:?}");
                fitted[method] += 1;
            }
            // The solvers after `search` need a fit of the full model.
            Err(Error::Unsupported(_)) if method > 1 && case.x.ncols() + 1 >= used(&case) => {}
            Err(error) => assert!(!case.has_variation(), "{seed}: {error}"),
        };
        let glm = Glm::new(case.family).fit_sample(&case.sample());
        check(0, glm.map(|fit| (fit.model().clone(), fit.bic())));
        for (method, &solver) in (1..).zip(Solver::ALL) {
            let mic = Mic::new(case.family).intercept(case.intercept).solver(solver).iterations(5);
            let fit = mic.fit_sample(&case.sample());
            check(method, fit.map(|fit| (fit.model().clone(), fit.objective())));
        }
    }
    assert!(fitted.iter().all(|&count| count > 1500), "{fitted:?}");
}

fn used(case: &Case) -> usize {
    case.weights.iter().filter(|&&weight| weight > 0.0).count()
}

#[test]
fn the_full_fit_keeps_the_first_of_aliased_columns_and_a_selection_any() {
    for &family in testkit::FAMILIES {
        let mut case = Design::paper(family, 200).draw(1);
        let sum = &case.x.column(0) + &case.x.column(1);
        case.x.column_mut(6).assign(&sum);
        case.x.column_mut(2).fill(0.1);
        case.x.column_mut(9).fill(0.0);
        let expected = [Warning::Aliased(vec![2, 6, 9])];
        let full = Glm::new(family).fit_sample(&case.sample()).unwrap();
        assert_eq!((full.warnings(), full.rank()), (&expected[..], 10));
        let without = Glm::new(family).columns(full.support()).fit_sample(&case.sample()).unwrap();
        assert!((full.coefficients()[0] - without.coefficients()[0]).abs() < 1e-9);

        let mic = Mic::new(family).fit_sample(&case.sample()).unwrap();
        assert_eq!(mic.warnings(), [Warning::Aliased(vec![2, 9])]);
        let tested = mic.gamma_inference().unwrap().slopes.iter().map(Option::is_some);
        assert!(tested.eq((0..12).map(|j| ![2, 6, 9].contains(&j))));
    }
}

#[test]
fn a_perfect_fit_selects_the_true_columns_and_offers_no_tests() {
    let mut case = Design::paper(Family::Gaussian, 50).draw(1);
    case.y = &case.x.column(1) * 2.0 - case.x.column(7) + 5.0;
    let fit = Mic::new(case.family).fit_sample(&case.sample()).unwrap();
    assert_eq!((fit.support(), fit.warnings()), (vec![1, 7], &[Warning::PerfectFit][..]));
    assert!(fit.gamma_inference().is_none() && (fit.intercept() - 5.0).abs() < 1e-5);
    let full = Glm::new(case.family).fit_sample(&case.sample()).unwrap();
    assert_eq!((full.warnings(), full.inference().intercept), (&[Warning::PerfectFit][..], None));
}

#[test]
fn every_solver_flags_separation() {
    let mut case = Design::paper(Family::Binomial, 60).draw(1);
    case.y = case.x.column(0).mapv(|x| f64::from(x > 0.0));
    for &solver in Solver::ALL {
        let fit = Mic::new(case.family).solver(solver).fit_sample(&case.sample()).unwrap();
        assert!(fit.warnings().contains(&Warning::Separation), "{solver}");
        assert_eq!(fit.warnings().contains(&Warning::AtBound), solver == Solver::Anneal);
    }
}

#[test]
fn bad_data_are_refused_with_their_place() {
    let (x, y) = (array![[1.0], [2.0], [4.0]], array![0.0, 1.0, 2.5]);
    let message =
        |family, sample: Sample<'_>| Mic::new(family).fit_sample(&sample).unwrap_err().to_string();
    let sample = Sample::new(x.view(), y.view());
    assert!(message(Family::Poisson, sample).starts_with("y[2] is 2.5"));
    assert!(message(Family::Binomial, sample).starts_with("y[2] is 2.5"));
    assert!(
        message(Family::Gaussian, sample.weights(array![1.0, -1.0, 1.0].view()))
            .starts_with("weights[1]")
    );
    assert!(
        message(Family::Gaussian, sample.offset(array![1.0].view())).contains("length of offset")
    );
    assert!(message(Family::Gaussian, sample.trials(y.view())).contains("trials"));
    let holed = array![[1.0], [f64::NAN], [4.0]];
    assert!(
        message(Family::Gaussian, Sample::new(holed.view(), y.view()))
            .starts_with("x[1, 0] is NaN")
    );
    let constant = Glm::new(Family::Gaussian).fit(x.view(), array![2.0, 2.0, 2.0].view());
    assert_eq!(constant.unwrap_err(), Error::ConstantResponse);
    let fit = Glm::new(Family::Gaussian).fit_sample(&sample).unwrap();
    assert!(fit.predict(Array2::zeros((1, 2)).view()).is_err());
}

#[test]
fn bad_settings_are_named() {
    let case = Design::paper(Family::Gaussian, 30).draw(1);
    let mic = || Mic::new(case.family);
    let bad = [
        (mic().sharpness(-1.0), "`a`"),
        (mic().power(0), "power"),
        (mic().dent(Dent::Mcp), "dent"),
        (mic().criterion(Criterion::Fixed(f64::NAN)), "criterion"),
        (mic().iterations(0), "iterations"),
        (mic().keep([12]), "keep"),
        (mic().groups([0, 1]), "groups"),
        (mic().solver(Solver::Anneal).max_size(3), "max_size"),
    ];
    for (settings, name) in bad {
        assert!(
            settings.fit_sample(&case.sample()).unwrap_err().to_string().contains(name),
            "{name}"
        );
    }
}

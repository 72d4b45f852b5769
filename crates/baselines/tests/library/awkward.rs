//! Awkward data and bad settings give a finite fit with a warning, or an error.

use baselines::{BestSubset, Error, Estimator, Family, Fitted, Penalised, Penalty, Warning};
use ndarray::Array1;
use testkit::{Case, Design};

fn fits(case: &Case) -> Vec<Result<Box<dyn Fitted>, Error>> {
    fn boxed<E: Estimator<Fit: 'static>>(
        estimator: E,
        case: &Case,
    ) -> Result<Box<dyn Fitted>, Error> {
        Ok(Box::new(estimator.fit_sample(&case.sample())?))
    }
    let penalised = [Penalty::Lasso, Penalty::SCAD, Penalty::MCP, Penalty::Ridge]
        .map(|p| Penalised::new(case.family, p).path_length(20));
    let subset = boxed(BestSubset::new(case.family), case);
    [subset].into_iter().chain(penalised.map(|estimator| boxed(estimator, case))).collect()
}

#[test]
fn degenerate_data_never_give_nan_or_a_panic() {
    let mut fitted = [0; 5];
    for seed in 0..800 {
        let case = Case::degenerate(seed);
        for (method, fit) in fits(&case).into_iter().enumerate() {
            match fit {
                Ok(fit) => {
                    let means = fit.predict(case.x.view()).unwrap();
                    assert!(means.iter().all(|mean| mean.is_finite()), "{seed}: {:?}", fit.model());
                    fitted[method] += 1;
                }
                // A path may have too few folds to cross-validate with.
                Err(Error::Unsupported(_)) if method > 0 => {}
                Err(error) => assert!(!case.has_variation(), "{seed}: {error}"),
            }
        }
    }
    assert!(fitted.iter().all(|&count| count > 400), "{fitted:?}");
}

#[test]
fn duplicate_and_constant_columns_change_nothing() {
    for &family in testkit::FAMILIES {
        let plain = Design::paper(family, 200).draw(1);
        let mut case = plain.clone();
        case.x.push_column(plain.x.column(0)).unwrap();
        case.x.push_column(Array1::from_elem(200, 0.1).view()).unwrap();
        case.groups.extend([12, 13]);
        let [plain_fits, padded] =
            [&plain, &case].map(|case| Vec::from_iter(fits(case).into_iter().flatten()));
        assert_eq!(padded[0].warnings(), [Warning::Aliased(vec![12, 13])]);
        assert_eq!(padded[0].support(), plain_fits[0].support());
        assert!(padded[1..].iter().all(|fit| fit.warnings() == [Warning::Aliased(vec![13])]));
        // The LASSO may share a coefficient between two copies in any way.
        let (lasso, shared) = (plain_fits[1].coefficients(), padded[1].coefficients());
        assert!((shared[0] + shared[12] - lasso[0]).abs() < 1e-3 && shared[13] == 0.0, "{family}");
    }
}

#[test]
fn units_and_origins_change_no_prediction() {
    for &family in testkit::FAMILIES {
        let case = Design::paper(family, 100).draw(3);
        let mut other = case.clone();
        other.x.column_mut(0).mapv_inplace(|x| x * 1e12);
        other.x.column_mut(1).mapv_inplace(|x| x * 1e-12);
        other.x.column_mut(4).mapv_inplace(|x| x + 1e6);
        for (fit, moved) in fits(&case).into_iter().zip(fits(&other)) {
            let (fit, moved) = (fit.unwrap(), moved.unwrap());
            assert_eq!(fit.support(), moved.support());
            let gap = fit.predict(case.x.view()).unwrap() - moved.predict(other.x.view()).unwrap();
            assert!(gap.iter().all(|gap| gap.abs() < 1e-4), "{family}");
        }
    }
}

#[test]
fn separation_is_flagged() {
    let mut case = Design::paper(Family::Binomial, 60).draw(1);
    case.y = case.x.column(0).mapv(|x| f64::from(x > 0.0));
    for fit in fits(&case) {
        assert!(fit.unwrap().warnings().contains(&Warning::Separation));
    }
}

#[test]
fn a_fold_without_the_rare_class_is_skipped_and_counted() {
    let mut case = Design::paper(Family::Binomial, 60).draw(1);
    case.y = Array1::from_shape_fn(60, |i| f64::from(i == 17));
    let fit = Penalised::new(case.family, Penalty::Lasso).fit_sample(&case.sample()).unwrap();
    assert!(fit.warnings().contains(&Warning::FoldsSkipped(1)));
}

#[test]
fn bad_settings_are_named() {
    let case = Design::paper(Family::Gaussian, 30).draw(1);
    let lasso = || Penalised::new(case.family, Penalty::Lasso);
    let bad = [
        (Penalised::new(case.family, Penalty::Scad(2.0)), "concavity"),
        (Penalised::new(case.family, Penalty::Mcp(f64::NAN)), "concavity"),
        (lasso().folds(1), "folds"),
        (lasso().fold_labels([0, 1]), "fold_labels"),
        (lasso().fold_labels([0; 30]), "too few folds"),
        (lasso().path_length(0), "path_length"),
        (lasso().min_ratio(1.0), "min_ratio"),
        (lasso().lambdas([0.1, 0.2]), "lambdas"),
        (lasso().keep([12]), "keep"),
        (lasso().tolerance(0.0), "tolerance"),
    ];
    for (settings, name) in bad {
        assert!(
            settings.fit_sample(&case.sample()).unwrap_err().to_string().contains(name),
            "{name}"
        );
    }
    assert!(BestSubset::new(case.family).node_budget(0).check().is_err());
}

/// Data whose Gram matrix has lost most of its digits, with the columns that truly matter.
fn delicate() -> Vec<(Case, Vec<usize>)> {
    let mut design = Design::paper(Family::Gaussian, 100);
    design.beta = vec![0.0, 0.0, 0.0, 0.0, 1.0];
    let base = design.draw(5);
    let noise = &base.y - &base.x.column(4);

    let mut cubic = base.clone();
    let years = Array1::from_shape_fn(100, |i| (i % 21) as f64 - 10.0);
    (0..3).for_each(|j| {
        cubic.x.column_mut(j).assign(&years.mapv(|t| libm::pow(t + 2010.0, j as f64 + 1.0)))
    });
    cubic.y = years.mapv(|t| t * t * t / 50.0) + &noise;

    let mut dominated = base.clone();
    dominated.y = &base.x.column(0) * 1e7 + &base.x.column(1) * 5.0 + &noise;
    vec![(cubic, vec![0, 1, 2]), (dominated, vec![0, 1])]
}

#[test]
fn nearly_collinear_and_nearly_perfect_data_keep_their_terms() {
    for (case, truth) in delicate() {
        let fit = BestSubset::new(case.family).fit_sample(&case.sample()).unwrap();
        assert_eq!((fit.support(), fit.warnings()), (truth.clone(), &[][..]));
        let kept = mic_core::Mic::new(case.family)
            .keep(truth.clone())
            .sharpness(1e9)
            .fit_sample(&case.sample());
        let lasso =
            Penalised::new(case.family, Penalty::Lasso).keep(truth).fit_sample(&case.sample());
        assert!((kept.unwrap().deviance() / fit.refit().deviance() - 1.0).abs() < 1e-6);
        assert!((lasso.unwrap().path().deviances()[0] / fit.refit().deviance() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn columns_on_the_edge_of_aliasing_are_not_proven() {
    let mut case = Design::paper(Family::Gaussian, 100).draw(1);
    let close = &case.x.column(0) + &case.x.column(11) * 2e-7;
    case.x.column_mut(11).assign(&close);
    let fit = BestSubset::new(case.family).fit_sample(&case.sample()).unwrap();
    assert_eq!((fit.is_proven(), fit.warnings()), (false, &[Warning::IllConditioned][..]));
}

#[test]
fn a_close_fit_of_proportions_does_not_end_a_path() {
    let dose = Array1::linspace(-2.0, 2.0, 9).insert_axis(ndarray::Axis(1));
    let trials = Array1::from_elem(9, 500.0);
    let deaths = dose.column(0).mapv(|dose| (500.0 * Family::Binomial.mean(1.5 * dose)).round());
    let sample = baselines::Sample::new(dose.view(), deaths.view()).trials(trials.view());
    let fit = Penalised::new(Family::Binomial, Penalty::MCP).fit_sample(&sample).unwrap();
    assert!((fit.coefficients()[0] - 1.5).abs() < 0.01 && fit.warnings().is_empty());
}

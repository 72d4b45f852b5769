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
    let penalised = [Penalty::Lasso, Penalty::SCAD, Penalty::MCP]
        .map(|p| Penalised::new(case.family, p).path_length(20));
    let subset = boxed(BestSubset::new(case.family), case);
    [subset].into_iter().chain(penalised.map(|estimator| boxed(estimator, case))).collect()
}

#[test]
fn degenerate_data_never_give_nan_or_a_panic() {
    for seed in 0..800 {
        let case = Case::degenerate(seed);
        for fit in fits(&case).into_iter().flatten() {
            assert!(
                fit.predict(case.x.view()).unwrap().iter().all(|mean| mean.is_finite()),
                "{seed}: {:?}",
                fit.model()
            );
        }
    }
}

#[test]
fn duplicate_and_constant_columns_change_nothing() {
    for &family in Family::ALL {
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
    for &family in Family::ALL {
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

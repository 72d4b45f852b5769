//! Roles that go wrong.

use mic_sim::Plan;
use mic_sim::roles::*;

use crate::common::*;

fn config(more: &str) -> String {
    format!("replicates = 12\n{SCENARIO}\nmethod = [{{ name = 'M', kind = 'own' }}]\n{more}")
}

fn zeros(_: &Problem, _: &FitRequest) -> Result<FittedModel, Failure> {
    Ok(FittedModel::new(None, [0.0; 4]))
}

/// The kind and the cause of the first failure, in a study where some fits fail and some do not.
fn first_failure(config: &str, roles: &Roles) -> (FailureKind, String) {
    let summary = run(config, roles).unwrap();
    assert!((1..12).contains(&first(&summary).failed), "{}", first(&summary).failed);
    let (_, failure) = first(&summary).first_failure.clone().unwrap();
    (failure.kind, failure.cause)
}

#[test]
fn a_fault_of_a_method_costs_one_fit_and_has_its_kind() {
    type Fault = fn() -> Result<FittedModel, Failure>;
    let faults: [(Fault, _, _); 4] = [
        (|| Err("no luck".into()), FailureKind::Error, "no luck"),
        (|| panic!("out of cheese"), FailureKind::Panic, "the method panicked: out of cheese"),
        (
            || Ok(FittedModel::new(None, [f64::NAN; 4])),
            FailureKind::Invalid,
            "a coefficient is not finite",
        ),
        (
            || Ok(FittedModel::new(None, [1.0; 3])),
            FailureKind::Invalid,
            "the fit has 3 slopes, and needs 4 in the columns' order",
        ),
    ];
    for (fault, kind, cause) in faults {
        let method = Fits(
            move |problem: &Problem, request: &FitRequest| {
                if problem.y[0] > 1.0 { fault() } else { zeros(problem, request) }
            },
        );
        assert_eq!(
            first_failure(&config(""), &roles().method("own", method)),
            (kind, cause.into())
        );
    }
}

#[test]
fn a_fault_of_a_generator_or_a_measure_is_counted_and_names_it() {
    let with_zeros = || roles().method("own", Fits(zeros));
    let unlucky = Draws(
        |request: &DrawRequest| {
            if request.number == 3 { Err("no luck".into()) } else { draw(request) }
        },
    );
    let found = first_failure(&config(""), &with_zeros().generator("own", unlucky));
    assert_eq!(found, (FailureKind::Error, "the generator failed: no luck".into()));

    let root = Scores(&[], |scoring: &Scoring| Ok(Some((scoring.training.y[0] - 1.0).sqrt())));
    let found = first_failure(
        &config("measure = [{ name = 'Root' }]"),
        &with_zeros().measure("Root", root),
    );
    assert_eq!(found, (FailureKind::Invalid, "the measure Root gave NaN".into()));
}

#[test]
fn a_draw_of_the_wrong_shape_stops_the_run() {
    type Fault = fn(&mut Replicate);
    let faults: [(Fault, _); 5] = [
        (|drawn| drawn.training.y = ndarray::Array1::zeros(39), "39 responses instead of 40"),
        (|drawn| drawn.truth = Truth::new(0.0, &[1.0]).into(), "1 true slopes instead of 4"),
        (
            |drawn| drawn.test.as_mut().unwrap().x = ndarray::Array2::zeros((500, 5)),
            "5 columns in the test",
        ),
        (
            |drawn| drawn.training.status = Some(vec![true; 40]),
            "40 values of `status` instead of 0",
        ),
        (|drawn| drawn.groups = Some(vec![0]), "1 labels of groups instead of 4"),
    ];
    for (fault, cause) in faults {
        let generator = Draws(move |request: &DrawRequest| {
            let mut replicate = draw(request)?;
            fault(&mut replicate);
            Ok(replicate)
        });
        let error = error(run(
            &config(""),
            &roles().generator("own", generator).method("own", Fits(zeros)),
        ));
        assert!(
            error.contains(" of A, n = 40: the generator drew") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn what_a_study_cannot_give_is_an_error_and_no_number() {
    let random = Draws(|request: &DrawRequest| {
        let truth = Truth::new(0.0, &[request.random("slopes").normal(), 0.0, 0.0, 0.0]);
        draw(request).map(|drawn| Replicate::new(drawn.training, truth))
    });
    let greedy = Scores(&[], |scoring: &Scoring| Ok(Some(scoring.test()?.mean[0])));
    let roles =
        roles().generator("own", random).method("own", Fits(zeros)).measure("Greedy", greedy);
    let of_method = |keys| config("").replace("kind = 'own'", keys);
    for (config, cause) in [
        (config("tables = ['estimation']"), "needs the same true slopes in every replicate"),
        (config("measure = [{ name = 'Greedy' }]"), "add `Need::TestSample` to its `needs`"),
        (
            of_method("kind = 'lasso', tuning = 'validation'"),
            "needs a `draw_validation` of its own",
        ),
        (of_method("kind = 'mic', sandwich = 'clusters'"), "the generator draws no clusters"),
        (of_method("kind = 'mic', weights_as = 'sampling'"), "the generator draws no weights"),
    ] {
        let error = error(run(&config, &roles));
        assert!(error.contains(cause), "{error}");
    }
    assert!(run(&config(""), &roles).is_ok());
}

#[test]
fn a_config_that_misnames_a_role_is_refused_at_its_line() {
    let nothing = || Scores(&[], |_: &Scoring| Ok(None));
    let roles = roles().method("own", Fits(zeros)).measure("fdr", nothing());
    for (config, cause) in [
        (
            config("").replace("generator = 'own'", "generator = 'onw'"),
            ":2: `generator` takes one of \"own\"",
        ),
        (config("").replace("n = 40", "n = 40, rho = 0.5"), ":2: `rho` does not apply"),
        (
            config("measure = [{ name = 'fdr' }]"),
            ":4: the measure \"fdr\" is the name of a built-in",
        ),
        (config("measure = [{ name = 'Sign' }]"), ":4: the measure \"Sign\" is not supplied"),
        (config("measure = [{ name = '../a' }]"), "only letters, digits and underscores"),
    ] {
        let error = error(Plan::parse(&config, &roles));
        assert!(error.contains(cause), "{error}");
    }
    let error = error(Plan::parse(&config(""), &roles.method("Best_Subset", Fits(zeros))));
    assert!(error.contains("another kind's name"), "{error}");
}

#[test]
fn a_failure_that_an_earlier_release_stored_has_its_kind() {
    for (cause, is_lost) in [
        ("the method to start from failed: the worker ended without a reply (signal: 9)", true),
        ("the worker gave no reply within its timeout of 5 s", true),
        ("the worker reported: the worker ended without a reply", false),
    ] {
        let stored: Failure =
            serde_json::from_value(serde_json::json!({ "cause": cause })).unwrap();
        assert_eq!(stored.is_lost(), is_lost, "{cause}");
    }
    // The words of a new one decide nothing.
    let new = serde_json::to_value(Failure::from("the worker ended without a reply")).unwrap();
    assert!(!serde_json::from_value::<Failure>(new).unwrap().is_lost());
}

#[test]
fn impossible_inference_is_a_failure_and_no_miss_of_an_interval() {
    type Edit = fn(&mut FittedModel);
    let with = |edit: Edit| {
        let method = Fits(move |_: &Problem, _: &FitRequest| {
            let mut fit = FittedModel::new(None, [2.0, 0.0, 0.0, 0.0]);
            edit(&mut fit);
            Ok(fit)
        });
        let summary =
            run(&config("tables = ['estimation', 'tests']"), &roles().method("own", method));
        first(&summary.unwrap()).clone()
    };
    let faults: [Edit; 4] = [
        |fit| fit.slopes[0].1.se = Some(-1.0),
        |fit| (fit.slopes[0].1.lower, fit.slopes[0].1.upper) = (Some(3.0), Some(1.0)),
        |fit| fit.slopes[0].1.p = Some(5.0),
        |fit| fit.df = Some(0.0),
    ];
    assert_eq!(faults.map(|fault| with(fault).failed), [12; 4]);
    assert_eq!(value(&with(|fit| fit.slopes[0].1.lower = Some(1.0)), "Coverage", Some(0)), None);
    let tested = with(|fit| fit.slopes[0].1.p = Some(0.01));
    assert_eq!((value(&tested, "Reject", Some(0)), tested.warnings.len()), (Some(1.0), 0));
}

#[test]
fn a_method_is_never_validated_on_its_training_rows() {
    let by_number = Draws(|request: &DrawRequest| {
        let x =
            ndarray::Array2::from_shape_fn((40, 4), |(i, j)| ((i + request.number) * j % 7) as f64);
        let y = x.column(1).to_owned();
        Ok(Replicate::new(SimulatedData::new(x, y), Truth::new(0.0, &BETA)))
    });
    let config = config("").replace("kind = 'own'", "kind = 'lasso', tuning = 'validation'");
    assert!(
        error(run(&config, &roles().generator("own", by_number)))
            .contains("the training rows again")
    );
}

//! Supplied roles, against numbers that are worked out by hand.

use std::sync::{Arc, Mutex};

use mic_sim::roles::*;

use crate::common::*;

const FIXED: [f64; 4] = [1.5, 0.5, 0.0, 0.0];

fn fixed(_: &Problem, _: &FitRequest) -> Result<FittedModel, Failure> {
    Ok(FittedModel::new(Some(0.25), FIXED))
}

#[test]
fn the_built_in_measures_score_a_supplied_generator_and_method() {
    let config = format!(
        "replicates = 30\ntest_size = 20000\ntables = ['selection', 'accuracy', 'estimation']
         {SCENARIO}\nmethod = [{{ name = 'Fixed', kind = 'fixed' }}]"
    );
    let summary = run(&config, &roles().method("fixed", Fits(fixed))).unwrap();
    let whole = |measure| value(first(&summary), measure, None);
    assert_eq!(["Size", "FP", "FN", "FPR", "F1"].map(whole), [2.0, 1.0, 1.0, 0.5, 0.5].map(Some));
    assert_eq!([0, 2].map(|j| value(first(&summary), "Bias", Some(j))), [Some(-0.5), Some(1.0)]);
    assert_eq!(summary.parts[0].cells[0].terms, ["x1", "x2", "x3", "x4"]);
    // Each column has the mean 1 and the variance 1/3. The errors are 0.25, and −0.5, 0.5 and 1.
    let risk = 1.25 * 1.25 + 1.5 / 3.0;
    assert!((whole("ME").unwrap() - risk).abs() < 0.01);
    assert!((whole("RelativeRisk").unwrap() - risk / (5.0 / 3.0)).abs() < 0.01);
    assert_eq!(whole("RTE"), None, "the generator does not give the variance of its noise");
}

#[test]
fn a_supplied_measure_has_the_mean_and_the_error_of_its_values() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let values = seen.clone();
    let first_response = Scores(&[], move |scoring: &Scoring| {
        let value = Some(scoring.training.y[0]).filter(|&y| y > 0.0);
        values.lock().unwrap().extend(value);
        Ok(value)
    });
    let config = format!(
        "replicates = 80\n{SCENARIO}\nmethod = [{{ name = 'M', kind = 'mic' }}]\nmeasure = [{{ name = 'First' }}]"
    );
    let summary = run(&config, &roles().measure("First", first_response)).unwrap();
    let values = ndarray::Array1::from(seen.lock().unwrap().clone());
    let row = first(&summary).rows.iter().find(|row| row.measure.name() == "First").unwrap();
    assert!(values.len() < 80 && row.count == values.len() && row.caveats.has_fewer_fits);
    assert_eq!(first(&summary).basis(row), (values.len(), 0));
    assert!((row.estimate.unwrap() - values.mean().unwrap()).abs() < 1e-12);
    assert!((row.mcse.unwrap() - values.std(1.0) / (row.count as f64).sqrt()).abs() < 1e-12);
}

#[test]
fn a_measure_is_given_what_it_needs_and_has_no_value_without_it() {
    let gap = Scores(&[Need::FullFit, Need::TestSample], |scoring: &Scoring| {
        let of_full = scoring.full_fit()?.predict(scoring.family, &scoring.test()?.x);
        Ok(Some((of_full - scoring.predictions()?).iter().map(|gap| gap.abs()).sum()))
    });
    let no_test = Draws(|request: &DrawRequest| {
        draw(request).map(|all| Replicate::new(all.training, all.truth))
    });
    let roles = roles().generator("untested", no_test).measure("Gap", gap);
    let config = "
        replicates = 5
        scenario = [{ name = 'A', generator = ['own', 'untested'], family = 'gaussian', n = 40 }]
        method = [{ name = 'Full', kind = 'full' }, { name = 'Oracle', kind = 'oracle' }]
        measure = [{ name = 'Gap' }]";
    let summary = run(config, &roles).unwrap();
    let [tested, untested] = &summary.parts[0].cells[..] else { panic!() };
    assert!(value(&tested.methods[0], "Gap", None).unwrap() < 1e-9);
    assert!(value(&tested.methods[1], "Gap", None).unwrap() > 1.0);
    let oracle = &untested.methods[1];
    assert_eq!(
        ["Gap", "ME", "C"].map(|measure| value(oracle, measure, None)),
        [None, None, Some(1.0)]
    );
}

#[test]
fn options_are_axes_and_a_built_in_method_can_start_from_a_supplied_one() {
    let scaled = Draws(|request: &DrawRequest| {
        let mut replicate = draw(request)?;
        replicate.training.y *= request.options["scale"].as_f64().unwrap();
        Ok(replicate)
    });
    let config = "
        replicates = 40
        tables = ['estimation']
        [[scenario]]
        name = 'A'
        generator = 'scaled'
        family = 'gaussian'
        n = 400
        options = { scale = [1, 3] }
        [[method]]
        name = 'Fixed'
        kind = 'fixed'
        [[method]]
        name = 'Local'
        kind = 'mic'
        solver = 'local'
        start = 'Fixed'
        [[method]]
        name = 'Validated'
        kind = 'lasso'
        tuning = 'validation'";
    let summary =
        run(config, &roles().generator("scaled", scaled).method("fixed", Fits(fixed))).unwrap();
    for (cell, bias) in summary.parts[0].cells.iter().zip([0.0, 4.0]) {
        for method in &cell.methods[1..] {
            let found = value(method, "Bias", Some(0)).unwrap();
            assert!(method.failed == 0 && (found - bias).abs() < 0.3, "{}: {found}", method.name);
        }
    }
    assert_eq!(summary.parts[0].cells[1].label(), "A, n = 400, options.scale = 3");
}

/// Fills all three roles, with a number that stands for its code.
#[derive(Clone, Copy)]
struct Edited(u8);

impl Generator for Edited {
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure> {
        draw(request)
    }

    fn version(&self) -> String {
        self.0.to_string()
    }
}

impl Method for Edited {
    fn fit(&self, problem: &Problem, request: &FitRequest) -> Result<FittedModel, Failure> {
        fixed(problem, request)
    }

    fn version(&self) -> String {
        self.0.to_string()
    }
}

impl Measure for Edited {
    fn score(&self, _: &Scoring) -> Result<Option<f64>, Failure> {
        Ok(Some(self.0.into()))
    }

    fn version(&self) -> String {
        self.0.to_string()
    }
}

#[test]
fn a_folder_never_mixes_two_versions_of_a_role() {
    let path = tempfile::tempdir().unwrap();
    let config = format!(
        "replicates = 3\n{SCENARIO}\nmethod = [{{ name = 'M', kind = 'own' }}]\nmeasure = [{{ name = 'V' }}]"
    );
    let with = |[generator, method, measure]: [u8; 3]| {
        let roles =
            Roles::default().generator("own", Edited(generator)).method("own", Edited(method));
        run_in(path.path(), &config, &roles.measure("V", Edited(measure)))
    };
    assert_eq!(value(first(&with([1, 1, 1]).unwrap()), "V", None), Some(1.0));
    assert!(error(with([2, 1, 1])).contains("scenario \"A\": version was 1 and is now 2"));
    assert!(error(with([1, 2, 1])).contains("method \"M\": version was 1 and is now 2"));
    assert_eq!(value(first(&with([1, 1, 2]).unwrap()), "V", None), Some(2.0));
}

#[test]
fn a_supplied_method_fits_real_data() {
    let file = testkit::root().join("configs/data/diabetes.csv");
    let bmi_alone = Fits(|problem: &Problem, _: &FitRequest| {
        let x = problem.x.column(2);
        let slope = x.dot(&problem.y) / x.dot(&x);
        Ok(FittedModel::new(None, (0..problem.x.ncols()).map(|j| f64::from(j == 2) * slope)))
    });
    let config = format!(
        "data = [{{ name = 'D', file = {file:?}, family = 'gaussian', response = 'y' }}]
         method = [{{ name = 'Own', kind = 'own' }}, {{ name = 'One', kind = 'best-subset', max_size = 1 }}]"
    );
    let summary = run(&config, &roles().method("own", bmi_alone)).unwrap();
    let [supplied, built_in] = &summary.parts[0].cells[0].methods[..] else { panic!() };
    for (measure, term) in [("beta", Some(3)), ("BIC", None)] {
        let [ours, theirs] =
            [supplied, built_in].map(|method| value(method, measure, term).unwrap());
        assert!(theirs > 0.5 && (ours - theirs).abs() < 1e-9, "{measure}: {ours}, {theirs}");
    }
}

use mic_core::Family;
use ndarray::{Array1, Array2, array};

use super::*;

#[test]
fn a_key_at_its_default_leaves_the_definition_alone() {
    let plain = recipe("kind = 'mic'");
    assert_eq!(plain.definition().to_string(), "kind = mic");
    let defaults = "a = 'n'\npower = 1.0\ndent = 'TANH'\nsolver = 'search'\nkeep = []";
    assert_eq!(
        recipe(&format!("kind = 'MIC'\nintercept = 'unpenalised'\n{defaults}")).id,
        plain.id
    );
    let tuned = recipe("power = 3\nkeep = [4, 2]\nkind = 'mic'\na = 10.0");
    assert_eq!(tuned.definition().to_string(), "a = 10, keep = [2, 4], kind = mic, power = 3");
}

#[test]
fn every_setting_is_part_of_the_definition() {
    let settings = [
        ("mic", "a = 5|power = 2|dent = 'mollifier'|criterion = 'aic'|criterion = 3|keep = [1]"),
        ("mic", "intercept = 'none'|intercept = 'penalised'|max_size = 2|solver = 'anneal'"),
        ("mic", "solver = 'anneal'\niterations = 5|solver = 'local'|"),
        (
            "best-subset",
            "criterion = 'ebic'|intercept = 'none'|keep = 1|max_size = 2|node_budget = 9|",
        ),
        ("scad", "concavity = 4|tuning = 'bic'|folds = 5|path_length = 9|min_ratio = 0.1|keep = 1"),
        ("scad", "lambdas = [2, 1]|tolerance = 1e-9|predict = 'slopes'|"),
        ("command", "command = 'a'|command = ['a', 'b']|command = 'a'\noptions = { k = 1 }"),
        ("command", "command = 'a'\nfolds = 3|command = 'a'\ntimeout = 3"),
    ];
    let mut seen = std::collections::BTreeSet::new();
    for (kind, list) in settings {
        for setting in list.split('|') {
            assert!(seen.insert(recipe(&format!("kind = '{kind}'\n{setting}")).id), "{setting}");
        }
    }
}

#[test]
fn a_timeout_does_not_change_a_workers_seeds() {
    let stream = |extra| recipe(&format!("kind = 'command'\ncommand = 'a'\n{extra}")).stream;
    assert_eq!(stream("timeout = 5"), stream(""));
    assert_ne!(stream("options = { k = 1 }"), stream(""));
}

/// Orthogonal columns of ±1, and y = 2·x₁ + 0.1·x₂ + 0.5·x₁x₂.
fn orthogonal() -> (Array2<f64>, Array1<f64>) {
    let x = Array2::from_shape_fn((16, 2), |(i, j)| if (i >> j) & 1 == 0 { 1.0 } else { -1.0 });
    let y = x.rows().into_iter().map(|x| 2.0 * x[0] + 0.1 * x[1] + 0.5 * x[0] * x[1]).collect();
    (x, y)
}

fn fit(table: &str) -> Estimate {
    let (x, y) = orthogonal();
    let problem = Problem::new(Family::Gaussian, x.view(), y.view(), 1);
    let mut estimate = Fitter::default().fit(&recipe(table), &problem).unwrap();
    estimate.compact();
    estimate
}

#[test]
fn the_full_model_has_students_tests_and_intervals() {
    let estimate = fit("kind = 'full'\nintercept = 'none'");
    // RSS = 4 on 14 degrees of freedom. R: qt(0.975, 14) and 2 * pt(-0.1 / se, 14).
    let se = (4.0f64 / 14.0 / 16.0).sqrt();
    assert!((estimate.interval(0).unwrap().1 - (2.0 + 2.144_786_688 * se)).abs() < 1e-8);
    assert!((estimate.p_value(1).unwrap() - 0.466_646_548).abs() < 1e-8);
    assert_eq!(estimate.intercept, None);
}

#[test]
fn a_column_that_is_left_out_is_tested_and_not_rejected() {
    for kind in ["mic", "best-subset"] {
        let estimate = fit(&format!("kind = '{kind}'"));
        assert_eq!(estimate.slopes.len(), 1, "{estimate:?}");
        assert!(estimate.p_value(0).unwrap() < 1e-6);
        assert_eq!((estimate.p_value(1), estimate.interval(1)), (Some(1.0), None));
    }
    assert_eq!(fit("kind = 'lasso'\nfolds = 4").p_value(1), None);
}

#[derive(Debug)]
struct Broken(fn() -> f64);

impl Procedure for Broken {
    fn fit(&self, _: &Problem, _: u64, _: &mut Fitter) -> Result<Estimate, Failure> {
        let term = Term { beta: self.0(), ..Term::default() };
        Ok(Estimate { slopes: vec![(0, term)], ..Estimate::default() })
    }
}

#[test]
fn a_panic_or_a_nan_is_a_failure_with_its_cause() {
    let (x, y) = (array![[1.0]], array![1.0]);
    let problem = Problem::new(Family::Gaussian, x.view(), y.view(), 1);
    let mut fitter = Fitter::default();
    let mut cause = |broken| {
        let recipe = Recipe { procedure: Arc::new(Broken(broken)), ..recipe("kind = 'full'") };
        fitter.fit(&recipe, &problem).unwrap_err().cause
    };
    assert_eq!(cause(|| panic!("out of cheese")), "the method panicked: out of cheese");
    assert_eq!(cause(|| f64::NAN), "a coefficient is not finite");
}

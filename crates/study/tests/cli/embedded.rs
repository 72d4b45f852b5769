//! A folder that a program with roles of its own has written, in the hands of `study`.

use mic_sim::roles::*;
use mic_sim::store::Discard;
use mic_sim::{Folder, Interrupt, Plan};
use ndarray::Array2;

use crate::common::Sandbox;
use crate::designs::sheet::Sheet;
use crate::reproducibility::files;

const CONFIG: &str = "
replicates = 20
tables = ['selection', 'estimation']
scenario = [{ name = 'A', generator = 'uniform', family = 'gaussian', n = [30, 60, 90] }]
method = [{ name = 'MIC', kind = 'mic' }, { name = 'Full', kind = 'full' }]
measure = [{ name = 'Share_kept' }]";

struct Uniform;
impl Generator for Uniform {
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure> {
        let mut random = request.random("training");
        let x = Array2::from_shape_simple_fn((request.n, 3), || random.uniform());
        let y = x.column(0).mapv(|x| 2.0 * x + random.normal());
        Ok(Replicate::new(SimulatedData::new(x, y), Truth::new(0.0, &[2.0, 0.0, 0.0])))
    }
}

struct ShareKept;
impl Measure for ShareKept {
    fn score(&self, scoring: &Scoring) -> Result<Option<f64>, Failure> {
        Ok(Some(scoring.fit.selected().count() as f64 / 3.0))
    }
}

#[test]
fn a_report_shows_a_supplied_measure_without_the_program_that_supplied_it() {
    let sandbox = Sandbox::new();
    let roles = Roles::default().generator("uniform", Uniform).measure("Share_kept", ShareKept);
    let (plan, pool) = (Plan::parse(CONFIG, &roles).unwrap(), mic_sim::thread_pool(None).unwrap());
    let mut folder = Folder::open(&sandbox.path("out"), &plan, None, &Discard::default()).unwrap();
    mic_sim::run(&plan, Some(&mut folder), &pool, &Interrupt::default(), drop).unwrap();
    drop(folder);

    assert!(sandbox.succeed(&["report", "out"]).stdout.contains("Share_kept"));
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    let of_mic =
        |measure| summary.one(&format!("method=MIC,n=30,measure={measure}")).number("estimate");
    assert!((3.0 * of_mic("Share_kept") - of_mic("Size")).abs() < 1e-12);
    let written = files(&sandbox.path("out"));
    for name in ["measures.tex", "estimation.md", "figures/share-kept-along-n.png"] {
        assert!(written.contains_key(name), "{name}: {:?}", written.keys());
    }
    let is_foreseen =
        |name: &String| name.contains(".json") || mic_report::may_write(&plan.outline(), name);
    assert!(written.keys().all(is_foreseen));
}

#[test]
fn the_command_says_that_it_has_no_such_roles() {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", CONFIG);
    let said = sandbox.refuse(&["study.toml"]);
    assert!(said.contains("study.toml:4") && said.contains("library mic-sim"), "{said}");
}

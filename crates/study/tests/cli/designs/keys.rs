//! Every number has one name, and is shown so that it can be read.

use super::sheet::Sheet;
use crate::reproducibility::sandbox;

const GRID: &str = "replicates = 3\ntables = ['discovery']\n\
    scenario = [{ name = 'A', family = 'gaussian', n = 40, beta = [1, 0], rho = [0, 0.9] }]\n\
    method = [{ name = 'M', kind = 'mic', a = [10, 20] }, { name = 'F', kind = 'full' }]\n";

#[test]
fn a_published_value_belongs_to_one_point_of_the_grid() {
    let sandbox = sandbox(&format!("published = 'p.csv'\n{GRID}"));
    let publish = |rows: &str| {
        sandbox.write("p.csv", format!("scenario,n,method,term,measure,value,rho,a\n{rows}"));
    };
    publish("A,40,M,,FDR,0.1,0,10\nA,40,M,,FDR,0.3,0.90,20\n");
    sandbox.succeed(&["study.toml", "--out", "out"]);
    let sheet = Sheet::parse(&sandbox.read("out/comparison.csv"));
    let values = ["rho=0,a=10", "rho=0.9,a=20"].map(|at| sheet.one(at).number("published"));
    assert_eq!((values, sheet.0.len()), ([0.1, 0.3], 2));

    publish("A,40,M,,FDR,0.1,0,10\nA,40,M,,FDR,0.3,0,10\n");
    assert!(sandbox.refuse(&["check", "study.toml"]).contains("lines 2 and 3"));
    publish("A,40,M,,FDR,0.1,0,10\nA,40,M,,FDR,0.3,,20\n");
    assert!(
        sandbox.refuse(&["check", "study.toml"]).contains("line 3 of `published` matches both")
    );
}

#[test]
fn a_cell_has_one_reference() {
    let sandbox = sandbox("include = ['a.toml', 'b.toml']");
    sandbox.write("a.toml", format!("reference = 'F'\n{GRID}"));
    sandbox.write("b.toml", format!("reference = 'F'\n{GRID}"));
    sandbox.succeed(&["check", "study.toml"]);
    sandbox.write("b.toml", format!("reference = 'M, a = 10'\n{GRID}"));
    assert!(sandbox.refuse(&["check", "study.toml"]).contains("has the reference \"F\""));
}

#[test]
fn folds_need_cross_validation() {
    let sandbox = sandbox(&GRID.replace("'full'", "'lasso', tuning = 'bic', folds = 5"));
    assert!(sandbox.refuse(&["check", "study.toml"]).contains("`folds` has no effect"));
}

#[test]
fn tiny_numbers_are_not_shown_as_zero() {
    let sandbox = sandbox(
        "replicates = 5\ntables = ['selection']\nmethod = [{ name = 'F', kind = 'full' }]\n\
         scenario = [{ name = 'A', family = 'gaussian', n = 40, beta = [1], sigma = 1e-4 }]",
    );
    let table = sandbox.succeed(&["study.toml"]).stdout;
    assert!(table.contains("e-10") && !table.contains("0.000000"), "{table}");

    sandbox.write("d.csv", "x,y\n1,1.1\n2,2\n3,2.9\n4,4.2\n5,5\n6,5.8\n7,7.1\n8,8\n");
    sandbox.write(
        "real.toml",
        "data = [{ name = 'd', file = 'd.csv', family = 'gaussian', response = 'y' }]\n\
         method = [{ name = 'M', kind = 'mic' }]",
    );
    assert!(sandbox.succeed(&["real.toml"]).stdout.contains("<0.001"));
}

//! Measures that only some fits give, and shares of 0 or 1.
#![cfg(unix)]

use super::{run, scenario};
use crate::common::Sandbox;

/// A worker that selects the second column in 2 of its 10 fits, and covers its slope in both.
fn seldom_selected(table: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let script = r#"while read -r line; do
        id=${line#*:} && id=${id%%,*} && echo >>calls && k=$(($(wc -l <calls)))
        reply='"coefficients": [1, 0], "standard_errors": [1, null]'
        [ $k -gt 2 ] || reply="\"coefficients\": [1, 0.$k], \"standard_errors\": [1, 1]"
        echo "{\"id\": $id, $reply}"
    done"#;
    sandbox.write("worker.sh", script);
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\ncommand = ['sh', 'worker.sh']\n";
    let scenario = scenario("gaussian", "n = 20\nbeta = [1, 0.1]");
    let config = format!("replicates = 10\ntables = ['{table}']\n{scenario}{worker}");
    sandbox.write("study.toml", &config);
    sandbox.succeed(&["study.toml", "--out", "out", "--threads", "1"]);
    (sandbox, config)
}

#[test]
fn a_measure_of_some_fits_is_marked_and_shows_their_count() {
    for table in ["intervals", "performance", "standard-errors"] {
        let text = seldom_selected(table).0.read(&format!("out/{table}.md"));
        let marked = Vec::from_iter(text.lines().filter(|l| l.starts_with('|') && l.contains('†')));
        assert!(!marked.is_empty() && text.contains("Fits used"), "{text}");
        for line in marked {
            let last = line.rsplit('|').nth(1).unwrap().trim();
            assert!(line.contains("β₂") && last == "2", "{text}");
        }
    }
}

#[test]
fn a_share_of_1_has_the_distance_to_wilsons_limit_for_its_error() {
    let (sandbox, config) = seldom_selected("intervals");
    let (sheet, printed) = run(&sandbox, &config);
    // R: 1 - prop.test(n, n, conf.level = 2 * pnorm(1) - 1, correct = FALSE)$conf.int[1]
    for (term, error) in [("x1", 0.090_909_090_9), ("x2", 0.333_333_333_3)] {
        let row = sheet.one(&format!("term={term},measure=WaldCoverage"));
        assert!(row.number("estimate") == 1.0 && (row.number("mcse") - error).abs() < 1e-9);
    }
    assert!(printed.contains("1.000 (0.333)†"), "{printed}");
}

#[test]
fn the_error_of_the_model_standard_error_follows_from_numbers_in_its_table() {
    let (sandbox, config) = seldom_selected("performance");
    let (sheet, printed) = run(&sandbox, &config);
    let of = |measure| sheet.one(&format!("term=x2,measure={measure}")).number("estimate");
    // The two estimates are 0.1 and 0.2.
    assert!((of("CondEmpSE") - 0.005_f64.sqrt()).abs() < 1e-12 && printed.contains("0.071†"));
    assert!((of("RelErrorModSE") - 100.0 * (of("ModSE") / of("CondEmpSE") - 1.0)).abs() < 1e-9);
}

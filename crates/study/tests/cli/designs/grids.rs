//! Grids, includes, names and spellings.

use super::{LEAST_SQUARES, gaussian, summary};
use crate::common::Sandbox;

#[test]
fn lists_are_crossed_and_become_columns() {
    let sandbox = Sandbox::new();
    let config = "replicates = 3\ntables = ['discovery', 'times']\n\
        [[scenario]]\nname = 'S'\nfamily = 'gaussian'\nn = [20, 30]\nbeta = [[1], [1, 2]]\np = 3\nrho = [-0.2, 0, 0.5]\n\
        [[method]]\nname = 'MIC'\nkind = 'mic'\na = [5, 10]\n\
        [[method]]\nname = 'Full'\nkind = 'full'\n";
    let sheet = summary(&sandbox, config);
    let header = "scenario,n,method,term,measure,estimate,mcse,replicates,failed,beta,rho,a\n";
    assert!(sandbox.read("out/summary.csv").starts_with(header));
    assert_eq!(sheet.all("measure=TPR").len(), 2 * 2 * 3 * 3);
    let rate =
        |beta| sheet.one(&format!("n=30,beta={beta},rho=-0.2,a=,measure=FDR")).number("estimate");
    assert!((rate("[1]") - 2.0 / 3.0).abs() < 1e-12 && (rate("[1 2]") - 1.0 / 3.0).abs() < 1e-12);
    assert_eq!(sandbox.read("out/times.csv").lines().count(), 1 + 36);
    assert!(sandbox.read("out/times.md").contains("MIC, a = 10"));

    let plan = sandbox.succeed(&["check", "s.toml"]).stdout;
    assert!(
        plan.contains("S, n = 30, beta = [1 2], rho = 0.5") && plan.contains("108 fits"),
        "{plan}"
    );
}

#[test]
fn included_configs_share_replicates_and_keep_their_own_counts() {
    let sandbox = Sandbox::new();
    let body = gaussian("S", "beta = [1, 0]") + LEAST_SQUARES;
    sandbox.write("parts/few.toml", format!("replicates = 4\ntables = ['selection']\n{body}"));
    sandbox.write("parts/many.toml", format!("replicates = 9\ntables = ['tests']\n{body}"));
    let sheet = summary(
        &sandbox,
        "include = ['parts/few.toml', 'parts/many.toml', 'parts/../parts/few.toml']",
    );
    assert_eq!(sheet.one("method=Full,measure=ME").number("replicates"), 4.0);
    assert_eq!(sheet.one("method=Full,term=x2,measure=Reject").number("replicates"), 9.0);
    assert_eq!(sandbox.read("out/replicates.jsonl").lines().count(), 9);
    for (config, table) in [("few", "selection"), ("many", "tests")] {
        sandbox.succeed(&[&format!("parts/{config}.toml")]);
        let alone = sandbox.read(&format!("results/{config}/{table}.tex"));
        assert_eq!(alone, sandbox.read(&format!("out/{table}.tex")));
    }
}

#[test]
fn spelling_and_encoding_change_no_number() {
    let plain = "replicates = 5\ntables = ['selection']\n[[scenario]]\nname = 'é'\nfamily = 'poisson'\nn = 40\n\
                 beta = [1, 0]\nbinary = [2]\n[[method]]\nname = 'B'\nkind = 'best-subset'\n";
    let spelt = "replicates = 5.0\ntables = 'Selection'\n[[scenario]]\nname = 'é'\nfamily = 'POISSON'\nn = [4e1]\n\
                 beta = [1.0]\np = 2\nbinary = 2.0\n[[method]]\nname = 'B'\nkind = 'Best_Subset'\n";
    let windows = format!("\u{feff}{}", spelt.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let summaries = [plain.as_bytes(), windows.as_bytes(), &utf16].map(|config| {
        let sandbox = Sandbox::new();
        sandbox.write("s.toml", config);
        sandbox.succeed(&["s.toml"]);
        sandbox.read("results/s/summary.csv")
    });
    assert!(
        summaries.iter().all(|summary| *summary == summaries[0] && summary.contains("\né,40,B,"))
    );
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new();
    let methods = "[[method]]\nname = 'a_b & <c>|d'\nkind = 'full'\n";
    summary(
        &sandbox,
        &format!(
            "replicates = 2\ntables = 'selection'\n{}{methods}",
            gaussian("=1+1", "beta = [1]")
        ),
    );
    assert!(sandbox.read("out/summary.csv").contains("\n'=1+1,30,a_b & <c>|d,"));
    assert!(sandbox.read("out/selection.tex").contains(r"a\_b \&"));
    assert!(sandbox.read("out/selection.md").contains(r"\|d"));
    let report = sandbox.read("out/report.html");
    assert!(report.contains("a_b &amp; &lt;c&gt;|d") && !report.contains("<c>"));
}

#[test]
fn a_closed_pipe_loses_no_output() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        format!("replicates = 2\ntables = 'tests'\n{}{LEAST_SQUARES}", gaussian("S", "beta = [1]")),
    );
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status =
        sandbox.command(&["s.toml"]).stdout(writer.try_clone().unwrap()).stderr(writer).status();
    assert!(status.unwrap().success() && sandbox.path("results/s/report.html").exists());
}

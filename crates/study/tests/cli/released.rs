//! The folders and saved models of version 0.2, which wrote the fixtures here.

use crate::report::{corrected, released};
use crate::reproducibility::{fits_of, records};

#[test]
fn a_folder_of_format_2_opens_whole() {
    let sandbox = released("format-2");
    let said = sandbox.succeed(&["report", "out", "--out", "copy"]).stderr;
    assert_eq!(sandbox.read("copy/summary.csv"), corrected(&sandbox.read("out/summary.csv")));
    assert!(said.contains("First failure of Broken") && !said.contains("lacks"), "{said}");
}

#[test]
fn a_folder_of_format_2_resumes_and_knows_its_lost_fits() {
    let sandbox = released("format-2");
    let (summary, lines) = (sandbox.read("out/summary.csv"), sandbox.read("out/replicates.jsonl"));
    let said = sandbox.succeed(&["study.toml", "--out", "out"]).stderr;
    assert!(said.contains("0 to compute") && said.contains("cost 2 fits"), "{said}");
    assert_eq!(sandbox.read("out/summary.csv"), corrected(&summary));
    assert_eq!(sandbox.read("out/replicates.jsonl"), lines);

    sandbox.succeed(&["study.toml", "--out", "out", "--retry-failed"]);
    assert_eq!(sandbox.read("calls").lines().count(), 2);
    assert!(fits_of(&sandbox, "out", "Worker").iter().all(|(_, fit)| fit["status"] == "ok"));
}

#[test]
fn the_config_of_a_folder_of_format_2_gives_its_fits_again() {
    let sandbox = released("format-2");
    sandbox.succeed(&["study.toml", "--out", "new"]);
    sandbox.succeed(&["study.toml", "--out", "out", "--retry-failed"]);
    assert_eq!(records(&sandbox, "new").len(), 10);
    assert_eq!(sandbox.read("new/summary.csv"), sandbox.read("out/summary.csv"));
}

#[test]
fn a_saved_model_predicts_as_it_did() {
    let sandbox = released("models");
    for model in ["zeros", "times", "probit"] {
        let predicted = sandbox.succeed(&["predict", &format!("{model}.json"), "rows.csv"]).stdout;
        assert_eq!(predicted, sandbox.read(&format!("{model}.csv")), "{model}");
    }
}

#[test]
fn each_fit_to_real_data_has_a_new_worker() {
    let sandbox = released("format-2");
    let counting = sandbox.read("worker.sh").replace("1.$seed", "$((count += 1))");
    sandbox.write("worker.sh", counting);
    let method = "method = [{ name = 'W', kind = 'command', command = ['sh', 'worker.sh'], options = { k = [1, 2, 3] } }]";
    sandbox.write(
        "real.toml",
        format!("{}\n{method}", sandbox.read("real.toml").lines().next().unwrap()),
    );
    sandbox.succeed(&["real.toml", "--out", "new", "--threads", "1"]);
    assert_eq!(sandbox.read("new/summary.csv").matches("W,a,beta,1,").count(), 3);
}

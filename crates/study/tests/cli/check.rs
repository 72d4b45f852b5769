//! `study check` estimates a study's time.

use crate::reproducibility::{STUDY, sandbox};

#[test]
fn the_estimate_is_from_built_in_methods_and_writes_nothing() {
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\ncommand = ['sh', '-c', 'echo >ran']\n\
                  [[method]]\nname = 'L'\nkind = 'mic'\nsolver = 'local'\nstart = 'W'";
    let sandbox = sandbox(&format!("{STUDY}{worker}"));
    let printed = sandbox.succeed(&["check", "study.toml"]).stdout;
    assert!(printed.contains("Estimated time: ") && printed.contains("out workers"), "{printed}");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    assert!(!sandbox.succeed(&["check", "study.toml", "--no-fits"]).stdout.contains("Estimated"));
}

//! `study init`.

use std::fs;
use std::path::Path;

use crate::common::Sandbox;

/// Requires every file under `shipped` to be under `written` too, and counts them.
fn count_copies(shipped: &Path, written: &Path) -> usize {
    if shipped.is_file() {
        assert!(fs::read(shipped).unwrap() == fs::read(written).unwrap(), "{shipped:?}");
        return 1;
    }
    let names = fs::read_dir(shipped).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.filter(|name| name != "__pycache__");
    names.map(|name| count_copies(&shipped.join(&name), &written.join(&name))).sum()
}

#[test]
fn writes_every_shipped_file() {
    let sandbox = Sandbox::new();
    let printed = sandbox.succeed(&["init", "new/configs"]).stdout;
    let count = count_copies(&testkit::root().join("configs"), &sandbox.path("new/configs"));
    assert!(printed.starts_with(&format!("Wrote {count} files")), "{printed}");
    sandbox.succeed(&["check", "new/configs/table1.toml"]);
}

#[test]
fn keeps_a_changed_file_and_restores_a_deleted_one() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["init", "."]);
    sandbox.write("table1.toml", "# mine");
    fs::remove_file(sandbox.path("published.csv")).unwrap();
    let again = sandbox.succeed(&["init", "."]);
    assert_eq!(sandbox.read("table1.toml"), "# mine");
    assert!(again.stderr.contains("table1.toml") && again.stdout.starts_with("Wrote 1 file "));
    assert!(sandbox.path("published.csv").is_file());
    assert!(sandbox.refuse(&["init", "table1.toml"]).contains("is a file"));
}

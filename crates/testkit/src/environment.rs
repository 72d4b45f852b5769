//! What the machine has: the checkout, and the data sets that cannot be shipped.

use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;

/// The root of the workspace.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Says that the running test is skipped, or fails it under `MIC_TEST_STRICT=1`.
pub fn skip(reason: &str) {
    let strict = env::var_os("MIC_TEST_STRICT").is_some_and(|value| value == "1");
    assert!(!strict, "MIC_TEST_STRICT forbids skipping: {reason}");
    // Written to the stream itself, since the test harness swallows `eprintln!` in a passing test.
    let line = format!("SKIPPED {}: {reason}\n", thread::current().name().unwrap_or("test"));
    let _ = io::stderr().write_all(line.as_bytes());
}

/// The folder with `heart.csv` and `fish.csv`: `$MIC_DATA_DIR`, or else `data/`. Without them the
/// test is [skipped](skip).
pub fn data_dir() -> Option<PathBuf> {
    let folder = root().join(env::var_os("MIC_DATA_DIR").unwrap_or_else(|| "data".into()));
    if ["heart.csv", "fish.csv"].iter().all(|file| folder.join(file).is_file()) {
        return Some(folder);
    }
    skip("the heart and fish data are absent; scripts/fetch-data.sh downloads them");
    None
}

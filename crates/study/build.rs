//! Finds the configs that `study init` embeds, and has Cargo rebuild when one changes.

use std::env;
use std::path::PathBuf;

fn main() {
    // `configs` is a link to the workspace's folder, and `cargo package` copies what it points to.
    // Where Git cannot make links, as on Windows, it is a plain file and the workspace is at hand.
    let here = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let folder = if here.join("configs").is_dir() { "configs" } else { "../../configs" };
    println!("cargo::rerun-if-changed={folder}");
    println!("cargo::rustc-env=STUDY_CONFIGS={}", here.join(folder).display());
}

//! Holds the workspace to the layout that docs/development.md draws.
#![allow(clippy::unwrap_used)]

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use imports::{Crate, Place};

/// Each crate may use only those before it.
const CRATES: [&str; 8] = [
    "mic-engine",
    "mic-core",
    "baselines",
    "mic-model",
    "mic-read",
    "mic-sim",
    "mic-report",
    "study",
];

/// A module of `mic-sim` may use those on the lines under its own.
const LAYERS: &[&[&str]] = &[
    &["run"],
    &["summary"],
    &["store"],
    &["plan"],
    &["simulate", "workers", "measures"],
    &["design", "roles"],
    &["config", "event"],
    &["atomic", "clock"],
    &["error"],
];

/// The uses between modules that have the same parent. What a module's children use, it uses.
fn between_siblings(source: &Crate) -> BTreeSet<(Place, Place)> {
    let lift = |(from, to): (Place, Place)| {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        Some((from.get(..=shared)?.to_vec(), to.get(..=shared)?.to_vec()))
    };
    source.uses().into_iter().filter_map(lift).collect()
}

/// The uses that lie on a ring, or between two.
fn rings(source: &Crate) -> Vec<String> {
    let mut uses = between_siblings(source);
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = uses.iter().cloned().unzip();
        let before = uses.len();
        uses.retain(|(from, to)| used.contains(from) && users.contains(to));
        if uses.len() == before {
            return uses
                .iter()
                .map(|(a, b)| format!("{} → {}", a.join("::"), b.join("::")))
                .collect();
        }
    }
}

/// The uses that go up the layers, or along one.
fn upward(source: &Crate) -> Vec<String> {
    let layer = |module: &Place| {
        let found = LAYERS.iter().position(|layer| layer.contains(&module[0].as_str()));
        found.unwrap_or_else(|| panic!("{} is in no layer", module[0]))
    };
    let uses = between_siblings(source).into_iter().filter(|(from, _)| from.len() == 1);
    uses.filter(|(from, to)| layer(from) >= layer(to))
        .map(|(a, b)| format!("{} → {}", a[0], b[0]))
        .collect()
}

/// The modules whose code, apart from comments, has any of `words`.
fn modules_with(source: &Crate, words: &[&str]) -> Vec<String> {
    let has_word =
        |line: &str| !line.trim().starts_with("//") && words.iter().any(|w| line.contains(w));
    let found = source.0.iter().filter(|(_, text)| text.lines().any(has_word));
    found.map(|(module, _)| module.join("::")).collect()
}

#[test]
fn no_modules_import_each_other() {
    let found: Vec<_> = CRATES.iter().flat_map(|name| rings(&Crate::named(name))).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_module_of_mic_sim_uses_only_the_layers_under_it() {
    let sim = Crate::named("mic-sim");
    assert!(between_siblings(&sim).len() > 100, "the imports were not read");
    assert_eq!(upward(&sim), [""; 0]);
}

#[test]
fn a_ring_is_found_however_it_is_written() {
    let with = |files: &[(&str, &str)]| {
        let place = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
        Crate(files.iter().map(|(name, text)| (place(name), (*text).to_owned())).collect())
    };
    let root = ("", "mod run; mod plan; pub use run::Flag;");
    let run = ("run", "use crate::{error, plan::{self, Plan}};");
    assert!(rings(&with(&[root, run, ("plan", "// crate::run\nfn f() {}")])).is_empty());
    for plan in [
        "use crate::Flag;",
        "fn f() { say!(super::run::x()); }",
        "mod a { use super::super::run::*; }",
    ] {
        let source = with(&[root, run, ("plan", plan)]);
        assert_eq!(rings(&source), ["plan → run", "run → plan"], "{plan}");
        assert_eq!(upward(&source), ["plan → run"]);
    }
    let deep =
        [("", ""), ("plan", ""), ("plan/a", "use super::b;"), ("plan/b", "use crate::plan::a::A;")];
    assert_eq!(rings(&with(&deep)), ["plan::a → plan::b", "plan::b → plan::a"]);
}

#[test]
fn a_crate_uses_only_those_before_it() {
    for (place, name) in CRATES.iter().enumerate() {
        let manifest =
            fs::read_to_string(testkit::root().join(format!("crates/{name}/Cargo.toml")));
        let manifest = manifest.unwrap();
        let needed = manifest.split("[dev-dependencies]").next().unwrap();
        let uses = |other: &&&str| needed.contains(&format!("\n{other}.workspace"));
        assert_eq!(CRATES[place..].iter().find(uses), None, "{name}");
        assert!(place == 0 || CRATES[..place].iter().any(|other| uses(&other)), "{name}");
    }
    let folders = fs::read_dir(testkit::root().join("crates")).unwrap();
    assert_eq!(folders.count(), CRATES.len() + 1, "a crate besides testkit is not listed");
}

#[test]
fn only_the_program_prints_or_takes_over_the_process() {
    let printing = ["println!", "print!", "io::stdout", "io::stderr", "ProgressBar::n"];
    assert_eq!(modules_with(&Crate::named("study"), &printing), ["console"]);
    let of_process = ["signal_hook", "set_hook", "build_global", "process::exit", "clap::"];
    for name in &CRATES[..7] {
        let mut found = modules_with(&Crate::named(name), &[&printing[..], &of_process].concat());
        // A program may ask for a child process that decodes a file, answers on its output and exits.
        found.retain(|module| (*name, module.as_str()) != ("mic-read", "stored::child"));
        assert_eq!(found, [""; 0], "{name}");
    }
}

#[test]
fn the_numerical_libraries_do_no_input_or_output() {
    for name in &CRATES[..4] {
        let found = modules_with(&Crate::named(name), &["std::fs", "std::io", "toml::"]);
        assert_eq!(found, [""; 0], "{name}");
    }
}

#[test]
fn a_run_knows_no_built_in_role_and_a_report_fits_nothing() {
    let sim = Crate::named("mic-sim");
    let is_in_run = |module: &Place| module.first().is_some_and(|top| top == "run");
    let is_a_role = |module: &Place| {
        module.first().is_some_and(|top| ["simulate", "workers"].contains(&top.as_str()))
    };
    let mut uses = sim.uses();
    uses.retain(|(from, to)| is_in_run(from) && !from.contains(&"tests".into()) && is_a_role(to));
    assert_eq!(uses, BTreeSet::new());
    let fitting = ["Estimator", ".fit(", "fit_sample", "mic_sim::run"];
    assert_eq!(modules_with(&Crate::named("mic-report"), &fitting), [""; 0]);
    assert!(modules_with(&sim, &fitting).contains(&"run::replicate".into()));
}

#[test]
fn the_program_is_a_thin_front() {
    let lines: usize = Crate::named("study").0.values().map(|text| text.lines().count()).sum();
    assert!(lines < 3000, "{lines}");
}

#[test]
fn a_central_word_names_one_type() {
    let mut homes = BTreeMap::<_, Vec<_>>::new();
    for (name, source) in CRATES.map(|name| (name, Crate::named(name))) {
        for word in ["Problem", "Term", "Cell", "Fit"] {
            let forms = ["struct", "enum", "trait"]
                .map(|item| [" ", "<", "("].map(|end| format!("{item} {word}{end}")));
            let forms: Vec<_> = forms.iter().flatten().map(String::as_str).collect();
            homes
                .entry(word)
                .or_default()
                .extend(modules_with(&source, &forms).into_iter().map(|m| (name, m)));
        }
    }
    assert!(homes.values().all(|homes| homes.len() == 1), "{homes:?}");
}

#[test]
fn the_manual_draws_these_layers() {
    let manual = fs::read_to_string(testkit::root().join("docs/development.md")).unwrap();
    let lines = manual.lines().map(|line| line.split('│').next().unwrap().split_whitespace());
    let lines: Vec<Vec<_>> = lines.map(Iterator::collect).collect();
    assert!(lines.windows(LAYERS.len()).any(|drawn| drawn == LAYERS));
}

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
    &["summary", "store"],
    &["simulate", "workers"],
    &["record"],
    &["plan"],
    &["config"],
    &["console", "error", "atomic"],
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
        assert_eq!(rings(&source), ["run → plan", "plan → run"], "{plan}");
        assert_eq!(upward(&source), ["plan → run"]);
    }
    let deep =
        [("", ""), ("plan", ""), ("plan/a", "use super::b;"), ("plan/b", "use crate::plan::a::A;")];
    assert_eq!(rings(&with(&deep)), ["plan::a → plan::b", "plan::b → plan::a"]);
}

#[test]
fn only_the_console_prints_and_the_libraries_do_no_input_or_output() {
    let printing = ["println!", "print!", "io::stdout", "io::stderr", "ProgressBar::"];
    assert_eq!(modules_with(&Crate::named("mic-sim"), &printing), ["console"]);
    for name in &CRATES[..4] {
        let words = [&printing[..], &["std::fs", "std::io", "clap::", "toml::"]].concat();
        assert_eq!(modules_with(&Crate::named(name), &words), [""; 0], "{name}");
    }
}

#[test]
fn only_run_and_fit_call_a_method() {
    let fitting = ["Fitter", "Estimator", ".fit(", "fit_sample"];
    let callers = modules_with(&Crate::named("mic-sim"), &fitting);
    let is_allowed =
        |module: &String| ["run", "fit", "cli::replay"].iter().any(|own| module.starts_with(own));
    assert!(!callers.is_empty() && callers.iter().all(is_allowed), "{callers:?}");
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

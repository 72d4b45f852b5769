//! A long fit says that it is at work, whether or not its method counts that work.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::{Data, noise};
use crate::common::Sandbox;

/// Starts a fit that would take hours, and requires a line of standard error to begin with `start`.
#[track_caller]
fn assert_says(data: &Data, flags: &str, start: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", data.csv());
    let line = format!("fit data.csv --response y --threads 1 {flags}");
    let mut command = sandbox.command(&Vec::from_iter(line.split_whitespace()));
    let mut fit = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (stderr, (sender, lines)) = (BufReader::new(fit.stderr.take().unwrap()), mpsc::channel());
    thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|l| sender.send(l)));
    // The limit is only there so that a failure ends.
    let mut lines = std::iter::from_fn(|| lines.recv_timeout(Duration::from_secs(120)).ok());
    let is_said = lines.any(|line| line.starts_with(start) && line.contains(" s gone"));
    fit.kill().unwrap();
    fit.wait().unwrap();
    assert!(is_said, "no line starts with {start:?}");
}

#[test]
fn a_method_that_counts_nothing_shows_its_time() {
    let flags = "--method full,full,mic --solver anneal --iterations 1000000000";
    assert_says(&Data::example(), flags, "Fitting MIC");
}

#[test]
fn a_search_that_is_far_from_a_tenth_of_its_budget_shows_its_time() {
    let mut data = Data(vec![("y".into(), (0..300).map(|i| (i * i % 7).to_string()).collect())]);
    for column in 1..=40 {
        let values = noise(column, 300);
        data = data.with(&format!("x{column}"), |i| values[i]);
    }
    let flags = "--method bic --family zero-inflated-poisson --node-budget 1000000000";
    assert_says(&data, flags, "Fitting Best subset");
}

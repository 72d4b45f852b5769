//! Runs that are killed, starved of disk, or raced.
#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rustix::process::{Pid, Signal, kill_process};

use super::RUN;
use crate::common::{Outcome, Sandbox};
use crate::reproducibility::{STUDY, assert_same_outputs, records, sandbox};

const REPLICATES: usize = 300;

/// A sandbox with an unbroken run in `whole`, and the size of that run's records.
fn with_unbroken_run() -> (Sandbox, u64) {
    let sandbox = sandbox(&STUDY.replace("replicates = 12", &format!("replicates = {REPLICATES}")));
    sandbox.succeed(&["study.toml", "--out", "whole"]);
    let size = size(&sandbox, "whole");
    (sandbox, size)
}

fn size(sandbox: &Sandbox, out: &str) -> u64 {
    sandbox.path(out).join("replicates.jsonl").metadata().map_or(0, |file| file.len())
}

/// Starts a run into `out`, and returns when its records have reached `bytes` or it has ended.
fn run_until(sandbox: &Sandbox, out: &str, bytes: u64, more: &[&str]) -> Child {
    let mut command = sandbox.command(&["study.toml", "--out", out]);
    let mut run = command.args(more).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while size(sandbox, out) < bytes && run.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(500));
    }
    run
}

#[test]
fn a_run_killed_at_twenty_seeded_points_resumes_to_the_same_bytes() {
    let (sandbox, total) = with_unbroken_run();
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut cut_short = 0;
    for point in 0..20 {
        let out = format!("killed-{point}");
        // Most fall among the replicates, two at start-up, and three as the outputs are made.
        let (bytes, delay) = match point {
            0..2 => (0, random.random_range(0..10)),
            2..5 => (total - 600, random.random_range(0..400)),
            _ => (random.random_range(1..total * 9 / 10), 0),
        };
        let mut run = run_until(&sandbox, &out, bytes, &[]);
        std::thread::sleep(Duration::from_millis(delay));
        run.kill().unwrap();
        run.wait().unwrap();
        cut_short += usize::from(size(&sandbox, &out) < total - 1000);
        sandbox.succeed(&["study.toml", "--out", &out]);
        assert_same_outputs(&sandbox, "whole", &out);
        assert_eq!(records(&sandbox, &out).len(), REPLICATES);
    }
    assert!(cut_short >= 10, "only {cut_short} runs were killed among their replicates");
}

#[test]
fn ctrl_c_and_sigterm_say_how_to_resume() {
    let (sandbox, total) = with_unbroken_run();
    for (signal, bytes) in [(Signal::INT, total / 4), (Signal::TERM, total / 2)] {
        let run = run_until(&sandbox, "out", bytes, &["--replicates", "100000"]);
        kill_process(Pid::from_child(&run), signal).unwrap();
        let output = run.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal.as_raw()));
        assert!(String::from_utf8_lossy(&output.stderr).contains("the same command resumes"));
    }
    sandbox.succeed(&RUN);
    assert_same_outputs(&sandbox, "whole", "out");
}

#[test]
fn a_write_that_fails_part_way_is_reported_and_loses_nothing() {
    let (sandbox, total) = with_unbroken_run();
    // A limit on file size fails a write as a full disk does, and needs no root.
    let mut limited = Command::new("/bin/sh");
    limited.args(["-c", "ulimit -f 64; exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_study")]);
    let outcome = Outcome::of(limited.args(RUN).current_dir(sandbox.path(""))).with_status(1);
    assert!(outcome.stderr.contains("cannot write") && outcome.stderr.contains("resumes"));
    let kept = sandbox.read("out/replicates.jsonl");
    assert!((1..total).contains(&(kept.len() as u64)));
    sandbox.succeed(&RUN);
    assert!(sandbox.read("out/replicates.jsonl").starts_with(kept.rsplit_once('\n').unwrap().0));
    assert_same_outputs(&sandbox, "whole", "out");
}

#[test]
fn a_second_run_on_a_folder_is_refused() {
    let sandbox = sandbox(STUDY);
    let mut first = run_until(&sandbox, "out", 1, &["--replicates", "1000000", "--threads", "1"]);
    let seconds = [sandbox.run(&RUN), sandbox.run(&super::FRESH)];
    first.kill().unwrap();
    first.wait().unwrap();
    for second in seconds {
        assert!(second.with_status(1).stderr.contains("another run is using out"));
    }
}

/// As a writer on another node would, whom the lock does not keep out.
#[test]
fn a_second_writer_s_lines_are_kept() {
    let sandbox = sandbox(STUDY);
    let lines = "while read -r line; do
        id=${line#*:}; id=${id%%,*}; echo '{\"id\": '$id', \"coefficients\": [1, 0, 0, 0]}'";
    // The worker is that writer: before its first reply, it adds half of the replicates.
    sandbox.write(
        "w.sh",
        format!("[ ! -e theirs ] || cat theirs >>out/replicates.jsonl\n{lines}; done"),
    );
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\ncommand = ['sh', 'w.sh']";
    sandbox.write("study.toml", format!("{STUDY}{worker}"));
    sandbox.succeed(&["study.toml", "--out", "whole", "--threads", "1"]);
    let whole = sandbox.read("whole/replicates.jsonl");
    let theirs: String = whole.split_inclusive('\n').step_by(2).collect();
    sandbox.write("theirs", &theirs);
    sandbox.succeed(&[&RUN[..], &["--threads", "1"]].concat());
    assert!(sandbox.read("out/replicates.jsonl").starts_with(&theirs));
    assert_eq!(records(&sandbox, "out").len(), 12);
    assert_same_outputs(&sandbox, "whole", "out");
}

#[test]
fn the_outputs_of_a_second_writer_are_not_taken_for_a_user_s() {
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\n\
                  command = ['sh', '-c', 'read -r line; cp whole/manifest.json whole/summary.csv out/; exit 1']";
    let sandbox = sandbox(&format!("{STUDY}{worker}").replace("replicates = 12", "replicates = 1"));
    sandbox.succeed(&["study.toml", "--out", "whole"]);
    sandbox.succeed(&RUN);
    assert!(sandbox.read("out/summary.csv").contains("MIC"));
}

#[test]
fn a_run_whose_records_are_replaced_under_it_stops() {
    let sandbox = sandbox(STUDY);
    let run = run_until(&sandbox, "out", 1, &["--replicates", "100000", "--threads", "1"]);
    sandbox.write("new", "");
    std::fs::rename(sandbox.path("new"), sandbox.path("out/replicates.jsonl")).unwrap();
    let output = run.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("replaced during this run"));
    assert_eq!((output.status.code(), size(&sandbox, "out")), (Some(1), 0));
}

#[test]
fn what_a_kill_left_half_written_is_removed_by_the_next_run() {
    let sandbox = sandbox(STUDY);
    sandbox.succeed(&RUN);
    // The records are a link, as to a larger disk, so their copy is made outside the folder.
    std::fs::rename(sandbox.path("out/replicates.jsonl"), sandbox.path("far.jsonl")).unwrap();
    std::os::unix::fs::symlink("../far.jsonl", sandbox.path("out/replicates.jsonl")).unwrap();
    let partial = |name: &str| format!("{name}.00c0ffee00c0ffee.study-partial");
    let left = ["out/.replicates.jsonl", ".far.jsonl", "out/.old.md", "out/figures/.old.png"];
    let others = [partial("out/shard-1-of-2/.replicates.jsonl"), partial(".rows.csv")];
    others.iter().for_each(|name| sandbox.write(name, "in use"));
    for command in [&RUN[..], &["report", "out"]] {
        left.iter().for_each(|name| sandbox.write(&partial(name), "half"));
        sandbox.succeed(command);
        assert_eq!(left.map(|name| sandbox.path(partial(name)).exists()), [false; 4]);
    }
    assert_eq!(others.map(|name| sandbox.read(&name)), ["in use"; 2]);
}

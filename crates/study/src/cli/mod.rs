//! The command line.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Context;

use crate::export::printable;

/// Runs the program on the process's arguments.
pub fn run() -> ExitCode {
    ExitCode::FAILURE
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Writes `text` to standard output, which may have been closed.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Writes a message to standard error, without any control characters that a file put in it.
pub fn note(message: impl Display) {
    let lines: Vec<String> = message.to_string().split('\n').map(printable).collect();
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

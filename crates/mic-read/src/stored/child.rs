//! Decodes a file by running this program again, so that the decoder's death is only an error.

use std::io::{self, BufReader, Read, Write};
use std::process::{self, Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};

use super::format::Format;
use super::sink::TableBuilder;
use super::wire::{self, Sender};
use crate::bad_input;
use crate::source::Source;
use crate::text::CHUNK;

/// The first argument with which the program is run as the child.
const DECODE_COMMAND: &str = "__decode";

static IS_ENABLED: AtomicBool = AtomicBool::new(false);

/// Makes this program decode Stata, SPSS, SAS and Parquet files in a child process.
///
/// By default they are decoded in the calling process. If a damaged file makes a decoder panic
/// there, reading returns an error, after the program's panic hook has run. But a damaged length can
/// also make a decoder ask for more memory than there is, which aborts the process. In a child, that
/// is an ordinary error too, and on Unix the child's memory and processor time are limited.
///
/// The child is the current executable, run with the argument `__decode`. There, this function
/// decodes the file and exits. So call it first thing in `main`, and never from a library.
///
/// ```no_run
/// mic_read::decode_in_child_process();
/// // The rest of `main` runs only in the parent.
/// ```
pub fn decode_in_child_process() {
    if std::env::args_os().nth(1).is_some_and(|argument| argument == DECODE_COMMAND) {
        let outcome = run_child(io::stdin().lock(), io::stdout().lock());
        process::exit(outcome.is_err().into());
    }
    IS_ENABLED.store(true, Relaxed);
}

pub fn is_enabled() -> bool {
    IS_ENABLED.load(Relaxed)
}

/// Has a child process decode `input`, and adds what it sends to `table`.
pub fn decode(input: Source, table: &mut TableBuilder) -> Result<()> {
    let mut child = spawn().map_err(|error| {
        bad_input!("cannot start the reader of {} ({error}); export the table as CSV", input.name)
    })?;
    let outcome = exchange(&mut child, input, table);
    // The child has ended already, unless the table was refused half way.
    let _ = child.kill();
    let _ = child.wait();
    outcome
}

fn spawn() -> io::Result<Child> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(DECODE_COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::null()).spawn()
}

/// The child reads all of the file before it writes anything, so neither side waits for the other.
fn exchange(child: &mut Child, mut input: Source, table: &mut TableBuilder) -> Result<()> {
    let (Some(mut to), Some(from)) = (child.stdin.take(), child.stdout.take()) else {
        unreachable!("both are piped")
    };
    let mut has_more = true;
    while has_more {
        has_more = input.read(CHUNK)?;
        // A child that has died sends no table, which is reported below.
        let _ = to.write_all(&input.head);
        input.head.clear();
    }
    drop(to);
    wire::receive(BufReader::with_capacity(1 << 16, from), table)
}

/// Reads a file from `input`, and sends its table to `output`.
fn run_child(mut input: impl Read, output: impl Write) -> Result<()> {
    limit_resources();
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut sender = Sender::new(output);
    let decoder = Format::of(&bytes).and_then(|format| format.decoder);
    let outcome = decoder.context("its format is unknown").and_then(|run| run(bytes, &mut sender));
    sender.finish(outcome)
}

/// Allows far more than any table within the limits needs, and little enough to spare the machine.
fn limit_resources() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        for (resource, most) in
            [(Resource::Data, 4 << 30), (Resource::Cpu, 300), (Resource::Core, 0)]
        {
            let old = getrlimit(resource);
            // A system that refuses a limit reads the file without it.
            let _ = setrlimit(
                resource,
                Rlimit { current: Some(old.current.unwrap_or(most).min(most)), ..old },
            );
        }
    }
}

//! Runs this program again to decode a file.

use std::io::{self, BufReader, Write};
use std::process::{Child, Command, Stdio};

use super::wire::{self, Received};
use crate::source::Source;
use crate::text::CHUNK;
use crate::{Result, bad_input};

/// The hidden command that is the child.
pub const DECODE_COMMAND: &str = "__decode";

pub fn decode(input: Source) -> Result<Received> {
    let start = || -> io::Result<Child> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(DECODE_COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.stderr(Stdio::null()).spawn()
    };
    let mut child = start().map_err(|error| {
        bad_input!("cannot start the reader of {} ({error}); export the table as CSV", input.name)
    })?;
    let received = converse(&mut child, input);
    // It has ended already, unless the table was refused half way.
    let _ = child.kill();
    let _ = child.wait();
    received
}

/// The child reads all of the file before it writes anything, so neither side waits for the other.
fn converse(child: &mut Child, mut input: Source) -> Result<Received> {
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
    wire::receive(BufReader::with_capacity(1 << 16, from), &input.name)
}

/// Far more than any table within the limits needs, and little enough to spare the machine.
pub fn limit_resources() {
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

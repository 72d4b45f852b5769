//! A child process that cannot outlive this one.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};

use system::Guard;
pub use system::was_told_to_stop;

pub struct Process {
    child: Child,
    guard: Option<Guard>,
}

impl Process {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        let guard = Guard::over(&mut command)?;
        Ok(Self { child: command.spawn()?, guard: Some(guard) })
    }

    pub fn pipes(&mut self) -> Option<(ChildStdin, ChildStdout, ChildStderr)> {
        Some((self.child.stdin.take()?, self.child.stdout.take()?, self.child.stderr.take()?))
    }

    /// The system's number for it.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// How it ended, if it has.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Whether it has been told to pause, and not yet to go on.
    pub fn is_suspended(&self) -> bool {
        system::is_suspended(&self.child)
    }

    /// Kills it and whatever it started.
    pub fn kill(&mut self) {
        self.guard = None;
        // These fail only if it has already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

#[cfg(unix)]
mod system {
    use std::io;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus, Stdio};

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

    /// The leader of a process group, which kills the group when its standard input closes.
    ///
    /// Only this process holds the other end of that pipe, and the kernel closes it however this
    /// process ends, `kill -9` included. The script is fixed: nothing from a config reaches it.
    pub struct Guard(Child);

    impl Guard {
        /// Starts a guard, and makes `command` start in its group.
        pub fn over(command: &mut Command) -> io::Result<Self> {
            let guard = Command::new("/bin/sh")
                .args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0"])
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()?;
            command.process_group(Pid::from_child(&guard).as_raw_nonzero().get());
            Ok(Self(guard))
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            // The guard has not been waited for, so the group's number cannot have been reused.
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            let _ = self.0.wait();
        }
    }

    /// One that is stopped for reading the terminal is not suspended: nobody will resume it.
    pub fn is_suspended(child: &Child) -> bool {
        let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status = waitid(WaitId::Pid(Pid::from_child(child)), options).ok().flatten();
        let signal = status.and_then(|status| status.stopping_signal());
        matches!(signal.and_then(Signal::from_named_raw), Some(Signal::STOP | Signal::TSTP))
    }

    /// Whether a signal from outside ended the process, or the child of a wrapper script.
    pub fn was_told_to_stop(status: ExitStatus) -> bool {
        let signal = status.signal().or(status.code().map(|code| code - 128));
        matches!(
            signal.and_then(Signal::from_named_raw),
            Some(Signal::HUP | Signal::INT | Signal::KILL | Signal::TERM)
        )
    }
}

/// Without process groups, a worker whose run was killed ends when it reads the end of its input.
#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::{Child, Command, ExitStatus};

    pub struct Guard;

    impl Guard {
        pub fn over(_: &mut Command) -> io::Result<Self> {
            Ok(Self)
        }
    }

    pub fn is_suspended(_: &Child) -> bool {
        false
    }

    /// Windows gives this status to a process that Ctrl-C ended.
    pub fn was_told_to_stop(status: ExitStatus) -> bool {
        status.code() == Some(0xC000_013A_u32.cast_signed())
    }
}

//! A running worker. A thread serves each of its pipes, so that none can block the run.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::process::{self, Process};
use crate::plan::Program;

/// Far more than three numbers for each column that a design may have.
const LONGEST_REPLY: u64 = 32 << 20;
/// How many bytes from the end of a worker's standard error are kept.
const STDERR_KEPT: usize = 4096;
/// How long a worker gets to finish what it is plainly about to do.
const GRACE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(50);

pub struct Worker {
    process: Process,
    /// Dropping this closes the worker's standard input.
    requests: Option<Sender<Vec<u8>>>,
    replies: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    has_served: bool,
}

impl Worker {
    pub fn start(program: &Program) -> Result<Self, String> {
        let mut command = Command::new(program.locate()?);
        command.args(&program.arguments).current_dir(&program.folder);
        Self::spawn(command).map_err(|error| format!("cannot start `{}`: {error}", program.name))
    }

    fn spawn(mut command: Command) -> io::Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = Process::spawn(command)?;
        let (mut input, output, errors) = process.pipes().ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<Vec<u8>>();
        // Bounded, so that a worker that floods its output fills a pipe and not the memory.
        let (read, replies) = mpsc::sync_channel(1);
        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let tail = Arc::clone(&stderr);
        let background = thread::Builder::new;
        background().spawn(move || to_write.iter().try_for_each(|line| input.write_all(&line)))?;
        background().spawn(move || lines(output).try_for_each(|line| read.send(line)))?;
        let stderr_reader = background().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self {
            process,
            requests: Some(requests),
            replies,
            stderr,
            stderr_reader,
            has_served: false,
        })
    }

    /// False if it has ended, or has printed something since its last reply.
    pub fn is_idle(&self) -> bool {
        self.replies.try_recv() == Err(TryRecvError::Empty)
    }

    pub fn has_ended(&mut self) -> bool {
        self.process.status().is_some()
    }

    pub fn ends_within(&mut self, time: Duration) -> bool {
        within(time, || self.process.status()).is_some()
    }

    /// Sends a line, and waits for one.
    pub fn exchange(&mut self, request: Vec<u8>, timeout: Duration) -> Result<Vec<u8>, String> {
        // What it wrote while starting belongs to its first fit.
        if std::mem::replace(&mut self.has_served, true) {
            self.take_stderr();
        }
        // If the pipe is closed the worker has ended, which the wait below reports.
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
        let started = Instant::now();
        while let Some(left) = timeout.checked_sub(started.elapsed()) {
            match self.replies.recv_timeout(left.min(TICK)) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Disconnected) => return Err(self.why_silent()),
                // A child of the worker may hold the pipe open after the worker has gone.
                Err(RecvTimeoutError::Timeout) if self.process.status().is_some() => {
                    return self.replies.recv_timeout(GRACE).map_err(|_| self.why_silent());
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(format!("the worker gave no reply within its timeout of {} s", timeout.as_secs_f64()))
    }

    /// What a worker that lives on has written to standard error during this fit.
    pub fn stderr_so_far(&self) -> String {
        // It wrote that before its reply, but down a pipe that another thread reads.
        thread::sleep(Duration::from_millis(10));
        self.take_stderr()
    }

    /// Ends the worker at once, and returns what it wrote to standard error during this fit.
    pub fn kill(mut self) -> String {
        self.process.kill();
        within(GRACE, || self.stderr_reader.is_finished().then_some(()));
        self.take_stderr()
    }

    fn take_stderr(&self) -> String {
        let mut tail = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        String::from_utf8_lossy(&std::mem::take(&mut *tail)).trim().to_owned()
    }

    fn why_silent(&mut self) -> String {
        let Some(status) = self.wait() else {
            return "the worker closed its standard output without a reply".into();
        };
        if process::was_told_to_stop(status) {
            // A scheduler signals all of a job's processes in turn. If the run is among them, it
            // must end before this is recorded as a failure, for the fit is to be done on resuming.
            thread::sleep(GRACE);
        }
        format!("the worker ended without a reply ({status})")
    }

    fn wait(&mut self) -> Option<ExitStatus> {
        within(GRACE, || self.process.status())
    }
}

impl Drop for Worker {
    /// Lets the worker see the end of its input and tidy up, before `Process` kills what is left.
    fn drop(&mut self) {
        self.requests = None;
        self.wait();
    }
}

fn within<T>(time: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    loop {
        match poll() {
            None if started.elapsed() < time => thread::sleep(Duration::from_millis(2)),
            result => return result,
        }
    }
}

/// The lines of `pipe` that are not blank. One that is too long is cut, and so fails to parse.
fn lines(pipe: impl Read) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = BufReader::new(pipe);
    let next = move || {
        let mut line = Vec::new();
        let length = reader.by_ref().take(LONGEST_REPLY).read_until(b'\n', &mut line).ok()?;
        (length > 0).then_some(line)
    };
    std::iter::from_fn(next).filter(|line| !line.trim_ascii().is_empty())
}

fn keep_tail(mut pipe: impl Read, tail: &Mutex<Vec<u8>>) {
    let mut chunk = [0; STDERR_KEPT];
    while let Ok(length @ 1..) = pipe.read(&mut chunk) {
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend_from_slice(&chunk[..length]);
        let excess = tail.len().saturating_sub(STDERR_KEPT);
        tail.drain(..excess);
    }
}

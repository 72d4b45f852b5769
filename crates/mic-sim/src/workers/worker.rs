//! A running worker. A thread serves each of its pipes, so that none can block the run.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use mic_engine::interrupt;

use super::output::{self, Line, Object};
use super::process::{self, Process};
use super::program::Program;
use crate::clock::Stopwatch;
use crate::event::Notifier;
use crate::roles::{Failure, FailureKind};

/// Far more than five numbers for each column that a design may have.
const LONGEST_REPLY: u64 = 32 << 20;
/// How many bytes from the end of a worker's standard error are kept.
const STDERR_KEPT: usize = 4096;
/// How long a worker gets to finish what it is plainly about to do.
const GRACE: Duration = Duration::from_secs(1);
/// A scheduler suspends a job's processes in turn, so a worker may be stopped for this long before
/// the run is, however short its timeout.
const SHORTEST_STOP_LIMIT: Duration = Duration::from_secs(10);
/// How long a worker is stopped before the user is told.
const SILENT_STOP: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(50);

pub struct Worker {
    process: Process,
    /// Dropping this closes the worker's standard input.
    requests: Option<Sender<Vec<u8>>>,
    lines: Receiver<String>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    /// The `id` of the last request.
    last_id: Option<u64>,
    /// Where what it prints goes: to the run that used it last.
    notifier: Notifier,
}

impl Worker {
    pub fn start(program: &Program, notifier: &Notifier) -> Result<Self, String> {
        let mut command = Command::new(program.locate()?);
        command.args(&program.arguments).current_dir(&program.folder);
        Self::spawn(command, notifier.clone())
            .map_err(|error| format!("cannot start `{}`: {error}", program.name))
    }

    fn spawn(mut command: Command, notifier: Notifier) -> io::Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = Process::spawn(command)?;
        let (mut input, output, errors) = process.pipes().ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, to_write) = mpsc::channel::<Vec<u8>>();
        // Bounded, so that a worker that floods its output fills a pipe and not the memory.
        let (read, printed) = mpsc::sync_channel(1);
        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let tail = Arc::clone(&stderr);
        let background = thread::Builder::new;
        background().spawn(move || to_write.iter().try_for_each(|line| input.write_all(&line)))?;
        background().spawn(move || lines(output).try_for_each(|line| read.send(line)))?;
        let stderr_reader = background().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self {
            process,
            requests: Some(requests),
            lines: printed,
            stderr,
            stderr_reader,
            last_id: None,
            notifier,
        })
    }

    pub fn has_ended(&mut self) -> bool {
        self.process.status().is_some()
    }

    pub fn ends_within(&mut self, time: Duration) -> bool {
        within(time, || self.process.status()).is_some()
    }

    /// Sends the request that has this `id`, and waits for its reply.
    pub fn exchange(
        &mut self,
        request: Vec<u8>,
        id: u64,
        timeout: Duration,
        notifier: &Notifier,
    ) -> Result<Object, Failure> {
        self.notifier = notifier.clone();
        // What it wrote while starting belongs to its first fit.
        let last_id = self.last_id.replace(id).filter(|&last| last != id);
        if last_id.is_some() {
            self.take_stderr();
        }
        // If the pipe is closed the worker has ended, which the wait below reports.
        let _ = self.requests.as_ref().map(|requests| requests.send(request));
        let (mut left, mut garbled, mut has_ended) = (timeout, None, false);
        let mut stopped = Duration::ZERO;
        while !left.is_zero() {
            interrupt::check();
            let started = Stopwatch::start();
            match self.lines.recv_timeout(left.min(TICK)) {
                Ok(line) => match Line::of(&line, id) {
                    Line::Reply(object, rest)
                        if !last_id.is_some_and(|last| output::answers(&object, last)) =>
                    {
                        self.pass_on(&rest);
                        return Ok(object);
                    }
                    // It may have been printed for a person, just before the real reply.
                    Line::Garbled(why) => {
                        (left, garbled) = (left.min(GRACE), garbled.or(Some(why)));
                        self.pass_on(&line);
                    }
                    Line::Reply(..) | Line::Stray => self.pass_on(&line),
                },
                Err(RecvTimeoutError::Disconnected) => (left, has_ended) = (Duration::ZERO, true),
                // A child of the worker may hold the pipe open after the worker has gone.
                Err(RecvTimeoutError::Timeout) if self.has_ended() => {
                    (left, has_ended) = (left.min(GRACE), true);
                }
                Err(RecvTimeoutError::Timeout) if self.process.is_suspended() => {
                    stopped += started.elapsed();
                    self.check_stopped(stopped, timeout.max(SHORTEST_STOP_LIMIT))?;
                    continue;
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            left = left.saturating_sub(started.elapsed());
        }
        Err(match garbled {
            Some(why) => output::invalid(&why),
            None if has_ended => Failure::new(FailureKind::Crash, self.why_silent()),
            None => {
                let cause = format!(
                    "the worker gave no reply within its timeout of {} s",
                    timeout.as_secs_f64()
                );
                Failure::new(FailureKind::Timeout, cause)
            }
        })
    }

    /// Tells of a worker that has been `stopped` for so long while the run went on, and gives it up at
    /// the `limit`.
    fn check_stopped(&self, stopped: Duration, limit: Duration) -> Result<(), Failure> {
        let (process, seconds) = (self.process.id(), limit.as_secs_f64());
        if stopped >= limit {
            let cause =
                format!("the worker was stopped by a signal, and not resumed in {seconds} s");
            return Err(Failure::new(FailureKind::Timeout, cause));
        }
        if stopped >= SILENT_STOP {
            self.notifier.note(format!(
                "a worker has been stopped by a signal: `kill -CONT {process}` resumes it. If it \
                 stays stopped for {seconds} s, it is killed and its fit fails"
            ));
        }
        Ok(())
    }

    /// Treats a line that is no reply as the worker's standard error, and shows it.
    fn pass_on(&self, line: &str) {
        if !line.trim().is_empty() {
            self.notifier.output(line);
            keep_tail(line.as_bytes().chain(&b"\n"[..]), &self.stderr);
        }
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
        // A worker whose fit was cancelled is not waited for.
        if thread::panicking() {
            return;
        }
        self.requests = None;
        let started = Stopwatch::start();
        while let Some(Ok(line)) =
            GRACE.checked_sub(started.elapsed()).map(|left| self.lines.recv_timeout(left))
        {
            self.pass_on(&line);
        }
        self.ends_within(GRACE.saturating_sub(started.elapsed()));
    }
}

fn within<T>(time: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Stopwatch::start();
    loop {
        match poll() {
            None if started.elapsed() < time => thread::sleep(Duration::from_millis(2)),
            result => return result,
        }
    }
}

/// The lines of `pipe` that are not blank. One that is too long is cut, and so fails to parse.
fn lines(pipe: impl Read) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(pipe);
    let next = move || {
        let mut line = Vec::new();
        let length = reader.by_ref().take(LONGEST_REPLY).read_until(b'\n', &mut line).ok()?;
        (length > 0).then(|| String::from_utf8_lossy(&line).trim_end().to_owned())
    };
    std::iter::from_fn(next).filter(|line| !line.is_empty())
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

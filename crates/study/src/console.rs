//! The terminal. Nothing else in the program prints.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mic_model::{Monitor, Progress};
use mic_sim::Event;

use mic_model::text::printable;

/// Writes `text` to standard output. Whoever closed the pipe, such as `head`, has read all that
/// they want.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Writes a message to standard error, without any control characters that a file put in it.
pub fn note(message: impl Display) {
    let lines: Vec<String> = message.to_string().split('\n').map(printable).collect();
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

/// Shows what a method printed, and a run's notes.
pub fn show(event: Event) {
    match event {
        Event::Output(line) => note(line),
        Event::Note(message) => remark(message),
        _ => {}
    }
}

/// Keeps quiet about the panics that a study records as failed fits.
pub fn hide_recorded_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        if !mic_sim::is_catching_panics() {
            usual(info);
        }
    }));
}

/// One line that starts with `note:`.
pub fn remark(message: impl Display) {
    note(format_args!("note: {}", printable(&message.to_string())));
}

/// One line that starts with `warning:`.
pub fn warn(message: impl Display) {
    note(format_args!("warning: {}", printable(&message.to_string())));
}

/// A bar on standard error, which draws nothing if `quiet` or if that is not a terminal.
pub fn replicates_bar(done: usize, total: usize, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let template =
        "{wide_bar} {human_pos}/{human_len} replicates, {elapsed} gone, about {eta} left";
    let bar = ProgressBar::new(total as u64).with_style(style(template)).with_position(done as u64);
    bar.reset_eta();
    bar
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

/// Shows the progress of one fit: a bar on a terminal, which goes when the monitor is dropped, and
/// elsewhere a line for each tenth.
pub fn monitor() -> Monitor {
    let shown = Mutex::new(None::<Task>);
    Monitor::new(move |progress| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        shown.take_if(|task| task.name != progress.task);
        shown.get_or_insert_with(|| Task::new(progress)).show(progress);
        ControlFlow::Continue(())
    })
}

/// What has been shown of one task.
struct Task {
    name: &'static str,
    bar: Option<ProgressBar>,
    tenths: u64,
    started: Instant,
    /// Whether it has yet to prove long enough to be worth showing.
    is_hidden: bool,
}

impl Task {
    fn new(Progress { task, .. }: Progress) -> Self {
        Self {
            name: task,
            bar: None,
            tenths: 0,
            started: Instant::now(),
            is_hidden: task == Progress::SELECTIVE,
        }
    }

    fn show(&mut self, Progress { task, unit, done, most, .. }: Progress) {
        /// Seconds.
        const LONG: f64 = 10.0;
        if self.is_hidden {
            let (gone, threads) =
                (self.started.elapsed().as_secs_f64(), rayon::current_num_threads());
            // Even if the terms in hand were done now.
            let at_least = gone * (most as f64 / (done + threads as u64) as f64).max(1.0);
            if at_least < LONG {
                return;
            }
            self.is_hidden = false;
            remark("the selective intervals will take over ten seconds; --no-selective skips them");
        }
        if self.bar.is_none() && io::stderr().is_terminal() {
            let template = format!(
                "{task} {{wide_bar}} {{human_pos}} of at most {{human_len}} {unit}, {{elapsed}}"
            );
            let bar = ProgressBar::no_length().with_style(style(&template));
            self.bar = Some(bar.with_finish(ProgressFinish::AndClear));
        }
        let tenths = done.saturating_mul(10) / most.max(1);
        if let Some(bar) = &self.bar {
            bar.set_length(most);
            bar.set_position(done);
        } else if tenths > self.tenths {
            self.tenths = tenths;
            note(format_args!("{task}: {done} of at most {most} {unit}"));
        }
    }
}

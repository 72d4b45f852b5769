//! The terminal. Nothing else in the program prints.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mic_model::Progress;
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

/// Whether standard error is a terminal, on which a bar can be drawn.
pub fn is_terminal() -> bool {
    io::stderr().is_terminal()
}

/// A bar for work that began `elapsed` ago. It is cleared when it is dropped.
pub fn transient_bar(elapsed: Duration) -> ProgressBar {
    ProgressBar::no_length().with_elapsed(elapsed).with_finish(ProgressFinish::AndClear)
}

/// Draws on `bar` how far a task has come, or without a count only that `stage` goes on.
pub fn draw(bar: &ProgressBar, stage: &str, progress: Option<Progress>) {
    let Some(Progress { task, unit, done, most, .. }) = progress else {
        bar.set_style(style("{msg} {spinner} {elapsed}"));
        bar.set_message(printable(stage));
        return bar.tick();
    };
    bar.set_style(style(&format!(
        "{task} {{wide_bar}} {{human_pos}} of at most {{human_len}} {unit}, {{elapsed}}"
    )));
    bar.update(|state| {
        state.set_len(most);
        state.set_pos(done);
    });
}

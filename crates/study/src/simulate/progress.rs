//! The progress bar.

use indicatif::{ProgressBar, ProgressStyle};

/// A bar on standard error, which draws nothing if `quiet` or if that is not a terminal.
pub fn bar(done: usize, total: usize, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let template =
        "{wide_bar} {human_pos}/{human_len} replicates, {elapsed} gone, about {eta} left";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    let bar = ProgressBar::new(total as u64).with_style(style).with_position(done as u64);
    bar.reset_eta();
    bar
}

//! Shows how far a long best-subset search has come.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on a terminal, cleared when it is dropped. Elsewhere, a line for each tenth of the budget.
pub struct SearchProgress {
    bar: Option<ProgressBar>,
    tenths_shown: AtomicU64,
}

impl SearchProgress {
    pub fn new() -> Self {
        let template = "Best subset {wide_bar} {human_pos} of at most {human_len} nodes, {elapsed}";
        let style =
            ProgressStyle::with_template(template).ok().filter(|_| io::stderr().is_terminal());
        let bar = style.map(|style| {
            ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
        });
        Self { bar, tenths_shown: AtomicU64::new(0) }
    }

    pub fn show(&self, nodes: u64, budget: u64) {
        if let Some(bar) = &self.bar {
            bar.set_length(budget);
            bar.set_position(nodes);
            return;
        }
        let tenths = nodes.saturating_mul(10) / budget.max(1);
        if self.tenths_shown.fetch_max(tenths, Ordering::Relaxed) < tenths {
            crate::cli::note(format_args!(
                "Best subset: {nodes} of at most {budget} nodes searched"
            ));
        }
    }
}

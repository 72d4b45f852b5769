//! Simulation studies of variable selection: a config in, a summary out.
//!
//! [`Plan`] is a checked config, and [`run()`] turns it into a [`Summary`], on the caller's threads
//! and under the caller's cancellation token. Nothing here prints: progress and warnings are
//! [`Event`]s. With a [`Folder`] the fits are stored, and a study that was stopped resumes.
//!
//! A study has three [`roles`]. A generator draws a replicate and its truth, a method fits it, and
//! a measure scores the fit against the truth. Each can be your own.
//!
//! ```
//! use mic_sim::{Interrupt, Plan, roles::Roles, summary::Metric};
//!
//! let config = r#"
//!     replicates = 20
//!     scenario = [{ name = "A", family = "gaussian", n = 100, beta = [3, 0, 2, 0] }]
//!     method = [{ name = "MIC", kind = "mic" }]
//! "#;
//! let plan = Plan::parse(config, &Roles::default())?;
//! let pool = mic_sim::thread_pool(Some(2))?;
//! let summary = mic_sim::run(&plan, None, &pool, &Interrupt::default(), |_event| {})?;
//!
//! let mic = &summary.parts[0].cells[0].methods[0];
//! assert_eq!(mic.row(Metric::FalseNegatives, None).and_then(|row| row.estimate), Some(0.0));
//! # Ok::<(), mic_sim::Error>(())
//! ```
//!
//! Columns and replicates count from 0 in this crate, and from 1 in everything that a user reads.

pub mod atomic;
mod clock;
pub mod config;
mod design;
pub mod error;
mod event;
mod measures;
pub mod plan;
pub mod roles;
mod run;
mod simulate;
pub mod store;
pub mod summary;
mod workers;

pub use error::{Error, Result};
pub use event::Event;
pub use mic_engine::interrupt::Interrupt;
pub use plan::Plan;
pub use run::{
    Forecast, Replay, ReplayChoice, ReplayedFit, forecast, is_catching_panics, run, thread_pool,
};
pub use store::Folder;
pub use summary::Summary;

//! From a table of typed columns to a fitted model. Every front goes this one way.
//!
//! A [`Request`] gives the columns of a [`DataTable`] their parts, and [`Data`] is the result,
//! checked and standardised. A [`Method`] is one of the [`KINDS`] with its [`Settings`], and
//! [`Data::fit`] gives its [`Fit`]. A simulation, whose data need no preparing, hands a [`Problem`]
//! to the same [`Method`]. A [`SavedModel`] predicts.
//!
//! Nothing here reads, writes or prints. Warnings are data, advice is in the caller's [`Syntax`],
//! and a [`Monitor`] hears of progress. A fit that runs under an [`Interrupt`](mic_engine::interrupt::Interrupt)
//! token, as in `token.run(|| data.fit(..))`, gives [`Error::Cancelled`] once that token is raised.
//!
//! ```
//! use mic_model::{Columns, Control, Data, Kind, Method, Request, Settings, Syntax, Value};
//!
//! let wave = |k: usize| (0..80).map(move |i| ((i * k) as f64).sin());
//! let y = wave(2).zip(wave(11)).map(|(dose, noise)| 3.0 * dose + noise);
//! let table = Columns::new("trial").with_numbers("dose", wave(2))?.with_numbers("age", wave(3))?;
//! let table = table.with_numbers("y", y)?;
//!
//! let mut roles = Settings::new(Request::SETTINGS);
//! roles.try_set("response", Value::Text("y".into()))?;
//! let data = Data::new(table, &Request::new(&roles, Syntax::KEYS))?;
//!
//! let kind = Kind::named("mic").expect("a kind");
//! let method = Method::new(kind, kind.settings(), Syntax::KEYS)?;
//! assert_eq!(data.fit(&method, &Control::default())?.selected(), [0]);
//! # Ok::<(), mic_model::Error>(())
//! ```

mod basis;
mod data;
mod design;
mod error;
mod estimate;
mod expression;
mod formula;
pub mod front;
mod methods;
mod monitor;
mod problem;
mod request;
mod saved;
mod settings;
pub mod show;
mod syntax;
mod table;
mod terms;
pub mod text;

pub use data::{Control, Data, Fit, PathTable, Stability};
pub use design::{Notes, Predictors, Scale};
pub use error::{Error, Result};
pub use estimate::{Coefficient, Estimate, FitWarning, SelectiveInterval, Tests, WARNINGS};
pub use methods::{KINDS, Kind, Method, Randomness};
pub use monitor::{Monitor, Progress};
pub use problem::{Problem, Streams};
pub use request::{CodedTerm, Request};
pub use saved::{Prediction, RelativeTo, SavedModel};
pub use settings::{Setting, Settings, Takes, Value};
pub use syntax::Syntax;
pub use table::{Column, Columns, DataTable, Factor};

#[doc(hidden)]
pub use {estimate::FitWarning as Caution, syntax::Syntax as Spelling};

/// The intercept's name in every output.
pub const INTERCEPT: &str = "intercept";
/// What the names of a zero-inflated model's zero part begin with.
pub const ZERO_PART: &str = "zero:";
/// The level of the intervals of a [`Fit`], unless its [`Control`] sets another.
pub const LEVEL: f64 = 0.95;

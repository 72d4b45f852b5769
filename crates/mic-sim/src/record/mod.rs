//! What is kept of a fit. `run` makes these, `store` keeps them, and `summary` reads them.

mod estimate;
mod level;
mod outcome;

pub use estimate::{Estimate, Reported, Selective};
pub use level::Level;
pub use outcome::{Accuracy, DataOutcome, Failure, Outcome, Record, Records, Scores};
pub use outcome::{NO_REPLY_CLOSED, NO_REPLY_ENDED, NO_REPLY_IN_TIME};

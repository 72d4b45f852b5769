//! `kind = "command"`: a program in the role of a method.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use mic_model::{Control, Data};

use super::pool::Pool;
use super::program::{self, Program};
use super::request::Request;
use crate::config::{self, Definition, Keys};
use crate::roles::{Failure, FitRequest, FittedModel, Method, Problem, fit_unaliased};

const FOLDS: usize = 10;
const TIMEOUT_SECONDS: f64 = 600.0;

/// The workers of each program of a plan. Methods that differ only in their options share them.
pub type Pools = BTreeMap<Program, Arc<Pool>>;

pub struct Command {
    pool: Arc<Pool>,
    /// It is no part of the definition, so that the fits that it cost can be given a longer one.
    pub timeout: Duration,
    folds: usize,
}

impl Command {
    /// Reads the keys of a command. Those that decide its random stream go in `definition`, and
    /// those that only bear on its records in `details`.
    pub fn read(
        keys: &mut Keys,
        definition: &mut Definition,
        details: &mut Definition,
        pools: &mut Pools,
    ) -> config::Result<Self> {
        let program = program::read(keys, definition, details)?;
        let seconds = keys.number("timeout")?.unwrap_or(TIMEOUT_SECONDS);
        let timeout =
            Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
        let timeout =
            timeout.ok_or_else(|| keys.error("timeout", "`timeout` takes seconds, more than 0"))?;
        let folds = keys.count("folds")?.unwrap_or(FOLDS);
        if folds < 2 {
            return Err(keys.error("folds", "`folds` must be 2 or more"));
        }
        if folds != FOLDS {
            definition.set("folds", folds);
        }
        let pool = pools.entry(program.clone()).or_insert_with(|| Arc::new(Pool::new(program)));
        Ok(Self { pool: pool.clone(), timeout, folds })
    }

    /// Fails if this machine does not have the program.
    pub fn check_installed(&self) -> Result<(), String> {
        self.pool.program.locate().map(drop)
    }
}

impl Method for Command {
    fn fit(&self, problem: &Problem, request: &FitRequest) -> Result<FittedModel, Failure> {
        self.pool.ask(&Request::new(problem, request, self.folds), self.timeout, request.notifier)
    }

    /// Each fit to real data has a new worker, so that it cannot depend on the fits before it.
    fn fit_data(
        &self,
        data: &Data,
        control: &Control,
        request: &FitRequest,
    ) -> Result<(FittedModel, Option<f64>), Failure> {
        let pool = Arc::new(Pool::new(self.pool.program.clone()));
        fit_unaliased(&Self { pool, ..*self }, data, control, request)
    }

    fn finish(&self) {
        self.pool.end_workers();
    }
}

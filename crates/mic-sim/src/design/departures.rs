//! Reads the ways in which a scenario's rows depart from the independent draws of its family.

use mic_core::Family;

use crate::config::Definition;
use crate::config::Keys;
use crate::config::Result;

/// The most that a weight's logarithm may vary: beyond it, one row holds nearly all the weight.
const MOST_WEIGHT_SD: f64 = 10.0;

/// How a scenario's rows depart from independent draws of its family. By default they do not.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Departures {
    /// θ of negative binomial counts, whose variance is μ + μ²/θ.
    pub theta: Option<f64>,
    /// φ of negative binomial counts whose variance is φ·μ instead.
    pub dispersion: Option<f64>,
    pub clusters: Option<Clusters>,
    /// The standard deviation of the logarithm of sampling weights, which do not depend on the data.
    pub weight_sd: Option<f64>,
}

/// Runs of rows that share a random intercept.
#[derive(Debug, Clone, PartialEq)]
pub struct Clusters {
    /// The last may be shorter.
    pub size: usize,
    /// The standard deviation of the normal random intercept.
    pub sd: f64,
    /// The columns that are constant within a cluster, in order.
    pub columns: Vec<usize>,
}

impl Departures {
    /// Reads them for `n` rows and `p` columns, which are `independent` or not.
    pub fn read(
        keys: &mut Keys,
        family: Family,
        (n, p): (usize, usize),
        independent: bool,
    ) -> Result<Self> {
        let mut departures = Self::default();
        if family.quasi().is_none() || family.takes_trials() {
            keys.only_with("family = \"poisson\" or \"negative-binomial\"", &["theta"]);
            keys.only_with("family = \"poisson\"", &["dispersion"]);
        } else {
            departures.theta = keys.within("theta", 1e-3, 1e12)?;
            departures.dispersion = keys.within("dispersion", 1.0, 1e12)?.filter(|&phi| phi > 1.0);
            if departures.theta.and(departures.dispersion).is_some() {
                return Err(keys.error(
                    "dispersion",
                    "`dispersion` and `theta` both set the variance: remove one",
                ));
            }
        }
        departures.weight_sd = keys.within("weight_sd", 0.0, MOST_WEIGHT_SD)?;
        let Some(size) = keys.count::<usize>("cluster_size")? else {
            keys.only_with("`cluster_size`", &["cluster_sd", "cluster_columns"]);
            return Ok(departures);
        };
        if size == 0 || size >= n {
            let message = format!(
                "`cluster_size` must be from 1 to {}, so that n = {n} has two clusters",
                n - 1
            );
            return Err(keys.error("cluster_size", message));
        }
        let sd = keys.within("cluster_sd", 0.0, 1e50)?.unwrap_or(1.0);
        let mut columns = keys.columns("cluster_columns")?.unwrap_or_default();
        super::columns::check(keys, "cluster_columns", &mut columns, p)?;
        if !independent && !columns.is_empty() && columns.len() < p {
            let message = "`cluster_columns` would break the correlation with the other columns: name all \
                           of them, or make the columns independent";
            return Err(keys.error("cluster_columns", message));
        }
        Ok(Self { clusters: Some(Clusters { size, sd, columns }), ..departures })
    }

    /// The θ of a count with this mean, unless it is Poisson.
    pub fn theta_at(&self, mean: f64) -> Option<f64> {
        let theta = self.theta.or(self.dispersion.map(|phi| mean / (phi - 1.0)));
        theta.filter(|theta| theta.is_normal())
    }

    /// Adds them to the `definition` of a design.
    pub fn define(&self, definition: &mut Definition) {
        for (key, value) in
            [("theta", self.theta), ("dispersion", self.dispersion), ("weight_sd", self.weight_sd)]
        {
            if let Some(value) = value {
                definition.set(key, value);
            }
        }
        if let Some(Clusters { size, sd, columns }) = &self.clusters {
            definition.set("cluster_size", size);
            definition.set("cluster_sd", sd);
            definition.set_columns("cluster_columns", columns);
        }
    }
}

//! The numbers of a study, as the tables and plots receive them.

use mic_core::Family;

use super::zip::Zip;
use crate::config::{self, Axis, AxisValue};
use crate::measures::Metric;
use crate::roles::Failure;

/// Every number of one config, in the config's order.
#[derive(Clone, Debug, Default)]
pub struct PartSummary {
    /// The scenarios' cells, or the real data sets.
    pub cells: Vec<CellSummary>,
}

/// One point of a scenario's grid, or one real data set.
#[derive(Clone, Debug)]
pub struct CellSummary {
    /// The name of the scenario or the data set.
    pub scenario: String,
    /// The family of the response.
    pub family: Family,
    /// The rows that are fitted.
    pub n: usize,
    /// The scenario's grid axes other than `n`.
    pub axes: Vec<Axis>,
    /// The names that [`Row::term`] points into: `x1`…, or a data set's `intercept` and columns.
    pub terms: Vec<String>,
    /// False for a real data set.
    pub is_simulated: bool,
    /// The true coefficient of each term. It is empty for a real data set, and for a supplied
    /// generator unless a table is by column.
    pub truth: Vec<f64>,
    /// The level of the intervals.
    pub level: f64,
    /// False if the replicates ran out before the Monte Carlo errors that the config asks for.
    pub is_precise: bool,
    /// The numbers of each point of each method's grid.
    pub methods: Vec<MethodSummary>,
}

/// What one point of a method's grid gave in one cell.
#[derive(Clone, Debug, Default)]
pub struct MethodSummary {
    /// The method's name.
    pub name: String,
    /// Its place in the grid.
    pub axes: Vec<Axis>,
    /// The fits attempted, the failed ones among them.
    pub replicates: usize,
    /// The fits that failed or were excluded.
    pub failed: usize,
    /// Each cause of failure, with the number of fits that it cost.
    pub failures: Vec<(String, usize)>,
    /// The first fit that failed, after its replicate.
    pub first_failure: Option<(usize, Failure)>,
    /// Each kind of warning, with the number of fits that raised it.
    pub warnings: Vec<(String, usize)>,
    /// Its numbers.
    pub rows: Vec<Row>,
    /// The intervals of one column, if the study has the table of intervals.
    pub zip: Option<Zip>,
    /// The mean time of a fit and its standard error, which differ from run to run.
    pub seconds: Option<(f64, Option<f64>)>,
}

/// One row of summary.csv.
#[derive(Clone, Debug)]
pub struct Row {
    /// An index into [`CellSummary::terms`], for a measure of one coefficient.
    pub term: Option<usize>,
    /// What the number is.
    pub measure: Metric,
    /// `None` when no replicate gave a value.
    pub estimate: Option<f64>,
    /// The Monte Carlo standard error. `None` for real data, and for too few values.
    pub mcse: Option<f64>,
    /// The number of replicates that gave a value.
    pub count: usize,
    /// Why it may not be comparable with its neighbours.
    pub caveats: Caveats,
    /// The published value, if the config has one.
    pub published: Option<Published>,
}

/// Why a number is not quite comparable with its neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Caveats {
    /// It rests on fewer fits than there are replicates.
    pub has_fewer_fits: bool,
    /// It rests on some fits with a warning.
    pub has_warnings: bool,
}

impl Caveats {
    /// Each mark, with what it means.
    const KEY: [(&str, &str); 2] = [
        ("†", "Rests on fewer fits than there are replicates."),
        ("‡", "Rests on some fits with a warning."),
    ];

    /// What stands beside the number.
    pub fn marks(self) -> &'static str {
        ["", "†", "‡", "†‡"][usize::from(self.has_fewer_fits) + 2 * usize::from(self.has_warnings)]
    }

    /// What the marks among `shown` mean, which is nothing if there are none.
    pub fn key<'a>(shown: impl Iterator<Item = &'a str>) -> String {
        let shown: String = shown.collect();
        let used = Self::KEY.iter().filter(|(mark, _)| shown.contains(mark));
        used.map(|(mark, meaning)| format!("{mark} {meaning}")).collect::<Vec<_>>().join(" ")
    }
}

/// A published value, and how ours compares.
#[derive(Clone, Debug)]
pub struct Published {
    /// The value that was published.
    pub value: f64,
    /// The value with the digits that were printed.
    pub printed: String,
    /// The difference in standard errors of a difference, where there is such an error.
    pub z: Option<f64>,
    /// Whether ours is within the tolerance.
    pub agrees: bool,
    /// The known cause, if the value differs and the config gives one.
    pub cause: Option<String>,
}

impl PartSummary {
    /// The scenarios whose grids have too many axes and cells to be read a cell at a time.
    pub fn large_grids(&self) -> Vec<&str> {
        const FEWEST_AXES: usize = 3;
        const FEWEST_CELLS: usize = 13;
        let is_large = |cells: &&[CellSummary]| {
            let first = cells[0].grid();
            let varies = |axis: &&Axis| cells.iter().any(|cell| !cell.grid().contains(axis));
            // Where a key applies to only some points, the cells have no one set of columns.
            let keys =
                |cell: &CellSummary| Vec::from_iter(cell.axes.iter().map(|axis| axis.key.clone()));
            let is_crossed = cells.iter().all(|cell| keys(cell) == keys(&cells[0]));
            is_crossed
                && cells.len() >= FEWEST_CELLS
                && first.iter().filter(varies).count() >= FEWEST_AXES
        };
        let scenarios = self.cells.chunk_by(|a, b| a.scenario == b.scenario);
        scenarios.filter(is_large).map(|cells| cells[0].scenario.as_str()).collect()
    }

    /// Each method in each cell.
    pub fn methods(&self) -> impl Iterator<Item = (&CellSummary, &MethodSummary)> {
        self.cells.iter().flat_map(|cell| cell.methods.iter().map(move |method| (cell, method)))
    }

    /// Each number, with where it belongs.
    pub fn rows(&self) -> impl Iterator<Item = (&CellSummary, &MethodSummary, &Row)> {
        self.methods()
            .flat_map(|(cell, method)| method.rows.iter().map(move |row| (cell, method, row)))
    }
}

impl CellSummary {
    /// The name of a row's term, which is empty for a measure of the whole fit.
    pub fn term(&self, row: &Row) -> &str {
        row.term.map_or("", |term| &self.terms[term])
    }

    /// Its axes, with `n` first.
    pub fn grid(&self) -> Vec<Axis> {
        let n = Axis { key: "n".to_owned(), value: AxisValue::Number(self.n as f64) };
        [n].into_iter().chain(self.axes.iter().cloned()).collect()
    }

    /// Such as `A, n = 100, rho = 0.5`.
    pub fn label(&self) -> String {
        config::label(&format!("{}, n = {}", self.scenario, self.n), &self.axes)
    }
}

impl MethodSummary {
    /// Such as `MIC, a = 10`.
    pub fn label(&self) -> String {
        config::label(&self.name, &self.axes)
    }

    /// The replicates that bear on `row`, and those among them that were lost to a failure. The
    /// number rests on the rest.
    pub fn basis(&self, row: &Row) -> (usize, usize) {
        match row.measure {
            // A pair is lost when either of its fits fails.
            measure if measure.is_difference() => (self.replicates, self.replicates - row.count),
            // A fit that leaves the term out has no standard error for it, and has not failed.
            _ => (self.replicates.min(row.count + self.failed), self.failed),
        }
    }

    /// The row of this measure and term.
    pub fn row(&self, measure: Metric, term: Option<usize>) -> Option<&Row> {
        self.rows.iter().find(|row| row.measure == measure && row.term == term)
    }
}

impl Row {
    /// A number from a single fit.
    pub fn single(term: Option<usize>, measure: Metric, estimate: Option<f64>) -> Self {
        Self {
            term,
            measure,
            estimate,
            mcse: None,
            count: 1,
            caveats: Caveats::default(),
            published: None,
        }
    }
}

//! MIC: its settings, and the choice of solver.

use mic_engine::error::{require, require_length};
use mic_engine::math::HUGE;
use mic_engine::{
    CheckedSample, Error, Estimator, Family, GlmLikelihood, Model, Newton, Result, Sample,
    Selection, Warning,
};

use crate::dent::Dent;
use crate::fit::MicFit;
use crate::objective::{Objective, Point};
use crate::polish::{FINE, Polisher};
use crate::reparameterisation::Reparameterisation;
use crate::{anneal, search};

/// How to minimise Q. It has a local minimum for nearly every support, so the solver is part of the
/// estimator.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Aims at the global minimum by adding, dropping and swapping terms. It is deterministic, and
    /// needs no fit of the full model, so it works when p ≥ n.
    #[default]
    Search,
    /// The paper's: generalised simulated annealing from the full ML fit, with each γ within ±10.
    Anneal,
    /// Newton's method to the nearest minimum, from [`Mic::start`] or else the full ML fit.
    Local,
}

mic_engine::named!(Solver, "solver", { Search => "search", Anneal => "anneal", Local => "local" });

/// Sparse estimation by the minimum approximated information criterion.
///
/// It minimises, over γ,
///
/// ```text
/// Q(γ) = −2·L(β) + λ₀·Σ w(γⱼ),    βⱼ = γⱼ·w(γⱼ)^power,    w(γ) = tanh(a·γ²)
/// ```
///
/// With power 1 and λ₀ = ln n, that is the paper's equation (2.1).
///
/// For a Gaussian response −2·L is the profile n·ln RSS. A coefficient under 10⁻⁶ in size is zero.
/// A group of columns has one dent, on the norm of its γ, at λ₀ for each column.
///
/// **Scale the data first.** The dent has a width, so Q depends on the units of `x`, and of a Gaussian
/// `y`. The defaults suit columns, and a Gaussian response, with a standard deviation near 1.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`sharpness`](Self::sharpness) | n | a > 0 |
/// | [`power`](Self::power) | 1 | 1 to 10 |
/// | [`dent`](Self::dent) | tanh | [`Dent::SMOOTH`] |
/// | [`criterion`](Self::criterion) | BIC; EBIC when p ≥ n | λ₀ > 0 |
/// | [`intercept`](Self::intercept) | unpenalised | |
/// | [`keep`](Self::keep), [`groups`](Self::groups) | none | |
/// | [`max_size`](Self::max_size) | no limit; about n/ln n when all columns would fit exactly | search only |
/// | [`solver`](Self::solver) | search | |
/// | [`iterations`](Self::iterations), [`seed`](Self::seed) | 1000, 0 | anneal only |
/// | [`start`](Self::start) | the full ML fit | local only |
///
/// ```
/// use mic_core::{Estimator, Family, Fitted, Mic};
/// use ndarray::{Array1, Array2};
///
/// // Six columns, of which the first and the third matter.
/// let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * (j + 2)) as f64).sin());
/// let noise = Array1::from_shape_fn(80, |i| 0.5 * ((i * i) as f64).cos());
/// let y = &x.column(0) - &x.column(2) + noise;
///
/// let fit = Mic::new(Family::Gaussian).fit(x.view(), y.view())?;
/// assert_eq!(fit.support(), [0, 2]);
/// assert_eq!(fit.predict(x.view())?.len(), 80);
///
/// // The test on γ covers every column, selected or not.
/// let tests = fit.gamma_inference().expect("n > p");
/// assert!(tests.slopes[0].is_some_and(|test| test.p_value() < 0.001));
/// # Ok::<(), mic_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Mic {
    selection: Selection,
    sharpness: Option<f64>,
    power: u32,
    dent: Dent,
    solver: Solver,
    iterations: usize,
    seed: u64,
    start: Option<Model>,
}

impl Mic {
    /// The default settings for a family.
    pub fn new(family: Family) -> Self {
        Self {
            selection: Selection::new(family),
            sharpness: None,
            power: 1,
            dent: Dent::Tanh,
            solver: Solver::Search,
            iterations: 1000,
            seed: 0,
            start: None,
        }
    }

    mic_engine::selection_setters!();

    /// The dent's parameter a. Unless set, it makes w(γ) ≈ n·γ² near 0, the rate that the theory asks
    /// for: a = n for tanh, and a = 1/√n for the other dents, whose a is a width.
    #[must_use]
    pub fn sharpness(self, a: f64) -> Self {
        Self { sharpness: Some(a), ..self }
    }

    /// The power in β = γ·w(γ)^power. The paper prints 1, and its tables use 3.
    #[must_use]
    pub fn power(self, power: u32) -> Self {
        Self { power, ..self }
    }

    /// The dent function w.
    #[must_use]
    pub fn dent(self, dent: Dent) -> Self {
        Self { dent, ..self }
    }

    /// How to minimise Q.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The length of annealing; an iteration evaluates Q about 2·p times. The paper gives none.
    #[must_use]
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// The seed of annealing.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Starts the local solver at the γ whose β is this model's. Its zeros stay zero.
    #[must_use]
    pub fn start(self, start: Model) -> Self {
        Self { start: Some(start), ..self }
    }

    /// The solver's answer, evaluated and ready for the last polish.
    fn solve(
        &self,
        data: &CheckedSample,
        objective: &mut Objective<'_>,
        polisher: &mut Polisher,
    ) -> Result<Point> {
        let candidates = objective.candidates;
        let all = || (0..candidates.terms.len()).collect();
        Ok(match (self.solver, &self.start) {
            (Solver::Search, _) => search::search(objective, polisher),
            (Solver::Anneal, _) => {
                anneal::anneal(objective, &full_fit(objective)?, self.iterations, self.seed)
            }
            (Solver::Local, None) => objective.at_beta(all(), full_fit(objective)?),
            (Solver::Local, Some(start)) => {
                require_length("start", start.coefficients().len(), data.p())?;
                let beta = data.coordinates(start);
                objective
                    .at_beta(all(), candidates.all_columns().iter().map(|&j| beta[j]).collect())
            }
        })
    }
}

fn full_fit(objective: &Objective<'_>) -> Result<Vec<f64>> {
    let candidates = objective.candidates;
    if candidates.wide {
        return Err(Error::Unsupported(
            "this solver starts from a fit of the full model, which needs more rows than columns; \
             use the search solver",
        ));
    }
    Ok(Newton::new(objective.model).fit_afresh(&candidates.all_columns()).0)
}

impl Estimator for Mic {
    type Fit = MicFit;

    fn check(&self) -> Result<()> {
        self.selection.check()?;
        require(self.dent.is_smooth(), "dent", "smooth: tanh, weight-elimination or mollifier")?;
        self.sharpness.map_or(Ok(()), |a| self.dent.check(a))?;
        require((1..=10).contains(&self.power), "power", "a whole number from 1 to 10")?;
        require(self.iterations > 0, "iterations", "1 or more")?;
        let limited = self.selection.max_size.is_none() || self.solver == Solver::Search;
        require(limited, "max_size", "left out unless the solver is search")?;
        let Some(start) = &self.start else { return Ok(()) };
        require(self.solver == Solver::Local, "start", "left out unless the solver is local")?;
        let finite =
            start.coefficients().iter().chain([&start.intercept()]).all(|b| b.abs() < HUGE);
        require(finite, "start", "finite")
    }

    fn fit_sample(&self, sample: &Sample<'_>) -> Result<MicFit> {
        self.check()?;
        let (data, candidates) = self.selection.apply(sample)?;
        let likelihood = GlmLikelihood::new(&data);
        let a = self.sharpness.unwrap_or_else(|| self.dent.parameter_for(data.n as f64));
        let map = Reparameterisation::new(self.dent, a, self.power);
        let mut objective = Objective::new(&likelihood, &candidates, &map);
        let mut polisher = Polisher::new(&objective);

        let mut found = self.solve(&data, &mut objective, &mut polisher)?;
        objective.prune(&mut found, |_| false);
        let mut point = found.clone();
        let mut warning =
            (!polisher.polish(&mut objective, &mut point, FINE)).then_some(Warning::NotConverged);
        if self.solver == Solver::Anneal && point.gamma.iter().any(|g| g.abs() > anneal::BOUND) {
            (point, warning) = (found, Some(Warning::AtBound));
        }
        Ok(MicFit::new(&data, &objective, &point, a, warning))
    }
}

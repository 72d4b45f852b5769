//! MIC: its settings, and their use on a sample.

use mic_engine::error::{require, require_length};
use mic_engine::math::HUGE;
use mic_engine::selective::{Selective, Unavailable};
use mic_engine::{
    Candidates, Error, Estimator, Family, Fitted, Likelihood, LikelihoodFit, Model, Result, Sample,
    Selection, TIE, Warning,
};

use crate::dent::Dent;
use crate::fit::MicFit;
use crate::objective::{Objective, Point};
use crate::reparameterisation::{Reparameterisation, Scope};
use crate::search::search_support;
use crate::sharpness::Sharpness;
use crate::solver::{Minimiser, Solver};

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
/// A group of columns has one dent, on the norm of its γ, at λ₀ for each column. Under a hierarchy, the parts
/// of a selected product have no dent, and pay in full.
///
/// The dent has a width, which by default [follows the information](Sharpness::Auto) in the data. With
/// any other a, **scale the data first**: Q then depends on the units of `x`, and of a Gaussian `y`.
/// Annealing needs scaled data whatever a is, as it keeps each penalised γ within ±10.
///
/// Every distinct column is a candidate, and no selected set is linearly dependent.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`sharpness_rule`](Self::sharpness_rule), [`sharpness`](Self::sharpness) | auto | auto, n, or a > 0 |
/// | [`power`](Self::power) | 1 | 1 to 10 |
/// | [`dent`](Self::dent) | tanh | [`Dent::SMOOTH`] |
/// | [`criterion`](Self::criterion) | BIC; EBIC when p ≥ n | λ₀ > 0 |
/// | [`intercept`](Self::intercept) | unpenalised | |
/// | [`keep`](Self::keep), [`groups`](Self::groups), [`hierarchy`](Self::hierarchy) | none | |
/// | [`invariant`](Self::invariant) | `false` | |
/// | [`max_size`](Self::max_size) | no limit; about n/ln n when all columns would fit exactly | search only |
/// | [`solver`](Self::solver) | search | |
/// | [`iterations`](Self::iterations), [`seed`](Self::seed) | 1000, 0 | anneal only |
/// | [`by_relevance`](Self::by_relevance) | `false` | anneal only |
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
    sharpness: Sharpness,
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
            sharpness: Sharpness::Auto,
            power: 1,
            dent: Dent::Tanh,
            solver: Solver::Search,
            iterations: 1000,
            seed: 0,
            start: None,
        }
    }

    mic_engine::selection_setters!();

    /// A fixed value of the dent's parameter a: a sharpness for tanh, and a width for the other dents.
    #[must_use]
    pub fn sharpness(self, a: f64) -> Self {
        self.sharpness_rule(Sharpness::Fixed(a))
    }

    /// How to set the dent's parameter a.
    #[must_use]
    pub fn sharpness_rule(self, sharpness: Sharpness) -> Self {
        Self { sharpness, ..self }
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

    /// Whether annealing takes the columns in an order, and with signs, that depend on their contents alone.
    /// Its draws are then the same however the columns are arranged. The other solvers have no need of it.
    #[must_use]
    pub fn by_relevance(mut self, by_relevance: bool) -> Self {
        self.selection.by_relevance = by_relevance;
        self
    }

    /// Starts the local solver at the γ whose β is this model's. Its zeros stay zero.
    #[must_use]
    pub fn start(self, start: Model) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Intervals and tests that allow for the selection in `fit`, which these settings must have made from
    /// `sample`. The selection is rerun with the same solver and seed, and with a as the fit has it.
    ///
    /// # Errors
    /// The reason that there are none, such as p ≥ n.
    ///
    /// ```
    /// use mic_core::{Estimator, Family, Mic, Sample};
    /// use ndarray::{Array1, Array2};
    ///
    /// let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * (j + 2)) as f64).sin());
    /// let y = &x.column(0) - &x.column(2) + Array1::from_shape_fn(80, |i| ((i * i) as f64).cos());
    /// let (mic, sample) = (Mic::new(Family::Gaussian), Sample::new(x.view(), y.view()));
    /// let fit = mic.fit_sample(&sample)?;
    ///
    /// let selective = mic.selective(&sample, &fit)?;
    /// assert_eq!(selective.columns(), [0, 2]);
    /// let (low, high) = selective.column(0)?.interval(0.95);
    /// assert!(0.5 < low && low < 1.0 && 1.0 < high);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn selective(
        &self,
        sample: &Sample<'_>,
        fit: &MicFit,
    ) -> std::result::Result<Selective, Unavailable> {
        if self.start.is_some() {
            return Err(Unavailable::OwnStart);
        }
        self.check().map_err(|_| Unavailable::OtherData)?;
        let minimiser = Box::new(self.minimiser(fit.sharpness(), fit.zero));
        let fitted = (fit.model(), fit.deviance(), fit.objective());
        let selective = Selective::new(&self.selection(), sample, minimiser, fitted)?;
        // MIC stops selecting at residuals that an ML fit can still tell from 0.
        if fit.warnings().contains(&Warning::PerfectFit) {
            Err(Unavailable::PerfectFit)
        } else {
            Ok(selective)
        }
    }

    /// Selects on any `likelihood` of `n` observations, among the blocks that it offers. Start from
    /// [`Mic::default`]. The columns in the settings and in the fit are the likelihood's.
    ///
    /// # Errors
    /// For bad settings, a family, an intercept or a start, or a likelihood that breaks its contract.
    pub fn fit_likelihood(&self, likelihood: &dyn Likelihood, n: usize) -> Result<LikelihoodFit> {
        self.check()?;
        require(self.start.is_none(), "start", "left out, as the likelihood is the whole model")?;
        let candidates = self.selection().apply_to(likelihood, n)?;
        self.solve((likelihood, &candidates), n, None, |objective, point, _, warning| {
            let Point { terms, columns, beta, penalty, .. } = point;
            let warnings = objective.warnings(point, point.deviance, warning);
            let fit = LikelihoodFit::new(
                (likelihood, objective.candidates),
                (terms, beta),
                *penalty,
                warnings,
            )?;
            Ok((fit.objective, columns.clone(), fit))
        })
    }

    /// Minimises Q, from a `start` with a β for every column if there is one. From a minimum, its a and the
    /// solver's warning, `finish` makes a fit, and gives its objective and its columns with it.
    fn solve<F>(
        &self,
        (likelihood, candidates): (&dyn Likelihood, &Candidates),
        n: usize,
        start: Option<Vec<f64>>,
        finish: impl Fn(&Objective<'_>, &Point, f64, Option<Warning>) -> Result<(f64, Vec<usize>, F)>,
    ) -> Result<F> {
        let searches = self.solver == Solver::Search;
        if candidates.wide && !searches && start.is_none() {
            return Err(Error::Unsupported(
                "this solver starts from a fit of the full model, which needs more rows than \
                 columns; use the search solver",
            ));
        }
        let (a, zero) =
            self.sharpness.resolve((self.dent, self.scope()), n, likelihood, candidates);
        let minimiser = self.minimiser(a, zero);
        let fit_among = |candidates: &Candidates| {
            let start = start
                .as_ref()
                .map(|beta| candidates.all_columns().iter().map(|&j| beta[j]).collect());
            let mut objective = Objective::new(likelihood, candidates, &minimiser.map);
            let (point, warning) = minimiser.minimise(&mut objective, start);
            finish(&objective, &point, a, warning)
        };
        if candidates.dependence.is_none() || searches && !candidates.has_aliased_group() {
            return Ok(fit_among(candidates)?.2);
        }
        // A fit of every term must leave out some aliased columns, so it keeps those that look best.
        let favoured = match &start {
            Some(beta) => (0..beta.len()).filter(|&j| beta[j] != 0.0).collect(),
            None => candidates.columns(search_support(likelihood, candidates)),
        };
        let (value, columns, on_basis) = fit_among(&candidates.on_basis(&favoured))?;
        if !searches {
            return Ok(on_basis);
        }
        // Groups that overlap can be held together only without what they share.
        let (whole_value, _, whole) = fit_among(candidates)?;
        let is_better = value < whole_value - TIE;
        Ok(if is_better && spans_its_terms(&columns, candidates) { on_basis } else { whole })
    }

    fn selection(&self) -> Selection {
        let mut selection = self.selection.clone();
        selection.by_relevance &= self.solver == Solver::Anneal;
        selection
    }

    /// A given a is a width on the columns' own scale, and the other solvers drop a term only through its dent.
    fn scope(&self) -> Scope {
        let is_free = self.sharpness == Sharpness::Auto && self.solver == Solver::Search;
        if self.selection.invariant && is_free { Scope::Plain } else { Scope::All }
    }

    fn minimiser(&self, a: f64, zero: f64) -> Minimiser {
        let mut map = Reparameterisation::new(self.dent, a, self.power, zero);
        map.scope = self.scope();
        Minimiser { map, solver: self.solver, iterations: self.iterations, seed: self.seed }
    }
}

/// The defaults for the Gaussian family, or for a [likelihood of your own](Self::fit_likelihood).
impl Default for Mic {
    fn default() -> Self {
        Self::new(Family::Gaussian)
    }
}

impl Estimator for Mic {
    type Fit = MicFit;

    fn check(&self) -> Result<()> {
        self.selection.check()?;
        require(self.dent.is_smooth(), "dent", "smooth: tanh, weight-elimination or mollifier")?;
        if let Sharpness::Fixed(a) = self.sharpness {
            self.dent.check(a)?;
        }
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
        let (data, candidates) = self.selection().apply(sample)?;
        if let Some(start) = &self.start {
            require_length("start", start.coefficients().len(), data.p())?;
        }
        let start = self.start.as_ref().map(|start| data.coordinates(start));
        self.solve(
            (&*data.likelihood(), &candidates),
            data.n,
            start,
            |objective, point, a, warning| {
                let fit = MicFit::new(&data, objective, point, a, warning);
                let mut columns = candidates.columns(0..candidates.fixed);
                columns.extend(fit.support().iter().map(|j| j + 1));
                Ok((fit.objective(), columns, fit))
            },
        )
    }
}

/// Whether a fit's `columns` explain every other column of the terms that they belong to.
fn spans_its_terms(columns: &[usize], candidates: &Candidates) -> bool {
    let terms =
        candidates.terms.iter().filter(|term| term.columns.iter().any(|j| columns.contains(j)));
    let whole: Vec<_> = terms.flat_map(|term| &term.columns).copied().collect();
    candidates
        .dependence
        .as_ref()
        .is_none_or(|among| among.independent(&whole).len() == among.independent(columns).len())
}

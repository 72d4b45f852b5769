//! The penalised methods: their settings, and the choice of λ.

mod adaptive;
mod basis;
mod criterion;
mod curve;
mod descent;
mod ending;
mod fit;
mod folds;
mod follower;
mod freedom;
mod group;
mod held_out;
mod independent;
mod information;
mod judge;
mod partition;
mod path;
mod pattern;
mod penalty;
mod point;
mod quadratic;
mod relaxed;
mod ridge;
mod scaling;
mod screen;
mod solver;
mod sparse;
mod theta;
mod tracer;
mod training;
mod tuning;
mod weights;

use std::f64::consts::LN_10;

use mic_engine::error::{require, require_length};
use mic_engine::{
    Ability, CheckedSample, Criterion, Error, Estimator, Family, Intercept, Result, Sample,
    Warning, by_relevance,
};

use self::basis::Groups;
use self::criterion::Charge;
use self::curve::Curve;
use self::ending::Ending;
pub use self::fit::PenalisedFit;
pub use self::folds::CrossValidation;
use self::judge::Judge;
use self::partition::Partition;
pub use self::partition::{random_folds, split_folds, stratified_folds};
pub use self::path::Path;
pub use self::penalty::Penalty;
use self::solver::Settings;
use self::tracer::Tracer;
use self::training::{Source, Training};
pub use self::tuning::Tuning;
use self::weights::{Group, Weights};

/// Coordinate descent works on the score and the information of one η for each row.
const NEEDS: &[Ability] = &[Ability::OnePredictor];

/// How many powers of ten a path may go on for, beyond its default end.
const MOST_DECADES: usize = 9;

/// With up to this many columns a whole path costs little, and is never cut short.
const FEW_COLUMNS: usize = 64;

/// With more, the held-out deviance is looked at after every so many λ.
const STRETCH: usize = 4;

/// Regression with a [`Penalty`] along a path of λ, with one λ chosen.
///
/// On columns standardised with divisor n, and with an unpenalised intercept, it minimises
///
/// ```text
/// −L(β)/n + Σ P(vⱼ·|βⱼ|)/vⱼ,    vⱼ = Σ wᵢ·xᵢⱼ²/n
/// ```
///
/// where the wᵢ are the GLM weights at the solution (Breheny and Huang 2011). The vⱼ are 1 for a
/// Gaussian response, and cancel for the LASSO. Coefficients come back on the data's own scale. Each
/// fold is standardised on its own. A binomial path ends where the deviance falls under 1% of the
/// null's.
///
/// Without a canonical link, and for survival times, vⱼ is instead column j's information over n at the fit of
/// the unpenalised columns. A negative binomial path holds [θ](PenalisedFit::theta) fixed. A path ends where some
/// mean reaches the boundary of its link. A zero-inflated model has no path.
///
/// Ridge minimises −L(β)/n + λ·Σ βⱼ²/2, with no vⱼ. For a Gaussian response −L is RSS/2.
/// The elastic net has no vⱼ either.
///
/// When p ≥ n − 1, GCV, AIC and EBIC choose among the fits of up to n/ln n degrees of freedom. So does BIC for
/// the elastic net and the adaptive and relaxed LASSO.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`tuning`](Self::tuning) | least held-out deviance | |
/// | [`folds`](Self::folds), [`seed`](Self::seed) | 10, 0 | 2 or more |
/// | [`path_length`](Self::path_length) | 100 | 1 to 10,000 |
/// | [`min_ratio`](Self::min_ratio) | until the tuning criterion has turned | 0 to 1 |
/// | [`ebic_gamma`](Self::ebic_gamma) | 1 | 0 to 10 |
/// | [`blends`](Self::blends) | 1 alone | up to 1000, each 0 to 1 |
/// | [`intercept`](Self::intercept) | unpenalised | or absent |
/// | [`keep`](Self::keep) | none | |
/// | [`groups`](Self::groups), [`hierarchy`](Self::hierarchy) | each column alone | for the LASSO, SCAD and MCP |
/// | [`penalty_factors`](Self::penalty_factors) | 1 | 0, or 10⁻¹² to 10¹² |
/// | [`tolerance`](Self::tolerance) | 3·10⁻⁴ | 10⁻¹³ to 1 |
/// | [`by_relevance`](Self::by_relevance) | `false` | |
/// | [`parallel`](Self::parallel) | `false` | |
///
/// ```
/// use baselines::{Estimator, Family, Fitted, Penalised, Penalty, Tuning};
/// use ndarray::{Array1, Array2};
///
/// let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * (j + 2)) as f64).sin());
/// let noise = Array1::from_shape_fn(80, |i| 0.5 * ((i * i) as f64).cos());
/// let y = &x.column(0) - &x.column(2) + noise;
///
/// let mcp = Penalised::new(Family::Gaussian, Penalty::MCP).tuning(Tuning::CvOneSe);
/// let fit = mcp.fit(x.view(), y.view())?;
/// assert_eq!(fit.support(), [0, 2]);
/// assert_eq!(fit.path().lambdas()[fit.chosen()], fit.lambda());
/// # Ok::<(), baselines::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Penalised {
    family: Family,
    penalty: Penalty,
    tuning: Tuning,
    ebic_gamma: f64,
    blends: Vec<f64>,
    intercept: Intercept,
    folds: usize,
    seed: u64,
    fold_labels: Option<Vec<usize>>,
    path_length: usize,
    min_ratio: Option<f64>,
    lambdas: Option<Vec<f64>>,
    weights: Weights,
    tolerance: f64,
    by_relevance: bool,
    parallel: bool,
}

impl Penalised {
    /// The default settings for a family and a penalty.
    pub fn new(family: Family, penalty: Penalty) -> Self {
        Self {
            family,
            penalty,
            tuning: Tuning::CvMin,
            ebic_gamma: 1.0,
            blends: vec![1.0],
            intercept: Intercept::Unpenalised,
            folds: 10,
            seed: 0,
            fold_labels: None,
            path_length: 100,
            min_ratio: None,
            lambdas: None,
            weights: Weights::default(),
            tolerance: 3e-4,
            by_relevance: false,
            parallel: false,
        }
    }

    /// How to choose λ.
    #[must_use]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    /// The γ of [`Tuning::Ebic`].
    #[must_use]
    pub fn ebic_gamma(self, ebic_gamma: f64) -> Self {
        Self { ebic_gamma, ..self }
    }

    /// Relaxes the LASSO. Each blend g gives the fit g·(the LASSO) + (1 − g)·(the ML fit on its support), and
    /// one is chosen together with λ; in a tie, the first. Where that ML fit is not finite, the LASSO stands in
    /// for it. The one-standard-error rule moves λ alone.
    #[must_use]
    pub fn blends(self, blends: impl IntoIterator<Item = f64>) -> Self {
        Self { blends: blends.into_iter().collect(), ..self }
    }

    /// Whether there is an intercept. With [`Intercept::Absent`] the columns are not centred, but are still
    /// divided by their standard deviations, as in glmnet.
    #[must_use]
    pub fn intercept(self, intercept: Intercept) -> Self {
        Self { intercept, ..self }
    }

    /// The number of random folds, or n if that is less. Binomial classes, and events, are spread evenly over them.
    /// They keep a cluster together, and split a row with trials or a frequency weight as its single rows.
    #[must_use]
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// The seed of the random folds.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A fold label for each row, in place of random folds.
    #[must_use]
    pub fn fold_labels(self, labels: impl IntoIterator<Item = usize>) -> Self {
        Self { fold_labels: Some(labels.into_iter().collect()), ..self }
    }

    /// The number of λ, evenly spaced in ln λ from the smallest that zeroes every slope. Ridge starts
    /// where no standardised slope is over about 0.001.
    #[must_use]
    pub fn path_length(self, path_length: usize) -> Self {
        Self { path_length, ..self }
    }

    /// The last λ as a share of the first.
    ///
    /// Unless it is given, the [`path_length`](Self::path_length) λ go down to 0.001, or 0.05 when p ≥ n (for ridge,
    /// 10⁻⁸ or 10⁻⁵). The path then goes on at the same spacing, until the tuning criterion has clearly risen or
    /// the fit is as good as unpenalised. With over 64 columns it can also end sooner, once the held-out deviance
    /// of the folds has risen too far to come back.
    #[must_use]
    pub fn min_ratio(self, ratio: f64) -> Self {
        Self { min_ratio: Some(ratio), ..self }
    }

    /// A positive, strictly falling grid of λ, in place of the default one.
    #[must_use]
    pub fn lambdas(self, lambdas: impl IntoIterator<Item = f64>) -> Self {
        Self { lambdas: Some(lambdas.into_iter().collect()), ..self }
    }

    /// Columns that are not penalised. Keeping one keeps its whole group, and that group's parts.
    #[must_use]
    pub fn keep(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.weights.keep = columns.into_iter().collect();
        self
    }

    /// A label for each column, which gives the group LASSO, SCAD or MCP. Columns with the same label enter and
    /// leave together, and no fit depends on which columns are used to span a group.
    ///
    /// A group of rank r pays P(v·s)/v at λ·√r. Here s is the standard deviation of its part of the linear
    /// predictor or, for several columns without an intercept, the root mean square. And v is the mean information
    /// over n of its orthonormalised columns, at the fit of the unpenalised ones. If every column is alone in its
    /// group, and there is no [`hierarchy`](Self::hierarchy), the path is the plain one.
    #[must_use]
    pub fn groups(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
        self.weights.labels = Some(labels.into_iter().collect());
        self
    }

    /// Pairs of a product's column and a column of one of its parts.
    ///
    /// The product's [group](Self::groups) is then what is left of it after regression on its parts. So it brings
    /// them into the model with it, and no fit depends on how they are coded or centred.
    #[must_use]
    pub fn hierarchy(mut self, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.weights.hierarchy = pairs.into_iter().collect();
        self
    }

    /// What λ is multiplied by for each column. A factor of 0 [keeps](Self::keep) the column, and those of a group
    /// must be equal. They are taken as they are, where glmnet scales them to a mean of 1.
    #[must_use]
    pub fn penalty_factors(mut self, factors: impl IntoIterator<Item = f64>) -> Self {
        self.weights.factors = Some(factors.into_iter().collect());
        self
    }

    /// A fit has converged when a round changes no √vⱼ·βⱼ by more than this, or for a Gaussian
    /// response, by more than this share of its standard deviation. The error left is far smaller.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Whether coordinate descent takes the columns in an order that depends on their contents alone. SCAD and
    /// MCP have several minima, and otherwise the columns' own order can decide which is reached.
    #[must_use]
    pub fn by_relevance(self, by_relevance: bool) -> Self {
        Self { by_relevance, ..self }
    }

    /// Whether the folds are shared out among the threads of rayon's current pool. It changes no number.
    #[must_use]
    pub fn parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    /// The step in ln λ.
    fn fall(&self, data: &CheckedSample) -> f64 {
        let ratio = self.min_ratio.unwrap_or(self.penalty.min_ratio(data.p() >= data.n));
        libm::log(ratio) / (self.path_length.max(2) - 1) as f64
    }

    /// Whether the path decides for itself where to end.
    fn is_open(&self) -> bool {
        self.min_ratio.is_none() && self.lambdas.is_none() && self.path_length > 1
    }

    /// The number of λ in which the default grid falls by a factor of ten.
    fn decade(&self, data: &CheckedSample) -> usize {
        (LN_10 / -self.fall(data)).ceil() as usize
    }

    /// Every λ that the path could reach.
    fn grid(&self, data: &CheckedSample, largest: f64) -> Vec<f64> {
        self.lambdas.clone().unwrap_or_else(|| {
            let more = if self.is_open() { MOST_DECADES * self.decade(data) } else { 0 };
            // With nothing left to explain, any λ gives the same fit.
            let (largest, fall) = (if largest > 0.0 { largest } else { 1.0 }, self.fall(data));
            (0..self.path_length + more).map(|k| largest * libm::exp(fall * k as f64)).collect()
        })
    }

    fn partition(&self, data: &CheckedSample) -> Result<Partition> {
        let Some(labels) = &self.fold_labels else {
            return Ok(Partition::random(data, self.folds, self.seed));
        };
        require_length("fold_labels", labels.len(), data.rows())?;
        let is_whole = |rows: &Vec<usize>| rows.iter().all(|&row| labels[row] == labels[rows[0]]);
        let whole = data.units.clusters.iter().flatten().all(is_whole);
        require(whole, "fold_labels", "the same within each cluster")?;
        Ok(Partition::of_rows(data, labels))
    }

    /// Follows the path as far as it need go.
    fn trace(
        &self,
        source: &Source<'_>,
        settings: Settings<'_>,
        judge: &Judge,
        ending: &mut Ending<'_, '_>,
    ) -> Result<(Path, Curve)> {
        let data = source.data;
        let mut tracer = Tracer::new(source, settings, judge.partition(), self.parallel);
        let grid = self.grid(data, tracer.largest_lambda());
        // One blend's curve can turn while another's still falls.
        let may_stop = self.is_open()
            && data.p() > FEW_COLUMNS
            && judge.partition().is_some()
            && !settings.is_relaxed();
        let (mut length, mut goal) =
            (0, if self.is_open() { self.path_length } else { grid.len() });
        loop {
            length = if may_stop { goal.min(length + STRETCH) } else { goal };
            tracer.extend(&grid, length);
            let mut curve = judge.curve(data, settings, &tracer, length)?;
            let path = &tracer.path;
            let is_done = if length < goal {
                curve.ended_early() || ending.is_overfitted(&curve, path)
            } else {
                goal += self.decade(data).min(grid.len());
                length == grid.len()
                    || curve.size_limit.is_some()
                    || (judge.is_unlimited() && curve.limit_size(data, path, self.path_length))
                    || curve.ended_early()
                    || curve.has_turned(data)
                    || ending.is_complete(&curve)
            };
            if is_done {
                return Ok((tracer.path, curve));
            }
        }
    }

    fn judge(
        &self,
        data: &mut CheckedSample,
        settings: Settings<'_>,
        validation: Option<&Sample<'_>>,
    ) -> Result<Judge> {
        let bic = Criterion::Bic.penalty(data.units.criterion_size(), data.p());
        let price = match self.tuning {
            Tuning::CvMin | Tuning::CvOneSe => return Ok(Judge::Folds(self.partition(data)?)),
            Tuning::Validation => {
                let missing = Error::Unsupported("tuning by validation needs a validation set");
                let rows = validation.ok_or(missing)?;
                let mut rows = CheckedSample::unprepared(self.family, rows, self.intercept)?;
                require_length("a row of the validation set", rows.p(), data.p())?;
                let least = if rows.units.events.is_some() {
                    "rows with an event"
                } else {
                    "one row or more"
                };
                require(rows.n > 0, "validation", least)?;
                rows.response.theta = data.response.theta;
                return Ok(Judge::Validation(Box::new(rows)));
            }
            Tuning::Gcv => None,
            Tuning::Aic => Some(Criterion::Aic.penalty(data.n, data.p())),
            Tuning::Bic => Some(bic),
            Tuning::Ebic => Some(bic + 2.0 * self.ebic_gamma * libm::log(data.p().max(1) as f64)),
        };
        // These have their first `path_length` λ in full, and `Curve::limit_size` after them.
        let is_whole = self.tuning == Tuning::Bic
            && matches!(self.penalty, Penalty::Lasso | Penalty::Scad(_) | Penalty::Mcp(_))
            && !settings.is_relaxed();
        Charge::new(data, price, !is_whole, settings.groups).map(Judge::Criterion)
    }

    /// Fits `sample`, and chooses λ by the least deviance on `validation`, whatever the
    /// [`tuning`](Self::tuning).
    ///
    /// # Errors
    /// As [`Estimator::fit_sample`], or if `validation` has no rows, other columns or a bad value.
    pub fn fit_validated(
        &self,
        sample: &Sample<'_>,
        validation: &Sample<'_>,
    ) -> Result<PenalisedFit> {
        self.clone().tuning(Tuning::Validation).fit_against(sample, Some(validation))
    }

    /// What the column of each of these groups of one is multiplied by, unless that is 1. Dividing a column by f
    /// multiplies its λ by f in the LASSO, SCAD and MCP, and by f² in a ridge.
    fn stretches(&self, groups: &[Group]) -> Vec<(usize, f64)> {
        let has_ridge = matches!(self.penalty, Penalty::Ridge | Penalty::ElasticNet(_));
        let stretch = |group: &Group| {
            (group.columns[0], 1.0 / if has_ridge { group.factor.sqrt() } else { group.factor })
        };
        groups.iter().filter(|group| ![0.0, 1.0].contains(&group.factor)).map(stretch).collect()
    }

    fn fit_against(
        &self,
        sample: &Sample<'_>,
        validation: Option<&Sample<'_>>,
    ) -> Result<PenalisedFit> {
        self.check()?;
        let mut data = CheckedSample::new(self.family, sample, self.intercept)?;
        scaling::standardise(&mut data);
        let groups = self.weights.groups(data.p())?;
        // Ridge could then fit the rows exactly, which BIC would always prefer.
        if (self.penalty, self.tuning) == (Penalty::Ridge, Tuning::Bic) && data.p() + 1 >= data.n {
            return Err(Error::Unsupported(
                "tuning ridge by BIC needs more rows than coefficients; cross-validate instead",
            ));
        }
        let all = scaling::model_columns(&data);
        let kept = groups.iter().filter(|group| group.factor == 0.0);
        let kept = Vec::from_iter(kept.flat_map(|group| group.columns.iter().copied()));
        let mut fixed = all.clone();
        fixed.retain(|j| *j == 0 || kept.contains(j));
        let mut free = if self.by_relevance { by_relevance(&data) } else { all };
        free.retain(|j| !fixed.contains(j));
        let is_grouped = groups.iter().any(Group::is_compound);
        let stretches = if is_grouped { Vec::new() } else { self.stretches(&groups) };
        // No one scale of a column gives both parts of the elastic net its factor, but a group of one has both.
        let is_mixed = matches!(self.penalty, Penalty::ElasticNet(_)) && !stretches.is_empty();
        let compound = is_grouped.then(|| Groups::new(&data, &groups));
        let settings = Settings {
            groups: compound.as_ref(),
            stretches: &[],
            penalty: self.penalty,
            fixed: &fixed,
            free: &free,
            tolerance: self.tolerance,
            blends: &self.blends,
        };
        let theta = theta::estimate(&mut data, settings);
        data.response.theta = theta.map(|(theta, _)| theta);
        let judge = self.judge(&mut data, settings, validation)?;
        if let Some(exponent) = self.penalty.adaptive_exponent() {
            let source = Source::new(&mut data);
            let factors = adaptive::factors(Training::whole(&source), settings, exponent);
            factors.into_iter().for_each(|(j, factor)| data.rescale(j, factor));
        }
        stretches.iter().for_each(|&(j, stretch)| data.rescale(j, stretch));
        let single = is_mixed.then(|| Groups::new(&data, &groups));
        let groups = settings.groups.or(single.as_ref());
        let settings = Settings { groups, stretches: &stretches, ..settings };
        let source = Source::new(&mut data);
        let mut ending = Ending::new(source.data, sample);
        let traced = self.trace(&source, settings, &judge, &mut ending)?;
        let mut fit = PenalisedFit::choose((source.data, &ending), settings, traced, self.tuning);
        let is_poisson = theta.is_some_and(|(_, is_infinite)| is_infinite);
        fit.warnings.extend(is_poisson.then_some(Warning::InfiniteTheta));
        Ok(fit)
    }
}

impl Estimator for Penalised {
    type Fit = PenalisedFit;

    fn check(&self) -> Result<()> {
        self.penalty.check()?;
        self.family.require(NEEDS)?;
        require((0.0..=10.0).contains(&self.ebic_gamma), "ebic_gamma", "from 0 to 10")?;
        require((1..=1000).contains(&self.blends.len()), "blends", "from 1 to 1000 in number")?;
        let shares = self.blends.iter().all(|blend| (0.0..=1.0).contains(blend));
        require(shares, "blends", "each from 0 to 1")?;
        let suits = self.penalty == Penalty::Lasso || self.blends == [1.0];
        require(suits, "blends", "left out unless the penalty is the LASSO")?;
        self.weights.check()?;
        let takes_groups =
            matches!(self.penalty, Penalty::Lasso | Penalty::Scad(_) | Penalty::Mcp(_))
                && self.blends == [1.0];
        let only = "left out unless the penalty is the plain LASSO, SCAD or MCP";
        require(takes_groups || self.weights.labels.is_none(), "groups", only)?;
        require(takes_groups || self.weights.hierarchy.is_empty(), "hierarchy", only)?;
        require(self.intercept != Intercept::Penalised, "intercept", "unpenalised or none")?;
        require(self.folds >= 2, "folds", "2 or more")?;
        require((1..=10_000).contains(&self.path_length), "path_length", "from 1 to 10,000")?;
        let ratio = self.min_ratio.is_none_or(|ratio| ratio > 0.0 && ratio < 1.0);
        require(ratio, "min_ratio", "between 0 and 1")?;
        require((1e-13..=1.0).contains(&self.tolerance), "tolerance", "from 1e-13 to 1")?;
        let valid = self.lambdas.as_ref().is_none_or(|lambdas| {
            let within = lambdas.iter().all(|&lambda| lambda > 0.0 && lambda < 1e100);
            !lambdas.is_empty() && within && lambdas.is_sorted_by(|a, b| a > b)
        });
        require(valid, "lambdas", "one or more positive numbers, each smaller than the last")
    }

    fn fit_sample(&self, sample: &Sample<'_>) -> Result<PenalisedFit> {
        self.fit_against(sample, None)
    }
}

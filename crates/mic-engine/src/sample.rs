//! The data of a fit.

use ndarray::{ArrayView1, ArrayView2};

use crate::ability::Ability;
use crate::error::{Error, Result, require, require_length};
use crate::family::Family;
use crate::family::definition::Observation;
use crate::layout::Layout;
use crate::math::HUGE;
use crate::survival::FollowUp;
use crate::ties::Ties;
use crate::weighting::Weighting;

/// Counts of observations are exact up to here.
const MOST_OBSERVATIONS: f64 = 1e15;

/// Efron's rule takes a step for each event.
const MOST_STEPS: f64 = 1e7;

/// Predictors and responses, with optional weights, offsets and trials as in R's `glm`.
///
/// `x` has a row for each observation, in any memory order, and no column for the intercept.
///
/// ```
/// use mic_engine::{Estimator, Family, Fitted, Glm, Sample};
/// use ndarray::array;
///
/// let exposed = array![[0.0], [1.0]];
/// let (cases, years) = (array![10.0, 60.0], array![100.0_f64, 200.0]);
/// let log_years = years.mapv(f64::ln);
/// let sample = Sample::new(exposed.view(), cases.view()).offset(log_years.view());
/// let fit = Glm::new(Family::Poisson).fit_sample(&sample)?;
/// assert!((fit.coefficients()[0].exp() - 3.0).abs() < 1e-9); // the rate ratio
/// # Ok::<(), mic_engine::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Sample<'a> {
    pub(crate) x: ArrayView2<'a, f64>,
    pub(crate) y: ArrayView1<'a, f64>,
    pub(crate) weights: Option<ArrayView1<'a, f64>>,
    pub(crate) offset: Option<ArrayView1<'a, f64>>,
    pub(crate) trials: Option<ArrayView1<'a, f64>>,
    pub(crate) weighting: Weighting,
    pub(crate) clusters: Option<&'a [usize]>,
    pub(crate) events: Option<&'a [bool]>,
    pub(crate) entry: Option<ArrayView1<'a, f64>>,
    pub(crate) strata: Option<&'a [usize]>,
    pub(crate) layout: Option<Layout>,
}

impl<'a> Sample<'a> {
    /// Equally weighted rows with no offset.
    pub fn new<'x: 'a, 'y: 'a>(x: ArrayView2<'x, f64>, y: ArrayView1<'y, f64>) -> Self {
        Self {
            x: x.reborrow(),
            y: y.reborrow(),
            weights: None,
            offset: None,
            trials: None,
            weighting: Weighting::Prior,
            clusters: None,
            events: None,
            entry: None,
            strata: None,
            layout: None,
        }
    }

    /// Prior weights: inverse relative variances for a Gaussian response, and multipliers of the
    /// log-likelihood otherwise. They leave n as it is, but for rows of weight 0.
    /// [`Self::weights_as`] gives them another meaning.
    #[must_use]
    pub fn weights<'b, 'v: 'b>(self, weights: ArrayView1<'v, f64>) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { weights: Some(weights.reborrow()), ..self.reborrow() }
    }

    /// What the weights mean.
    #[must_use]
    pub fn weights_as(self, weighting: Weighting) -> Self {
        Self { weighting, ..self }
    }

    /// Where the linear predictors lie among the columns, if they do not all have the same number of variables.
    #[must_use]
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// A label for each row. Rows with the same label may be correlated.
    ///
    /// Standard errors are then robust, from the jackknife sandwich. A criterion's n is the number of
    /// clusters, and a term pays λ₀ times its design effect: its robust variance over its model variance,
    /// in the fit of every term. Folds keep a cluster together.
    #[must_use]
    pub fn clusters<'b>(self, labels: &'b [usize]) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { clusters: Some(labels), ..self.reborrow() }
    }

    /// A known part of the linear predictor.
    #[must_use]
    pub fn offset<'b, 'v: 'b>(self, offset: ArrayView1<'v, f64>) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { offset: Some(offset.reborrow()), ..self.reborrow() }
    }

    /// Binomial numbers of trials. The response then counts successes, and a criterion's n counts the
    /// single trials.
    #[must_use]
    pub fn trials<'b, 'v: 'b>(self, trials: ArrayView1<'v, f64>) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { trials: Some(trials.reborrow()), ..self.reborrow() }
    }

    /// For survival times: whether each ended in an event, and was not censored. All did unless this is given.
    /// A criterion's n is the number of events.
    ///
    /// ```
    /// use mic_engine::{Estimator, Family, Fitted, Glm, Sample};
    /// use ndarray::array;
    ///
    /// let (treated, months) = (array![[0.0], [1.0], [0.0], [1.0]], array![2.0, 3.0, 5.0, 8.0]);
    /// let sample = Sample::new(treated.view(), months.view()).status(&[true, true, true, false]);
    /// let fit = Glm::new(Family::Cox).fit_sample(&sample)?;
    /// assert!(fit.coefficients()[0].exp() < 1.0); // the hazard ratio
    /// # Ok::<(), mic_engine::Error>(())
    /// ```
    #[must_use]
    pub fn status<'b>(self, events: &'b [bool]) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { events: Some(events), ..self.reborrow() }
    }

    /// For survival times: when each row came to be at risk. It is at risk after that, and up to its own time.
    #[must_use]
    pub fn entry<'b, 'v: 'b>(self, entry: ArrayView1<'v, f64>) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { entry: Some(entry.reborrow()), ..self.reborrow() }
    }

    /// For survival times: a label for each row. Rows with the same label share a baseline hazard.
    #[must_use]
    pub fn strata<'b>(self, labels: &'b [usize]) -> Sample<'b>
    where
        'a: 'b,
    {
        Sample { strata: Some(labels), ..self.reborrow() }
    }

    /// `ndarray`'s views do not shorten their lifetimes by themselves.
    fn reborrow<'b>(self) -> Sample<'b>
    where
        'a: 'b,
    {
        let [weights, offset, trials, entry] = [self.weights, self.offset, self.trials, self.entry]
            .map(|view| view.map(ArrayView1::reborrow));
        let Self { weighting, clusters, events, strata, .. } = self;
        Sample {
            weights,
            offset,
            trials,
            weighting,
            clusters,
            events,
            entry,
            strata,
            layout: self.layout,
            ..Sample::new(self.x, self.y)
        }
    }

    /// The number of trials in a row, which is 1 unless given.
    #[doc(hidden)]
    pub fn trials_at(&self, row: usize) -> f64 {
        self.trials.map_or(1.0, |trials| trials[row])
    }

    /// The weight of a row, which is 1 unless given.
    #[doc(hidden)]
    pub fn weight_at(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }

    pub(crate) fn frequency_at(&self, row: usize) -> f64 {
        if self.weighting == Weighting::Frequency { self.weight_at(row) } else { 1.0 }
    }

    pub(crate) fn has_event(&self, row: usize) -> bool {
        self.events.is_none_or(|events| events[row])
    }

    pub(crate) fn follow_up(&self) -> FollowUp {
        let rows = || 0..self.y.len();
        FollowUp {
            events: rows().map(|row| self.has_event(row)).collect(),
            entry: rows()
                .map(|row| self.entry.map_or(f64::NEG_INFINITY, |entry| entry[row]))
                .collect(),
            strata: rows().map(|row| self.strata.map_or(0, |labels| labels[row])).collect(),
        }
    }

    /// Whether a row counts at all.
    pub(crate) fn is_used(&self, row: usize) -> bool {
        self.weight_at(row) * self.trials_at(row) > 0.0
    }

    /// What the weights are divided by, so that sampling weights have a mean of 1.
    pub(crate) fn weight_unit(&self) -> f64 {
        let used = || (0..self.y.len()).filter(|&row| self.is_used(row));
        if self.weighting != Weighting::Sampling || used().next().is_none() {
            return 1.0;
        }
        used().map(|row| self.weight_at(row)).sum::<f64>() / used().count() as f64
    }

    /// Checks all but the predictors' values.
    pub(crate) fn check_response(&self, family: Family) -> Result<()> {
        let n = self.x.nrows();
        require_length("y", self.y.len(), n)?;
        let allowed = self.trials.is_none() || family.takes_trials();
        require(allowed, "trials", "left out unless the family is binomial")?;
        check_values("weights", self.weights, n, "finite, and 0 or more", |w| w >= 0.0)?;
        check_offset(self.offset, n)?;
        let count = |m: f64| m >= 0.0 && m.fract() == 0.0;
        check_values("trials", self.trials, n, "a whole number, 0 or more", count)?;
        if self.weighting == Weighting::Frequency {
            check_values("weights", self.weights, n, "a whole number, as a frequency", count)?;
        }
        let total: f64 = (0..n).map(|row| self.frequency_at(row) * self.trials_at(row)).sum();
        if total > MOST_OBSERVATIONS {
            return Err(Error::Unsupported("the rows stand for more than 1e15 observations"));
        }
        require_length("clusters", self.clusters.map_or(n, <[_]>::len), n)?;
        self.check_follow_up(family, total)?;
        match (0..n).find(|&row| !family.admits(self.y[row], self.trials_at(row))) {
            Some(row) => Err(Error::InvalidResponse { row, value: self.y[row], family }),
            None => Ok(()),
        }
    }

    /// For rows that stand for `total` observations.
    fn check_follow_up(&self, family: Family, total: f64) -> Result<()> {
        let n = self.x.nrows();
        let lengths = [
            ("status", self.events.map(<[_]>::len)),
            ("entry", self.entry.map(|entry| entry.len())),
            ("strata", self.strata.map(<[_]>::len)),
        ];
        for (name, length) in lengths.into_iter().filter_map(|(name, length)| Some((name, length?)))
        {
            require(family.has(Ability::Survival), name, "left out unless the family is cox")?;
            require_length(name, length, n)?;
        }
        if family.ties() == Some(Ties::Efron) && total > MOST_STEPS.max(n as f64) {
            return Err(Error::Unsupported(
                "the rows stand for more than 1e7 observations, too many for Efron's ties; use Breslow's",
            ));
        }
        if family.ties() == Some(Ties::Exact) {
            let is_repeated =
                |row| self.weight_at(row) == self.frequency_at(row) || !self.is_used(row);
            let is_sampled = self.clusters.is_some() || self.weighting == Weighting::Sampling;
            if is_sampled || !(0..n).all(is_repeated) {
                return Err(Error::Unsupported(
                    "exact ties allow no clusters, and no weights but frequencies; use Efron's",
                ));
            }
        }
        check_values("entry", self.entry, n, "finite", |_| true)
    }

    pub(crate) fn observations(&self) -> impl Iterator<Item = Observation> {
        let (unit, repeated) = (self.weight_unit(), self.weighting == Weighting::Frequency);
        (0..self.y.len()).map(move |row| Observation {
            y: self.y[row],
            trials: self.trials_at(row),
            weight: if repeated { 1.0 } else { self.weight_at(row) / unit },
            frequency: self.frequency_at(row),
        })
    }
}

pub(crate) fn check_predictors(x: ArrayView2<'_, f64>) -> Result<()> {
    let valid = |value: f64| value.abs() < HUGE;
    if x.fold(true, |all, &value| all & valid(value)) {
        return Ok(());
    }
    x.indexed_iter().find(|&(_, &value)| !valid(value)).map_or(Ok(()), |((row, column), &value)| {
        Err(Error::InvalidPredictor { row, column, value })
    })
}

pub(crate) fn check_offset(offset: Option<ArrayView1<'_, f64>>, n: usize) -> Result<()> {
    check_values("offset", offset, n, "finite", |_| true)
}

fn check_values(
    name: &'static str,
    values: Option<ArrayView1<'_, f64>>,
    n: usize,
    requirement: &'static str,
    valid: impl Fn(f64) -> bool,
) -> Result<()> {
    let Some(values) = values else { return Ok(()) };
    require_length(name, values.len(), n)?;
    match values.iter().position(|&value| !(value.abs() < HUGE && valid(value))) {
        Some(row) => Err(Error::InvalidValue { name, row, value: values[row], requirement }),
        None => Ok(()),
    }
}

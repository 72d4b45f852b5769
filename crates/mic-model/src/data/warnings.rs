//! What is suspicious in the data themselves, whatever the method.

use mic_core::{Estimator, Family, Fitted, Glm, GlmFit, Warning, Weighting};

use super::copies::{ComparedColumn, copied_rows};
use super::prepared::Data;
use crate::estimate::FitWarning;
use crate::text::significant;

/// With fewer clusters, a robust variance is uncertain by about half of itself.
const FEW_CLUSTERS: usize = 10;

/// Prior weights whose mean is over this, or under its inverse, are probably a survey's or counts of rows.
const LARGE_WEIGHT: f64 = 2.0;

/// Ties are heavy if an event is tied, on average, with over this share of the other rows at risk.
const HEAVY_TIES: f64 = 0.2;

/// Counts are overdispersed if negative binomial ones lower −2·L by this, which chance gives about once in 700 times.
const SIGNIFICANT_GAIN: f64 = 9.0;

/// A variance under this multiple of the Poisson one moves no standard error by 5%.
const HARMLESS: f64 = 1.1;

impl Data {
    /// Adds the warnings that every fit will carry, and finds the dispersion.
    pub(super) fn examine(&mut self) {
        let full = self.full_fit();
        let overdispersion = full.as_ref().and_then(|full| self.overdispersion(full));
        let is_wanted = self.family().is_quasi() || overdispersion.is_some();
        self.dispersion = full.filter(|_| is_wanted).and_then(|full| full.dispersion());
        let warnings = [
            overdispersion.or_else(|| self.overdispersed_counts()),
            self.copies(),
            self.few_clusters(),
            self.scale_of_weights(),
            self.heavy_ties(),
        ];
        self.warnings.extend(warnings.into_iter().flatten());
    }

    /// The fit of every column, if there is a dispersion to be learnt from it.
    fn full_fit(&self) -> Option<GlmFit> {
        let family = self.family();
        // A single trial cannot be overdispersed, and robust fits allow for any variance.
        let may_vary = !family.takes_trials() || self.trials.is_some();
        let is_tested =
            family.quasi().is_some() && may_vary && self.observations.clusters.is_none();
        if family.is_quasi() || is_tested { self.fit_every_column(family) } else { None }
    }

    /// The fit of every column in some `family`, if that leaves residuals.
    fn fit_every_column(&self, family: Family) -> Option<GlmFit> {
        let leaves_residuals = self.columns.independent.len() + 1 < self.n();
        let glm = Glm::new(family).intercept(self.intercept() != mic_core::Intercept::Absent);
        let glm = glm.columns(self.columns.independent.iter().copied());
        if leaves_residuals { glm.fit_sample(&self.sample()).ok() } else { None }
    }

    fn overdispersion(&self, full: &GlmFit) -> Option<FitWarning> {
        let is_sound = !full.warnings().contains(&Warning::NotConverged);
        let dispersion = full.dispersion().filter(|_| is_sound && full.is_overdispersed())?;
        let (family, syntax) = (self.family(), self.request.syntax);
        let other = syntax.with("family", Family::NegativeBinomial.name());
        let other =
            if family.takes_trials() { String::new() } else { format!(", as does {other}") };
        let message = format!(
            "overdispersion: the dispersion in the model with every term is {}, where the {family} family \
             assumes 1, so noise is selected and standard errors are too small; {} allows for it{other}",
            significant(dispersion, 3),
            syntax.with("family", family.quasi()?.name()),
        );
        Some(FitWarning { name: "overdispersion", message })
    }

    /// For Poisson counts in a model that has no Pearson dispersion, by the likelihood ratio test of a finite θ.
    fn overdispersed_counts(&self) -> Option<FitWarning> {
        let family = self.family();
        let wider = family.negative_binomial().filter(|_| !self.is_robust())?;
        let (poisson, wide) = (self.fit_every_column(family)?, self.fit_every_column(wider)?);
        let counts = Vec::from_iter(self.response.values.iter().filter(|&&count| count > 0.0));
        let (mean, theta) =
            (counts.iter().copied().sum::<f64>() / counts.len() as f64, wide.theta()?);
        let gain = 2.0 * (wide.log_likelihood() - poisson.log_likelihood());
        (gain > SIGNIFICANT_GAIN && 1.0 + mean / theta > HARMLESS).then(|| {
            let message = format!(
                "overdispersion: the counts vary more than Poisson counts (θ is {} in the model with every term), so \
                 noise is selected and standard errors are too small; {} allows for it",
                significant(theta, 3),
                self.request.syntax.with("family", wider.name()),
            );
            FitWarning { name: "overdispersion", message }
        })
    }

    /// Where no dispersion is estimated, prior weights multiply the evidence. The user has not said that they should.
    fn scale_of_weights(&self) -> Option<FitWarning> {
        let (family, syntax) = (self.family(), self.request.syntax);
        let is_absolute = !family.has_scale() && !family.is_quasi() && !self.is_robust();
        let weights =
            self.weights.as_ref().filter(|_| is_absolute && self.request.weighting.is_none())?;
        let (name, effect) = match weights.mean()? {
            mean if mean > LARGE_WEIGHT => {
                ("large-weights", "noise is selected and standard errors are too small")
            }
            mean if mean < 1.0 / LARGE_WEIGHT => {
                ("small-weights", "terms are missed and standard errors are too large")
            }
            _ => return None,
        };
        let [sampling, frequency, prior] =
            ["sampling", "frequency", "prior"].map(|word| syntax.with("weights_as", word));
        let message = format!(
            "each row counts as {} observations on average, and if it is only one, {effect}; a survey's weights \
             need {sampling}, counts of like rows need {frequency}, and {prior} keeps this fit",
            significant(weights.mean()?, 3)
        );
        Some(FitWarning { name, message })
    }

    /// The default rule for ties is an approximation, which the user has not chosen.
    fn heavy_ties(&self) -> Option<FitWarning> {
        let follow_up = self.response.follow_up.as_ref().filter(|_| self.request.ties.is_none())?;
        let (times, syntax) = (&self.response.values, self.request.syntax);
        let share = follow_up.tied_share(times, &self.observations.frequencies);
        let cause = if share > 0.0 && follow_up.is_case_control(times) {
            "the strata look like matched sets, and some have several cases".to_owned()
        } else if share > HEAVY_TIES {
            format!(
                "an event is tied with {:.0}% of the other rows at risk, on average",
                100.0 * share
            )
        } else {
            return None;
        };
        let [exact, efron] = ["exact", "efron"].map(|word| syntax.with("ties", word));
        let message = format!(
            "{cause}, so Efron's rule shrinks the estimates towards 0; {exact} gives the odds ratios of conditional \
             logistic regression, and {efron} keeps this fit"
        );
        Some(FitWarning { name: "heavy-ties", message })
    }

    fn copies(&self) -> Option<FitWarning> {
        // With clusters or frequencies, the user has already said that rows repeat.
        if self.clusters.is_some() || self.request.weighting() == Weighting::Frequency {
            return None;
        }
        let numbers = |values: Vec<f64>| ComparedColumn { values, has_labels: false };
        let extras = [&self.weights, &self.offsets, &self.trials].into_iter().flatten();
        let mut variables: Vec<_> =
            extras.chain([&self.response.values]).map(|values| numbers(values.to_vec())).collect();
        if let Some(follow_up) = &self.response.follow_up {
            variables.extend(follow_up.columns());
        }
        let is_alone = |variable| {
            self.terms.iter().any(|term| matches!(&term.0[..], [only] if only.name == variable))
        };
        for (place, term) in self.terms.iter().enumerate() {
            // Rows that agree in each of some terms agree in their product too.
            if term.0.len() > 1 && term.0.iter().all(|variable| is_alone(variable.name.as_str())) {
                continue;
            }
            let columns = self.columns.distinct.iter().filter(|&&j| self.place_of_term(j) == place);
            // A factor's dummies, as one number for each level.
            let mut values = vec![0.0; self.x.nrows()];
            for (k, &j) in columns.enumerate() {
                let factor = libm::sqrt(k as f64 + 1.0);
                for (sum, x) in values.iter_mut().zip(self.x.column(j)) {
                    *sum += factor * x;
                }
            }
            variables.push(ComparedColumn {
                values,
                has_labels: term.0.iter().all(|variable| variable.levels.is_some()),
            });
        }
        let message = format!(
            "{} of {} rows are copies of other rows, which makes noise look like signal, in \
             cross-validation too; remove the copies or, if they are repeated measurements, name what was \
             measured with {}",
            copied_rows(&variables)?,
            self.x.nrows(),
            self.request.syntax.of("cluster")
        );
        Some(FitWarning { name: "copied-rows", message })
    }

    fn few_clusters(&self) -> Option<FitWarning> {
        let count = self.clusters().filter(|&count| count < FEW_CLUSTERS)?;
        let message = format!(
            "there are only {count} clusters, so the robust standard errors and the selection are both \
             uncertain; as a factor in {}, in place of {}, their levels would be fitted",
            self.request.syntax.of("keep"),
            self.request.syntax.of("cluster")
        );
        Some(FitWarning { name: "few-clusters", message })
    }
}

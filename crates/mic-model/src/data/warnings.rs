//! What is suspicious in the data themselves, whatever the method.

use mic_core::{Estimator, Family, Fitted, Glm, GlmFit, Warning, Weighting};

use super::copies::{ComparedColumn, copied_rows};
use super::prepared::Data;
use crate::estimate::FitWarning;
use crate::text::significant;

/// With fewer clusters, a robust variance is uncertain by about half of itself.
const FEW_CLUSTERS: usize = 10;

impl Data {
    /// Adds the warnings that every fit will carry, and finds the dispersion.
    pub(super) fn examine(&mut self) {
        let full = self.full_fit();
        let overdispersion = full.as_ref().and_then(|full| self.overdispersion(full));
        let is_wanted = self.family().is_quasi() || overdispersion.is_some();
        self.dispersion = full.filter(|_| is_wanted).and_then(|full| full.dispersion());
        let warnings = [overdispersion, self.copies(), self.few_clusters()];
        self.warnings.extend(warnings.into_iter().flatten());
    }

    /// The fit of every column, if there is a dispersion to be learnt from it.
    fn full_fit(&self) -> Option<GlmFit> {
        let family = self.family();
        // A single trial cannot be overdispersed, and robust fits allow for any variance.
        let may_vary = !family.takes_trials() || self.trials.is_some();
        let is_tested =
            family.quasi().is_some() && may_vary && self.observations.clusters.is_none();
        let leaves_residuals = self.columns.independent.len() + 1 < self.n();
        let glm = Glm::new(family).intercept(self.intercept() != mic_core::Intercept::Absent);
        let glm = glm.columns(self.columns.independent.iter().copied());
        let is_wanted = (family.is_quasi() || is_tested) && leaves_residuals;
        if is_wanted { glm.fit_sample(&self.sample()).ok() } else { None }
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
            let columns = self.columns.distinct.iter().filter(|&&j| self.term_of[j] == place);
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

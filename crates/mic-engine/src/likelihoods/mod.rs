//! The [`Likelihood`] of each kind of model. This file alone tells the kinds apart.

mod cox;
mod glm;
mod gram;
mod mixture;
mod restarts;
mod shares;

use self::cox::CoxLikelihood;
use self::glm::GlmLikelihood;
use self::mixture::MixtureLikelihood;
pub(crate) use self::shares::Shares;
use crate::checked::CheckedSample;
use crate::likelihood::Likelihood;

impl CheckedSample {
    /// Its likelihood, in the quickest form for fitting many models.
    pub fn likelihood(&self) -> Box<dyn Likelihood + '_> {
        if self.family().is_least_squares() {
            return Box::new(GlmLikelihood::by_products(self));
        }
        self.likelihood_by_rows()
    }

    /// Its likelihood, in the form that works from the residuals, and so keeps the digits of a small RSS.
    pub fn likelihood_by_rows(&self) -> Box<dyn Likelihood + '_> {
        match &self.response.risk_sets {
            Some(at_risk) => Box::new(CoxLikelihood::new(self, at_risk)),
            None if self.family().joint().is_some() => Box::new(MixtureLikelihood::new(self)),
            None => Box::new(GlmLikelihood::by_rows(self)),
        }
    }

    /// Each row's share of the score and the information at a model, unless that is a GLM.
    pub(crate) fn shares(&self, columns: &[usize], beta: &[f64]) -> Option<Shares> {
        match &self.response.risk_sets {
            Some(at_risk) => Some(CoxLikelihood::new(self, at_risk).shares(columns, beta)),
            None => {
                self.family().joint().map(|_| MixtureLikelihood::new(self).shares(columns, beta))
            }
        }
    }
}

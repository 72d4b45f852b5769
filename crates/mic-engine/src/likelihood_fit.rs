//! What a selection gives on a likelihood of the user's own.

use ndarray::{Array1, Array2, ArrayView1};

use crate::block::Block;
use crate::candidates::Candidates;
use crate::error::{Result, require_deviance};
use crate::likelihood::Likelihood;
use crate::math::Square;
use crate::math::square::SINGULAR;
use crate::newton::Newton;
use crate::warning::Warning;

/// The model that a method has selected on some [`Likelihood`]. Columns are the likelihood's.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LikelihoodFit {
    /// The likelihood's blocks.
    pub blocks: Vec<Block>,
    /// A coefficient for each column; exactly 0 for one that is not in the model.
    pub coefficients: Array1<f64>,
    /// The model's columns in the blocks that are selected among, in order.
    pub support: Vec<usize>,
    /// The inverse of the model's information, times any dispersion, and 0 for the other columns. It makes no
    /// allowance for the selection, and is `None` if that information is singular.
    pub covariance: Option<Array2<f64>>,
    /// The method's criterion: −2·L with the likelihood's [constant](Likelihood::constant), plus the penalty.
    pub objective: f64,
    /// What to know before trusting the fit; empty if all is well.
    pub warnings: Vec<Warning>,
}

impl LikelihoodFit {
    /// The coefficients of the block with this name.
    pub fn block(&self, name: &str) -> Option<ArrayView1<'_, f64>> {
        let block = self.blocks.iter().find(|block| block.name == name)?;
        Some(self.coefficients.slice(ndarray::s![block.columns.clone()]))
    }

    /// The fit of some `terms` at the coefficients `beta`, which add `penalty` to the criterion.
    #[doc(hidden)]
    pub fn new(
        (likelihood, candidates): (&dyn Likelihood, &Candidates),
        (terms, beta): (&[usize], &[f64]),
        penalty: f64,
        warnings: impl IntoIterator<Item = Warning>,
    ) -> Result<Self> {
        let (columns, width) = (candidates.columns(terms.iter().copied()), likelihood.width());
        let (mut at_fit, mut inverse) = (likelihood.fork_uncached(), Square::default());
        at_fit.for_inference();
        let (deviance, loss) = (at_fit.move_to(&columns, beta), likelihood.loss());
        require_deviance(deviance)?;
        at_fit.information(&columns, &mut inverse);
        let is_regular = inverse.invert() >= SINGULAR && !loss.is_perfect(deviance);
        let covariance =
            is_regular.then(|| inverse.scatter(&columns, width) / loss.precision(deviance));

        let mut coefficients = Array1::zeros(width);
        columns.iter().zip(beta).for_each(|(&j, &beta)| coefficients[j] = beta);
        let blocks = likelihood.blocks();
        let offered =
            blocks.iter().filter(|block| block.is_selected).flat_map(|block| block.columns.clone());
        let support = offered.filter(|j| columns.contains(j)).collect();
        let perfect = loss.is_perfect(deviance).then_some(Warning::PerfectFit);
        let warnings = candidates.warnings_with(terms, perfect.into_iter().chain(warnings));
        let objective = loss.value(deviance) + likelihood.constant() + penalty;
        Ok(Self { blocks, coefficients, support, covariance, objective, warnings })
    }

    /// As [`Self::new`], at the ML fit of the `terms`.
    #[doc(hidden)]
    pub fn refit(
        (likelihood, candidates): (&dyn Likelihood, &Candidates),
        terms: &[usize],
        penalty: f64,
        warnings: impl IntoIterator<Item = Warning>,
    ) -> Result<Self> {
        let mut newton = Newton::owning(likelihood.fork_uncached());
        let (beta, ending) = newton.maximise(&candidates.columns(terms.iter().copied()));
        let warnings = newton.warning(ending).into_iter().chain(warnings);
        Self::new((likelihood, candidates), (terms, &beta), penalty, warnings)
    }
}

//! All that a solver knows of a model and its data.

use std::fmt::Debug;
use std::ops::Range;

use crate::block::Block;
use crate::boundary::Boundary;
use crate::loss::Loss;
use crate::math::Square;
use crate::math::vector::add_scaled;
use crate::warning::Warning;

/// What a solver may assume of the deviance as a function of β. The more it may, the more work it
/// skips.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Geometry {
    /// It is exactly quadratic, as in least squares. One Newton step solves it, and a fit can be
    /// downdated.
    Quadratic,
    /// It is convex, and moving no η by more than t changes its curvature by a factor of at most eᵗ,
    /// as under a canonical link. A Newton step then gives a lower bound on it.
    Canonical,
    /// It has two derivatives, and nothing more is known.
    General,
}

/// A deviance D(β) ≥ 0, with its score s = −½·∇D and information H = ½·∇²D, on any set of columns.
///
/// A likelihood has a position: [`move_to`](Self::move_to) sets it, and the derivatives are those at
/// it. Nothing here needs D to be a sum over rows. The first seven methods are all that a new model
/// must have, and the others make its solvers quicker.
///
/// `Mic`, `BestSubset` and `Stepwise` select on any likelihood by their `fit_likelihood`. The searches rely on
/// D ≥ 0, so where −2·L can be negative, add a number to it and take that off in [`constant`](Self::constant).
pub trait Likelihood: Debug + Sync {
    /// The number of columns.
    fn width(&self) -> usize;

    /// How −2·L follows from the deviance.
    fn loss(&self) -> Loss;

    /// A copy with a position of its own. Each solver works on one.
    fn fork(&self) -> Box<dyn Likelihood + '_>;

    /// Moves to the model with these coefficients, and 0 for all other columns. Returns its deviance:
    /// infinite if a step has overflowed, so that no solver takes it.
    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64;

    /// The score of each of `columns`, in the model or not.
    fn score(&self, columns: &[usize], out: &mut [f64]);

    /// out\[a·stride + b\] ← the information between `left`ₐ and `right`_b. Where the observed
    /// information is not positive definite, give the expected one.
    fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize));

    /// The most that a step in the coefficients moves any linear predictor η, or 0 if the deviance is
    /// quadratic. The quadratic model of the deviance holds while this is well under 1.
    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64;

    /// The named blocks that its columns fall into, in order. A column in none is in no model. Unless this says otherwise,
    /// there is one block, which is selected among.
    fn blocks(&self) -> Vec<Block> {
        vec![Block::selected("coefficients", 0..self.width())]
    }

    /// What a solver may assume.
    fn geometry(&self) -> Geometry {
        Geometry::General
    }

    /// Whether its quadratic model can be far off about what a term would gain, as in a weakly determined
    /// mixture. MIC's search then takes about twice as long, to miss less.
    fn is_irregular(&self) -> bool {
        false
    }

    /// What to add to the [`loss`](Self::loss) for the −2·L that a fit reports.
    fn constant(&self) -> f64 {
        0.0
    }

    /// A column's coefficient at a safe start for Newton's method.
    fn start(&self, _column: usize) -> f64 {
        0.0
    }

    /// From the next move on, the information is the one that standard errors come from, and need not suit
    /// a solver.
    fn for_inference(&mut self) {}

    /// Whether the position is at the edge of the coefficients at which the deviance is finite. A fit that
    /// ends there has found no maximum.
    fn is_at_edge(&self) -> bool {
        false
    }

    /// The constraints on a step, if the position is near a boundary on which the likelihood may have its maximum.
    #[doc(hidden)]
    fn boundary(&self) -> Option<Boundary<'_>> {
        None
    }

    /// Further starts, from which a fit may reach a higher maximum than the one at the position. That has these
    /// coefficients and this `inverse` information. Only a thorough search looks where no sign points to another maximum.
    #[doc(hidden)]
    fn restarts(
        &self,
        _fit: (&[usize], &[f64]),
        _inverse: &Square,
        _is_thorough: bool,
    ) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// The observed information of `columns`, positive definite or not, if [`Self::information`] may be far from it.
    #[doc(hidden)]
    fn observed_information(&self, _columns: &[usize]) -> Option<Square> {
        None
    }

    /// The observed information of `columns`, plus as little of their usual `information` as makes it positive definite.
    /// With it, a solver that has been crawling converges.
    #[doc(hidden)]
    fn sharpen(&self, columns: &[usize], information: &Square) -> Option<Square> {
        let observed = self.observed_information(columns)?;
        let blend = |share: f64| {
            let mut blend = observed.clone();
            (0..columns.len())
                .for_each(|k| add_scaled(blend.row_mut(k), share, information.row(k)));
            blend
        };
        [1e-3, 1e-2, 0.1, 1.0].into_iter().map(blend).find(|blend| blend.clone().invert() > 0.0)
    }

    /// What to say of a fit that has ended here without a maximum.
    fn divergence(&self) -> Warning {
        Warning::Separation
    }

    /// As [`Self::fork`], but the copy keeps no products of columns. It is slower, needs less memory,
    /// and keeps the digits of a small deviance.
    fn fork_uncached(&self) -> Box<dyn Likelihood + '_> {
        self.fork()
    }

    /// A hint that later models may have these columns, the likeliest first. It changes no number.
    fn anticipate(&mut self, _columns: &mut dyn Iterator<Item = usize>) {}

    /// The information of `columns`.
    #[doc(hidden)]
    fn information(&mut self, columns: &[usize], out: &mut Square) {
        out.reset(columns.len());
        self.cross_information(columns, columns, out.parts_mut());
    }

    /// The diagonal of the information of `columns`.
    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        for (column, out) in columns.chunks(1).zip(out.chunks_mut(1)) {
            self.cross_information(column, column, (out, 1));
        }
    }

    /// The deviance if `change` were added to the `moved` ones of `beta`, which are the coefficients at
    /// the position. The derivatives are then out of date until the next [`Self::move_to`].
    fn try_change(
        &mut self,
        (columns, beta): (&[usize], &[f64]),
        moved: Range<usize>,
        change: &[f64],
    ) -> f64 {
        let mut beta = beta.to_vec();
        beta[moved].iter_mut().zip(change).for_each(|(beta, change)| *beta += change);
        self.move_to(columns, &beta)
    }

    /// Makes the last [`Self::try_change`] the position for the next one.
    fn accept_change(&mut self) {}
}

//! The information of a working set, as it was at some point.

use mic_engine::math::{Coarse, Square, Vector};
use mic_engine::{Ability, Curvature, Geometry};

use super::point::Point;
use super::training::Training;

/// With over this many columns, a GLM's information is worth rounding.
const MANY: usize = 64;

/// Outside least squares the information only steers the steps, and the exact scores decide where they end. So it
/// can come from columns rounded to 16 bits, in a quarter of the time.
#[derive(Debug, Default)]
pub struct Information {
    curvature: Curvature,
    /// If it is rounded: the square roots of the rows' variances, and the columns times those.
    rounded: Option<(Vector, Coarse)>,
}

impl Information {
    /// Moves to `point`, and empties `out`.
    pub fn restart(
        &mut self,
        training: &Training<'_>,
        point: &Point,
        may_round: bool,
        out: &mut Square,
    ) {
        let family = training.sample.family();
        self.curvature.move_to(&training.sample.response, &point.eta, &point.variances);
        let is_rounded = may_round
            && training.width() > MANY
            && family.has(Ability::SeparateRows)
            && family.geometry() != Geometry::Quadratic;
        let old = self.rounded.take().map(|(_, columns)| columns);
        self.rounded = is_rounded.then(|| {
            let mut columns = old.unwrap_or_else(|| Coarse::empty(point.eta.len()));
            columns.clear();
            (Vector::collect(point.variances.iter().map(|variance| variance.sqrt())), columns)
        });
        out.reset(0);
    }

    /// Grows `out` to the whole working set.
    pub fn extend(&mut self, Training { sample, slots, .. }: &Training<'_>, out: &mut Square) {
        let Some((roots, columns)) = &mut self.rounded else {
            return self.curvature.extend(&sample.response, (&sample.x, slots), out);
        };
        let mut weighted = Vector::zeros(roots.len());
        for &j in &slots[out.order()..] {
            let products = sample.x.column(j).iter().zip(roots.iter()).map(|(x, root)| x * root);
            weighted.iter_mut().zip(products).for_each(|(out, product)| *out = product);
            columns.push(&weighted);
        }
        columns.extend_gram(out);
    }

    pub fn is_rounded(&self) -> bool {
        self.rounded.is_some()
    }

    /// The rows' variances at that point.
    pub fn variances(&self) -> &[f64] {
        self.curvature.variances()
    }
}

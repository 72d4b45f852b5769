//! Scores a path at each λ and each blend, and keeps the best blend.

use mic_engine::{CheckedSample, Error, Result};

use super::criterion::Charge;
use super::curve::{Curve, first_least};
use super::folds::CrossValidation;
use super::held_out::held_out_range;
use super::partition::Partition;
use super::solver::Settings;
use super::tracer::Tracer;

/// The range of an η that is left as it is.
const ANY: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// What the tuning criterion needs.
#[derive(Debug)]
pub enum Judge {
    Criterion(Charge),
    Folds(Partition),
    Validation(Box<CheckedSample>),
}

impl Judge {
    /// The curve of a path whose grid had `planned` λ.
    pub fn curve(
        &self,
        data: &CheckedSample,
        settings: Settings<'_>,
        tracer: &Tracer<'_>,
        mut planned: usize,
    ) -> Result<Curve> {
        let path = &tracer.path;
        let (blends, steps) = (settings.blends, path.lambdas().len());
        if steps == 0 {
            return Err(Error::Unsupported(
                "the fit is separated, or on a boundary, at the first λ; start from a larger one",
            ));
        }
        let mut deviances = if settings.is_relaxed() {
            path.deviances_on(data, blends, ANY)
        } else {
            vec![path.deviances().to_vec()]
        };
        let (mut folds, mut size_limit, mut validation_rows) = (Vec::new(), None, None);
        let mut scores: Vec<Vec<f64>> = match self {
            Self::Criterion(charge) => {
                let sizes = charge.sizes(data, settings, path);
                if sizes.len() < steps {
                    (size_limit, planned) = (charge.most, sizes.len());
                }
                let score = |(&deviance, &size)| charge.score(data, deviance, size);
                deviances
                    .iter()
                    .map(|of_blend| of_blend.iter().zip(&sizes).map(score).collect())
                    .collect()
            }
            Self::Folds(_) => {
                folds = CrossValidation::of((&tracer.folds, tracer.skipped), blends.len(), steps)?;
                folds.iter().map(|curve| curve.deviance.clone()).collect()
            }
            Self::Validation(rows) => {
                validation_rows = Some(rows.n);
                let range = if data.family().is_bounded() { held_out_range(data) } else { ANY };
                let mut means = path.deviances_on(rows, blends, range);
                means.iter_mut().flatten().for_each(|sum| *sum /= rows.response.total_weight);
                means
            }
        };
        let best = first_least(&Vec::from_iter(
            scores.iter().map(|of_blend| of_blend[first_least(of_blend)]),
        ));
        Ok(Curve {
            deviances: deviances.swap_remove(best),
            validation: folds.into_iter().nth(best),
            validation_rows,
            scores: scores.swap_remove(best),
            blend: blends[best],
            size_limit,
            planned,
        })
    }

    /// The folds, if it cross-validates.
    pub fn partition(&self) -> Option<&Partition> {
        if let Self::Folds(partition) = self { Some(partition) } else { None }
    }

    /// Whether it is a criterion whose candidates were not limited in size from the start.
    pub fn is_unlimited(&self) -> bool {
        matches!(self, Self::Criterion(charge) if charge.most.is_none())
    }
}

//! Finds aliased columns, and an orthonormal basis for ill-conditioned ones.

use ndarray::Array1;
use ndarray_linalg::Norm;
// `krylov::Householder` gives NaN for a column whose leading entry is exactly 0, as a dummy's is.
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

use crate::checked::CheckedSample;
use crate::error::Result;
use crate::family::Family;
use crate::identified::Identified;
use crate::intercept::Intercept;
use crate::math::vector::inner;
use crate::math::{Matrix, Square};
use crate::sample::Sample;

/// A column is aliased if the earlier ones leave less than this share of its norm, as in R's `lm`.
pub const ALIASED: f64 = 1e-7;

/// Over this relative pivot, the normal equations keep ten digits and nothing is aliased.
const WELL_CONDITIONED: f64 = 1e-5;

/// Under this relative pivot, not even Newton's corrections make up for what they lose.
const ILL_CONDITIONED: f64 = 1e-13;

/// The columns of `x` that are constant beside an intercept, zero, or combinations of earlier ones.
///
/// # Errors
/// For values that are not finite, lengths that differ, or fewer than two rows.
///
/// ```
/// use mic_engine::{Sample, aliased_columns};
/// use ndarray::array;
///
/// let x = array![[0.0, 1.0, 5.0], [1.0, 0.0, 3.0], [1.0, 0.0, 4.0], [0.0, 1.0, 9.0]];
/// let y = array![1.0, 2.0, 3.0, 4.0];
/// assert_eq!(aliased_columns(&Sample::new(x.view(), y.view()), true)?, [1]);
/// # Ok::<(), mic_engine::Error>(())
/// ```
pub fn aliased_columns(sample: &Sample<'_>, intercept: bool) -> Result<Vec<usize>> {
    let family = if sample.trials.is_some() { Family::Binomial } else { Family::Gaussian };
    let treatment = if intercept { Intercept::Unpenalised } else { Intercept::Absent };
    let data = CheckedSample::new(family, sample, treatment)?;
    let columns: Vec<_> = (usize::from(!intercept)..=data.p()).collect();
    Ok(Basis::of(&data.identified(), &columns).aliased())
}

/// The independent ones among some columns.
#[derive(Debug)]
pub struct Basis {
    /// Those that earlier ones do not explain.
    pub kept: Vec<usize>,
    dropped: Vec<usize>,
    /// The columns of R in √W·X = Q·R, if the kept ones are ill-conditioned or any was dropped.
    triangle: Option<Vec<Vec<f64>>>,
}

impl Basis {
    /// Goes through `columns` in order.
    pub fn of(identified: &Identified<'_>, columns: &[usize]) -> Self {
        let (x, weights, most) = (&identified.x, &identified.weights, identified.most);
        if columns.len() <= most {
            let mut gram = Square::default();
            gram.assign_gram(x, columns, weights);
            if gram.invert() > WELL_CONDITIONED {
                return Self { kept: columns.to_vec(), dropped: Vec::new(), triangle: None };
            }
        }
        let roots: Array1<f64> = weights.iter().map(|w| w.sqrt()).collect();
        let mut orthogonaliser = MGS::new(roots.len(), ALIASED);
        let (mut kept, mut dropped, mut triangle) = (Vec::new(), Vec::new(), Vec::new());
        for &j in columns {
            crate::interrupt::check();
            let column = &roots * &ndarray::aview1(x.column(j));
            let norm = column.norm_l2();
            let open = norm > 0.0 && kept.len() < most;
            match open.then(|| orthogonaliser.append(column / norm)) {
                Some(AppendResult::Added(entries)) => {
                    kept.push(j);
                    triangle.push(entries.iter().map(|entry| entry * norm).collect());
                }
                _ => dropped.push(j),
            }
        }
        Self { kept, dropped, triangle: Some(triangle) }
    }

    /// The dropped columns, as indices into the sample's `x`.
    pub fn aliased(&self) -> Vec<usize> {
        let mut aliased: Vec<_> = self.dropped.iter().filter_map(|j| j.checked_sub(1)).collect();
        aliased.sort_unstable();
        aliased
    }

    /// Whether the others all but explain one of the kept columns.
    pub(crate) fn is_ill_conditioned(&self) -> bool {
        let Some(triangle) = &self.triangle else { return false };
        // The diagonal of (XᵀWX)⁻¹ = R⁻¹·R⁻ᵀ.
        let mut variances = vec![0.0; triangle.len()];
        for k in 0..triangle.len() {
            let mut column: Vec<_> = (0..triangle.len()).map(|i| f64::from(i == k)).collect();
            self.solve(&mut column);
            variances.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * entry);
        }
        variances.iter().zip(triangle).any(|(v, r)| v * inner(r, r) * ILL_CONDITIONED > 1.0)
    }

    /// X·R⁻¹ for the kept columns, unless they are well conditioned as they are.
    pub(crate) fn orthonormal(&self, x: &Matrix) -> Option<Matrix> {
        let triangle = self.triangle.as_ref()?;
        let mut q = Matrix::zeros(x.height(), self.kept.len());
        let earlier: Vec<_> = (0..self.kept.len()).collect();
        for (k, (&j, entries)) in self.kept.iter().zip(triangle).enumerate() {
            let mut column: Vec<_> = x.column(j).iter().map(|value| -value).collect();
            q.accumulate(&earlier[..k], entries, &mut column);
            q.column_mut(k).iter_mut().zip(column).for_each(|(q, value)| *q = -value / entries[k]);
        }
        Some(q)
    }

    /// v ← R⁻¹·v, which takes coefficients on [`Self::orthonormal`] to those on the kept columns.
    pub(crate) fn solve(&self, v: &mut [f64]) {
        for (k, entries) in self.triangle.iter().flat_map(|t| t.iter().enumerate().rev()) {
            v[k] /= entries[k];
            (0..k).for_each(|i| v[i] -= entries[i] * v[k]);
        }
    }
}

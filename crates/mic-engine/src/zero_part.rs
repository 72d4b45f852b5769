//! The columns of a zero-inflated model.

use ndarray::{Array2, ArrayView2};

use crate::family::Family;
use crate::layout::Layout;

/// The columns that a zero-inflated model is fitted to, and predicts from: those of `x` for the counts, a
/// column of ones for the zero part's intercept, and those of `x` again for the zero part.
/// [`Layout::expand`] does this for any family.
///
/// The model has a coefficient for each. The zero part gives the log odds of a structural zero, and its
/// intercept is in every model.
///
/// ```
/// use mic_engine::{Estimator, Family, Fitted, Glm, with_zero_part};
/// use ndarray::{Array1, Array2};
///
/// let x = Array2::from_shape_fn((60, 1), |(i, _)| (i % 2) as f64);
/// let y = Array1::from_shape_fn(60, |i| if i % 3 == 0 { 0.0 } else { (20 + 20 * (i % 2) + i % 5) as f64 });
/// let fit = Glm::new(Family::ZeroInflatedPoisson).fit(with_zero_part(x.view()).view(), y.view())?;
/// assert!((fit.coefficients()[1].exp() - 0.5).abs() < 1e-6); // the odds of a structural zero
/// # Ok::<(), mic_engine::Error>(())
/// ```
pub fn with_zero_part(x: ArrayView2<'_, f64>) -> Array2<f64> {
    Layout::new(Family::ZeroInflatedPoisson, x.ncols()).expand(x)
}

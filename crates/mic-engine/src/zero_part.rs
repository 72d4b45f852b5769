//! The columns of a zero-inflated model.

use ndarray::{Array2, ArrayView2, s};

use crate::error::{Result, require};

/// The columns that a zero-inflated model is fitted to, and predicts from: those of `x` for the counts, a
/// column of ones for the zero part's intercept, and those of `x` again for the zero part.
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
    let (rows, p) = x.dim();
    let mut both = Array2::ones(ndarray::ShapeBuilder::f((rows, 2 * p + 1)));
    both.slice_mut(s![.., ..p]).assign(&x);
    both.slice_mut(s![.., p + 1..]).assign(&x);
    both
}

/// The first column of `x` that is in the zero part.
pub(crate) fn zero_intercept(x: ArrayView2<'_, f64>) -> Result<usize> {
    let middle = x.ncols() / 2;
    let is_laid_out = x.ncols() % 2 == 1 && x.column(middle).iter().all(|&value| value == 1.0);
    require(is_laid_out, "x", "as `with_zero_part` gives it, in a zero-inflated model")?;
    Ok(middle)
}

/// ln(1 + eˣ).
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + libm::log1p(libm::exp(-x.abs()))
}

/// A row's deviance, against a Poisson count at its own value. Its count has the mean e^`eta`, and `zeta`
/// is the log odds of a structural zero.
pub(crate) fn deviance(y: f64, (eta, mean): (f64, f64), zeta: f64) -> f64 {
    if y > 0.0 {
        return 2.0 * (softplus(zeta) + (mean - y) - y * (eta - libm::log(y)));
    }
    // −ln(π + (1 − π)·e^−μ), from whichever of the two is the larger.
    if zeta + mean > 0.0 {
        2.0 * (softplus(-zeta) - softplus(-zeta - mean))
    } else {
        2.0 * (softplus(zeta) + mean - softplus(zeta + mean))
    }
}

//! How sure a prediction of held-out rows may be.

use mic_engine::CheckedSample;
use mic_engine::math::vector::dot;

/// logit(1 − 10⁻⁵). Held-out probabilities count as no surer than this, as in R's packages, so that
/// one confident mistake cannot decide λ.
const LARGEST_LOGIT: f64 = 11.512_915_464_920_228;

/// The bound on a held-out η. Where one class is very rare, the usual one would hide the very risks that are
/// to be told apart, so it leaves room for a hundredth of that class's share.
pub fn largest_eta(data: &CheckedSample) -> f64 {
    if !data.family().takes_trials() {
        return f64::INFINITY;
    }
    let mean = dot(&data.response.y, &data.response.weights) / data.response.total_weight;
    LARGEST_LOGIT.max(libm::log(100.0 / mean.min(1.0 - mean)))
}

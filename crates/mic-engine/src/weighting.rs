//! What a sample's weights mean.

/// What a row's weight says of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weighting {
    /// Its precision, as in R's `glm`. It is still one observation.
    #[default]
    Prior,
    /// How many times it was observed. The fit is that of the repeated rows.
    Frequency,
    /// How much of a population it stands for. Only the weights' ratios matter, and standard errors and
    /// prices are [robust](crate::Sample::clusters).
    Sampling,
}

crate::named!(Weighting, "weights_as", {
    Prior => "prior",
    Frequency => "frequency",
    Sampling => "sampling"
});

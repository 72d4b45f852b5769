//! Reads how a method allows for a scenario's departures from its family.

use mic_core::{Ability, Family, Weighting};

use crate::config::Definition;
use crate::config::Keys;
use crate::config::Result;
use crate::design::departures::Departures;

/// What `study fit` would be told about the data. By default it is nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Adjustment {
    /// The family to fit in place of the scenario's, whose link it takes.
    pub family: Option<Family>,
    pub sandwich: Option<Sandwich>,
    /// How to take the scenario's weights, if at all.
    pub weighting: Option<Weighting>,
}

/// What a robust fit takes as independent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sandwich {
    Clusters,
    Rows,
}

const SANDWICHES: [(&str, Sandwich); 2] =
    [("clusters", Sandwich::Clusters), ("rows", Sandwich::Rows)];

impl Adjustment {
    pub(super) fn read(keys: &mut Keys, definition: &mut Definition) -> Result<Self> {
        let families = Family::ALL
            .iter()
            .filter(|family| family.is_quasi() || is_of_counts(**family))
            .map(|&family| (family.name(), family));
        let weightings = [Weighting::Prior, Weighting::Sampling].map(|way| (way.name(), way));
        Ok(Self {
            family: defined(keys, "family", families, definition)?,
            sandwich: defined(keys, "sandwich", SANDWICHES, definition)?,
            weighting: defined(keys, "weights_as", weightings, definition)?,
        })
    }

    /// What to fit to a scenario of this `family`. It is `None` unless the two have the same mean.
    pub fn family_for(self, family: Family) -> Option<Family> {
        let Some(fitted) = self.family else { return Some(family) };
        let fitted = fitted.with_link(family.link())?;
        (family.quasi() == Some(fitted) || is_of_counts(family) && is_of_counts(fitted))
            .then_some(fitted)
    }

    /// The key that does not suit a scenario, with the reason. Only the built-in generator has `departures`.
    pub(super) fn misfit(
        self,
        family: Family,
        departures: Option<&Departures>,
    ) -> Option<(&'static str, String)> {
        if let Some(fitted) = self.family.filter(|_| self.family_for(family).is_none()) {
            return Some(("family", format!("a {family} response cannot be fitted as {fitted}")));
        }
        let departures = departures?;
        if self.sandwich == Some(Sandwich::Clusters) && departures.clusters.is_none() {
            return Some(("sandwich", "there are no clusters without `cluster_size`".into()));
        }
        let lacks_weights = self.weighting.is_some() && departures.weight_sd.is_none();
        lacks_weights.then(|| ("weights_as", "there are no weights without `weight_sd`".into()))
    }
}

/// Whether it is a GLM for counts without a limit.
fn is_of_counts(family: Family) -> bool {
    let is_poisson = !family.takes_trials() && (family.is_quasi() || family.quasi().is_some());
    family.has(Ability::OnePredictor) && (is_poisson || family.has_theta())
}

/// One of some options, whose name goes into the definition.
fn defined<T: Clone>(
    keys: &mut Keys,
    key: &'static str,
    options: impl IntoIterator<Item = (&'static str, T)>,
    definition: &mut Definition,
) -> Result<Option<T>> {
    let chosen =
        keys.choice(key, options.into_iter().map(|(name, option)| (name, (name, option))))?;
    Ok(chosen.map(|(name, option)| {
        definition.set(key, name);
        option
    }))
}

//! Fits each method to each real data set.

use anyhow::{Result, bail};
use mic_model::Randomness;
use rayon::prelude::*;

use super::fitter::Fitter;
use crate::console;
use crate::plan::{NamedMethod, Plan, Procedure};
use crate::record::DataOutcome;
use crate::store::Folder;

/// They are few, and so are fitted again in every run.
pub fn run(plan: &Plan, folder: &mut Folder) -> Result<()> {
    let pairs: Vec<_> = (plan.parts.iter())
        .flat_map(|part| {
            part.data.iter().flat_map(|set| part.methods.iter().map(move |m| (set, m)))
        })
        .collect();
    let has_other_draws = pairs.iter().any(|(set, m)| !set.draws_as_simulation && is_random(m));
    if folder.was_format_1() && has_other_draws {
        console::warn(
            "folds and annealing on [[data]] are now drawn as `study fit` draws them, so some of this \
             folder's numbers may change; `random_streams = \"simulation\"` in [[data]] keeps them",
        );
    }
    if folder.was_format_1()
        && pairs.iter().any(|(_, m)| m.recipe.definition().get("a") == Some("auto"))
    {
        console::warn(
            "MIC's default is now a = \"auto\", so this folder's fits to real data may change; \
             `a = \"n\"` in the method keeps them",
        );
    }
    let fits = pairs.par_iter().map(|(set, method)| {
        match Fitter::default().fit_data(&method.recipe, set) {
            DataOutcome::Failed(failure) if failure.is_fatal => {
                bail!("method \"{}\": {}", method.name, failure.in_full())
            }
            outcome => Ok((set.fit_id(&method.recipe), outcome)),
        }
    });
    folder.record_data_fits(fits.collect::<Result<_>>()?)
}

fn is_random(method: &NamedMethod) -> bool {
    method.recipe.chain().any(|procedure| match procedure {
        Procedure::BuiltIn { method, .. } => method.randomness() != Randomness::None,
        Procedure::Command(_) => true,
    })
}

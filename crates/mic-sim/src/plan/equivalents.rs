//! The definitions of a method that give the same fits, so that writing out a default refits nothing.

use mic_core::Ability;
use mic_model::Randomness;

use super::method::{Origin, PlannedMethod};
use super::outline::CellOutline;
use crate::config::{Definition, OPEN_END};

/// Stored definitions may have these settings even at their default.
const MAY_BE_WRITTEN_OUT: [&str; 1] = ["tolerance"];

/// The definition of `method`, and then the others that give the same fits in `cell`.
pub fn equivalents(method: &PlannedMethod, cell: &CellOutline) -> Vec<Definition> {
    let mut all = vec![method.definition.clone()];
    let (Origin::BuiltIn(built_in), Some(p), n) = (&method.origin, cell.p, cell.n) else {
        return all;
    };
    // Defaults then follow the number of events, or the columns of every linear predictor.
    if cell.family.has(Ability::Survival) || !cell.family.has(Ability::OnePredictor) {
        return all;
    }
    // Its stream is keyed on the definition, so another would give other draws.
    if built_in.randomness() == Randomness::Own {
        return all;
    }
    let mut toggle = |key: &str, value: String| {
        all.extend(all.clone().into_iter().map(|definition| definition.toggled(key, &value)));
    };
    let settings = built_in.settings();
    for setting in settings.declared() {
        let written_out =
            setting.default_value().filter(|_| MAY_BE_WRITTEN_OUT.contains(&setting.name));
        let Some(default) = setting.default_by_size(n, p).or(written_out) else { continue };
        if settings.get(setting.name).is_none_or(|value| value == default) {
            toggle(setting.name, default.to_string());
        }
    }
    // Earlier releases ended every path here, and left that out of the definition.
    let former = if p >= n { 0.05 } else { 0.001 };
    if settings.find(OPEN_END.0).is_some() && settings.number(OPEN_END.0) == Some(former) {
        toggle(OPEN_END.0, former.to_string());
    }
    let with_first_start = all.clone();
    for start in method.start.iter().flat_map(|start| equivalents(start, cell)).skip(1) {
        for mut definition in with_first_start.iter().cloned() {
            definition.set("start", format_args!("({start})"));
            all.push(definition);
        }
    }
    all
}

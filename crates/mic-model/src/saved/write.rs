//! Writes the saved model.

use mic_core::{Ability, Ties, Wald};
use serde_json::{Map, Value as Json, json};

use super::FORMAT;
use super::survival::StoredBaseline;
use crate::data::{Data, Fit, Stability};
use crate::estimate::{Coefficient, SelectiveInterval};
use crate::{INTERCEPT, LEVEL};

impl Data {
    /// The saved model of some fits of these data, which [`SavedModel`](crate::SavedModel) reads.
    pub fn save(&self, fits: &[Fit]) -> Json {
        let is_aliased = |j: &usize| fits.iter().all(|fit| fit.slopes[*j].is_none());
        let aliased = (0..self.p()).filter(is_aliased).map(|j| &self.names()[j]);
        let family = self.family();
        let has_basis =
            self.terms.iter().flat_map(|term| &term.0).any(|variable| variable.basis.is_some());
        let format = match family.has_usual_link() {
            _ if has_basis || self.parts.is_some() || fits.iter().any(|fit| fit.level != LEVEL) => {
                FORMAT
            }
            false => 2,
            true => 1,
        };
        let mut model = json!({
            "format": format,
            "n": self.n(),
            "family": family.name(),
            "link": family.link().name(),
            "dropped_rows": self.dropped_rows(),
            "response": self.response.name,
            "event": self.response.event,
            "offset": self.offset,
            "aliased": aliased.collect::<Vec<_>>(),
            "fits": fits.iter().map(|fit| self.fit_json(fit)).collect::<Vec<_>>(),
            "terms": self.terms,
        });
        if let Some(parts) = &self.parts {
            model["parts"] = json!(parts);
        }
        if self.request.weights.is_some() {
            model["weights_as"] = json!(self.request.weighting().name());
        }
        if let Some(count) = self.clusters() {
            model["clusters"] = json!(count);
        }
        if let Some(follow_up) = &self.response.follow_up {
            model["status"] = json!(self.request.status);
            model["events"] = json!(self.events());
            model["ties"] = json!(family.ties().map(Ties::name));
            model["strata"] = json!(follow_up.variables);
        }
        if self.request.match_case {
            model["match_case"] = json!(true);
        }
        model
    }

    fn fit_json(&self, fit: &Fit) -> Json {
        // An object with the intercept's value and each column's, where they have one.
        let by_name = |value: &dyn Fn(&Coefficient) -> Option<Json>| -> Map<_, _> {
            let slopes = self.names().iter().zip(&fit.slopes);
            let slopes = slopes.map(|(name, slope)| (name.as_str(), slope.unwrap_or_default()));
            let intercept =
                self.family().has(Ability::Intercept).then_some((INTERCEPT, fit.intercept));
            let all = intercept.into_iter().chain(slopes);
            all.filter_map(|(name, coefficient)| Some((name.to_owned(), value(&coefficient)?)))
                .collect()
        };
        let tests =
            by_name(&|coefficient| fit.test(coefficient).map(|wald| test_json(wald, fit.level)));
        let mut object = json!({
            "method": fit.kind.short_name,
            "selected": fit.selected().into_iter().map(|j| &self.names()[j]).collect::<Vec<_>>(),
            "selected_terms": self.selected_terms(fit),
            "coefficients": by_name(&|coefficient| Some(json!(coefficient.beta))),
            "standard_errors": by_name(&|coefficient| Some(json!(coefficient.wald?.standard_error))),
            "tests": (!tests.is_empty()).then_some(tests),
            "level": fit.level,
            "deviance": fit.deviance,
            "bic": fit.bic,
            "log_likelihood": fit.log_likelihood,
            "parameters": fit.parameters,
            "objective": fit.standardised.objective,
            "warnings": fit.warnings,
        });
        let aliased = self.names().iter().zip(&fit.slopes).filter(|(_, slope)| slope.is_none());
        object["aliased"] = aliased.map(|(name, _)| json!(name)).collect();
        for (key, value) in [("dispersion", fit.dispersion), ("theta", fit.theta)] {
            if let Some(value) = value {
                object[key] = json!(value);
            }
        }
        let selective = by_name(&|coefficient| coefficient.selective.map(selective_json));
        object["selective"] = json!(fit.standardised.is_selective.then_some(selective));
        if let Some(stability) = &fit.stability {
            object["stability"] = self.stability_json(stability);
        }
        for (key, value) in &fit.standardised.report.facts {
            object[key] = value.clone();
        }
        if let Some(follow_up) = &self.response.follow_up {
            let means = self.linear_predictor_at_means(fit);
            let stored = fit.baselines.iter().map(|baseline| {
                StoredBaseline::of(
                    baseline,
                    &follow_up.levels[baseline.stratum],
                    means[baseline.stratum],
                )
            });
            object["baseline"] = json!(Vec::from_iter(stored));
        }
        object
    }

    fn stability_json(&self, stability: &Stability) -> Json {
        let by_name = |value: &dyn Fn(usize) -> Json| -> Map<_, _> {
            (0..self.p())
                .filter(|&j| !self.layout().is_intercept(j))
                .map(|j| (self.names()[j].clone(), value(j)))
                .collect()
        };
        let model = |(columns, share): &(Vec<usize>, f64)| {
            let selected = Vec::from_iter(columns.iter().map(|&j| &self.names()[j]));
            json!({ "selected": selected, "share": share })
        };
        json!({
            "resamples": stability.resamples,
            "failed": stability.failed,
            "inclusion": by_name(&|j| json!(stability.inclusion[j])),
            "percentiles": by_name(&|j| json!(stability.percentiles[j])),
            "models": Vec::from_iter(stability.models.iter().map(model)),
        })
    }
}

/// JSON has no infinity, so an infinite limit is the largest number that it has.
fn selective_json(SelectiveInterval { estimate, lower, upper, p, .. }: SelectiveInterval) -> Json {
    let [estimate, lower, upper] =
        [estimate, lower, upper].map(|value| value.clamp(f64::MIN, f64::MAX));
    json!({ "estimate": estimate, "lower": lower, "upper": upper, "p": p })
}

fn test_json(wald: Wald, level: f64) -> Json {
    let (lower, upper) = wald.interval(level);
    json!({
        "estimate": wald.estimate,
        "se": wald.standard_error,
        "lower": lower,
        "upper": upper,
        "p": wald.p_value(),
    })
}

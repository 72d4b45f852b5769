//! What a saved Cox model predicts from its linear predictor: relative risks, and survival.

use mic_core::Ability;

use super::predict::{Prediction, SavedFit, SavedModel};
use super::survival::{RelativeTo, Stratum};
use crate::error::{Result, bad_input};
use crate::estimate::FitWarning;
use crate::table::DataTable;
use crate::text::{counted, significant};

/// A row of zeros is no useful reference if the rows that were fitted have e to this, about a million, times its risk.
const DISTANT: f64 = 14.0;

impl SavedModel {
    /// The stratum of each row that has a linear predictor, with that predictor.
    fn place_rows<'f>(
        &self,
        fit: &'f SavedFit,
        table: &dyn DataTable,
        linear: &[Option<f64>],
    ) -> Result<Vec<Option<(f64, &'f Stratum)>>> {
        let strata = self.strata.iter().map(|variable| variable.read(table, self.match_case));
        let strata = strata.collect::<Result<Vec<_>>>()?;
        let place = |(row, eta): (usize, &Option<f64>)| {
            let levels =
                strata.iter().map(|codes| (!codes[row].is_nan()).then_some(codes[row] as usize));
            let Some((eta, levels)) = eta.zip(levels.collect::<Option<Vec<_>>>()) else {
                return Ok(None);
            };
            let Some(stratum) = fit.strata.get(&levels) else {
                let (source, place) = (table.source(), table.place(row));
                return Err(bad_input!("{source}, {place}: the model has not seen this stratum"));
            };
            Ok(Some((eta, stratum)))
        };
        linear.iter().enumerate().map(place).collect()
    }

    pub(super) fn add_survival(
        &self,
        fit: &SavedFit,
        table: &dyn DataTable,
        times: &[f64],
        prediction: &mut Prediction,
    ) -> Result<()> {
        let family = fit.model.family();
        if !family.has(Ability::Survival) {
            return Err(bad_input!(
                "only a Cox model predicts survival at given times, and this one is {family}"
            ));
        }
        let rows = self.place_rows(fit, table, &prediction.linear)?;
        for &time in times {
            let each = rows
                .iter()
                .map(|row| row.and_then(|(eta, stratum)| stratum.baseline.survival(eta, time)));
            prediction.survival.push(each.collect());
            if rows.iter().flatten().any(|(_, stratum)| time > stratum.baseline.end) {
                let method = &fit.method;
                prediction.remarks.push(format!(
                    "{method} predicts NA at the time {time} where no row was followed so long"
                ));
            }
        }
        Ok(())
    }

    /// Moves the linear predictors to their reference, and makes the means their risks. A relative risk has no natural
    /// size, so it is not bounded as a mean is.
    pub(super) fn set_risks(
        &self,
        fit: &SavedFit,
        table: &dyn DataTable,
        prediction: &mut Prediction,
    ) -> Result<()> {
        let method = &fit.method;
        if self.relative_to == RelativeTo::Means {
            let rows = self.place_rows(fit, table, &prediction.linear)?.into_iter();
            let centre = |stratum: &Stratum| stratum.at_means.unwrap_or(stratum.baseline.centre);
            prediction.linear =
                rows.map(|row| row.map(|(eta, stratum)| eta - centre(stratum))).collect();
            if fit.strata.values().any(|stratum| stratum.at_means.is_none()) {
                prediction.remarks.push(
                    "this model records only the mean linear predictor of all its rows, so the risks are relative to \
                     that; they differ from R's by a factor if it has strata, indicators or an offset"
                        .to_owned(),
                );
            }
        }
        prediction.means = prediction.linear.iter().map(|eta| eta.map(libm::exp)).collect();

        let lost = prediction.means.iter().flatten().filter(|risk| !risk.is_normal()).count();
        let centre = fit.strata.values().next().map_or(0.0, |stratum| stratum.baseline.centre);
        let message = if self.relative_to == RelativeTo::Zeros && centre.abs() > DISTANT {
            format!(
                "{method}'s risks are relative to a row of zeros, which is so far from the data that an average row \
                 has e^{} times its risk; {} makes them relative to the means, as in R",
                significant(centre, 3),
                self.syntax.with("relative_to", RelativeTo::Means.name())
            )
        } else if lost > 0 {
            format!(
                "{method}'s risk is too large or too small for a number in {}",
                counted(lost, "row")
            )
        } else {
            return Ok(());
        };
        prediction.warnings.push(FitWarning { name: "extreme-risks", message });
        Ok(())
    }
}

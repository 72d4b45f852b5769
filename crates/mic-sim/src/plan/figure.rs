//! Reads a `[[figure]]` table: a figure besides those that every study gets.

use mic_core::Dent;
use serde::{Deserialize, Serialize};

use super::by_name;
use super::scoring::check_metrics;
use crate::config::Result;
use crate::config::{Axis, AxisValue, Keys};
use crate::measures::Metric;

/// More curves than this in one panel cannot be told apart.
const MOST_CURVES: usize = 100;

/// A figure and its settings.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FigureSpec {
    /// The paper's Figure 1.
    Dents(Dents),
    /// The paper's Figure 2.
    Reparameterisation(Reparameterisation),
    /// The coefficients of real data sets along a method's numeric axis.
    Robustness,
    /// Simulated measures along one numeric axis.
    Along(Along),
}

/// Simulated measures along one numeric axis, however large the grid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Along {
    /// The key of that axis.
    pub axis: String,
    /// The names of the measures.
    pub measures: Vec<String>,
}

/// The paper's Figure 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dents {
    /// β runs from −`limit` to `limit`.
    pub limit: f64,
    /// One for each panel.
    pub families: Vec<DentFamily>,
}

/// One dent function at several values of its parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DentFamily {
    /// The dent function.
    #[serde(with = "by_name::dent")]
    pub dent: Dent,
    /// One for each curve.
    pub values: Vec<f64>,
}

/// The paper's Figure 2.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reparameterisation {
    /// The dent function.
    #[serde(with = "by_name::dent")]
    pub dent: Dent,
    /// The power of the dent in β = γ·w(γ)^power.
    pub power: u32,
    /// The dent's parameter in the contour plots.
    pub sharpness: f64,
    /// Its values in the other two panels.
    pub values: Vec<f64>,
    /// The maximum-likelihood estimate, at the centre of the ellipses.
    pub estimate: [f64; 2],
    /// The off-diagonal of the information matrix, whose diagonal is 1.
    pub correlation: f64,
    /// Each axis runs from −`limit` to `limit`.
    pub limit: f64,
}

type ReadFigure = fn(&mut Keys) -> Result<FigureSpec>;

impl FigureSpec {
    /// `cells` has the size and the axes of each cell, and `methods` the name and the axes of each method.
    pub(super) fn read_all(
        tables: &mut [Keys],
        has_data: bool,
        cells: &[(usize, &[Axis])],
        methods: &[(&str, &[Axis])],
        metrics: &[Metric],
    ) -> Result<Vec<Self>> {
        let kinds: [(_, ReadFigure); 4] = [
            ("along", along),
            ("dents", dents),
            ("reparameterisation", reparameterisation),
            ("robustness", |_| Ok(Self::Robustness)),
        ];
        let has_one_axis =
            |axes: &[Axis]| matches!(axes, [Axis { value: AxisValue::Number(_), .. }]);
        let can_follow_an_axis = has_data
            && methods.iter().all(|&(name, axes)| has_one_axis(axes) && name == methods[0].0);
        let read = |keys: &mut Keys| {
            let figure = keys.required("kind", |keys, key| keys.choice(key, kinds))?(keys)?;
            if matches!(figure, Self::Robustness) && !can_follow_an_axis {
                let message = "this figure needs [[data]], and one method with one list of numbers";
                return Err(keys.error("kind", message));
            }
            if let Self::Along(Along { axis, measures }) = &figure {
                if !varies(axis, cells, methods) {
                    let message = format!(
                        "`axis` must be a key that is given a list of numbers, and `{axis}` is not"
                    );
                    return Err(keys.error("axis", message));
                }
                check_metrics(measures, "`measures` of a figure", metrics)
                    .map_err(|why| keys.error("measures", why))?;
            }
            keys.finish().map(|()| figure)
        };
        tables.iter_mut().map(read).collect()
    }

    /// The stem of the figure's files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Dents(_) => "dents",
            Self::Reparameterisation(_) => "reparameterisation",
            Self::Robustness => "robustness",
            Self::Along(_) => "along",
        }
    }
}

fn along(keys: &mut Keys) -> Result<FigureSpec> {
    let axis = keys.required("axis", Keys::text)?;
    Ok(FigureSpec::Along(Along { axis, measures: keys.required("measures", Keys::texts)? }))
}

/// Whether `key` is a numeric axis of a scenario or a method.
fn varies(key: &str, cells: &[(usize, &[Axis])], methods: &[(&str, &[Axis])]) -> bool {
    let of_methods = methods.iter().flat_map(|method| method.1).filter(|_| !cells.is_empty());
    let mut axes = cells.iter().flat_map(|cell| cell.1).chain(of_methods);
    key == "n" && cells.iter().any(|(n, _)| *n != cells[0].0)
        || axes.any(|axis| axis.key == key && matches!(axis.value, AxisValue::Number(_)))
}

fn dents(keys: &mut Keys) -> Result<FigureSpec> {
    let limit = keys.required("limit", Keys::positive)?;
    let mut families = Vec::new();
    for mut panel in keys.tables("panel")? {
        let dent = panel.required("dent", any_dent)?;
        families.push(DentFamily { dent, values: values(&mut panel, dent)? });
        panel.finish()?;
    }
    if !(1..=12).contains(&families.len()) {
        return Err(keys.error("panel", "this figure needs from 1 to 12 [[figure.panel]] tables"));
    }
    Ok(FigureSpec::Dents(Dents { limit, families }))
}

fn reparameterisation(keys: &mut Keys) -> Result<FigureSpec> {
    let dent = keys.choice("dent", smooth_dents())?.unwrap_or(Dent::Tanh);
    let power = keys.count("power")?.unwrap_or(1);
    if power == 0 {
        return Err(keys.error("power", "`power` must be 1 or more"));
    }
    let estimate = keys.required("estimate", Keys::numbers)?.try_into();
    let estimate = estimate.map_err(|_| keys.error("estimate", "`estimate` takes two numbers"))?;
    let correlation = keys.number("rho")?.unwrap_or(0.0);
    if correlation.abs() >= 1.0 {
        return Err(keys.error("rho", "`rho` must be above -1 and below 1"));
    }
    Ok(FigureSpec::Reparameterisation(Reparameterisation {
        sharpness: keys.required("contour_a", Keys::positive)?,
        values: values(keys, dent)?,
        limit: keys.required("limit", Keys::positive)?,
        dent,
        power,
        estimate,
        correlation,
    }))
}

fn smooth_dents() -> impl Iterator<Item = (&'static str, Dent)> {
    Dent::SMOOTH.iter().map(|&dent| (dent.name(), dent))
}

fn any_dent(keys: &mut Keys, key: &'static str) -> Result<Option<Dent>> {
    keys.only_with("dent = \"truncated\"", &["r"]);
    match keys.choice(key, by_name::dents())? {
        Some(Dent::Truncated { .. }) => {
            Ok(Some(Dent::Truncated { r: keys.required("r", Keys::positive)? }))
        }
        dent => Ok(dent),
    }
}

/// The values of the dent's parameter, one for each curve.
fn values(keys: &mut Keys, dent: Dent) -> Result<Vec<f64>> {
    let values = keys.required("a", Keys::numbers)?;
    if !(1..=MOST_CURVES).contains(&values.len()) {
        return Err(keys.error("a", format!("`a` takes from 1 to {MOST_CURVES} numbers")));
    }
    values.iter().try_for_each(|&a| dent.check(a)).map_err(|why| keys.error("a", why))?;
    Ok(values)
}

//! A polynomial or a spline whose coefficients or knots are settled.

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use super::polynomial::Orthogonal;
use super::spline::{CUBIC, Natural, Spline};

/// Higher powers are lost in rounding error.
pub(super) const HIGHEST_DEGREE: usize = 25;

/// Some functions of one variable. Saved models store this.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Basis {
    /// The variable: a column's name, or an expression such as `log(dose)`.
    pub of: String,
    #[serde(flatten)]
    pub(super) functions: Functions,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Functions {
    Powers { degree: usize },
    Orthogonal(Orthogonal),
    BSpline(Spline),
    NaturalSpline(Spline),
}

impl Basis {
    /// The number of functions.
    pub fn width(&self) -> usize {
        match &self.functions {
            Functions::Powers { degree } => *degree,
            Functions::Orthogonal(polynomials) => polynomials.degree(),
            Functions::BSpline(spline) => spline.width(),
            Functions::NaturalSpline(spline) => spline.width() - Natural::CONSTRAINTS,
        }
    }

    /// Whether it can be evaluated, which one from a damaged file may not be.
    pub fn is_sound(&self) -> bool {
        let is_in_range = |degree: usize| (1..=HIGHEST_DEGREE).contains(&degree);
        match &self.functions {
            Functions::Powers { degree } => is_in_range(*degree),
            Functions::Orthogonal(all) => is_in_range(all.degree()) && all.is_sound(),
            Functions::BSpline(spline) => is_in_range(spline.degree) && spline.is_sound(),
            Functions::NaturalSpline(spline) => spline.degree == CUBIC && spline.is_sound(),
        }
    }

    /// The lowest and the highest value within which a B-spline can be trusted.
    pub fn safe_range(&self) -> Option<[f64; 2]> {
        match &self.functions {
            Functions::BSpline(spline) => Some(spline.boundary_knots),
            _ => None,
        }
    }

    /// A column for each function, with a row for each of the variable's `values`.
    pub fn columns(&self, values: &Array1<f64>) -> Array2<f64> {
        let at: &dyn Fn(f64) -> Vec<f64> = match &self.functions {
            Functions::Powers { degree } => &move |x| {
                std::iter::successors(Some(x), |power| Some(power * x)).take(*degree).collect()
            },
            Functions::Orthogonal(polynomials) => &move |x| polynomials.at(x),
            Functions::BSpline(spline) => &move |x| spline.at(x, 0),
            Functions::NaturalSpline(spline) => &{
                let natural = Natural::new(spline);
                move |x| natural.at(x)
            },
        };
        let mut columns = Array2::zeros((values.len(), self.width()));
        for (mut row, &x) in columns.rows_mut().into_iter().zip(values) {
            row.assign(&Array1::from(at(x)));
        }
        columns
    }
}

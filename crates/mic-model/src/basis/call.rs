//! Reads a call of `poly`, `ns` or `bs`, and settles what it leaves to the data.

use super::functions::{Basis, Functions, HIGHEST_DEGREE};
use super::polynomial::Orthogonal;
use super::spline::{CUBIC, Natural, Spline};
use crate::error::{Result, bad_input};
use crate::expression::{Arguments, Expression};
use crate::text::{counted, exact};

/// Far more than any smooth curve needs.
const MOST_COLUMNS: usize = 1_000;

/// A polynomial or a spline as a formula has it.
#[derive(Clone, Debug)]
pub struct BasisCall {
    /// What it is a function of.
    pub variable: Expression,
    label: String,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Polynomial { degree: usize, is_raw: bool },
    Spline(SplineCall),
}

#[derive(Clone, Debug)]
struct SplineCall {
    is_natural: bool,
    degree: usize,
    intercept: bool,
    /// The number of interior knots.
    count: usize,
    knots: Option<Vec<f64>>,
    boundary_knots: Option<[f64; 2]>,
}

impl BasisCall {
    /// What `call` asks for, if it is a call of one of these functions.
    pub fn read(call: &Expression) -> Result<Option<Self>> {
        let Expression::Call(function, _) = call else { return Ok(None) };
        let parameters: &[_] = match function.as_str() {
            "poly" => &["x", "degree", "raw"],
            "ns" => &["x", "df", "knots", "intercept", "Boundary.knots"],
            "bs" => &["x", "df", "knots", "degree", "intercept", "Boundary.knots"],
            _ => return Ok(None),
        };
        let arguments = Arguments::of(call, parameters)?;
        let degree = arguments.count("degree", HIGHEST_DEGREE)?;
        let shape = if function == "poly" {
            Shape::Polynomial { degree: degree.unwrap_or(1), is_raw: arguments.flag("raw")? }
        } else {
            Shape::Spline(SplineCall::read(&arguments, function == "ns", degree.unwrap_or(CUBIC))?)
        };
        Ok(Some(Self {
            variable: arguments.required("x")?.as_variable(),
            label: call.label(),
            shape,
        }))
    }

    /// The basis for a variable with these `values`. As in R, every row that has a value counts, and counts once.
    pub fn basis(&self, values: &[f64]) -> Result<Basis> {
        let mut sorted = Vec::from_iter(values.iter().copied().filter(|value| !value.is_nan()));
        sorted.sort_by(f64::total_cmp);
        let (label, of) = (&self.label, self.variable.label());
        let distinct = sorted.chunk_by(|a, b| a == b).count();
        let too_few = |advice: &str| {
            bad_input!(
                "{label}: \"{of}\" has only {}; {advice}",
                counted(distinct, "different value")
            )
        };
        let functions = match self.shape {
            Shape::Polynomial { degree, is_raw: true } => Functions::Powers { degree },
            _ if distinct < 2 => return Err(too_few("leave the term out")),
            Shape::Polynomial { degree, .. } if distinct <= degree => {
                return Err(too_few("the degree must be lower than that"));
            }
            Shape::Polynomial { degree, .. } => {
                Functions::Orthogonal(Orthogonal::of(&sorted, degree))
            }
            Shape::Spline(ref call) => {
                let spline = call.spline(&sorted).map_err(|why| bad_input!("{label}: {why}"))?;
                if call.is_natural {
                    Functions::NaturalSpline(spline)
                } else {
                    Functions::BSpline(spline)
                }
            }
        };
        let basis = Basis { of, functions };
        if !basis.is_sound() {
            return Err(bad_input!(
                "{label}: its powers are out of range; change the unit of \"{}\"",
                basis.of
            ));
        }
        Ok(basis)
    }
}

impl SplineCall {
    fn read(arguments: &Arguments, is_natural: bool, degree: usize) -> Result<Self> {
        let (intercept, mut knots) = (arguments.flag("intercept")?, arguments.numbers("knots")?);
        knots.iter_mut().for_each(|knots| knots.sort_by(f64::total_cmp));
        // A spline has this many columns, and one more for each interior knot.
        let least =
            degree + usize::from(intercept) - if is_natural { Natural::CONSTRAINTS } else { 0 };
        let count = match (arguments.count("df", MOST_COLUMNS)?, knots.as_ref().map(Vec::len)) {
            (Some(df), Some(count)) if df != least + count => {
                let problem =
                    format!("is not the {} that the knots give; leave it out", least + count);
                return Err(arguments.fault("df", &problem));
            }
            (Some(df), None) if df < least => {
                return Err(arguments.fault("df", &format!("must be at least {least}")));
            }
            (df, count) => count.or(df.map(|df| df - least)).unwrap_or(0),
        };
        let boundary_knots = match arguments.numbers("Boundary.knots")?.as_deref() {
            None => None,
            Some(&[a, b]) if a != b => Some([a.min(b), a.max(b)]),
            Some(_) => {
                return Err(arguments.fault("Boundary.knots", "must be two different numbers"));
            }
        };
        Ok(Self { is_natural, degree, intercept, count, knots, boundary_knots })
    }

    /// Unless they are given, the boundary knots are the ends of the `sorted` values, and the others split the
    /// values between those into equal shares.
    fn spline(&self, sorted: &[f64]) -> std::result::Result<Spline, String> {
        let [low, high] = self.boundary_knots.unwrap_or([sorted[0], sorted[sorted.len() - 1]]);
        let inside =
            &sorted[sorted.partition_point(|&x| x < low)..sorted.partition_point(|&x| x <= high)];
        let range = format!("the boundary knots, {} and {}", exact(low), exact(high));
        if inside.is_empty() {
            return Err(format!("no value is between {range}"));
        }
        // This is R's default quantile. Its place is counted in whole numbers, so that a tie stays exact.
        let quantile = |k: usize| {
            let (place, shares) = (k * (inside.len() - 1), self.count + 1);
            let (below, above) = (inside[place / shares], inside[place.div_ceil(shares)]);
            below + (place % shares) as f64 / shares as f64 * (above - below)
        };
        let knots = self.knots.clone().unwrap_or_else(|| (1..=self.count).map(quantile).collect());
        match knots.iter().find(|&&knot| knot <= low || knot >= high) {
            Some(&knot) if self.knots.is_some() => {
                Err(format!("the knot {} is not between {range}", exact(knot)))
            }
            Some(&knot) => Err(format!(
                "so many values are {} that a knot would fall on the boundary; give a lower df, or the knots, as in \
                 knots = c(1, 5)",
                exact(knot)
            )),
            None => Ok(Spline {
                degree: self.degree,
                knots,
                boundary_knots: [low, high],
                intercept: self.intercept,
            }),
        }
    }
}

//! The ways in which a formula names a factor's reference level.

use crate::error::Result;
use crate::expression::{Arguments, Expression};

/// The factor and the label of its reference level, if `call` is R's `relevel(g, "a")` or patsy's
/// `C(g, Treatment("a"))`.
pub fn read(call: &Expression) -> Result<Option<(Expression, String)>> {
    match call {
        Expression::Call(function, _) if function == "relevel" => {
            let arguments = Arguments::of(call, &["x", "ref"])?;
            let factor = arguments.required("x")?;
            if !matches!(factor, Expression::Name(_)) && factor.factor().is_none() {
                return Err(arguments.fault("x", "must be a column, or factor() of one"));
            }
            match arguments.required("ref")? {
                Expression::Text(level) => Ok(Some((factor.clone(), level.clone()))),
                // R takes a number for a level's position, which is easily mistaken for its label.
                _ => Err(arguments.fault("ref", "must be a level's label, in quotes")),
            }
        }
        Expression::Call(function, all) if function == "C" && all.len() > 1 => {
            let arguments = Arguments::of(call, &["data", "contrast"])?;
            let factor =
                Expression::Call(function.clone(), vec![arguments.required("data")?.clone()]);
            match arguments.required("contrast")? {
                contrast @ Expression::Call(coding, _) if coding == "Treatment" => {
                    let arguments = Arguments::of(contrast, &["reference"])?;
                    let level = match arguments.required("reference")? {
                        Expression::Text(level) => level.clone(),
                        other => other.label(),
                    };
                    Ok(factor.factor().is_some().then_some((factor, level)))
                }
                _ => {
                    Err(arguments
                        .fault("contrast", "is not supported, except as Treatment(\"level\")"))
                }
            }
        }
        _ => Ok(None),
    }
}

//! Reads a worker's reply, as docs/own-method.md gives it. Each refusal names its key.

use mic_model::text::nearest;
use serde_json::Value;

use super::output::{Object, non_finite};
use crate::roles::{FittedCoefficient, FittedModel};

const KEYS: [&str; 11] = [
    "id",
    "error",
    "coefficients",
    "intercept",
    "standard_errors",
    "p_values",
    "df",
    "lower",
    "upper",
    "lambda",
    "warnings",
];

type Result<T> = std::result::Result<T, String>;

/// A well-formed answer.
pub enum Reply {
    /// The fit, with the keys in which a number that is not finite was taken as missing.
    Fitted(Box<FittedModel>, Vec<&'static str>),
    /// The worker could not fit these data, and says why.
    Refused(String),
}

/// Reads the reply to a request with `p` columns.
pub fn read(object: &Object, p: usize) -> Result<Reply> {
    if let Some(key) = object.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(match nearest(key, KEYS) {
            Some(known) => format!("unknown field `{key}`: did you mean `{known}`?"),
            None => format!("unknown field `{key}`: a reply has {}", KEYS.join(", ")),
        });
    }
    let mut fields = Fields { object, p, not_finite: Vec::new() };
    let error = fields.texts("error")?;
    if !error.is_empty() {
        return Ok(Reply::Refused(format!("the worker reported: {}", error.join(" "))));
    }
    let betas = fields.numbers("coefficients", p)?;
    let betas = betas.ok_or("it has neither `coefficients` nor `error`")?;
    let betas = betas.into_iter().map(|beta| finite("coefficients", beta));
    let errors = fields.by_column("standard_errors", "a negative number", |se| se >= 0.0)?;
    let is_probability = |p| (0.0..=1.0).contains(&p);
    let p_values = fields.by_column("p_values", "a number not between 0 and 1", is_probability)?;
    let limits = fields.limits()?;
    let at = |values: &Option<Vec<Option<f64>>>, column: usize| values.as_ref()?[column];
    let term = |(column, beta): (usize, Result<f64>)| {
        let (se, p) = (at(&errors, column), at(&p_values, column));
        let (lower, upper) = limits.get(column).copied().flatten().unzip();
        Ok((
            column,
            FittedCoefficient { beta: beta?, se, p, lower, upper, ..FittedCoefficient::default() },
        ))
    };
    let intercept = fields.number("intercept")?.map(|beta| finite("intercept", Some(beta)));
    let estimate = FittedModel {
        slopes: betas.enumerate().map(term).collect::<Result<_>>()?,
        intercept: intercept
            .transpose()?
            .map(|beta| FittedCoefficient { beta, ..FittedCoefficient::default() }),
        tested: p_values.is_some(),
        df: fields.df()?,
        lambda: fields.number("lambda")?,
        warnings: fields.texts("warnings")?,
        ..FittedModel::default()
    };
    Ok(Reply::Fitted(Box::new(estimate), fields.not_finite))
}

fn finite(key: &str, number: Option<f64>) -> Result<f64> {
    let number = number.ok_or_else(|| format!("in `{key}`, a number is missing"))?;
    if number.is_finite() { Ok(number) } else { Err(format!("`{key}` has {number}")) }
}

struct Fields<'a> {
    object: &'a Object,
    p: usize,
    not_finite: Vec<&'static str>,
}

impl Fields<'_> {
    /// R does not tell a value from a list of one, or a vector from a matrix of one row or column.
    /// It writes `NULL` as `{}`.
    fn values(&self, key: &str) -> Vec<&Value> {
        match self.object.get(key) {
            None | Some(Value::Null) => Vec::new(),
            Some(Value::Object(entries)) if entries.is_empty() => Vec::new(),
            Some(Value::Array(rows)) => match &rows[..] {
                [Value::Array(row)] => row.iter().collect(),
                rows => rows.iter().map(only_element).collect(),
            },
            Some(value) => vec![value],
        }
    }

    fn texts(&self, key: &str) -> Result<Vec<String>> {
        let given = self.values(key).into_iter().filter(|value| !value.is_null());
        given
            .map(|value| value.as_str().map(Into::into).ok_or_else(|| wrong(key, "text", value)))
            .collect()
    }

    /// `length` numbers or nulls, or `None` if the key is absent.
    fn numbers(&self, key: &str, length: usize) -> Result<Option<Vec<Option<f64>>>> {
        let number = |value: &Value| match value {
            Value::Null => Ok(None),
            _ => (value.as_f64().or_else(|| non_finite(value.as_str()?)).map(Some))
                .ok_or_else(|| wrong(key, "numbers", value)),
        };
        let numbers = self.values(key).into_iter().map(number).collect::<Result<Vec<_>>>()?;
        match numbers[..] {
            [] => Ok(None),
            _ if numbers.len() == length => Ok(Some(numbers)),
            [only] if only.is_none_or(f64::is_nan) => Ok(Some(vec![only; length])),
            _ => Err(format!("`{key}` has {} values instead of {length}", numbers.len())),
        }
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        Ok(self.numbers(key, 1)?.and_then(|numbers| numbers[0]))
    }

    /// A number for each column, which may be missing.
    fn by_column(
        &mut self,
        key: &'static str,
        invalid: &str,
        is_valid: fn(f64) -> bool,
    ) -> Result<Option<Vec<Option<f64>>>> {
        let Some(mut numbers) = self.numbers(key, self.p)? else { return Ok(None) };
        let dropped =
            numbers.iter_mut().filter_map(|entry| entry.take_if(|number| !number.is_finite()));
        if dropped.count() > 0 {
            self.not_finite.push(key);
        }
        if numbers.iter().flatten().all(|&number| is_valid(number)) {
            return Ok(Some(numbers));
        }
        Err(format!("`{key}` has {invalid}"))
    }

    /// Infinitely many degrees of freedom are the normal's.
    fn df(&self) -> Result<Option<f64>> {
        match self.number("df")? {
            Some(df) if df.is_nan() || df <= 0.0 => Err(format!("`df` must be above 0, not {df}")),
            df => Ok(df.filter(|df| df.is_finite())),
        }
    }

    /// Each column's interval, or nothing if the reply gives none.
    fn limits(&self) -> Result<Vec<Option<(f64, f64)>>> {
        // A record holds no infinity, and the largest number covers as much.
        let known = |limit: Option<f64>| {
            limit.filter(|limit| !limit.is_nan()).map(|limit| limit.clamp(f64::MIN, f64::MAX))
        };
        let interval = |(lower, upper)| match (known(lower), known(upper)) {
            (Some(lower), Some(upper)) if lower > upper => Err("`lower` is above `upper`".into()),
            (lower, upper) => Ok(lower.zip(upper)),
        };
        match (self.numbers("lower", self.p)?, self.numbers("upper", self.p)?) {
            (Some(lower), Some(upper)) => lower.into_iter().zip(upper).map(interval).collect(),
            (None, None) => Ok(Vec::new()),
            _ => Err("it must have both `lower` and `upper`, or neither".into()),
        }
    }
}

fn only_element(value: &Value) -> &Value {
    match value.as_array().map(Vec::as_slice) {
        Some([only]) => only,
        _ => value,
    }
}

fn wrong(key: &str, wanted: &str, value: &Value) -> String {
    let found = match value {
        Value::Array(_) => "a matrix".into(),
        Value::Object(_) => "an object with names".into(),
        _ => value.to_string().chars().take(40).collect::<String>(),
    };
    format!("`{key}` takes {wanted}, not {found}")
}

#[cfg(test)]
mod tests {
    use super::super::output::Line;
    use super::*;

    fn estimate(fields: &str) -> Result<FittedModel> {
        let Line::Reply(object, _) = Line::of(&format!(r#"{{"id": 1, {fields}}}"#), 1) else {
            panic!("{fields}")
        };
        match read(&object, 2)? {
            Reply::Fitted(estimate, _) => Ok(*estimate),
            Reply::Refused(cause) => panic!("{cause}"),
        }
    }

    #[test]
    fn each_language_s_spelling_gives_the_same_estimate() {
        let plain = estimate(r#""coefficients": [1, 2], "standard_errors": [3, null]"#).unwrap();
        assert_eq!([plain.term(0).se, plain.term(1).se], [Some(3.0), None]);
        for gap in ["NA", "NaN", "nan", "Inf", "-Infinity", "1e999", "\"NA\"", "\"Inf\"", "[null]"]
        {
            for betas in ["[[1], [2]]", "[[1, 2]]"] {
                let fields = format!(
                    r#""coefficients": {betas}, "standard_errors": [[3], {gap}], "error": {{}},
                    "intercept": {{}}, "p_values": [], "df": Infinity, "warnings": null"#
                );
                assert_eq!(estimate(&fields).as_ref(), Ok(&plain), "{fields}");
            }
        }
    }

    #[test]
    fn an_interval_may_be_unbounded_or_missing() {
        let fields = r#""coefficients": [1, 2], "lower": ["-Inf", NaN], "upper": [4, 5], "df": 6"#;
        let estimate = estimate(fields).unwrap();
        assert_eq!([0, 1].map(|j| estimate.interval(j, 2.0)), [Some((f64::MIN, 4.0)), None]);
        assert_eq!(estimate.df, Some(6.0));
    }

    #[test]
    fn a_refusal_names_its_key() {
        for (key, value) in [
            ("coefficients", "[1, NaN]"),
            ("coefficients", "[1, null]"),
            ("coefficients", "[[1, 2], [3, 4]]"),
            ("coefficients", r#"{"x1": 1, "x2": 2}"#),
            ("intercept", "-Infinity"),
            ("intercept", "[1, 2]"),
            ("standard_errors", "[1, -1]"),
            ("standard_errors", r#"[1, "0.5"]"#),
            ("p_values", "[0, 2]"),
            ("df", "0"),
            ("df", "NaN"),
            ("lower", "[0, 0]"),
            ("lower", r#"[0, 2], "upper": [1, 1]"#),
            ("lambda", "true"),
            ("warnings", "[3]"),
            ("se", "[1, 1]"),
        ] {
            let cause = estimate(&format!(r#""coefficients": [1, 2], "{key}": {value}"#));
            assert!(cause.unwrap_err().contains(&format!("`{key}`")), "{key}: {value}");
        }
    }
}

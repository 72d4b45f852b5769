//! Tells a worker's replies from whatever else it prints on standard output.

use serde_json::{Map, Value};

use crate::roles::{Failure, FailureKind};

/// How many places in a line are tried as the start of a reply.
const MOST_STARTS: usize = 20;

pub type Object = Map<String, Value>;

/// What a line of standard output is to the request that is waiting.
#[derive(Debug, PartialEq)]
pub enum Line {
    /// A reply, with what was printed around it, such as a message that had no line end.
    Reply(Object, String),
    /// It is plainly meant as the reply, and is not JSON. The text says what is wrong.
    Garbled(String),
    Stray,
}

impl Line {
    pub fn of(line: &str, id: u64) -> Self {
        let starts = line.match_indices('{').map(|(start, _)| start);
        let opens_object = |&start: &usize| line[start + 1..].trim_start().starts_with('"');
        let mut fault = None;
        let mut searched = 0;
        for start in starts.filter(opens_object).take(MOST_STARTS) {
            if start < searched {
                continue;
            }
            let json = quote_non_finite(&line[start..]);
            let mut objects = serde_json::Deserializer::from_str(&json).into_iter::<Object>();
            match objects.next() {
                Some(Ok(object)) => {
                    let rest = &json[objects.byte_offset()..];
                    if is_reply(&object, id) {
                        return Self::Reply(object, [&line[..start], rest].concat());
                    }
                    searched = line.len().saturating_sub(rest.len());
                }
                Some(Err(error)) => fault = fault.or_else(|| Some(locate(&json, &error))),
                None => {}
            }
        }
        let has = |key: &str| ['"', '\''].iter().any(|q| line.contains(&format!("{q}{key}{q}")));
        let has_id = has("id") && line.contains(&id.to_string());
        let is_pretty_printed = line.trim_start().starts_with("\"id\"");
        if searched == 0 && has_id && (has("coefficients") || has("error") || is_pretty_printed) {
            let start: String = line.trim().chars().take(80).collect();
            return Self::Garbled(format!(
                "it is no JSON object on one line{}: {start}",
                fault.unwrap_or_default()
            ));
        }
        Self::Stray
    }
}

/// Whether `object` has this `id`, as a number or in any of the forms that R may give one.
pub fn answers(object: &Object, id: u64) -> bool {
    let given = match object.get("id") {
        Some(Value::Array(ids)) if ids.len() == 1 => ids.first(),
        given => given,
    };
    given.and_then(Value::as_f64) == Some(id as f64)
}

/// A line of a log in JSON is none, and nor is the request.
fn is_reply(object: &Object, id: u64) -> bool {
    let has = |key| object.contains_key(key);
    let is_request = has("x") && has("family");
    has("coefficients") || has("error") && object.len() <= 2 || answers(object, id) && !is_request
}

/// Names the last key before the place at which `json` stops being JSON.
fn locate(json: &str, error: &serde_json::Error) -> String {
    let read = json.get(..error.column()).unwrap_or(json);
    let key = read.rsplit_once("\":").and_then(|(before, _)| before.rsplit_once('"'));
    key.map(|(_, key)| format!(", from `{key}` on")).unwrap_or_default()
}

/// The number that `word` stands for, if that is NA, NaN or infinite in some language's spelling.
pub fn non_finite(word: &str) -> Option<f64> {
    let number = if word == "NA" { Some(f64::NAN) } else { word.parse().ok() };
    number.filter(|number| !number.is_finite())
}

/// JSON has no NaN or Infinity, but Python and others write them. In quotes they are as R's.
fn quote_non_finite(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let (mut in_string, mut escaped) = (false, false);
    let ends_word = |c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c);
    for piece in text.split_inclusive(ends_word) {
        let word = piece.strip_suffix(ends_word).unwrap_or(piece);
        let end = &piece[word.len()..];
        if !in_string && non_finite(word).is_some() {
            json.extend(["\"", word, "\"", end]);
        } else {
            json.push_str(piece);
        }
        let is_literal = escaped && word.is_empty();
        in_string ^= end == "\"" && !is_literal;
        escaped = in_string && end == "\\" && !is_literal;
    }
    json
}

/// The failure of a fit whose reply cannot be used, for the reason `why`.
pub fn invalid(why: &str) -> Failure {
    Failure::new(FailureKind::Invalid, format!("the worker's reply is not valid: {why}"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_reply_is_found_among_other_text() {
        let line = r#"50% {"step": 1}{"id": 77, "warnings": "a \"NaN\" \\", "df": -Infinity} done"#;
        let Line::Reply(object, rest) = Line::of(line, 77) else { panic!() };
        assert_eq!(json!(object), json!({"id": 77, "warnings": "a \"NaN\" \\", "df": "-Infinity"}));
        assert_eq!(rest, r#"50% {"step": 1} done"#);
    }

    #[test]
    fn logs_and_a_printed_request_are_stray() {
        for line in [
            "[1] 77",
            r#"{"level": "info", "id": "job", "error": null}"#,
            r#"{"id": 77, "family": "gaussian", "x": [[1]], "options": {"error": 1}}"#,
            "{'id': 77, 'status': 'started'}",
        ] {
            assert_eq!(Line::of(line, 77), Line::Stray, "{line}");
        }
    }

    #[test]
    fn a_reply_that_is_not_json_is_told_from_stray_output() {
        for (line, words) in [
            ("{'id': 77, 'coefficients': [1]}", "on one line: {'id'"),
            (r#"  "id": 77,"#, "on one line"),
            (r#"{"id": 77, "coefficients": [1], "p_values": [None]}"#, "from `p_values` on"),
        ] {
            assert!(
                matches!(Line::of(line, 77), Line::Garbled(why) if why.contains(words)),
                "{line}"
            );
        }
    }
}

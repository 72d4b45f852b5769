//! Which value of a status, or of a binary response, is the event.

use crate::error::{Result, bad_input};
use crate::estimate::FitWarning;
use crate::request::Request;
use crate::table::{Factor, typed_level};
use crate::terms::Values;
use crate::text::{fold, some_of};

/// Words that plainly mean that there was no event, or that there was one. Sorted order would make "living" the event
/// beside "dead".
const NO_EVENT: &[&str] = &[
    "alive",
    "cens",
    "censor",
    "censored",
    "censoring",
    "cnsr",
    "control",
    "healthy",
    "living",
    "none",
    "survived",
    "survivor",
];
const EVENT: &[&str] = &[
    "case",
    "dead",
    "death",
    "deceased",
    "died",
    "event",
    "failed",
    "failure",
    "recurrence",
    "relapse",
];

/// Values that only answer the question that their column's name asks.
const NO: &[&str] = &["0", "f", "false", "n", "no"];
const YES: &[&str] = &["1", "t", "true", "y", "yes"];

/// The value that is the event, and a warning if the user may well have meant another.
pub struct Event {
    pub level: usize,
    pub warning: Option<FitWarning>,
}

fn is_among(words: &[&str], label: &str) -> bool {
    words.contains(&fold(label).as_str())
}

/// Positive if a label or a column's name says that there was an event, and negative if it says that there was none.
///
/// The first known word decides, as in "alive without relapse", unless that very word is negated. With no known word, a
/// negation alone does, as in "no MI". One word is plainer than a phrase, and counts double.
fn meaning(text: &str) -> i8 {
    let text = fold(text);
    let words =
        Vec::from_iter(text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()));
    let is_negated = |at: usize| {
        at > 0 && ["no", "non", "not", "without"].contains(&words[at - 1])
            || words.get(at + 1) == Some(&"free")
    };
    // A patient may be lost to follow-up, but "graft lost" is an event.
    let is_no_event = |at: usize| NO_EVENT.contains(&words[at]) || at == 0 && words[at] == "lost";
    let sense = |at: usize| i8::from(EVENT.contains(&words[at])) - i8::from(is_no_event(at));
    match (0..words.len()).find(|&at| sense(at) != 0) {
        Some(at) if words.len() == 1 => 2 * sense(at),
        Some(at) if is_negated(at) => -sense(at),
        Some(at) => sense(at),
        None => -i8::from((0..words.len()).any(is_negated)),
    }
}

/// As [`meaning`], for a value of a status, where "yes" is the event. A number says nothing but its order.
fn score(label: &str) -> i8 {
    let answer = i8::from(is_among(&YES[1..], label)) - i8::from(is_among(&NO[1..], label));
    if answer != 0 { 2 * answer } else { meaning(label) }
}

fn doubtful(message: String) -> FitWarning {
    FitWarning { name: "doubtful-event", message }
}

impl Event {
    /// Among the two `classes` of the binary response `name`. As in R, it is the later unless the request names one.
    pub fn of_response(
        classes: &[String],
        name: &str,
        request: &Request,
        remarks: &mut Vec<String>,
    ) -> Result<Self> {
        let (first, second, setting) = (&classes[0], &classes[1], request.syntax.of("event"));
        if let Some(label) = &request.event {
            let level = typed_level(label, classes).ok_or_else(|| {
                bad_input!(
                    "{setting} is \"{label}\", but \"{name}\" is \"{first}\" or \"{second}\""
                )
            })?;
            return Ok(Self { level, warning: None });
        }
        remarks
            .push(format!("the event is {name} = {second}, not {first}; {setting} changes that"));
        let warning = (meaning(second) < 0 && meaning(first) >= 0).then(|| {
            doubtful(format!(
                "the model is of {name} = {second}, the later label, so every effect on {first} has the other \
                 sign; say which is the event with {setting}"
            ))
        });
        Ok(Self { level: 1, warning })
    }

    /// Among the `levels` of the status `name`, in the table called `source`.
    fn of_status(levels: &[String], name: &str, request: &Request, source: &str) -> Result<Self> {
        let (syntax, setting) = (request.syntax, request.syntax.of("event"));
        let no_events = |why: String| bad_input!("{source}: there are no events, as {why}");
        let is_answer = |level: &String| is_among(NO, level) || is_among(YES, level);
        // Labels such as "dead" and "censored" mean the same whichever setting names their column.
        let is_reversed =
            request.censored.is_some() && levels.iter().all(|level| meaning(level) == 0);
        let level = match (&request.event, levels) {
            (Some(label), _) => typed_level(label, levels).ok_or_else(|| {
                let known = some_of(levels);
                no_events(format!("{setting} is \"{label}\" and \"{name}\" is only {known}"))
            })?,
            (None, _) if is_reversed => not_censored(levels).ok_or_else(|| {
                bad_input!(
                    "{source}: {} names \"{name}\", which is {} where it needs 0 for an event and 1 for a \
                     censored time; name the value that is the event in {setting}",
                    syntax.of("censored"),
                    some_of(levels)
                )
            })?,
            (None, [only]) if score(only) > 0 || ["1", "2"].contains(&only.as_str()) => 0,
            (None, [only]) => {
                return Err(no_events(format!(
                    "\"{name}\" is {only} in every row; if that is the event, name it in {setting}"
                )));
            }
            (None, [first, second]) => usize::from(score(second) >= score(first)),
            (None, _) => {
                return Err(bad_input!(
                    "{source}: the status \"{name}\" has {} values ({}), where it needs two; if one is the event and \
                     the others are censored, name it in {setting}",
                    levels.len(),
                    some_of(levels)
                ));
            }
        };
        let is_guess = request.event.is_none() && request.censored.is_none();
        let is_flag = levels.iter().all(|level| is_answer(level) || level == "2");
        let warning = (is_guess && is_flag && meaning(name) < 0).then(|| {
            let event = &levels[level];
            doubtful(format!(
                "{name} = {event} is taken as the event, though that name suggests a censored time; if it is one, \
                 name the column in {}, and if not, say so with {}",
                syntax.of("censored"),
                syntax.with("event", event)
            ))
        });
        Ok(Self { level, warning })
    }
}

/// The level of a flag for censoring that is the event. Trials' data sets number their reasons for censoring from 1.
fn not_censored(levels: &[String]) -> Option<usize> {
    let is_reason = |level: &String| is_among(YES, level) || level.parse::<u32>().is_ok();
    match levels.iter().position(|level| is_among(NO, level)) {
        Some(no) => (0..levels.len()).all(|at| at == no || is_reason(&levels[at])).then_some(no),
        None => (levels == ["1", "2"]).then_some(1),
    }
}

/// Whether each row had the event, and the status that says so.
pub fn events(
    status: &Values,
    request: &Request,
    source: &str,
    remarks: &mut Vec<String>,
    warnings: &mut Vec<FitWarning>,
) -> Result<(Vec<bool>, String)> {
    let (name, setting) = (&status.variable.name, request.syntax.of("event"));
    let Factor { levels, codes, .. } = status.as_factor();
    let Event { level, warning } = Event::of_status(&levels, name, request, source)?;
    warnings.extend(warning);
    let others = some_of(levels.iter().filter(|&other| *other != levels[level]));
    if levels.len() == 1 {
        remarks.push(format!("no time is censored: \"{name}\" is {} in every row", levels[0]));
    } else if request.event.is_none() {
        remarks.push(format!(
            "the event is {name} = {}, and {others} is censored; {setting} changes that",
            levels[level]
        ));
    } else if levels.len() > 2 {
        remarks.push(format!("{name} = {others} all count as censored"));
    }
    Ok((codes.into_iter().map(|code| code == Some(level as u32)).collect(), levels[level].clone()))
}

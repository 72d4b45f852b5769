//! Counts failures and warnings by their cause.

use std::collections::BTreeMap;

use crate::roles::{Failure, FailureKind, FittedModel};

/// A worker may word every failure differently. Further causes are counted together.
const MOST_CAUSES: usize = 20;
const OTHER_CAUSES: &str = "other causes";

/// Messages that differ only in their numbers are one cause. By the message without its numbers, this
/// has the words to show and the count.
#[derive(Default)]
pub struct Causes(BTreeMap<String, (String, usize)>);

impl Causes {
    pub fn add(&mut self, message: &str, count: usize) {
        let mut key = without_numbers(message);
        if self.0.len() >= MOST_CAUSES && !self.0.contains_key(&key) {
            key = OTHER_CAUSES.to_owned();
        }
        let first = if key == OTHER_CAUSES { OTHER_CAUSES } else { message };
        let (shown, total) = self.0.entry(key.clone()).or_insert_with(|| (first.to_owned(), 0));
        if shown != message {
            *shown = key;
        }
        *total += count;
    }

    pub fn total(&self) -> usize {
        self.0.values().map(|(_, count)| count).sum()
    }

    pub fn list(&self) -> Vec<(String, usize)> {
        self.0.values().cloned().collect()
    }
}

/// `message` with `…` for each number, its sign, fraction and exponent included.
fn without_numbers(message: &str) -> String {
    let (mut plain, mut rest) = (String::new(), message);
    let digits =
        |text: &'_ str| text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let before = &rest[..start];
        let unsigned =
            before.strip_suffix(['-', '+']).filter(|text| !text.ends_with(char::is_alphanumeric));
        plain += unsigned.unwrap_or(before);
        plain.push('…');
        rest = &rest[start + digits(&rest[start..])..];
        let joints = [".", ",", "e", "E", "e-", "E-", "e+", "E+"];
        while let Some(more) =
            joints.iter().find_map(|joint| rest.strip_prefix(joint).filter(|more| digits(more) > 0))
        {
            rest = &more[digits(more)..];
        }
    }
    plain + rest
}

/// What a fit counts as, if it has one of the warnings that the config excludes.
pub fn excluded(estimate: &FittedModel, exclude: &[String]) -> Option<Failure> {
    let is_listed = |warning: &&String| {
        exclude
            .iter()
            .any(|tag| without_numbers(tag).eq_ignore_ascii_case(&without_numbers(warning)))
    };
    let warning = estimate.warnings.iter().find(is_listed)?;
    Some(Failure::new(FailureKind::Excluded, format!("excluded for {warning}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_messages_are_one_cause_and_a_lone_one_keeps_its_numbers() {
        let mut causes = Causes::default();
        for message in
            ["slope 1.25, in x3.", "slope -4e-07, in x12.", "status 3", "status 3", "slope"]
        {
            causes.add(message, 1);
        }
        let expected = [("slope", 1), ("slope …, in x….", 2), ("status 3", 2)];
        assert_eq!(causes.list(), expected.map(|(text, count)| (text.to_owned(), count)));
    }
}

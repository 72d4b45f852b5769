//! The numbers that measures give one fit, as a record holds them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::roles::{Failure, Measure, Need, Scoring};

/// The group of the scores that every fit has.
pub const BASIC: &str = "";
/// The group of the user's own measures.
pub const SUPPLIED: &str = "measures";

/// A built-in measure.
///
/// A fit is stored under an id that names each group of scores that it has. So a new score needs a
/// new group: in an existing one, the records of earlier runs would pass for complete without it.
#[derive(Clone, Copy)]
pub struct Score {
    pub group: &'static str,
    pub name: &'static str,
    pub needs: &'static [Need],
    pub compute: fn(&Scoring) -> Result<Option<f64>, Failure>,
}

impl Measure for Score {
    fn needs(&self) -> &[Need] {
        self.needs
    }

    fn score(&self, scoring: &Scoring) -> Result<Option<f64>, Failure> {
        (self.compute)(scoring)
    }
}

/// A number or null under each name. Those of a group are in an object under the group's name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Scores(Map<String, Value>);

impl Scores {
    pub fn get(&self, group: &str, name: &str) -> Option<f64> {
        if group == BASIC { self.0.get(name) } else { self.0.get(group)?.get(name) }?.as_f64()
    }

    pub fn of(&self, score: &Score) -> Option<f64> {
        self.get(score.group, score.name)
    }

    /// Counts are written without a fraction, as readers of the records expect.
    pub fn set(&mut self, group: &str, name: &str, value: Option<f64>) {
        let count = value.filter(|&value| f64::from(value as u32) == value);
        let value = count.map_or(Value::from(value), |count| Value::from(count as u32));
        if group == BASIC {
            self.0.insert(name.to_owned(), value);
        } else {
            self.0.entry(group).or_insert(Value::Null)[name] = value;
        }
    }
}

/// Whether two records have the same scores. One side may be from a release that wrote `0.0` or left out a null.
pub fn agree(ours: &Scores, theirs: &Scores) -> bool {
    fn same(ours: &Value, theirs: &Value) -> bool {
        match ours.as_object() {
            Some(group) => group.iter().all(|(name, value)| same(value, &theirs[name])),
            None => ours.as_f64() == theirs.as_f64(),
        }
    }
    same(&ours.0.clone().into(), &theirs.0.clone().into())
}

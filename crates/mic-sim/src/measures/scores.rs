//! The numbers that measures give one fit, as a record holds them.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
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

/// The scores that every fit has, in the order of a record.
const BASIC_NAMES: [&str; 4] = ["model_error", "size", "false_positives", "false_negatives"];

/// A record has a number or null under each name. The scores of a group are in an object under its name.
#[derive(Debug, Clone, Default)]
pub struct Scores {
    /// These are kept apart, since a summary reads them for millions of fits.
    basic: [Option<f64>; 4],
    groups: Map<String, Value>,
}

fn place_of_basic(name: &str) -> Option<usize> {
    BASIC_NAMES.iter().position(|basic| *basic == name)
}

/// Counts are written without a fraction, as readers of the records expect.
fn stored(value: Option<f64>) -> Value {
    let count = value.filter(|&value| f64::from(value as u32) == value);
    count.map_or(Value::from(value), |count| Value::from(count as u32))
}

impl Scores {
    pub fn get(&self, group: &str, name: &str) -> Option<f64> {
        match group {
            BASIC => self.basic[place_of_basic(name)?],
            _ => self.groups.get(group)?.get(name)?.as_f64(),
        }
    }

    #[inline]
    pub fn of(&self, score: &Score) -> Option<f64> {
        self.get(score.group, score.name)
    }

    pub fn set(&mut self, group: &str, name: &str, value: Option<f64>) {
        match place_of_basic(name) {
            Some(place) if group == BASIC => self.basic[place] = value,
            _ => self.groups.entry(group).or_insert(Value::Null)[name] = stored(value),
        }
    }

    /// Whether `other` has the same scores. It may be from a release that wrote `0.0` or left out a null.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let agrees = |(group, scores): (&String, &Value)| {
            let mut scores = scores.as_object().into_iter().flatten();
            scores.all(|(name, value)| value.as_f64() == other.get(group, name))
        };
        self.basic == other.basic && self.groups.iter().all(agrees)
    }
}

impl Serialize for Scores {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        for (name, value) in BASIC_NAMES.iter().zip(self.basic) {
            map.serialize_entry(name, &stored(value))?;
        }
        for (name, group) in &self.groups {
            map.serialize_entry(name, group)?;
        }
        map.end()
    }
}

impl<'a> Deserialize<'a> for Scores {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'a> Visitor<'a> for Scores {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("scores by name")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(name) = map.next_key::<&str>()? {
            match place_of_basic(name) {
                Some(place) => self.basic[place] = map.next_value()?,
                None => drop(self.groups.insert(name.to_owned(), map.next_value()?)),
            }
        }
        Ok(self)
    }
}

//! Steps through the crossings of a table's lists, like an odometer.
//!
//! An axis is added when a reader first asks for its key. So a key that only some points read, such
//! as `iterations` beside a list of solvers, multiplies those points alone.

use std::collections::BTreeSet;

use super::axis::{Axis, AxisValue, label};
use super::limits;
use super::value::Node;

/// The axes met so far, and the element that the current point takes from each.
#[derive(Clone, Debug)]
pub struct Grid {
    wheels: Vec<Wheel>,
    /// The keys whose lists go in step.
    paired: Vec<String>,
}

#[derive(Clone, Debug)]
struct Wheel {
    key: String,
    values: Vec<AxisValue>,
    index: usize,
    /// Whether it is turned by an earlier wheel, with which it is paired.
    follows: bool,
}

impl Grid {
    pub fn new(paired: Vec<String>) -> Self {
        Self { wheels: Vec::new(), paired }
    }

    /// The one of `items` that the current point takes for `key`.
    pub fn element(&mut self, key: &str, items: &[Node]) -> Result<Node, String> {
        if let Some(wheel) = self.wheels.iter().find(|wheel| wheel.key == key) {
            return Ok(items[wheel.index].clone());
        }
        if items.is_empty() {
            return Err(format!("`{key}` is an empty list: give it a value"));
        }
        let is_paired = |key: &str| self.paired.iter().any(|paired| paired == key);
        let leader = self.wheels.iter().find(|wheel| is_paired(key) && is_paired(&wheel.key));
        if let Some(Wheel { key: other, values, .. }) =
            leader.filter(|leader| leader.values.len() != items.len())
        {
            let (length, other_length) = (items.len(), values.len());
            return Err(format!(
                "`{key}` has {length} values and `{other}` has {other_length}, but they are `paired`"
            ));
        }
        let sizes =
            self.wheels.iter().filter(|wheel| !wheel.follows).map(|wheel| wheel.values.len());
        limits::GRID_CELLS
            .check(sizes.fold(leader.map_or(items.len(), |_| 1), usize::saturating_mul))?;
        let mut values = Vec::new();
        for item in items {
            let value = AxisValue::of(&item.value)
                .ok_or_else(|| format!("`{key}` takes numbers or words, not {}", item.value))?;
            if !is_paired(key) && values.contains(&value) {
                return Err(format!("`{key}` lists {value} twice: remove one"));
            }
            values.push(value);
        }
        let (index, follows) = (leader.map_or(0, |wheel| wheel.index), leader.is_some());
        self.wheels.push(Wheel { key: key.to_owned(), values, index, follows });
        Ok(items[index].clone())
    }

    /// Where the current point lies.
    pub fn axes(&self) -> impl Iterator<Item = Axis> {
        self.wheels.iter().map(|w| Axis { key: w.key.clone(), value: w.values[w.index].clone() })
    }

    /// The grid at its next point, if there is one.
    pub fn next(mut self) -> Option<Self> {
        while self
            .wheels
            .pop_if(|last| last.follows || last.index + 1 == last.values.len())
            .is_some()
        {}
        self.wheels.last_mut()?.index += 1;
        Some(self)
    }
}

/// Whether the `paired` keys are axes of these `points`, and leave no two of them the same.
pub fn check_paired<'a>(
    paired: &[String],
    points: impl Iterator<Item = &'a [Axis]> + Clone,
) -> Result<(), String> {
    if BTreeSet::from_iter(paired).len() < 2 {
        return Err("`paired` takes two keys or more, as in [\"n\", \"p\"]".into());
    }
    let is_axis = |key: &&String| points.clone().flatten().any(|axis| axis.key == **key);
    if let Some(key) = paired.iter().find(|key| !is_axis(key)) {
        return Err(format!("`paired` names `{key}`, which is not given a list of values here"));
    }
    let mut seen = BTreeSet::new();
    match points.map(|axes| label("the point", axes)).find(|point| !seen.insert(point.clone())) {
        Some(point) => Err(format!("the `paired` lists give {point}, twice: remove one")),
        None => Ok(()),
    }
}

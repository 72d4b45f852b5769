//! Steps through the crossings of a table's lists, like an odometer.
//!
//! An axis is added when a reader first asks for its key. So a key that only some points read, such
//! as `iterations` beside a list of solvers, multiplies those points alone.

use super::axis::{Axis, AxisValue};
use super::limits;
use super::value::Node;

/// The axes met so far, and the element that the current point takes from each.
#[derive(Clone, Debug, Default)]
pub struct Grid(Vec<Wheel>);

#[derive(Clone, Debug)]
struct Wheel {
    key: String,
    values: Vec<AxisValue>,
    index: usize,
}

impl Grid {
    /// The one of `items` that the current point takes for `key`.
    pub fn element(&mut self, key: &str, items: &[Node]) -> Result<Node, String> {
        if let Some(wheel) = self.0.iter().find(|wheel| wheel.key == key) {
            return Ok(items[wheel.index].clone());
        }
        let first = items.first().ok_or(format!("`{key}` is an empty list: give it a value"))?;
        let sizes = self.0.iter().map(|wheel| wheel.values.len());
        limits::GRID_CELLS.check(sizes.fold(items.len(), usize::saturating_mul))?;
        let mut values = Vec::new();
        for item in items {
            let value = AxisValue::of(&item.value)
                .ok_or_else(|| format!("`{key}` takes numbers or words, not {}", item.value))?;
            if values.contains(&value) {
                return Err(format!("`{key}` lists {value} twice: remove one"));
            }
            values.push(value);
        }
        self.0.push(Wheel { key: key.to_owned(), values, index: 0 });
        Ok(first.clone())
    }

    /// Where the current point lies.
    pub fn axes(&self) -> impl Iterator<Item = Axis> {
        self.0.iter().map(|w| Axis { key: w.key.clone(), value: w.values[w.index].clone() })
    }

    /// The grid at its next point, if there is one.
    pub fn next(mut self) -> Option<Self> {
        while self.0.pop_if(|last| last.index + 1 == last.values.len()).is_some() {}
        self.0.last_mut()?.index += 1;
        Some(self)
    }
}

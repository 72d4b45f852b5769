//! Reads a scenario's `beta`: a list of slopes, or a named pattern.

use std::fmt;

use crate::config::Result;
use crate::config::{Keys, limits};

/// A rule that gives the slopes.
#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    shape: Shape,
    /// How many slopes are nonzero, or for `decay` at their full size.
    pub s: usize,
    /// A factor on every slope.
    pub scale: f64,
    /// With `random`, the least size of a slope, which is added to `scale`·|z|.
    pub least: f64,
}

/// The first four are those of Hastie, Tibshirani and Tibshirani (2020).
#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Spread,
    First,
    Decreasing,
    Decay,
    Random,
}

const SHAPES: [(&str, Shape); 5] = [
    ("spread", Shape::Spread),
    ("first", Shape::First),
    ("decreasing", Shape::Decreasing),
    ("decay", Shape::Decay),
    ("random", Shape::Random),
];

/// The slopes, padded with zeros to p, and their pattern if they have one. Random slopes are all 0 here.
pub type Slopes = (Vec<f64>, Option<Pattern>);

/// `columns` is the width of an X that is given.
pub fn read(keys: &mut Keys, columns: Option<usize>) -> Result<Slopes> {
    if keys.open("beta") {
        let shape = keys.required("beta.pattern", |keys, key| keys.choice(key, SHAPES))?;
        let s = keys.required("beta.s", Keys::count)?;
        let p = keys.count("p")?.or(columns).ok_or_else(|| keys.missing("p"))?;
        let pattern = Pattern::read(keys, shape, s, checked_width(keys, p)?)?;
        return Ok((pattern.slopes(p), Some(pattern)));
    }
    let mut beta = keys.required("beta", Keys::vector)?;
    let p = keys.count("p")?.or(columns).unwrap_or(beta.len());
    if beta.len() > checked_width(keys, p)? {
        let message = format!("`beta` has {} values for p = {p} columns: shorten it", beta.len());
        return Err(keys.error("beta", message));
    }
    beta.resize(p, 0.0);
    Ok((beta, None))
}

fn checked_width(keys: &Keys, p: usize) -> Result<usize> {
    limits::COLUMNS.check(p).map_err(|message| keys.error("p", message))?;
    if p == 0 {
        let key = if keys.has("p") { "p" } else { "beta" };
        return Err(keys.error(key, "a scenario needs 1 column or more"));
    }
    Ok(p)
}

impl Pattern {
    fn read(keys: &mut Keys, shape: Shape, s: usize, p: usize) -> Result<Self> {
        if !(1..=p).contains(&s) {
            return Err(
                keys.error("beta.s", format!("`beta.s` must be from 1 to p = {p}, not {s}"))
            );
        }
        let scale = keys.number("beta.scale")?.unwrap_or(1.0);
        keys.only_with("pattern = \"random\"", &["beta.least"]);
        let least = if shape == Shape::Random { keys.number("beta.least")? } else { None };
        let least = least.unwrap_or(0.0);
        if shape == Shape::Random && (scale < 0.0 || least < 0.0 || scale + least == 0.0) {
            let message = "`beta.scale` and `beta.least` must be 0 or more, and not both 0";
            return Err(keys.error("beta", message));
        }
        Ok(Self { shape, s, scale, least })
    }

    /// Whether each replicate draws slopes of its own.
    pub fn is_random(&self) -> bool {
        self.shape == Shape::Random
    }

    fn slopes(&self, p: usize) -> Vec<f64> {
        let (mut beta, s) = (vec![0.0; p], self.s);
        // The k-th of s evenly spaced numbers, as R's `seq` gives it.
        let between =
            |from: f64, to: f64, k: usize| from + k as f64 * ((to - from) / (s - 1).max(1) as f64);
        match self.shape {
            Shape::Spread => (0..s).for_each(|k| {
                beta[between(1.0, p as f64, k).round_ties_even() as usize - 1] = 1.0;
            }),
            Shape::First => beta[..s].fill(1.0),
            Shape::Decreasing => (0..s).for_each(|k| beta[k] = between(10.0, 0.5, k)),
            Shape::Decay => {
                (0..p).for_each(|j| beta[j] = if j < s { 1.0 } else { beta[j - 1] / 2.0 })
            }
            Shape::Random => {}
        }
        // Adding 0 leaves no negative zero.
        beta.into_iter().map(|slope| slope * self.scale + 0.0).collect()
    }
}

/// Writes the pattern as a definition has it.
impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name =
            SHAPES.iter().find(|(_, shape)| *shape == self.shape).map_or("", |(name, _)| name);
        write!(out, "{{ pattern = {name}, s = {}, scale = {}", self.s, self.scale)?;
        if self.is_random() {
            write!(out, ", least = {} }}", self.least)
        } else {
            out.write_str(" }")
        }
    }
}

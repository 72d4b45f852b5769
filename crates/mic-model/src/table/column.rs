//! A typed column.

use ndarray::Array1;

use crate::text::{fold, tidy};

/// A value or a gap for every row of a table.
#[derive(Debug, Clone)]
pub enum Column {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Categories.
    Labels(Factor),
}

/// A column of labels, each row holding the position of its level.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Factor {
    /// The first is the reference level.
    pub levels: Vec<String>,
    /// `None` is a missing value.
    pub codes: Vec<Option<u32>>,
    /// What a user should know of how the labels were read.
    pub notes: Vec<String>,
}

/// The rows in which a value is missing.
pub(crate) fn missing_rows(values: &[f64]) -> Vec<usize> {
    (0..values.len()).filter(|&row| values[row].is_nan()).collect()
}

/// The level that `label` names. Unless `match_case`, it may differ in letter case, if only one level is like it.
pub(crate) fn level_of(label: &str, levels: &[String], match_case: bool) -> Option<usize> {
    if let Some(level) = levels.iter().position(|level| level == label) {
        return Some(level);
    }
    let (label, key) = (tidy(label), fold(label));
    let alike: Vec<_> = (0..levels.len()).filter(|&l| fold(&levels[l]) == key).collect();
    match alike[..] {
        [only] if !match_case => Some(only),
        _ => alike.into_iter().find(|&level| tidy(&levels[level]) == label),
    }
}

/// The level that a user means by `label`, which may be another way to write a number, as `1.0` is.
pub(crate) fn typed_level(label: &str, levels: &[String]) -> Option<usize> {
    let as_number = || level_of(&label.parse::<f64>().ok()?.to_string(), levels, false);
    level_of(label, levels, false).or_else(as_number)
}

impl Column {
    /// A number, or the position of a level, in each of `rows`, which are in order. NaN is missing.
    pub(crate) fn into_values(self, rows: &[usize]) -> Array1<f64> {
        match self {
            Self::Numbers(values) if rows.len() == values.len() => values.into(),
            Self::Numbers(values) => rows.iter().map(|&row| values[row]).collect(),
            Self::Labels(Factor { codes, .. }) => {
                rows.iter().map(|&row| codes[row].map_or(f64::NAN, f64::from)).collect()
            }
        }
    }

    pub(crate) fn missing_rows(&self) -> Vec<usize> {
        match self {
            Self::Numbers(values) => missing_rows(values),
            Self::Labels(Factor { codes, .. }) => {
                (0..codes.len()).filter(|&row| codes[row].is_none()).collect()
            }
        }
    }
}

impl Factor {
    /// A factor with these codes, each of which must be the position of one of `levels`.
    pub fn new(levels: Vec<String>, codes: Vec<Option<u32>>) -> Self {
        Self { levels, codes, notes: Vec::new() }
    }

    /// A level for each distinct number, so that `1` and `1.0` are one. NaN is missing.
    pub fn of_numbers(values: &[f64]) -> Self {
        // Adding zero turns −0 into 0.
        let mut distinct: Vec<_> = values.iter().filter(|v| !v.is_nan()).map(|v| v + 0.0).collect();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let code = |value: f64| distinct.partition_point(|&level| level < value) as u32;
        let codes = values.iter().map(|&value| (!value.is_nan()).then(|| code(value))).collect();
        Self::new(distinct.iter().map(f64::to_string).collect(), codes)
    }

    /// The factor with its levels in alphabetical order whatever their case, as a file's are.
    #[must_use]
    pub fn sorted(mut self) -> Self {
        let mut levels: Vec<_> = std::mem::take(&mut self.levels).into_iter().enumerate().collect();
        levels.sort_by_cached_key(|(_, level)| (fold(level), level.clone()));
        let mut renumbered = vec![0; levels.len()];
        for (code, (old, level)) in (0..).zip(levels) {
            renumbered[old] = code;
            self.levels.push(level);
        }
        for code in self.codes.iter_mut().flatten() {
            *code = renumbered.get(*code as usize).copied().unwrap_or(*code);
        }
        self
    }

    /// Whether the labels are too many, or too seldom repeated, to be categories.
    pub fn looks_like_identifiers(&self) -> bool {
        const FEW_LEVELS: usize = 10;
        const MOST_LEVELS: usize = 50;
        let (levels, rows) = (self.levels.len(), self.codes.iter().flatten().count());
        levels > MOST_LEVELS
            || (levels > FEW_LEVELS && 2 * levels > rows)
            || (levels > 2 && levels == rows)
    }

    /// Forgets the levels that none of `rows` has, and returns the rows that are alone in theirs.
    pub(crate) fn restrict_to(&mut self, rows: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; self.levels.len()];
        let level_of = |row: &usize| self.codes[*row].map(|code| code as usize);
        for level in rows.iter().filter_map(level_of) {
            counts[level] += 1;
        }
        let is_lone = |row: &usize| level_of(row).is_some_and(|level| counts[level] == 1);
        let lone = rows.iter().copied().filter(is_lone).collect();
        let mut renumbered = Vec::new();
        for (level, count) in std::mem::take(&mut self.levels).into_iter().zip(counts) {
            renumbered.push((count > 0).then_some(self.levels.len() as u32));
            if count > 0 {
                self.levels.push(level);
            }
        }
        for code in &mut self.codes {
            *code = code.and_then(|old| renumbered[old as usize]);
        }
        lone
    }
}

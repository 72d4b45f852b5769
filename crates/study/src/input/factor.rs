//! Columns of labels.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::frame::Frame;
use super::number::is_missing;
use super::{quoted, some_of};

/// A column of labels, each row holding the position of its level.
pub struct Factor {
    /// In sorted order: by value for numbers, and otherwise alphabetically whatever the case.
    pub levels: Vec<String>,
    pub codes: Vec<Option<u32>>,
    /// Which different spellings were taken for one level.
    pub notes: Vec<String>,
}

/// A name or label as it is shown: accents composed, and any run of white space one space.
pub fn tidy(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").nfc().collect()
}

/// A name or label as it is compared: letter case, width and a full stop at the end do not count.
pub fn fold(text: &str) -> String {
    let plain = tidy(text).nfkc().collect::<String>().to_lowercase().replace('\u{2019}', "'");
    plain.strip_suffix('.').unwrap_or(&plain).to_owned()
}

impl Factor {
    /// The labels of a column. A level is shown in its most frequent spelling.
    pub fn of_labels(frame: &Frame, column: usize, match_case: bool) -> Self {
        let mut rows_of = BTreeMap::<_, Vec<usize>>::new();
        for row in 0..frame.rows() {
            rows_of.entry(frame.text(row, column)).or_default().push(row);
        }
        let mut spellings_of = BTreeMap::<_, Vec<_>>::new();
        for (cell, rows) in rows_of.into_iter().filter(|(cell, _)| !is_missing(cell)) {
            let spelling = tidy(&cell);
            let key = (fold(&cell), match_case.then(|| spelling.clone()));
            spellings_of.entry(key).or_default().push((spelling, rows));
        }
        let mut factor = Self { levels: vec![], codes: vec![None; frame.rows()], notes: vec![] };
        for (code, mut spellings) in (0..).zip(spellings_of.into_values()) {
            spellings.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
            let level = spellings[0].0.clone();
            for (spelling, rows) in spellings {
                rows.iter().for_each(|&row| factor.codes[row] = Some(code));
                if spelling != level {
                    factor.notes.push(format!(
                        "in \"{}\", {} (line {}) is read as {}; --match-case keeps them apart",
                        frame.names()[column],
                        quoted(&spelling),
                        frame.line(rows[0]),
                        quoted(&level)
                    ));
                }
            }
            factor.levels.push(level);
        }
        factor
    }

    /// A level for each distinct number, so that `1` and `1.0` are one. NaN is missing.
    pub fn of_numbers(values: &[f64]) -> Self {
        // Adding zero turns −0 into 0.
        let mut distinct: Vec<_> = values.iter().filter(|v| !v.is_nan()).map(|v| v + 0.0).collect();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let code = |value: f64| distinct.partition_point(|&level| level < value) as u32;
        Self {
            codes: values.iter().map(|&value| (!value.is_nan()).then(|| code(value))).collect(),
            levels: distinct.iter().map(f64::to_string).collect(),
            notes: Vec::new(),
        }
    }

    /// Notes the different cells of `column` that are one number, as `1.1` and `1.10` are.
    pub fn noting_merges(mut self, frame: &Frame, column: usize) -> Self {
        let mut spellings = vec![BTreeSet::new(); self.levels.len()];
        for (row, code) in self.codes.iter().enumerate() {
            if let Some(code) = code {
                spellings[*code as usize].insert(frame.text(row, column));
            }
        }
        let merged = spellings.iter().filter(|cells| cells.len() > 1);
        let joined =
            merged.map(|cells| Vec::from_iter(cells.iter().map(|c| quoted(c))).join(" = "));
        let (name, all) = (&frame.names()[column], some_of(joined));
        if !all.is_empty() {
            self.notes.push(format!(
                "in \"{name}\", equal numbers are one level ({all}); a letter before each code \
                 keeps them apart"
            ));
        }
        self
    }

    /// Forgets the levels that none of `rows` has, and returns the rows that are alone in theirs.
    pub fn restrict_to(&mut self, rows: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; self.levels.len()];
        let level_of = |row: &usize| self.codes[*row].map(|code| code as usize);
        rows.iter().filter_map(level_of).for_each(|level| counts[level] += 1);
        let is_lone = |row: &usize| level_of(row).is_some_and(|level| counts[level] == 1);
        let lone = rows.iter().copied().filter(is_lone).collect();
        let mut renumbered = Vec::new();
        for (level, count) in std::mem::take(&mut self.levels).into_iter().zip(counts) {
            renumbered.push((count > 0).then_some(self.levels.len() as u32));
            self.levels.extend((count > 0).then_some(level));
        }
        self.codes.iter_mut().for_each(|code| *code = code.and_then(|c| renumbered[c as usize]));
        lone
    }
}

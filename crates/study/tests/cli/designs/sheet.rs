//! Looks numbers up in summary.csv and comparison.csv.

use std::collections::BTreeMap;

/// A row, by the names of its columns.
#[derive(Clone, Debug)]
pub struct Row(BTreeMap<String, String>);

pub struct Sheet(pub Vec<Row>);

impl Sheet {
    pub fn parse(text: &str) -> Self {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        Self(reader.deserialize().map(|row| Row(row.unwrap())).collect())
    }

    /// The rows that match every `column=value` of `query`, which has them between commas.
    pub fn all(&self, query: &str) -> Vec<&Row> {
        let wanted: Vec<_> = query.split(',').map(|pair| pair.split_once('=').unwrap()).collect();
        self.0
            .iter()
            .filter(|row| wanted.iter().all(|(column, value)| row.text(column) == *value))
            .collect()
    }

    #[track_caller]
    pub fn one(&self, query: &str) -> &Row {
        let rows = self.all(query);
        assert_eq!(rows.len(), 1, "{query}");
        rows[0]
    }
}

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }

    /// Requires the estimate to be within four Monte Carlo errors of `expected`.
    #[track_caller]
    pub fn assert_near(&self, expected: f64) {
        let gap = (self.number("estimate") - expected).abs();
        assert!(gap <= 4.0 * self.number("mcse"), "{self:?} is far from {expected}");
    }
}

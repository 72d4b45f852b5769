//! Value labels.

use std::collections::BTreeMap;

/// The labels that a file gives to one column's codes.
#[derive(Default)]
pub struct ValueLabels {
    /// The key is the code's bits.
    labels: BTreeMap<u64, String>,
}

/// Adding zero turns −0 into 0.
fn key(code: f64) -> u64 {
    (code + 0.0).to_bits()
}

impl ValueLabels {
    pub fn add(&mut self, code: f64, label: &str) {
        if !label.trim().is_empty() {
            self.labels.insert(key(code), label.trim().to_owned());
        }
    }

    /// Puts its code after each label that several codes share, so that they stay apart.
    pub fn make_distinct(&mut self) {
        let mut counts = BTreeMap::<_, usize>::new();
        self.labels.values().for_each(|label| *counts.entry(label.clone()).or_default() += 1);
        for (&code, label) in self.labels.iter_mut().filter(|(_, label)| counts[*label] > 1) {
            *label = format!("{label} ({})", f64::from_bits(code));
        }
    }

    #[inline]
    pub fn of(&self, code: f64) -> Option<&str> {
        self.labels.get(&key(code)).map(String::as_str)
    }
}

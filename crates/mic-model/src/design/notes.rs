//! What a user should know about the preparation of a table.

/// What the preparation of a table has to say.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Notes {
    /// What was chosen, skipped, dropped, merged or left out.
    pub remarks: Vec<String>,
    /// The values that were fitted, though they may not be what they seem.
    pub warnings: Vec<String>,
    /// The settings of the request that had no effect: each one's name, and a message that says so.
    pub idle: Vec<(&'static str, String)>,
}

impl Notes {
    /// Says each thing once, though several terms may be computed from the column that it is about.
    pub(super) fn drop_repeats(&mut self) {
        for messages in [&mut self.remarks, &mut self.warnings] {
            let mut seen = std::collections::BTreeSet::new();
            messages.retain(|message| seen.insert(message.clone()));
        }
    }
}

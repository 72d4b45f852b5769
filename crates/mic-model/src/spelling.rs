//! How a front writes a setting, so that advice can be typed back as it stands.

/// Writes a setting's name, with a value or without.
#[derive(Debug, Clone, Copy)]
pub struct Spelling(fn(&str, Option<&str>) -> String);

impl Spelling {
    /// As the keys of a config: `` `max_size` `` and `` `criterion = "ebic"` ``.
    pub const KEYS: Self = Self(|name, value| {
        let name = if name == "method" { "kind" } else { name };
        match value {
            None => format!("`{name}`"),
            Some(value) if value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok() => {
                format!("`{name} = {value}`")
            }
            Some(value) => format!("`{name} = {value:?}`"),
        }
    });

    /// A front's own way.
    pub const fn new(write: fn(&str, Option<&str>) -> String) -> Self {
        Self(write)
    }

    /// The setting's name.
    pub fn of(self, name: &str) -> String {
        self.0(name, None)
    }

    /// The setting with a value.
    pub fn with(self, name: &str, value: &str) -> String {
        self.0(name, Some(value))
    }
}

impl Default for Spelling {
    fn default() -> Self {
        Self::KEYS
    }
}

//! How a front writes a setting, so that advice can be typed back as it stands.

/// Writes a setting's name, with a value or without.
#[derive(Debug, Clone, Copy)]
pub struct Syntax {
    write: fn(&str, Option<&str>) -> String,
    /// Whether a setting goes by its [flag](crate::Setting::flag).
    pub(crate) has_flags: bool,
}

impl Syntax {
    /// The syntax of a config's keys: `` `max_size` `` and `` `criterion = "ebic"` ``.
    pub const KEYS: Self = Self::new(|name, value| {
        let name = if name == "method" { "kind" } else { name };
        match value {
            None => format!("`{name}`"),
            Some(value) if value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok() => {
                format!("`{name} = {value}`")
            }
            Some(value) => format!("`{name} = {value:?}`"),
        }
    });

    /// A syntax in which `write` is given a setting's name, and its value if one is to be shown.
    pub const fn new(write: fn(&str, Option<&str>) -> String) -> Self {
        Self { write, has_flags: false }
    }

    /// The same syntax, for a front in which a setting goes by its [flag](crate::Setting::flag).
    #[must_use]
    pub const fn with_flags(self) -> Self {
        Self { has_flags: true, ..self }
    }

    /// The setting's name.
    pub fn of(self, name: &str) -> String {
        (self.write)(name, None)
    }

    /// The setting with a value.
    pub fn with(self, name: &str, value: &str) -> String {
        (self.write)(name, Some(value))
    }
}

impl Default for Syntax {
    fn default() -> Self {
        Self::KEYS
    }
}

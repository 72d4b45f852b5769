//! Stores the libraries' enums by their names.

use mic_core::Dent;

/// Every dent with its name. The truncated one has yet to be given its exponent.
pub fn dents() -> impl Iterator<Item = (&'static str, Dent)> {
    let cusped = [Dent::Truncated { r: 1.0 }, Dent::Scad, Dent::Mcp];
    Dent::SMOOTH.iter().copied().chain(cusped).map(|dent| (dent.name(), dent))
}

/// Stores a dent as `[name, r]`.
pub mod dent {
    use mic_core::Dent;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<S: Serializer>(dent: &Dent, to: S) -> Result<S::Ok, S::Error> {
        let exponent = if let Dent::Truncated { r } = dent { Some(r) } else { None };
        (dent.name(), exponent).serialize(to)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Dent, D::Error> {
        let (name, exponent) = <(String, Option<f64>)>::deserialize(from)?;
        let named = super::dents().find(|(known, _)| *known == name).map(|(_, dent)| dent);
        let dent = exponent.map(|r| Dent::Truncated { r }).or(named);
        dent.ok_or_else(|| de::Error::custom(format!("there is no dent {name}")))
    }
}

/// Stores a family as its name, and after a space any other link or ties than the usual.
pub mod family {
    use mic_core::Family;
    use serde::{Deserialize, Deserializer, Serializer, de};

    fn text(family: Family) -> String {
        match (Family::ALL.contains(&family), family.ties()) {
            (true, _) => family.name().to_owned(),
            (false, Some(ties)) => format!("{family} {ties}"),
            (false, None) => format!("{family} {}", family.link()),
        }
    }

    pub fn serialize<S: Serializer>(family: &Family, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&text(*family))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Family, D::Error> {
        let name = String::deserialize(from)?;
        let found = Family::VARIANTS.iter().copied().find(|&family| text(family) == name);
        found.ok_or_else(|| de::Error::custom(format!("there is no family {name}")))
    }
}

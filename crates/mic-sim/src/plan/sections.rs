//! Which kinds of table a config has, and what follows from that alone.

use crate::config::{Keys, Result};
use crate::measures::TableKind;

/// The tables of a config, split off before any is read so that a misspelt key is reported first.
pub struct Sections {
    pub scenarios: Vec<Keys>,
    pub data: Vec<Keys>,
    pub methods: Vec<Keys>,
    pub measures: Vec<Keys>,
    pub figures: Vec<Keys>,
    pub differences: Vec<Keys>,
}

impl Sections {
    pub fn split(keys: &mut Keys) -> Result<Self> {
        Ok(Self {
            scenarios: keys.tables("scenario")?,
            data: keys.tables("data")?,
            methods: keys.tables("method")?,
            measures: keys.tables("measure")?,
            figures: keys.tables("figure")?,
            differences: keys.tables("known_difference")?,
        })
    }

    /// Refuses a config that would compute nothing, or in which a key would have no effect.
    pub fn check(&self, keys: &Keys) -> Result<()> {
        let (simulates, analyses) = (!self.scenarios.is_empty(), !self.data.is_empty());
        let fits = simulates || analyses;
        if simulates && analyses {
            let message = "a config has [[scenario]] or [[data]] tables, not both: \
                           move these to a config of their own, and `include` it";
            return Err(keys.error("data", message));
        }
        if fits && self.methods.is_empty() {
            let first = if simulates { "scenario" } else { "data" };
            return Err(keys.error(first, "there is no method to fit: add a [[method]] table"));
        }
        if !fits && (keys.has("method") || !keys.has("include") && self.figures.is_empty()) {
            return Err(keys.error("method", "there is nothing to run: add a [[scenario]] table"));
        }
        let used = [
            ("replicates", simulates),
            ("test_size", simulates),
            ("reference", simulates),
            ("measure", simulates),
            ("level", fits),
            ("exclude", fits),
            ("common_replicates", simulates),
            ("precision", simulates),
            ("seed", fits),
            ("tables", fits),
            ("published", fits),
        ];
        match used.into_iter().find(|&(key, is_used)| keys.has(key) && !is_used) {
            Some((key, _)) => Err(keys.error(
                key,
                format!(
                    "`{key}` has no effect in a config without a [[scenario]], since an included \
                 config keeps its own settings: remove it"
                ),
            )),
            None => Ok(()),
        }
    }

    /// The tables asked for, each once, or else those that suit the config. Slopes are known if they
    /// are neither random nor left to a supplied generator.
    pub fn tables(
        &self,
        keys: &Keys,
        asked: Option<Vec<TableKind>>,
        has_random_slopes: bool,
        has_known_slopes: bool,
    ) -> Result<Vec<TableKind>> {
        let simulates = !self.scenarios.is_empty();
        let asked = asked.unwrap_or_else(|| match (simulates, self.data.is_empty()) {
            (true, _) if !has_known_slopes => vec![TableKind::Selection, TableKind::Discovery],
            (true, _) => vec![TableKind::Selection, TableKind::Discovery, TableKind::Estimation],
            (false, false) => vec![TableKind::Coefficients],
            (false, true) => Vec::new(),
        });
        let mut tables = Vec::new();
        let implied = [("reference", TableKind::Differences), ("measure", TableKind::Measures)];
        let implied = implied.into_iter().filter(|(key, _)| keys.has(key)).map(|(_, table)| table);
        for table in asked.into_iter().chain(implied) {
            let needs = match table {
                TableKind::Coefficients if simulates => "a [[data]] table",
                _ if table.is_by_column() && has_random_slopes => {
                    "the same `beta` in every replicate, which the pattern \"random\" does not give"
                }
                TableKind::Measures if !keys.has("measure") => "a [[measure]]",
                TableKind::Differences if !keys.has("reference") => "a `reference` method",
                _ if !matches!(table, TableKind::Coefficients | TableKind::Intervals)
                    && !simulates =>
                {
                    "a [[scenario]]"
                }
                _ => {
                    if !tables.contains(&table) {
                        tables.push(table);
                    }
                    continue;
                }
            };
            return Err(keys.error("tables", format!("the table {:?} needs {needs}", table.name())));
        }
        if simulates && tables.is_empty() {
            return Err(keys.error("tables", "`tables` is empty: name one, such as \"selection\""));
        }
        Ok(tables)
    }
}

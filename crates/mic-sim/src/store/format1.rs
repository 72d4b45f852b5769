//! Works out the contents of a folder of format 1 from its resolved config.

use mic_model::text::some_of;
use serde::Deserialize;

use super::manifest::{Manifest, Named};
use crate::config::{Axis, AxisValue, limits};
use crate::plan::{CellContents, Contents, Definition, MethodContents, PartContents, Topic};

#[derive(Deserialize)]
struct Config {
    title: String,
    parts: Vec<ConfigPart>,
}

#[derive(Deserialize)]
struct ConfigPart {
    config: String,
    title: String,
    tables: Vec<Topic>,
    scenarios: Vec<Entry>,
    data: Vec<Entry>,
    methods: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    /// With its place in the grid, such as `A, n = 100, rho = 0.5`.
    name: String,
    #[serde(default)]
    replicates: usize,
    #[serde(default)]
    definition: Definition,
}

/// The simulations and what is lacking, or `None` if the manifest is damaged. No part has its
/// reference method, which format 1 did not store.
pub fn contents(manifest: &Manifest) -> Option<Contents> {
    let Config { title, parts } = Config::deserialize(&manifest.config).ok()?;
    let mut lacks = Vec::new();
    let mut data: Vec<_> = parts.iter().flat_map(|part| &part.data).map(|set| &set.name).collect();
    data.sort();
    data.dedup();
    if !data.is_empty() {
        lacks.push(format!("the fits to real data ({})", some_of(data)));
    }
    if manifest.files.contains("comparison.csv") {
        lacks.push("the published values".to_owned());
    }
    let has_figure =
        |name: &&str| manifest.files.iter().any(|file| file.ends_with(&format!("{name}.svg")));
    let figures = ["dents", "reparameterisation", "robustness"].into_iter().filter(has_figure);
    lacks.extend(figures.map(|name| format!("the settings of the figure {name}")));
    let parts =
        parts.into_iter().map(|part| part_contents(part, manifest)).collect::<Option<_>>()?;
    Some(Contents { title, parts, lacks })
}

fn part_contents(part: ConfigPart, manifest: &Manifest) -> Option<PartContents> {
    let methods = if part.scenarios.is_empty() { &[] } else { &part.methods[..] };
    let method = |entry: &Entry| {
        let (name, axes) = split_label(entry, &manifest.methods)?;
        Some(MethodContents { name, axes, kind: entry.definition.get("kind")?.to_owned() })
    };
    let cell = |entry: &Entry| {
        let (scenario, mut axes) = split_label(entry, &manifest.scenarios)?;
        axes.retain(|axis| axis.key != "n");
        let get = |key| entry.definition.get(key);
        let beta = get("beta").unwrap_or_default().split(['[', ',', ' ', ']']);
        Some(CellContents {
            scenario,
            axes,
            family: get("family")?.parse().ok()?,
            n: get("n")?.parse().ok()?,
            p: get("p")?.parse().ok().filter(|&p| limits::COLUMNS.check(p).is_ok())?,
            beta: beta.filter(|b| !b.is_empty()).map(|b| b.parse().ok()).collect::<Option<_>>()?,
            zero_beta: Vec::new(),
            seed: get("seed")?.parse().ok()?,
            replicates: limits::REPLICATES
                .check(entry.replicates)
                .ok()
                .map(|()| entry.replicates)?,
            design: entry.definition.id(),
            fits: methods.iter().map(|method| vec![method.definition.id()]).collect(),
        })
    };
    Some(PartContents {
        methods: methods.iter().map(method).collect::<Option<_>>()?,
        cells: part.scenarios.iter().map(cell).collect::<Option<_>>()?,
        stem: part.config,
        title: part.title,
        topics: part.tables,
        level: mic_model::LEVEL,
        ..PartContents::default()
    })
}

/// The name and the axes in an entry's label. A name may itself look like a label, so it is the
/// longest that the manifest has for the entry's definition.
fn split_label(entry: &Entry, named: &Named) -> Option<(String, Vec<Axis>)> {
    let axis = |pair: &str| {
        let (key, text) = pair.split_once(" = ")?;
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        let value = number.map_or_else(|| AxisValue::Text(text.to_owned()), AxisValue::Number);
        Some(Axis { key: key.to_owned(), value })
    };
    let mut names = named.iter().rev().filter(|(_, own)| own.contains(&entry.definition));
    names.find_map(|(name, _)| {
        let mut pairs = entry.name.strip_prefix(name)?.split(", ");
        let axes = pairs.next().filter(|first| first.is_empty()).and(pairs.map(axis).collect());
        Some((name.clone(), axes?))
    })
}

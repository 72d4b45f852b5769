//! The migration of a folder of format 1. Nothing else knows how that format differs.
//!
//! It stored no outline, which is worked out here from its resolved config. It also had a worker's
//! `timeout` in the definition, so its records have other ids, which become aliases of today's.

use std::collections::BTreeMap;
use std::path::Path;

use mic_model::Randomness;
use mic_model::text::some_of;
use serde::Deserialize;

use super::manifest::{Manifest, Migration, Named};
use crate::config::{Axis, AxisValue, Definition, Id, limits};
use crate::plan::{
    CellOutline, MethodOutline, Origin, Outline, PartOutline, Plan, PlannedMethod, TableKind,
};

#[derive(Deserialize)]
struct Config {
    title: String,
    parts: Vec<ConfigPart>,
}

#[derive(Deserialize)]
struct ConfigPart {
    config: String,
    title: String,
    tables: Vec<TableKind>,
    scenarios: Vec<Entry>,
    data: Vec<Entry>,
    methods: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    /// The name with its place in the grid, such as `A, n = 100, rho = 0.5`.
    name: String,
    #[serde(default)]
    replicates: usize,
    #[serde(default)]
    definition: Definition,
}

/// The manifest of format 1 in `folder`, in today's terms.
pub fn migrate(original: Manifest, folder: &Path) -> Manifest {
    let mut manifest = original.clone();
    for definitions in manifest.methods.values_mut() {
        let ids = definitions.iter().map(|former| (former.id(), without_timeout(former).id()));
        manifest.former_ids.extend(ids.filter(|(former, id)| former != id));
        *definitions = definitions.iter().map(without_timeout).collect();
    }
    let outline = outline(&original, folder);
    manifest.migration = Some(Box::new(Migration { original, outline }));
    manifest
}

/// The ids that format 1 would have given the workers of `plan`. A manifest does not say, if a
/// method has been dropped from the config and is now back.
pub fn former_ids(plan: &Plan) -> BTreeMap<Id, Id> {
    let ids = |method: &PlannedMethod| {
        let Origin::Command(command) = &method.origin else { return None };
        let mut former = method.definition.clone();
        former.set("timeout", command.timeout.as_secs_f64());
        Some((former.id(), method.definition.id()))
    };
    plan.methods().filter_map(ids).collect()
}

/// How running `plan` may change the numbers that a folder of format 1 has for real data.
pub fn warnings(plan: &Plan) -> Vec<String> {
    let is_random = |method: &PlannedMethod| !matches!(&method.origin, Origin::BuiltIn(method) if method.randomness() == Randomness::None);
    let (mut has_other_draws, mut has_other_sharpness) = (false, false);
    for part in plan.parts.iter().filter(|part| !part.data.is_empty()) {
        has_other_draws |= part.data.iter().any(|set| !set.draws_as_simulation)
            && part.methods.iter().flat_map(PlannedMethod::chain).any(is_random);
        has_other_sharpness |=
            part.methods.iter().any(|method| method.definition.get("a") == Some("auto"));
    }
    let of_draws = "folds and annealing on [[data]] are now drawn as `study fit` draws them, so some of this \
                    folder's numbers may change; `random_streams = \"simulation\"` in [[data]] keeps them";
    let of_sharpness = "MIC's default is now a = \"auto\", so this folder's fits to real data may change; \
                        `a = \"n\"` in the method keeps them";
    let warnings = [(has_other_draws, of_draws), (has_other_sharpness, of_sharpness)];
    warnings
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, warning)| warning.to_owned())
        .collect()
}

/// Without the `timeout` of a worker, or of the worker that it starts from. That was always the last key.
fn without_timeout(former: &Definition) -> Definition {
    let mut definition = former.clone();
    definition.remove("timeout");
    if let Some((before, after)) =
        former.get("start").and_then(|start| start.rsplit_once(", timeout = "))
        && let Some((seconds, rest)) = after.split_once(')')
        && seconds.parse::<f64>().is_ok()
    {
        definition.set("start", format_args!("{before}){rest}"));
    }
    definition
}

/// The reference method of `part`, which only the title of its table of differences names.
fn reference(part: &PartOutline, folder: &Path) -> Option<usize> {
    let names = [format!("{}-differences.md", part.stem), "differences.md".to_owned()];
    let table = names.iter().find_map(|name| std::fs::read_to_string(folder.join(name)).ok())?;
    let named = table.lines().next()?.strip_prefix("## Paired differences from ")?;
    let named = named.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
    // Markdown puts a backslash before some characters.
    let (mut label, mut chars) = (String::new(), named.chars());
    while let Some(c) = chars.next() {
        label.push(if c == '\\' { chars.next()? } else { c });
    }
    part.methods.iter().position(|method| method.label() == label)
}

/// The simulations and what is lacking, or `None` if the manifest is damaged.
fn outline(manifest: &Manifest, folder: &Path) -> Option<Outline> {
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
    let mut parts: Vec<_> =
        parts.into_iter().map(|part| part_outline(part, manifest)).collect::<Option<_>>()?;
    for part in parts.iter_mut().filter(|part| part.tables.contains(&TableKind::Differences)) {
        part.reference = reference(part, folder);
        if part.reference.is_none() {
            part.tables.retain(|&table| table != TableKind::Differences);
            lacks.push(format!("the reference method of {}'s differences", part.stem));
        }
    }
    Some(Outline { title, parts, lacks })
}

fn part_outline(part: ConfigPart, manifest: &Manifest) -> Option<PartOutline> {
    let methods = if part.scenarios.is_empty() { &[] } else { &part.methods[..] };
    let method = |entry: &Entry| {
        let (name, axes) = split_label(entry, &manifest.methods)?;
        Some(MethodOutline { name, axes, kind: entry.definition.get("kind")?.to_owned() })
    };
    let cell = |entry: &Entry| {
        let (scenario, mut axes) = split_label(entry, &manifest.scenarios)?;
        axes.retain(|axis| axis.key != "n");
        let get = |key| entry.definition.get(key);
        let beta = get("beta").unwrap_or_default().split(['[', ',', ' ', ']']);
        Some(CellOutline {
            scenario,
            axes,
            family: get("family")?.parse().ok()?,
            n: get("n")?.parse().ok()?,
            p: Some(get("p")?.parse().ok().filter(|&p| limits::COLUMNS.check(p).is_ok())?),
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
    Some(PartOutline {
        methods: methods.iter().map(method).collect::<Option<_>>()?,
        cells: part.scenarios.iter().map(cell).collect::<Option<_>>()?,
        stem: part.config,
        title: part.title,
        tables: part.tables,
        level: mic_model::LEVEL,
        ..PartOutline::default()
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
    let mut names =
        named.iter().rev().filter(|(_, definitions)| definitions.contains(&entry.definition));
    names.find_map(|(name, _)| {
        let mut pairs = entry.name.strip_prefix(name)?.split(", ");
        let axes = pairs.next().filter(|first| first.is_empty()).and(pairs.map(axis).collect());
        Some((name.clone(), axes?))
    })
}

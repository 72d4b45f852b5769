//! Reads a `[[scenario]]` table into one cell for each point of its grid.

use std::sync::Arc;

use super::outline::CellOutline;
use crate::config::{Definition, Id, Keys, Result, limits};
use crate::design::{Design, Given, response, slopes};
use crate::roles::{DrawRequest, Generator, Options, Roles};
use crate::simulate::BuiltInGenerator;

/// One point of a scenario's grid.
pub struct Cell {
    pub outline: CellOutline,
    pub generator: Arc<dyn Generator>,
    /// The same generator if it is the built-in one, whose design can be checked before any draw.
    built_in: Option<Arc<BuiltInGenerator>>,
    options: Options,
    test_size: usize,
    validation_size: usize,
    /// Everything on which a stored record depends.
    pub definition: Definition,
    /// Keys the random numbers. Unlike the definition, it leaves out what only bears on the records.
    stream: Id,
}

/// The settings that a config gives to all of its scenarios.
pub struct Shared {
    pub seed: u64,
    pub replicates: usize,
    pub test_size: usize,
}

impl Cell {
    pub fn read_all(
        keys: &mut Keys,
        name: &str,
        shared: &Shared,
        roles: &Roles,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        let given = if keys.has("generator") { None } else { Some(Given::read(keys, notes)?) };
        let points = keys.grid(|keys| Self::read(keys, name, given.as_ref(), shared, roles))?;
        let mut cells = Vec::new();
        for (mut cell, axes) in points {
            cell.outline.axes = axes.into_iter().filter(|axis| axis.key != "n").collect();
            cells.push(cell);
        }
        Ok(cells)
    }

    /// Without `given`, the scenario names one of the generators in `roles`.
    fn read(
        keys: &mut Keys,
        name: &str,
        given: Option<&Given>,
        shared: &Shared,
        roles: &Roles,
    ) -> Result<Self> {
        let Shared { seed, replicates, test_size } = *shared;
        let family = response::family(keys)?;
        let n: usize = keys.required("n", Keys::count)?;
        if n < 2 {
            return Err(keys.error("n", format!("`n` must be 2 or more, not {n}")));
        }
        let slopes = given.map(|given| slopes::read(keys, given.columns())).transpose()?;
        let p = slopes.as_ref().map(|(beta, _)| beta.len());
        let validation_size = keys.count("validation_size")?.unwrap_or(n);
        if validation_size == 0 {
            return Err(keys.error("validation_size", "`validation_size` must be 1 or more"));
        }
        for (key, rows, sample) in [
            ("n", n, "training"),
            ("p", test_size, "test"),
            ("validation_size", validation_size, "validation"),
        ] {
            let in_sample = |message| keys.error(key, format!("in the {sample} sample, {message}"));
            limits::MATRIX_ENTRIES.check(rows.saturating_mul(p.unwrap_or(1))).map_err(in_sample)?;
        }

        let (mut definition, mut details) = (Definition::default(), Definition::default());
        definition.set("seed", seed);
        definition.set("family", family.name());
        definition.set("n", n);
        response::define_family(family, &mut definition, &mut details);
        details.set("test_size", test_size);
        if validation_size != n {
            details.set("validation_size", validation_size);
        }
        let (mut built_in, mut options) = (None, Options::new());
        let generator: Arc<dyn Generator> = if let Some((given, slopes)) = given.zip(slopes) {
            keys.only_with("`generator`", &["options"]);
            let design = Design::read(keys, given, family, n, slopes)?;
            design.define(&mut definition, &mut details);
            built_in.insert(Arc::new(BuiltInGenerator::new(design))).clone()
        } else {
            let generator = supplied(keys, roles, &mut definition)?;
            options = keys.defined_options(&mut definition)?;
            details.set_version(generator.version());
            generator
        };
        let design = built_in.as_ref().map(|built_in| &built_in.design);
        let has_common_draws = design.is_some_and(|design| design.has_common_draws);
        let stream = if has_common_draws { Id::of([seed.to_le_bytes()]) } else { definition.id() };
        definition.extend(details);
        let outline = CellOutline {
            scenario: name.to_owned(),
            axes: Vec::new(),
            family,
            n,
            p,
            beta: design.map_or(Vec::new(), |design| design.unpadded_beta().to_vec()),
            zero_beta: design.map_or(Vec::new(), |design| design.response.zero_beta.clone()),
            seed,
            replicates,
            design: definition.id(),
            fits: Vec::new(),
        };
        Ok(Self {
            outline,
            generator,
            built_in,
            options,
            test_size,
            validation_size,
            definition,
            stream,
        })
    }

    /// Its design, if it has the built-in generator.
    pub fn design(&self) -> Option<&Design> {
        self.built_in.as_ref().map(|built_in| &built_in.design)
    }

    /// What its generator is asked for the replicate with this `number`.
    pub fn request(&self, number: usize) -> DrawRequest<'_> {
        let Self { test_size, validation_size, stream, .. } = *self;
        let CellOutline { family, n, .. } = self.outline;
        DrawRequest {
            family,
            n,
            test_size,
            validation_size,
            options: &self.options,
            number,
            stream,
        }
    }
}

fn supplied(
    keys: &mut Keys,
    roles: &Roles,
    definition: &mut Definition,
) -> Result<Arc<dyn Generator>> {
    if roles.generators.is_empty() {
        let message = "`generator` is for a program that uses the library mic-sim, and supplies one: remove it";
        return Err(keys.error("generator", message));
    }
    let named = roles.generators.iter().map(|entry| (entry.0.as_str(), entry));
    let (name, generator) = keys.required("generator", |keys, key| keys.choice(key, named))?;
    definition.set("generator", name);
    Ok(generator.clone())
}

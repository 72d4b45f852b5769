//! How much of the penalty each column pays, and with which others.

use std::collections::{BTreeMap, BTreeSet};

use mic_engine::Result;
use mic_engine::error::{require, require_columns, require_length};

/// The range of a penalty factor other than 0. The squares of the columns that it rescales stay well in range.
const FACTORS: std::ops::RangeInclusive<f64> = 1e-12..=1e12;

/// The settings that weigh the penalty, by the sample's columns.
#[derive(Debug, Clone, Default)]
pub struct Weights {
    pub keep: Vec<usize>,
    pub labels: Option<Vec<usize>>,
    /// Each product with one of its parts.
    pub hierarchy: Vec<(usize, usize)>,
    pub factors: Option<Vec<f64>>,
}

/// Columns that are penalised together.
#[derive(Debug, Clone)]
pub struct Group {
    /// They count from 1, as the intercept's is 0.
    pub columns: Vec<usize>,
    /// If it is a product, the earlier groups that are its parts, or theirs.
    pub parts: BTreeSet<usize>,
    /// What λ is multiplied by. It is 0 if the group is kept.
    pub factor: f64,
}

impl Group {
    /// Whether it is more than a column on its own.
    pub fn is_compound(&self) -> bool {
        self.columns.len() > 1 || !self.parts.is_empty()
    }
}

impl Weights {
    pub fn check(&self) -> Result<()> {
        let is_valid = |factor: &f64| *factor == 0.0 || FACTORS.contains(factor);
        let valid = self.factors.iter().flatten().all(is_valid);
        require(valid, "penalty_factors", "each 0, or from 1e-12 to 1e12")
    }

    /// The groups of `p` columns, each product after its parts. The parts of a kept product are kept too.
    pub fn groups(&self, p: usize) -> Result<Vec<Group>> {
        require_columns("keep", &self.keep, p)?;
        let labels = self.labels.clone().unwrap_or_else(|| (0..p).collect());
        require_length("groups", labels.len(), p)?;
        let factors = self.factors.clone().unwrap_or_else(|| vec![1.0; p]);
        require_length("penalty_factors", factors.len(), p)?;

        let (mut groups, mut places) = (Vec::new(), BTreeMap::new());
        for (j, (label, factor)) in (1..).zip(labels.iter().zip(factors)) {
            let place = *places.entry(label).or_insert_with(|| {
                groups.push(Group { columns: Vec::new(), parts: BTreeSet::new(), factor });
                groups.len() - 1
            });
            let group = &mut groups[place];
            require(group.factor == factor, "penalty_factors", "the same within each group")?;
            group.columns.push(j);
        }
        let place = |column: usize| places[&labels[column]];
        self.keep.iter().for_each(|&column| groups[place(column)].factor = 0.0);

        for &(product, part) in &self.hierarchy {
            require_columns("hierarchy", &[product, part], p)?;
            if place(product) != place(part) {
                groups[place(product)].parts.insert(place(part));
            }
        }
        let mut groups = parts_first(groups)?;
        for product in (0..groups.len()).rev() {
            if groups[product].factor == 0.0 {
                groups[product]
                    .parts
                    .clone()
                    .into_iter()
                    .for_each(|part| groups[part].factor = 0.0);
            }
        }
        Ok(groups)
    }
}

/// The `groups` with each product after its parts, and with their parts among its own.
fn parts_first(groups: Vec<Group>) -> Result<Vec<Group>> {
    let (mut places, mut ordered) = (vec![None; groups.len()], Vec::<Group>::new());
    let mut waiting = Vec::from_iter(groups.into_iter().enumerate());
    while !waiting.is_empty() {
        let (before, mut later) = (ordered.len(), Vec::new());
        for (old, group) in waiting {
            let parts: Option<Vec<usize>> = group.parts.iter().map(|&part| places[part]).collect();
            let Some(parts) = parts else {
                later.push((old, group));
                continue;
            };
            let inherited = parts.iter().flat_map(|&part| &ordered[part].parts);
            let parts = inherited.chain(&parts).copied().collect();
            places[old] = Some(ordered.len());
            ordered.push(Group { parts, ..group });
        }
        require(
            ordered.len() > before,
            "hierarchy",
            "without a term that is a part of its own part",
        )?;
        waiting = later;
    }
    Ok(ordered)
}

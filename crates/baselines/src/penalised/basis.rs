//! Orthonormal directions for each group of columns.

use std::collections::{BTreeMap, BTreeSet};

use mic_engine::math::vector::{add_scaled, dot, weighted_squares};
use mic_engine::math::{Square, Vector};
use mic_engine::{CheckedSample, Model, TermColumns};

use super::scaling::is_centred;
use super::weights::Group;

/// A column adds nothing to earlier ones if they leave less than this share of its squares. It is R's bound.
const DEPENDENT: f64 = 1e-14;

/// A combination whose variance is under this share of its mean square is constant.
const CONSTANT: f64 = 1e-12;

/// A linear combination of the standardised sample's columns, and a constant.
#[derive(Debug, Clone, Default)]
pub struct Combination {
    pub coefficients: BTreeMap<usize, f64>,
    pub constant: f64,
}

impl Combination {
    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        for (&j, coefficient) in &other.coefficients {
            *self.coefficients.entry(j).or_default() += factor * coefficient;
        }
        self.constant += factor * other.constant;
    }
}

/// A combination, with its value in each of some rows.
#[derive(Debug, Clone)]
pub struct Direction {
    pub combination: Combination,
    pub values: Vector,
}

impl Direction {
    fn add(&mut self, factor: f64, other: &Self) {
        self.combination.add(factor, &other.combination);
        add_scaled(&mut self.values, factor, &other.values);
    }

    fn scale(&mut self, factor: f64) {
        let Combination { coefficients, constant } = &mut self.combination;
        let all = coefficients.values_mut().chain([constant]).chain(self.values.iter_mut());
        all.for_each(|value| *value *= factor);
    }
}

/// The groups of a sample, each with combinations of the columns that are orthonormal over all its rows.
#[derive(Debug)]
pub struct Groups {
    groups: Vec<Group>,
    bases: Vec<Vec<Combination>>,
}

impl Groups {
    /// A product must come after its parts in `groups`. A column that adds nothing to the earlier ones of its
    /// group, and to the group's parts, is left out.
    pub fn new(data: &CheckedSample, groups: &[Group]) -> Self {
        let rows = Rows::new(data, None, &data.response.weights);
        let column = |&j: &usize| Combination { coefficients: [(j, 1.0)].into(), constant: 0.0 };
        let mut bases: Vec<Vec<Combination>> = Vec::new();
        for group in groups {
            let parts = group.parts.iter().flat_map(|&part| &bases[part]);
            let parts = rows.orthonormal(&[], parts.map(|part| rows.evaluate(part)));
            let columns = group.columns.iter().map(|j| rows.evaluate(&column(j)));
            let basis = rows.orthonormal(&parts, columns);
            bases.push(basis.into_iter().map(|direction| direction.combination).collect());
        }
        Self { groups: groups.to_vec(), bases }
    }

    /// Visits each penalised group's factor, and its directions when they are orthonormalised again over the
    /// `rows` of a fold, which have these `weights`.
    pub fn for_each_basis(
        &self,
        (data, rows, weights): (&CheckedSample, Option<&[usize]>, &[f64]),
        mut visit: impl FnMut(f64, Vec<Direction>),
    ) {
        let rows = Rows::new(data, rows, weights);
        let mut bases: Vec<Vec<Combination>> = Vec::new();
        for (group, whole) in self.groups.iter().zip(&self.bases) {
            mic_engine::interrupt::check();
            let parts = group.parts.iter().flat_map(|&part| &bases[part]);
            let parts = rows.orthonormal(&[], parts.map(|part| rows.evaluate(part)));
            let mut spanning = Vec::from_iter(whole.iter().map(|each| rows.evaluate(each)));
            spanning.iter_mut().for_each(|direction| rows.project_out(&parts, direction));
            let mut basis = rows.orthonormal(&[], spanning.iter().cloned());
            if basis.len() < spanning.len() {
                rows.shorten(&mut basis, &spanning);
            }
            bases.push(basis.iter().map(|direction| direction.combination.clone()).collect());
            if let [single] = &mut basis[..] {
                rows.standardise(single);
            }
            if group.factor > 0.0 && !basis.is_empty() {
                visit(group.factor, basis);
            }
        }
    }

    /// The groups whose coefficients change with the coding: those of several columns, and the parts of products.
    pub fn coded_terms(&self) -> Vec<TermColumns> {
        let term = |group: &Group| TermColumns { own: group.columns.clone(), products: Vec::new() };
        let mut terms = Vec::from_iter(self.groups.iter().map(term));
        for product in &self.groups {
            product.parts.iter().for_each(|&part| terms[part].products.extend(&product.columns));
        }
        terms.retain(|term| term.own.len() + term.products.len() > 1);
        terms
    }

    /// The slopes that a model has spent: all those of a group that is in it, and of that group's parts. One of
    /// them can be 0 by chance, as when a level has the same mean as the reference level.
    pub fn support(&self, model: &Model) -> Vec<usize> {
        let mut support = BTreeSet::from_iter(model.support());
        for (group, basis) in self.groups.iter().zip(&self.bases) {
            if group.columns.iter().any(|j| model.coefficients()[j - 1] != 0.0) {
                support
                    .extend(basis.iter().flat_map(|each| each.coefficients.keys()).map(|j| j - 1));
            }
        }
        support.into_iter().collect()
    }
}

/// The weighted rows over which directions are orthonormal.
struct Rows<'a> {
    data: &'a CheckedSample,
    /// Where each is in `data`, unless they are all of its rows.
    rows: Option<&'a [usize]>,
    /// The weights over their sum.
    shares: Vector,
}

impl<'a> Rows<'a> {
    fn new(data: &'a CheckedSample, rows: Option<&'a [usize]>, weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        Self { data, rows, shares: Vector::collect(weights.iter().map(|weight| weight / total)) }
    }

    /// The combination in these rows, with the constant that centres it if the model allows one.
    fn evaluate(&self, combination: &Combination) -> Direction {
        let coefficients = combination.coefficients.clone();
        let mut values = Vector::zeros(self.data.rows());
        for (&j, &coefficient) in &coefficients {
            add_scaled(&mut values, coefficient, self.data.x.column(j));
        }
        let mut constant = 0.0;
        // The whole sample's columns are centred already.
        if let Some(rows) = self.rows {
            values = Vector::collect(rows.iter().map(|&row| values[row]));
            if is_centred(self.data) {
                constant = -dot(&values, &self.shares);
            }
            for (value, &share) in values.iter_mut().zip(self.shares.iter()) {
                *value = if share > 0.0 { *value + constant } else { 0.0 };
            }
        }
        Direction { combination: Combination { coefficients, constant }, values }
    }

    fn inner(&self, a: &Direction, b: &Direction) -> f64 {
        let rows = a.values.iter().zip(b.values.iter()).zip(self.shares.iter());
        rows.map(|((a, b), share)| a * b * share).sum()
    }

    /// Takes from `direction` what lies along the orthonormal `others`. A second pass removes the first's
    /// rounding error.
    fn project_out(&self, others: &[Direction], direction: &mut Direction) {
        for other in others.iter().chain(others) {
            direction.add(-self.inner(other, direction), other);
        }
    }

    /// Gram and Schmidt's basis of what `spanning` adds to the orthonormal `known`.
    fn orthonormal(
        &self,
        known: &[Direction],
        spanning: impl Iterator<Item = Direction>,
    ) -> Vec<Direction> {
        let mut basis = known.to_vec();
        for mut direction in spanning {
            // What is only rounding error in a fold had a mean square of 1 in the whole sample.
            let before = weighted_squares(&direction.values, &self.shares).max(1.0);
            self.project_out(&basis, &mut direction);
            let squares = weighted_squares(&direction.values, &self.shares);
            if squares > DEPENDENT * before {
                direction.scale(1.0 / squares.sqrt());
                basis.push(direction);
            }
        }
        basis.split_off(known.len())
    }

    /// Writes each direction of `basis` as the shortest combination of the dependent `spanning` that equals it here.
    ///
    /// A fold can lack a level. Any other choice would predict that level by the reference level, or by another
    /// accident of the coding. With L the inner products of the two sets, the combinations are L·(LᵀL)⁻¹.
    fn shorten(&self, basis: &mut [Direction], spanning: &[Direction]) {
        let mut inverse = Square::default();
        inverse.reset(basis.len());
        let products =
            |of| Vector::collect(basis.iter().map(|direction| self.inner(of, direction)));
        let products = Vec::from_iter(spanning.iter().map(products));
        products.iter().for_each(|row| inverse.add_outer(1.0, &row[..basis.len()], row));
        inverse.invert();
        for (k, direction) in basis.iter_mut().enumerate() {
            direction.combination = Combination::default();
            for (row, source) in products.iter().zip(spanning) {
                direction.combination.add(dot(inverse.row(k), row), &source.combination);
            }
        }
    }

    /// Gives a group's only direction a variance of 1, as a column without a group has even if it is not centred.
    fn standardise(&self, direction: &mut Direction) {
        let mean = dot(&direction.values, &self.shares);
        let variance = 1.0 - mean * mean;
        if variance > CONSTANT {
            direction.scale(1.0 / variance.sqrt());
        }
    }
}

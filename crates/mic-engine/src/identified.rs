//! A form of a model's columns in which their dependences can be found.

use std::borrow::Cow;

use crate::error::{Result, require};
use crate::likelihood::Likelihood;
use crate::math::vector::add_scaled;
use crate::math::{Matrix, Vector};

/// A column depends on the earlier ones if they leave less than this share of its information.
const DEPENDENT: f64 = 1e-12;

/// No rounding error takes away this share more than a column's whole information.
const INDEFINITE: f64 = 1e-3;

/// Columns and weights in which the dependences are exactly those that a likelihood cannot see.
#[derive(Debug)]
pub struct Identified<'a> {
    pub x: Cow<'a, Matrix>,
    pub weights: Cow<'a, Vector>,
    /// No more columns than this can be independent.
    pub most: usize,
}

impl Identified<'_> {
    /// Cholesky's factor R of the information RᵀR of some `columns`, at the likelihood's position.
    pub fn of_information(likelihood: &mut dyn Likelihood, columns: &[usize]) -> Result<Self> {
        let mut whole = vec![0.0; columns.len()];
        likelihood.diagonal(columns, &mut whole);
        let mut rows = Vec::<Vector>::new();
        for (k, &column) in columns.iter().enumerate() {
            let left = whole[k] - rows.iter().map(|row| row[k] * row[k]).sum::<f64>();
            let is_sound = whole[k].is_finite() && left >= -INDEFINITE * whole[k];
            require(is_sound, "information", "finite and positive semidefinite, as Fisher's is")?;
            if left > DEPENDENT * whole[k] {
                let mut row = Vector::zeros(columns.len());
                likelihood.cross_information(&[column], columns, (&mut row, columns.len()));
                rows.iter().for_each(|earlier| add_scaled(&mut row, -earlier[k], earlier));
                row[..k].fill(0.0);
                row.iter_mut().for_each(|entry| *entry /= left.sqrt());
                rows.push(row);
            }
        }
        let mut x = Matrix::zeros(rows.len(), likelihood.width());
        for (k, &column) in columns.iter().enumerate() {
            x.column_mut(column).iter_mut().zip(&rows).for_each(|(entry, row)| *entry = row[k]);
        }
        let weights = Vector::collect(rows.iter().map(|_| 1.0));
        Ok(Self { x: Cow::Owned(x), weights: Cow::Owned(weights), most: rows.len() })
    }
}

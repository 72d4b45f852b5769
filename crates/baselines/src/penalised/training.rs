//! The rows that one path is fitted to: all of them, or those outside a fold.
//!
//! A column is copied and standardised only once it is needed. The others are reached through the whole sample,
//! which every fold shares.

use std::sync::OnceLock;

use mic_engine::math::vector::dot;
use mic_engine::math::{Coarse, Matrix, Vector};
use mic_engine::{CheckedSample, Part, Result};

use super::scaling::{Scale, is_centred};

/// A standardised sample, with what its paths share.
#[derive(Debug)]
pub struct Source<'d> {
    pub data: &'d CheckedSample,
    /// The sample with no column but the intercept's.
    pub bare: CheckedSample,
    coarse: OnceLock<Coarse>,
}

impl<'d> Source<'d> {
    /// It leaves `data` as it was.
    pub fn new(data: &'d mut CheckedSample) -> Self {
        let first = first_column(&data.x, data.rows());
        let x = std::mem::replace(&mut data.x, first);
        let bare = data.clone();
        data.x = x;
        Self { data, bare, coarse: OnceLock::new() }
    }
}

fn first_column(x: &Matrix, rows: usize) -> Matrix {
    let mut first = Matrix::zeros(rows, 1);
    first.column_mut(0).copy_from_slice(x.column(0));
    first
}

/// Some rows of a [`Source`], on a working set of its columns. A column's *position* is its place in that set.
#[derive(Debug)]
pub struct Training<'d> {
    source: &'d Source<'d>,
    /// The response, and the working set at its [`slots`](Self::slots) in `x`.
    pub sample: CheckedSample,
    /// By position, the source's column and the sample's.
    pub columns: Vec<usize>,
    pub slots: Vec<usize>,
    /// The source's row behind each row here, unless they are the same.
    rows: Option<Vec<usize>>,
    /// What takes each column of the source to its standardised form here.
    scales: Vec<Scale>,
    /// What was subtracted from the source's response.
    level: f64,
}

impl<'d> Training<'d> {
    /// Every row, and no column yet.
    pub fn whole(source: &'d Source<'d>) -> Self {
        let (scales, sample) = (vec![Scale::NONE; source.data.x.width()], source.bare.clone());
        Self { source, sample, columns: vec![], slots: vec![], rows: None, scales, level: 0.0 }
    }

    /// Some observations, standardised on their own.
    ///
    /// # Errors
    /// If they cannot be fitted.
    pub fn fold(source: &'d Source<'d>, parts: &[Part]) -> Result<Self> {
        let (mut sample, mut level) = (source.bare.subset(parts), [0.0]);
        sample.prepare()?;
        sample.restore(&[], &[], &mut level);
        let (rows, [level]) = (Some(parts.iter().map(|part| part.row).collect()), level);
        let mut fold =
            Self { source, sample, columns: vec![], slots: vec![], rows, scales: vec![], level };
        fold.scales = Scale::of_columns(source.data, &fold.scatter(&fold.sample.response.weights));
        Ok(fold)
    }

    /// The source's sample.
    pub fn data(&self) -> &'d CheckedSample {
        self.source.data
    }

    /// The source's rows that are here, unless all are.
    pub fn rows(&self) -> Option<&[usize]> {
        self.rows.as_deref()
    }

    /// The number of columns in the source.
    pub fn width(&self) -> usize {
        self.scales.len()
    }

    /// Multiplies a column by `factor`, before it is admitted.
    pub fn rescale(&mut self, column: usize, factor: f64) {
        self.scales[column].factor *= factor;
    }

    /// Whether a column is constant beside an intercept, or zero.
    pub fn is_empty(&self, position: usize) -> bool {
        self.sample.x.column(self.slots[position]).iter().all(|&x| x == 0.0)
    }

    /// Appends columns to the working set.
    pub fn admit(&mut self, columns: &[usize]) {
        let (first, mut width) = (self.columns.len(), self.sample.x.width());
        for &j in columns {
            self.columns.push(j);
            self.slots.push(if j == 0 { 0 } else { width });
            width += usize::from(j > 0);
        }
        self.load(first);
    }

    /// Frees the working set's memory, until it is [reloaded](Self::reload).
    pub fn unload(&mut self) {
        self.sample.x = first_column(&self.sample.x, self.sample.rows());
    }

    pub fn reload(&mut self) {
        if self.sample.x.width() == 1 {
            self.load(0);
        }
    }

    fn load(&mut self, first: usize) {
        let (count, CheckedSample { x, response, .. }) = (self.sample.rows(), &mut self.sample);
        x.reserve(self.scales.len().min(count));
        x.widen(self.slots.iter().max().map_or(0, |last| last + 1));
        let unused = Vec::from_iter((0..count).filter(|&i| response.weights[i] == 0.0));
        for (&j, &slot) in self.columns.iter().zip(&self.slots).skip(first).filter(|(j, _)| **j > 0)
        {
            let (from, to) = (self.source.data.x.column(j), x.column_mut(slot));
            let Some(rows) = &self.rows else {
                to.copy_from_slice(from);
                continue;
            };
            let Scale { centre, factor } = self.scales[j];
            to.iter_mut().zip(rows).for_each(|(to, &row)| *to = (from[row] - centre) * factor);
            unused.iter().for_each(|&i| to[i] = 0.0);
        }
    }

    /// A value for each row here, summed into the source's rows.
    fn scatter(&self, values: &[f64]) -> Vector {
        let Some(rows) = &self.rows else { return Vector::collect(values.iter().copied()) };
        let mut sums = Vector::zeros(self.source.data.rows());
        let out = &mut sums[..];
        rows.iter().zip(values).for_each(|(&row, value)| out[row] += value);
        sums
    }

    /// The scores of any `columns`, in the working set or not.
    pub fn scores(&self, columns: &[usize], residuals: &[f64]) -> Vec<f64> {
        let (x, residuals) = (&self.source.data.x, self.scatter(residuals));
        let (mut scores, sum) = (vec![0.0; columns.len()], dot(x.column(0), &residuals));
        x.project(columns, &residuals, &mut scores);
        for (score, &j) in scores.iter_mut().zip(columns) {
            *score = (*score - self.scales[j].centre * sum) * self.scales[j].factor;
        }
        scores
    }

    /// Close upper bounds on the sizes of those scores, which cost far less.
    pub fn score_bounds(&self, columns: &[usize], residuals: &[f64]) -> Vec<f64> {
        let (x, residuals) = (&self.source.data.x, self.scatter(residuals));
        let (mut bounds, sum) = (vec![0.0; columns.len()], dot(x.column(0), &residuals));
        let coarse = self.source.coarse.get_or_init(|| Coarse::new(x));
        coarse.project(columns, &residuals, |k, estimate, error| {
            let Scale { centre, factor } = self.scales[columns[k]];
            bounds[k] = ((estimate - centre * sum).abs() + error) * factor;
        });
        bounds
    }

    /// None of `columns` has a larger weighted sum of squares.
    pub fn most_squares(&self, columns: &[usize]) -> f64 {
        let response = &self.sample.response;
        if is_centred(&self.sample) || columns.is_empty() {
            return response.total_weight;
        }
        let mut squares = vec![0.0; columns.len()];
        self.source.data.x.squares(columns, &self.scatter(&response.weights), &mut squares);
        let factors = columns.iter().map(|&j| self.scales[j].factor);
        squares.iter().zip(factors).fold(0.0, |most, (sum, f)| (sum * f * f).max(most))
    }

    /// Writes the nonzero coefficients, which come by position, as a model on the source's columns.
    pub fn express(&self, beta: &[f64], model: &mut Terms) {
        model.columns.clear();
        model.beta.clear();
        model.constant = self.level;
        for (&j, beta) in self.columns.iter().zip(beta).filter(|(_, beta)| **beta != 0.0) {
            let Scale { centre, factor } = self.scales[j];
            model.columns.push(j);
            model.beta.push(beta * factor);
            model.constant -= beta * factor * centre;
        }
    }
}

/// A linear predictor on the columns of a [`Source`].
#[derive(Debug, Default)]
pub struct Terms {
    pub columns: Vec<usize>,
    pub beta: Vec<f64>,
    /// What a fold's own centring adds to every row.
    pub constant: f64,
}

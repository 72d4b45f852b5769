//! The likelihood of a GLM, at one model after another, without allocating.

use std::ops::Range;

use super::gram::Gram;
use crate::block::Block;
use crate::checked::CheckedSample;
use crate::likelihood::{Geometry, Likelihood};
use crate::loss::Loss;
use crate::math::vector::largest;
use crate::math::{HUGE, Square, Vector};
use crate::warning::Warning;

#[derive(Debug)]
pub struct GlmLikelihood<'d> {
    data: &'d CheckedSample,
    null_intercept: f64,
    form: Form,
}

#[derive(Debug)]
enum Form {
    Rows(Rows),
    Gram(Gram),
}

/// Any family, in O(n) for each column.
#[derive(Debug)]
struct Rows {
    eta: Vector,
    residuals: Vector,
    variances: Vector,
    scratch: Vector,
    is_for_inference: bool,
}

impl<'d> GlmLikelihood<'d> {
    /// Least squares, from the products of the columns.
    pub fn by_products(data: &'d CheckedSample) -> Self {
        Self { data, null_intercept: data.null_intercept(), form: Form::Gram(Gram::new(data)) }
    }

    /// The form that works from the residuals, and so keeps the digits of a small RSS.
    pub fn by_rows(data: &'d CheckedSample) -> Self {
        Self { data, null_intercept: data.null_intercept(), form: Form::rows(data) }
    }
}

impl Form {
    fn rows(data: &CheckedSample) -> Self {
        let [eta, residuals, variances, scratch] = [data.rows(); 4].map(Vector::zeros);
        Self::Rows(Rows { eta, residuals, variances, scratch, is_for_inference: false })
    }
}

impl Likelihood for GlmLikelihood<'_> {
    fn width(&self) -> usize {
        self.data.x.width()
    }

    fn blocks(&self) -> Vec<Block> {
        self.data.blocks()
    }

    fn loss(&self) -> Loss {
        self.data.loss()
    }

    fn geometry(&self) -> Geometry {
        self.data.family().geometry()
    }

    fn constant(&self) -> f64 {
        self.data.loss_constant()
    }

    /// About the mean response in every row.
    fn start(&self, column: usize) -> f64 {
        if column == 0 { self.null_intercept } else { 0.0 }
    }

    fn fork(&self) -> Box<dyn Likelihood + '_> {
        match &self.form {
            Form::Rows(_) => self.fork_uncached(),
            Form::Gram(gram) => Box::new(Self { form: Form::Gram(gram.clone()), ..*self }),
        }
    }

    fn fork_uncached(&self) -> Box<dyn Likelihood + '_> {
        Box::new(Self { form: Form::rows(self.data), ..*self })
    }

    fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        if !beta.iter().all(|beta| beta.abs() < HUGE * HUGE) {
            return f64::INFINITY;
        }
        match &mut self.form {
            Form::Rows(rows) => {
                self.data.linear_predictor(columns, beta, &mut rows.eta);
                let Rows { eta, residuals, variances, is_for_inference, .. } = rows;
                match is_for_inference {
                    true => self.data.response.expected_derivatives(eta, residuals, variances),
                    false => self.data.response.derivatives(eta, residuals, variances),
                }
            }
            Form::Gram(gram) => gram.move_to(self.data, columns, beta).unwrap_or_else(|| {
                // The residuals are used from here on.
                self.form = Form::rows(self.data);
                self.move_to(columns, beta)
            }),
        }
    }

    fn score(&self, columns: &[usize], out: &mut [f64]) {
        match &self.form {
            Form::Rows(rows) => self.data.x.project(columns, &rows.residuals, out),
            Form::Gram(gram) => gram.score(columns, out),
        }
    }

    fn information(&mut self, columns: &[usize], out: &mut Square) {
        match &mut self.form {
            Form::Rows(rows) => out.assign_gram(&self.data.x, columns, &rows.variances),
            Form::Gram(_) => {
                out.reset(columns.len());
                self.cross_information(columns, columns, out.parts_mut());
            }
        }
    }

    fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize)) {
        match &mut self.form {
            Form::Rows(rows) => {
                self.data.x.cross::<false>((left, right), &rows.variances, |_| right.len(), out);
            }
            Form::Gram(gram) => gram.cross(self.data, (left, right), out),
        }
    }

    fn diagonal(&mut self, columns: &[usize], out: &mut [f64]) {
        match &self.form {
            Form::Rows(rows) => self.data.x.squares(columns, &rows.variances, out),
            Form::Gram(gram) => gram.diagonal(columns, out),
        }
    }

    fn anticipate(&mut self, columns: &mut dyn Iterator<Item = usize>) {
        if let Form::Gram(gram) = &mut self.form {
            gram.anticipate(columns);
        }
    }

    fn eta_change(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        match (self.geometry(), &mut self.form) {
            (Geometry::Quadratic, _) | (_, Form::Gram(_)) => 0.0,
            (_, Form::Rows(rows)) => {
                rows.scratch.fill(0.0);
                self.data.x.accumulate(columns, step, &mut rows.scratch);
                if self.data.family().is_bounded() {
                    // A change counts by its share of the way to the end of the range.
                    let unit =
                        if self.data.family().link().has_units() { f64::INFINITY } else { 1.0 };
                    for (change, &eta) in rows.scratch.iter_mut().zip(rows.eta.iter()) {
                        *change /= self.data.response.room(eta).clamp(f64::MIN_POSITIVE, unit);
                    }
                }
                largest(&rows.scratch)
            }
        }
    }

    fn for_inference(&mut self) {
        if let Form::Rows(rows) = &mut self.form {
            rows.is_for_inference = true;
        }
    }

    fn is_at_edge(&self) -> bool {
        matches!(&self.form, Form::Rows(rows) if self.data.response.is_at_edge(&rows.eta))
    }

    fn divergence(&self) -> Warning {
        if self.is_at_edge() { Warning::Boundary } else { Warning::Separation }
    }

    /// Updates η, so that a change of one coefficient costs O(n).
    fn try_change(
        &mut self,
        (columns, beta): (&[usize], &[f64]),
        moved: Range<usize>,
        change: &[f64],
    ) -> f64 {
        let Form::Rows(rows) = &mut self.form else {
            // The products of columns hold no η to update.
            self.form = Form::rows(self.data);
            self.move_to(columns, beta);
            return self.try_change((columns, beta), moved, change);
        };
        rows.scratch.copy_from_slice(&rows.eta);
        self.data.x.accumulate(&columns[moved], change, &mut rows.scratch);
        self.data.response.deviance(&rows.scratch)
    }

    fn accept_change(&mut self) {
        if let Form::Rows(rows) = &mut self.form {
            std::mem::swap(&mut rows.eta, &mut rows.scratch);
        }
    }
}

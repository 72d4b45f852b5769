//! The likelihood of a GLM, at one model after another, without allocating.

use std::ops::Range;

use super::gram::Gram;
use super::restarts::restarts;
use crate::block::Block;
use crate::boundary::{Boundary, Edges};
use crate::checked::CheckedSample;
use crate::likelihood::{Geometry, Likelihood};
use crate::loss::Loss;
use crate::math::vector::largest;
use crate::math::{HUGE, Square, Vector};

#[derive(Debug)]
pub struct GlmLikelihood<'d> {
    data: &'d CheckedSample,
    null_intercept: f64,
    edges: Option<Edges<'d>>,
    has_dips: bool,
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
    /// How far inside a boundary to stay, if the position is near one.
    margin: Option<f64>,
}

impl<'d> GlmLikelihood<'d> {
    /// Least squares, from the products of the columns.
    pub fn by_products(data: &'d CheckedSample) -> Self {
        Self::new(data, Form::Gram(Gram::new(data)))
    }

    /// The form that works from the residuals, and so keeps the digits of a small RSS.
    pub fn by_rows(data: &'d CheckedSample) -> Self {
        Self::new(data, Form::rows(data))
    }

    fn new(data: &'d CheckedSample, form: Form) -> Self {
        let (family, edges) = (data.family(), data.response.edges());
        let has_dips = family.is_bounded() && family.definition().has_dips(family.link());
        Self { data, null_intercept: data.null_intercept(), edges, has_dips, form }
    }
}

impl Form {
    fn rows(data: &CheckedSample) -> Self {
        let [eta, residuals, variances, scratch] = [data.rows(); 4].map(Vector::zeros);
        Self::Rows(Rows {
            eta,
            residuals,
            variances,
            scratch,
            is_for_inference: false,
            margin: None,
        })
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
                let Rows { eta, residuals, variances, is_for_inference, margin, .. } = rows;
                let (CheckedSample { x, response, .. }, near) =
                    (self.data, self.edges.filter(|edges| edges.is_near(eta)));
                *margin = near.map(|edges| Boundary::margin_at(edges, x, columns, beta));
                match near {
                    _ if *is_for_inference => {
                        response.expected_derivatives(eta, residuals, variances)
                    }
                    None => response.derivatives(eta, residuals, variances),
                    Some(edges) => {
                        let deviance = response.observed_derivatives(eta, residuals, variances);
                        edges.floor_observed(residuals, variances);
                        deviance
                    }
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
                    // Near a boundary, the constraints look after the rows that have little room.
                    let near = self.edges.filter(|_| rows.margin.is_some());
                    let least = near.map_or(f64::MIN_POSITIVE, |edges| edges.unit);
                    for (change, &eta) in rows.scratch.iter_mut().zip(rows.eta.iter()) {
                        *change /= self.data.response.room(eta).max(least).min(unit);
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

    fn boundary(&self) -> Option<Boundary<'_>> {
        let Form::Rows(Rows { eta, margin, .. }) = &self.form else { return None };
        Some(Boundary { margin: (*margin)?, edges: self.edges?, x: &self.data.x, eta })
    }

    fn restarts(
        &self,
        fit: (&[usize], &[f64]),
        inverse: &Square,
        is_thorough: bool,
    ) -> Vec<Vec<f64>> {
        match &self.form {
            Form::Rows(rows) if self.has_dips => {
                restarts(self.data, fit, (inverse, &rows.eta), is_thorough)
            }
            Form::Rows(_) | Form::Gram(_) => Vec::new(),
        }
    }

    fn observed_information(&self, columns: &[usize]) -> Option<Square> {
        let (Form::Rows(rows), Geometry::General) = (&self.form, self.geometry()) else {
            return None;
        };
        let [mut scores, mut curvatures] = [self.data.rows(); 2].map(Vector::zeros);
        self.data.response.observed_derivatives(&rows.eta, &mut scores, &mut curvatures);
        let mut information = Square::default();
        information.assign_gram(&self.data.x, columns, &curvatures);
        Some(information)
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

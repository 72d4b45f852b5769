//! The terms outside a model, and what the model leaves of their information.

use std::ops::Range;

use mic_engine::math::lanes::{Isa, blocks, blocks_mut, vectorise};
use mic_engine::math::{Matrix, Square, Vector};

use crate::objective::{Objective, Point};

/// In the notation of [`moves`](super::moves). A term is known by the place of its first column. The
/// memory is kept from one model to the next.
#[derive(Debug, Default)]
pub struct Outside {
    /// The term of each column.
    pub terms: Vec<usize>,
    /// The places of each term of several columns, with its h.
    pub groups: Vec<(Range<usize>, Square)>,
    /// Uᵀ.
    pub slopes: Matrix,
    pub score: Vector,
    /// The diagonal of h.
    pub adjusted: Vector,
    /// The diagonal of H.
    pub unadjusted: Vector,
    /// H[outside, model].
    pub cross: Matrix,
    columns: Vec<usize>,
}

impl Outside {
    /// Describes what is outside the point last evaluated, which has this `inverse` information.
    pub fn describe(&mut self, objective: &mut Objective<'_>, point: &Point, inverse: &Square) {
        self.list(objective, point);
        let Self { groups, slopes, score, adjusted, unadjusted, columns, cross, .. } = self;
        let (k, q, likelihood) = (point.columns.len(), columns.len(), &mut objective.likelihood);
        [&mut *cross, slopes].into_iter().for_each(|matrix| matrix.reset(q, k));
        [&mut *score, adjusted, unadjusted].into_iter().for_each(|vector| vector.reset(q));
        likelihood.cross_information(&point.columns, columns, cross.parts_mut());
        likelihood.score(columns, &mut score[..q]);
        if let Some(boundary) = likelihood.boundary() {
            // With the Lagrangian's scores, the quadratic model promises no less than the constraints allow.
            let multipliers = boundary.share_among_ties(&point.columns, &objective.multipliers);
            let factor = 0.5 / objective.loss.precision(point.deviance);
            boundary.add_multipliers((&multipliers, factor), columns, &mut score[..q]);
        }
        likelihood.diagonal(columns, &mut unadjusted[..q]);
        adjusted.copy_from_slice(unadjusted);
        let model = Vec::from_iter(0..k);
        for a in 0..k {
            cross.accumulate(&model, inverse.row(a), slopes.column_mut(a));
            subtract_products(adjusted, cross.column(a), slopes.column(a));
        }
        for (span, block) in groups {
            likelihood.information(&columns[span.clone()], block);
            for a in 0..k {
                let [cross, slopes] = [&*cross, slopes].map(|of| &of.column(a)[span.clone()]);
                block.add_outer(-1.0, cross, slopes);
            }
        }
    }

    fn list(&mut self, objective: &Objective<'_>, point: &Point) {
        self.terms.clear();
        self.columns.clear();
        self.groups.clear();
        let mut inside = point.terms.iter().peekable();
        for (t, term) in objective.candidates.terms.iter().enumerate() {
            if inside.next_if_eq(&&t).is_some() {
                continue;
            }
            let start = self.columns.len();
            for &j in &term.columns {
                self.terms.push(t);
                self.columns.push(j);
            }
            if term.columns.len() > 1 {
                self.groups.push((start..self.columns.len(), Square::default()));
            }
        }
    }

    /// The places of the term that starts at `place`, and its h if it is a group.
    pub fn term_at(&self, place: usize) -> (Range<usize>, Option<&Square>) {
        match self.groups.binary_search_by_key(&place, |(span, _)| span.start) {
            Ok(group) => (self.groups[group].0.clone(), Some(&self.groups[group].1)),
            Err(_) => (place..place + 1, None),
        }
    }
}

fn subtract_products(out: &mut [f64], a: &[f64], b: &[f64]) {
    vectorise!(|isa| {
        for (out, (a, b)) in blocks_mut(out).iter_mut().zip(blocks(a).iter().zip(blocks(b))) {
            *out = (isa.load(out) - isa.load(a) * isa.load(b)).store();
        }
    });
}

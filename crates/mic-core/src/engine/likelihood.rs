//! The deviance, score and information at one model after another, without allocating.

use super::Problem;
use crate::Family;
use crate::math::vector::weighted_squares;
use crate::math::{Square, Vector};
use crate::sample::HUGE;

/// Up to this many columns, the whole Gram matrix costs less than its columns one by one.
const WHOLE_GRAM: usize = 64;

/// An RSS under this share of the squares that cancel to give it has lost too many digits, as with a
/// nearly perfect fit or nearly collinear columns. The residuals are used from then on.
const CANCELLED: f64 = 1e-7;

/// Derivatives of the deviance at the model last given to [`Self::move_to`].
#[derive(Debug)]
pub struct Likelihood<'p> {
    /// The data.
    pub problem: &'p Problem,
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
}

/// Least squares from XᵀWX and XᵀWy, at a cost that does not depend on n.
#[derive(Debug)]
struct Gram {
    /// Each column of XᵀWX, or nothing until a model needs it.
    products: Vec<Vec<f64>>,
    diagonal: Vec<f64>,
    xy: Vec<f64>,
    yy: f64,
    columns: Vec<usize>,
    beta: Vec<f64>,
}

impl<'p> Likelihood<'p> {
    /// The quickest form for fitting many models.
    pub fn new(problem: &'p Problem) -> Self {
        match problem.family() {
            Family::Gaussian => Self { problem, form: Form::Gram(Gram::new(problem)) },
            _ => Self::by_rows(problem),
        }
    }

    /// The form that works from the residuals, and so keeps the digits of a small RSS.
    pub fn by_rows(problem: &'p Problem) -> Self {
        let [eta, residuals, variances, scratch] = [problem.rows(); 4].map(Vector::zeros);
        Self { problem, form: Form::Rows(Rows { eta, residuals, variances, scratch }) }
    }

    /// Moves to a model and returns its deviance: infinite if a step has overflowed, so that no
    /// solver takes it.
    pub fn move_to(&mut self, columns: &[usize], beta: &[f64]) -> f64 {
        if !beta.iter().all(|beta| beta.abs() < HUGE * HUGE) {
            return f64::INFINITY;
        }
        match &mut self.form {
            Form::Rows(rows) => {
                self.problem.linear_predictor(columns, beta, &mut rows.eta);
                let Rows { eta, residuals, variances, .. } = rows;
                self.problem.response.derivatives(eta, residuals, variances)
            }
            Form::Gram(gram) => {
                gram.load(self.problem, columns);
                columns.clone_into(&mut gram.columns);
                beta[..columns.len()].clone_into(&mut gram.beta);
                let explained = columns.iter().zip(beta).map(|(&j, beta)| {
                    let fitted =
                        columns.iter().zip(&gram.beta).map(|(&k, b)| gram.products[j][k] * b);
                    beta * (2.0 * gram.xy[j] - fitted.sum::<f64>())
                });
                let rss = gram.yy - explained.sum::<f64>();
                let sizes =
                    columns.iter().zip(beta).map(|(&j, beta)| beta * beta * gram.diagonal[j]);
                if rss > CANCELLED * (gram.yy + sizes.sum::<f64>()) {
                    return rss;
                }
                *self = Self::by_rows(self.problem);
                self.move_to(columns, beta)
            }
        }
    }

    /// The score of each of `columns`, in the model or not.
    pub fn score(&self, columns: &[usize], out: &mut [f64]) {
        match &self.form {
            Form::Rows(rows) => self.problem.x.project(columns, &rows.residuals, out),
            Form::Gram(gram) => {
                out.iter_mut().zip(columns).for_each(|(out, &j)| *out = gram.xy[j]);
                for (&k, beta) in gram.columns.iter().zip(&gram.beta) {
                    let products = &gram.products[k];
                    out.iter_mut().zip(columns).for_each(|(out, &j)| *out -= products[j] * beta);
                }
            }
        }
    }

    /// The information of `columns`.
    pub fn information(&mut self, columns: &[usize], out: &mut Square) {
        match &mut self.form {
            Form::Rows(rows) => out.assign_gram(&self.problem.x, columns, &rows.variances),
            Form::Gram(_) => {
                out.reset(columns.len());
                self.cross_information(columns, columns, out.parts_mut());
            }
        }
    }

    /// out\[a·stride + b\] ← the information between `left`ₐ and `right`_b.
    pub fn cross_information(&mut self, left: &[usize], right: &[usize], out: (&mut [f64], usize)) {
        match &mut self.form {
            Form::Rows(rows) => {
                self.problem.x.cross::<false>((left, right), &rows.variances, |_| right.len(), out);
            }
            Form::Gram(gram) => {
                gram.load(self.problem, left);
                for (a, &j) in left.iter().enumerate() {
                    let (row, products) = (&mut out.0[a * out.1..], &gram.products[j]);
                    row.iter_mut().zip(right).for_each(|(out, &k)| *out = products[k]);
                }
            }
        }
    }

    /// The diagonal of the information of `columns`.
    pub fn diagonal(&self, columns: &[usize], out: &mut [f64]) {
        match &self.form {
            Form::Rows(rows) => self.problem.x.squares(columns, &rows.variances, out),
            Form::Gram(gram) => {
                out.iter_mut().zip(columns).for_each(|(o, &j)| *o = gram.diagonal[j])
            }
        }
    }

    /// The most that a step in the coefficients moves any row's η, or 0 if the deviance is exactly
    /// quadratic. The quadratic model of the deviance holds while this is well under 1.
    pub fn reach(&mut self, columns: &[usize], step: &[f64]) -> f64 {
        match &mut self.form {
            Form::Rows(rows) if self.problem.family() != Family::Gaussian => {
                rows.scratch.fill(0.0);
                self.problem.x.accumulate(columns, step, &mut rows.scratch);
                crate::math::vector::largest(&rows.scratch)
            }
            _ => 0.0,
        }
    }
}

impl Gram {
    fn new(problem: &Problem) -> Self {
        let (x, response) = (&problem.x, &problem.response);
        let all: Vec<_> = (0..x.width()).collect();
        let weighted =
            Vector::collect(response.y.iter().zip(&*response.weights).map(|(y, w)| y * w));
        let (mut xy, mut diagonal) = (vec![0.0; all.len()], vec![0.0; all.len()]);
        x.project(&all, &weighted, &mut xy);
        x.squares(&all, &response.weights, &mut diagonal);
        let mut products = vec![Vec::new(); all.len()];
        if all.len() <= WHOLE_GRAM {
            let mut whole = Square::default();
            whole.assign_gram(x, &all, &response.weights);
            all.iter().for_each(|&j| products[j] = whole.row(j).to_vec());
        }
        let yy = weighted_squares(&response.y, &response.weights);
        Self { products, diagonal, xy, yy, columns: Vec::new(), beta: Vec::new() }
    }

    fn load(&mut self, problem: &Problem, columns: &[usize]) {
        let missing: Vec<_> =
            columns.iter().copied().filter(|&j| self.products[j].is_empty()).collect();
        if missing.is_empty() {
            return;
        }
        let width = problem.x.width();
        let (all, mut out) = (Vec::from_iter(0..width), vec![0.0; missing.len() * width]);
        problem.x.cross::<false>(
            (&missing, &all),
            &problem.response.weights,
            |_| width,
            (&mut out, width),
        );
        for (&j, products) in missing.iter().zip(out.chunks(width)) {
            self.products[j] = products.to_vec();
        }
    }
}

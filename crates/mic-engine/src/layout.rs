//! Where a family's linear predictors lie among the columns of `x`. No other file knows where one starts.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, ShapeBuilder, s};

use crate::error::{Result, require};
use crate::family::Family;
use crate::link::Link;

/// The columns of `x` that a family is fitted to, and predicts from.
///
/// Most families have one linear predictor, and take the variables as they are. Each further one adds a
/// column of ones for its intercept, and then the variables again, or [others](Self::with_further). A model has a
/// coefficient for each column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    family: Family,
    variables: usize,
    /// The number of variables in each linear predictor after the first.
    further_variables: usize,
}

/// One of the linear predictors of a [`Layout`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinearPredictor {
    /// What the names of its coefficients begin with, such as `zero:`. It is empty for the first.
    pub prefix: &'static str,
    /// What it predicts, such as "a structural zero".
    pub subject: &'static str,
    /// The link to that.
    pub link: Link,
    /// The column of ones for its intercept, which is in every model. The first one's intercept has no column.
    pub intercept: Option<usize>,
    /// Its column for each variable.
    pub slopes: Range<usize>,
}

impl Layout {
    /// For this number of `variables`.
    pub fn new(family: Family, variables: usize) -> Self {
        Self { family, variables, further_variables: variables }
    }

    /// With this number of `variables` of their own in the linear predictors after the first. A sample with such
    /// columns must be [told so](crate::Sample::layout).
    #[must_use]
    pub fn with_further(self, variables: usize) -> Self {
        if self.family.roles().is_empty() {
            self
        } else {
            Self { further_variables: variables, ..self }
        }
    }

    /// The layout of some of these `columns`, which are in order and have every intercept.
    #[must_use]
    pub fn restricted_to(self, columns: &[usize]) -> Self {
        let count = |predictor: LinearPredictor| {
            columns.iter().filter(|column| predictor.slopes.contains(column)).count()
        };
        Self::new(self.family, count(self.first()))
            .with_further(self.further().next().map_or(0, count))
    }

    /// The layout that has `width` columns.
    pub fn of_width(family: Family, width: usize) -> Self {
        Self::new(family, width / (1 + family.roles().len()))
    }

    /// The layout of `x`, which must have the columns that are `given`, or else be as [`Self::expand`] gives it.
    pub(crate) fn of(family: Family, x: ArrayView2<'_, f64>, given: Option<Self>) -> Result<Self> {
        let layout =
            given.map_or(Self::of_width(family, x.ncols()), |given| Self { family, ..given });
        let is_ones = |column: usize| x.column(column).iter().all(|&value| value == 1.0);
        let is_laid_out = layout.width() == x.ncols() && layout.intercepts().all(is_ones);
        require(
            is_laid_out,
            "x",
            format_args!("as `Layout::expand` gives it, in a {family} model"),
        )?;
        Ok(layout)
    }

    /// The number of columns.
    pub fn width(self) -> usize {
        self.variables + self.family.roles().len() * (1 + self.further_variables)
    }

    /// The first linear predictor, which is the only one of most families.
    pub fn first(self) -> LinearPredictor {
        let (link, slopes) = (self.family.link(), 0..self.variables);
        LinearPredictor { prefix: "", subject: "the response", link, intercept: None, slopes }
    }

    /// The linear predictors after the first.
    pub fn further(self) -> impl Iterator<Item = LinearPredictor> {
        self.family.roles().iter().enumerate().map(move |(earlier, role)| {
            let start = self.variables + earlier * (1 + self.further_variables);
            LinearPredictor {
                prefix: role.prefix,
                subject: role.subject,
                link: role.link,
                intercept: Some(start),
                slopes: start + 1..start + 1 + self.further_variables,
            }
        })
    }

    /// Every linear predictor, in the order of their columns.
    pub fn predictors(self) -> impl Iterator<Item = LinearPredictor> {
        std::iter::once(self.first()).chain(self.further())
    }

    /// The columns of ones, which no method selects among.
    pub fn intercepts(self) -> impl Iterator<Item = usize> {
        self.further().filter_map(|predictor| predictor.intercept)
    }

    /// Whether a column is one of the [`intercepts`](Self::intercepts).
    pub fn is_intercept(self, column: usize) -> bool {
        self.intercepts().any(|intercept| intercept == column)
    }

    /// The columns of a model that has only these `variables`, in the order of that model's own layout.
    pub fn columns_of(self, variables: &[usize]) -> Vec<usize> {
        let mut columns = Vec::new();
        for predictor in self.predictors() {
            columns.extend(predictor.intercept);
            columns.extend(variables.iter().map(|variable| predictor.slopes.start + variable));
        }
        columns
    }

    /// The columns, from `x` with one for each variable.
    ///
    /// # Panics
    /// If `x` has another number of columns than some linear predictor has variables.
    pub fn expand(self, x: ArrayView2<'_, f64>) -> Array2<f64> {
        assert_eq!(x.ncols(), self.variables, "x must have a column for each variable");
        let mut columns = Array2::ones((x.nrows(), self.width()).f());
        for predictor in self.predictors() {
            columns.slice_mut(s![.., predictor.slopes]).assign(&x);
        }
        columns
    }
}

impl LinearPredictor {
    /// All of its columns.
    pub fn columns(&self) -> Range<usize> {
        self.intercept.unwrap_or(self.slopes.start)..self.slopes.end
    }
}

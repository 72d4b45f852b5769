//! The paper's three data sets, prepared as for its Table 4.

use mic_core::{Family, Intercept};
use ndarray::{Array1, Array2, ArrayViewMut1};

use crate::{Record, data_dir, records};

/// Columns with mean 0 and standard deviation 1.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub struct Dataset {
    pub family: Family,
    /// As MIC and best subset treat it in the paper.
    pub intercept: Intercept,
    pub names: Vec<&'static str>,
    pub x: Array2<f64>,
    pub y: Array1<f64>,
}

impl Dataset {
    /// The column of a term, or `None` for the intercept.
    pub fn column(&self, term: &str) -> Option<usize> {
        (term != "intercept").then(|| self.names.iter().position(|name| *name == term).unwrap())
    }
}

/// `diabetes`, `heart` or `fish`; `None` if the test is skipped for want of the file.
pub fn dataset(name: &str) -> Option<Dataset> {
    let (family, response, names) = match name {
        "diabetes" => (Family::Gaussian, "y", "age sex bmi map tc ldl hdl tch ltg glu"),
        "heart" => (Family::Binomial, "chd", "sbp tobacco ldl famhist obesity alcohol age"),
        "fish" => (Family::Poisson, "count", "nofish livebait camper persons child xb zg xb:zg"),
        _ => panic!("no data set is called {name}"),
    };
    let gaussian = family == Family::Gaussian;
    let folder = if gaussian { "configs/data".into() } else { data_dir()? };
    let (rows, names) =
        (records(folder.join(format!("{name}.csv"))), Vec::from_iter(names.split(' ')));
    let mut x =
        Array2::from_shape_fn((rows.len(), names.len()), |(i, j)| value(&rows[i], names[j]));
    let mut y: Array1<f64> = rows.iter().map(|row| row.number(response)).collect();
    x.columns_mut().into_iter().chain(gaussian.then(|| y.view_mut())).for_each(standardise);
    let intercept = if gaussian { Intercept::Absent } else { Intercept::Penalised };
    Some(Dataset { family, intercept, names, x, y })
}

fn value(row: &Record, term: &str) -> f64 {
    match term {
        "famhist" => f64::from(row.text(term) == "Present"),
        _ => term.split(':').map(|name| row.number(name)).product(),
    }
}

fn standardise(mut values: ArrayViewMut1<'_, f64>) {
    let (mean, deviation) = (values.mean().unwrap(), values.std(1.0));
    values.mapv_inplace(|value| (value - mean) / deviation);
}

//! The CSV files of the penalised methods' paths.

use mic_model::{Data, Fit, PathTable};

use crate::export::{self, Field};

pub const COEFFICIENTS: &str = "paths.csv";
pub const CURVES: &str = "cross-validation.csv";

/// Each file that has a row for these fits, with its contents.
pub fn files(data: &Data, fits: &[Fit]) -> Vec<(String, Vec<u8>)> {
    let (mut coefficients, mut curves) = (Vec::new(), Vec::new());
    for fit in fits {
        let Some(table) = data.path_table(fit) else { continue };
        let PathTable { lambda, chosen, terms, beta, size, deviance, se, .. } = table;
        for (step, &lambda) in lambda.iter().enumerate() {
            let row = |rest: Vec<Field>| {
                let method = Field::text(fit.kind.short_name);
                let first = [method, Field::count(step + 1), Field::exact(lambda)];
                let is_chosen = Field::text((step == chosen).to_string());
                Vec::from_iter(first.into_iter().chain(rest).chain([is_chosen]))
            };
            for (term, beta) in terms.iter().zip(&beta) {
                coefficients.push(row(vec![Field::text(term), Field::exact(beta[step])]));
            }
            if step < deviance.len() {
                let (deviance, se) = (Field::exact(deviance[step]), Field::exact(se[step]));
                curves.push(row(vec![deviance, se, Field::count(size[step])]));
            }
        }
    }
    let sheets = [
        (COEFFICIENTS, "method,step,lambda,term,beta,chosen", coefficients),
        (CURVES, "method,step,lambda,deviance,se,size,chosen", curves),
    ];
    let filled = sheets.into_iter().filter(|(_, _, rows)| !rows.is_empty());
    filled
        .map(|(name, header, rows)| (name.to_owned(), export::csv(header.split(','), rows).into()))
        .collect()
}

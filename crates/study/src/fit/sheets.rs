//! The CSV files of a fit, at full precision.

use mic_model::{Coefficient, Data, Fit, INTERCEPT, LEVEL};

use crate::export::{self, Field};

/// A row for each method and coefficient.
pub fn coefficients(data: &Data, fits: &[Fit]) -> String {
    let headers = ["method", "term", "beta", "se", "gamma", "gamma_se", "lower", "upper", "p"];
    let row = |fit: &Fit, name: &str, coefficient: Option<Coefficient>| {
        let test = coefficient.and_then(|own| fit.test(&own));
        let gamma = coefficient.and_then(|own| own.gamma_wald);
        let interval = test.map(|wald| wald.interval(LEVEL));
        let numbers = [
            coefficient.map(|own| own.beta),
            coefficient.and_then(|own| own.wald).map(|wald| wald.standard_error),
            gamma.map(|wald| wald.estimate),
            gamma.map(|wald| wald.standard_error),
            interval.map(|(low, _)| low),
            interval.map(|(_, high)| high),
            test.map(|wald| wald.p_value()),
        ];
        let numbers = numbers.map(|value| value.map(Field::exact).into());
        [Field::text(fit.kind.short_name), Field::text(name)].into_iter().chain(numbers)
    };
    let rows = fits.iter().flat_map(|fit| {
        let slopes =
            data.names().iter().zip(&fit.slopes).map(move |(name, slope)| row(fit, name, *slope));
        [row(fit, INTERCEPT, Some(fit.intercept))].into_iter().chain(slopes)
    });
    export::csv(headers, rows)
}

/// A row for each selective interval, if any fit has them.
pub fn selective(data: &Data, fits: &[Fit]) -> Option<String> {
    let numbers = |fit: &Fit, j: usize| {
        fit.slopes[j]?.selective.map(|own| [own.estimate, own.lower, own.upper, own.p])
    };
    let is_wanted = fits.iter().any(|fit| fit.standardised.is_selective);
    is_wanted.then(|| by_column(data, fits, ["estimate", "lower", "upper", "p"], numbers))
}

/// A row for each method and column, if there was a bootstrap.
pub fn stability(data: &Data, fits: &[Fit]) -> Option<String> {
    let numbers = |fit: &Fit, j: usize| {
        let stability = fit.stability.as_ref()?;
        let [lower, median, upper] = stability.percentiles[j];
        Some([stability.inclusion[j], lower, median, upper])
    };
    let is_wanted = fits.iter().any(|fit| fit.stability.is_some());
    is_wanted.then(|| by_column(data, fits, ["inclusion", "lower", "median", "upper"], numbers))
}

fn by_column(
    data: &Data,
    fits: &[Fit],
    headers: [&str; 4],
    numbers: fn(&Fit, usize) -> Option<[f64; 4]>,
) -> String {
    let rows = fits.iter().flat_map(|fit| {
        data.names().iter().enumerate().filter_map(move |(j, name)| {
            let names = [Field::text(fit.kind.short_name), Field::text(name)];
            Some(names.into_iter().chain(numbers(fit, j)?.map(Field::exact)))
        })
    });
    export::csv(["method", "term"].into_iter().chain(headers), rows)
}

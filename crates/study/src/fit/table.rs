//! The table of coefficients: for people, and at full precision for programs.

use mic_core::Wald;
use mic_model::text::counted;
use mic_model::{Coefficient, Data, Fit, INTERCEPT, LEVEL, Tests};

use crate::export::{self, Column, Field, Panel, Table};
use crate::text::number;

/// A longer table leaves out the rows that hold nothing but zeros.
const MOST_ROWS: usize = 50;
const DIGITS: usize = 4;

/// The methods side by side, with a row for each column of the model.
pub fn table(data: &Data, fits: &[Fit]) -> Table {
    let headers = fits.iter().flat_map(|fit| {
        headers(fit).into_iter().map(|header| Column::number(header).under(fit.kind.label))
    });
    let mut panel = Panel::new("", [Column::text("Term")].into_iter().chain(headers).collect());
    let row = |name: &str, fields: &dyn Fn(&Fit) -> Vec<Field>| -> Vec<Field> {
        [Field::text(name)].into_iter().chain(fits.iter().flat_map(fields)).collect()
    };
    panel.push(row(INTERCEPT, &|fit| fields(fit, &fit.intercept)));
    let mut hidden = 0;
    for (j, name) in data.names().iter().enumerate() {
        let is_blank = |fit: &Fit| {
            fit.slopes[j].is_some_and(|own| own.beta == 0.0 && fit.test(&own).is_none())
        };
        if data.fitted_columns().len() > MOST_ROWS && fits.iter().all(is_blank) {
            hidden += 1;
            continue;
        }
        panel.push(row(name, &|fit| match &fit.slopes[j] {
            Some(slope) => fields(fit, slope),
            None => under_beta(fit, Field::text("aliased")),
        }));
    }
    panel.push_ruled(row("n", &|fit| under_beta(fit, Field::count(data.n()))));
    panel.push(row("Selected", &|fit| under_beta(fit, Field::count(fit.selected().len()))));
    panel.push(row("Deviance", &|fit| {
        under_beta(fit, Field::Number(number::significant(fit.deviance, 6)))
    }));
    panel.push(row("BIC", &|fit| under_beta(fit, Field::fixed(fit.bic, 3))));
    Table { title: data.title(), panels: vec![panel], notes: notes(data, fits, hidden) }
}

const GAMMA_HEADERS: [&str; 5] = ["γ", "SE", "2.5%", "97.5%", "p"];

fn headers(fit: &Fit) -> Vec<&'static str> {
    let beta: &[_] = match fit.tests() {
        Tests::Wald => &["β", "SE", "p"],
        Tests::None => &["β"],
        _ => &["β", "SE"],
    };
    [&GAMMA_HEADERS[..beta_position(fit)], beta].concat()
}

/// One field for each of the fit's headers.
fn fields(fit: &Fit, coefficient: &Coefficient) -> Vec<Field> {
    let shown = |value| Field::Number(number::significant(value, DIGITS));
    let p_value = |wald: Wald| Field::Number(number::p_value(wald.p_value()));
    let mut fields = under_beta(fit, shown(coefficient.beta));
    let beta = beta_position(fit);
    if let Some(gamma) = coefficient.gamma_wald {
        let (low, high) = gamma.interval(LEVEL);
        let numbers = [gamma.estimate, gamma.standard_error, low, high].map(shown);
        fields.splice(..beta, numbers.into_iter().chain([p_value(gamma)]));
    }
    if let Some(wald) = coefficient.wald {
        let values = [shown(wald.standard_error), p_value(wald)];
        fields[beta + 1..].iter_mut().zip(values).for_each(|(field, value)| *field = value);
    }
    fields
}

fn beta_position(fit: &Fit) -> usize {
    if fit.tests() == Tests::Gamma { GAMMA_HEADERS.len() } else { 0 }
}

/// `field` in the fit's β column, and nothing in its others.
fn under_beta(fit: &Fit, field: Field) -> Vec<Field> {
    let mut fields = vec![Field::Empty; headers(fit).len()];
    fields[beta_position(fit)] = field;
    fields
}

fn notes(data: &Data, fits: &[Fit], hidden: usize) -> Vec<String> {
    let mut notes = vec![
        "Estimates are in the data's own units. BIC is that of the maximum likelihood refit on \
         the selected terms."
            .to_owned(),
    ];
    notes.extend(
        fits.iter().filter_map(|fit| Some(format!("{}: {}", fit.kind.label, fit.description()?))),
    );
    if data.dropped_rows() > 0 {
        notes.push(format!("{} dropped.", counted(data.dropped_rows(), "row")));
    }
    if hidden > 0 {
        notes.push(format!("Not shown: {} that no method selects.", counted(hidden, "column")));
    }
    if fits.iter().any(|fit| fit.selected().is_empty()) {
        notes.push("Where no predictor is selected, the model is the intercept alone.".to_owned());
    }
    for fit in fits {
        let label = fit.kind.label;
        notes.extend(fit.warnings.iter().map(|w| format!("Warning, {label}: {}.", w.message)));
    }
    notes
}

/// A row for each method and coefficient.
pub fn csv(data: &Data, fits: &[Fit]) -> String {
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

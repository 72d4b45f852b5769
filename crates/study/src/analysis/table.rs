//! The table of coefficients: for people, and at full precision for programs.

use mic_core::{Criterion, Wald};

use super::estimates::{Coefficient, Detail, Fit, LEVEL, Selection};
use super::methods::Method;
use super::problem::{INTERCEPT, Problem};
use crate::export::{self, Cell, Column, Panel, Table};
use crate::input::counted;
use crate::text::number;

/// A longer table leaves out the rows that hold nothing but zeros.
const MOST_ROWS: usize = 50;
const DIGITS: usize = 4;

/// The methods side by side, with a row for each column of the model.
pub fn table(problem: &Problem, fits: &[Fit]) -> Table {
    let headers = fits.iter().flat_map(|fit| {
        headers(fit).into_iter().map(|header| Column::number(header).under(fit.method.label()))
    });
    let mut panel = Panel::new("", [Column::text("Term")].into_iter().chain(headers).collect());
    let row = |name: &str, cells: &dyn Fn(&Fit) -> Vec<Cell>| -> Vec<Cell> {
        [Cell::text(name)].into_iter().chain(fits.iter().flat_map(cells)).collect()
    };
    panel.push(row(INTERCEPT, &|fit| cells(fit, fit.intercept, None)));
    let mut hidden = 0;
    for (name, column) in problem.all_columns() {
        let is_blank =
            |j: usize| fits.iter().all(|f| f.slopes[j].beta == 0.0 && f.test(j).is_none());
        match column {
            Some(j) if problem.p() > MOST_ROWS && is_blank(j) => hidden += 1,
            Some(j) => panel.push(row(name, &|fit| cells(fit, fit.slopes[j], fit.test(j)))),
            None => panel.push(row(name, &|fit| under_beta(fit, Cell::text("aliased")))),
        }
    }
    panel.push_ruled(row("n", &|fit| under_beta(fit, Cell::count(problem.n()))));
    panel.push(row("Selected", &|fit| under_beta(fit, Cell::count(fit.selected().len()))));
    panel.push(row("Deviance", &|fit| {
        under_beta(fit, Cell::Number(number::significant(fit.deviance, 6)))
    }));
    panel.push(row("BIC", &|fit| under_beta(fit, Cell::fixed(fit.bic, 3))));
    Table { title: title(problem), panels: vec![panel], notes: notes(problem, fits, hidden) }
}

fn title(problem: &Problem) -> String {
    let outcome = &problem.outcome;
    let event = outcome.event.as_ref().map(|event| format!(" = {event}")).unwrap_or_default();
    let extras: String = problem.extras.iter().map(|extra| format!(", {extra}")).collect();
    format!("Model of {}{event} ({}{extras})", outcome.name, outcome.family)
}

const GAMMA_HEADERS: [&str; 5] = ["γ", "SE", "2.5%", "97.5%", "p"];

fn headers(fit: &Fit) -> Vec<&'static str> {
    let gamma = fit.gamma().map_or(&[][..], |_| &GAMMA_HEADERS);
    let beta: &[_] = match fit.detail {
        Detail::Full => &["β", "SE", "p"],
        Detail::Penalised { .. } => &["β"],
        _ => &["β", "SE"],
    };
    [gamma, beta].concat()
}

/// One cell for each of the fit's headers.
fn cells(fit: &Fit, coefficient: Coefficient, test: Option<Wald>) -> Vec<Cell> {
    let shown = |value| Cell::Number(number::significant(value, DIGITS));
    let p_value = |wald: Wald| Cell::Number(number::p_value(wald.p_value()));
    let mut cells = under_beta(fit, shown(coefficient.beta));
    let beta = beta_position(fit);
    if let Some(gamma) = test.filter(|_| beta > 0) {
        let (low, high) = gamma.interval(LEVEL);
        let numbers = [gamma.estimate, gamma.standard_error, low, high].map(shown);
        cells.splice(..beta, numbers.into_iter().chain([p_value(gamma)]));
    }
    if let Some(wald) = coefficient.wald {
        for (cell, value) in
            cells[beta + 1..].iter_mut().zip([shown(wald.standard_error), p_value(wald)])
        {
            *cell = value;
        }
    }
    cells
}

fn beta_position(fit: &Fit) -> usize {
    fit.gamma().map_or(0, |_| GAMMA_HEADERS.len())
}

/// `cell` in the fit's β column, and nothing in its others.
fn under_beta(fit: &Fit, cell: Cell) -> Vec<Cell> {
    let mut cells = vec![Cell::Empty; headers(fit).len()];
    cells[beta_position(fit)] = cell;
    cells
}

fn notes(problem: &Problem, fits: &[Fit], hidden: usize) -> Vec<String> {
    let mut notes = vec![
        "Estimates are in the data's own units. BIC is that of the maximum likelihood refit on \
         the selected terms."
            .to_owned(),
    ];
    notes.extend(
        fits.iter().filter_map(|fit| Some(format!("{}: {}", fit.method.label(), settings(fit)?))),
    );
    if problem.dropped_rows > 0 {
        notes.push(format!("{} dropped.", counted(problem.dropped_rows, "row")));
    }
    if hidden > 0 {
        notes.push(format!("Not shown: {} that no method selects.", counted(hidden, "column")));
    }
    if fits.iter().any(|fit| fit.selected().is_empty()) {
        notes.push("Where no predictor is selected, the model is the intercept alone.".to_owned());
    }
    for fit in fits {
        let label = fit.method.label();
        notes.extend(fit.warnings.iter().map(|w| format!("Warning, {label}: {}.", w.message)));
    }
    notes
}

fn settings(fit: &Fit) -> Option<String> {
    const IGNORES_SELECTION: &str = "The SE of β takes the selected model as given";
    Some(match &fit.detail {
        Detail::Mic { selection, description, gamma, .. } => {
            let tests = if gamma.is_some() { "; test a term by its γ" } else { "" };
            format!(
                "{}, {description}, on standardised data. {IGNORES_SELECTION}{tests}.",
                rule(selection)
            )
        }
        Detail::BestSubset { selection, .. } => {
            format!("{}. {IGNORES_SELECTION}.", rule(selection))
        }
        Detail::Penalised { description, .. } => format!("{description}, on standardised data."),
        Detail::Full => return None,
    })
}

fn rule(selection: &Selection) -> String {
    let price = format!("λ₀ = {}", number::significant(selection.penalty, DIGITS));
    let grouped = if selection.grouped { ", factors as groups" } else { "" };
    match selection.criterion {
        Criterion::Fixed(_) => format!("{price}{grouped}"),
        named => format!("{} ({price}){grouped}", named.to_string().to_uppercase()),
    }
}

/// A row for each method and coefficient.
pub fn csv(problem: &Problem, fits: &[Fit]) -> String {
    let headers = ["method", "term", "beta", "se", "gamma", "gamma_se", "lower", "upper", "p"];
    let mut rows = Vec::new();
    for fit in fits {
        let mut push = |name: &str, coefficient: Option<Coefficient>, test: Option<Wald>| {
            let gamma = test.filter(|_| fit.method == Method::Mic);
            let interval = test.map(|wald| wald.interval(LEVEL));
            let numbers = [
                coefficient.map(|c| c.beta),
                coefficient.and_then(|c| c.wald).map(|wald| wald.standard_error),
                gamma.map(|wald| wald.estimate),
                gamma.map(|wald| wald.standard_error),
                interval.map(|(low, _)| low),
                interval.map(|(_, high)| high),
                test.map(|wald| wald.p_value()),
            ];
            let numbers = numbers.map(|value| value.map(Cell::exact).into());
            rows.push([Cell::text(fit.method.name()), Cell::text(name)].into_iter().chain(numbers));
        };
        push(INTERCEPT, Some(fit.intercept), fit.intercept_test());
        for (name, j) in problem.all_columns() {
            push(name, j.map(|j| fit.slopes[j]), j.and_then(|j| fit.test(j)));
        }
    }
    export::csv(headers, rows)
}

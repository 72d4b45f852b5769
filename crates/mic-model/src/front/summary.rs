//! The printed table: the selective intervals, the coefficients, the test on γ, and the bootstrap.

use mic_core::{Ability, Link};

use crate::show::{Field, Heading, Panel, Table, Terminal};
use crate::text::{self as number, counted};
use crate::{Coefficient, Data, Fit, INTERCEPT, SelectiveInterval, Stability, Tests};

/// A longer table leaves out the rows that hold nothing but zeros.
const MOST_ROWS: usize = 50;
const MOST_MODELS: usize = 5;
/// The columns of a terminal.
const WIDTH: usize = 100;

/// What `study fit` prints.
pub fn summary(data: &Data, fits: &[Fit]) -> Table {
    let is_blank = |j: usize, fit: &Fit| {
        let is_never_chosen =
            fit.stability.as_ref().is_none_or(|stability| stability.inclusion[j] < 0.1);
        is_never_chosen
            && fit.slopes[j].is_some_and(|slope| slope.beta == 0.0 && fit.test(&slope).is_none())
    };
    let is_long = data.fitted_columns().len() > MOST_ROWS;
    let shown: Vec<_> =
        (0..data.p()).filter(|&j| !(is_long && fits.iter().all(|fit| is_blank(j, fit)))).collect();

    let mut panels: Vec<_> = fits.iter().filter_map(|fit| selective(data, fit)).collect();
    panels.extend(fits.iter().filter_map(|fit| ratios(data, fit)));
    // As many methods side by side as a terminal has room for.
    let mut rest = fits;
    while !rest.is_empty() {
        let panel = |count: usize| coefficients(data, &rest[..count], &shown);
        let count =
            (2..=rest.len()).take_while(|&count| Terminal::width(&panel(count)) <= WIDTH).count()
                + 1;
        panels.push(panel(count));
        rest = &rest[count..];
    }
    panels.extend(
        fits.iter().filter(|fit| fit.tests() == Tests::Gamma).map(|fit| gamma(data, fit, &shown)),
    );
    for (fit, stability) in fits.iter().filter_map(|fit| Some((fit, fit.stability.as_ref()?))) {
        panels.extend([inclusion(data, fit, stability, &shown), models(data, fit, stability)]);
    }
    Table { title: data.title(), panels, notes: notes(data, fits, data.p() - shown.len()) }
}

fn figure(value: f64) -> Field {
    Field::Number(number::significant(value, 4))
}

fn p_value(p: f64) -> Field {
    Field::Number(number::p_value(p))
}

/// The headers of the limits of a fit's intervals, such as `2.5%` and `97.5%`.
fn limits(fit: &Fit) -> [String; 2] {
    number::tails(fit.level).map(number::percent)
}

/// A panel about one fit, whose rows are terms.
fn by_term(fit: &Fit, title: &str, headers: &[&str]) -> Panel {
    let title = format!("{}: {title}", fit.kind.label);
    let numbers = headers.iter().map(|&header| Heading::number(header));
    Panel::new(title, [Heading::text("Term")].into_iter().chain(numbers).collect())
}

/// The row of column `j` in such a panel.
fn term_row(data: &Data, j: usize, fields: impl IntoIterator<Item = Field>) -> Vec<Field> {
    [Field::text(&data.names()[j])].into_iter().chain(fields).collect()
}

fn selective(data: &Data, fit: &Fit) -> Option<Panel> {
    if !fit.standardised.is_selective {
        return None;
    }
    let title = "the selected terms, with intervals that allow for the selection";
    let [low, high] = limits(fit);
    let mut panel = by_term(fit, title, &["Estimate", &low, &high, "p"]);
    for j in fit.selected() {
        let numbers = match fit.slopes[j].and_then(|slope| slope.selective) {
            Some(SelectiveInterval { estimate, lower, upper, p, .. }) => {
                vec![figure(estimate), figure(lower), figure(upper), p_value(p)]
            }
            None => vec![Field::text("unavailable")],
        };
        panel.push(term_row(data, j, numbers));
    }
    (!panel.rows.is_empty()).then_some(panel)
}

/// What a further linear predictor with this link is the logarithm of.
fn quantity(link: Link) -> &'static str {
    if link == Link::Logit { "odds" } else { "mean" }
}

/// e^β of the selected terms, with the intervals that hold for them.
fn ratios(data: &Data, fit: &Fit) -> Option<Panel> {
    let (name, selected) = (data.family().ratio_name()?, fit.selected());
    let mut further = String::new();
    for predictor in data.layout().further() {
        further += &format!(", and {} ratios of {}", quantity(predictor.link), predictor.subject);
    }
    let [low, high] = limits(fit);
    let (intervals, headers): (_, &[&str]) = match fit.tests() {
        _ if fit.standardised.is_selective => {
            (", with the selective estimates and intervals", &["Ratio", "Selective", &low, &high])
        }
        Tests::Wald => ("", &["Ratio", &low, &high]),
        _ => ("", &["Ratio"]),
    };
    let mut panel = by_term(fit, &format!("{name}s{further}{intervals}"), headers);
    for (j, slope) in selected.iter().filter_map(|&j| Some((j, fit.slopes[j]?))) {
        let selective =
            slope.selective.map(|interval| vec![interval.estimate, interval.lower, interval.upper]);
        let wald =
            slope.wald.filter(|_| fit.tests() == Tests::Wald).map(|wald| wald.interval(fit.level));
        let limits = selective.or(wald.map(|(low, high)| vec![low, high])).unwrap_or_default();
        let numbers = [slope.beta].into_iter().chain(limits).map(|value| figure(libm::exp(value)));
        panel.push(term_row(data, j, numbers));
    }
    (1..=MOST_ROWS).contains(&panel.rows.len()).then_some(panel)
}

/// The methods side by side.
fn coefficients(data: &Data, fits: &[Fit], shown: &[usize]) -> Panel {
    let headers = |fit: &Fit| match fit.tests() {
        Tests::Wald => &["β", "SE", "p"][..],
        Tests::None => &["β"],
        _ => &["β", "SE"],
    };
    let columns = fits.iter().flat_map(|fit| {
        headers(fit).iter().map(|&header| Heading::number(header).under(fit.kind.label))
    });
    let mut panel = Panel::new(
        "The fitted models",
        [Heading::text("Term")].into_iter().chain(columns).collect(),
    );
    // Each fit's fields are cut or padded to its headers.
    let row = |name: &str, fields: &dyn Fn(&Fit) -> Vec<Field>| -> Vec<Field> {
        let padded = |fit| {
            fields(fit).into_iter().chain(std::iter::repeat(Field::Empty)).take(headers(fit).len())
        };
        [Field::text(name)].into_iter().chain(fits.iter().flat_map(padded)).collect()
    };
    let fields = |coefficient: &Coefficient| {
        let wald =
            coefficient.wald.map(|wald| [figure(wald.standard_error), p_value(wald.p_value())]);
        [figure(coefficient.beta)].into_iter().chain(wald.into_iter().flatten()).collect()
    };
    if data.family().has(Ability::Intercept) {
        panel.push(row(INTERCEPT, &|fit| fields(&fit.intercept)));
    }
    for &j in shown {
        let aliased = || vec![Field::text("aliased")];
        panel.push(row(&data.names()[j], &|fit| {
            fit.slopes[j].as_ref().map_or_else(aliased, fields)
        }));
    }
    panel.push_ruled(row("n", &|_| vec![Field::count(data.n())]));
    if let Some(events) = data.events() {
        panel.push(row("Events", &|_| vec![Field::count(events)]));
    }
    if data.family().has_theta() {
        panel.push(row("θ", &|fit| Vec::from_iter(fit.theta.map(figure))));
    }
    if data.family().has_scale() && !data.family().is_least_squares() {
        panel.push(row("Dispersion", &|fit| Vec::from_iter(fit.dispersion.map(figure))));
    }
    panel.push(row("Selected", &|fit| vec![Field::count(fit.selected().len())]));
    panel.push(row("Deviance", &|fit| vec![Field::Number(number::significant(fit.deviance, 6))]));
    if !data.family().is_quasi() {
        panel.push(row("BIC", &|fit| vec![Field::fixed(fit.bic, 3)]));
    }
    panel
}

fn gamma(data: &Data, fit: &Fit, shown: &[usize]) -> Panel {
    let title = "the paper's test on γ, which does not hold given the selection";
    let [low, high] = limits(fit);
    let mut panel = by_term(fit, title, &["γ", "SE", &low, &high, "p"]);
    for (j, wald) in shown.iter().filter_map(|&j| Some((j, fit.slopes[j]?.gamma_wald?))) {
        let (low, high) = wald.interval(fit.level);
        let numbers = [wald.estimate, wald.standard_error, low, high].map(figure);
        panel.push(term_row(data, j, numbers.into_iter().chain([p_value(wald.p_value())])));
    }
    panel
}

fn inclusion(data: &Data, fit: &Fit, stability: &Stability, shown: &[usize]) -> Panel {
    let resamples = counted(stability.resamples - stability.failed, "resample");
    let title = format!("how often each term is selected in {resamples}, and percentiles of its β");
    let [low, high] = limits(fit);
    let mut panel = by_term(fit, &title, &["Share", &low, "50%", &high]);
    for &j in shown.iter().filter(|&&j| !data.layout().is_intercept(j)) {
        let share = [Field::fixed(stability.inclusion[j], 3)];
        panel.push(term_row(
            data,
            j,
            share.into_iter().chain(stability.percentiles[j].map(figure)),
        ));
    }
    panel
}

/// The commonest models and the fit's own, each by how it differs from the fit's.
fn models(data: &Data, fit: &Fit, stability: &Stability) -> Panel {
    let count = counted(stability.models.len(), "model");
    let title = format!("{}: the commonest of {count}", fit.kind.label);
    let mut panel = Panel::new(
        title,
        vec![Heading::number("Share"), Heading::text("Against the fitted model")],
    );
    let fitted = fit.selected();
    let mut models: Vec<_> = stability.models.iter().take(MOST_MODELS).cloned().collect();
    if models.iter().all(|(model, _)| *model != fitted) {
        let found = stability.models.iter().find(|(model, _)| *model == fitted);
        models.push((fitted.clone(), found.map_or(0.0, |(_, share)| *share)));
    }
    for (model, share) in models {
        let only_in = |word: &str, one: &[usize], other: &[usize]| {
            let names: Vec<_> =
                one.iter().filter(|j| !other.contains(j)).map(|&j| &*data.names()[j]).collect();
            let listed = names.join(", ");
            let listed =
                if listed.chars().count() > 36 { counted(names.len(), "term") } else { listed };
            (!names.is_empty()).then(|| format!("{word} {listed}"))
        };
        let changes = [only_in("with", &model, &fitted), only_in("without", &fitted, &model)];
        let changes: Vec<_> = changes.into_iter().flatten().collect();
        let words = if changes.is_empty() { "the same".to_owned() } else { changes.join("; ") };
        panel.push([Field::fixed(share, 3), Field::text(words)]);
    }
    panel
}

fn notes(data: &Data, fits: &[Fit], hidden: usize) -> Vec<String> {
    let about_bic = match (data.family().is_quasi(), data.dispersion()) {
        (false, _) => {
            "BIC is that of the maximum likelihood refit on the selected terms".to_owned()
        }
        (true, None) => "A quasi family has no BIC".to_owned(),
        (true, Some(phi)) => {
            let phi = number::significant(phi, 4);
            format!("A quasi family has no BIC, and the dispersion with every term is {phi}")
        }
    };
    let mut notes = vec![format!("Estimates are in the data's own units. {about_bic}.")];
    for predictor in data.layout().further() {
        let (prefix, quantity, subject) =
            (predictor.prefix, quantity(predictor.link), predictor.subject);
        notes.push(format!("The terms named {prefix} give the log {quantity} of {subject}."));
    }
    if data.is_robust() {
        let kind = if data.family().has(Ability::Jackknife) { "HC3 " } else { "" };
        let clusters = data.clusters().map(|count| format!(" over {}", counted(count, "cluster")));
        notes.push(format!(
            "Standard errors are robust, from the {kind}sandwich{}.",
            clusters.unwrap_or_default()
        ));
    }
    if fits.iter().any(|fit| fit.standardised.is_selective && !fit.selected().is_empty()) {
        notes.push(
            "A selective estimate and interval are for the term's coefficient in the model with every \
             term, given that it was selected. Among correlated terms that can differ from β, even in sign."
                .to_owned(),
        );
    }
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
        let rest =
            if data.family().has(Ability::Intercept) { "intercept" } else { "baseline hazard" };
        notes.push(format!("Where no predictor is selected, the model is the {rest} alone."));
    }
    for fit in fits {
        let label = fit.kind.label;
        notes.extend(fit.warnings.iter().map(|w| format!("Warning, {label}: {}.", w.message)));
    }
    notes
}

//! report.html: one file that loads nothing and runs no script.

use minijinja::{Environment, UndefinedBehavior, Value, context};

use crate::comparison::Agreement;
use crate::export::{Format, Html, Table};
use crate::plot::Rendered;
use crate::section::Section;
use crate::{Error, Result, number};
use mic_model::text::printable;

/// The whole page, which shows the `notices` first. The template escapes every string but the tables
/// and figures, which arrive as markup that is escaped already.
pub fn page(title: &str, notices: &[String], sections: &[Section]) -> Result<String> {
    let total = sections.iter().filter_map(|section| section.agreement).reduce(Agreement::plus);
    let context = context! {
        title => printable(title),
        style => Value::from_safe_string(include_str!("report.css").to_owned()),
        agreement => total.map(agreement),
        notices => paragraphs(notices),
        sections => Vec::from_iter(sections.iter().map(section)),
    };
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let page = environment.render_named_str("report.html", include_str!("report.html"), context);
    Ok(page.map_err(|cause| Error::Other(format!("cannot fill in report.html: {cause}")))? + "\n")
}

fn section(section: &Section) -> Value {
    context! {
        title => printable(section.title),
        notes => paragraphs(section.notes),
        agreement => section.agreement.map(agreement),
        tables => Vec::from_iter(section.tables.iter().map(|(_, table)| markup(table))),
        figures => Vec::from_iter(section.figures.iter().map(figure)),
        comparison => section.comparison.as_ref().map(markup),
    }
}

fn agreement(count: Agreement) -> Value {
    // The share is rounded down, so that only a full count reads 100%.
    let permille = (1000 * count.agree).checked_div(count.compared());
    context! {
        agree => count.agree,
        compared => count.compared(),
        percent => permille.map(|permille| number::fixed(permille as f64 / 10.0, 1)),
        explained => count.explained,
        unexplained => count.unexplained,
        unavailable => count.unavailable,
    }
}

fn markup(table: &Table) -> Value {
    Value::from_safe_string(Html.render(table))
}

fn figure((stem, figure): &(String, Rendered)) -> Value {
    context! {
        stem => stem.as_str(),
        caption => printable(&figure.caption),
        svg => Value::from_safe_string(figure.svg.clone()),
    }
}

fn paragraphs(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| printable(text)).collect()
}

//! report.html: one file that loads nothing and runs no script.

use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::{Agreement, Report, Section};
use crate::export::{Format, Html, Table};
use crate::number;
use crate::plot::{self, Figure};
use mic_model::text::printable;

/// The whole page. The template escapes every string but the tables and figures, which arrive as
/// markup from formats that have escaped their own text.
pub fn page(report: &Report) -> anyhow::Result<String> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_template("report.html", include_str!("report.html"))?;
    let sections = report.sections.iter().map(section).collect::<anyhow::Result<Vec<_>>>()?;
    let page = environment.get_template("report.html")?.render(context! {
        title => printable(&report.title),
        style => Value::from_safe_string(include_str!("report.css").to_owned()),
        agreement => report.agreement.map(agreement),
        notices => paragraphs(&report.notices),
        sections => sections,
    })?;
    Ok(page + "\n")
}

fn section(section: &Section) -> anyhow::Result<Value> {
    let figures = section.figures.iter().map(figure).collect::<anyhow::Result<Vec<_>>>()?;
    Ok(context! {
        title => printable(&section.title),
        notes => paragraphs(&section.notes),
        agreement => section.agreement.map(agreement),
        tables => section.tables.iter().map(|(_, own)| table(own)).collect::<Vec<_>>(),
        figures => figures,
        comparison => section.comparison.as_ref().map(table),
    })
}

fn agreement(count: Agreement) -> Value {
    // Rounded down, so that only a full count reads 100%.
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

fn table(table: &Table) -> Value {
    Value::from_safe_string(Html.render(table))
}

fn figure((stem, figure): &(String, Figure)) -> anyhow::Result<Value> {
    Ok(context! {
        stem => stem.as_str(),
        caption => printable(&figure.caption),
        svg => Value::from_safe_string(plot::svg(figure)?),
    })
}

fn paragraphs(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| printable(text)).collect()
}

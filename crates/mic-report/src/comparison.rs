//! Our numbers beside the published ones.

use std::fmt;

use super::Agreement;
use crate::export::{Column, Field, Panel, Table};
use mic_sim::plan::PartOutline;
use mic_sim::summary::{self, MethodSummary, PartSummary, Published, Row};

impl Agreement {
    /// `None` if `part` has nothing to compare.
    pub fn of(part: &PartOutline, summary: &PartSummary) -> Option<Self> {
        let mut count = Self { unavailable: summary::unavailable(part), ..Self::default() };
        for published in summary.rows().filter_map(|(_, _, row)| row.published.as_ref()) {
            *match published {
                Published { agrees: true, .. } => &mut count.agree,
                Published { cause: Some(_), .. } => &mut count.explained,
                _ => &mut count.unexplained,
            } += 1;
        }
        (count != Self::default()).then_some(count)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            agree: self.agree + other.agree,
            explained: self.explained + other.explained,
            unexplained: self.unexplained + other.unexplained,
            unavailable: self.unavailable + other.unavailable,
        }
    }
}

impl fmt::Display for Agreement {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} of {} published values agree", self.agree, self.compared())?;
        let others = [
            ("differ for a known cause", self.explained),
            ("differ with no known cause", self.unexplained),
            ("not computed for want of data", self.unavailable),
        ];
        let mut others = others.into_iter().filter(|(_, count)| *count > 0);
        others.try_for_each(|(what, count)| write!(out, "; {what}: {count}"))
    }
}

/// A panel for each cell with published values, or `None` if there is no such cell.
pub fn table(summary: &PartSummary) -> Option<Table> {
    let panels = summary.cells.iter().map(|cell| {
        let names = ["Method", "Term", "Measure"].map(Column::text).into_iter();
        let numbers = ["Ours", "Published", "z"].map(Column::number);
        let verdict = ["Verdict", "Known cause"].map(Column::text);
        let mut panel = Panel::new(cell.label(), names.chain(numbers).chain(verdict).collect());
        for method in &cell.methods {
            for row in &method.rows {
                if let Some(published) = &row.published {
                    panel.push(cells(method, cell.term(row), row, published));
                }
            }
        }
        panel
    });
    let panels: Vec<_> = panels.filter(|panel| !panel.rows.is_empty()).collect();
    let rule = "A simulated value agrees when it is within 3·√2 Monte Carlo errors (in parentheses) \
                of the published one, plus half a unit of the last printed digit. A fit to real \
                data agrees when it is within 0.0015, and its BIC within 0.01.";
    (!panels.is_empty()).then(|| Table {
        title: "Comparison with the published values".to_owned(),
        panels,
        notes: vec![rule.to_owned()],
    })
}

fn cells(method: &MethodSummary, term: &str, row: &Row, published: &Published) -> [Field; 8] {
    let printed = published.printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    [
        Field::text(method.label()),
        Field::text(term),
        Field::text(row.measure.name()),
        row.estimate.map(|ours| Field::estimate(ours, row.mcse, printed + 1)).into(),
        Field::Number(published.printed.clone()),
        published.z.map(|z| Field::fixed(z, 1)).into(),
        if published.agrees { Field::text("agrees") } else { Field::Strong("differs".to_owned()) },
        published.cause.as_ref().map(Field::text).into(),
    ]
}

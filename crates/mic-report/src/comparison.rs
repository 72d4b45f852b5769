//! Our numbers beside the published ones.

use std::fmt;

use crate::export::{Field, Heading, Panel, Table};
use mic_sim::plan::PartOutline;
use mic_sim::summary::{self, MethodSummary, PartSummary, Published, Row};

/// How many published values come back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Agreement {
    pub agree: usize,
    /// Values that differ for a cause that the config gives.
    pub explained: usize,
    pub unexplained: usize,
    /// Values that could not be computed, for want of a data file.
    pub unavailable: usize,
}

impl Agreement {
    /// The number of values compared.
    pub fn compared(&self) -> usize {
        self.agree + self.explained + self.unexplained
    }

    /// The counts of `part`, or `None` if it has nothing to compare.
    pub fn of(part: &PartOutline, summary: &PartSummary) -> Option<Self> {
        let mut count = Self { unavailable: summary::unavailable(part), ..Self::default() };
        for published in summary.rows().filter_map(|(_, _, row)| row.published.as_ref()) {
            match published {
                Published { agrees: true, .. } => count.agree += 1,
                Published { cause: Some(_), .. } => count.explained += 1,
                _ => count.unexplained += 1,
            }
        }
        (count != Self::default()).then_some(count)
    }

    pub fn plus(self, other: Self) -> Self {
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
        for (what, count) in others.into_iter().filter(|(_, count)| *count > 0) {
            write!(out, "; {what}: {count}")?;
        }
        Ok(())
    }
}

/// A panel for each cell with published values, or `None` if there is no such cell.
pub fn table(summary: &PartSummary) -> Option<Table> {
    let names = ["Method", "Term", "Measure"].map(Heading::text).into_iter();
    let numbers = ["Ours", "Published", "z"].map(Heading::number);
    let verdict = ["Verdict", "Known cause"].map(Heading::text);
    let columns: Vec<_> = names.chain(numbers).chain(verdict).collect();
    let mut panels = Vec::new();
    for cell in &summary.cells {
        let mut panel = Panel::new(cell.label(), columns.clone());
        for method in &cell.methods {
            for row in &method.rows {
                if let Some(published) = &row.published {
                    panel.push(cells(method, cell.term(row), row, published));
                }
            }
        }
        panels.push(panel);
    }
    panels.retain(|panel| !panel.rows.is_empty());
    let rule = "A simulated value agrees when it is within 3 standard errors of the difference, plus \
                half a unit of the last printed digit. Our Monte Carlo error is in parentheses. That of \
                the published value is its own, if given, or else what ours would be with its number \
                of replicates, which is taken to be ours if unknown. A fit to real data agrees when it is within 0.0015, and its BIC within 0.01.";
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

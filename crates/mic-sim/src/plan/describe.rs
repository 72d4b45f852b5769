//! A plan as text.

use std::fmt::{self, Display, Formatter};

use mic_model::text::{counted, printable};

use super::Plan;
use super::part::Part;

impl Display for Plan {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for line in self.parts.iter().flat_map(lines) {
            writeln!(out, "{}", printable(&line))?;
        }
        // A fit that several tables share is counted once, as a run computes it once.
        let mut fits = std::collections::BTreeMap::<_, usize>::new();
        for (part, cell) in self.cells() {
            for method in &part.methods {
                let most = fits.entry((cell.outline.design, &method.definition)).or_default();
                *most = cell.outline.replicates.max(*most);
            }
        }
        let real: usize = self.parts.iter().map(|part| part.data.len() * part.methods.len()).sum();
        let all = counted(fits.values().sum::<usize>() + real, "fit");
        writeln!(out, "The config is valid: {all} in all.")
    }
}

fn lines(Part { outline, cells, methods, .. }: &Part) -> Vec<String> {
    let mut lines = vec![format!("{} ({})", outline.title, outline.stem)];
    let mut list = |heading: &str, items: Vec<String>| {
        if !items.is_empty() {
            lines.push(format!("  {heading}"));
            lines.extend(items.iter().map(|item| format!("    {item}")));
        }
    };
    let replicates = counted(outline.cells.first().map_or(0, |cell| cell.replicates), "replicate");
    let cells = cells.iter().map(|cell| format!("{}: {}", cell.outline.label(), cell.definition));
    list(&format!("Scenarios, with {replicates} each"), cells.collect());
    let data = outline.data.iter().map(|data| {
        format!("{}: {}, n = {}, {}", data.name, data.family, data.n, data.terms.join(" + "))
    });
    list("Data", data.chain(outline.missing.iter().map(|data| data.notice.clone())).collect());
    let methods = methods.iter().map(|m| format!("{}: {}", m.outline.label(), m.definition));
    list("Methods", methods.collect());
    list("Measures", outline.measures.clone());
    list("Tables", outline.tables.iter().map(|table| table.name().to_owned()).collect());
    list("Figures", outline.figures.iter().map(|figure| figure.name().to_owned()).collect());
    lines.push(String::new());
    lines
}

//! A booktabs table that compiles by itself, and that a manuscript can `\input`.

use super::tex::escape;
use super::{Align, Cell, Column, Format, Panel, Row, Table};

/// Lines of a table that fit on a page of the standard classes, at 12 pt too.
const PAGE_LINES: usize = 36;
/// What the title, headers and rules of a block take of them.
const HEAD_LINES: usize = 5;
/// Characters in a line of a note.
const NOTE_WIDTH: usize = 80;
/// A wider panel is continued below, because shrinking it further would make it illegible.
const MAX_COLUMNS: usize = 16;

/// `\@nodocument` is `\relax` once a document has begun.
const OPENING: &str = r"% Compile this file by itself, or \input it in a document that loads booktabs and graphicx.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\studyend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx}
  \addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
  \pagestyle{empty}
  \def\studyend{\end{document}}
  \begin{document}
\fi
% Shrinks a block that is wider than the text.
\providecommand{\studyfit}[1]{\sbox0{#1}\ifdim\wd0>\linewidth
  \ifdefined\resizebox\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\else\usebox0\fi\par\medskip}
";

pub struct Latex;

impl Format for Latex {
    fn extension(&self) -> &'static str {
        "tex"
    }

    fn render(&self, table: &Table) -> String {
        let blocks = table
            .panels
            .iter()
            .flat_map(split)
            .map(|panel| (tabular(&panel), panel.rows.len() + HEAD_LINES));
        let notes = table.notes.iter().map(|note| {
            let text = format!("{{\\footnotesize\\raggedright {}\\par}}\n", escape(note));
            (text, note.len().div_ceil(NOTE_WIDTH))
        });
        let mut out = OPENING.to_owned();
        for (number, page) in pages(blocks.chain(notes)).iter().enumerate() {
            // LaTeX can hold back only so many floats.
            if number % 10 == 9 {
                out += "\\clearpage\n";
            }
            out += "\n\\begin{table}[!htbp]\n\\centering\\small\n";
            out += &match number {
                0 => format!("\\caption{{{}}}\\medskip\n", escape(&table.title)),
                _ => "\\tablename~\\thetable, continued\\par\\medskip\n".to_owned(),
            };
            out += &format!("{page}\\end{{table}}\n");
        }
        out + "\\studyend\n"
    }
}

/// Packs blocks, each with its height in lines, into pages.
fn pages(blocks: impl Iterator<Item = (String, usize)>) -> Vec<String> {
    let (mut pages, mut page, mut used) = (Vec::new(), String::new(), 0);
    for (block, lines) in blocks {
        if used > 0 && used + lines > PAGE_LINES + HEAD_LINES {
            pages.push(std::mem::take(&mut page));
            used = 0;
        }
        page += &block;
        used += lines;
    }
    pages.push(page);
    pages
}

/// Cuts a panel into blocks that each fit a page. Every block repeats the leading text columns.
fn split(panel: &Panel) -> Vec<Panel> {
    let count = panel.columns.len();
    let stub = panel.columns.iter().take(3).take_while(|c| c.align == Align::Left).count();
    let mut parts: Vec<Vec<usize>> = Vec::new();
    let rest: Vec<_> = (stub..count).collect();
    let group = |index: usize| &panel.columns[index].group;
    let groups = rest.chunk_by(|&a, &b| !group(a).is_empty() && group(a) == group(b));
    for columns in groups.flat_map(|columns| columns.chunks(MAX_COLUMNS)) {
        match parts.last_mut() {
            Some(part) if part.len() + columns.len() <= stub + MAX_COLUMNS => part.extend(columns),
            _ => parts.push((0..stub).chain(columns.iter().copied()).collect()),
        }
    }
    if parts.is_empty() && count > 0 {
        parts.push((0..count).collect());
    }
    let block = |part: &[usize], rows: &[Row]| {
        let cells = |row: &Row| part.iter().map(|&i| row.cells.get(i).cloned().into()).collect();
        Panel {
            title: panel.title.clone(),
            columns: part.iter().map(|&index| panel.columns[index].clone()).collect(),
            rows: rows.iter().map(|row| Row { cells: cells(row), ..*row }).collect(),
        }
    };
    let pairs = parts.iter().flat_map(|part| panel.rows.chunks(PAGE_LINES).map(move |r| (part, r)));
    pairs.map(|(part, rows)| block(part, rows)).collect()
}

fn tabular(panel: &Panel) -> String {
    let letter = |column: &Column| if column.align == Align::Left { 'l' } else { 'r' };
    let letters: String = panel.columns.iter().map(letter).collect();
    let mut out = String::new();
    if !panel.title.is_empty() {
        out += &format!("\\textit{{{}}}\\par\\smallskip\n", escape(&panel.title));
    }
    out += &format!("\\studyfit{{\\begin{{tabular}}{{{letters}}}\n\\toprule\n");
    out += &group_lines(panel);
    out += &line(panel.columns.iter().map(|column| short(&column.header)));
    out += "\\midrule\n";
    for row in &panel.rows {
        if row.rule_above {
            out += "\\midrule\n";
        }
        out += &line(panel.cells(row).map(cell));
    }
    out + "\\bottomrule\n\\end{tabular}}\n"
}

fn group_lines(panel: &Panel) -> String {
    let (mut names, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for group in panel.groups() {
        let (span, name) = (group.len(), short(&group[0].group));
        if !name.is_empty() {
            rules += &format!("\\cmidrule(lr){{{first}-{}}}", first + span - 1);
        }
        names.push(format!("\\multicolumn{{{span}}}{{c}}{{{name}}}"));
        first += span;
    }
    if rules.is_empty() { rules } else { line(names.into_iter()) + &rules + "\n" }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    let line = cells.collect::<Vec<_>>().join(" & ");
    // A rule on the line above would take a leading parenthesis for its argument.
    format!("{}{line} \\\\\n", if line.starts_with('(') { "{}" } else { "" })
}

fn cell(cell: &Cell) -> String {
    let number = |text: &str| escape(text).replace('-', "$-$");
    match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => short(text),
        Cell::Strong(text) => format!("\\textbf{{{}}}", short(text)),
        Cell::Number(value) => number(value),
        Cell::Estimate(value, error) => {
            format!("{} {{\\scriptsize({})}}", number(value), number(error))
        }
    }
}

/// A cell's text, wrapped if one line of it would shrink the whole table.
fn short(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= 40 {
        return escape(text);
    }
    let pieces: Vec<_> = characters.chunks(20).map(|c| escape(&String::from_iter(c))).collect();
    format!("\\parbox[t]{{18em}}{{\\raggedright {}\\strut}}", pieces.join("\\penalty9000{}"))
}

//! A booktabs table that compiles by itself, and that a manuscript can `\input`.

use super::tex::escape;
use super::{Align, Field, Format, Heading, Panel, Table};

/// Lines of a table's body that fit on a page of the standard classes.
const BODY_LINES: usize = 38;
/// The lines that a block's title, headers and rules add.
const HEAD_LINES: usize = 5;
/// Characters in a line of a cell, and of a note.
const CELL_WIDTH: usize = 42;
const NOTE_WIDTH: usize = 100;
/// A wider panel is continued below, because shrinking it further would make it illegible.
const MAX_COLUMNS: usize = 20;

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
% Shrinks a block that is too wide or too tall for the page.
\providecommand{\studyfit}[1]{\sbox0{#1}\ifdefined\resizebox
  \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \ifdim\dimexpr\ht0+\dp0>.85\textheight\sbox0{\resizebox*{!}{.85\textheight}{\usebox0}}\fi
  \fi\usebox0\par\medskip}
";

/// The LaTeX format of a table.
pub struct Latex;

impl Format for Latex {
    fn extension(&self) -> &'static str {
        "tex"
    }

    fn render(&self, table: &Table) -> String {
        let height = |panel: &Panel| HEAD_LINES + heights(panel).sum::<usize>();
        let blocks = table.panels.iter().flat_map(split).map(|p| (tabular(&p), height(&p)));
        let notes = table.notes.iter().map(|note| {
            let text = format!("{{\\footnotesize\\raggedright {}\\par}}\n", escape(note));
            (text, lines(note, NOTE_WIDTH))
        });
        let mut out = OPENING.to_owned();
        for (number, page) in pack(blocks.chain(notes), BODY_LINES + HEAD_LINES).iter().enumerate()
        {
            // LaTeX can hold back only so many floats.
            if number % 10 == 9 {
                out += "\\clearpage\n";
            }
            out += "\n\\begin{table}[!htbp]\n\\centering\\small\\setlength{\\tabcolsep}{4pt}\n";
            out += &match number {
                0 => format!("\\caption{{{}}}\\medskip\n", escape(&table.title)),
                _ => "\\tablename~\\thetable, continued\\par\\medskip\n".to_owned(),
            };
            out += &format!("{}\\end{{table}}\n", page.concat());
        }
        out + "\\studyend\n"
    }
}

/// Packs items, each with its height in lines, into pages of `limit` lines.
fn pack<T>(items: impl Iterator<Item = (T, usize)>, limit: usize) -> Vec<Vec<T>> {
    let (mut pages, mut page, mut used) = (Vec::new(), Vec::new(), 0);
    for (item, lines) in items {
        if used > 0 && used + lines > limit {
            pages.push(std::mem::take(&mut page));
            used = 0;
        }
        page.push(item);
        used += lines;
    }
    pages.push(page);
    pages
}

/// Cuts a panel into blocks that each fit a page.
fn split(panel: &Panel) -> Vec<Panel> {
    let pages = pack(panel.rows.iter().zip(heights(panel)), BODY_LINES);
    let blocks = |columns: Vec<usize>| {
        pages.iter().map(move |rows| panel.part(&columns, rows.iter().copied()))
    };
    column_parts(&panel.columns).into_iter().flat_map(blocks).collect()
}

/// The columns of each block. Every block repeats the leading text columns, and a group stays whole.
fn column_parts(columns: &[Heading]) -> Vec<Vec<usize>> {
    let stub = columns.iter().take(3).take_while(|column| column.align == Align::Left).count();
    let rest: Vec<_> = (stub..columns.len()).collect();
    let group = |index: usize| &columns[index].group;
    let groups = rest.chunk_by(|&a, &b| !group(a).is_empty() && group(a) == group(b));
    let runs = groups.flat_map(|group| group.chunks(MAX_COLUMNS)).map(|run| (run, run.len()));
    let parts = pack(runs, MAX_COLUMNS).into_iter().map(|runs| (0..stub).chain(runs.concat()));
    parts.map(Vec::from_iter).filter(|part| !part.is_empty()).collect()
}

fn tabular(panel: &Panel) -> String {
    let letter = |column: &Heading| if column.align == Align::Left { 'l' } else { 'r' };
    let letters: String = panel.columns.iter().map(letter).collect();
    let mut out = String::new();
    if !panel.title.is_empty() {
        out += &format!("\\textit{{{}}}\\par\\smallskip\n", escape(&panel.title));
    }
    out += &format!("\\studyfit{{\\begin{{tabular}}{{{letters}}}\n\\toprule\n");
    out += &group_lines(panel);
    out += &line(panel.columns.iter().map(|column| wrapped(&column.header)));
    out += "\\midrule\n";
    let dense = panel.is_dense();
    for row in &panel.rows {
        if row.rule_above {
            out += "\\midrule\n";
        }
        out += &line(panel.cells(row).map(|field| cell(field, dense)));
        if dense && row.cells.iter().any(|cell| cell.error().is_some()) {
            out += "\\noalign{\\vskip-3pt}\n";
            out += &line(panel.cells(row).map(|cell| cell.error().map(error).unwrap_or_default()));
        }
    }
    out + "\\bottomrule\n\\end{tabular}}\n"
}

fn group_lines(panel: &Panel) -> String {
    let (mut names, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for group in panel.groups() {
        let (span, name) = (group.len(), wrapped(&group[0].group));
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

/// In a `dense` panel the standard errors have a line of their own.
fn cell(cell: &Field, dense: bool) -> String {
    match cell {
        Field::Empty => String::new(),
        Field::Marked(field, marks) if marks.trim().is_empty() => self::cell(field, dense),
        Field::Marked(field, marks) => {
            format!(
                "{}\\rlap{{\\textsuperscript{{{}}}}}",
                self::cell(field, dense),
                escape(marks.trim())
            )
        }
        Field::Text(text) => wrapped(text),
        Field::Strong(text) => format!("\\textbf{{{}}}", wrapped(text)),
        Field::Estimate(value, se) if !dense => format!("{} {}", number(value), error(se)),
        Field::Number(value) | Field::Estimate(value, _) => number(value),
    }
}

fn number(text: &str) -> String {
    escape(text).replace('-', "$-$")
}

fn error(text: &str) -> String {
    format!("{{\\scriptsize({})}}", number(text))
}

/// A cell's text, wrapped if one line of it would shrink the whole table.
fn wrapped(text: &str) -> String {
    match lines(text, CELL_WIDTH) {
        1 => escape(text),
        _ => format!("\\parbox[t]{{20em}}{{\\raggedright {}\\strut}}", escape(text)),
    }
}

/// Roughly the lines that `text` takes, allowing for wide letters and for code points.
fn lines(text: &str, width: usize) -> usize {
    let room = |c: char| match c {
        ' '..='~' => 1 + usize::from(matches!(c, 'M' | 'W')),
        _ if escape(&c.to_string()).contains("U+") => 12,
        _ => 2,
    };
    text.chars().map(room).sum::<usize>().div_ceil(width).max(1)
}

/// The lines that each row takes.
fn heights(panel: &Panel) -> impl Iterator<Item = usize> {
    let least = 1 + usize::from(panel.is_dense());
    let height = |cell: &Field| lines(&cell.plain(), CELL_WIDTH);
    panel.rows.iter().map(move |row| row.cells.iter().map(height).fold(least, usize::max))
}

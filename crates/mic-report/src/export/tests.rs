use std::fs;
use std::process::Command;

use super::*;

fn small() -> Table {
    let group = |header| Heading::number(header).under("n = 100");
    let mut panel =
        Panel::new("(a) Model A", vec![Heading::text("Method"), group("β̂₁"), group("C")]);
    panel.push([
        Field::text("a_b & <c>|d"),
        Field::estimate(-0.5, Some(0.012), 2),
        Field::count(7),
    ]);
    panel.push_ruled([Field::Strong("中文".into()), Field::fixed(-0.001, 2)]);
    Table {
        title: "Title".into(), panels: vec![panel], notes: vec!["1. λ₀ ≥ *2*\u{1b}[0m".into()]
    }
}

#[test]
fn terminal_columns_line_up_by_displayed_width() {
    insta::assert_snapshot!(Terminal.render(&small()), @"
    Title

    (a) Model A
                 ─── n = 100 ───
    Method                 β̂₁  C
    ────────────────────────────
    a_b & <c>|d  -0.50 (0.01)  7
    ────────────────────────────
    中文                 0.00

    1. λ₀ ≥ *2*\u{fffd}[0m
    ");
}

#[test]
fn markdown_escapes_every_mark() {
    let text = Markdown.render(&small());
    assert!(text.contains(r"| a\_b &amp; &lt;c&gt;\|d | -0.50 (0.01) |          7 |"), "{text}");
    assert!(text.contains("| n = 100: C |") && text.contains(r"1\. λ₀ ≥ \*2\*"), "{text}");
}

#[test]
fn latex_sets_symbols_as_mathematics() {
    assert_eq!(tex::escape("β̂ⱼ, γ₁₂"), r"$\hat{\beta}{}_{j}$, ${\gamma}{}_{12}$");
    assert_eq!(tex::escape("é--中"), r"\'{e}-{}-{[}U+4E2D{]}\allowbreak{}");
}

/// Over 3,000 characters, starts of lines that LaTeX would take for arguments, a very long name,
/// and far more rows and columns than a page holds.
fn awkward() -> Table {
    let characters: Vec<_> =
        ('\0'..'\u{500}').chain('\u{1d00}'..'\u{2400}').chain(['😀']).collect();
    let mut names: Vec<_> = characters.chunks(12).map(String::from_iter).collect();
    names.extend(
        ["[1cm]", "*", "(lr)", " (l)", r"\end{table}", "^^M", "₁²₁²", "°²′²"].map(String::from),
    );
    names.push("W".repeat(1500));
    let mut long = Panel::new("%", vec![Heading::text("(#"), Heading::number("$").under("}")]);
    for name in &names {
        long.push_ruled([Field::text(name), Field::Strong(name.chars().take(12).collect())]);
    }
    let column = |j: usize| Heading::number(format!("x{j}")).under(format!("n = {}", j / 5));
    let mut wide = Panel::new("", (0..200).map(column).collect());
    wide.push((0..200).map(|_| Field::estimate(-123.456, Some(1e9), 3)));
    let notes = vec![names[3..20].join(" "), "W".repeat(300)];
    Table { title: names[3..11].concat(), panels: vec![long, wide, Panel::default()], notes }
}

#[test]
fn any_table_compiles_alone_and_in_a_manuscript_and_fits_the_page() {
    if Command::new("pdflatex").arg("--version").output().is_err() {
        return testkit::skip("pdflatex is not installed");
    }
    let folder = tempfile::tempdir().unwrap();
    let manuscript = r"\documentclass[12pt]{article}\usepackage{booktabs,graphicx}
        \begin{document}\input{small}\input{awkward}\end{document}";
    let (small, awkward) = (Latex.render(&small()), Latex.render(&awkward()));
    for (name, source) in [("small", &*small), ("awkward", &awkward), ("manuscript", manuscript)] {
        fs::write(folder.path().join(format!("{name}.tex")), source).unwrap();
        let arguments = ["-interaction=nonstopmode", "-halt-on-error", "-draftmode", name];
        let run = Command::new("pdflatex").args(arguments).current_dir(&folder).output().unwrap();
        let log = String::from_utf8_lossy(&run.stdout);
        assert!(run.status.success(), "{log}");
        assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    }
}

//! Users' text stays text in every output format.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::Sandbox;

const NAMES: [&str; 5] =
    ["a_b & <c>|d", "=1+1", "</svg><b>{{ 7*7 }}", r#"\end{table} 5% $#^~""#, "[x](y) *β₁* `é` 中"];

/// A study whose title, note, scenario and methods all have awkward names.
fn awkward_study(arguments: &[&str]) -> Sandbox {
    let all = NAMES.join(" ");
    let mut config = format!(
        "title = '{all}'\nnotes = ['{all}']\nseed = 1\nreplicates = 4\ntest_size = 20\n\
         tables = ['selection']\n\
         [[scenario]]\nname = '{}'\nfamily = 'gaussian'\nn = 30\nbeta = [2, 0, 1]\n",
        NAMES[0]
    );
    config.extend(NAMES.map(|name| format!("[[method]]\nname = '{name}'\nkind = 'full'\n")));
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", config);
    sandbox.succeed(&[&["study.toml", "--out", "out"], arguments].concat());
    sandbox
}

#[track_caller]
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    assert!(!paths.is_empty(), "no .{extension} file in {}", folder.display());
    paths.sort();
    paths
}

fn texts(document: &roxmltree::Document) -> Vec<String> {
    let nodes = document.descendants().filter(roxmltree::Node::is_text);
    nodes.filter_map(|node| Some(node.text()?.trim().to_owned())).collect()
}

/// The cells of a row of a Markdown table, as a reader sees them. No markup may be left active.
fn markdown_cells(line: &str) -> Vec<String> {
    let (mut cells, mut cell, mut characters) = (Vec::new(), String::new(), line.chars().skip(1));
    while let Some(c) = characters.next() {
        assert!(!"<>*_`[]$~".contains(c), "{c} is markup in {line}");
        match c {
            '\\' => cell.extend(characters.next()),
            '|' => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(c),
        }
    }
    let decode =
        |cell: &String| cell.trim().replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
    cells.iter().map(decode).collect()
}

/// Compiles each table in `folder`, unless pdflatex is absent.
fn assert_tables_compile(folder: &Path) {
    if Command::new("pdflatex").arg("--version").output().is_err() {
        return testkit::skip("pdflatex is not installed");
    }
    for table in files(folder, "tex") {
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args(["-interaction=nonstopmode", "-halt-on-error", "-draftmode"]);
        let run = pdflatex.arg(table.file_name().unwrap()).current_dir(folder).output().unwrap();
        let log = String::from_utf8_lossy(&run.stdout);
        assert!(run.status.success(), "{log}");
        assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    }
}

#[test]
fn names_stay_text_in_markdown() {
    let table = awkward_study(&[]).read("out/selection.md");
    let rows: Vec<_> =
        table.lines().filter(|line| line.starts_with('|')).map(markdown_cells).collect();
    assert!(rows.iter().all(|row| row.len() == rows[0].len()), "{table}");
    assert_eq!(rows[2..].iter().map(|row| &row[0]).collect::<Vec<_>>(), NAMES);
    assert!(!table.contains('<'), "{table}");
}

#[test]
fn names_stay_text_in_csv() {
    let summary = awkward_study(&[]).read("out/summary.csv");
    let rows = csv::Reader::from_reader(summary.as_bytes()).into_records();
    let mut methods: Vec<_> = rows.map(|row| row.unwrap()[2].to_owned()).collect();
    methods.dedup();
    assert_eq!(methods, NAMES.map(|name| name.replace('=', "'=")));
}

#[test]
fn names_stay_text_in_svg() {
    let sandbox = awkward_study(&[]);
    for figure in files(&sandbox.path("out/figures"), "svg") {
        let source = fs::read_to_string(&figure).unwrap();
        let texts = texts(&roxmltree::Document::parse(&source).unwrap());
        assert!(NAMES.iter().all(|name| texts.iter().any(|text| text == name)), "{texts:?}");
    }
}

#[test]
fn names_stay_text_in_a_report_that_loads_nothing() {
    let page = awkward_study(&[]).read("out/report.html");
    // The body is well-formed XML too, so a strict parser shows any name that became markup.
    let body = &page[page.find("<body>").unwrap()..page.find("</html>").unwrap()];
    let document = roxmltree::Document::parse(body).unwrap();
    let elements = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(elements("h1").next().unwrap().text().unwrap(), NAMES.join(" "));
    for name in NAMES {
        assert!(elements("td").any(|cell| cell.text() == Some(name)), "{name}");
        assert!(elements("text").any(|label| label.text().unwrap().trim() == name), "{name}");
    }
    for absent in ["<b>", "<script", "src=", "url(", "@import", "href=\"http"] {
        assert!(!page.contains(absent), "{absent}");
    }
}

#[test]
fn names_stay_text_in_latex() {
    let sandbox = awkward_study(&[]);
    let table = sandbox.read("out/selection.tex");
    assert!(table.is_ascii());
    assert!(table.contains("\na\\_b \\& \\textless{}c\\textgreater{}\\textbar{}d & "), "{table}");
    assert_tables_compile(&sandbox.path("out"));
}

#[test]
fn the_papers_tables_compile_and_fit_the_page() {
    let sandbox = Sandbox::new();
    let config = testkit::root().join("configs/paper.toml");
    sandbox.succeed(&[config.to_str().unwrap(), "--replicates", "2", "--out", "out"]);
    assert_tables_compile(&sandbox.path("out"));
}

#[test]
fn figures_and_report_are_the_same_bytes_in_every_run() {
    let (first, second) = (awkward_study(&["--threads", "1"]), awkward_study(&["--threads", "3"]));
    let contents = |sandbox: &Sandbox| -> Vec<Vec<u8>> {
        let figures =
            ["svg", "png"].map(|extension| files(&sandbox.path("out/figures"), extension));
        let paths = figures.concat().into_iter().chain([sandbox.path("out/report.html")]);
        paths.map(|path| fs::read(path).unwrap()).collect()
    };
    assert!(contents(&first) == contents(&second));
}

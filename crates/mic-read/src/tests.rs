use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::cell::{Cells, RawCell};
use super::number::Parsed;
use super::options::Delimiter;
use super::source::Source;
use super::text::CHUNK;
use super::{Frame, ReadOptions, delimited, limits, read_matrix};
use mic_model::{Predictors, Request, Settings, Syntax};

/// A cell full of delimiters, quotes and line breaks, with no padding at its ends.
const AWKWARD_CELL: &str = "[aé\",;]([aé\",; \t\n]{0,4}[a\",])?";
const NEARLY_A_NUMBER: &str = "-?[0-9]{0,5}([.,]([0-9]{0,4}|[0-9]{5,20}))?(e-?[0-9]{1,3})?";
const NEARLY_A_TABLE: &str = "(a,b\n)?([0-3.#é\" -]{0,3}[,;\t]?[0-3]{0,3}[\n\r]){0,6}";

fn cells(text: &str) -> Vec<Vec<String>> {
    let source = Source::memory(Path::new("f"), text.as_bytes(), limits::BYTES).unwrap();
    let (grid, _) = delimited::split(source, Some(Delimiter::Comma)).unwrap();
    grid.rows.iter().map(|&row| grid.cells(row).map(String::from).collect()).collect()
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 2000,
        ..Config::default()
    })]

    #[test]
    fn reads_back_what_the_csv_crate_writes(rows in vec(vec(AWKWARD_CELL, 3), 1..5)) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &rows {
            writer.write_record(row).unwrap();
        }
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        prop_assert_eq!(cells(&text), rows);
    }

    #[test]
    fn a_number_that_is_held_without_its_text_loses_nothing(text in NEARLY_A_NUMBER) {
        let mut cells = Cells::default();
        cells.push(&RawCell::Typed(text.as_str().into()), "f").unwrap();
        prop_assert_eq!(cells.get(0).parsed(), Parsed::of(&text));
        if text.len() <= 15 && !text.contains('e') {
            prop_assert_eq!(cells.get(0).text(), text);
        }
    }

    #[test]
    fn any_text_gives_finite_numbers_or_an_error(text in NEARLY_A_TABLE) {
        let (path, bytes) = (Path::new("f"), text.as_bytes());
        let request = Request::new(&Settings::new(Request::SETTINGS), Syntax::KEYS);
        let design = |frame| Predictors::new(&frame, &request).map(|predictors| predictors.x);
        let options = ReadOptions::default();
        let matrices =
            [Frame::from_bytes(path, bytes, &options).and_then(design), read_matrix(path, bytes, &options)];
        prop_assert!(matrices.iter().flatten().flatten().all(|value| value.is_finite()));
    }
}

#[test]
fn a_matrix_may_have_names_or_none() {
    for text in [
        "1,0.5\n0.25,1\n",
        "1;0,5;\n0,25;1;\n",
        "a,b\n1,0.5\n0.25,1\n",
        "\"\",\"a\",\"b\"\n\"a\",1,0.5\n\"b\",0.25,1\n",
        "a b\na 1 0.5\nb 0.25 1\n",
        ",0,1\n0,1,0.5\n1,0.25,1\n",
    ] {
        let matrix = read_matrix(Path::new("f"), text.as_bytes(), &ReadOptions::default()).unwrap();
        assert_eq!(matrix, ndarray::array![[1.0, 0.5], [0.25, 1.0]], "{text}");
    }
    let gap = read_matrix(Path::new("f"), b"1,0.5\nNA,1\n", &ReadOptions::default()).unwrap_err();
    assert!(gap.to_string().contains("line 2, column 1"), "{gap}");
}

#[test]
fn a_row_may_straddle_two_pieces_of_a_large_file() {
    let (row, expected) = ("\"é\r\n\"\"b\",1.50\r\n", ["é\n\"b", "1.50"]);
    let filler = format!("{}\n", "x".repeat(1023)).repeat(4 * CHUNK / 1024 + 63);
    // The first piece ends 1,024 bytes after the filler: in turn, at each byte of the row.
    for before in 1024 - row.len()..=1024 {
        let found = cells(&format!("{filler}{}\n{row}end\n", "x".repeat(before - 1)));
        assert_eq!(found[found.len() - 2..], [&expected[..], &["end"]], "{before}");
    }
}

#[test]
fn a_backslash_escapes_a_quote_only_where_the_cell_then_closes() {
    assert_eq!(
        cells(r#""5\" nail","say \"a\", \"b\"",1"#),
        [["5\" nail", "say \"a\", \"b\"", "1"]]
    );
    assert_eq!(cells(r#""C:\dir\","b\""c","d\",1"#), [["C:\\dir\\", "b\\\"c", "d\\", "1"]]);
}

#[test]
fn an_endless_stream_is_refused_at_the_first_limit_that_it_passes() {
    for (byte, limit) in [(b'1', "65,535 bytes"), (b'a', "65,535 bytes"), (b',', "20,000 columns")]
    {
        let source = Source::new("f".into(), Box::new(std::io::repeat(byte)), limits::BYTES);
        let error = delimited::split(source.unwrap(), None).err().unwrap();
        assert!(error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn the_limit_holds_after_decompression() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut member, &vec![b'1'; CHUNK]).unwrap();
    let bytes = member.finish().unwrap().repeat(17);
    let source = Source::memory(Path::new("f"), &bytes, limits::DOCUMENT).unwrap();
    let error = source.unpacked().unwrap().bytes().unwrap_err().to_string();
    assert!(error.contains("once unpacked, is past the limit of 16 MiB"), "{error}");
}

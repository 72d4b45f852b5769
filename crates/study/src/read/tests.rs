use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::options::Delimiter;
use super::{Frame, ReadOptions, delimited, read_matrix};
use mic_model::{Predictors, Request, Settings, Spelling};

/// A cell full of delimiters, quotes and line breaks, with no padding at its ends.
const AWKWARD_CELL: &str = "[aé\",;]([aé\",; \t\n]{0,4}[a\",])?";
const NEARLY_A_TABLE: &str = "(a,b\n)?([0-3.#é\" -]{0,3}[,;\t]?[0-3]{0,3}[\n\r]){0,6}";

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
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let (grid, _) = delimited::split(text, Some(Delimiter::Comma), "f").unwrap();
        let found: Vec<Vec<_>> = grid.rows.iter().map(|&row| grid.cells(row).collect()).collect();
        prop_assert_eq!(found, rows);
    }

    #[test]
    fn any_text_gives_finite_numbers_or_an_error(text in NEARLY_A_TABLE) {
        let (path, bytes) = (Path::new("f"), text.as_bytes());
        let request = Request::new(&Settings::new(Request::SETTINGS), Spelling::KEYS);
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

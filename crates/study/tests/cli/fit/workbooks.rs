//! xlsx workbooks.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use super::files::assert_same;
use super::{Data, assert_mentions, fit, fixture, refused};

/// Adds a sheet with a title, and `data` from cell B3.
fn add_sheet(book: &mut Workbook, name: &str, data: &Data) {
    let sheet = book.add_worksheet().set_name(name).unwrap();
    sheet.write(0, 0, "Results").unwrap();
    for (row, line) in (2..).zip(data.lines()) {
        for (column, cell) in (1..).zip(line) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
}

fn workbook(sheets: &[(&str, &Data)]) -> Workbook {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Read me").unwrap();
    sheets.iter().for_each(|(name, data)| add_sheet(&mut book, name, data));
    book
}

#[test]
fn a_workbook_gives_the_text_file_s_result() {
    // As text, 1.125 would need its decimal mark settled. The last column has a gap.
    let data =
        Data::example().with("d", |i| format!("{}.125", i * i % 7 + 1)).with_cell("d", 4, "");
    let bytes = workbook(&[("Data", &data)]).save_to_buffer().unwrap();
    assert_eq!(fit(bytes, "--method full").json, fit(data.csv(), "--method full").json);
}

#[test]
fn of_two_tables_one_must_be_named() {
    let (first, second) = (Data::example(), Data::example().rows(0..30));
    let bytes = workbook(&[("All", &first), ("Half", &second)]).save_to_buffer().unwrap();
    refused(&bytes, "", &["\"All\" and \"Half\"", "--sheet"]);
    refused(&bytes, "--sheet Third", &["no sheet \"Third\"", "All, Half"]);
    assert_eq!(fit(&bytes, "--sheet half").json["n"], 30);
}

#[test]
fn a_number_that_became_a_date_is_not_read_as_its_serial() {
    let mut book = workbook(&[("Data", &Data::example())]);
    let (date, format) =
        (ExcelDateTime::from_ymd(2024, 5, 1).unwrap(), Format::new().set_num_format("d-mmm"));
    book.worksheet_from_name("Data").unwrap().write_with_format(9, 1, &date, &format).unwrap();
    refused(book.save_to_buffer().unwrap(), "", &["line 10", "\"2024-05-01\" is not a number"]);
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let mut bytes = workbook(&[("Data", &Data::example())]).save_to_buffer().unwrap();
    // An entry of the central directory has its unpacked size at byte 24.
    let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    refused(bytes, "", &["once unpacked", "limit of 1 GiB"]);
}

/// The example, whose first row is 3 and first column 1, after a `change`.
fn changed(data: &Data, change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = workbook(&[("Data", data)]);
    change(book.worksheet_from_name("Data").unwrap());
    book.save_to_buffer().unwrap()
}

/// With the first column's `values` in a number `format`.
fn formatted(values: impl Fn(usize) -> f64, format: &Format) -> Vec<u8> {
    changed(&Data::example(), |sheet| {
        for row in 0..Data::ROWS {
            sheet.write_with_format(3 + row as u32, 1, values(row), format).unwrap();
        }
    })
}

#[test]
fn a_number_with_a_unit_in_its_format_is_a_number() {
    let data = Data::example();
    let a = data.numbers("a");
    for code in ["0.0 kg", "0 days", "#,##0.0 \"mg\"", "USD 0.00", "General m"] {
        assert_same(&data, formatted(|i| a[i], &Format::new().set_num_format(code)), "");
    }
    let said = assert_same(&data, formatted(|i| a[i], &Format::new().set_num_format("0%")), "");
    assert_mentions(&said, &["45% is 0.45", "\"a\""]);
}

#[test]
fn durations_are_seconds_and_dates_are_days() {
    let minutes = |i: usize| (i * i % 131 * 19) as f64;
    let seconds = Data::example().with("a", |i| 60.0 * minutes(i));
    let codes = ["[h]:mm", "h:mm:ss", "mm:ss.0"].map(|code| Format::new().set_num_format(code));
    for format in codes.into_iter().chain([20, 46].map(|id| Format::new().set_num_format_index(id)))
    {
        let said = assert_same(&seconds, formatted(|i| minutes(i) / 1440.0, &format), "");
        assert_mentions(&said, &["\"a\" is read as seconds"]);
    }
    // Day 25,569 of a spreadsheet is 1 January 1970.
    let days = Data::example().with("a", minutes);
    let dates = formatted(|i| 25_569.0 + minutes(i), &Format::new().set_num_format_index(14));
    assert_same(&days, &dates, "--dates days");
    fit(dates, "").mentions(&["\"a\" is left out: it holds dates"]);
}

#[test]
fn errors_are_named_or_missing() {
    refused(fixture("cases/files/error_cell.xlsx"), "", &["cell A4", "#REF!", "3 such cells"]);
    assert_eq!(fit(fixture("cases/files/error_cell.xlsx"), "--na #REF!").json["n"], 37);
    let mostly = changed(&Data::example(), |sheet| {
        for row in 9..60 {
            sheet.write(row, 3, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
        }
    });
    refused(&mostly, "", &["column \"c\" (cell D10)", "#DIV/0!", "--exclude"]);
    assert_eq!(fit(mostly, "--exclude c").json["n"], 60);
}

#[test]
fn formulas_need_their_results() {
    let parts = ["cell D2", "never calculated"];
    refused(fixture("cases/files/formula_without_value.xlsx"), "", &parts);
    let data = Data::example().with_cell("c", 0, "0");
    let with_formulas = |has_results: bool| {
        changed(&data, |sheet| {
            for (row, cell) in (3..).zip(data.cells("c")) {
                let result = if has_results { cell } else { "0" };
                sheet.write(row, 3, Formula::new(format!("={cell}")).set_result(result)).unwrap();
            }
        })
    };
    refused(with_formulas(false), "", &["cell D4", "never calculated"]);
    assert_same(&data, with_formulas(true), "");
}

#[test]
fn hidden_rows_and_columns_are_read_and_named() {
    fit(fixture("cases/files/hidden_rows.xlsx"), "").mentions(&[
        "hidden rows",
        "10 rows",
        "5 to 14",
    ]);
    let data = Data::example();
    let hidden = changed(&data, |sheet| {
        sheet.set_column_hidden(2).unwrap().set_row_hidden(0).unwrap();
    });
    let said = assert_same(&data, hidden, "");
    assert_mentions(&said, &["hidden columns are read like the others: \"b\""]);
    assert!(!said.contains("hidden rows"), "{said}");
}

#[test]
fn a_merged_cell_fills_its_own_rows_only() {
    let data = Data::example()
        .with("group", |i| ["low", "high", "mid"][i / 20])
        .with_cell("group", 40, "");
    let merged = changed(&data, |sheet| {
        sheet.merge_range(0, 0, 0, 5, "Results", &Format::new()).unwrap();
        sheet.merge_range(3, 4, 22, 4, "low", &Format::new()).unwrap();
        sheet.merge_range(23, 4, 42, 4, "high", &Format::new()).unwrap();
    });
    assert_mentions(&assert_same(&data, merged, ""), &["E4:E23, E24:E43", "dropped 1 row"]);
}

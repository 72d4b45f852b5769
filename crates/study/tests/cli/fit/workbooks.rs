//! xlsx workbooks.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{Data, fit, refused};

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

//! Cells that are written for people: signs, units, codes, dates and summaries.

use serde_json::json;

use super::files::{assert_same, each_line};
use super::{Data, assert_mentions, fit, fixture, noise, refused};

fn case(name: &str) -> Vec<u8> {
    fixture(&format!("cases/files/{name}.csv"))
}

#[test]
fn one_sign_through_a_column_is_dropped() {
    let data = Data::example();
    let with = |spell: &dyn Fn(f64) -> String| data.clone().mapped("b", spell);
    let accounting = |b: f64| if b < 0.0 { format!("(${})", -b) } else { format!("${b}") };
    for signed in [with(&|b| format!("{b}%")), with(&|b| format!("£{b}")), with(&accounting)] {
        assert_mentions(&assert_same(&data, signed.csv(), ""), &["\"b\" is read without its"]);
    }
    assert_same(&data, with(&|b| format!("{b}\u{a0}€")).joined(";").replace('.', ","), "");
    for odd in ["€3", "0.45"] {
        let mixed = with(&|b| format!("{b}%")).with_cell("b", 7, odd);
        refused(mixed.csv(), "", &["line 9", odd, "not a number in %"]);
    }
    let bands = data.with("band", |i| ["5%", "10%", "none"][i % 3]);
    assert_eq!(fit(bands.csv(), "--predictors band").json["terms"][0][0]["levels"][2], "none");
}

#[test]
fn a_row_of_units_is_skipped() {
    let data = Data::example();
    for units in [
        "kg,cm,mg/dl,,s",
        "[kg],[m],[-],[-],[bushels]",
        ",,%,,",
        "years,m,widgets,kind,mmHg",
        "seeds/ha,eggs,sheep,,",
    ] {
        let text = data.csv().replacen('\n', &format!("\n{units}\n"), 1);
        assert_mentions(&assert_same(&data, &text, ""), &["line 2 is skipped as a row of units"]);
        assert_same(&data, format!("A title\n{text}"), "");
        assert_same(&data, text, "--header-line 1");
    }
    assert_same(
        &data,
        data.csv().replacen('\n', "\ngoats,eggs,sheep,,hens\n", 1),
        "--header-line 1",
    );
    let names = format!("One,title,as,wide,too\n{}", data.csv().replacen("a,b,c", "m,s,g", 1));
    assert_eq!(fit(names, "--method full").selected(0)[..3], ["m", "s", "g"]);
}

#[test]
fn only_numeric_columns_in_use_vote_on_the_decimal_mark() {
    for flags in ["--factor item", "--exclude item", "--predictors price"] {
        refused(case("codes_decide_decimal"), flags, &["2.366 or 2366", "--decimal comma"]);
    }
    fit(case("codes_decide_decimal"), "").mentions(&["(line 2) is read as 2.366"]);
    let settled =
        fit(case("codes_decide_decimal"), "--factor item --decimal comma --predictors item");
    assert_eq!(settled.json["terms"][0][0]["levels"][0], "1.1");
}

#[test]
fn several_answers_are_not_a_fraction() {
    refused(case("several_answers"), "", &["line 3", "\"1,2\"", "--factor", "--decimal by-column"]);
    let levels =
        fit(case("several_answers"), "--factor options").json["terms"][4][0]["levels"].clone();
    assert!(levels.as_array().unwrap().contains(&json!("1,2")), "{levels}");
    let data = Data::example();
    let mixed = data.clone().mapped("b", |b| b.to_string().replace('.', ",")).joined("\t");
    refused(&mixed, "", &["column \"b\"", "--decimal by-column"]);
    assert_same(&data, mixed, "--decimal by-column");
    // No other column disagrees with these commas.
    let among_commas =
        |cells: [&str; 3]| data.clone().with("z", |i| cells[i / 20]).joined(";").replace('.', ",");
    refused(among_commas(["1,2", "3", "2,4"]), "", &["several answers", "--decimal comma"]);
    for fractions in [["1,5", "3", "2,5"], ["1,6", "1,7", "1,8"], ["1,2", "3", "2,1"]] {
        assert!(fit(among_commas(fractions), "--method full").selected(0).contains(&"z"));
    }
}

#[test]
fn missing_codes_are_pointed_out_and_can_be_named() {
    fit(case("missing_code"), "").mentions(&["warning: \"dose\" has -999 in 5 rows", "--na -999"]);
    let data = Data::example();
    let coded =
        data.clone().with_cell("a", 0, "-999.0").with_cell("b", 1, "-99").with_cell("c", 2, "NA");
    assert_same(&data.rows(3..Data::ROWS), coded.csv(), "--na -999,-99");
    let dashes = data.clone().with_cell("a", 0, "-").with_cell("group", 1, "unknown");
    assert_same(&data.rows(2..Data::ROWS), dashes.csv(), "--na -,unknown");
    let both = data.clone().with_cell("a", 0, "99").with_cell("b", 1, "99");
    assert_eq!(fit(both.csv(), "--na A=99").json["dropped_rows"], 1);

    let warns = |value: &dyn Fn(usize) -> usize| {
        fit(data.clone().with("z", value).csv(), "").said.contains("stands for a missing value")
    };
    assert!(warns(&|i| if i % 20 == 0 { 9 } else { 1 + i % 5 }));
    assert!(warns(&|i| if i == 7 { 999 } else { 20 + i }));
    assert!(warns(&|i| if i == 7 { 32_767 } else { 20 + i }));
    assert!(!warns(&|i| 1 + i % 9) && !warns(&|i| 70 + i % 30));
}

#[test]
fn a_label_that_looks_missing() {
    let dropped = fit(case("label_like_missing"), "").mentions(&["\"NA\" (10 rows", "--na site="]);
    assert_eq!(dropped.json["n"], 30);
    for flags in ["--na site=", "--na=", "--na ."] {
        let kept = fit(case("label_like_missing"), flags);
        assert_eq!(kept.json["terms"][0][0]["levels"], json!(["AS", "EU", "NA", "SA"]));
    }
    let ions = Data::example().with("group", |i| ["K", "Na", "Ca", "NA"][i % 4]);
    let sodium = fit(ions.csv(), "--predictors group").json;
    assert_eq!(
        (&sodium["terms"][0][0]["levels"], &sodium["n"]),
        (&json!(["Ca", "K", "Na"]), &json!(45))
    );
}

#[test]
fn a_spreadsheet_s_error_in_text_is_no_label() {
    let data = Data::example().with("c", |i| if i % 9 == 0 { "1" } else { "#DIV/0!" });
    refused(data.csv(), "", &["line 3", "spreadsheet's error", "53 such cells"]);
    refused(Data::example().with_cell("group", 4, "#WERT!").csv(), "", &["line 6", "#WERT!"]);
}

#[test]
fn a_row_of_means_is_refused_and_a_centre_point_is_not() {
    refused(case("means_row"), "", &["line 42", "the means of those above"]);
    let data = Data::example();
    let [a, b, y] = ["a", "b", "y"].map(|name| data.numbers(name).iter().sum::<f64>() / 60.0);
    let means = format!("{a:.2},{b:.2},,,{y:.2}\n");
    refused(data.csv() + &means + "0.5,0.6,,,2.2\n", "--predictors a,b", &["line 62", "means"]);
    refused(data.csv().replacen('\n', &format!("\n{means}"), 1), "--predictors a,b", &["below"]);
    let corner = |i: usize, bit: usize| if i == 32 { 0 } else { (i >> bit & 1) as i32 * 2 - 1 };
    let design =
        (0..5).fold(data.rows(0..33), |own, bit| own.with(&format!("z{bit}"), |i| corner(i, bit)));
    let mean = data.numbers("y")[..32].iter().sum::<f64>() / 32.0;
    let centred = design.with_cell("y", 32, &format!("{mean:.2}"));
    assert_eq!(fit(centred.csv(), "--exclude a,b,c").json["n"], 33);
}

#[test]
fn means_of_unrounded_values_or_in_most_columns_are_found() {
    let data = Data::example();
    let [a, b, c, y] =
        ["a", "b", "c", "y"].map(|name| data.numbers(name).iter().sum::<f64>() / 60.0);
    let shown = ["a", "b", "c", "y"]
        .iter()
        .fold(data.clone(), |own, name| own.mapped(name, |value| format!("{value:.2}")));
    refused(shown.csv() + &format!("{a:.4},{b:.4},{c:.4},low,{y:.4}\n"), "", &["line 62", "means"]);
    fit(data.csv() + &format!("{a:.3},{b:.3},0.9,low,{y:.3}\n"), "")
        .mentions(&["warning: line 62 has the means", "\"a\", \"b\", \"y\""]);
    fit(data.csv() + &format!("{a:.3},{b:.3},{c:.3},,{y:.3}\n"), "")
        .mentions(&["line 62 has the means"]);
    for last in 10..Data::ROWS {
        assert_eq!(fit(shown.rows(0..last).csv(), "--method full").said.find("means"), None);
    }
}

#[test]
fn dates_are_named_and_can_be_used() {
    fit(case("dates"), "").mentions(&["\"visit\" is left out: it holds dates", "--dates days"]);
    refused(case("dates"), "--predictors visit", &["holds dates", "--dates days"]);
    fit(case("clean"), "--dates days").mentions(&["--dates has no effect"]);
    // 1 January 2023 is day 19,358.
    let before = [0, 31, 59, 90, 120, 151, 181];
    let days = |most: usize| Data::example().with("on", |i| 19_358 + before[i % 7] + i % most);
    let spelt = |most: usize, spell: fn(usize, usize) -> String| {
        Data::example().with("on", |i| spell(1 + i % most, 1 + i % 7)).csv()
    };
    assert_same(&days(25), spelt(25, |d, m| format!("2023-{m:02}-{d:02}")), "--dates days");
    assert_same(&days(25), spelt(25, |d, m| format!("{d}.{m}.2023")), "--dates days");
    assert_same(&days(25), spelt(25, |d, m| format!("{m}/{d}/2023")), "--dates days");
    let compact = spelt(25, |d, m| format!("2023{m:02}{d:02}"));
    fit(&compact, "").mentions(&["warning: \"on\"", "look like dates"]);
    assert_same(&days(25), compact, "--dates days");
    let doubtful = spelt(12, |d, m| format!("{m}/{d}/2023"));
    refused(
        &doubtful,
        "--dates days",
        &["\"1/8/2023\" could be 2023-08-01 or 2023-01-08", "--date-order"],
    );
    assert_same(&days(12), doubtful, "--dates days --date-order mdy");
    refused(spelt(25, |d, m| format!("{m}/{d}/23")), "--dates days", &["no century"]);
    let levels =
        fit(spelt(5, |d, m| format!("2023-{m:02}-{d:02}")), "--dates factor --predictors on");
    assert_eq!(levels.json["terms"][0][0]["levels"].as_array().unwrap().len(), 35);
}

#[test]
fn durations_in_text_are_seconds() {
    let seconds = Data::example().with("took", |i| 3600 * (i % 30) + 61 * (i % 7));
    let clock = Data::example().with("took", |i| format!("{}:0{1}:0{1}", i % 30, i % 7));
    assert_mentions(&assert_same(&seconds, clock.csv(), ""), &["\"took\" is read as seconds"]);
}

#[test]
fn identifiers_with_unfamiliar_names() {
    let data = Data::example();
    let first = |name: &str, value: &dyn Fn(usize) -> usize| {
        each_line(&data.csv(), |at, line| match at {
            0 => format!("{name},{line}"),
            _ => format!("{},{line}", value(at)),
        })
    };
    for name in ["SEQN", "lopenr", "Folio"] {
        let said = assert_same(&data, first(name, &|at| 83_732 + at + at / 3), "");
        assert_mentions(&said, &[&format!("\"{name}\" is left out as identifiers")]);
    }
    fit(first("Folio", &|at| 1000 + at * 37 % 61), "")
        .mentions(&["warning: \"Folio\"", "--exclude"]);
    let pay = noise(9, 61);
    for (name, text) in [
        ("year", first("year", &|at| 1950 + at)),
        ("pay", first("pay", &|at| (5e4 + 3e4 * pay[at]) as usize + at)),
    ] {
        let kept = fit(text, "--method full");
        assert!(kept.selected(0)[0] == name && !kept.said.contains("identifier"), "{}", kept.said);
    }
}

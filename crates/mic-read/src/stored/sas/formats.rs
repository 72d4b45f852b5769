//! SAS's display formats, which are all that tells a date or a time from any other number.
//!
//! A user may call a format `DATEGRP` or `TIMEPT`, but not by one of SAS's own names. So only a whole
//! name counts.

use anyhow::Result;

use crate::cell::RawCell;
use crate::dates::DAY;
use crate::stored::sink::Sink;
use crate::stored::values::from_1960;

/// Makes a cell of a number.
pub type Converter = fn(f64) -> RawCell<'static>;

/// Some stems, and the endings that each may have. A `-` is the stem alone.
type Names = &'static [(&'static str, &'static str)];

/// The stems of the formats for dates in a European language.
const LANGUAGES: &str = "AFRDF CATDF CRODF CSYDF DANDF DESDF DEUDF ENGDF ESPDF EURDF FINDF FRADF \
    FRSDF HUNDF ITADF MACDF NLDDF NORDF POLDF PTGDF RUSDF SLODF SVEDF";
const ISO_8601: &str = "B8601 E8601 IS8601 ND8601";

/// The formats of days since 1960.
const DATES: Names = &[
    ("DATE DAY DOWNAME HDATE HEBDATE JULDAY JULIAN MINGUO MONNAME MONTH MONYY NENGO", "-"),
    ("PDJULG PDJULI QTR QTRR WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW", "-"),
    ("WORDDATE WORDDATX YEAR YYMON YYQZ YYWEEKU YYWEEKV YYWEEKW", "-"),
    ("DDMMYY MMDDYY YYMMDD", "- B C D N P S"),
    ("MMYY YYMM YYQ YYQR", "- C D N P S"),
    ("NLDATE NLDATEMD NLDATEYM NLDATEYQ", "- L M S"),
    ("NLDATE", "MN W WN YR YW"),
    (LANGUAGES, "DD DE DN DWN MN MY WDX WKX"),
    (ISO_8601, "DA"),
];

/// The formats of seconds since 1960, some of which show only the day.
const DATE_TIMES: Names = &[
    ("DATEAMPM DATETIME DTDATE DTMONYY DTWEEKV DTWKDATX DTYEAR DTYYQC MDYAMPM", "-"),
    ("NLDATM NLDATMMD NLDATMYM NLDATMYQ", "- L M S"),
    ("NLDATM", "AP DT MN TM TZ W WN WZ YR YW Z"),
    (LANGUAGES, "DT"),
    (ISO_8601, "DN DT DX DZ LX"),
];

/// The formats of seconds since midnight, or of a duration in seconds.
const TIMES: Names =
    &[("HHMM HOUR MMSS NLTIMAP NLTIME TIME TIMEAMPM TOD", "-"), (ISO_8601, "LZ TM TX TZ")];

/// SAS's own formats for numbers, which have no labels.
const NUMBERS: Names = &[
    ("BEST BESTD BESTX BINARY COMMA COMMAX D DOLLAR DOLLARX E EURO EUROX F FLOAT FRACT HEX", "-"),
    ("IB NEGPAREN NUMX PD PERCENT PERCENTN PIB PVALUE RB SSN YEN Z ZD", "-"),
    ("NLMNY NLNUM NLPCT", "- I"),
];

const CONVERTERS: [(Names, Converter); 4] = [
    (DATES, |days| RawCell::Moment(from_1960(days * DAY))),
    (DATE_TIMES, |seconds| RawCell::Moment(from_1960(seconds))),
    (TIMES, RawCell::Duration),
    (NUMBERS, RawCell::Number),
];

fn is_among(name: &str, names: Names) -> bool {
    names.iter().any(|(stems, endings)| {
        let mut rests = stems.split(' ').filter_map(|stem| name.strip_prefix(stem));
        rests.any(|rest| endings.split(' ').any(|ending| ending.trim_matches('-') == rest))
    })
}

/// The converter of a column, with a note if the user defined its format. SAS keeps the labels of
/// such a format in a catalogue, and not in the file.
pub fn converter(column: &str, format: &str, out: &mut dyn Sink) -> Result<Converter> {
    // No name ends in a digit, so digits there are the width and the decimal places.
    let name = format.trim().trim_end_matches(|c: char| c == '.' || c.is_ascii_digit());
    let upper = name.to_uppercase();
    if let Some((_, converter)) = CONVERTERS.iter().find(|(names, _)| is_among(&upper, names)) {
        return Ok(*converter);
    }
    if !name.is_empty() && !name.starts_with('$') {
        out.note(&format!(
            "\"{column}\" has the format {name}, whose labels are not in the file, so its codes are \
             read as numbers unless it is named as a factor"
        ))?;
    }
    Ok(RawCell::Number)
}

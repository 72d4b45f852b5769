//! The formats: how each is recognised, and what decodes it.

use super::sink::Sink;

pub type Decoder = fn(Vec<u8>, &mut dyn Sink) -> anyhow::Result<()>;

pub struct Format {
    /// What messages call such a file, as in "a Stata file".
    pub name: &'static str,
    /// The Cargo feature that has its reader.
    pub(super) feature: &'static str,
    /// Whether a file that starts with these bytes has this format.
    pub(super) starts: fn(&[u8]) -> bool,
    pub(super) decoder: Option<Decoder>,
}

macro_rules! format_of {
    ($name:literal, $feature:literal, $decoder:path, $starts:expr) => {
        Format {
            name: $name,
            feature: $feature,
            starts: $starts,
            #[cfg(feature = $feature)]
            decoder: Some($decoder),
            #[cfg(not(feature = $feature))]
            decoder: None,
        }
    };
}

const SAS7BDAT: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60";

static FORMATS: [Format; 5] = [
    format_of!("a Stata file", "stata", super::stata::decode, |head| {
        // An old file starts with its release, its byte order and a 1.
        head.starts_with(b"<stata_dta>") || matches!(head, [102..=115, 0..=2, 1, ..])
    }),
    format_of!("an SPSS file", "spss", super::spss::decode, |head| {
        matches!(head, [b'$', b'F', b'L', b'2' | b'3', ..])
    }),
    format_of!("a SAS transport file", "sas", super::sas::transport::decode, |head| {
        head.starts_with(b"HEADER RECORD*******LIB")
    }),
    format_of!("a SAS data set", "sas", super::sas::data_set::decode, |head| head
        .starts_with(SAS7BDAT)),
    // A text file's first name may start with PAR1 too.
    format_of!("a Parquet file", "parquet", super::parquet::decode, |head| {
        head.starts_with(b"PAR1")
            && head.iter().take(16).any(|byte| matches!(byte, 0..=8 | 14..=31))
    }),
];

impl Format {
    /// The format of a file that starts with `head`.
    pub fn of(head: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|format| (format.starts)(head))
    }
}

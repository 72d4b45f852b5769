//! Turns a stored file's bytes into text without loss, so that different labels stay different.

use std::borrow::Cow;
use std::cell::Cell;

use anyhow::Result;
use encoding_rs::{DecoderResult, Encoding, ISO_8859_15, REPLACEMENT, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

use super::sink::Sink;
use crate::text::has_other_script;

/// The encoding of a file's text.
#[derive(Clone, Copy)]
pub enum Charset {
    /// One of those that `encoding_rs` reads.
    Standard(&'static Encoding),
    /// A code page of DOS.
    Dos(&'static TableType),
    /// The file does not say, so its text is taken as UTF-8 or Windows-1252 if it looks like either.
    Unstated,
    /// The file names one that cannot be decoded.
    Unsupported,
}

impl Charset {
    /// The encoding with a name such as `UTF-8`, `CP932` or `windows-936`.
    pub fn named(name: &str) -> Self {
        let name = name.trim().to_lowercase();
        let page = ["cp", "ibm", "ms", "windows"].iter().find_map(|prefix| {
            name.strip_prefix(prefix)?.trim_start_matches(['-', '_']).parse().ok()
        });
        page.map_or_else(|| Self::labelled(&name), Self::code_page)
    }

    /// The encoding that Windows knows by this number.
    pub fn code_page(page: u16) -> Self {
        match page {
            874 | 1250..=1258 => Self::labelled(&format!("windows-{page}")),
            932 => Self::labelled("shift_jis"),
            936 | 20936 | 54936 => Self::labelled("gb18030"),
            949 | 51949 => Self::labelled("euc-kr"),
            950 => Self::labelled("big5"),
            819 => Self::Standard(WINDOWS_1252),
            10000 => Self::labelled("macintosh"),
            20127 => Self::Unstated,
            20866 => Self::labelled("koi8-r"),
            20932 | 51932 => Self::labelled("euc-jp"),
            28591..=28606 => Self::labelled(&format!("iso-8859-{}", page - 28590)),
            50220 => Self::labelled("iso-2022-jp"),
            65001 => Self::labelled("utf-8"),
            _ => DECODING_TABLE_CP_MAP.get(&page).map_or(Self::Unsupported, Self::Dos),
        }
    }

    fn labelled(label: &str) -> Self {
        let encoding = Encoding::for_label(label.as_bytes()).filter(|&found| found != REPLACEMENT);
        encoding.map_or(Self::Unsupported, Self::Standard)
    }
}

/// Decodes one file's text. Bytes that cannot be decoded are written as `\x8a`.
pub struct TextDecoder {
    charset: Charset,
    has_escaped: Cell<bool>,
}

impl TextDecoder {
    pub fn new(charset: Charset) -> Self {
        Self { charset, has_escaped: Cell::new(false) }
    }

    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        let plain = bytes.iter().take_while(|byte| is_plain(byte)).count();
        if let Ok(text) = str::from_utf8(bytes)
            && (plain == bytes.len() || self.is_utf8(bytes))
        {
            return text.into();
        }
        let decoded = match self.charset {
            Charset::Standard(encoding) => Some(self.decode_as(encoding, bytes)),
            Charset::Dos(table) => table.decode_string_checked(bytes),
            Charset::Unstated if looks_western(bytes) => Some(self.decode_as(WINDOWS_1252, bytes)),
            Charset::Unstated | Charset::Unsupported => None,
        };
        // What follows is escaped too, since an ASCII letter may be the second half of a character.
        let (start, rest) = bytes.split_at(plain);
        decoded
            .unwrap_or_else(|| String::from_utf8_lossy(start).into_owned() + &self.escape(rest))
            .into()
    }

    /// Decodes text that another crate has read as `carrier`. That must be an encoding with a
    /// character for each byte, such as Windows-1252, so that the bytes can be had back.
    pub fn recode<'a>(&self, text: &'a str, carrier: &'static Encoding) -> Cow<'a, str> {
        match carrier.encode(text).0 {
            Cow::Borrowed(bytes) => self.decode(bytes),
            Cow::Owned(bytes) => self.decode(&bytes).into_owned().into(),
        }
    }

    /// Tells the user if any text could not be decoded.
    pub fn finish(&self, out: &mut dyn Sink) -> Result<()> {
        let cause = match self.charset {
            _ if !self.has_escaped.get() => return Ok(()),
            Charset::Unstated => "the file does not state its encoding",
            Charset::Unsupported => "the file's encoding is not one that is read",
            Charset::Standard(_) | Charset::Dos(_) => "some text is not in the file's encoding",
        };
        out.note(&format!(
            "{cause}, so some bytes are shown by their codes, as in \\x8a; different labels stay \
             different, and a file saved as UTF-8 shows them in full"
        ))
    }

    /// Whether bytes that are valid as UTF-8 are meant as that.
    fn is_utf8(&self, bytes: &[u8]) -> bool {
        match self.charset {
            Charset::Unstated => true,
            // Programs often put UTF-8 into a file that calls itself Western. There, these two bytes
            // would be `Â` and `Ã` before a symbol.
            Charset::Standard(encoding) if [WINDOWS_1252, ISO_8859_15].contains(&encoding) => {
                bytes.iter().any(|byte| matches!(byte, 0xc2 | 0xc3))
            }
            Charset::Standard(encoding) => encoding == encoding_rs::UTF_8,
            Charset::Dos(_) | Charset::Unsupported => false,
        }
    }

    fn decode_as(&self, encoding: &'static Encoding, bytes: &[u8]) -> String {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let (mut text, mut done) = (String::new(), 0);
        loop {
            text.reserve(3 * (bytes.len() - done) + 4);
            let (result, read) =
                decoder.decode_to_string_without_replacement(&bytes[done..], &mut text, true);
            done += read;
            match result {
                DecoderResult::InputEmpty => return text,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, read_since) => {
                    let end = done - usize::from(read_since);
                    text += &self.escape(&bytes[end - usize::from(length)..end]);
                }
            }
        }
    }

    fn escape(&self, bytes: &[u8]) -> String {
        self.has_escaped.set(true);
        Vec::from_iter(bytes.iter().map(|byte| format!("\\x{byte:02x}"))).concat()
    }
}

/// Whether a byte is the same character in every encoding. ISO 2022 switches scripts with the two
/// control characters.
fn is_plain(byte: &u8) -> bool {
    byte.is_ascii() && !matches!(byte, 0x0e | 0x1b)
}

fn looks_western(bytes: &[u8]) -> bool {
    /// Windows-1252 has no character for these, but for `ƒ`. They start many of Shift JIS's.
    const UNUSED: &[u8] = b"\x81\x83\x8d\x8f\x90\x9d";

    !has_other_script(bytes) && !bytes.iter().any(|byte| UNUSED.contains(byte))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn decode(name: &str, bytes: &[u8]) -> String {
        TextDecoder::new(Charset::named(name)).decode(bytes).into_owned()
    }

    /// The bytes are those that Python's codecs give.
    #[test]
    fn a_code_page_is_known_by_each_of_its_names() {
        for name in ["CP932", "windows-932", "MS932", "windows-31j", "Shift_JIS"] {
            assert_eq!(decode(name, b"\x92\x6a"), "男", "{name}");
        }
        assert_eq!(decode("IBM850", b"gr\x94\xe1er"), "größer");
        assert_eq!(decode("ISO-2022-JP", b"\x1b$BCK\x1b(B"), "男");
        assert_eq!(decode("windows-1251", b"\xc2\xb3"), "Ві");
        assert_eq!(decode("ISO-8859-1", "café".as_bytes()), "café");
    }

    #[test]
    fn a_character_that_is_cut_short_leaves_the_others_readable() {
        assert_eq!(decode("CP932", b"\x92\x6a\x8f"), "男\\x8f");
        assert_eq!(decode("UTF-8", b"caf\xe9 \xc3\xa9"), "caf\\xe9 é");
    }

    #[test]
    fn characters_of_an_unsupported_encoding_never_merge() {
        let decoder = TextDecoder::new(Charset::named("EUC-TW"));
        let pairs = (0x81..=0xfe).flat_map(|lead| (0x40..=0xfe).map(move |trail| [lead, trail]));
        let keys = pairs.clone().map(|pair| mic_model::text::fold(&decoder.decode(&pair)));
        assert_eq!(BTreeSet::from_iter(keys).len(), pairs.count());
    }
}

//! Bytes to text: UTF-8, UTF-16 or Windows-1252, with any line ending.

use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::source::Source;
use super::{Result, bad_input, limits};

/// How many bytes are decoded at a time.
pub(crate) const CHUNK: usize = 1 << 20;
const SAVE_AS_UTF8: &str = "save the file as UTF-8";
/// Windows-1252's quotation marks and no-break space.
const QUOTES: &[u8] = b"\x84\x93\x94\xab\xbb\xa0";
/// Its other marks that may follow a word.
const PUNCTUATION: &[u8] = b"\x85\x91\x92\x96\x97\x99\xae\xb2\xb3";

/// Reads a config or a saved model. Every line of the result ends in `\n`.
///
/// # Errors
/// If it cannot be opened, is too large, or is not UTF-8, UTF-16 or Windows-1252.
pub fn read_text(path: &Path) -> Result<String> {
    whole(Source::file(path, limits::DOCUMENT)?)
}

/// As [`read_text`], from the bytes of the file at `path`.
///
/// # Errors
/// As [`read_text`].
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    whole(Source::memory(path, bytes, limits::DOCUMENT)?)
}

fn whole(source: Source) -> Result<String> {
    let (mut reader, mut text) = (TextReader::new(source)?, String::new());
    while reader.append(&mut text, CHUNK)? {}
    Ok(text)
}

/// A file's text, a piece at a time, so that a large file is never held whole.
pub(crate) struct TextReader<'a> {
    source: Source<'a>,
    utf16: Option<Decoder>,
    /// Whether the file is UTF-8, once something other than ASCII has shown it.
    is_utf8: Option<bool>,
    /// What is left over from the last piece.
    pending: Vec<u8>,
    after_return: bool,
    lines_before: usize,
    is_started: bool,
}

impl<'a> TextReader<'a> {
    pub fn new(source: Source<'a>) -> Result<Self> {
        let utf16 = utf16(&source.head).map(Encoding::new_decoder_without_bom_handling);
        if utf16.is_none() && looks_binary(&source.head) {
            let name = &source.name;
            return Err(bad_input!("{name} is not a text file; unpack it, or {SAVE_AS_UTF8}"));
        }
        Ok(Self {
            source,
            utf16,
            is_utf8: None,
            pending: Vec::new(),
            after_return: false,
            lines_before: 0,
            is_started: false,
        })
    }

    /// Appends the text of about `count` more bytes, and says whether there may be more.
    pub fn append(&mut self, text: &mut String, count: usize) -> Result<bool> {
        let has_more = self.source.read(count)?;
        self.take_bytes(has_more)?;
        // A piece ends between words, and so between characters.
        let is_gap = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphabetic();
        let end = match self.pending.iter().rposition(is_gap) {
            _ if !has_more => self.pending.len(),
            gap => gap.map_or(0, |gap| gap + 1),
        };
        let rest = self.pending.split_off(end);
        limits::CELL_BYTES.check(rest.len(), &self.source.name)?;
        let mut piece = std::mem::replace(&mut self.pending, rest);
        self.unify_line_ends(&mut piece);
        let piece = self.decode(piece)?;
        self.lines_before += line_at(piece.as_bytes(), piece.len()) - 1;
        text.push_str(if self.is_started { &piece } else { piece.trim_start_matches('\u{feff}') });
        self.is_started = true;
        Ok(has_more)
    }

    /// Moves what the source has read to `pending`, as UTF-8 if it is UTF-16.
    fn take_bytes(&mut self, has_more: bool) -> Result<()> {
        let Some(decoder) = &mut self.utf16 else {
            self.pending.append(&mut self.source.head);
            return Ok(());
        };
        let mut buffer = vec![0; 2 * self.source.head.len() + 8];
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(&self.source.head, &mut buffer, !has_more);
        self.pending.extend_from_slice(&buffer[..written]);
        self.source.head.clear();
        if result != DecoderResult::InputEmpty {
            let line = self.lines_before + line_at(&self.pending, self.pending.len());
            let name = &self.source.name;
            return Err(bad_input!("{name}, line {line}: damaged UTF-16; {SAVE_AS_UTF8}"));
        }
        Ok(())
    }

    fn unify_line_ends(&mut self, bytes: &mut Vec<u8>) {
        if !self.after_return && !bytes.contains(&b'\r') {
            return;
        }
        bytes.retain_mut(|byte| {
            let keep = !(self.after_return && *byte == b'\n');
            self.after_return = *byte == b'\r';
            if self.after_return {
                *byte = b'\n';
            }
            keep
        });
    }

    /// Decodes what is not UTF-8 as Windows-1252, unless there are signs of some other encoding.
    fn decode(&mut self, piece: Vec<u8>) -> Result<String> {
        let (bytes, fault) = match String::from_utf8(piece) {
            Ok(text) if text.is_ascii() => return Ok(text),
            Ok(text) if *self.is_utf8.get_or_insert(true) => return Ok(text),
            Ok(text) => {
                let first = text.bytes().take_while(u8::is_ascii).count();
                (text.into_bytes(), first)
            }
            Err(error) => {
                let first = error.utf8_error().valid_up_to();
                (error.into_bytes(), first)
            }
        };
        if *self.is_utf8.get_or_insert(false) || has_other_script(&bytes) || has_utf8(&bytes) {
            let (name, line) = (&self.source.name, self.lines_before + line_at(&bytes, fault));
            return Err(bad_input!(
                "{name}, line {line}: the text's encoding is not UTF-8, UTF-16 or Windows-1252 \
                 throughout; {SAVE_AS_UTF8}"
            ));
        }
        Ok(WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned())
    }
}

/// UTF-16 by its byte-order mark, or else by the zero in every other byte of Latin text.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return (encoding != UTF_8 && !head.starts_with(b"\xff\xfe\0\0")).then_some(encoding);
    }
    let zero_only_at = |side: usize| {
        let pairs = head.chunks_exact(2).filter(|pair| pair[side] == 0 && pair[1 - side] != 0);
        pairs.count() > head.len() * 3 / 8
    };
    if zero_only_at(0) { Some(UTF_16BE) } else { zero_only_at(1).then_some(UTF_16LE) }
}

fn looks_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    controls > head.len() / 20 + 1
}

/// Whether the text seems to be in a script that is not Latin. Western words have an accent here and there;
/// other scripts are non-ASCII throughout.
pub(crate) fn has_other_script(bytes: &[u8]) -> bool {
    bytes.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii() && !QUOTES.contains(byte)))
}

/// Whether a character is UTF-8 other than by chance, as Windows-1252's `ß“` is.
fn has_utf8(bytes: &[u8]) -> bool {
    let is_chance = |character: char| {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        // These start the accented letters and the punctuation of Western text in UTF-8.
        !matches!(bytes[0], 0xc2..=0xc5 | 0xe2)
            && bytes[1..].iter().all(|byte| QUOTES.contains(byte) || PUNCTUATION.contains(byte))
    };
    !bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).all(is_chance)
}

fn line_at(bytes: &[u8], position: usize) -> usize {
    1 + bytes[..position].iter().filter(|&&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: impl Into<Vec<u8>>) -> Result<String> {
        super::decode(Path::new("f"), &bytes.into())
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        // Longer than a chunk, so that characters straddle the joins.
        let text = "größe,café\n1,2\n".repeat(90_000);
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            let little: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [little, big, marked.into_bytes()] {
                assert!(decode(bytes).unwrap() == text);
            }
        }
        assert!(decode(WINDOWS_1252.encode(&text).0).unwrap() == text);
    }

    #[test]
    fn line_ends_become_one_kind() {
        assert_eq!(decode("a\r\nb\rc\n\r\nd").unwrap(), "a\nb\nc\n\nd");
    }

    #[test]
    fn a_letter_before_a_closing_quote_is_not_taken_for_utf_8() {
        for text in ["„groß“", "»süß«", "„Maß“ und „Öl“", "«\u{a0}café\u{a0}»", "“é” café…”"]
        {
            assert_eq!(decode(WINDOWS_1252.encode(text).0).unwrap(), text);
        }
    }

    #[test]
    fn encodings_that_are_mixed_far_apart_are_refused() {
        let (utf8, latin, middle) =
            (&b"caf\xc3\xa9\n"[..], &b"caf\xe9\n"[..], b"1\n".repeat(CHUNK));
        for bytes in [[utf8, &middle, latin].concat(), [latin, &middle, utf8].concat()] {
            let message = decode(bytes).unwrap_err().to_string();
            assert!(message.contains(&format!("line {}:", CHUNK + 2)), "{message}");
        }
    }

    #[test]
    fn other_encodings_are_refused_with_their_line() {
        let cyrillic = encoding_rs::WINDOWS_1251.encode("a\nМосква").0;
        assert!(decode(cyrillic).unwrap_err().to_string().contains("line 2"));
        assert!(decode(&b"caf\xc3\xa9\n\ncaf\xe9"[..]).unwrap_err().to_string().contains("line 3"));
        assert!(decode([0; 100]).unwrap_err().to_string().contains("not a text file"));
    }

    #[test]
    fn an_endless_stream_stops_at_the_limit() {
        let source = Source::new("f".into(), Box::new(std::io::repeat(b'1')), limits::DOCUMENT);
        assert!(whole(source.unwrap()).unwrap_err().to_string().contains("limit of 16 MiB"));
    }
}

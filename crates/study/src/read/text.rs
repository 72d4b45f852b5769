//! Bytes to text: UTF-8, UTF-16 or Windows-1252, with any line ending.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Result;
use super::bad_input;
use super::limits::{self, Limit};
use mic_model::Error;

const CHUNK: u64 = 1 << 16;
const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Reads a config or a saved model. Every line of the result ends in `\n`.
pub fn read_text(path: &Path) -> Result<String> {
    Source::file(path, limits::DOCUMENT)?.text()
}

/// As [`read_text`], from the bytes of the file at `path`.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    Source::memory(path, bytes, limits::DOCUMENT)?.text()
}

/// An open file or stream whose first bytes can be looked at.
pub struct Source<'a> {
    pub name: String,
    pub head: Vec<u8>,
    rest: io::Take<Box<dyn Read + 'a>>,
    limit: Limit,
}

impl<'a> Source<'a> {
    pub fn memory(path: &Path, bytes: &'a [u8], limit: Limit) -> Result<Self> {
        Self::new(path.display().to_string(), Box::new(bytes), limit)
    }

    pub fn file(path: &Path, limit: Limit) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        limit.check(file.metadata().map_or(0, |metadata| metadata.len()), &name)?;
        Self::new(name, Box::new(file), limit)
    }

    pub fn new(name: String, reader: Box<dyn Read + 'a>, limit: Limit) -> Result<Self> {
        let mut source = Self { name, head: Vec::new(), rest: reader.take(limit.most + 1), limit };
        source.read(CHUNK)?;
        Ok(source)
    }

    /// Appends up to `count` bytes to `head`.
    fn read(&mut self, count: u64) -> Result<usize> {
        let read = (&mut self.rest).take(count).read_to_end(&mut self.head);
        self.limit.check(self.limit.most + 1 - self.rest.limit(), &self.name)?;
        read.map_err(|error| unreadable(&self.name, &error))
    }

    pub fn bytes(mut self) -> Result<Vec<u8>> {
        self.read(u64::MAX)?;
        Ok(self.head)
    }

    pub fn text(mut self) -> Result<String> {
        let name = self.name.clone();
        let mut bytes = match utf16(&self.head) {
            Some(encoding) => self.transcode(encoding)?,
            None if looks_binary(&self.head) => {
                return Err(bad_input!("{name} is not a text file; unpack it, or {SAVE_AS_UTF8}"));
            }
            None => self.bytes()?,
        };
        unify_line_ends(&mut bytes);
        let mut text = String::from_utf8(bytes).or_else(|error| {
            windows_1252(error.as_bytes(), error.utf8_error().valid_up_to(), &name)
        })?;
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        Ok(text)
    }

    /// To UTF-8 a chunk at a time, so that the file is never held twice.
    fn transcode(&mut self, encoding: &'static Encoding) -> Result<Vec<u8>> {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut buffer = vec![0; 2 * CHUNK as usize];
        let mut bytes = Vec::new();
        loop {
            let last = self.head.is_empty();
            let (result, _, written) =
                decoder.decode_to_utf8_without_replacement(&self.head, &mut buffer, last);
            bytes.extend_from_slice(&buffer[..written]);
            if result != DecoderResult::InputEmpty {
                let (name, line) = (&self.name, line_at(&bytes, bytes.len()));
                return Err(bad_input!("{name}, line {line}: damaged UTF-16; {SAVE_AS_UTF8}"));
            }
            if last {
                return Ok(bytes);
            }
            self.head.clear();
            self.read(CHUNK)?;
        }
    }
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => bad_input!("cannot read {name}: there is no such file"),
        io::ErrorKind::IsADirectory => bad_input!("cannot read {name}: it is a folder"),
        _ => bad_input!("cannot read {name}: {error}"),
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
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|(side, _)| zero_only_at(*side)).map(|e| e.1)
}

fn looks_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    controls > head.len() / 20 + 1
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    if !bytes.contains(&b'\r') {
        return;
    }
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let keep = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        keep
    });
}

/// Decodes what is not UTF-8 as Windows-1252, unless there are signs of some other encoding.
fn windows_1252(bytes: &[u8], first_invalid: usize, name: &str) -> Result<String> {
    // Western words have an accent here and there; other scripts are non-ASCII throughout.
    let foreign = bytes.windows(4).position(|run| run.iter().all(|&b| b > 0x7f && b != 0xa0));
    let mixed = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if foreign.is_some() || mixed {
        let line = line_at(bytes, first_invalid);
        return Err(bad_input!(
            "{name}, line {line}: the text's encoding is not UTF-8, UTF-16 or Windows-1252 \
             throughout; {SAVE_AS_UTF8}"
        ));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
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
        let text = "größe,café\n1,2\n".repeat(9000);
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
    fn other_encodings_are_refused_with_their_line() {
        let cyrillic = encoding_rs::WINDOWS_1251.encode("a\nМосква").0;
        assert!(decode(cyrillic).unwrap_err().to_string().contains("line 2"));
        assert!(decode(&b"caf\xc3\xa9\n\ncaf\xe9"[..]).unwrap_err().to_string().contains("line 3"));
        assert!(decode([0; 100]).unwrap_err().to_string().contains("not a text file"));
    }

    #[test]
    fn an_endless_stream_stops_at_the_limit() {
        let source = Source::new("f".into(), Box::new(io::repeat(b'1')), limits::DOCUMENT);
        assert!(source.unwrap().text().unwrap_err().to_string().contains("limit of 16 MiB"));
    }
}

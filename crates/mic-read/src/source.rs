//! The bytes of a file or a stream, unpacked and held to a limit.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use mic_model::Error;

use super::limits::{self, Limit};
use super::{Result, bad_input};

const HEAD_BYTES: usize = 1 << 16;

const UNPACK: &str = "unpack it, or compress it with gzip";
const FROM_R: &str = "save the table from R with write.csv(table, file)";
/// What is not read: its signature and where that stands, its name, and the way out.
const UNREAD: [(&[u8], usize, &str, &str); 13] = [
    (
        b"\xd0\xcf\x11\xe0",
        0,
        "an old (xls) or password-protected workbook",
        "save it as xlsx or CSV",
    ),
    (b"1AY&SY", 4, "compressed with bzip2", UNPACK),
    (b"\xfd7zXZ\0", 0, "compressed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", 0, "compressed with Zstandard", UNPACK),
    (b"ustar\0", 257, "a tar archive", "unpack it"),
    (b"ustar  \0", 257, "a tar archive", "unpack it"),
    (b"X\n\0\0\0", 0, "an R object (rds)", FROM_R),
    (b"RDX2\n", 0, "an R workspace", FROM_R),
    (b"RDX3\n", 0, "an R workspace", FROM_R),
    (b"ARROW1\0", 0, "an Arrow (Feather) file", "save it as Parquet or CSV"),
    (
        b"**COMPRESSED** ",
        0,
        "a SAS CPORT file",
        "import it with PROC CIMPORT, and use the sas7bdat",
    ),
    (b"SPSS PORT FILE", 46, "an SPSS portable file", "save it as sav"),
    (b"ENCRYPTEDSAV", 8, "an encrypted SPSS file", "save it without a password"),
];

/// An open file or stream whose next bytes can be looked at.
pub(crate) struct Source<'a> {
    pub name: String,
    /// What has been read, and not yet taken.
    pub head: Vec<u8>,
    rest: io::Take<Box<dyn Read + 'a>>,
    limit: Limit,
    is_gzip: bool,
}

impl<'a> Source<'a> {
    /// A data file. The path `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path != Path::new("-") {
            return Self::file(path, limits::BYTES);
        }
        if io::stdin().is_terminal() {
            return Err(bad_input!("\"-\" reads standard input, but nothing is piped into it"));
        }
        Self::new("standard input".into(), Box::new(io::stdin()), limits::BYTES)
    }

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
        let rest = reader.take(limit.most + 1);
        let mut source = Self { name, head: Vec::new(), rest, limit, is_gzip: false };
        source.read(HEAD_BYTES)?;
        Ok(source)
    }

    /// What the file holds once any gzip is undone. Refuses a format that is known and not read.
    pub fn unpacked(mut self) -> Result<Self> {
        if self.head.starts_with(b"\x1f\x8b") {
            let packed = Cursor::new(std::mem::take(&mut self.head)).chain(self.rest);
            let unpacked: Box<dyn Read> = Box::new(MultiGzDecoder::new(packed));
            self.rest = unpacked.take(self.limit.most + 1);
            self.is_gzip = true;
            self.read(HEAD_BYTES)?;
        }
        let has = |mark, at: usize| self.head.get(at..).is_some_and(|rest| rest.starts_with(mark));
        match UNREAD.iter().find(|&&(mark, at, ..)| has(mark, at)) {
            Some((.., what, way_out)) => Err(bad_input!("{} is {what}; {way_out}", self.name)),
            None => Ok(self),
        }
    }

    /// Appends up to `count` bytes to `head`, and says whether there may be more.
    pub fn read(&mut self, count: usize) -> Result<bool> {
        let read = (&mut self.rest).take(count as u64).read_to_end(&mut self.head);
        let (name, so_far) = (&self.name, self.limit.most + 1 - self.rest.limit());
        let what = if self.is_gzip { &format!("{name}, once unpacked,") } else { name };
        self.limit.check(so_far, what)?;
        match read {
            Ok(length) => Ok(length == count),
            Err(error) if self.is_gzip => Err(bad_input!(
                "{name} is a truncated or damaged gzip file ({error}); copy or compress it again"
            )),
            Err(error) => Err(unreadable(name, &error)),
        }
    }

    pub fn bytes(mut self) -> Result<Vec<u8>> {
        self.read(usize::MAX)?;
        Ok(self.head)
    }
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => bad_input!("cannot read {name}: there is no such file"),
        io::ErrorKind::IsADirectory => bad_input!("cannot read {name}: it is a folder"),
        _ => bad_input!("cannot read {name}: {error}"),
    }
}

//! Unpacks Parquet's Zstandard pages in Rust. The parquet crate's own codec needs a C compiler.

use std::io::Read;

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use ruzstd::decoding::StreamingDecoder;

use crate::limits;

/// The pages of a reader that was told that they are not compressed.
pub struct ZstdPages<R>(pub R);

fn unpack(mut page: Page) -> Result<Page> {
    // The second version leaves its levels as they are.
    let (buffer, levels) = match &mut page {
        Page::DataPageV2 { is_compressed: false, .. } => return Ok(page),
        Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
            (buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)
        }
        Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
    };
    let fault = |cause: &dyn ToString| ParquetError::General(cause.to_string());
    let (levels, mut packed) =
        buffer.split_at_checked(levels).ok_or_else(|| fault(&"a page is too short"))?;
    let mut unpacked = levels.to_vec();
    while !packed.is_empty() {
        let frame = StreamingDecoder::new(&mut packed).map_err(|error| fault(&error))?;
        frame.take(limits::BYTES.most + 1).read_to_end(&mut unpacked)?;
        limits::BYTES.check(unpacked.len(), "a page").map_err(|error| fault(&error))?;
    }
    *buffer = unpacked.into();
    Ok(page)
}

impl<R: PageReader> Iterator for ZstdPages<R> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl<R: PageReader> PageReader for ZstdPages<R> {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.0.get_next_page()?.map(unpack).transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}

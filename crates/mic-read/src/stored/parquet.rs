//! Parquet.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::{ColumnChunkMetaData, FileMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use super::wire::{Sender, widened};
use super::zstd::Unpacking;
use crate::cell::RawCell;
use crate::dates::DAY;

const BATCH_ROWS: usize = 256;

/// What a column's whole numbers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// With this many decimal places.
    Decimal(i32),
    Date,
    /// With this many ticks in a second.
    Moment(f64),
    Duration(f64),
}

pub fn decode(bytes: Vec<u8>, out: &mut Sender) -> Result<()> {
    ensure!(bytes.ends_with(b"PAR1"), "it ends too soon, or is encrypted");
    let file = Arc::new(Bytes::from(bytes));
    let about = ParquetMetaDataReader::new().parse_and_finish(&*file)?;
    let pandas = pandas_notes(about.file_metadata());
    let (mut columns, mut unread) = (Vec::new(), Vec::new());
    for (at, column) in about.file_metadata().schema_descr().columns().iter().enumerate() {
        let name = column.path().parts().join(".");
        if let Some(meaning) = meaning(column, &pandas) {
            out.name(if name.starts_with("__index_level_") { "" } else { &name })?;
            columns.push((at, meaning));
        } else {
            unread.push(mic_model::text::quoted(&name));
        }
    }
    if !unread.is_empty() {
        let names = mic_model::text::some_of(unread);
        out.note(&format!(
            "columns of lists and other types that no model takes are skipped: {names}"
        ))?;
    }
    // As each would be in a CSV file from the same program.
    let truths = if pandas.is_null() { ["FALSE", "TRUE"] } else { ["False", "True"] };
    let mut total = 0;
    for group in about.row_groups() {
        let rows = usize::try_from(group.num_rows())?;
        let open = |&(at, meaning): &(usize, Meaning)| {
            Column::open(&file, group.column(at), rows, meaning, truths)
        };
        let mut readers = columns.iter().map(open).collect::<Result<Vec<_>>>()?;
        for start in (0..rows).step_by(BATCH_ROWS).filter(|_| !columns.is_empty()) {
            let count = BATCH_ROWS.min(rows - start);
            let batch =
                readers.iter_mut().map(|own| own.read(count)).collect::<Result<Vec<_>>>()?;
            for row in 0..count {
                batch.iter().try_for_each(|cells| out.cell(&cells[row]))?;
            }
        }
        total += group.num_rows();
    }
    ensure!(total == about.file_metadata().num_rows(), "it has not as many rows as it states");
    Ok(())
}

/// What pandas records of its columns, or null.
fn pandas_notes(file: &FileMetaData) -> Value {
    let entry = file.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "pandas");
    entry.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok()).unwrap_or_default()
}

/// `None` for a column that holds neither numbers nor labels.
fn meaning(column: &ColumnDescriptor, pandas: &Value) -> Option<Meaning> {
    let ticks = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1e3,
        TimeUnit::MICROS => 1e6,
        TimeUnit::NANOS => 1e9,
    };
    Some(match (column.logical_type_ref(), column.converted_type()) {
        _ if column.max_rep_level() > 0 => return None,
        (Some(LogicalType::Timestamp(own)), _) => Meaning::Moment(ticks(&own.unit)),
        (Some(LogicalType::Time(own)), _) => Meaning::Duration(ticks(&own.unit)),
        (Some(LogicalType::Float16 | LogicalType::Uuid), _) => return None,
        (_, ConvertedType::BSON | ConvertedType::INTERVAL) => return None,
        (_, ConvertedType::TIMESTAMP_MILLIS) => Meaning::Moment(1e3),
        (_, ConvertedType::TIMESTAMP_MICROS) => Meaning::Moment(1e6),
        (_, ConvertedType::TIME_MILLIS) => Meaning::Duration(1e3),
        (_, ConvertedType::TIME_MICROS) => Meaning::Duration(1e6),
        (_, ConvertedType::DATE) => Meaning::Date,
        (_, ConvertedType::DECIMAL) => Meaning::Decimal(column.type_scale()),
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Meaning::Unsigned,
        // Parquet has no type for a duration.
        _ => {
            let mut columns = pandas["columns"].as_array().into_iter().flatten();
            let own = columns.find(|own| own["field_name"] == column.name());
            match own.and_then(|own| own["numpy_type"].as_str()?.strip_prefix("timedelta64")) {
                Some("[s]") => Meaning::Duration(1.0),
                Some("[ms]") => Meaning::Duration(1e3),
                Some("[us]") => Meaning::Duration(1e6),
                Some("[ns]") => Meaning::Duration(1e9),
                _ => Meaning::Plain,
            }
        }
    })
}

impl Meaning {
    fn of_whole(self, number: i128) -> RawCell<'static> {
        match self {
            // A code that a double would round stays as it is.
            Self::Plain | Self::Unsigned if number.unsigned_abs() >> f64::MANTISSA_DIGITS > 0 => {
                RawCell::Typed(number.to_string().into())
            }
            Self::Plain | Self::Unsigned => RawCell::Number(number as f64),
            Self::Decimal(places) => {
                format!("{number}e{}", -places).parse().map_or(RawCell::Empty, RawCell::Number)
            }
            Self::Date => RawCell::Moment(number as f64 * DAY),
            Self::Moment(ticks) => RawCell::Moment(seconds(number, ticks)),
            Self::Duration(ticks) => RawCell::Duration(seconds(number, ticks)),
        }
    }

    fn of_bytes(self, bytes: &[u8]) -> RawCell<'static> {
        let Self::Decimal(_) = self else {
            return RawCell::Typed(String::from_utf8_lossy(bytes).into_owned().into());
        };
        let sign = if bytes.first().is_some_and(|first| first >> 7 == 1) { -1 } else { 0 };
        let add = |sum: i128, &byte: &u8| Some(sum.checked_mul(256)? | i128::from(byte));
        bytes
            .iter()
            .try_fold(sign, add)
            .map_or(RawCell::Number(f64::INFINITY), |n| self.of_whole(n))
    }
}

/// Whole seconds stay exact, though their nanoseconds are too many for a double.
fn seconds(count: i128, ticks: f64) -> f64 {
    (count / ticks as i128) as f64 + (count % ticks as i128) as f64 / ticks
}

/// One column of one group of rows.
struct Column {
    reader: ColumnReader,
    /// The definition level of a value that is not null.
    present: i16,
    meaning: Meaning,
    truths: [&'static str; 2],
}

impl Column {
    fn open(
        file: &Arc<Bytes>,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        meaning: Meaning,
        truths: [&'static str; 2],
    ) -> Result<Self> {
        let pages = |chunk| SerializedPageReader::new(file.clone(), chunk, rows, None);
        let pages: Box<dyn PageReader> = match chunk.compression() {
            Compression::ZSTD(_) => {
                let plain = chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED);
                Box::new(Unpacking(pages(&plain.build()?)?))
            }
            Compression::BROTLI(_) | Compression::LZO => {
                bail!("Brotli and LZO are not read; Snappy, Zstandard, gzip and LZ4 are")
            }
            _ => Box::new(pages(chunk)?),
        };
        let reader = get_column_reader(chunk.column_descr_ptr(), pages);
        Ok(Self { reader, present: chunk.column_descr().max_def_level(), meaning, truths })
    }

    /// The next `count` cells.
    fn read(&mut self, count: usize) -> Result<Vec<RawCell<'static>>> {
        let (meaning, truths, wanted) = (self.meaning, self.truths, (count, self.present));
        let is_unsigned = matches!(meaning, Meaning::Unsigned);
        match &mut self.reader {
            ColumnReader::BoolColumnReader(own) => {
                cells(own, wanted, |truth| RawCell::Typed(truths[usize::from(truth)].into()))
            }
            ColumnReader::Int32ColumnReader(own) => cells(own, wanted, |number| {
                meaning.of_whole(if is_unsigned {
                    number.cast_unsigned().into()
                } else {
                    number.into()
                })
            }),
            ColumnReader::Int64ColumnReader(own) => cells(own, wanted, |number| {
                meaning.of_whole(if is_unsigned {
                    number.cast_unsigned().into()
                } else {
                    number.into()
                })
            }),
            ColumnReader::Int96ColumnReader(own) => cells(own, wanted, |moment| {
                Meaning::Moment(1e6).of_whole(moment.to_micros().into())
            }),
            ColumnReader::FloatColumnReader(own) => {
                cells(own, wanted, |x| RawCell::Number(widened(x)))
            }
            ColumnReader::DoubleColumnReader(own) => cells(own, wanted, RawCell::Number),
            ColumnReader::ByteArrayColumnReader(own) => {
                cells(own, wanted, |bytes| meaning.of_bytes(bytes.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(own) => {
                cells(own, wanted, |bytes| meaning.of_bytes(bytes.data()))
            }
        }
    }
}

fn cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    (count, present): (usize, i16),
    convert: impl Fn(T::T) -> RawCell<'static>,
) -> Result<Vec<RawCell<'static>>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (read, ..) = reader.read_records(count, Some(&mut levels), None, &mut values)?;
    ensure!(read == count, "a column ends too soon");
    // A column that cannot be null has no levels.
    levels.resize(count, present);
    let mut values = values.into_iter().map(convert);
    let cell = |level: &i16| if *level == present { values.next() } else { Some(RawCell::Empty) };
    levels.iter().map(cell).collect::<Option<_>>().context("a column ends too soon")
}

//! Parquet.

mod durations;
mod zstd;

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;

use self::durations::Ticks;
use self::zstd::ZstdPages;
use super::charset::{Charset, TextDecoder};
use super::sink::Sink;
use super::values::widen;
use crate::cell::RawCell;
use crate::dates::DAY;

const BATCH_ROWS: usize = 256;

/// What a column's whole numbers or bytes stand for.
#[derive(Clone, Copy)]
enum ValueType {
    Plain,
    Unsigned,
    /// A number with this many decimal places.
    Decimal(i32),
    Date,
    /// A time with this many ticks in a second.
    Moment(f64),
    Duration(f64),
}

pub fn decode(bytes: Vec<u8>, out: &mut dyn Sink) -> Result<()> {
    ensure!(bytes.ends_with(b"PAR1"), "it ends too soon, or is encrypted");
    let file = Arc::new(Bytes::from(bytes));
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&*file)?;
    let durations = durations::ticks(metadata.file_metadata());
    if durations.is_none() {
        out.note(
            "what the writer says of the columns' types cannot be read, so any duration is a count \
             of an unknown unit, and not of seconds",
        )?;
    }
    let durations = durations.unwrap_or_default();
    let (mut columns, mut skipped) = (Vec::new(), Vec::new());
    for (at, column) in metadata.file_metadata().schema_descr().columns().iter().enumerate() {
        let name = column.path().parts().join(".");
        if let Some(value_type) = value_type(column, &durations) {
            out.name(if name.starts_with("__index_level_") { "" } else { &name })?;
            columns.push((at, value_type));
        } else {
            skipped.push(mic_model::text::quoted(&name));
        }
    }
    if !skipped.is_empty() {
        let names = mic_model::text::some_of(skipped);
        out.note(&format!(
            "columns of lists and other types that no model takes are skipped: {names}"
        ))?;
    }
    // Booleans are spelt as they would be in a CSV file from the same program.
    let is_from_pandas = durations::entry(metadata.file_metadata(), durations::PANDAS).is_some();
    let booleans = if is_from_pandas { ["False", "True"] } else { ["FALSE", "TRUE"] };
    let decoder = TextDecoder::new(Charset::Standard(encoding_rs::UTF_8));
    let mut total = 0;
    for group in metadata.row_groups() {
        let rows = usize::try_from(group.num_rows())?;
        let open = |&(at, value_type): &(usize, ValueType)| {
            Column::open(&file, group.column(at), rows, value_type, booleans)
        };
        let mut readers = columns.iter().map(open).collect::<Result<Vec<_>>>()?;
        for start in (0..rows).step_by(BATCH_ROWS).filter(|_| !columns.is_empty()) {
            let count = BATCH_ROWS.min(rows - start);
            let batch = readers.iter_mut().map(|reader| reader.read(count, &decoder));
            let mut batch = batch.collect::<Result<Vec<_>>>()?;
            for row in 0..count {
                for cells in &mut batch {
                    out.cell(std::mem::take(&mut cells[row]))?;
                }
            }
        }
        total += group.num_rows();
    }
    // Some writers leave the file's count at 0, and give only those of the groups.
    let stated = metadata.file_metadata().num_rows();
    ensure!(stated == total || stated == 0, "it has not as many rows as it states");
    decoder.finish(out)
}

/// The type of a column, or `None` for one that holds neither numbers nor labels.
fn value_type(column: &ColumnDescriptor, durations: &Ticks) -> Option<ValueType> {
    let ticks = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1e3,
        TimeUnit::MICROS => 1e6,
        TimeUnit::NANOS => 1e9,
    };
    Some(match (column.logical_type_ref(), column.converted_type()) {
        _ if column.max_rep_level() > 0 => return None,
        (Some(LogicalType::Timestamp(time)), _) => ValueType::Moment(ticks(&time.unit)),
        (Some(LogicalType::Time(time)), _) => ValueType::Duration(ticks(&time.unit)),
        (Some(LogicalType::Float16 | LogicalType::Uuid), _) => return None,
        (_, ConvertedType::BSON | ConvertedType::INTERVAL) => return None,
        (_, ConvertedType::TIMESTAMP_MILLIS) => ValueType::Moment(1e3),
        (_, ConvertedType::TIMESTAMP_MICROS) => ValueType::Moment(1e6),
        (_, ConvertedType::TIME_MILLIS) => ValueType::Duration(1e3),
        (_, ConvertedType::TIME_MICROS) => ValueType::Duration(1e6),
        (_, ConvertedType::DATE) => ValueType::Date,
        (_, ConvertedType::DECIMAL) => ValueType::Decimal(column.type_scale()),
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => ValueType::Unsigned,
        _ => durations
            .get(column.path().parts())
            .copied()
            .map_or(ValueType::Plain, ValueType::Duration),
    })
}

impl ValueType {
    fn integer_cell(self, number: i128) -> RawCell<'static> {
        match self {
            // A code that a double would round stays as it is.
            Self::Plain | Self::Unsigned if number.unsigned_abs() >> f64::MANTISSA_DIGITS > 0 => {
                RawCell::Typed(number.to_string().into())
            }
            Self::Plain | Self::Unsigned => RawCell::Number(number as f64),
            Self::Decimal(places) => {
                format!("{number}e{}", -places).parse().map_or(RawCell::Empty, RawCell::Number)
            }
            // This is NumPy's "not a time".
            Self::Moment(_) | Self::Duration(_) if number == i64::MIN.into() => RawCell::Empty,
            Self::Date => RawCell::Moment(number as f64 * DAY),
            Self::Moment(ticks) => RawCell::Moment(seconds(number, ticks)),
            Self::Duration(ticks) => RawCell::Duration(seconds(number, ticks)),
        }
    }

    fn bytes_cell(self, bytes: &[u8], decoder: &TextDecoder) -> RawCell<'static> {
        let Self::Decimal(_) = self else {
            return RawCell::Typed(decoder.decode(bytes).into_owned().into());
        };
        let sign = if bytes.first().is_some_and(|first| first >> 7 == 1) { -1 } else { 0 };
        let add = |sum: i128, &byte: &u8| Some(sum.checked_mul(256)? | i128::from(byte));
        bytes
            .iter()
            .try_fold(sign, add)
            .map_or(RawCell::Number(f64::INFINITY), |n| self.integer_cell(n))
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
    value_type: ValueType,
    booleans: [&'static str; 2],
}

impl Column {
    fn open(
        file: &Arc<Bytes>,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        value_type: ValueType,
        booleans: [&'static str; 2],
    ) -> Result<Self> {
        // A dictionary comes before the data. Some writers give its place as 0 to say that there is
        // none, or that it is the first of the data's pages.
        let dictionary =
            chunk.dictionary_page_offset().filter(|at| (1..chunk.data_page_offset()).contains(at));
        let pages = |compression| {
            let builder = chunk.clone().into_builder().set_dictionary_page_offset(dictionary);
            let chunk = builder.set_compression(compression).build()?;
            SerializedPageReader::new(file.clone(), &chunk, rows, None)
        };
        let pages: Box<dyn PageReader> = match chunk.compression() {
            Compression::ZSTD(_) => Box::new(ZstdPages(pages(Compression::UNCOMPRESSED)?)),
            Compression::BROTLI(_) | Compression::LZO => {
                bail!("Brotli and LZO are not read; Snappy, Zstandard, gzip and LZ4 are")
            }
            compression => Box::new(pages(compression)?),
        };
        let reader = get_column_reader(chunk.column_descr_ptr(), pages);
        Ok(Self { reader, present: chunk.column_descr().max_def_level(), value_type, booleans })
    }

    /// The next `count` cells.
    fn read(&mut self, count: usize, decoder: &TextDecoder) -> Result<Vec<RawCell<'static>>> {
        let (value_type, booleans, wanted) =
            (self.value_type, self.booleans, (count, self.present));
        let is_unsigned = matches!(value_type, ValueType::Unsigned);
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                cells(reader, wanted, |value| RawCell::Typed(booleans[usize::from(value)].into()))
            }
            ColumnReader::Int32ColumnReader(reader) => cells(reader, wanted, |number| {
                value_type.integer_cell(if is_unsigned {
                    number.cast_unsigned().into()
                } else {
                    number.into()
                })
            }),
            ColumnReader::Int64ColumnReader(reader) => cells(reader, wanted, |number| {
                value_type.integer_cell(if is_unsigned {
                    number.cast_unsigned().into()
                } else {
                    number.into()
                })
            }),
            ColumnReader::Int96ColumnReader(reader) => cells(reader, wanted, |moment| {
                ValueType::Moment(1e6).integer_cell(moment.to_micros().into())
            }),
            ColumnReader::FloatColumnReader(reader) => {
                cells(reader, wanted, |x| RawCell::Number(widen(x)))
            }
            ColumnReader::DoubleColumnReader(reader) => cells(reader, wanted, RawCell::Number),
            ColumnReader::ByteArrayColumnReader(reader) => {
                cells(reader, wanted, |bytes| value_type.bytes_cell(bytes.data(), decoder))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                cells(reader, wanted, |bytes| value_type.bytes_cell(bytes.data(), decoder))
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

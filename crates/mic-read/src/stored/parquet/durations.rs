//! Finds the unit of a duration. Parquet has no type for one, so a writer stores whole numbers of
//! ticks, and gives their unit in metadata of its own.

use std::collections::BTreeMap;

use arrow_ipc::{Field, TimeUnit};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

/// The ticks in a second of each column of durations, by its path in the schema.
pub type Ticks = BTreeMap<Vec<String>, f64>;

const ARROW: &str = "ARROW:schema";
pub const PANDAS: &str = "pandas";
const SPARK: &str = "org.apache.spark.sql.parquet.row.metadata";

/// What a writer has stored under this key.
pub fn entry<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

/// The durations in a file, or `None` if the metadata that would tell cannot be read.
pub fn ticks(file: &FileMetaData) -> Option<Ticks> {
    let mut ticks = Ticks::new();
    // Arrow's schema comes first, since pandas' entry outlives a change of type.
    if let Some(text) = entry(file, ARROW) {
        let bytes = BASE64_STANDARD.decode(text).ok()?;
        // Most writers put a marker and a length before the message.
        let message =
            bytes.strip_prefix(&[0xff; 4]).map_or(Some(&bytes[..]), |rest| rest.get(4..))?;
        let fields = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?.fields()?;
        fields.iter().for_each(|field| add_arrow(field, &[], &mut ticks));
    } else if let Some(text) = entry(file, SPARK) {
        add_spark(&serde_json::from_str(text).ok()?, &[], &mut ticks);
    } else if let Some(text) = entry(file, PANDAS) {
        add_pandas(&serde_json::from_str(text).ok()?, &mut ticks);
    }
    Some(ticks)
}

fn path_of(parents: &[String], name: Option<&str>) -> Vec<String> {
    [parents, &[name.unwrap_or("").to_owned()]].concat()
}

fn add_arrow(field: Field, parents: &[String], ticks: &mut Ticks) {
    let path = path_of(parents, field.name());
    field.children().into_iter().flatten().for_each(|child| add_arrow(child, &path, ticks));
    let in_a_second = match field.type_as_duration().map(|duration| duration.unit()) {
        Some(TimeUnit::SECOND) => 1.0,
        Some(TimeUnit::MILLISECOND) => 1e3,
        Some(TimeUnit::MICROSECOND) => 1e6,
        Some(TimeUnit::NANOSECOND) => 1e9,
        _ => return,
    };
    ticks.insert(path, in_a_second);
}

/// Spark counts every interval of days, hours, minutes or seconds in microseconds.
fn add_spark(data_type: &Value, path: &[String], ticks: &mut Ticks) {
    for field in data_type["fields"].as_array().into_iter().flatten() {
        add_spark(&field["type"], &path_of(path, field["name"].as_str()), ticks);
    }
    let units = data_type.as_str().and_then(|name| name.strip_prefix("interval "));
    if units.is_some_and(|units| !units.starts_with("year") && !units.starts_with("month")) {
        ticks.insert(path.to_vec(), 1e6);
    }
}

fn add_pandas(notes: &Value, ticks: &mut Ticks) {
    for column in notes["columns"].as_array().into_iter().flatten() {
        let in_a_second = match column["numpy_type"].as_str() {
            Some("timedelta64[s]") => 1.0,
            Some("timedelta64[ms]") => 1e3,
            Some("timedelta64[us]") => 1e6,
            Some("timedelta64[ns]") => 1e9,
            _ => continue,
        };
        ticks.insert(path_of(&[], column["field_name"].as_str()), in_a_second);
    }
}

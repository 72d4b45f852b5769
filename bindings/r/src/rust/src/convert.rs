//! R's values as `mic_model`'s, and back. The R code has made all text UTF-8.

use mic_model::{CodedTerm, Column, Columns, Factor, Value, front};
use savvy::{
    ListSexp, NotAvailableValue, NullSexp, OwnedListSexp, OwnedLogicalSexp, OwnedRealSexp,
    OwnedStringSexp, Result, Sexp, StringSexp, TypedSexp, savvy_err,
};
use serde_json::Value as Json;

pub fn names(value: Sexp) -> Result<Vec<String>> {
    Ok(StringSexp::try_from(value)?.iter().map(str::to_owned).collect())
}

/// A term from a list of its label, its variables and its columns.
pub fn coded_term(value: Sexp) -> Result<CodedTerm> {
    let list = ListSexp::try_from(value)?;
    let field = |name| list.get(name).map_or(Ok(Vec::new()), names);
    Ok(CodedTerm::new(field("label")?.concat(), field("variables")?, field("columns")?))
}

/// The value of the option `name`. It is no NA, and any number is a double.
pub fn argument(name: &str, value: Sexp) -> Result<Value> {
    Ok(match value.into_typed() {
        TypedSexp::Logical(flags) if flags.len() == 1 => Value::Flag(flags.iter().all(|flag| flag)),
        TypedSexp::Real(numbers) => match numbers.as_slice() {
            [only] => Value::Number(*only),
            all => Value::Numbers(all.to_vec()),
        },
        TypedSexp::String(texts) => match texts.to_vec()[..] {
            [only] => Value::Text(only.to_owned()),
            _ => Value::Names(names(texts.into())?),
        },
        _ => return Err(savvy_err!("`{name}` must be TRUE, FALSE, numbers or text")),
    })
}

/// From doubles and factors. Any other column is a fault if a model uses it.
pub fn table(columns: &ListSexp) -> Result<Columns> {
    columns.iter().try_fold(Columns::new("the data"), |table, (name, values)| {
        let levels = values.get_attrib("levels")?;
        Ok(match (values.into_typed(), levels) {
            (TypedSexp::Real(numbers), _) => table.with(name, Column::Numbers(numbers.to_vec()))?,
            (TypedSexp::Integer(codes), Some(levels)) => {
                // R counts from 1, and its NA is negative.
                let codes = codes.iter().map(|&code| u32::try_from(code).ok()?.checked_sub(1));
                table.with(name, Column::Labels(Factor::new(names(levels)?, codes.collect())))?
            }
            (TypedSexp::Logical(rows), _) => {
                table.with_unusable(name, rows.len(), "holds neither numbers nor labels")?
            }
            _ => return Err(savvy_err!("\"{name}\" is no column")),
        })
    })
}

pub fn numbers(values: impl Iterator<Item = Option<f64>>) -> Result<Sexp> {
    OwnedRealSexp::try_from_slice(Vec::from_iter(values.map(|own| own.unwrap_or(f64::na()))))?
        .into()
}

/// An array of one type is a vector, and an empty one is an empty list.
pub fn to_r(json: &Json) -> Result<Sexp> {
    let items = match json {
        Json::Null => return Ok(NullSexp.into()),
        Json::Object(entries) => {
            let mut list = OwnedListSexp::new(entries.len(), true)?;
            for (at, (key, value)) in entries.iter().enumerate() {
                // The value is unprotected until it is in the list, and a name allocates.
                list.set_value(at, to_r(value)?)?;
                list.set_name(at, key)?;
            }
            return list.into();
        }
        Json::Array(items) => items.as_slice(),
        _ => std::slice::from_ref(json),
    };
    let all = |test: fn(&Json) -> bool| !items.is_empty() && items.iter().all(test);
    if all(|item| item.is_number() || item.is_null()) {
        numbers(items.iter().map(front::number))
    } else if all(Json::is_string) {
        OwnedStringSexp::try_from_slice(Vec::from_iter(items.iter().filter_map(Json::as_str)))?
            .into()
    } else if all(Json::is_boolean) {
        OwnedLogicalSexp::try_from_slice(Vec::from_iter(items.iter().filter_map(Json::as_bool)))?
            .into()
    } else {
        let mut list = OwnedListSexp::new(items.len(), false)?;
        items.iter().enumerate().try_for_each(|(at, item)| list.set_value(at, to_r(item)?))?;
        list.into()
    }
}

//! Checks a list of columns.

use crate::config::Keys;
use crate::config::Result;

/// Sorts `columns`, which must be distinct and in range.
pub fn check(keys: &Keys, key: &str, columns: &mut [usize], p: usize) -> Result<()> {
    columns.sort_unstable();
    if let Some(column) = columns.last().filter(|&&column| column >= p) {
        let message = format!("`{key}` has column {}, which is not from 1 to p = {p}", column + 1);
        return Err(keys.error(key, message));
    }
    match columns.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(keys.error(key, format!("`{key}` has column {} twice", pair[0] + 1))),
        None => Ok(()),
    }
}

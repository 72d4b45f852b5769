//! Names, lists and numbers as people read them, so that every front words them alike.

mod number;

use unicode_normalization::UnicodeNormalization;

pub(crate) use number::tails;
pub use number::{exact, fixed, p_value, percent, significant};

/// The first few of `items`, for a message.
pub fn some_of<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `count` with its noun, as in "1 row" and "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A cell in quotes, short and free of control characters, for a message.
pub fn quoted(cell: &str) -> String {
    const SHOWN: usize = 40;
    let shown: String =
        cell.chars().take(SHOWN).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if cell.chars().nth(SHOWN).is_some() { "…" } else { "" })
}

/// The one of `known` that `typed` is most likely a slip for, if any is close: at most one letter in
/// three is wrong, or one of the two is the first four letters or more of the other.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let slips = |name: &str| {
        let name = name.to_lowercase();
        let [length, other] = [&typed, &name].map(|text| text.chars().count());
        let slips = strsim::osa_distance(&typed, &name);
        let is_cut_short =
            length.min(other) >= 4 && (name.starts_with(&typed) || typed.starts_with(&name));
        (3 * slips <= length.max(other) || is_cut_short).then_some(slips)
    };
    known
        .into_iter()
        .filter_map(|name| Some((slips(name)?, name)))
        .min_by_key(|(slips, _)| *slips)
        .map(|(_, name)| name)
}

/// A name or label as it is shown: accents composed, and any run of white space one space.
pub fn tidy(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").nfc().collect()
}

/// A name or label as it is compared: letter case, width and a full stop at the end do not count.
pub fn fold(text: &str) -> String {
    let plain = tidy(text).nfkc().collect::<String>().to_lowercase().replace('\u{2019}', "'");
    plain.strip_suffix('.').unwrap_or(&plain).to_owned()
}

/// `text` on one line, without the characters that steer a terminal, reorder the text around them
/// or are forbidden in XML.
pub fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(replace).collect()
}

//! Numbers with a currency or percent sign.

use super::number::Parsed;

/// The first match is taken, so `US$` must come before `S$` and `$`.
const SIGNS: [&str; 60] = [
    "US$", "CA$", "AU$", "NZ$", "HK$", "MX$", "NT$", "R$", "C$", "A$", "S$", "$", "€", "£", "¥",
    "￥", "₹", "₩", "₽", "₺", "₪", "₦", "₱", "฿", "₫", "₴", "¢", "%", "％", "‰", "USD", "EUR",
    "GBP", "CHF", "JPY", "AUD", "BRL", "CAD", "CNY", "CZK", "DKK", "HKD", "HUF", "INR", "KRW",
    "MXN", "NOK", "NZD", "PLN", "SEK", "SGD", "ZAR", "Rs.", "Rs", "kr.", "kr", "zł", "Kč", "円",
    "元",
];

/// The sign and the number of a cell such as `45%`, `12,50 €`, `-$3`, or an accountant's `($3)`.
pub(crate) fn split(cell: &str) -> Option<(&'static str, Parsed)> {
    if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (outer, cell) = unsigned(cell);
    let (sign, bare) = SIGNS.into_iter().find_map(|sign| {
        // Letters straight before a number, as in `CAD2`, make a code.
        let is_apart = |rest: &&str| {
            !sign.ends_with(|c: char| c.is_ascii_alphabetic())
                || rest.starts_with(char::is_whitespace)
        };
        let bare = cell.strip_prefix(sign).filter(is_apart).or_else(|| cell.strip_suffix(sign))?;
        Some((sign, bare.trim()))
    })?;
    let (inner, bare) = unsigned(bare);
    let number = match (outer, inner) {
        _ if bare.starts_with(['-', '+']) => return None,
        (true, true) => return None,
        (false, false) => Parsed::of(bare),
        _ => Parsed::of(&format!("-{bare}")),
    };
    number.is_number().then_some((sign, number))
}

/// Whether a cell has a minus or brackets, and what is left without them or a plus.
fn unsigned(cell: &str) -> (bool, &str) {
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or_else(|| cell.strip_prefix(['-', '\u{2212}', '\u{2013}'])) {
        Some(rest) => (true, rest.trim()),
        None => (false, cell.strip_prefix('+').unwrap_or(cell)),
    }
}

#[cfg(test)]
mod tests {
    use super::{Parsed, split};

    #[test]
    fn a_sign_may_stand_on_either_side() {
        for (cell, sign, value) in [
            ("45%", "%", 45.0),
            ("-45\u{a0}%", "%", -45.0),
            ("$3", "$", 3.0),
            ("-$3", "$", -3.0),
            ("$-3", "$", -3.0),
            ("($3)", "$", -3.0),
            ("$ (3)", "$", -3.0),
            ("Rs. 300", "Rs.", 300.0),
            ("3 US$", "US$", 3.0),
            ("CHF 1'200", "CHF", 1200.0),
        ] {
            assert_eq!(split(cell), Some((sign, Parsed::Plain(value))), "{cell}");
        }
        for cell in ["3", "$", "$3k", "<5%", "10-20%", "$3%", "-$-3", "(3)", "CAD2"] {
            assert_eq!(split(cell), None, "{cell}");
        }
    }
}

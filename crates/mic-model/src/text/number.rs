//! Numbers as people read them. None is ever shown as a negative zero.

/// `value` to `decimals` places, or with an exponent from ten million up.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return not_finite(value);
    }
    if value.abs() >= 1e7 {
        return format!("{value:.3e}");
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(zero) if zero.bytes().all(|digit| matches!(digit, b'0' | b'.')) => zero.to_owned(),
        _ => text,
    }
}

/// `value` to at least `digits` significant digits, with an exponent when it is huge or tiny. For
/// numbers whose scale is unknown, since only zero is shown as zero.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return fixed(value, 0);
    }
    let places = digits.saturating_sub(1);
    let scientific = format!("{value:.places$e}");
    // The exponent after rounding, so that 0.99996 counts as 1.000.
    match scientific.rsplit('e').next().and_then(|exponent| exponent.parse::<isize>().ok()) {
        Some(exponent @ -4..=6) => fixed(value, places.saturating_add_signed(-exponent)),
        _ => scientific,
    }
}

/// The shortest text that reads back as exactly `value`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        fixed(value, 0)
    } else if (1e-5..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// A share as a percentage, such as `97.5%`.
pub fn percent(share: f64) -> String {
    format!("{}%", exact((share * 1e14).round() / 1e12))
}

/// The shares below the limits of an interval of this `level`. They are rounded, as 1 − 0.95 is not quite 0.05.
pub(crate) fn tails(level: f64) -> [f64; 2] {
    [1.0 - level, 1.0 + level].map(|twice| (twice * 0.5e14).round() / 1e14)
}

/// A p-value to four places, or to two digits with an exponent below that.
pub fn p_value(p: f64) -> String {
    match p {
        ..1e-16 => "<1e-16".to_owned(),
        ..1e-4 => format!("{p:.1e}"),
        _ => fixed(p, 4),
    }
}

/// Spelled as R and pandas read them.
fn not_finite(value: f64) -> String {
    let name = match value {
        f64::INFINITY => "Inf",
        f64::NEG_INFINITY => "-Inf",
        _ => "NaN",
    };
    name.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_no_sign() {
        assert_eq!(fixed(-0.0004, 3), "0.000");
        assert_eq!(fixed(-0.0006, 3), "-0.001");
        assert_eq!(significant(-0.0, 4), "0");
        assert_eq!(exact(-0.0), "0");
    }

    #[test]
    fn huge_and_tiny_values_stay_short() {
        assert_eq!(fixed(-1.23456e300, 3), "-1.235e300");
        assert_eq!(significant(1.23456e-12, 4), "1.235e-12");
        assert_eq!(significant(0.00123456, 4), "0.001235");
        assert_eq!(significant(0.99996, 4), "1.000");
        assert_eq!(significant(123456.7, 4), "123457");
        assert_eq!(fixed(f64::NEG_INFINITY, 3), "-Inf");
    }

    #[test]
    fn small_p_values_stay_short() {
        assert_eq!([0.0, 3.14e-7, 0.05].map(p_value), ["<1e-16", "3.1e-7", "0.0500"]);
    }

    #[test]
    fn exact_text_reads_back() {
        for value in [0.1 + 0.2, -1e-300, 5e-324, f64::MAX, 12345.678, 1e16] {
            assert_eq!(exact(value).parse(), Ok(value));
            assert!(exact(value).len() < 25);
        }
    }
}

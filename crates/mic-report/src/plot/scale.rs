//! The range of an axis, and round numbers along it.
//!
//! Plotters' key points do not serve here. They call the system's maths library, whose last bits
//! vary, and give a log axis no tick unless it spans a power of ten.

use super::chart::{Axis, Scale};
use crate::number;

/// A value beyond this counts as infinite, so that no difference of two overflows.
const LARGEST: f64 = 1e300;

/// An axis whose range is settled.
pub struct ScaledAxis<'a> {
    pub axis: &'a Axis,
    /// The ends of the range, as logarithms on a log axis.
    low: f64,
    high: f64,
}

#[derive(Clone, Debug)]
pub struct Tick {
    /// How far along the axis it is, from 0 to 1.
    pub share: f64,
    pub label: String,
}

/// The number `digits` × 10^`exponent`, which unlike an `f64` is exactly round.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i64,
    exponent: i32,
}

impl<'a> ScaledAxis<'a> {
    /// The range that holds `values`, and a share `padding` of it more at each end.
    pub fn new(axis: &'a Axis, values: impl Iterator<Item = f64>, padding: f64) -> Self {
        if let Scale::Categories(names) = &axis.scale {
            return Self { axis, low: -0.5, high: names.len().max(1) as f64 - 0.5 };
        }
        let shown = values.chain(axis.includes.iter().copied()).filter_map(|v| scaled(axis, v));
        let span = shown.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = span.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match axis.scale {
            Scale::Log if high - low < 1e-9 => 0.5,
            _ if size < 1.0 / LARGEST => 1.0,
            _ if high - low < 1e-9 * size => 0.1 * size,
            _ => padding * (high - low),
        };
        Self { axis, low: low - margin, high: high + margin }
    }

    pub fn categories(&self) -> Option<&'a [String]> {
        match &self.axis.scale {
            Scale::Categories(names) => Some(names),
            _ => None,
        }
    }

    /// How far along the axis `value` is, if the axis can show it.
    pub fn share(&self, value: f64) -> Option<f64> {
        let share = (scaled(self.axis, value)? - self.low) / (self.high - self.low);
        (-1e-9..=1.0 + 1e-9).contains(&share).then_some(share)
    }

    /// As [`share`](Self::share), for the end of an interval, which stops at the end of the axis.
    pub fn clamped_share(&self, value: f64) -> Option<f64> {
        let end = if value > 0.0 { 1.0 } else { 0.0 };
        if value.is_nan() { None } else { Some(self.share(value).unwrap_or(end)) }
    }

    /// At most `limit` ticks at round numbers, for a numeric axis.
    pub fn ticks(&self, limit: usize) -> Vec<Tick> {
        let numbers = match self.axis.scale {
            Scale::Log if self.high - self.low > 0.9 => self.decades(limit),
            Scale::Log => {
                evenly_spaced(libm::pow(10.0, self.low), libm::pow(10.0, self.high), limit)
            }
            _ => evenly_spaced(self.low, self.high, limit),
        };
        let plain =
            numbers.iter().all(|number| number.exponent >= -5 && number.value().abs() < 1e6);
        let tick = |number: &Decimal| {
            let label = match (plain, &self.axis.scale) {
                (true, Scale::Log) => number.value().to_string(),
                (true, _) => format!("{:.*}", (-number.exponent).max(0) as usize, number.value()),
                (false, _) => scientific(number.value()),
            };
            Some(Tick { share: self.share(number.value())?, label: label.replace('-', "−") })
        };
        numbers.iter().filter_map(tick).collect()
    }

    fn decades(&self, limit: usize) -> Vec<Decimal> {
        let exponents = self.low.floor() as i32..=self.high.ceil() as i32;
        let within = |multiples: &[i64], every: i32| -> Vec<Decimal> {
            (exponents.clone().filter(|exponent| exponent % every == 0))
                .flat_map(|exponent| {
                    multiples.iter().map(move |&digits| Decimal { digits, exponent })
                })
                .filter(|number| self.share(number.value()).is_some())
                .collect()
        };
        let dense = [&[1, 2, 5][..], &[1, 3]].into_iter().map(|multiples| within(multiples, 1));
        let sparse =
            [1, 2, 3, 5, 10, 20, 50, 100, 200].into_iter().map(|every| within(&[1], every));
        dense.chain(sparse).find(|numbers| numbers.len() <= limit).unwrap_or_default()
    }
}

impl Decimal {
    fn value(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

fn scaled(axis: &Axis, value: f64) -> Option<f64> {
    match axis.scale {
        Scale::Log => (1.0 / LARGEST..LARGEST).contains(&value).then(|| libm::log10(value)),
        _ => (value.abs() < LARGEST).then_some(value),
    }
}

/// The multiples between `low` and `high` of the least round step that has at most `limit`.
fn evenly_spaced(low: f64, high: f64, limit: usize) -> Vec<Decimal> {
    let finest = libm::log10((high - low) / limit as f64).floor().clamp(-320.0, 320.0) as i32;
    let steps =
        (finest..finest + 3).flat_map(|exponent| [1, 2, 5].map(|digits| (digits, exponent)));
    for (digits, exponent) in steps {
        let step = Decimal { digits, exponent }.value();
        let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
        if last - first < limit as f64 {
            let multiples = first as i64..=last as i64;
            return multiples.map(|k| Decimal { digits: k * digits, exponent }).collect();
        }
    }
    Vec::new()
}

/// Writes `value` in the form `2×10⁻⁷`.
fn scientific(value: f64) -> String {
    let text = format!("{value:e}");
    let Some((mantissa, exponent)) = text.split_once('e').filter(|_| value != 0.0) else {
        return "0".to_owned();
    };
    let exponent = number::superscript(exponent);
    if mantissa == "1" { format!("10{exponent}") } else { format!("{mantissa}×10{exponent}") }
}

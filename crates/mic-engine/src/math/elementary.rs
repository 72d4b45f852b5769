//! `exp` and `ln` on eight lanes, good to a few units in the last place.

use std::f64::consts::{LOG2_E, SQRT_2};

use super::lanes::{Isa, Pack};

/// ln 2 in two parts. The first ends in 21 zero bits, so its product with an exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(0x3FE6_2E42_FEE0_0000);
const LN_2_LOW: f64 = f64::from_bits(0x3DEA_39EF_3579_3C76);

/// 2⁵²: adding it rounds a positive number to an integer, which lands in the low bits.
const INTEGER: f64 = 4_503_599_627_370_496.0;
const EXPONENT_BIAS: f64 = 1023.0;

/// eˣ, for |x| ≤ 708.
#[inline(always)]
pub fn exp<I: Isa>(x: Pack<I>) -> Pack<I> {
    // x = k·ln 2 + r with |r| ≤ ½·ln 2; then Taylor's series to r¹², in Estrin's order.
    let biased = x * LOG2_E + (INTEGER + EXPONENT_BIAS);
    let k = biased - (INTEGER + EXPONENT_BIAS);
    let r = x - k * LN_2_HIGH - k * LN_2_LOW;
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (r * (1.0 / 6.0) + 0.5) + r2 * (r * (1.0 / 120.0) + 1.0 / 24.0);
    let middle = (r * (1.0 / 5040.0) + 1.0 / 720.0) + r2 * (r * (1.0 / 362_880.0) + 1.0 / 40_320.0);
    let high = (r * (1.0 / 39_916_800.0) + 1.0 / 3_628_800.0) + r2 * (1.0 / 479_001_600.0);
    (r + r2 * (low + r4 * (middle + r4 * high)) + 1.0) * biased.to_exponent()
}

/// ln x, for positive normal x.
#[inline(always)]
pub fn ln<I: Isa>(x: Pack<I>) -> Pack<I> {
    // x = 2ᵏ·m with m in [1/√2, √2]; then ln m = 2·artanh s, where s = (m − 1)/(m + 1).
    let isa = x.0;
    let mantissa = x.and(isa.splat(f64::from_bits((1 << 52) - 1))).or(isa.splat(1.0));
    let halved = isa.splat(SQRT_2).less(mantissa).and(isa.splat(1.0));
    let k = x.exponent().or(isa.splat(INTEGER)) - (INTEGER + EXPONENT_BIAS) + halved;
    let m = mantissa - mantissa * halved * 0.5;
    let s = (m - 1.0) / (m + 1.0);
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (z * (2.0 / 5.0) + 2.0 / 3.0) + z2 * (z * (2.0 / 9.0) + 2.0 / 7.0);
    let high = (z * (2.0 / 13.0) + 2.0 / 11.0) + z2 * (z * (2.0 / 17.0) + 2.0 / 15.0);
    let series = low + z4 * (high + z4 * (2.0 / 19.0));
    k * LN_2_HIGH + (s * 2.0 + (s * z * series + k * LN_2_LOW))
}

#[cfg(test)]
mod tests {
    use super::super::lanes::{Level, vectorise};
    use super::*;

    fn on_every_level(x: f64) -> [f64; 2] {
        let results: Vec<_> = Level::available()
            .map(|level| {
                vectorise!(level, |isa| {
                    [exp(isa.splat(x)).store()[5], ln(isa.splat(libm::exp(x))).total() / 8.0]
                })
            })
            .collect();
        assert!(results.iter().all(|result| *result == results[0]), "{x}: {results:?}");
        results[0]
    }

    #[test]
    fn every_instruction_set_gives_the_same_accurate_values() {
        for step in -20_000..=20_000 {
            for x in [f64::from(step) * 0.035_39, f64::from(step) * 1.3e-4] {
                let [exponential, logarithm] = on_every_level(x);
                assert!((exponential / libm::exp(x) - 1.0).abs() < 6e-16, "exp {x}");
                let expected = libm::log(libm::exp(x));
                assert!((logarithm - expected).abs() <= 6e-16 * expected.abs(), "ln exp {x}");
            }
        }
    }
}

//! Each dent against the paper's definition of a unit dent function.

use mic_core::Dent;
use proptest::prelude::*;

use crate::{assert_near, seeded};

/// A dent with an `a` in its range.
fn dents() -> impl Strategy<Value = (Dent, f64)> {
    prop_oneof![
        (Just(Dent::Tanh), 0.1..200.0),
        (Just(Dent::WeightElimination), 0.05..5.0),
        (Just(Dent::Mollifier), 0.05..5.0),
        ((1.0..4.0).prop_map(|r| Dent::Truncated { r }), 0.05..5.0),
        (Just(Dent::Scad), 0.05..0.816),
        (Just(Dent::Mcp), 0.05..1.414),
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn is_even_continuous_and_rises_from_0_to_1((dent, a) in dents()) {
        dent.check(a).unwrap();
        prop_assert_eq!((dent.value(0.0, a), dent.value(f64::INFINITY, a)), (0.0, 1.0));
        assert_near(dent.value(1e6, a), 1.0, 1e-9, "the limit");
        let (mut x, mut before) = (1e-4, 0.0);
        while x < 50.0 {
            let w = dent.value(x, a);
            prop_assert_eq!(w, dent.value(-x, a));
            prop_assert!((before..=1.0).contains(&w) && w - before < 0.009, "{} at {}", w, x);
            (x, before) = (x * 1.002, w);
        }
    }

    #[test]
    fn gamma_inverts_beta((dent, a) in dents(), gamma in -3.0..3.0_f64, power in 1..4_u32) {
        assert_near(dent.gamma(dent.beta(gamma, a, power), a, power), gamma, 1e-10, dent);
    }

    #[test]
    fn tanh_and_scad_are_the_printed_formulas(x in 0.0..1.5_f64, a in 0.1..0.8_f64) {
        let expected = libm::tanh(a * x * x);
        assert_near(Dent::Tanh.value(x, a), expected, 1e-14 * expected, "tanh");
        let printed = (2.0 * a * (2.0 - a * a) * x - a * a * a * a - a * a * x * x) / (4.0 * (1.0 - a * a));
        assert_near(Dent::Scad.value(x, a), if x > a { printed } else { a * x }, 1e-12, "SCAD");
    }
}

#[test]
fn a_parameter_out_of_range_is_refused() {
    let bad = [
        (Dent::Tanh, 0.0),
        (Dent::Mollifier, f64::NAN),
        (Dent::Scad, 0.9),
        (Dent::Mcp, 1.5),
        (Dent::Truncated { r: 0.0 }, 1.0),
    ];
    assert!(bad.iter().all(|(dent, a)| dent.check(*a).is_err()));
}

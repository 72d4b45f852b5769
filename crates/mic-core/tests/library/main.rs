//! The public interface, against brute force, reference values and optimality conditions.
#![allow(clippy::unwrap_used)]

mod awkward;
mod dents;
mod glm;
mod reference;
mod solvers;

/// A seeded, quick configuration for property tests.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1607);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

#[track_caller]
fn assert_near(ours: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((ours - expected).abs() <= tolerance, "{what:?}: {ours} against {expected}");
}

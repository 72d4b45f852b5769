//! The `anneal` solver: generalised simulated annealing (Tsallis and Stariolo 1996).
//!
//! A Markov chain starts at γ = the full ML fit. In each iteration:
//!
//! 1. The temperature falls, by [`schedule`].
//! 2. The chain tries p moves of all coordinates, and then one of each. A move is heavy-tailed, and
//!    wraps round the box ([`visits`]).
//! 3. A move that lowers Q is accepted, and one that raises it is accepted by chance ([`allowance`]).
//! 4. If the chain has found a new best point, a quasi-Newton descent polishes it, and the chain goes on
//!    from there.
//!
//! Most moves are rejected, so two bounds on Q reject them before the likelihood is evaluated: one for
//! each coordinate ([`region`]), and one from the quadratic model ([`chain`]). Neither changes which
//! moves are accepted.

mod bounds;
mod chain;
mod constants;
mod quasi_newton;
mod region;
mod visits;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub use self::bounds::{Bounds, hides_a_term};
use self::chain::Chain;
use self::constants::{BOUND, FIRST_TEMPERATURE, LAST_TEMPERATURE, VISITING};
use self::region::AcceptanceRegion;
use self::visits::Visits;
use crate::objective::{Objective, Point};

/// The lowest point found from γ = `estimate`, the full ML fit.
pub fn anneal(
    objective: &mut Objective,
    (estimate, bounds): (&[f64], &Bounds),
    iterations: usize,
    seed: u64,
) -> Point {
    let terms: Vec<_> = (0..objective.candidates.terms.len()).collect();
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut visits = Visits::new(rng.random());
    let mut region = AcceptanceRegion::new(objective, estimate);
    let start = estimate.iter().enumerate().map(|(j, &gamma)| bounds.clamp(j, gamma)).collect();
    let mut best = objective.at_gamma(terms, start);
    let mut chain = Chain::new(objective, &best);
    let mut proposal = best.gamma.clone();
    let dimension = proposal.len();

    for (iteration, (step, temperature)) in schedule().cycle().take(iterations).enumerate() {
        if step == 1.0 && iteration > 0 {
            let gamma =
                (0..dimension).map(|j| bounds.gamma(j, rng.random_range(-BOUND..BOUND))).collect();
            chain = Chain::at(objective, gamma);
        }
        visits.set_temperature(temperature);
        let (mut improved, acceptance) = (iteration == 0, temperature / step);
        for turn in 0..2 * dimension {
            mic_engine::interrupt::check();
            let moved = turn.checked_sub(dimension).map_or(0..dimension, |only| only..only + 1);
            region.cover(chain.value() + allowance(acceptance, 0.0));
            let possible = moved.clone().all(|j| {
                proposal[j] = bounds.gamma(j, visits.propose(bounds.local(j, chain.gamma()[j])));
                region.admits(j, proposal[j])
            });
            if possible
                && chain.attempt(
                    objective.likelihood.as_mut(),
                    moved,
                    &proposal,
                    chain.value() + allowance(acceptance, rng.random()),
                )
                && chain.value() < best.value
            {
                best.gamma.copy_from_slice(chain.gamma());
                (best.value, improved) = (chain.value(), true);
            }
        }
        if improved {
            objective.evaluate(&mut best);
            quasi_newton::descend(objective, bounds, &mut best);
            chain = Chain::new(objective, &best);
        } else if chain.is_stale() {
            chain = Chain::at(objective, chain.gamma().to_vec());
        }
    }
    objective.evaluate(&mut best);
    best
}

/// Each step t with T(t) = T(1)·(2^(q_v − 1) − 1)/((1 + t)^(q_v − 1) − 1), until it is too cold.
fn schedule() -> impl Iterator<Item = (f64, f64)> + Clone {
    let growth = |base: f64| libm::exp((VISITING - 1.0) * libm::log(base)) - 1.0;
    let numerator = FIRST_TEMPERATURE * growth(2.0);
    let steps = (1..).map(f64::from).map(move |step| (step, numerator / growth(1.0 + step)));
    steps.take_while(|&(_, temperature)| temperature >= LAST_TEMPERATURE)
}

/// The most that Q may rise in a move, given a uniform draw.
///
/// With q_a = −5, a rise Δ is accepted with probability (1 − 6·Δ/T)^(1/6). Drawing first turns that
/// into a ceiling, so that an evaluation can stop as soon as it is over.
fn allowance(temperature: f64, uniform: f64) -> f64 {
    let cube = uniform * uniform * uniform;
    temperature * (1.0 - cube * cube) / 6.0
}

#[cfg(test)]
mod tests {
    use mic_engine::Newton;
    use testkit::Cox;

    use super::*;
    use crate::dent::Dent;
    use crate::polish::{FINE, Polisher};
    use crate::reparameterisation::Reparameterisation;
    use crate::search::search;

    /// The chain has no bound to go by here, and evaluates every move.
    #[test]
    fn anneals_a_likelihood_that_is_no_glm() {
        let (cox, candidates) = Cox::random(1);
        let map = Reparameterisation::new(Dent::Tanh, 10.0, 1, 1e-6);
        let mut objective = Objective::new(&cox, &candidates, &map);
        let mut polisher = Polisher::new(&objective);
        let lowest = search(&mut objective, &mut polisher).value;

        let estimate = Newton::new(&cox).fit_afresh(&candidates.all_columns()).0;
        let bounds = Bounds::new(&objective, &estimate);
        let mut point = anneal(&mut objective, (&estimate, &bounds), 1000, 1);
        objective.prune(&mut point, |_| false);
        polisher.polish(&mut objective, &mut point, FINE);
        assert!((point.value - lowest).abs() < 1e-4, "{} against {lowest}", point.value);

        // The value that the chain carries along is Q at its position.
        let mut chain = Chain::at(&mut objective, estimate);
        for (moved, gamma) in [(1..2, 0.2), (0..5, -0.1), (4..5, 0.7)] {
            assert!(chain.attempt(objective.likelihood.as_mut(), moved, &[gamma; 5], f64::MAX));
        }
        let afresh = objective.at_gamma((0..5).collect(), chain.gamma().to_vec());
        assert!((chain.value() - afresh.value).abs() < 1e-9);
    }
}

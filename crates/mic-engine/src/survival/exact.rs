//! The exact likelihood of several events at one time.
//!
//! Given that d of a set's m rows have events, some d have them with a chance that is the product of their risks over
//! B(0, d). Here B(i, k) is the sum of such products over every k of the rows from i on, and by Howard's (1972) recursion
//!
//! B(i, k) = B(i + 1, k) + rᵢ·B(i + 1, k − 1).
//!
//! So the events can be dealt row by row: with k left, row i has one with the chance rᵢ·B(i + 1, k − 1)/B(i, k). The score
//! and the information are the mean and the covariance of that deal, and each takes O(m·d). B itself would overflow, so
//! the recursion is run on the ratios B(i, k)/B(i, k − 1).

/// A row whose η is this far from the d-th largest is certain to have an event, or not to.
const CERTAIN: f64 = 300.0;

/// How the events of one set fall on its rows, at some η.
#[derive(Debug, Clone)]
pub struct Deal {
    events: usize,
    /// At i·d + k: the chance that row i has an event, if k + 1 are left.
    chances: Vec<f64>,
    /// ln B(0, d).
    pub log_total: f64,
}

impl Deal {
    /// Of some `events`, which are at least one, among at least as many rows with these values of `eta`.
    pub fn new(eta: &[f64], events: usize) -> Self {
        let pivot = *eta.to_vec().select_nth_unstable_by(events - 1, |a, b| b.total_cmp(a)).1;
        let (mut chances, mut ratios) = (vec![0.0; eta.len() * events], vec![0.0; events]);
        let mut log_total = events as f64 * pivot;
        for (chances, eta) in chances.chunks_mut(events).zip(eta).rev() {
            let risk = libm::exp((eta - pivot).clamp(-CERTAIN, CERTAIN));
            log_total += (eta - pivot - CERTAIN).max(0.0);
            // The chance that this row has no event if one fewer is left.
            let mut spared = 1.0;
            for (chance, ratio) in chances.iter_mut().zip(&mut ratios) {
                let sum = *ratio + risk;
                (*chance, *ratio, spared) = (risk / sum, sum * spared, *ratio / sum);
            }
        }
        log_total += ratios.into_iter().map(libm::log).sum::<f64>();
        Self { events, chances, log_total }
    }

    /// Each row's chance of an event.
    pub fn expected(&self) -> Vec<f64> {
        let mut left = self.start();
        self.chances.chunks(self.events).map(|chances| deal(&mut left, chances, |_| 0.0)).collect()
    }

    /// The covariance of each row's event with the sum of `values` over the events.
    pub fn covariances(&self, values: &[f64]) -> Vec<f64> {
        let d = self.events;
        // At i·(d + 1) + k: the mean of that sum over the rows from i on, if k events are left.
        let mut ahead = vec![0.0; (values.len() + 1) * (d + 1)];
        for (i, (chances, value)) in self.chances.chunks(d).zip(values).enumerate().rev() {
            let (here, next) = ahead[i * (d + 1)..].split_at_mut(d + 1);
            for (k, chance) in chances.iter().enumerate() {
                here[k + 1] = next[k + 1] + chance * (value + next[k] - next[k + 1]);
            }
        }
        // `behind` is the sum over the rows that have been dealt, less the whole's mean, times the chance in `left`.
        let (mut left, mut behind) = (self.start(), vec![0.0; d]);
        behind[d - 1] = -ahead[d];
        let rows = self.chances.chunks(d).zip(values).zip(ahead.chunks(d + 1).skip(1));
        rows.map(|((chances, value), next)| {
            let future: f64 = (0..d).map(|k| chances[k] * left[k] * next[k]).sum();
            let past = deal(&mut behind, chances, |k| left[k] * value);
            deal(&mut left, chances, |_| 0.0);
            past + future
        })
        .collect()
    }

    /// At k: the chance that k + 1 events are left, before the first row.
    fn start(&self) -> Vec<f64> {
        Vec::from_iter((1..=self.events).map(|left| f64::from(left == self.events)))
    }
}

/// Deals one row. Each of the `amounts` moves to the state with one event fewer by the row's chance of an event, and
/// takes that share of its `gain` along. Returns all that has moved.
fn deal(amounts: &mut [f64], chances: &[f64], gain: impl Fn(usize) -> f64) -> f64 {
    let (mut arriving, mut total) = (0.0, 0.0);
    for (k, (amount, chance)) in amounts.iter_mut().zip(chances).enumerate().rev() {
        let moving = chance * (*amount + gain(k));
        *amount = *amount * (1.0 - chance) + arriving;
        (arriving, total) = (moving, total + moving);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_deal_equals_the_sum_over_every_choice_of_rows() {
        let mut random = Random::new([5; 32]);
        for (m, spread) in (1..9).flat_map(|m| [(m, 3.0), (m, 40.0), (m, 5000.0)]) {
            let eta = Vec::from_iter((0..m).map(|_| spread * random.uniform()));
            let values = Vec::from_iter((0..m).map(|_| random.uniform()));
            for d in 1..=m {
                let sum = |of: &[f64], choice: u32| -> f64 {
                    (0..m).filter(|i| choice >> i & 1 == 1).map(|i| of[i]).sum()
                };
                let choices = || (0..1_u32 << m).filter(|choice| choice.count_ones() as usize == d);
                let most = choices().map(|choice| sum(&eta, choice)).fold(f64::MIN, f64::max);
                let odds = |choice| libm::exp(sum(&eta, choice) - most);
                let total: f64 = choices().map(odds).sum();
                let mean = |of: &dyn Fn(u32) -> f64| {
                    choices().map(|c| odds(c) * of(c)).sum::<f64>() / total
                };

                let deal = Deal::new(&eta, d);
                assert!((deal.log_total - most - libm::log(total)).abs() < 1e-9, "{d} of {m}");
                let (expected, covariances) = (deal.expected(), deal.covariances(&values));
                let centre = mean(&|choice| sum(&values, choice));
                for i in 0..m {
                    let event = |choice: u32| f64::from(choice >> i & 1);
                    assert!((expected[i] - mean(&event)).abs() < 1e-10, "{d} of {m}");
                    let covariance =
                        mean(&|choice| event(choice) * (sum(&values, choice) - centre));
                    assert!((covariances[i] - covariance).abs() < 1e-10, "{d} of {m}");
                }
            }
        }
    }
}

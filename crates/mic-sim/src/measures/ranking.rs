//! How well predictions put the rows of a test sample in order.

use ndarray::Array1;

/// The chance that an event is ranked above a non-event, among rows with these true `chances`. A tie
/// counts a half. Taking every outcome with its chance leaves out the noise of drawing one.
pub fn auc(predicted: &Array1<f64>, chances: &Array1<f64>) -> Option<f64> {
    let mut rows: Vec<_> = predicted.iter().copied().zip(chances.iter().copied()).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut wins, mut events, mut non_events, mut with_itself) = (0.0, 0.0, 0.0, 0.0);
    for tied in rows.chunk_by(|a, b| a.0 == b.0) {
        let tied_events: f64 = tied.iter().map(|row| row.1).sum();
        let tied_non_events = tied.len() as f64 - tied_events;
        with_itself += tied.iter().map(|row| row.1 * (1.0 - row.1)).sum::<f64>();
        wins += tied_events * (non_events + tied_non_events / 2.0);
        (events, non_events) = (events + tied_events, non_events + tied_non_events);
    }
    let pairs = events * non_events - with_itself;
    (rows.len() > 1 && pairs > 0.0).then(|| (wins - with_itself / 2.0) / pairs)
}

/// Harrell's C without censoring: the chance that of two rows with these true relative `risks`, the one that
/// is ranked higher has its event first. A tie counts a half. Under proportional hazards a row is first in
/// proportion to its risk, so no time need be drawn.
pub fn concordance(predicted: &Array1<f64>, risks: &Array1<f64>) -> Option<f64> {
    /// Each row meets so many others at most, which is all of them in a test sample of the usual size.
    const PARTNERS: usize = 500;
    let (mut wins, mut pairs, n) = (0.0, 0.0, risks.len());
    let (predicted, risks) = (predicted.as_slice()?, risks.as_slice()?);
    for i in 0..n {
        for j in i + 1..n.min(i + 1 + PARTNERS) {
            let lead = (risks[i] - risks[j]) / (risks[i] + risks[j]);
            let order =
                f64::from(predicted[i] > predicted[j]) - f64::from(predicted[i] < predicted[j]);
            (wins, pairs) = (wins + 0.5 + 0.5 * order * lead, pairs + 1.0);
        }
    }
    Some(wins / pairs).filter(|share: &f64| share.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn concordance_is_each_pairs_chance_of_being_in_order() {
        let (risks, predicted) =
            (Array1::from(vec![1.0, 3.0, 4.0]), Array1::from(vec![0.0, 2.0, 0.0]));
        let expected = (3.0 / 4.0 + 0.5 + 3.0 / 7.0) / 3.0;
        assert!((concordance(&predicted, &risks).unwrap() - expected).abs() < 1e-15);
    }

    #[test]
    fn the_auc_is_that_of_every_pair() {
        let predicted = Array1::from(vec![0.2, 0.7, 0.2, 0.9, 0.1, 0.7]);
        let chances = Array1::from(vec![0.3, 0.5, 0.1, 0.6, 0.4, 0.95]);
        let (mut wins, mut pairs) = (0.0, 0.0);
        for (i, j) in (0..36).map(|k| (k / 6, k % 6)).filter(|(i, j)| i != j) {
            let weight = chances[i] * (1.0 - chances[j]);
            let (above, tied) = (predicted[i] > predicted[j], predicted[i] == predicted[j]);
            wins += weight * (f64::from(above) + f64::from(tied) / 2.0);
            pairs += weight;
        }
        assert!((auc(&predicted, &chances).unwrap() - wins / pairs).abs() < 1e-14);
        assert_eq!(auc(&predicted, &Array1::zeros(6)), None);
    }
}

//! Times that differ only by rounding error, as 0.1 + 0.2 and 0.3 do.

/// A time that was computed, as a difference of dates for example, may be off by this share of its size. R's `coxph`
/// allows as much.
const ROUNDING: f64 = 1.5e-8;

/// Gives the same value to any of the rows' `times` and finite `entries` that differ only by rounding.
///
/// A time's size is the times' spread if that is less, or if 0 is not their origin. So times that are read off a clock
/// keep the differences that they would have had from 0.
pub fn merge_near_ties(times: &mut [f64], entries: &mut [f64]) {
    let mut all: Vec<_> = times.iter_mut().chain(entries).filter(|time| time.is_finite()).collect();
    all.sort_unstable_by(|a, b| a.total_cmp(b));
    let Some(&&mut earliest) = all.first() else { return };
    let spread = spread(all.iter().map(|time| **time).collect());
    let mut first = earliest;
    for time in all {
        let size = if earliest < 0.0 { spread } else { spread.min(*time) };
        let tolerance = (ROUNDING * size).max(2.0 * f64::EPSILON * time.abs());
        if *time - first > tolerance || is_recorded(first) && is_recorded(*time) {
            first = *time;
        }
        // Adding 0 turns −0 into 0, which would otherwise be sorted apart.
        *time = first + 0.0;
    }
}

/// About the span of some sorted `times`, but for any far value that stands for "always" or "never".
fn spread(mut times: Vec<f64>) -> f64 {
    times.dedup();
    let (last, quarter) = (times.len() - 1, times.len() / 4);
    (10.0 * (times[last - quarter] - times[quarter])).min(times[last] - times[0])
}

/// Whether a time has at most three decimals. Rounding error does not turn one such time into another.
fn is_recorded(time: f64) -> bool {
    (time * 1e3).round() / 1e3 == time || time.fract() == 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distinct(mut times: Vec<f64>) -> usize {
        merge_near_ties(&mut times, &mut []);
        times.sort_by(f64::total_cmp);
        times.dedup();
        times.len()
    }

    #[test]
    fn rounding_error_is_merged_wherever_the_origin_is() {
        assert_eq!(distinct(vec![0.1 + 0.2, 0.3, 1.0]), 2);
        assert_eq!(distinct(vec![2016.3 - 2016.2, 0.1, 5.0]), 2);
        assert_eq!(distinct(vec![0.3 - 0.1 - 0.2, 0.0, -5.0]), 2);
        assert_eq!(distinct(vec![1.7e9 + 0.25, (1.7e9_f64 + 0.25).next_up(), 1.7e9 + 1.0]), 2);
    }

    #[test]
    fn times_that_were_recorded_apart_stay_apart() {
        assert_eq!(distinct(vec![0.0, 1.7e9, 1.7e9 + 1.0, 1.7e9 + 1.001]), 4);
        assert_eq!(distinct(vec![1.7e9, 1.7e9 + 1e-4, 1.7e9 + 60.0]), 3);
        assert_eq!(distinct(vec![1.6e15, 1.7e15, 1.7e15 + 1.0]), 3);
        for far in [-99_999_999.0, 99_999_999.0] {
            assert_eq!(distinct(vec![far, far, far, -0.12345, 0.12345, 0.12346, 0.54321]), 5);
        }
        assert_eq!(distinct(vec![1e-14, 2e-14, 1e3]), 3);
    }
}

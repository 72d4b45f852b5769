//! Times that differ only by rounding error, as 0.1 + 0.2 and 0.3 do.

/// A time that was computed, as a difference of dates for example, may be off by this share of its size. R's `coxph`
/// allows as much.
const ROUNDING: f64 = 1.5e-8;

/// Gives the same value to any of the rows' `times` and finite `entries` that differ only by rounding.
///
/// A time's size is the span of all the times if that is less, or if 0 is not their origin. So times that are read off
/// a clock keep the differences that they would have had from 0.
pub fn merge_near_ties(times: &mut [f64], entries: &mut [f64]) {
    let mut all: Vec<_> = times.iter_mut().chain(entries).filter(|time| time.is_finite()).collect();
    all.sort_unstable_by(|a, b| a.total_cmp(b));
    let (Some(&&mut earliest), Some(&&mut latest)) = (all.first(), all.last()) else { return };
    let span = latest - earliest;
    let mut first = earliest;
    for time in all {
        let size = if earliest < 0.0 { span } else { span.min(*time) };
        let tolerance = (ROUNDING * size).max(2.0 * f64::EPSILON * time.abs());
        if *time - first > tolerance || is_recorded(first) && is_recorded(*time) {
            first = *time;
        }
        // Adding 0 turns −0 into 0, which would otherwise be sorted apart.
        *time = first + 0.0;
    }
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
        assert_eq!(distinct(vec![1e-14, 2e-14, 1e3]), 3);
    }
}

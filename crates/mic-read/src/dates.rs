//! Dates and durations, to and from text.

use chrono::{DateTime, Month, NaiveDate, NaiveTime, Weekday};

use super::options::DateOrder;

pub(crate) const DAY: f64 = 86_400.0;
/// The years of a date whose spelling could be a code's or a number's.
const YEARS: std::ops::Range<u32> = 1900..2100;

/// A cell that is a date, in seconds since the start of 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Date {
    Known(f64),
    /// A date in one order only, such as `13/01/2024`.
    Only(DateOrder, f64),
    Either {
        day_first: f64,
        month_first: f64,
    },
    /// Its year has two digits.
    WithoutCentury,
}

impl Date {
    /// Reads a day such as `2024-01-31`, `31.01.2024`, `1/31/2024`, `31jan2024` or `Jan 31, 2024`,
    /// with any weekday before it and any time after it. A month such as `2024-01` is its first day.
    pub fn of(cell: &str) -> Option<Self> {
        if !(6..=40).contains(&cell.len()) {
            return None;
        }
        let (day, time) = match cell.find(':') {
            Some(colon) => {
                let gap = cell[..colon].rfind([' ', 'T'])?;
                (&cell[..gap], time_of_day(&cell[gap + 1..])?)
            }
            None => (cell, 0.0),
        };
        let is_alike = |a: &u8, b: &u8| {
            a.is_ascii_digit() && b.is_ascii_digit()
                || a.is_ascii_alphabetic() && b.is_ascii_alphabetic()
        };
        let is_gap = |part: &&[u8]| matches!(part, [b'-' | b'/' | b'.' | b',' | b' ']);
        let mut parts = day.as_bytes().chunk_by(is_alike).filter(|part| !is_gap(part));
        let mut next = || str::from_utf8(parts.next()?).ok();
        let first = next()?;
        let a = if first.parse::<Weekday>().is_ok() { next()? } else { first };
        let b = next()?;
        let Some(c) = next() else { return Self::of_month(day, a, b) };
        if next().is_some() || day.contains(',') && !day.contains(' ') {
            return None;
        }
        let on = |year, month, day| Some(midnight(year, month, day)? + time);
        if a.len() == 4 && a.parse::<u16>().is_ok() {
            return on(a, b, c).map(Self::Known);
        }
        let year = match c.len() {
            2 if c.parse::<u8>().is_ok() => "2000",
            4 => c,
            _ => return None,
        };
        let is_named = [a, b].iter().any(|part| part.parse::<u8>().is_err());
        Some(match (on(year, b, a), on(year, a, b)) {
            (None, None) => return None,
            _ if c.len() == 2 => Self::WithoutCentury,
            (Some(date), None) | (None, Some(date)) if is_named => Self::Known(date),
            (Some(date), None) => Self::Only(DateOrder::DayFirst, date),
            (None, Some(date)) => Self::Only(DateOrder::MonthFirst, date),
            (Some(one), Some(other)) if one == other => Self::Known(one),
            (Some(day_first), Some(month_first)) => Self::Either { day_first, month_first },
        })
    }

    /// A `text` of two parts, such as `2024-01` or `Jan 2024`.
    fn of_month(text: &str, a: &str, b: &str) -> Option<Self> {
        let (year, month) = match a.parse::<Month>() {
            Ok(_) if b.len() == 2 && b.parse::<u8>().is_ok() => return Some(Self::WithoutCentury),
            Ok(_) => (b, a),
            Err(_) if text.len() == 7 && text.contains('-') => (a, b),
            Err(_) => return None,
        };
        let is_recent = year.parse().is_ok_and(|year| YEARS.contains(&year));
        midnight(year, month, "1").filter(|_| is_recent).map(Self::Known)
    }

    /// A number such as 20240131.
    #[inline]
    pub fn of_number(number: f64) -> Option<Self> {
        let digits = number as u32;
        if !YEARS.contains(&(digits / 10_000)) || f64::from(digits) != number {
            return None;
        }
        let day =
            NaiveDate::from_ymd_opt((digits / 10_000) as i32, digits / 100 % 100, digits % 100)?;
        Some(Self::Known(seconds_at(day)))
    }

    /// The date in that order, if it is one.
    pub fn value(self, order: Option<DateOrder>) -> Option<f64> {
        match self {
            Self::Known(date) => Some(date),
            Self::Only(needed, date) => (Some(needed) == order).then_some(date),
            Self::Either { day_first, month_first } => {
                Some(if order? == DateOrder::DayFirst { day_first } else { month_first })
            }
            Self::WithoutCentury => None,
        }
    }
}

fn midnight(year: &str, month: &str, day: &str) -> Option<f64> {
    let named = || month.parse::<Month>().ok().map(|month| month.number_from_month());
    let month = month.parse().ok().or_else(named)?;
    seconds_at(NaiveDate::from_ymd_opt(year.parse().ok()?, month, day.parse().ok()?)?).into()
}

/// The start of a day, in seconds since the start of 1970.
pub(crate) fn seconds_at(day: NaiveDate) -> f64 {
    day.and_time(NaiveTime::MIN).and_utc().timestamp() as f64
}

/// The seconds in `h:mm` or `h:mm:ss`.
pub(crate) fn clock(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let (hours, minutes, seconds) = (parts.next()?, parts.next()?, parts.next().unwrap_or("00"));
    let sixtieths = |part: &str| {
        let is_padded = part.bytes().take_while(u8::is_ascii_digit).count() == 2;
        part.parse().ok().filter(|&value: &f64| is_padded && value < 60.0)
    };
    let hours = hours.parse::<u32>().ok().filter(|_| parts.next().is_none())?;
    Some(3600.0 * f64::from(hours) + 60.0 * sixtieths(minutes)? + sixtieths(seconds)?)
}

/// The seconds since midnight in UTC, if the time has a zone, of `13:05`, `1:05 PM` or `13:05:00+01:00`.
fn time_of_day(text: &str) -> Option<f64> {
    let end =
        text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len());
    let (time, half_day) = (clock(&text[..end])?, DAY / 2.0);
    let zone = |hours: &str| match hours.len() {
        2 => clock(&format!("{hours}:00")),
        4 => clock(&format!("{}:{}", hours.get(..2)?, hours.get(2..)?)),
        _ => clock(hours),
    };
    match text[end..].trim() {
        "" | "Z" | "UTC" | "GMT" => Some(time),
        "AM" | "am" => Some(time % half_day),
        "PM" | "pm" => Some(time % half_day + half_day),
        other => match other.split_at_checked(1)? {
            ("+", hours) => Some(time - zone(hours)?),
            ("-", hours) => Some(time + zone(hours)?),
            _ => None,
        },
    }
}

/// The seconds in `1:30:00`, or in pandas' `2 days 01:30:00`. `1:30` could be minutes or hours.
pub(crate) fn duration(cell: &str) -> Option<f64> {
    if cell.bytes().filter(|&byte| byte == b':').count() != 2 {
        return None;
    }
    match cell.split_once(" days ") {
        Some((days, time)) => Some(f64::from(days.parse::<i32>().ok()?) * DAY + clock(time)?),
        None => cell.strip_prefix('-').map_or_else(|| clock(cell), |time| Some(-clock(time)?)),
    }
}

/// As ISO 8601 has it, without the time at midnight.
pub(crate) fn moment_text(seconds: f64) -> String {
    match DateTime::from_timestamp_millis((seconds * 1e3).round() as i64) {
        Some(moment) if seconds % DAY == 0.0 => moment.date_naive().to_string(),
        Some(moment) => moment.naive_utc().to_string(),
        None => format!("{seconds:e} s from 1970"),
    }
}

pub(crate) fn duration_text(seconds: f64) -> String {
    let (sign, millis) =
        (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
    let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    let fraction =
        if millis % 1000 == 0 { String::new() } else { format!(".{:03}", millis % 1000) };
    format!("{sign}{hours:02}:{minutes:02}:{seconds:02}{fraction}")
}

#[cfg(test)]
mod tests {
    use super::DateOrder::{DayFirst, MonthFirst};
    use super::*;

    /// `date -ud 2024-01-31 +%s`
    const JANUARY_31: f64 = 1_706_659_200.0;

    #[test]
    fn dates_in_each_spelling() {
        for cell in [
            "2024-01-31",
            "2024/1/31",
            "31jan2024",
            "31-Jan-2024",
            "January 31, 2024",
            "Wed, 31 Jan 2024",
        ] {
            assert_eq!(Date::of(cell), Some(Date::Known(JANUARY_31)), "{cell}");
        }
        for time in [" 13:30", "T13:30:00Z", " 1:30 PM", "T14:30:00.0+01:00", " 08:30:00-0500"] {
            let found = Date::of(&format!("2024-01-31{time}"));
            assert_eq!(found, Some(Date::Known(JANUARY_31 + 13.5 * 3600.0)), "{time}");
        }
        assert_eq!(Date::of("31.01.2024"), Some(Date::Only(DayFirst, JANUARY_31)));
        assert_eq!(Date::of("1/31/2024"), Some(Date::Only(MonthFirst, JANUARY_31)));
        let [day_first, month_first] = [JANUARY_31 + DAY, JANUARY_31 - 29.0 * DAY];
        assert_eq!(Date::of("01/02/2024"), Some(Date::Either { day_first, month_first }));
        assert_eq!(Date::of_number(20_240_131.0), Some(Date::Known(JANUARY_31)));
        for cell in ["2024-02", "Feb 2024"] {
            assert_eq!(Date::of(cell), Some(Date::Known(JANUARY_31 + DAY)), "{cell}");
        }
        assert_eq!(Date::of("31/01/24"), Some(Date::WithoutCentury));
        for cell in
            ["2023-02-29", "2024-13", "1000-10", "1,2,10", "10.0.0.1", "12:30:15", "né le 1 mai"]
        {
            assert_eq!(Date::of(cell), None, "{cell}");
        }
    }

    #[test]
    fn durations_need_their_seconds() {
        assert_eq!(duration("26:03:04.5"), Some(93_784.5));
        assert_eq!(duration("-1 days +23:00:00"), Some(-3600.0));
        assert_eq!(duration(&duration_text(-93_784.5)), Some(-93_784.5));
        assert_eq!([duration("1:30"), duration("1:2:1"), duration("1:75:00")], [None; 3]);
    }
}

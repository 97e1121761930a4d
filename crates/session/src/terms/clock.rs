//! Times of day as people write them, such as `16:00`, `4:15 PM EST` and `19:59:02+00:00`.

use std::fmt;

/// Zones with a fixed offset from UTC, in hours. Names such as ET and IST have several offsets, and are not listed.
const ZONES: [(&str, i32); 19] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("msk", 3),
    ("hkt", 8),
    ("sgt", 8),
    ("jst", 9),
    ("kst", 9),
    ("edt", -4),
    ("est", -5),
    ("cdt", -5),
    ("cst", -6),
    ("mdt", -6),
    ("mst", -7),
    ("pdt", -7),
    ("pst", -8),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TimeOfDay {
    /// The seconds since midnight.
    seconds: i32,
    /// The seconds by which the clock is ahead of UTC, if the text names a zone.
    offset: Option<i32>,
}

impl TimeOfDay {
    pub const MIDNIGHT: Self = Self { seconds: 0, offset: None };

    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len());
        let (digits, suffix) = text.split_at(end);
        let whole_seconds = digits.split('.').next()?;
        let fields: Vec<u8> = whole_seconds.split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
        let [hour, minute, second] = match fields[..] {
            [hour, minute] if whole_seconds == digits => [hour, minute, 0].map(i32::from),
            [hour, minute, second] => [hour, minute, second].map(i32::from),
            _ => return None,
        };
        let suffix = suffix.replace(['.', '(', ')'], "");
        let suffix = suffix.trim();
        let (hour, zone) = match suffix.split_at_checked(2) {
            Some(("am", zone)) if hour <= 12 => (hour % 12, zone),
            Some(("pm", zone)) if hour <= 12 => (hour % 12 + 12, zone),
            _ => (hour, suffix),
        };
        let seconds = 3600 * hour + 60 * minute + second;
        let offset = match zone.find(['+', '-']) {
            Some(sign) => Some(numeric_offset(&zone[sign..])?),
            None if zone.chars().all(|c| c.is_alphabetic() || c.is_whitespace() || "/_".contains(c)) => {
                ZONES.iter().find(|(name, _)| *name == zone.trim()).map(|(_, hours)| 3600 * hours)
            }
            None => return None,
        };
        (minute < 60 && second < 60 && seconds <= 24 * 3600).then_some(Self { seconds, offset })
    }

    pub fn is_midnight(self) -> bool {
        self.seconds == 0
    }

    pub fn has_zone(self) -> bool {
        self.offset.is_some()
    }

    pub fn seconds_until(self, later: Self) -> i32 {
        let shift = self.offset.zip(later.offset).map_or(0, |(own, other)| own - other);
        later.seconds - self.seconds + shift
    }
}

/// Parses `+01:00`, `-0500` or `+8` into seconds.
fn numeric_offset(text: &str) -> Option<i32> {
    let digits: String =
        text[1..].chars().take_while(|c| c.is_ascii_digit() || *c == ':').filter(|c| *c != ':').collect();
    let value = i32::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() > 2 { value / 100 * 60 + value % 100 } else { value * 60 };
    (minutes <= 14 * 60).then_some(if text.starts_with('-') { -60 * minutes } else { 60 * minutes })
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.seconds / 3600, self.seconds / 60 % 60)?;
        if self.seconds % 60 != 0 {
            write!(f, ":{:02}", self.seconds % 60)?;
        }
        self.offset.map_or(Ok(()), |offset| {
            let sign = if offset < 0 { '-' } else { '+' };
            write!(f, "{sign}{:02}:{:02}", offset.abs() / 3600, offset.abs() / 60 % 60)
        })
    }
}

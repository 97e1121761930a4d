//! Option symbols: the standard XYZ280317P00045000, and the brokers' short XYZ280317P45.

use crate::Side;
use treelab_session::dates::{self, Timestamp};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Symbol {
    pub expiry: Timestamp,
    pub side: Side,
    pub strike: f64,
}

impl Symbol {
    pub fn parse(cell: &str) -> Option<Self> {
        let cell = Some(cell.trim()).filter(|cell| cell.len() <= 40 && cell.is_ascii())?;
        let (start, strike) = cell.split_at(cell.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').len());
        let (start, letter) = start.split_at_checked(start.len().checked_sub(1)?)?;
        let (root, date) = start.split_at_checked(start.len().checked_sub(6)?)?;
        let side = match letter {
            "C" | "c" => Side::Call,
            "P" | "p" => Side::Put,
            _ => return None,
        };
        // The standard form gives thousandths, in eight digits.
        let unit = if strike.len() == 8 && !strike.contains('.') { 1000.0 } else { 1.0 };
        let expiry =
            dates::from_yymmdd(date.parse().ok()?).filter(|_| root.contains(|c: char| c.is_ascii_alphabetic()))?;
        Some(Self { expiry: expiry.into(), side, strike: strike.parse::<f64>().ok()? / unit })
    }
}

//! Exact amounts of money.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};
use std::str::FromStr;

use crate::text::narrow;

/// The most digits before the decimal point, which keeps any sum of amounts far from overflowing.
const MAX_WHOLE_DIGITS: usize = 9;

/// An amount in hundredths of the library's currency. Its arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Money(pub i64);

impl Money {
    pub const ZERO: Self = Self(0);

    pub fn times(self, count: i64) -> Self {
        Self(self.0.saturating_mul(count))
    }

    /// Parses a price as a record or a spreadsheet gives it, such as `$12.95`, `12,95 EUR` or `Rs. 1,200`.
    pub fn from_price(text: &str) -> Option<Self> {
        let text = narrow(text);
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (before, number) = text.split_at(text.find(is_digit)?);
        // A `#` starts a spreadsheet's error, such as `#DIV/0!`.
        if before.contains(['-', '#']) {
            return None;
        }
        let number = number.trim_end_matches(|letter| !is_digit(letter));
        let is_bare_fraction = before.strip_suffix(['.', ',']).is_some_and(|it| !it.ends_with(char::is_alphabetic));
        let (whole, fraction) = match number.rsplit_once(['.', ',']) {
            None if is_bare_fraction => ("0", number),
            Some((whole, fraction)) if fraction.len() != 3 => (whole, fraction),
            _ => (number, "0"),
        };
        format!("{}.{fraction}", whole.replace(['.', ',', ' ', '\'', '\u{a0}'], "")).parse().ok()
    }
}

impl FromStr for Money {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        let hundredths = fraction.trim_end_matches('0');
        if !is_number(whole) || !is_number(fraction) || whole.len() > MAX_WHOLE_DIGITS || hundredths.len() > 2 {
            return Err("an amount has no sign, up to nine digits and up to two decimals, such as \"1.50\"");
        }
        format!("{whole}{hundredths:0<2}").parse().map(Self).map_err(|_| "the amount is too large")
    }
}

impl fmt::Display for Money {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let magnitude = self.0.unsigned_abs();
        write!(out, "{sign}{}.{:02}", magnitude / 100, magnitude % 100)
    }
}

impl Add for Money {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Money {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Money {
    type Output = Self;

    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl AddAssign for Money {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Money {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_exact_or_refused() {
        for (text, hundredths) in [("0", 0), ("1.5", 150), ("0.05", 5), ("4.000", 400)] {
            assert_eq!(text.parse(), Ok(Money(hundredths)));
        }
        for text in ["", "-1", "+1", "1.", ".5", "0.001", "1e3", "1,50", " 1", "1234567890", "１"] {
            assert!(text.parse::<Money>().is_err(), "{text}");
        }
        assert_eq!(Money(-5).to_string(), "-0.05");
    }

    #[test]
    fn a_price_is_read_as_people_write_it() {
        for (text, hundredths) in [
            ("$12.95", 1295),
            ("12,95 EUR", 1295),
            ("Rs. 1,200", 120_000),
            ("1.200,50", 120_050),
            ("$.50", 50),
            ("５．５０", 550),
        ] {
            assert_eq!(Money::from_price(text), Some(Money(hundredths)), "{text}");
        }
        for text in ["gift", "-3.00", "2 for 5.00", "#DIV/0!"] {
            assert_eq!(Money::from_price(text), None, "{text}");
        }
    }
}

//! The text of a cell, as a person would type it.

use calamine::Data;

/// Excel's serial numbers for the years 1900 to 9999. A smaller number is a time of day.
const DATE_SERIALS: std::ops::Range<f64> = 1.0..2_958_466.0;

/// Returns the text of a cell. A number is padded with zeros to `width` digits.
pub fn text(value: &Data, width: usize) -> String {
    match value {
        Data::Int(integer) => format!("{integer:0width$}"),
        Data::Float(float) => format!("{:0>width$}", number(*float)),
        Data::DateTime(date) if date.is_datetime() && DATE_SERIALS.contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            moment(&format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
        }
        Data::DateTime(time) => number(time.as_f64()),
        Data::DateTimeIso(timestamp) => moment(timestamp),
        other => other.to_string(),
    }
}

/// Formats a number. A spreadsheet keeps 15 digits, so a longer number is shown as rounded: `9.91000E+17`.
pub fn number(value: f64) -> String {
    if value.abs() < 1e15 {
        let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
        rounded.to_string()
    } else {
        format!("{value:.5E}").replace('E', "E+")
    }
}

/// Returns the date of an ISO 8601 timestamp, and its time unless that is midnight, as in a cell with only a date.
pub fn moment(timestamp: &str) -> String {
    let (date, time) = timestamp.split_once('T').unwrap_or((timestamp, ""));
    let time = time.split('.').next().unwrap_or_default();
    if time.is_empty() || time.starts_with("00:00:00") { date.to_owned() } else { format!("{date} {time}") }
}

/// Returns the number of digits in a number format such as `00000000`, and 0 for any other format.
pub fn padded_width(format_code: &[u8]) -> usize {
    let is_padded = (2..=30).contains(&format_code.len()) && format_code.iter().all(|&digit| digit == b'0');
    if is_padded { format_code.len() } else { 0 }
}

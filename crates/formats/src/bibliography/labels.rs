//! Finds the numbers, keys or bullets that mark the entries of a list.

use super::lines::Line;

const BULLETS: [char; 8] = ['•', '●', '▪', '◦', '■', '‣', '*', '\u{f0b7}'];
/// How many numbers in a row a list may leave out.
const MAX_SKIPPED: usize = 2;
/// A list whose labels mark fewer than one line in this many has labels only by chance.
const MAX_LINES_PER_LABEL: usize = 12;
/// How many lines may come before the first label, such as a title or the end of an entry from the page before.
const MAX_LEADING_LINES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// `[12]`
    Brackets,
    /// `(12)` or `12)`
    Parenthesis,
    /// `12.`
    Stop,
    /// `12`
    Bare,
}

/// Returns for each line its text after the label, if it starts an entry. Returns `None` if the list has no labels.
pub fn starts<'a>(lines: &[Line<'a>]) -> Option<Vec<Option<&'a str>>> {
    let count = |starts: &[Option<&str>]| starts.iter().flatten().count();
    let is_list = |starts: &Vec<Option<&str>>| {
        let first = starts.iter().position(Option::is_some).unwrap_or(usize::MAX);
        let begins_list = first == 0 || first <= MAX_LEADING_LINES && count(starts) >= 3;
        begins_list && count(starts) * MAX_LINES_PER_LABEL >= lines.len() && (count(starts) > 1 || lines.len() <= 4)
    };
    let keyed: Vec<Option<&str>> = lines.iter().map(|line| after_key(line.text)).collect();
    // A note such as `[Online]` may begin a line too, but not the first.
    let mut readings = Vec::from_iter(Some(keyed).filter(|starts| starts.first().is_some_and(Option::is_some)));
    readings.push(lines.iter().map(|line| after_bullet(line.text)).collect());
    // One bare number is as likely to begin a title.
    readings.extend(Some(numbered(lines, Style::Bare)).filter(|starts| count(starts) > 1));
    readings.extend([Style::Stop, Style::Parenthesis, Style::Brackets].map(|style| numbered(lines, style)));
    readings.into_iter().filter(is_list).max_by_key(|starts| count(starts))
}

/// Follows the numbers of one style. A number that is out of turn belongs to the text, as a volume's does.
fn numbered<'a>(lines: &[Line<'a>], style: Style) -> Vec<Option<&'a str>> {
    let labels: Vec<Option<(usize, &str)>> = lines.iter().map(|line| split_number(line.text, style)).collect();
    let mut starts = vec![None; lines.len()];
    let mut previous: Option<usize> = None;
    for (index, label) in labels.iter().enumerate() {
        let Some((number, rest)) = *label else { continue };
        let coming = || labels[index + 1..].iter().flatten().take(3).map(|(number, _)| *number);
        let is_followed = coming().next() == Some(number + 1);
        let is_label = match previous {
            None => index == 0 || is_followed,
            // Of two lines with the number that is due, one that has nothing else is the end of a range of pages.
            Some(previous) if number == previous + 1 => !rest.is_empty() || coming().next() != Some(number),
            Some(previous) if coming().any(|it| it == previous + 1) => false,
            // Columns may be copied out of order, and a chapter may count from 1 again.
            Some(previous) => {
                let skips = (previous + 2..=previous + 1 + MAX_SKIPPED).contains(&number);
                is_followed || skips && style != Style::Bare && !rest.is_empty()
            }
        };
        if is_label {
            starts[index] = Some(rest);
            previous = Some(number);
        }
    }
    starts
}

fn split_number(line: &str, style: Style) -> Option<(usize, &str)> {
    let line = match style {
        Style::Brackets => line.strip_prefix('[')?.trim_start(),
        Style::Parenthesis => line.strip_prefix('(').unwrap_or(line),
        Style::Stop | Style::Bare => line,
    };
    let (digits, rest) = line.split_at(line.find(|it: char| !it.is_ascii_digit()).unwrap_or(line.len()));
    let rest = match style {
        Style::Brackets => rest.trim_start().strip_prefix(']')?.trim_start_matches('.'),
        Style::Parenthesis => rest.strip_prefix(')').filter(|rest| !rest.starts_with([',', ':', '.', ';']))?,
        Style::Stop => rest.trim_start().strip_prefix('.').filter(|it| !it.starts_with(char::is_numeric))?,
        Style::Bare => {
            Some(rest).filter(|rest| rest.is_empty() || rest.trim_start().starts_with(char::is_alphabetic))?
        }
    };
    // Four digits are a year, except in square brackets.
    let max_digits = if style == Style::Brackets { 4 } else { 3 };
    (digits.len() <= max_digits).then_some((digits.parse().ok()?, rest.trim_start()))
}

/// Removes a key such as `[Mar90]`.
fn after_key(line: &str) -> Option<&str> {
    let (key, rest) = line.strip_prefix('[')?.split_once(']')?;
    let is_key = key.len() <= 40 && key.starts_with(char::is_alphabetic) && !key.contains(['/', ':']);
    let rest = rest.trim_start();
    let is_followed_by_name = rest.starts_with(char::is_alphabetic) && !rest.starts_with("Available");
    (is_key && (is_followed_by_name || key.contains(char::is_numeric))).then_some(rest)
}

fn after_bullet(line: &str) -> Option<&str> {
    let rest = line.strip_prefix(BULLETS).or_else(|| line.strip_prefix("- ")).or_else(|| line.strip_prefix("– "))?;
    Some(rest.trim_start())
}

//! Reads identifiers and years, which a spreadsheet may have treated as quantities.

use std::collections::BTreeSet;

use super::Column;
use super::row::{Row, whole_number};
use crate::marc::mapping::drop_repeats;
use crate::text::excerpt;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::narrow;
use stemma_model::year_range::YearRange;

const SCHEMES: [(Column, Scheme); 5] = [
    (Column::Isbn, Scheme::Isbn),
    (Column::Issn, Scheme::Issn),
    (Column::Doi, Scheme::Doi),
    (Column::Lccn, Scheme::Lccn),
    (Column::Oclc, Scheme::Oclc),
];

pub fn identifiers(row: &Row, warnings: &mut Vec<String>) -> Vec<Identifier> {
    let mut identifiers = Vec::new();
    let mut rounded = Vec::new();
    for (column, scheme) in SCHEMES {
        let cells: Vec<_> = row.all(column).map(narrow).collect();
        for text in cells.iter().flat_map(|cell| listed(scheme, cell)) {
            match parse_scientific(text) {
                Some((digits, length)) if digits.len() < length => {
                    rounded.push((column, scheme, excerpt(text), digits))
                }
                Some((digits, _)) => identifiers.extend(identifier(column, scheme, &digits, warnings)),
                None => identifiers.extend(identifier(column, scheme, whole_number(text), warnings)),
            }
        }
    }
    let whole: BTreeSet<_> =
        identifiers.iter().filter(|read| read.valid).map(|read| (read.scheme, read.value.as_str())).collect();
    for (column, scheme, text, digits) in &rounded {
        let scheme = *scheme;
        // Nothing is lost if another cell has the whole number. The last digit is the rounded one.
        let exact_digits = &digits[..digits.len() - 1];
        let mut next = whole.range((scheme, exact_digits)..);
        if !next.next().is_some_and(|(of, value)| *of == scheme && value.starts_with(exact_digits)) {
            warnings
                .push(format!("column {} has {text}, which a spreadsheet has rounded, and is left out", column.name()));
        }
    }
    drop_repeats(&mut identifiers, |identifier| &identifier.value);
    identifiers
}

/// Splits a cell into its numbers. A DOI may contain any of the separators, and a decimal comma separates nothing.
fn listed(scheme: Scheme, cell: &str) -> Vec<&str> {
    if scheme == Scheme::Doi || parse_scientific(cell).is_some() {
        return vec![cell];
    }
    let is_whole = |word: &str| Identifier::new(scheme, word).is_some_and(|identifier| identifier.valid);
    let parts = cell.split([';', ',', '|', '\n']).map(|part| part.trim_matches([' ', '[', ']', '\'', '"']));
    let words = |part| {
        let words: Vec<_> = str::split_whitespace(part).collect();
        if words.iter().copied().all(is_whole) { words } else { vec![part] }
    };
    parts.flat_map(words).collect()
}

/// Returns the digits that are left in `9.78044E+12`, and how many the number had.
fn parse_scientific(text: &str) -> Option<(String, usize)> {
    let (mantissa, exponent) = text.split_once(['E', 'e'])?;
    let digits = mantissa.replacen(['.', ','], "", 1);
    let length = usize::from(exponent.strip_prefix('+').unwrap_or(exponent).parse::<u8>().ok()?) + 1;
    (!digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit())).then_some((digits, length))
}

fn identifier(column: Column, scheme: Scheme, text: &str, warnings: &mut Vec<String>) -> Option<Identifier> {
    let name = column.name();
    if let Some((restored, identifier)) = with_leading_zeros(scheme, text) {
        warnings.push(format!("column {name} has {text}, which has lost its leading zeros and is read as {restored}"));
        return Some(identifier);
    }
    let identifier = Identifier::new(scheme, text);
    if text.contains(char::is_numeric) && !identifier.as_ref().is_some_and(|read| read.valid) {
        let text = excerpt(text);
        let outcome = if identifier.is_some() { "kept as mistyped" } else { "left out" };
        warnings
            .push(format!("column {name} has \"{text}\", which is no valid {} and is {outcome}", name.to_uppercase()));
    }
    identifier
}

/// Returns the number with up to three zeros put back, if its check digit then agrees.
fn with_leading_zeros(scheme: Scheme, text: &str) -> Option<(String, Identifier)> {
    let length = match scheme {
        Scheme::Isbn => 10,
        Scheme::Issn => 8,
        _ => return None,
    };
    let is_short = (length - 3..length).contains(&text.len()) && text.bytes().all(|digit| digit.is_ascii_digit());
    let restored = is_short.then(|| format!("{text:0>length$}"))?;
    let identifier = Identifier::new(scheme, &restored).filter(|identifier| identifier.valid)?;
    Some((restored, identifier))
}

pub fn year(row: &Row, column: Column, warnings: &mut Vec<String>) -> Option<YearRange> {
    let text = row.known(column)?;
    let is_month = |month: &str| month.len() == 2 && ("01"..="12").contains(&month);
    let date = match text.split_once('-') {
        Some(("", year)) if whole_number(year).parse::<u16>().is_ok() => {
            YearRange::parse(&format!("{} BCE", whole_number(year)))
        }
        // In a catalog record, `2003-05` would be a range of years.
        Some((year, month)) if is_month(month) => {
            YearRange::parse(year).map(|date| YearRange { text: text.into(), ..date })
        }
        _ => YearRange::parse(whole_number(text)),
    };
    date.or_else(|| {
        let quoted = excerpt(text);
        warnings.push(format!("column {} has \"{quoted}\", which gives no year", column.name()));
        Some(YearRange { text: text.to_owned(), earliest: None, latest: None })
    })
}

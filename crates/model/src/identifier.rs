//! Parses, validates and normalizes standard numbers such as ISBNs and DOIs.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::text::narrow;

/// A kind of identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scheme {
    Isbn,
    Issn,
    Doi,
    Lccn,
    Oclc,
    Ismn,
    Ean,
    Upc,
    PublisherNumber,
    ReportNumber,
}

impl Scheme {
    /// Returns the scheme's name. Names are stored, so they must never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Isbn => "isbn",
            Self::Issn => "issn",
            Self::Doi => "doi",
            Self::Lccn => "lccn",
            Self::Oclc => "oclc",
            Self::Ismn => "ismn",
            Self::Ean => "ean",
            Self::Upc => "upc",
            Self::PublisherNumber => "publisher_number",
            Self::ReportNumber => "report_number",
        }
    }

    /// Returns the prefixes that may name the scheme before a number. Of two that start alike, the longer is first.
    fn prefixes(self) -> &'static [&'static str] {
        match self {
            Self::Isbn => &["urn:isbn", "isbn-13", "isbn-10", "isbn13:", "isbn13 ", "isbn10:", "isbn10 ", "isbn"],
            Self::Issn => &["urn:issn", "portal.issn.org/resource/issn/", "issn-l", "e-issn", "eissn", "issn"],
            Self::Doi => &["doi.org/", "dx.doi.org/", "info:doi/", "urn:doi", "doi"],
            Self::Lccn => &["lccn.loc.gov/", "info:lccn/", "(dlc)", "lccn"],
            Self::Oclc => &[
                "worldcat.org/oclc/",
                "search.worldcat.org/oclc/",
                "search.worldcat.org/title/",
                "info:oclcnum/",
                "(ocolc)",
                "(oclc)",
                "ocolc",
                "oclc number",
                "oclc no.",
                "oclc",
                "ocm",
                "ocn",
                "on",
            ],
            Self::Ismn => &["ismn"],
            Self::Ean => &["ean"],
            Self::Upc => &["upc"],
            Self::PublisherNumber | Self::ReportNumber => &[],
        }
    }

    /// Removes all prefixes of this scheme from the start of a text.
    fn strip_prefixes(self, mut text: &str) -> &str {
        loop {
            let bare = strip_any_prefix(text, &["https://", "http://"])
                .map_or(text, |address| strip_any_prefix(address, &["www."]).unwrap_or(address));
            match strip_any_prefix(bare, self.prefixes()) {
                Some(rest) => text = rest.trim_start_matches([' ', ':', '#']),
                None => return text,
            }
        }
    }
}

/// A normalized identifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Identifier {
    pub scheme: Scheme,
    /// The number, with no prefix. An ISBN has 13 digits, an ISSN has its hyphen, and a DOI is in lower case.
    pub value: String,
    /// Whether the number is neither canceled nor mistyped. An invalid one can be searched for, but never groups
    /// editions.
    #[serde(default = "valid_by_default", skip_serializing_if = "Clone::clone")]
    pub valid: bool,
    /// What the number belongs to, such as `pbk.` or `v. 2`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub qualifier: Option<String>,
}

fn valid_by_default() -> bool {
    true
}

impl Identifier {
    /// Parses a number of a known scheme. Returns `None` if the text holds nothing like one.
    pub fn new(scheme: Scheme, text: &str) -> Option<Identifier> {
        Self::read(scheme, &narrow(text)).map(|(identifier, _)| identifier)
    }

    /// Returns each ISBN, ISSN, DOI, LCCN or OCLC number that the whole of a typed text could be, likeliest first.
    ///
    /// A number of the right shape with a wrong check digit is last, since a catalog may hold it as mistyped.
    pub fn readings(text: &str) -> Vec<Identifier> {
        const SCHEMES: [Scheme; 5] = [Scheme::Doi, Scheme::Isbn, Scheme::Issn, Scheme::Lccn, Scheme::Oclc];
        let text = narrow(text);
        let text = text.trim();
        let named = SCHEMES.into_iter().find(|scheme| scheme.strip_prefixes(text).len() < text.len());
        let digits = text.bytes().filter(|byte| byte.is_ascii_digit() || byte.eq_ignore_ascii_case(&b'x')).count();
        let mut readings: Vec<_> = SCHEMES
            .into_iter()
            .filter(|scheme| named.is_none_or(|named| named == *scheme))
            .filter_map(|scheme| Self::read(scheme, text))
            .filter(|(_, rest)| rest.is_empty() || rest.starts_with('(') && rest.ends_with(')'))
            .map(|(identifier, _)| Identifier { qualifier: None, ..identifier })
            .filter(|read| read.valid || named.is_some() && read.scheme != Scheme::Oclc || read.has_standard_length())
            .collect();
        // Nine digits are more often an OCLC number than a book number of the 1960s.
        readings.sort_by_key(|read| (!read.valid, read.scheme == Scheme::Isbn && digits == 9));
        readings
    }

    fn has_standard_length(&self) -> bool {
        matches!((self.scheme, self.value.len()), (Scheme::Isbn, 10 | 13))
            || self.scheme == Scheme::Issn && self.value.contains('-')
    }

    /// Returns the identifier at the start of a text, and the text that follows it.
    fn read(scheme: Scheme, text: &str) -> Option<(Identifier, &str)> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || is_direction_mark(letter));
        let bare = scheme.strip_prefixes(text);
        let prefix = &text[..text.len() - bare.len()];
        let Parsed { value, valid, rest } = match scheme {
            Scheme::Isbn => parse_digits(bare, isbn)?,
            Scheme::Issn => {
                let mut parsed = parse_digits(bare, issn)?;
                if parsed.value.len() == 8 {
                    parsed.value.insert(4, '-');
                }
                parsed
            }
            Scheme::Ismn => match bare.strip_prefix(['M', 'm']) {
                Some(old) => parse_digits(old.trim_start_matches(['-', ' ']), |digits| ismn(&format!("9790{digits}")))?,
                None => parse_digits(bare, ismn)?,
            },
            Scheme::Ean => parse_digits(bare, |digits| trade_number(digits, 13))?,
            Scheme::Upc => parse_digits(bare, |digits| trade_number(digits, 12))?,
            Scheme::Doi => doi(prefix, bare)?,
            Scheme::Lccn => lccn(bare)?,
            Scheme::Oclc => oclc(prefix, bare)?,
            Scheme::PublisherNumber | Scheme::ReportNumber => free_text(bare)?,
        };
        let rest = rest.trim().trim_end_matches([' ', ':', ';', ',']);
        let rest = if rest == "." || rest.ends_with(").") { &rest[..rest.len() - 1] } else { rest };
        let qualifier = rest.replace(") (", " ; ").replace(['(', ')'], "");
        let qualifier = Some(qualifier.trim_matches([' ', ':', ';', ',']).to_owned()).filter(|words| !words.is_empty());
        Some((Identifier { scheme, value, valid, qualifier }, rest))
    }
}

/// Returns the web address that resolves a DOI.
pub fn doi_address(doi: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'(').remove(b')').remove(b':');
    format!("https://doi.org/{}", utf8_percent_encode(doi, ESCAPED))
}

/// A number that was parsed from the start of a text.
struct Parsed<'a> {
    value: String,
    valid: bool,
    /// The text after the number.
    rest: &'a str,
}

fn strip_any_prefix<'a>(text: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| {
        let (start, rest) = text.split_at_checked(prefix.len())?;
        start.eq_ignore_ascii_case(prefix).then_some(rest)
    })
}

fn is_direction_mark(letter: char) -> bool {
    matches!(letter, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}')
}

/// Parses digits that may be written in groups. The longest run of whole groups that `normalize` accepts is the number.
fn parse_digits(text: &str, normalize: impl Fn(&str) -> Option<String>) -> Option<Parsed<'_>> {
    const MIN_DIGITS: usize = 5;
    const MAX_DIGITS: usize = 20;
    let mut digits = String::new();
    let mut word_ends = Vec::new();
    let mut end = 0;
    for (at, letter) in text.char_indices() {
        match letter {
            _ if digits.ends_with('X') || digits.len() == MAX_DIGITS => break,
            '0'..='9' => digits.push(letter),
            'x' | 'X' if !text[at + 1..].starts_with(char::is_alphabetic) => digits.push('X'),
            ' ' | '\u{a0}' => {
                word_ends.push((digits.len(), end));
                continue;
            }
            '-' | '\u{2010}'..='\u{2015}' | '\u{2212}' | 'ー' if !digits.is_empty() => continue,
            _ => break,
        }
        end = at + 1;
    }
    word_ends.push((digits.len(), end));
    // The first groups of a mistyped number may pass a check by chance, so one of full length is never cut.
    let may_cut = !matches!(digits.len(), 10 | 13);
    for &(count, end) in word_ends.iter().rev().filter(|(count, _)| may_cut || *count == digits.len()) {
        if let Some(value) = normalize(&digits[..count]) {
            return Some(Parsed { value, valid: true, rest: &text[end..] });
        }
    }
    (digits.len() >= MIN_DIGITS).then(|| Parsed { value: digits, valid: false, rest: &text[end..] })
}

/// Verifies the check digit of a ten-digit ISBN or an ISSN. One repeated digit would pass, but is only ever a
/// placeholder.
fn passes_modulus_11(digits: &str) -> bool {
    let value = |digit: u8| if digit == b'X' { 10 } else { usize::from(digit - b'0') };
    let sum: usize = digits.bytes().rev().zip(1..).map(|(digit, weight)| value(digit) * weight).sum();
    sum.is_multiple_of(11) && digits.bytes().any(|digit| Some(digit) != digits.bytes().next())
}

fn with_check_digit(stem: &str) -> String {
    let weighted = stem.bytes().rev().zip([3, 1].into_iter().cycle());
    let sum: usize = weighted.map(|(digit, weight)| usize::from(digit - b'0') * weight).sum();
    format!("{stem}{}", (10 - sum % 10) % 10)
}

/// Returns an EAN or UPC of the given length, if its check digit is right.
fn trade_number(digits: &str, length: usize) -> Option<String> {
    let stem = digits.get(..length - 1).filter(|stem| !stem.trim_start_matches('0').is_empty())?;
    Some(with_check_digit(stem)).filter(|number| number == digits)
}

fn isbn(digits: &str) -> Option<String> {
    match digits.len() {
        // A Standard Book Number is an ISBN without its leading zero.
        9 => isbn(&format!("0{digits}")),
        10 => passes_modulus_11(digits).then(|| with_check_digit(&format!("978{}", &digits[..9]))),
        _ if digits.starts_with("978") || digits.starts_with("979") => trade_number(digits, 13),
        _ => None,
    }
}

fn issn(digits: &str) -> Option<String> {
    (digits.len() == 8 && passes_modulus_11(digits)).then(|| digits.to_owned())
}

fn ismn(digits: &str) -> Option<String> {
    trade_number(digits, 13).filter(|number| number.starts_with("9790"))
}

fn doi(prefix: &str, text: &str) -> Option<Parsed<'static>> {
    let is_url = prefix.contains('.');
    let decoded = if is_url { percent_decode_str(text).decode_utf8_lossy() } else { text.into() };
    // A period after a DOI belongs to the sentence.
    let value = decoded.trim_end_matches(['.', ',', ' ']).to_lowercase();
    let (registrant, suffix) = value.strip_prefix("10.")?.split_once('/')?;
    let valid = registrant.len() >= 4
        && registrant.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && !suffix.is_empty()
        && !suffix.contains(|letter: char| letter.is_whitespace() || letter.is_control());
    Some(Parsed { value, valid, rest: "" })
}

/// Normalizes an LCCN as the Library of Congress does: no blanks, no revision suffix, and six digits after the year.
fn lccn(text: &str) -> Option<Parsed<'static>> {
    let number = text.split('/').next()?.replace([' ', '^', '#'], "").to_lowercase();
    let value = match number.split_once('-') {
        Some((year, serial)) if !serial.is_empty() => format!("{year}{serial:0>6}"),
        _ => number,
    };
    let digits = value.trim_start_matches(|letter: char| letter.is_ascii_lowercase());
    let has_shape = match (value.len() - digits.len(), digits.len()) {
        (0..=3, 8) => true,
        (0..=2, 10) => digits.starts_with("20"),
        _ => false,
    };
    let valid = has_shape && digits.bytes().all(|byte| byte.is_ascii_digit()) && digits != "00000000";
    value.contains(|letter: char| letter.is_ascii_digit()).then_some(Parsed { value, valid, rest: "" })
}

fn oclc(prefix: &str, text: &str) -> Option<Parsed<'static>> {
    let number = text.trim_end_matches(['.', '/']).trim_start_matches('0');
    if number.len() <= 11 && number.bytes().all(|byte| byte.is_ascii_digit()) {
        return (!number.is_empty()).then(|| Parsed { value: number.to_owned(), valid: true, rest: "" });
    }
    // Anything else counts as a mistyped number only if a prefix says that it is OCLC's.
    let is_mistyped = !prefix.is_empty() && number.contains(|letter: char| letter.is_ascii_digit());
    is_mistyped.then(|| Parsed { value: text.to_owned(), valid: false, rest: "" })
}

fn free_text(text: &str) -> Option<Parsed<'static>> {
    let value = text.split_whitespace().collect::<Vec<_>>().join(" ");
    value.contains(char::is_alphanumeric).then_some(Parsed { value, valid: true, rest: "" })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Scheme::*;
    use super::*;

    fn read(scheme: Scheme, text: &str) -> Option<(String, bool)> {
        Identifier::new(scheme, text).map(|identifier| (identifier.value, identifier.valid))
    }

    fn readings(text: &str) -> Vec<String> {
        Identifier::readings(text).iter().map(|read| format!("{} {}", read.scheme.name(), read.value)).collect()
    }

    #[test]
    fn every_spelling_of_a_number_has_one_value() {
        for (scheme, value, spellings) in [
            (Isbn, "9780804429573", &["0-8044-2957-x (pbk.)", "ISBN-13: 978 0 8044 2957 3", "80442957X"][..]),
            (Isbn, "9780306406157", &["0306406152 2 vols", "0306406152(v.2)", "urn:isbn:0‐306‐40615‐2"]),
            (
                Isbn,
                "9780306406157",
                &["９７８０３０６４０６１５７", "ＩＳＢＮ　０－３０６－４０６１５ー２", "٩٧٨٠٣٠٦٤٠٦١٥٧"],
            ),
            (Isbn, "9791090636071", &["979-10-90636-07-1"]),
            (Issn, "2434-561X", &["2434561x", "ISSN 2434-561X ;"]),
            (Doi, "10.1000/a<b>", &["10.1000/A<B>", "doi: 10.1000/a<b>.", "https://dx.doi.org/10.1000%2Fa%3Cb%3E"]),
            (Lccn, "85000002", &["85-2", "   85000002 //r86", "(DLC)85000002", "https://lccn.loc.gov/85000002"]),
            (Lccn, "sn2001000002", &["SN 2001-2"]),
            (Oclc, "45871", &["(OCoLC)ocm00045871", "(OCoLC)45871", "https://www.worldcat.org/oclc/45871"]),
            (Ismn, "9790230671187", &["M-2306-7118-7", "979-0-2306-7118-7"]),
            (Upc, "036000291452", &["0 36000 29145 2"]),
        ] {
            for text in spellings {
                assert_eq!(read(scheme, text), Some((value.to_owned(), true)), "{text}");
            }
        }
        assert_eq!(Identifier::new(Isbn, "080442957X (pbk.) :").unwrap().qualifier.unwrap(), "pbk.");
    }

    #[test]
    fn a_mistyped_number_is_kept_and_marked() {
        for (scheme, text, value) in [
            (Isbn, "0-8044-2957-1", "0804429571"),
            (Isbn, "0000000000", "0000000000"),
            (Isbn, "4006381333931", "4006381333931"),
            (Issn, "24345611", "2434-5611"),
            (Doi, "10.1000/a b", "10.1000/a b"),
            (Lccn, "123", "123"),
            (Oclc, "(OCoLC)VEND45-X871", "VEND45-X871"),
        ] {
            assert_eq!(read(scheme, text), Some((value.to_owned(), false)), "{text}");
        }
    }

    #[test]
    fn no_number_is_made_from_stray_digits() {
        assert_eq!(read(Oclc, "(Other)45871"), None);
        assert_eq!(read(Isbn, "9.78044E+12"), None);
        assert_eq!(read(Isbn, "(pbk.) $12.95"), None);
    }

    #[test]
    fn a_979_isbn_has_no_ten_digit_form() {
        assert_eq!(read(Isbn, "1090636075").unwrap().0, "9781090636072");
    }

    #[test]
    fn typed_text_is_read_in_every_way_that_fits_all_of_it() {
        assert_eq!(readings("0-8044-2957-x (pbk.)"), ["isbn 9780804429573"]);
        assert_eq!(readings("03178471"), ["issn 0317-8471", "lccn 03178471", "oclc 3178471"]);
        assert_eq!(readings("OCLC 03178471"), ["oclc 3178471"]);
        assert_eq!(readings("306406152"), ["oclc 306406152", "isbn 9780306406157"]);
        assert_eq!(readings("https://doi.org/10.1000/XYZ"), ["doi 10.1000/xyz"]);
        assert_eq!(readings("978-0-8044-2957-0"), ["isbn 9780804429570"]);
        for text in ["0306406152 and other stories", "(Other)45871", "(OCoLC)VEND45-X871", "one of 2", "doing", ""] {
            assert_eq!(readings(text), [""; 0], "{text}");
        }
    }

    proptest! {
        #[test]
        fn a_valid_value_reads_as_itself(text in "(isbn|doi.org/|ocm|M|10.1234/)?[0-9xX ().é‐/-]{0,24}|\\PC{0,20}") {
            for scheme in [Isbn, Issn, Doi, Lccn, Oclc, Ismn, Ean, Upc, PublisherNumber, ReportNumber] {
                if let Some((value, true)) = read(scheme, &text) {
                    prop_assert_eq!(read(scheme, &value), Some((value, true)));
                }
            }
            prop_assert!(Identifier::readings(&text).iter().all(|read| !read.value.is_empty()));
        }
    }
}

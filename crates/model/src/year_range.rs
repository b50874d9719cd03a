//! Parses dates as catalogs give them into the range of years that they allow.

use serde::{Deserialize, Serialize};

use crate::text::narrow_char;

/// A date's text, and the years that it allows. A year before the common era is negative: 750 BCE is -750.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct YearRange {
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earliest: Option<i32>,
    /// The last possible year. An open range, such as that of a current serial, has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub latest: Option<i32>,
}

/// The latest year. A greater number is a placeholder, or a year of the Hebrew or Buddhist calendar.
const MAX_YEAR: i32 = 2100;
/// Two years that lie further apart in one statement are of different calendars.
const CALENDAR_GAP_YEARS: i32 = 500;
/// The words that put a date at an unknown point of a range.
const BETWEEN: &[&str] = &["between", "zwischen", "entre", "tra", "tussen"];

impl YearRange {
    /// Parses `1972`, `[199-?]`, `19uu`, `1988-91`, `1994-`, `1981 [i.e. 1980]`, `1364 H. = 1945 M.` and the like.
    ///
    /// Returns `None` if the text gives no year.
    pub fn parse(text: &str) -> Option<YearRange> {
        let text = text.trim();
        let tokens = tokenize(text);
        let span = choose_span(find_spans(&tokens))?;
        Some(YearRange { text: text.to_owned(), earliest: span.earliest, latest: span.latest })
    }

    /// Returns the year by which the date is cited: its only year, or the first of a run of years.
    ///
    /// A date that is known only to its decade or century, or to lie between two years, has none.
    pub fn year(&self) -> Option<i32> {
        self.earliest.or(self.latest).filter(|_| self.possible_years().is_none())
    }

    /// Returns the first and the last possible year of a date that has no [`year`](Self::year).
    pub fn possible_years(&self) -> Option<(i32, i32)> {
        let first = self.earliest.filter(|_| self.earliest != self.latest)?;
        let tokens = tokenize(&self.text);
        let stated_end = tokens.iter().find_map(|token| match *token {
            Token::Year(start, end) if start == first => Some(end),
            _ => None,
        });
        let is_uncertain = tokens.iter().any(|token| matches!(token, Token::Century))
            || self.text.to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|it| BETWEEN.contains(&it));
        match (stated_end, self.latest) {
            (Some(end), last) if end > first => Some((first, last.unwrap_or(end))),
            (_, Some(last)) if is_uncertain => Some((first, last)),
            // The years are those of a MARC 008, and the text gives none.
            (None, Some(last)) if first % 10 == 0 && matches!(last - first, 9 | 99) => Some((first, last)),
            _ => None,
        }
    }

    /// Returns the years in the Extended Date/Time Format (ISO 8601-2), such as `1972`, `199X`, `1988/1991` or
    /// `1994/..`.
    pub fn edtf(&self) -> Option<String> {
        // EDTF has a year zero, which is 1 BCE.
        let year = |year: Option<i32>| match year {
            Some(year) if year < -1 => format!("-{:04}", (year + 1).unsigned_abs()),
            Some(year) => format!("{:04}", year.max(0)),
            None => "..".to_owned(),
        };
        // `1990-1999` lasted ten years, while `199-` is one of the ten.
        let is_one_of = |first: i32, last: i32, count: i32| {
            first > 0 && first % count == 0 && last - first == count - 1 && !self.text.contains(&last.to_string())
        };
        Some(match (self.earliest, self.latest) {
            (None, None) => return None,
            (first, last) if first == last => year(first),
            (Some(first), Some(last)) if is_one_of(first, last, 10) => format!("{:03}X", first / 10),
            (Some(first), Some(last)) if is_one_of(first, last, 100) => format!("{:02}XX", first / 100),
            (first, last) => format!("{}/{}", year(first), year(last)),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// A year of four digits, some of which may be unknown. This holds the first and the last year that it can be.
    Year(i32, i32),
    /// A number of one to three digits, and its count of digits.
    Short(i32, u32),
    Dash,
    Or,
    Copyright,
    Correction,
    Before,
    After,
    Not,
    Century,
    Hijri,
    BeforeCommonEra,
    Other,
}

/// Returns the token for a word without its periods. Words that only hedge a year or name the common era have none.
fn word_token(word: &str) -> Option<Token> {
    Some(match word {
        "ca" | "circa" | "approximately" | "about" | "between" | "m" | "ad" | "ce" | "م" | "th" | "st" | "nd"
        | "rd" => {
            return None;
        }
        "to" | "and" => Token::Dash,
        "or" => Token::Or,
        "c" | "p" | "cop" | "copyright" => Token::Copyright,
        "ie" | "is" => Token::Correction,
        "before" => Token::Before,
        "after" => Token::After,
        "not" => Token::Not,
        "century" | "cent" => Token::Century,
        "h" | "ah" | "ه" | "هـ" => Token::Hijri,
        "bc" | "bce" => Token::BeforeCommonEra,
        _ => Token::Other,
    })
}

fn tokenize(text: &str) -> Vec<Token> {
    const MAX_DATE_CHARS: usize = 200;
    let letters: Vec<char> = text.chars().take(MAX_DATE_CHARS).map(normalize_char).collect();
    let mut tokens = Vec::new();
    let mut rest = letters.as_slice();
    while let [first, after @ ..] = rest {
        rest = match first {
            '0'..='9' => read_number(rest, &mut tokens),
            // Typists wrote the letter l for the digit 1.
            'l' if after.iter().take_while(|next| next.is_ascii_digit()).count() == 3 => read_number(rest, &mut tokens),
            _ if first.is_alphabetic() => {
                let length = rest.iter().take_while(|letter| letter.is_alphabetic() || **letter == '.').count();
                tokens.extend(word_token(&rest[..length].iter().filter(|letter| **letter != '.').collect::<String>()));
                &rest[length..]
            }
            _ => {
                tokens.extend(match first {
                    '-' => Some(Token::Dash),
                    '/' => Some(Token::Or),
                    '©' | '℗' => Some(Token::Copyright),
                    ',' | '=' | ';' => Some(Token::Other),
                    _ => None,
                });
                after
            }
        };
    }
    tokens
}

/// Converts Arabic and full-width digits and all dashes to ASCII, and ASCII letters to lower case.
fn normalize_char(letter: char) -> char {
    match letter {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ => narrow_char(letter).to_ascii_lowercase(),
    }
}

/// Reads the number at the start of `letters`, and returns what follows it.
fn read_number<'a>(letters: &'a [char], tokens: &mut Vec<Token>) -> &'a [char] {
    let run = letters.iter().take_while(|letter| letter.is_ascii_digit()).count();
    let value = |digits: &[char]| digits.iter().fold(0, |sum, digit| sum * 10 + digit.to_digit(10).unwrap_or(1) as i32);
    if run > 4 {
        let is_day = run == 8 && value(&letters[4..6]) <= 12 && value(&letters[6..8]) <= 31;
        tokens.push(if is_day { Token::Year(value(&letters[..4]), value(&letters[..4])) } else { Token::Other });
        return &letters[run..];
    }
    // A cataloger may have supplied some of the places: `[19]72`, `19[--]`.
    let places = letters.iter().enumerate().filter(|(_, letter)| !matches!(letter, '[' | ']'));
    let mut known = Vec::new();
    let mut count = 0;
    let mut end = 0;
    for (at, &letter) in places.take(4) {
        match letter {
            '0'..='9' | 'l' if known.len() == count && (letter != 'l' || at == 0) => known.push(letter),
            '-' | '?' | 'u' | 'x' | '_' => {}
            _ => break,
        }
        count += 1;
        end = at + 1;
    }
    let runs_on = known.len() < 4 && letters.get(end).is_some_and(char::is_ascii_digit);
    if count < 4 || runs_on || known.len() < 4 && value(&known[..1]) > 2 {
        let run = run.max(1);
        tokens.push(Token::Short(value(&letters[..run]), run as u32));
        return &letters[run..];
    }
    let mut width = 10_i32.pow(4 - known.len() as u32);
    let first = value(&known) * width;
    if first % 10 == 0 && matches!(letters[end..], ['s', ..] | ['\'', 's', ..]) {
        width = width.max(10);
    }
    tokens.push(Token::Year(first, first + width - 1));
    &letters[end..]
}

/// One year, or several that are joined as a range or as alternatives.
#[derive(Clone, Copy)]
struct Span {
    earliest: Option<i32>,
    latest: Option<i32>,
    is_copyright: bool,
    is_correction: bool,
    is_hijri: bool,
}

impl Span {
    fn year(&self) -> i32 {
        self.earliest.or(self.latest).unwrap_or_default()
    }
}

fn find_spans(tokens: &[Token]) -> Vec<Span> {
    use Token::*;
    let is_ancient = tokens.contains(&BeforeCommonEra);
    // Elsewhere a short number is a day or a volume.
    let short_is_year = is_ancient || tokens.iter().all(|token| matches!(token, Short(..) | Dash | Or));
    let mut spans = Vec::new();
    let mut at = 0;
    while at < tokens.len() {
        let (before, here) = tokens.split_at(at);
        at += 1;
        let signed = |year: i32, rest: &[Token]| if rest.contains(&BeforeCommonEra) { -year } else { year };
        let (mut first, mut last) = match *here {
            [Short(century @ 1..=21, _), Century, BeforeCommonEra, ..] => (-century * 100, -century * 100 + 99),
            [Short(century @ 1..=21, _), Century, ..] => ((century * 100 - 100).max(1), century * 100 - 1),
            [Year(first @ 1.., last), ..] if here.contains(&BeforeCommonEra) => (-last, -first),
            [Year(first @ 1..=MAX_YEAR, last), ..] => (first, last),
            [Short(year @ 1.., count), ..] if short_is_year && (is_ancient || count == 3 || tokens.len() == 1) => {
                (signed(year, here), signed(year, here))
            }
            _ => continue,
        };
        let mut is_open = false;
        let mut is_hijri = false;
        loop {
            let joined = match tokens[at..] {
                [Hijri, ..] => {
                    is_hijri = true;
                    at += 1;
                    continue;
                }
                [Dash | Or, Year(_, year), ..] | [Dash, Copyright, Year(_, year), ..] => signed(year, &tokens[at..]),
                [Dash | Or, Short(year, _), ..] if short_is_year => signed(year, &tokens[at..]),
                // These are a month and a day, and not the end of a range such as `1988-91`.
                [Dash | Or, Short(..), Dash | Or, Short(..), ..] => break,
                [Dash | Or, Short(ending, count), ..] => last - last % 10_i32.pow(count) + ending,
                [Dash, ..] => i32::MAX,
                _ => break,
            };
            is_open = joined > MAX_YEAR && tokens[at] == Dash;
            if joined > MAX_YEAR || joined < first || joined > last + CALENDAR_GAP_YEARS {
                break;
            }
            last = if tokens[at] == Dash { joined } else { last.max(joined) };
            at += if tokens[at + 1] == Copyright { 3 } else { 2 };
        }
        if is_hijri && first > 0 && last < 1500 {
            first = gregorian(first);
            last = gregorian(last + 1);
        }
        let (earliest, latest) = match before {
            [Dash] | [.., Not, After] => (None, Some(last)),
            [.., Not, Before] | [.., After] => (Some(first), None),
            [.., Before] => (None, Some(last)),
            _ => (Some(first), Some(last).filter(|_| !is_open)),
        };
        let is_copyright = before.ends_with(&[Copyright]);
        let is_correction = before.ends_with(&[Correction]);
        spans.push(Span { earliest, latest, is_copyright, is_correction, is_hijri });
    }
    spans
}

/// Returns the Gregorian year in which a year of the Islamic lunar calendar begins.
fn gregorian(hijri: i32) -> i32 {
    (f64::from(hijri) * 0.970_224 + 621.577_4) as i32
}

/// Picks one of a statement's dates. It prefers a Gregorian date, then a corrected one, then one that is not a
/// copyright date.
fn choose_span(spans: Vec<Span>) -> Option<Span> {
    let greatest = spans.iter().map(Span::year).max()?;
    let rank = |span: &Span| {
        (span.year() + CALENDAR_GAP_YEARS < greatest, span.is_hijri, !span.is_correction, span.is_copyright)
    };
    spans.into_iter().min_by_key(rank)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn assert_edtf(cases: &[(&str, &str)]) {
        for (text, edtf) in cases {
            assert_eq!(YearRange::parse(text).and_then(|date| date.edtf()).as_deref(), Some(*edtf), "{text}");
        }
    }

    #[test]
    fn unknown_digits_widen_the_range() {
        for (text, first, last) in [("19uu", 1900, 1999), ("[199-?]", 1990, 1999), ("750 B.C.", -750, -750)] {
            let date = YearRange::parse(text).unwrap();
            assert_eq!((date.text.as_str(), date.earliest, date.latest), (text, Some(first), Some(last)));
        }
        assert_edtf(&[("19[--]", "19XX"), ("[199?]", "199X"), ("1990s", "199X"), ("19th century", "18XX")]);
    }

    #[test]
    fn a_decade_or_century_is_no_year() {
        for (text, first, last) in [
            ("[19--]", 1900, 1999),
            ("199u", 1990, 1999),
            ("1990s", 1990, 1999),
            ("19th century", 1800, 1899),
            ("[between 1900 and 1999?]", 1900, 1999),
            ("[194-]-", 1940, 1949),
            ("19uu-1991", 1900, 1991),
        ] {
            let date = YearRange::parse(text).unwrap();
            assert_eq!((date.year(), date.possible_years()), (None, Some((first, last))), "{text}");
        }
        for text in ["1990", "[1990?]", "1990-1999", "1990-", "[1990 or 1991]", "1990-199-"] {
            assert_eq!(YearRange::parse(text).unwrap().year(), Some(1990), "{text}");
        }
    }

    #[test]
    fn placeholders_are_no_years() {
        for text in ["uuuu", "9999", "0000", "[n.d.]", "", "v. 12", "123456"] {
            assert_eq!(YearRange::parse(text), None, "{text}");
        }
        assert_edtf(&[("1990-9999", "1990/..")]);
    }

    #[test]
    fn a_single_year_is_found_among_other_words() {
        for text in ["[1972?]", "c1972.", "©1972", "May 4, 1972", "1972-05-04", "04/05/1972", "19720504", "[19]72"] {
            assert_edtf(&[(text, "1972")]);
        }
        assert_edtf(&[("l972", "1972"), ("١٩٧٢", "1972"), ("800", "0800"), ("8", "0008"), ("44 BCE", "-0043")]);
    }

    #[test]
    fn ranges_may_be_shortened_or_open() {
        assert_edtf(&[
            ("1988-91", "1988/1991"),
            ("1990-1999", "1990/1999"),
            ("c1982-c1990", "1982/1990"),
            ("[between 1810 and 1822?]", "1810/1822"),
            ("[1954 or 5]", "1954/1955"),
            ("19uu-1991", "1900/1991"),
            ("[1954-196-?]", "1954/1969"),
            ("[1994]-", "1994/.."),
            ("[194-]-", "1940/.."),
            ("-2006", "../2006"),
            ("[not after 1460]", "../1460"),
            ("850-900", "0850/0900"),
            ("384-322 B.C.", "-0383/-0321"),
        ]);
    }

    #[test]
    fn the_gregorian_corrected_date_of_publication_is_chosen() {
        assert_edtf(&[
            ("1981 [i.e. 1980]", "1980"),
            ("c1938, 1969", "1969"),
            ("1364 H. = 1945 M.", "1945"),
            ("1354 H.-1935 M.", "1935"),
            ("1403 [1982 or 1983]", "1982/1983"),
            ("1356- [1937-]", "1937/.."),
            ("5742 [1982]", "1982"),
            ("1345 H.", "1926/1927"),
        ]);
    }

    proptest! {
        #[test]
        fn any_text_gives_years_in_order(text in "([0-9]{1,4}|[-/ ?ul\\[\\]]|or|c|H\\.|B\\.C\\.|cent|\\PC){0,10}") {
            if let Some(date) = YearRange::parse(&text) {
                prop_assert!(date.edtf().is_some());
                prop_assert!(date.earliest.zip(date.latest).is_none_or(|(first, last)| first <= last));
                prop_assert!(date.earliest.is_none_or(|year| year < 9999));
            }
        }
    }
}

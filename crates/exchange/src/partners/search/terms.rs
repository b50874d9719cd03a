//! Turns what a user typed into a CQL query for a partner.

use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::nfc;

use crate::partners::tables::Dialect;

/// What to search for. Every term that is given must match.
#[derive(Clone, Default)]
pub struct Terms {
    /// Words in any field, or an ISBN.
    pub query: Option<String>,
    pub title: Option<String>,
    pub author: Option<String>,
    pub isbn: Option<String>,
}

impl Terms {
    /// Returns the number of characters in all the terms.
    pub fn char_count(&self) -> usize {
        let terms = [&self.query, &self.title, &self.author, &self.isbn];
        terms.into_iter().flatten().map(|text| text.chars().count()).sum()
    }

    /// Returns `None` if no term has a word. The terms are always treated as text, and never as CQL.
    pub(super) fn to_cql(&self, dialect: &Dialect) -> Option<String> {
        let (keywords, typed_isbn) = match self.query.as_deref() {
            Some(query) if isbn_forms(query).is_some() => (None, Some(query)),
            query => (query, None),
        };
        let clauses = [
            keywords.and_then(|text| words_clause(&dialect.keyword_index, text)),
            self.title.as_deref().and_then(|text| words_clause(&dialect.title_index, text)),
            self.author.as_deref().and_then(|text| words_clause(&dialect.author_index, text)),
            typed_isbn.and_then(|text| isbn_clause(&dialect.isbn_index, text)),
            self.isbn.as_deref().and_then(|text| isbn_clause(&dialect.isbn_index, text)),
        ];
        let clauses: Vec<String> = clauses.into_iter().flatten().collect();
        (!clauses.is_empty()).then(|| clauses.join(" and "))
    }
}

fn words_clause(index: &str, text: &str) -> Option<String> {
    Some(format!("{index} all {}", quote(text)?))
}

fn isbn_clause(index: &str, text: &str) -> Option<String> {
    let forms = isbn_forms(text).unwrap_or_else(|| vec![text.into()]);
    let clauses: Vec<String> = forms.iter().filter_map(|form| Some(format!("{index} = {}", quote(form)?))).collect();
    (!clauses.is_empty()).then(|| format!("({})", clauses.join(" or ")))
}

/// Returns the text's words as a quoted CQL term, without the characters that CQL gives a meaning.
fn quote(text: &str) -> Option<String> {
    let plain = nfc(text).replace(|it: char| it.is_control() || "\"\\*?^".contains(it), " ");
    let words: Vec<&str> = plain.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).collect();
    (!words.is_empty()).then(|| format!("\"{}\"", words.join(" ")))
}

/// Returns an ISBN in both lengths, since many servers index it only as their record spells it.
fn isbn_forms(text: &str) -> Option<Vec<String>> {
    let reading = Identifier::readings(text).into_iter().next();
    let isbn13 = reading.filter(|it| it.valid && it.scheme == Scheme::Isbn)?.value;
    let isbn10 = to_isbn10(&isbn13);
    Some([isbn13].into_iter().chain(isbn10).collect())
}

fn to_isbn10(isbn13: &str) -> Option<String> {
    let stem = isbn13.strip_prefix("978")?.get(..9)?;
    let digits = stem.chars().filter_map(|digit| digit.to_digit(10));
    let sum: u32 = digits.zip(1..).map(|(digit, weight)| digit * weight).sum();
    let check_digit = char::from_digit(sum % 11, 10).unwrap_or('X');
    Some(format!("{stem}{check_digit}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_typed_stays_text() {
        let cql = |query: &str, isbn: Option<&str>| {
            Terms { query: Some(query.into()), isbn: isbn.map(Into::into), ..Terms::default() }
                .to_cql(&Dialect::default())
        };
        assert_eq!(cql("why? \" or x* = y\\", None).unwrap(), "cql.serverChoice all \"why or x y\"");
        let both = "(bath.isbn = \"9780804429573\" or bath.isbn = \"080442957X\")";
        assert_eq!(cql("0-8044-2957-x", None).unwrap(), both);
        assert_eq!(cql("birds", Some("9780804429573")).unwrap(), format!("cql.serverChoice all \"birds\" and {both}"));
        assert_eq!(cql(" * & ", Some("?")), None);
    }
}

//! Recognizes a query that cites a work.

use super::parser::ParsedQuery;
use crate::read::Query;
use crate::schema::{Key, KeyKind, TextField};

const MIN_CITATION_WORDS: usize = 4;
/// The most words before the year of a citation in running text.
const MAX_AUTHOR_WORDS: usize = 6;

/// Returns whether a query is worth giving to the bibliography matcher: it has a DOI, or is punctuated like an entry.
pub fn may_be_citation(query: &str) -> bool {
    let has_year = query.split(|letter: char| !letter.is_ascii_digit()).any(|digits| year(digits).is_some());
    let marks = query.matches(['.', ',', '(', '"', '“']).count();
    let has_doi = query.contains("10.") && query.contains('/');
    query.split_whitespace().count() >= MIN_CITATION_WORDS && (has_doi || marks + usize::from(has_year) >= 3)
}

/// A citation in running text, such as `Okoro et al. 1997` or `(Okoro & Lind, 1997a)`.
pub struct AuthorYear {
    /// Matches the editions of that year whose first author has the first name, and that have the other names.
    pub query: Query,
    /// Whether the form leaves no doubt. `Lincoln 1865` may as well be a topic.
    pub is_certain: bool,
}

impl AuthorYear {
    pub fn parse(parsed: &ParsedQuery) -> Option<Self> {
        let words: Vec<_> = parsed.words().collect();
        let (last, names) = words.split_last()?;
        let year = year(last.strip_suffix(['a', 'b', 'c', 'd']).unwrap_or(last))?;
        let shortened = names.strip_suffix(&["et", "al"]).or_else(|| names.strip_suffix(&["and", "others"]));
        let names = shortened.unwrap_or(names);
        if !(1..=MAX_AUTHOR_WORDS).contains(&names.len()) {
            return None;
        }
        // A surname may have several words, so each length is tried.
        let with_surname = |length: usize| {
            let (surname, others) = names.split_at(length);
            let keys = [Key::text(KeyKind::Surname, &surname.join(" ")), Key::year(year)].map(|key| Query::keys([key]));
            let others = others.iter().filter(|word| word.len() > 1 && **word != "and");
            let in_name =
                |it: &&str| Query::Term { word: (*it).into(), fields: &[TextField::Agent], boost_percent: 100 };
            Query::And(keys.into_iter().chain(others.map(in_name)).collect())
        };
        Some(Self {
            query: Query::DisMax((1..=names.len()).map(with_surname).collect()),
            is_certain: shortened.is_some() || parsed.text.ends_with(')'),
        })
    }
}

fn year(digits: &str) -> Option<i32> {
    digits.parse().ok().filter(|year| digits.len() == 4 && (1400..=2200).contains(year))
}

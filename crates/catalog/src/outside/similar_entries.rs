//! Recognizes one entry of a bibliography in two styles, where no number shows that they are the same.
//!
//! A false match would lose a reference, so the title, an author and the year must all agree.

use stemma_formats::bibliography::{self, Reading, Span};
use stemma_matching::links::decode_ends;
use stemma_model::entity::Reference;
use stemma_model::id::Id;
use stemma_model::text::fold;

const MIN_TITLE_WORDS: usize = 3;
/// Words that tell a title in capitals from a list of names.
const TITLE_WORDS: [&str; 8] = ["for", "from", "in", "of", "on", "the", "to", "with"];
/// Words after a title that name one part of a series of articles.
const PART_WORDS: [&str; 12] = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "part", "vol"];

/// An entry, with what is needed to rule most others out without parsing it.
pub struct Entry {
    text: String,
    folded: String,
    pub has_number: bool,
}

/// A part of an entry that may be its title.
struct Title<'a> {
    span: &'a Span,
    folded: String,
    /// The word that follows, unless that is only the year or an identifier.
    next_word: Option<&'a str>,
}

impl Entry {
    pub fn of(reference: &Reference) -> Self {
        Self::new(reference.original_text(), decode_ends(reference).is_some_and(|ends| !ends.cited.is_empty()))
    }

    fn new(text: &str, has_number: bool) -> Self {
        Self { text: text.into(), folded: fold(text), has_number }
    }

    /// Returns the one entry that says the same. Two entries with numbers are compared only by those.
    pub fn find_among(&self, others: &[(Id, Self)]) -> Option<Id> {
        let mut others = others.iter().filter(|(_, other)| !(self.has_number && other.has_number)).peekable();
        others.peek()?;
        let reading = bibliography::read(&self.text);
        let titles = self.titles(&reading);
        let years: Vec<String> = reading.years.iter().map(i32::to_string).collect();
        let mut found = None;
        for (id, other) in others {
            let has_year = years.iter().any(|year| other.folded.contains(year));
            if !has_year || !titles.iter().any(|title| other.folded.contains(&title.folded)) {
                continue;
            }
            let theirs = bibliography::read(&other.text);
            let is_same = (reading.identifiers.is_empty() || theirs.identifiers.is_empty())
                && reading.years.iter().any(|year| theirs.years.contains(year))
                && other.titles(&theirs).iter().any(|title| titles.iter().any(|own| own.agrees_with(title)));
            if is_same && found.replace(*id).is_some() {
                return None;
            }
        }
        found
    }

    fn titles<'a>(&'a self, reading: &'a Reading) -> Vec<Title<'a>> {
        let is_year = |word: &str| word.parse().is_ok_and(|year: i32| reading.years.contains(&year));
        let mut titles = Vec::new();
        for span in reading.titles.iter().filter(|it| it.follows_authors && !it.is_secondary && !it.goes_on) {
            let folded = fold(&span.text);
            let Some((_, rest)) = self.folded.split_once(folded.as_str()) else { continue };
            let next_word = rest.split_whitespace().find(|word| !["a", "in", "the"].contains(word));
            let next_word = next_word.filter(|word| !is_year(word) && !["doi", "http", "https", "isbn"].contains(word));
            // A number follows the name of a journal, or the title that several parts share.
            let is_numbered =
                next_word.is_some_and(|word| word.starts_with(char::is_numeric) || PART_WORDS.contains(&word));
            if !is_numbered && folded.split(' ').count() >= MIN_TITLE_WORDS {
                titles.push(Title { span, folded, next_word });
            }
        }
        titles
    }
}

impl Title<'_> {
    fn agrees_with(&self, other: &Title<'_>) -> bool {
        if self.folded != other.folded || !self.names().any(|name| other.names().any(|it| it == name)) {
            return false;
        }
        // The name of a journal may be abbreviated.
        if let (Some(one), Some(another)) = (self.next_word, other.next_word)
            && !one.starts_with(another)
            && !another.starts_with(one)
        {
            return false;
        }
        // Words in capitals may be a journal's name, and then each entry has its own title before them.
        self.is_prose()
            || other.is_prose()
            || (self.folded.split(' ').any(|word| TITLE_WORDS.contains(&word))
                && (self.has_names_of(other) || other.has_names_of(self)))
    }

    /// Returns the words before the title, without years and single initials.
    fn names(&self) -> impl Iterator<Item = &str> {
        let is_name = |word: &&str| word.chars().count() > 1 && !word.contains(char::is_numeric);
        self.span.before.split(' ').filter(is_name).filter(|word| !["al", "and", "et"].contains(word))
    }

    /// Two letters may be initials, which the other entry spells out.
    fn has_names_of(&self, other: &Title<'_>) -> bool {
        other.names().filter(|name| name.chars().count() > 2).all(|name| self.names().any(|it| it == name))
    }

    fn is_prose(&self) -> bool {
        let mut words = self.span.text.split(|letter: char| !letter.is_alphabetic());
        words.any(|word| word.chars().count() > 3 && word.chars().all(char::is_lowercase))
    }
}

#[cfg(test)]
mod tests {
    use stemma_model::id::Kind;

    use super::*;

    fn find(entry: &Entry, others: Vec<Entry>) -> bool {
        let others: Vec<_> = others.into_iter().map(|other| (Id::new(Kind::Reference, 1), other)).collect();
        entry.find_among(&others).is_some()
    }

    #[test]
    fn an_entry_is_known_in_another_style_by_its_title_author_and_year() {
        let full = "Lena Marsh; Ada Okoro. Spring Tides of Guam. Journal of Tides. 1990. https://doi.org/10.5555/a";
        for (text, is_same) in [
            ("Marsh, L., & Okoro, A. (1990). Spring tides of Guam. J. Tides 3, 4-9.", true),
            ("Marsh LM, Okoro A. Spring Tides of Guam. J Tides. 1990;3:4", true),
            ("Marsh. Spring tides of Guam. 1990", true),
            ("Marsh, L. (1991). Spring tides of Guam. J. Tides 4, 1-9.", false),
            ("Vale, I. (1990). Spring tides of Guam. J. Tides 3, 10-12.", false),
            ("Marsh, L. (1990). Spring tides of Guam. II. Currents. J. Tides 3, 10-12.", false),
            ("Marsh, L. (1990). Spring tides of Guam: a reply. J. Tides 3, 10-12.", false),
            ("Marsh, L. (1990). Spring tides of Guam. Corrections. J. Tides 3, 10-12.", false),
            ("Marsh, L. (1990). Journal of Tides 3, 10.", false),
            ("Lena Marsh; Ada Okoro. Neap Currents. Journal of Tides. 1990", false),
            ("Marsh. Spring tides of Guam. 1990. https://doi.org/10.5555/b", false),
        ] {
            assert_eq!(find(&Entry::new(text, false), vec![Entry::new(full, true)]), is_same, "{text}");
            assert_eq!(find(&Entry::new(full, true), vec![Entry::new(text, false)]), is_same, "{text}");
        }
        let short = Entry::new("Marsh. Spring tides of Guam. 1990", false);
        assert!(!find(&short, vec![Entry::new(full, true), Entry::new(full, true)]), "two entries fit");
    }
}

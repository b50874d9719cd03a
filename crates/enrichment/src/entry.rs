//! Turns what a source says of a cited work into an entry of a bibliography.

use stemma_model::identifier::{Identifier, Scheme, doi_address};
use stemma_model::link::{ReferenceEnds, StatedReference};
use stemma_model::text::{fold, nfc};

/// The most entries that are taken for one work.
pub const MAX_ENTRIES: usize = 5_000;
const MAX_TEXT_CHARS: usize = 1_000;
const MAX_AUTHORS: usize = 3;

/// A cited work, as far as a source describes it.
#[derive(Default)]
pub struct Cited {
    /// The entry as it was printed, which is used if there is no title.
    pub printed: Option<String>,
    pub authors: Vec<String>,
    pub title: Option<String>,
    /// The journal or book that has it, with its volume and page.
    pub container: Option<String>,
    pub year: Option<String>,
    pub doi: Option<String>,
    pub isbn: Option<String>,
}

impl Cited {
    /// Returns `None` if the source says nothing that a reader could use.
    pub fn into_entry(mut self) -> Option<StatedReference> {
        let title = self.title.filter(|title| !title.trim().is_empty());
        let printed = self.printed.filter(|text| title.is_none() && !text.trim().is_empty());
        // An author with a journal and a year would be matched with the journal.
        let may_match_text = title.is_some() || printed.is_some();
        self.authors.truncate(MAX_AUTHORS);
        let parts = match printed {
            Some(printed) => vec![Some(printed)],
            None => vec![Some(self.authors.join("; ")), title, self.container, self.year],
        };
        let parts = parts.iter().flatten().map(|part| clean(part).trim_end_matches('.').to_owned());
        let mut parts: Vec<String> = parts.filter(|part| !part.is_empty()).collect();

        let doi = self.doi.as_deref().and_then(|text| number(Scheme::Doi, text));
        let isbn = self.isbn.as_deref().and_then(|text| number(Scheme::Isbn, text));
        match (&doi, &isbn) {
            (Some(doi), _) if !parts.concat().to_lowercase().contains(doi) => parts.push(doi_address(doi)),
            (None, Some(isbn)) => parts.push(format!("ISBN {isbn}")),
            _ => {}
        }
        let ends = ReferenceEnds { cited: doi.into_iter().chain(isbn).collect(), may_match_text, ..Default::default() };
        (!parts.is_empty()).then(|| StatedReference { text: parts.join(". "), ends })
    }
}

/// Returns a valid DOI or ISBN in the form that the catalog stores.
pub fn number(scheme: Scheme, text: &str) -> Option<String> {
    Identifier::new(scheme, text).filter(|it| it.valid).map(|it| it.value)
}

/// Makes a source's text one line of bounded length, without the markup that publishers put in titles.
pub fn clean(text: &str) -> String {
    let mut text: String = text.chars().take(MAX_TEXT_CHARS).map(|it| if it.is_control() { ' ' } else { it }).collect();
    if text.contains('<') {
        for tag in ["i", "b", "em", "strong", "sub", "sup", "scp"] {
            text = text.replace(&format!("<{tag}>"), "").replace(&format!("</{tag}>"), "");
        }
    }
    nfc(&text.replace("&amp;", "&").split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
}

/// Whether a source's title is an edition's, with or without its subtitle. An ISBN alone may be a set's, or mistyped.
pub fn is_same_title(theirs: &str, ours: &str) -> bool {
    let words = |title: &str| {
        let folded = fold(&clean(title));
        let bare = ["the ", "a ", "an "].iter().find_map(|article| folded.strip_prefix(article));
        format!("{} ", bare.unwrap_or(&folded))
    };
    let (theirs, ours) = (words(theirs), words(ours));
    theirs.len() > 1 && ours.len() > 1 && (theirs.starts_with(&ours) || ours.starts_with(&theirs))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_has_what_the_source_knows() {
        let text = |value: &str| Some(value.to_owned());
        let article = Cited {
            authors: vec!["Marsh, L.".into()],
            title: text("Tides of <i>Guam</i>\n"),
            year: text("1990"),
            doi: text("https://doi.org/10.5555/TIDES"),
            ..Cited::default()
        };
        let entry = article.into_entry().unwrap();
        assert_eq!(entry.text, "Marsh, L. Tides of Guam. 1990. https://doi.org/10.5555/tides");
        assert_eq!(entry.ends.cited, ["10.5555/tides"]);

        let untitled = Cited { authors: vec!["Marsh".into()], container: text("Tide letters"), ..Cited::default() };
        assert!(!untitled.into_entry().unwrap().ends.may_match_text);
        assert!(Cited { doi: text("none"), ..Cited::default() }.into_entry().is_none());
    }

    #[test]
    fn a_title_may_lack_its_subtitle() {
        assert!(is_same_title("Salt Road: A History", "The salt road"));
        assert!(!is_same_title("Salt roads", "The salt road"));
        assert!(!is_same_title("", "The salt road"));
    }
}

//! The titles of a work, an edition or a hub.

use stemma_model::refusal::Code;
use stemma_model::title::{Title, TitleKind};

use super::text::{optional_text, required_text};
use crate::edit::error::{Result, refuse};

const FIELD: &str = "titles";

#[derive(Default)]
pub struct TitleInput {
    pub main: String,
    pub subtitle: Option<String>,
    pub part_number: Option<String>,
    pub part_name: Option<String>,
    /// By default, the first title is the title proper and the others are variants.
    pub kind: Option<TitleKind>,
    pub non_filing: Option<u8>,
}

impl TitleInput {
    fn read(&self, default_kind: TitleKind) -> Result<Title> {
        let main = required_text(&self.main, FIELD)?;
        if self.non_filing.is_some_and(|count| usize::from(count) >= main.chars().count()) {
            return refuse(
                Code::Invalid,
                FIELD,
                "Leaving that many characters out of the filing would leave nothing of the title.",
            );
        }
        Ok(Title {
            kind: self.kind.unwrap_or(default_kind),
            main,
            subtitle: optional_text(self.subtitle.as_deref(), FIELD)?,
            part_number: optional_text(self.part_number.as_deref(), FIELD)?,
            part_name: optional_text(self.part_name.as_deref(), FIELD)?,
            non_filing: self.non_filing,
            script: None,
        })
    }
}

/// Reads a title that has no subtitle or part.
pub fn plain_title(typed: &str) -> Result<Title> {
    Ok(Title { main: required_text(typed, "title")?, ..Title::default() })
}

/// Reads either one plain title or a list of titles. Returns `None` if neither was given.
pub fn read_titles(title: Option<&str>, titles: Option<&[TitleInput]>) -> Result<Option<Vec<Title>>> {
    match (title, titles) {
        (Some(_), Some(_)) => refuse(Code::Invalid, FIELD, "Give `title` or `titles`, and not both."),
        (Some(title), None) => Ok(Some(vec![plain_title(title)?])),
        (None, Some(inputs)) => {
            let mut titles = Vec::new();
            for input in inputs {
                let default_kind = if titles.is_empty() { TitleKind::Proper } else { TitleKind::Variant };
                titles.push(input.read(default_kind)?);
            }
            Ok(Some(titles))
        }
        (None, None) => Ok(None),
    }
}

/// Returns some titles with other words for the first. Its subtitle stays, and so does its part if the words end with it.
pub fn with_main_title(current: &[Title], words: &str) -> Vec<Title> {
    let old = current.first().cloned().unwrap_or_default();
    let display = old.display();
    let article = &old.main[..old.main.len() - old.filed().len()];
    let non_filing =
        old.non_filing.filter(|_| words.starts_with(&old.main) || !article.is_empty() && words.starts_with(article));
    let first = match words.strip_suffix(&display[old.main.len()..]).filter(|main| main.len() > article.len()) {
        Some(main) => Title { main: main.into(), non_filing, ..old.clone() },
        None => Title { main: words.into(), part_number: None, part_name: None, ..old.clone() },
    };
    let non_filing = non_filing.filter(|count| usize::from(*count) < first.main.chars().count());
    std::iter::once(Title { non_filing, ..first }).chain(current.iter().skip(1).cloned()).collect()
}

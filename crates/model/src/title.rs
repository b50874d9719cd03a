//! Titles of every kind.

use serde::{Deserialize, Serialize};

use crate::is_default;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TitleKind {
    /// The title as it appears on the title page.
    #[default]
    Proper,
    /// The cataloger's preferred title for the work.
    Uniform,
    Parallel,
    /// The cataloger's translation of the title.
    Translated,
    Abbreviated,
    Key,
    Former,
    Cover,
    Spine,
    Caption,
    Running,
    Variant,
}

/// A title, without the punctuation between its parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Title {
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: TitleKind,
    pub main: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub subtitle: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub part_number: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub part_name: Option<String>,
    /// How many characters of `main`, in NFC, are skipped in filing. It is `None` if the source format cannot say.
    #[serde(default, skip_serializing_if = "is_default")]
    pub non_filing: Option<u8>,
    /// The ISO 15924 code of the script, if this title repeats another in its original script.
    #[serde(default, skip_serializing_if = "is_default")]
    pub script: Option<String>,
}

impl Title {
    /// Returns the main title and its part.
    pub fn display(&self) -> String {
        self.with_parts(self.main.clone())
    }

    /// Returns the main title, the subtitle and the part as one line.
    pub fn full(&self) -> String {
        match &self.subtitle {
            Some(subtitle) => self.with_parts(format!("{} : {subtitle}", self.main)),
            None => self.display(),
        }
    }

    /// Returns the main title without its initial article. If the source gives no count, only English articles are
    /// skipped.
    pub fn filed(&self) -> &str {
        let skipped = match self.non_filing {
            Some(count) => self.main.char_indices().nth(count.into()).map_or(0, |(at, _)| at),
            None => ["the ", "an ", "a "]
                .into_iter()
                .find(|article| self.main.get(..article.len()).is_some_and(|start| start.eq_ignore_ascii_case(article)))
                .map_or(0, str::len),
        };
        &self.main[skipped..]
    }

    fn with_parts(&self, mut line: String) -> String {
        for part in [&self.part_number, &self.part_name].into_iter().flatten() {
            line.push_str(if line.ends_with(['.', '?', '!']) { " " } else { ". " });
            line.push_str(part);
        }
        line
    }
}

//! Parses the volume, issue, year and page of an article in its journal.

use crate::filing::{runs, starts_with_digit};
use crate::text::fold;

const VOLUME_CAPTIONS: &[&str] =
    &["v", "vol", "volume", "bd", "band", "jg", "jahrg", "t", "tome", "tom", "ano", "anno"];
const ISSUE_CAPTIONS: &[&str] =
    &["n", "no", "nos", "nr", "num", "number", "iss", "issue", "h", "heft", "fasc", "pt", "part"];
const PAGE_CAPTIONS: &[&str] = &["p", "pp", "page", "pages", "s"];

/// An article's position in its journal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Enumeration {
    pub volume: Option<u32>,
    pub issue: Option<u32>,
    pub year: Option<u32>,
    pub first_page: Option<u32>,
}

impl Enumeration {
    /// Parses text such as `Vol. 12, no. 3 (1990), p. 45-67`.
    ///
    /// Numbers without captions, as in `12:3<45`, are taken for the volume, the issue and the page.
    pub fn read(text: &str) -> Self {
        let folded = fold(text);
        let is_caption = |word: &str| {
            [VOLUME_CAPTIONS, ISSUE_CAPTIONS, PAGE_CAPTIONS].iter().any(|captions| captions.contains(&word))
        };
        let has_captions = runs(&folded).any(is_caption);
        let mut parsed = Self::default();
        let mut caption = None;
        for run in runs(&folded) {
            if !starts_with_digit(run) {
                caption = Some(run);
                continue;
            }
            let Ok(number) = run.parse() else { continue };
            let caption = caption.take();
            let has_caption = |captions: &[&str]| caption.is_some_and(|caption| captions.contains(&caption));
            let field = match number {
                _ if has_caption(VOLUME_CAPTIONS) => &mut parsed.volume,
                _ if has_caption(ISSUE_CAPTIONS) => &mut parsed.issue,
                _ if has_caption(PAGE_CAPTIONS) => &mut parsed.first_page,
                1500..=2200 if parsed.first_page.is_none() => &mut parsed.year,
                // This is a day of the month, or the end of a range.
                _ if caption.is_some() || has_captions => continue,
                _ if parsed.volume.is_none() => &mut parsed.volume,
                _ if parsed.issue.is_none() => &mut parsed.issue,
                _ => &mut parsed.first_page,
            };
            field.get_or_insert(number);
        }
        parsed
    }

    /// Returns a key that all articles of one issue share, and that sorts issues in order. Unnumbered issues are last.
    pub fn issue_key(self) -> String {
        let year = self.year.filter(|_| self.volume.is_none());
        [self.volume, year, self.issue].map(padded).concat()
    }

    /// Returns a key that sorts the articles of one issue.
    pub fn page_key(self) -> String {
        padded(self.first_page)
    }
}

fn padded(number: Option<u32>) -> String {
    format!("{:08x}", number.unwrap_or(u32::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbers_are_told_by_their_captions_or_their_order() {
        for (text, volume, issue, year, first_page) in [
            ("Vol. 12, no. 3 (Mar. 5, 1990), p. 45-67", Some(12), Some(3), Some(1990), Some(45)),
            ("Bd. 17 (1905), S. 1891-1921", Some(17), None, Some(1905), Some(1891)),
            ("2nd ser., vol. 16", Some(16), None, None, None),
            ("12:3<45", Some(12), Some(3), None, Some(45)),
            ("no. 4-5", None, Some(4), None, None),
            ("Spring", None, None, None, None),
        ] {
            assert_eq!(Enumeration::read(text), Enumeration { volume, issue, year, first_page }, "{text}");
        }
    }
}

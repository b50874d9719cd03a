//! Reads the marks that some libraries put around words that do not count in filing: `<<Der>> Hafen`.

use std::borrow::Cow;

use stemma_model::name::is_particle;

/// The longest initial article, such as `Einer`.
const MAX_ARTICLE_CHARS: usize = 5;
/// The longest run of marked words, such as `Freiherr von und zu`.
const MAX_MARKED_BYTES: usize = 30;

/// Returns the text without its angle brackets. Those that quote something, as in `The word <<harbor>>`, stay.
pub fn without_brackets(text: &str) -> Cow<'_, str> {
    if !text.contains("<<") {
        return Cow::Borrowed(text);
    }
    let mut parts = text.split("<<");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once(">>").filter(|(marked, after)| is_nonsorting(&plain, marked, after)) {
            Some((marked, after)) => plain.extend([marked, after]),
            None => plain.extend(["<<", part]),
        }
    }
    Cow::Owned(plain)
}

/// Returns how many characters of a title's start are marked, with the space after them.
///
/// The marks are angle brackets, or the control characters U+0098 and U+009C.
pub fn article_length(title: &str) -> Option<u8> {
    let title = title.trim_start();
    let bracketed =
        || title.strip_prefix("<<")?.split_once(">>").filter(|(marked, after)| is_nonsorting("", marked, after));
    let (article, rest) = title.strip_prefix('\u{98}').and_then(|rest| rest.split_once('\u{9c}')).or_else(bracketed)?;
    let has_space = article.ends_with(' ') || rest.starts_with(' ');
    u8::try_from(article.trim().chars().count() + usize::from(has_space)).ok()
}

fn is_nonsorting(before: &str, marked: &str, after: &str) -> bool {
    if marked.len() > MAX_MARKED_BYTES || !marked.starts_with(char::is_alphabetic) {
        return false;
    }
    let marked = marked.trim_end();
    let starts_element =
        before.is_empty() || [": ", "/ ", "= ", "; ", ". ", "- "].iter().any(|it| before.ends_with(it));
    let is_article =
        starts_element && marked.chars().count() <= MAX_ARTICLE_CHARS && after.contains(char::is_alphanumeric);
    is_article || marked.rsplit(' ').next().is_some_and(|last| is_particle(last) || matches!(last, "d'" | "d’"))
}

//! Folds text for comparison, in the one way that matching, searching and filing share.

use std::borrow::Cow;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use icu_properties::CodePointMapData;
use icu_properties::props::CanonicalCombiningClass;
use sha2::{Digest, Sha256};

/// Returns a 64-bit digest of a list of texts. Digests are stored, so this must never change.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> i64 {
    let mut hasher = Sha256::new();
    for part in parts {
        let part = part.as_ref();
        hasher.update((part.len() as u32).to_le_bytes());
        hasher.update(part);
    }
    let mut first = [0; 8];
    first.copy_from_slice(&hasher.finalize()[..8]);
    i64::from_le_bytes(first)
}

/// Returns the words of a text in lower case, without accents or punctuation, and separated by single spaces.
///
/// Apostrophes are removed, `&` becomes `and`, and `C++` and `C#` keep their signs.
pub fn fold(text: &str) -> String {
    fold_plain(text).unwrap_or_else(|| fold_any(text))
}

/// Folds ASCII text that has none of the three signs, as most text is. It has no branch that depends on a letter.
fn fold_plain(text: &str) -> Option<String> {
    if !text.bytes().fold(true, |plain, byte| plain & byte.is_ascii() & !matches!(byte, b'&' | b'+' | b'#')) {
        return None;
    }
    let mut folded = vec![0; text.len()];
    let mut length = 0;
    let mut is_in_word = false;
    for byte in text.bytes() {
        let is_letter = byte.is_ascii_alphanumeric();
        let is_apostrophe = matches!(byte, b'\'' | b'`');
        // This bit makes a letter lower case, and every digit has it.
        folded[length] = if is_letter { byte | 0x20 } else { b' ' };
        length += usize::from(is_letter | (is_in_word & !is_apostrophe));
        is_in_word = is_letter | (is_in_word & is_apostrophe);
    }
    folded.truncate(folded[..length].trim_ascii_end().len());
    String::from_utf8(folded).ok()
}

fn fold_any(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    let mut push = |letter: char| match letter {
        'a'..='z' | '0'..='9' => folded.push(letter),
        'A'..='Z' => folded.push(letter.to_ascii_lowercase()),
        _ => push_other(&mut folded, letter),
    };
    if text.is_ascii() {
        text.chars().for_each(&mut push);
    } else {
        DecomposingNormalizerBorrowed::new_nfkd().normalize_iter(text.chars()).for_each(&mut push);
    }
    folded.truncate(folded.trim_end().len());
    folded
}

/// Normalizes text to NFC, the form of all stored text.
pub fn nfc(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(text)
}

/// Converts full-width letters, digits and signs, and Arabic digits, to ASCII.
pub fn narrow(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { Cow::Borrowed(text) } else { text.chars().map(narrow_char).collect() }
}

pub(crate) fn narrow_char(letter: char) -> char {
    let moved = |from: char, to: char| char::from_u32(u32::from(letter) - u32::from(from) + u32::from(to));
    match letter {
        '！'..='～' => moved('！', '!').unwrap_or(letter),
        '٠'..='٩' => moved('٠', '0').unwrap_or(letter),
        '۰'..='۹' => moved('۰', '0').unwrap_or(letter),
        '\u{3000}' => ' ',
        _ => letter,
    }
}

pub fn is_apostrophe(letter: char) -> bool {
    matches!(letter, '\'' | '`' | '’' | '‘' | 'ʼ' | 'ʻ' | 'ʹ' | 'ʺ' | 'ʾ' | 'ʿ' | '׳')
}

/// Appends the folded form of a character that is not an ASCII letter or digit.
fn push_other(folded: &mut String, letter: char) {
    let end_word = |folded: &mut String| {
        if !folded.is_empty() && !folded.ends_with(' ') {
            folded.push(' ');
        }
    };
    match letter {
        '&' => {
            end_word(folded);
            folded.push_str("and ");
        }
        '+' | '#' | '♯' if takes_sign(folded) => folded.push(if letter == '+' { '+' } else { '#' }),
        _ if is_apostrophe(letter) => {}
        _ if letter.is_ascii() => end_word(folded),
        _ if is_ignored(letter) => {}
        _ if letter.is_alphanumeric() || is_combining_mark(letter) => {
            for lower in letter.to_lowercase() {
                match plain_spelling(lower) {
                    Some(plain) => folded.push_str(plain),
                    None => folded.push(lower),
                }
            }
        }
        _ => end_word(folded),
    }
}

/// Returns whether a `+` or `#` belongs to the last word. It does after one letter, as in `C++` and musical keys.
fn takes_sign(folded: &str) -> bool {
    let word = folded.rsplit(' ').next().unwrap_or_default().trim_end_matches('+');
    word.len() == 1 && word.bytes().all(|letter| letter.is_ascii_lowercase())
}

/// Returns whether a character is invisible, or is a mark that readers leave out when they type.
fn is_ignored(letter: char) -> bool {
    matches!(letter,
        '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{fe00}'..='\u{fe2f}'
        | '\u{591}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{5c7}'
        | '\u{610}'..='\u{61a}' | '\u{640}' | '\u{64b}'..='\u{65f}' | '\u{670}'
        | '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Returns whether a character is a combining mark. Those that are not accents, such as a virama, are part of the
/// spelling.
fn is_combining_mark(letter: char) -> bool {
    CodePointMapData::<CanonicalCombiningClass>::new().get(letter) != CanonicalCombiningClass::NotReordered
}

/// Returns the plain-keyboard spelling of a letter that Unicode does not decompose.
fn plain_spelling(letter: char) -> Option<&'static str> {
    Some(match letter {
        'æ' => "ae",
        'œ' => "oe",
        'ß' => "ss",
        'þ' => "th",
        'ø' => "o",
        'ł' => "l",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ς' => "σ",
        'ى' | 'ی' => "ي",
        'ک' => "ك",
        'ة' => "ه",
        'ٱ' => "ا",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_leaves_what_a_plain_keyboard_types() {
        for (text, folded) in [
            ("Été à Łódź", "ete a lodz"),
            ("E\u{301}te\u{301}", "ete"),
            ("The Baker’s Daughter :", "the bakers daughter"),
            ("Salt & stone", "salt and stone"),
            ("C++ (Computer program language)", "c++ computer program language"),
            ("C#", "c#"),
            ("Issue #4 + more", "issue 4 more"),
            ("ΟΔΥΣΣΕΎΣ", "οδυσσευσ"),
            ("?!", ""),
        ] {
            assert_eq!(fold(text), folded);
        }
    }

    proptest::proptest! {
        #[test]
        fn plain_text_folds_like_any_other(text in "([a-cA-C0-2 '`.]|[\\x00-\\x7f]){0,20}") {
            proptest::prop_assert_eq!(fold(&text), fold_any(&text));
        }
    }

    #[test]
    fn a_digest_tells_where_its_parts_end() {
        assert_ne!(digest(["ab", "c"]), digest(["a", "bc"]));
    }
}

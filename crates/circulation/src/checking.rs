//! Normalizes typed input in place, and refuses what cannot be stored.

use stemma_model::filing::natural_key;
use stemma_model::refusal::{Code, field_label};
use stemma_model::text::{fold, nfc};

use crate::accounts::username_key;
use crate::{Result, refuse};

const MAX_LINE_CHARS: usize = 200;
const MAX_TEXT_CHARS: usize = 2_000;
const MAX_COUNT: i32 = 100_000;

/// Checks one line of text, which must not be blank.
pub fn line(field: &'static str, text: &mut String) -> Result<()> {
    *text = nfc(text.trim()).into_owned();
    if text.chars().count() > MAX_LINE_CHARS || text.contains(char::is_control) || code_key(text).is_empty() {
        return refuse(
            Code::Invalid,
            field,
            format!("{} must be 1 to {MAX_LINE_CHARS} characters on one line.", field_label(field)),
        );
    }
    Ok(())
}

/// Checks one line of text. A blank line becomes `None`.
pub fn optional_line(field: &'static str, text: &mut Option<String>) -> Result<()> {
    text.take_if(|text| text.trim().is_empty());
    text.as_mut().map_or(Ok(()), |text| line(field, text))
}

/// Checks a text of several lines. A blank text becomes `None`.
pub fn paragraph(field: &'static str, text: &mut Option<String>) -> Result<()> {
    if let Some(text) = text {
        *text = nfc(text.trim()).replace("\r\n", "\n");
    }
    text.take_if(|text| text.is_empty());
    let is_invalid = |text: &str| {
        text.chars().count() > MAX_TEXT_CHARS || text.contains(|it: char| it.is_control() && !"\n\t".contains(it))
    };
    if text.as_deref().is_some_and(is_invalid) {
        return refuse(
            Code::Invalid,
            field,
            format!("{} must be at most {MAX_TEXT_CHARS} printable characters.", field_label(field)),
        );
    }
    Ok(())
}

pub fn email(field: &'static str, text: &mut Option<String>) -> Result<()> {
    optional_line(field, text)?;
    if text.as_ref().is_some_and(|text| text.parse::<lettre::Address>().is_err()) {
        return refuse(Code::Invalid, field, "The email address is not valid.");
    }
    Ok(())
}

pub fn count(field: &'static str, number: impl Into<Option<i32>>) -> Result<()> {
    match number.into() {
        None | Some(0..=MAX_COUNT) => Ok(()),
        Some(_) => refuse(Code::Invalid, field, format!("{} must be from 0 to {MAX_COUNT}.", field_label(field))),
    }
}

/// Folds a barcode, card number or code, so that those that differ only in case or width are equal.
pub fn code_key(code: &str) -> String {
    username_key(code)
}

/// Returns a key that sorts `Room 2` before `Room 10`. A name with no letters or digits is keyed by its symbols.
pub fn name_key(name: &str) -> String {
    let key = natural_key(&fold(name));
    if key.is_empty() { code_key(name) } else { key }
}

/// Checks a `name` field, and returns its key.
pub fn name(text: &mut String) -> Result<String> {
    line("name", text)?;
    Ok(name_key(text))
}

//! Tidying what people type, and refusing what cannot be kept.

use crate::accounts::username_key;
use crate::{Result, refuse};
use stemma_model::filing::natural_key;
use stemma_model::refusal::Code;
use stemma_model::text::{fold, nfc};

const LONGEST_LINE: usize = 200;
const LONGEST_TEXT: usize = 2_000;
const LARGEST_COUNT: i32 = 100_000;

/// One line that must say something.
pub fn line(field: &'static str, text: &mut String) -> Result<()> {
    *text = nfc(text.trim()).into_owned();
    if text.chars().count() > LONGEST_LINE || text.contains(char::is_control) || code_key(text).is_empty() {
        return refuse(Code::Invalid, field, format!("`{field}` must be 1 to {LONGEST_LINE} characters on one line."));
    }
    Ok(())
}

/// A blank one becomes none.
pub fn optional_line(field: &'static str, text: &mut Option<String>) -> Result<()> {
    text.take_if(|text| text.trim().is_empty());
    text.as_mut().map_or(Ok(()), |text| line(field, text))
}

/// Some lines. A blank text becomes none.
pub fn paragraph(field: &'static str, text: &mut Option<String>) -> Result<()> {
    *text = text.take().map(|text| nfc(text.trim()).replace("\r\n", "\n")).filter(|text| !text.is_empty());
    let is_unsound = |text: &str| {
        text.chars().count() > LONGEST_TEXT || text.contains(|it: char| it.is_control() && !"\n\t".contains(it))
    };
    if text.as_deref().is_some_and(is_unsound) {
        return refuse(Code::Invalid, field, format!("`{field}` must be at most {LONGEST_TEXT} printable characters."));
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
        None | Some(0..=LARGEST_COUNT) => Ok(()),
        Some(_) => refuse(Code::Invalid, field, format!("`{field}` must be from 0 to {LARGEST_COUNT}.")),
    }
}

/// Barcodes, card numbers and codes that differ only in case or width are one.
pub fn code_key(code: &str) -> String {
    username_key(code)
}

/// Files `Room 2` before `Room 10`. A name with no letters or digits is known by its signs.
pub fn name_key(name: &str) -> String {
    Some(natural_key(&fold(name))).filter(|key| !key.is_empty()).unwrap_or_else(|| code_key(name))
}

/// Tidies a name, and gives its key.
pub fn name(text: &mut String) -> Result<String> {
    line("name", text).map(|()| name_key(text))
}
